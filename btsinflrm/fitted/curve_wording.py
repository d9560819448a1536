"""The training curves in words, whether they are one table, several or sparse."""

import numpy as np

from btsinflrm.engine.sparse.sums import observation_counts
from btsinflrm.features.joining import Branch
from btsinflrm.fitted.choice_wording import by_curve
from btsinflrm.fitted.findings import number
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.training import TrainingSet
from btsinflrm.inputs.wording import describe_curves, describe_grid, describe_missing

MEANING_WHEN_SPARSE = (
    "The mean is the best linear prediction from the reconstructed curve, not that from the unseen "
    "whole curve. For very rough curves it also differs from the mean of all units with the same "
    "visits. Intervals hold only if the times of observation do not depend on the outcome."
)


def describe_data(training: TrainingSet) -> str:
    """Say how many rows there are, and what was done about missing values."""
    n_dropped, n_interpolated = len(training.origin.dropped_labels), training.origin.n_interpolated
    if not training.parts:
        return describe_curves(training.n_rows, training.curves.grid, n_dropped, n_interpolated)
    n_curves = len(training.parts)
    each = f"{n_curves} curves" if n_curves > 1 else "one curve"
    return f"{training.n_rows} units with {each} each{describe_missing(n_dropped, n_interpolated)}"


def describe_parts(model: FittedModel) -> str:
    """Say where each curve is observed. For a plain table, `describe_data` does that."""
    if not model.training.parts:
        return ""
    return by_curve(model, [_describe_part(model.training, branch) for branch in model.branches])


def _describe_part(training: TrainingSet, branch: Branch) -> str:
    part = branch.part
    if part.timing is None or branch.reconstruction is None:
        return describe_grid(part.grid)
    counts = observation_counts(training.curves.values[:, part.columns])
    noise = np.sqrt(branch.reconstruction.population.noise_variance)
    return (
        f"sparse, with {counts.min():.0f} to {counts.max():.0f} observations a unit (median "
        f"{np.median(counts):.0f}); reconstructed at {len(part.grid)} times from "
        f"{part.timing.scale.span(part.grid)}, with noise of standard deviation {number(noise)}"
    )
