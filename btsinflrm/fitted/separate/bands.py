"""Intervals that hold for all of a curve's responses at once, where each has its own fit."""

from collections.abc import Sequence

import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.shrinkage import measurement
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.unseen import training_error_clues
from btsinflrm.inputs import scalars


def bonferroni_level(level: float, n_responses: int) -> float:
    """Return the level that each response needs, however the responses depend on each other."""
    return 1 - (1 - scalars.probability(level, "level", 0.95)) / n_responses


def share_their_rows(fits: Sequence[FittedModel]) -> bool:
    """Say whether every response was measured on the same training curves."""
    first = fits[0].training
    return all(
        fit.training.curves.labels.equals(first.curves.labels)
        and (fit.training.curves.values == first.curves.values).all()
        for fit in fits[1:]
    )


def band_factors(fits: Sequence[FittedModel], level: float) -> Floats:
    """Return what each fit's prediction intervals are multiplied by, to hold together.

    The fits must share their rows. The training errors then show how the responses err together,
    which takes far fewer rows than Bonferroni's levels do.
    """
    with single_threaded_blas():
        return measurement.band_factors(
            [(fit.fit, training_error_clues(fit)) for fit in fits], level
        )


def widened(fit: FittedModel, table: pd.DataFrame, factor: float) -> pd.DataFrame:
    """Move both ends `factor` times as far from the estimate, on the scale that was fitted."""
    family = fit.family
    estimates, lower, upper = (
        family.link(table[name].to_numpy()) for name in ("estimate", "lower", "upper")
    )
    return table.assign(
        lower=family.mean(estimates - factor * (estimates - lower)),
        upper=family.mean(estimates + factor * (upper - estimates)),
    )
