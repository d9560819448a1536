"""What a user should be told of two classes that are, or may be, nearly separated."""

import numpy as np

from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.shrinkage.steepness import LARGEST_FACTOR, Steepness
from btsinflrm.fitted.model import FittedModel

# In benchmarks/separated_classes.py, coverage is below 90% with up to 35 curves, but not with 45.
_ENOUGH_SUBJECTS = 45

NOTE_ON_OPEN_ENDS = (
    "The data cannot say how sharply the classes are separated, so intervals are opened towards 0 "
    "and 1. Read a very large end of the log odds as no bound; se does not describe such intervals."
)


def has_open_ends(model: FittedModel) -> bool:
    """Say whether the model is of two classes whose log odds may be far steeper than fitted."""
    return model.family.known_scale and _steepness(model).most > 1


def separation_doubt(model: FittedModel) -> str | None:
    """Return why a classifier's intervals may stop short of 0 and 1, or None.

    Few curves that vary in many directions can hide a sharp boundary, so that the classes seem to
    overlap. Intervals that are already fully open need no warning.
    """
    n_subjects = model.training.n_subjects
    varies_in_few_directions = 2 * model.fit.design.rank <= n_subjects
    if not model.family.known_scale or n_subjects >= _ENOUGH_SUBJECTS or varies_in_few_directions:
        return None

    if _steepness(model).most == LARGEST_FACTOR:
        return None
    return (
        f"The classes seem to overlap, but {n_subjects} independent curves are too few to rule out "
        "that they are nearly separated. If they are, true probabilities lie nearer to 0 or 1 than "
        f"the intervals reach. Use at least {_ENOUGH_SUBJECTS} independent curves."
    )


def _steepness(model: FittedModel) -> Steepness:
    weights = model.training.relative_weights
    if weights is None:
        weights = np.ones(model.training.n_rows)
    with single_threaded_blas():
        return Steepness.of(model.fit, model.training_predictor, weights)
