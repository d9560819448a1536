"""A training set as the engine takes it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage import fitting
from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.engine.shrinkage.subjects import Subjects
from btsinflrm.features.chain import Features, fit_features
from btsinflrm.features.step import Step
from btsinflrm.fitted.training import TrainingSet


def training_features(training: TrainingSet, steps: Sequence[Step]) -> tuple[Features, Floats]:
    """Fit the steps to the training curves. Return them, and the matrix that they give."""
    response = training.response
    y = response.fitted_values if response.is_several else response.fitted_values[:, 0]
    return fit_features(steps, training.curves, y.copy(), training.weights)


def engine_data(
    training: TrainingSet, matrix: Floats, on_step: Callable[[], object] | None = None
) -> fitting.Data:
    """Return the training set with this matrix for its curves."""
    return fitting.Data(
        curves=matrix,
        fixed=training.fixed,
        y=training.response.fitted_values,
        subjects=Subjects(training.subjects),
        family=training.response.family,
        on_step=on_step,
        row_weights=training.relative_weights,
    )


def data_for_evidence(
    training: TrainingSet, matrix: Floats, on_step: Callable[[], object] | None = None
) -> fitting.Data:
    """Return the `engine_data` by which matrices are compared.

    Classes and counts are taken as measurements. Their own weights would differ from matrix to
    matrix, and the likelihoods would then be of different data.
    """
    y = training.response.fitted_values
    if training.response.family.name == "poisson":
        y = np.log(y + y[y > 0].min() / 2)
    return replace(engine_data(training, matrix, on_step), y=y, family=FAMILIES["gaussian"])
