"""Fitting the steps of each of several curves, or of a sparse one, and weighing the curves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage import fitting
from btsinflrm.engine.shrinkage.block_weights import best_weights
from btsinflrm.engine.shrinkage.blocks import Sample
from btsinflrm.engine.shrinkage.fit import Responses
from btsinflrm.features.absorbance import require_suitable_units
from btsinflrm.features.chain import Features
from btsinflrm.features.joining import Branch, Joining, on_grid
from btsinflrm.features.reconstruction import Reconstruction
from btsinflrm.features.step import Curves
from btsinflrm.fitted.choices import PreprocessingChoice, Request
from btsinflrm.fitted.engine_input import data_for_evidence, training_features
from btsinflrm.fitted.preprocessing_choice import choose_preprocessing, with_candidate
from btsinflrm.fitted.training import TrainingSet
from btsinflrm.inputs.parts import Part, naming


@dataclass(frozen=True)
class FittedBranch:
    """A curve's fitted steps, before it is weighed against the others."""

    branch: Branch
    block: Floats  # its columns for the training rows, with a total variance of 1
    choice: PreprocessingChoice | None


def fit_branch(
    training: TrainingSet, part: Part, request: Request, on_step: Callable[[], object] | None
) -> FittedBranch:
    """Fit one curve's steps. Any choice among them is made as if it were the only curve."""
    reconstruction = None
    if part.timing is not None:
        sums = on_grid(part, None, training.curves)
        y, weights = training.response.fitted_values, training.weights
        reconstruction = Reconstruction(part.timing.centre).fitted(sums, y, weights)
    alone = as_only_curve(training, part, on_grid(part, reconstruction, training.curves))

    steps = request.steps_of(part.name)
    with naming(part.name):
        require_suitable_units(steps, part.units.values)
        choice = choose_preprocessing(alone, steps, on_step)
        chosen_steps = steps if choice is None else with_candidate(steps, choice.ranking[0])
        features, matrix = training_features(alone, chosen_steps)
    spread = total_spread(matrix)
    branch = Branch(part, reconstruction, features, matrix.shape[1], spread)
    return FittedBranch(branch, matrix / spread, choice)


def total_spread(matrix: Floats) -> float:
    """Return the root of the total variance, or 1 for a curve that is constant, as in some fold."""
    return float(np.sqrt(matrix.var(axis=0).sum())) if np.ptp(matrix, axis=0).any() else 1.0


def as_only_curve(training: TrainingSet, part: Part, curves: Curves) -> TrainingSet:
    """Return the training set with nothing but these curves, which are one part's on its grid."""
    return replace(
        training, curves=curves, column_labels=part.labels, units=part.units, scans=None, parts=()
    )


def choose_weights(
    training: TrainingSet, fitted: Sequence[FittedBranch], seed: int
) -> tuple[Floats, float]:
    """Return the weight of each curve, and by how much they beat equal weights in the evidence."""
    if len(fitted) == 1:
        return np.ones(1), 0.0
    blocks = [each.block for each in fitted]
    data = data_for_evidence(training, np.hstack(blocks))
    subjects = fitting.correlated_subjects(data)
    sample = Sample.of(data.fixed, subjects, data.root_row_weights, seed)
    return best_weights(blocks, Responses.of(data.y).components, sample)


def joined_features(fitted: Sequence[FittedBranch], weights: Floats) -> tuple[Features, Floats]:
    """Return the features that give the curves these weights, and their training matrix."""
    pairs = list(zip(fitted, weights.tolist(), strict=True))
    branches = tuple(replace(each.branch, weight=weight) for each, weight in pairs)
    matrix = np.hstack([each.block * np.sqrt(weight) for each, weight in pairs])
    return Features((Joining(branches),)), matrix
