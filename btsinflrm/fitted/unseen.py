"""How much of a response lies in what a unit's few observations leave unknown of its curve."""

from dataclasses import replace

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.measurement import ErrorClues
from btsinflrm.features.joining import Branch, matrix_columns
from btsinflrm.features.step import Curves
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.scan_noise import AddedNoise

# An estimate's variance has two further shares of the unseen variance. The first is for the assumed
# form of the population. The second, divided by the number of subjects, is for estimating it.
_SHARE_FROM_FORM = 0.005
_SHARE_FROM_SAMPLING = 2.0
_CURVES_FOR_SLOPES = 20
_STEP = 0.1  # of a standard deviation of the curves
_NEGLIGIBLE = 1e-12  # a variance, as a share of the largest


def error_clues(model: FittedModel, distances: Floats, rows: Curves | None) -> ErrorClues:
    """Return what the size of these rows' errors is judged by. `rows` are before any step."""
    if not model.training.has_sparse_curve:
        return ErrorClues(distances)
    assert rows is not None
    return ErrorClues(distances, unseen_variances(model, rows))


def training_error_clues(model: FittedModel) -> ErrorClues:
    """Return the `error_clues` of the training rows."""
    remembered = model.remembered
    if remembered.error_clues is None:
        remembered.error_clues = error_clues(model, model.training_distances, model.training.curves)
    return remembered.error_clues


def error_of_reconstruction(model: FittedModel, rows: Curves | None) -> AddedNoise | None:
    """Return how far the estimates may be off since the population of curves is only estimated."""
    if not model.training.has_sparse_curve:
        return None
    assert rows is not None
    n_subjects = model.training.n_subjects
    share = _SHARE_FROM_FORM + _SHARE_FROM_SAMPLING / n_subjects
    return AddedNoise(np.sqrt(share * unseen_variances(model, rows)), n_subjects - 1)


def unseen_variances(model: FittedModel, rows: Curves) -> Floats:
    """Return the conditional variance of the linear predictor, as (row, response).

    It is what the prediction could still change by, were the sparse curves seen whole.
    """
    n_responses = model.training.response.values.shape[1]
    variances = np.zeros((len(rows.values), n_responses))
    for branch, columns in zip(model.branches, matrix_columns(model.branches), strict=True):
        if branch.reconstruction is not None:
            sums = rows.values[:, branch.part.columns]
            population = branch.reconstruction.population
            slopes = _slopes(model, branch, columns)
            variances += sum(population.variances(sums, each) for each in slopes) / len(slopes)
    return variances


def _slopes(model: FittedModel, branch: Branch, columns: slice) -> list[Floats]:
    """Return the slope of the predictor in the reconstructed curve, as (knot, response).

    Where the model or a step is not linear, there is one at each of some training curves.
    """
    assert branch.reconstruction is not None
    is_linear = not model.is_curved and not branch.features.nonlinear_steps
    n_curves = 1 if is_linear else min(_CURVES_FOR_SLOPES, model.training.n_rows)
    stride = model.training.n_rows // n_curves
    rows = model.training.curves_at(slice(0, stride * n_curves, stride))

    variances, axes = np.linalg.eigh(branch.reconstruction.population.covariance)
    varies = variances > _NEGLIGIBLE * variances[-1]
    step_lengths, axes = _STEP * np.sqrt(variances[varies]), axes[:, varies]
    steps = np.vstack([np.zeros(len(axes)), (axes * step_lengths).T])

    # Each curve is moved a little along each axis. The first step is none, and gives the baseline.
    slopes = []
    curves, plain_matrix = branch.on_grid(rows), model.features.without_kernel.matrix(rows)
    for position in range(n_curves):
        labels = rows.labels[[position] * len(steps)]
        moved = replace(curves, values=curves.values[position] + steps, labels=labels)
        matrix = np.tile(plain_matrix[position], (len(steps), 1))
        matrix[:, columns] = branch.block(moved)
        predictors = model.features.with_kernel_applied(matrix) @ model.fit.slope
        slopes.append(axes @ ((predictors[1:] - predictors[0]) / step_lengths[:, None]))
    return slopes
