"""What a model has to beat, and whether it does so by more than chance."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage import fitting
from btsinflrm.engine.shrinkage.subjects import Subjects
from btsinflrm.fitted.held_out import predicted_rows
from btsinflrm.fitted.model import FittedModel

# Gains are always judged at this level, whatever the level of the model's intervals.
CONFIDENCE = 0.95
# The jackknife takes the subjects' errors to be independent, but the folds share training rows.
# Each fold also fits fewer rows than the model has, so it errs towards too small a gain. These
# factors widen the two halves of an interval for that; benchmarks/verdict.py measures the result.
_WIDENING_TOWARDS_LESS_GAIN = 1.2
_WIDENING_TOWARDS_MORE_GAIN = 1.5


@dataclass(frozen=True)
class HeldOutRows:
    """The training rows that cross-validation has predicted."""

    positions: Ints  # in the training set
    weights: Floats  # with a mean of 1
    subjects: Ints  # numbered from 0; errors are independent only between subjects

    @classmethod
    def of(cls, model: FittedModel, table: pd.DataFrame) -> Self:
        """Find the rows of one of the model's held-out tables."""
        training = model.training
        is_complete = len(table) == training.response.values.size
        return cls.at(model, np.arange(training.n_rows) if is_complete else predicted_rows(model))

    @classmethod
    def at(cls, model: FittedModel, positions: Ints) -> Self:
        """Take the training rows at these positions."""
        training = model.training
        weights = np.ones(training.n_rows) if training.weights is None else training.weights
        # Copies of a curve are no further evidence.
        subjects = training.subjects if training.has_visits else training.first_copies()
        return cls(
            positions=positions,
            weights=weights[positions] / weights[positions].mean(),
            subjects=pd.factorize(subjects[positions])[0],
        )


@dataclass(frozen=True)
class Comparison:
    """The mean loss of a model and of a baseline, on the same rows."""

    loss: float
    baseline_loss: float
    # The confidence interval of the loss over the baseline's.
    lowest_ratio: float
    highest_ratio: float

    @classmethod
    def of(cls, losses: Floats, baseline_losses: Floats, rows: HeldOutRows) -> Self:
        """Compare each row's two losses. The interval is a jackknife that leaves out subjects."""
        by_subject = np.array(
            [np.bincount(rows.subjects, rows.weights * loss) for loss in (losses, baseline_losses)]
        )
        totals = by_subject.sum(axis=1)
        loss, baseline_loss = totals / rows.weights.sum()

        if not np.isfinite(totals).all():
            return cls(loss, baseline_loss, 0, np.inf)
        remainders = totals[:, None] - by_subject
        if (remainders[1] <= 0).any():  # all the baseline's loss is one subject's
            return cls(loss, baseline_loss, 0, np.inf)

        ratio, ratios_without_each = loss / baseline_loss, remainders[0] / remainders[1]
        # A ratio is skewed, so the interval is made for its logarithm where that exists.
        if (ratios_without_each > 0).all():
            factor = np.exp(_jackknife_margin(np.log(ratios_without_each)))
            return cls(loss, baseline_loss, ratio / factor, ratio * factor)
        return cls(loss, baseline_loss, 0, ratio + _jackknife_margin(ratios_without_each))

    @property
    def ratio(self) -> float:
        """The loss over the baseline's."""
        return self.loss / self.baseline_loss if self.baseline_loss > 0 else np.inf

    @property
    def is_gain(self) -> bool:
        """Whether the model beats the baseline by more than noise."""
        return self.highest_ratio < 1

    def widened_for_folds(self) -> Self:
        """Return the comparison with the wider interval that cross-validated losses call for."""
        ratio = self.ratio
        if not 0 < ratio < np.inf:
            return self
        return replace(
            self,
            lowest_ratio=ratio * (self.lowest_ratio / ratio) ** _WIDENING_TOWARDS_MORE_GAIN,
            highest_ratio=ratio * (self.highest_ratio / ratio) ** _WIDENING_TOWARDS_LESS_GAIN,
        )

    def rooted(self) -> Self:
        """Return the square roots, which turn mean squared errors into RMSEs."""
        return replace(
            self,
            loss=self.loss**0.5,
            baseline_loss=self.baseline_loss**0.5,
            lowest_ratio=self.lowest_ratio**0.5,
            highest_ratio=self.highest_ratio**0.5,
        )


def covariate_predictions(model: FittedModel, rows: HeldOutRows) -> Floats:
    """Predict the rows from their covariates alone, in the model's folds, as (row, response)."""
    training, family = model.training, model.family
    weights = np.ones(training.n_rows) if training.weights is None else training.weights
    folds = model.folds[rows.positions]
    predictions = np.empty((len(folds), training.response.values.shape[1]))
    for fold in np.unique(folds):
        is_fitted = model.folds != fold
        fixed, y = training.fixed[is_fitted], training.response.fitted_values[is_fitted]
        fold_weights = weights[is_fitted] / weights[is_fitted].mean()
        root_weights = np.sqrt(fold_weights)
        if not family.is_linear:
            data = fitting.Data(
                curves=fixed[:, :0],
                fixed=fixed,
                y=y,
                subjects=Subjects(np.arange(len(y))),
                family=family,
                row_weights=fold_weights,
            )
            y, root_weights = fitting.fit_without_curves(data)
        coefficients = np.linalg.lstsq(fixed * root_weights[:, None], y * root_weights[:, None])[0]
        in_fold = folds == fold
        predictions[in_fold] = family.mean(training.fixed[rows.positions[in_fold]] @ coefficients)
    return predictions


def _jackknife_margin(values_without_each: Floats) -> float:
    """Return the half-width of a confidence interval, from the estimates without each subject."""
    degrees = len(values_without_each) - 1
    standard_error = np.sqrt(degrees * values_without_each.var())
    return float(stdtrit(degrees, (1 + CONFIDENCE) / 2) * standard_error)
