"""The record of a fitted model, and the fitting that makes it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.shrinkage import fitting
from btsinflrm.engine.shrinkage.families import Family
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.range_check import Projection
from btsinflrm.engine.shrinkage.scale import distances
from btsinflrm.engine.shrinkage.subjects import Subjects
from btsinflrm.errors import PerfectFitError
from btsinflrm.features.absorbance import require_suitable_units
from btsinflrm.features.chain import Features, fit_features
from btsinflrm.features.step import Step
from btsinflrm.fitted.folds import assign_folds
from btsinflrm.fitted.limits import Limits, choose_limits
from btsinflrm.fitted.training import TrainingSet
from btsinflrm.inputs.doubts import copied_rows, response_column
from btsinflrm.inputs.resources import counting


@dataclass(frozen=True)
class Coefficients:
    """A linear predictor on the engine's matrix and the fixed columns."""

    slope: Floats  # (column of the matrix, response)
    fixed: Floats  # (fixed column, response)

    @classmethod
    def of(cls, fit: Fit) -> Self:
        """Return the predictor of a fit."""
        n_fixed, n_columns = len(fit.coefficients), len(fit.slope)
        return cls(fit.slope, fixed=fit.evaluate(np.zeros((n_fixed, n_columns)), np.eye(n_fixed)))

    def evaluate(self, matrix: Floats, fixed: Floats) -> Floats:
        """Return the linear predictor of each row, as (row, response)."""
        return matrix @ self.slope + fixed @ self.fixed


@dataclass(frozen=True)
class FittedModel:
    """All that is known after fitting. Its cached properties only save work."""

    training: TrainingSet
    features: Features
    fit: Fit
    fit_to_repeats: Coefficients | None  # gives the estimates where the weights are counts
    converged: bool
    n_resamples: int
    seed: int
    # A saved model keeps the folds that it had.
    stored_folds: Ints | None = None
    stored_limit_folds: Ints | None = None

    @property
    def family(self) -> Family:
        """The kind of response."""
        return self.training.response.family

    @property
    def effective_components(self) -> float:
        """The sum of the shrinkage factors; with several responses, the largest such sum."""
        return float(self.fit.shrinkage_factors.sum(axis=1).max())

    def linear_predictor(self, matrix: Floats, fixed: Floats) -> Floats:
        """Return the estimate for each row on the scale of the link, as (row, response)."""
        if self.fit_to_repeats is not None:
            return self.fit_to_repeats.evaluate(matrix, fixed)
        return self.fit.evaluate(matrix, fixed)

    def training_matrix(self) -> Floats:
        """Return the engine's matrix of the training curves, which is too large to keep."""
        return self.features.matrix(self.training.curves)

    def training_blocks(self) -> Iterator[Floats]:
        """Yield the `training_matrix` in runs of rows, which spares a copy of all the curves."""
        return self.features.matrix_blocks(self.training.curves)

    def require_residuals(self) -> None:
        """Refuse a perfect fit, from which no interval or test can be made."""
        if self._cause_of_perfect_fit:
            training = self.training
            cure = "Check that y is not computed from X or the covariates."
            if copied_rows(training.curves.values, training.response.values).any():
                cure = (
                    "Some rows repeat others exactly, which does that where there are more points "
                    "than distinct curves. Remove the copies, or give groups= to average them."
                )
            raise PerfectFitError(
                f"The fit is perfect: {self._cause_of_perfect_fit}. That leaves no errors to make "
                f"intervals from. {cure}"
            )

    @cached_property
    def folds(self) -> Ints:
        """The fold of each training row in cross-validation."""
        if self.stored_folds is not None:
            return self.stored_folds
        return assign_folds(self.training, self.seed)

    @cached_property
    def limits(self) -> Limits:
        """The limits beyond which a curve is unusual."""
        blocks, design = self.training_blocks(), self.fit.design
        if self.stored_limit_folds is not None:
            return Limits.in_folds(Projection.of(blocks, design), design, self.stored_limit_folds)
        return choose_limits(blocks, design, lambda: self.folds)

    @cached_property
    def training_distances(self) -> Floats:
        """The distance of each training curve from the mean curve."""
        mean_curve = self.fit.design.mean_curve
        return np.concatenate([distances(block, mean_curve) for block in self.training_blocks()])

    @cached_property
    def training_predictor(self) -> Floats:
        """The linear predictor that `fit` gives each training row, for a single response."""
        fit, fixed = self.fit, self.training.fixed
        predictors, start = [], 0
        for block in self.training_blocks():
            predictors.append(fit.evaluate(block, fixed[start : start + len(block)])[:, 0])
            start += len(block)
        return np.concatenate(predictors)

    @cached_property
    def _cause_of_perfect_fit(self) -> str | None:
        training = self.training
        column = response_column(
            training.curves.values, training.response.values, training.column_labels
        )
        if column is not None:
            return f"the response is also column {column!r} of X"
        if self.family.is_linear and self.fit.is_perfect():
            return "its residuals are zero"
        return None


def fit_model(
    training: TrainingSet,
    preprocessing: Sequence[Step],
    n_resamples: int,
    seed: int,
    progress: bool = False,
) -> FittedModel:
    """Fit the steps, and then the regression on their output."""
    require_suitable_units(preprocessing, training.units.values)
    response = training.response
    y = response.values if response.is_several else response.values[:, 0]
    features, matrix = fit_features(preprocessing, training.curves, y.copy(), training.weights)

    fit_to_repeats = None
    with single_threaded_blas(), counting("steps", progress) as on_step:
        fit, converged = fitting.fit_model(engine_data(training, matrix, on_step))
        if training.repeats is not None:
            fit_to_repeats, converged_too = _fit_to_repeats(training, matrix, on_step)
            converged = converged and converged_too

    # The curves may be the caller's array. Copying them only now keeps the peak of memory down.
    del matrix
    curves = replace(training.curves, values=training.curves.values.copy())
    return FittedModel(
        training=replace(training, curves=curves),
        features=features,
        fit=fit,
        fit_to_repeats=fit_to_repeats,
        converged=converged,
        n_resamples=n_resamples,
        seed=seed,
    )


def engine_data(
    training: TrainingSet, matrix: Floats, on_step: Callable[[], object] | None = None
) -> fitting.Data:
    """Return a training set as the engine takes it."""
    return fitting.Data(
        curves=matrix,
        fixed=training.fixed,
        y=training.response.values,
        subjects=Subjects(training.subjects),
        family=training.response.family,
        on_step=on_step,
        row_weights=training.relative_weights,
    )


def _fit_to_repeats(
    training: TrainingSet, matrix: Floats, on_step: Callable[[], object] | None
) -> tuple[Coefficients, bool]:
    assert training.repeats is not None
    rows = np.repeat(np.arange(training.n_rows), training.repeats)
    data = fitting.Data(
        curves=matrix[rows],
        fixed=training.fixed[rows],
        y=training.response.values[rows],
        subjects=Subjects(np.arange(len(rows))),
        family=training.response.family,
        on_step=on_step,
    )
    fit, converged = fitting.fit_model(data)
    return Coefficients.of(fit), converged
