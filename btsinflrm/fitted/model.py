"""The record of a fitted model."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.curvature.kernel import BIAS_ALLOWANCE
from btsinflrm.engine.shrinkage.families import Family
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.measurement import ErrorClues
from btsinflrm.engine.shrinkage.range_check import Components, Projection
from btsinflrm.engine.shrinkage.scale import distances
from btsinflrm.engine.shrinkage.subjects import Subjects
from btsinflrm.errors import PerfectFitError
from btsinflrm.features.chain import Features
from btsinflrm.features.joining import Branch, Joining
from btsinflrm.fitted.choices import LINEAR_AS_ASKED, CurvatureChoice, PreprocessingChoice, Request
from btsinflrm.fitted.folds import assign_folds
from btsinflrm.fitted.limits import Limits, choose_limits
from btsinflrm.fitted.training import TrainingSet
from btsinflrm.inputs.doubts import copied_rows, response_column
from btsinflrm.inputs.parts import Part

# Further multiples of the variance of the bias from shrinking. The weights of several curves are
# chosen and not averaged over. A reconstruction spreads the signal over many small components.
_FOR_CHOSEN_WEIGHTS = 1.0
_FOR_RECONSTRUCTION = 0.5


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


class Importance(NamedTuple):
    """The cross-validated error with all curves, and for each curve the error without it."""

    error: float
    errors_without: Floats
    # The confidence interval of the share by which that is larger
    lowest_rises: Floats
    highest_rises: Floats


@dataclass
class Remembered:
    """Slow results of modules that build on the model, and so cannot be its properties."""

    importance: Importance | None = None
    error_clues: ErrorClues | None = None  # of the training rows


class _CurveComponents(NamedTuple):
    mean_curve: Floats
    axes: Floats
    subjects: Subjects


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
    preprocessing_choices: tuple[PreprocessingChoice | None, ...] = (None,)  # for each curve
    curvature_choice: CurvatureChoice = LINEAR_AS_ASKED

    @property
    def request(self) -> Request:
        """The options as they were given, before the data chose anything."""
        steps_by_curve = {
            branch.part.name: tuple(branch.features.preprocessing)
            if choice is None
            else choice.steps
            for branch, choice in zip(self.branches, self.preprocessing_choices, strict=True)
        }
        unnamed_steps = steps_by_curve.pop(None, ())
        return Request(unnamed_steps, self.curvature_choice.option, steps_by_curve)

    @property
    def branches(self) -> tuple[Branch, ...]:
        """Each curve with its steps. A plain table has one too, so that callers need no cases."""
        training, features = self.training, self.features.without_kernel
        for step in features.steps:
            if isinstance(step, Joining):
                return step.branches
        kernel = self.features.kernel
        n_columns = len((self.fit.design if kernel is None else kernel.metric).mean_curve)
        part = Part(None, training.curves.grid, training.column_labels, training.units, slice(None))
        return (Branch(part, None, features, n_columns),)

    @property
    def has_named_curves(self) -> bool:
        """Whether the curves were given as a dict."""
        return self.branches[0].part.name is not None

    @property
    def is_curved(self) -> bool:
        """Whether the model has a kernel, and so is not linear in the curve."""
        return self.features.kernel is not None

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

    def curve_matrix(self) -> Floats:
        """Return the `training_matrix` that the model would have without a kernel."""
        return self.features.without_kernel.matrix(self.training.curves)

    def training_blocks(self) -> Iterator[Floats]:
        """Yield the `training_matrix` in runs of rows, which spares a copy of all the curves."""
        return self.features.matrix_blocks(self.training.curves)

    def require_linear(self, wanted: str) -> None:
        """Refuse a curved model, which has no slope and so lacks what is `wanted`."""
        if self.is_curved:
            raise ValueError(
                f"The model of {self.training.response.name} is curved, so it has no {wanted}: "
                "what a change in the curve does depends on the curve. Compare chosen curves with "
                "contrast(), or fit with nonlinear=False. On the command, use --show contrasts, or "
                "fit with --preprocess auto in place of --auto, and without --nonlinear."
            )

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

    @property
    def bias_allowance(self) -> float:
        """How many times the variance of the bias from shrinking confidence intervals allow for."""
        allowance = BIAS_ALLOWANCE if self.is_curved else 1
        if len(self.training.parts) > 1:
            allowance += _FOR_CHOSEN_WEIGHTS
        if self.training.has_sparse_curve:
            allowance += _FOR_RECONSTRUCTION
        return allowance

    @cached_property
    def fit_for_confidence(self) -> Fit:
        """The fit as confidence intervals take it. Prediction intervals go by held-out errors."""
        allowance = self.bias_allowance
        return self.fit if allowance == 1 else self.fit.allowing_for_bias(allowance)

    @cached_property
    def remembered(self) -> Remembered:
        """What has been computed of this very model. A changed copy starts with nothing."""
        return Remembered()

    @cached_property
    def folds(self) -> Ints:
        """The fold of each training row in cross-validation."""
        if self.stored_folds is not None:
            return self.stored_folds
        return assign_folds(self.training, self.seed)

    @cached_property
    def limits(self) -> Limits:
        """The limits beyond which a curve is unusual. They are for `Features.curve_rows`."""
        blocks = self.features.without_kernel.matrix_blocks(self.training.curves)
        design: Components = self.fit.design
        if self.features.kernel is not None:
            metric = self.features.kernel.metric
            design = _CurveComponents(metric.mean_curve, metric.axes, design.subjects)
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
        # A kernel has columns enough to fit any response exactly, so its fit proves nothing.
        if self.family.is_linear and not self.is_curved and self.fit.is_perfect():
            return "its residuals are zero"
        return None
