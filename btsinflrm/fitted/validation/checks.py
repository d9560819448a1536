"""Tests of whether a model holds in a test set.

A model that holds is still a little off, since it was fitted to a finite training set, and a large
test set would prove that of every model. So each test allows for chance in both sets.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats

from btsinflrm._types import Floats
from btsinflrm.fitted.accuracy import log_losses
from btsinflrm.fitted.baselines import Comparison, HeldOutRows
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.training import TrainingSet
from btsinflrm.fitted.validation.classes import Classes
from btsinflrm.fitted.validation.resampling import (
    Resampler,
    means_with_extra_subject,
    studentise,
)

#: The chance that each of a response's two tests blames a model that holds.
FALSE_ALARM_RATE = 0.025
#: The level of all that a verdict rests on, whatever level is shown.
VERDICT_LEVEL = 0.95
_MOST_USED_UP = 0.5  # a fit that uses more still has its left-out errors


@dataclass(frozen=True)
class Signs:
    """What the tests found. None marks a test that could not be made."""

    is_biased: bool | None
    # Whether too many errors are large, or the probabilities are too extreme.
    is_overconfident: bool | None
    # Of a response curve: the position of the worst point, if it fails that test on its own.
    biased_point: int | None = None
    overconfident_point: int | None = None
    # Whether a model that beat the mean in training is shown to lose to it here.
    loses_to_mean: bool = False
    # Whether it also predicts high for low, which no choice of test samples explains.
    is_backwards: bool = False

    @property
    def holds(self) -> bool | None:
        """False on any sign. Without the test of bias, the lack of a sign says nothing.

        Losing to the mean leaves it open, since a sound model does so on samples that are alike.
        """
        has_failed_point = self.biased_point is not None or self.overconfident_point is not None
        if self.is_biased or self.is_overconfident or has_failed_point or self.is_backwards:
            return False
        return None if self.is_biased is None or self.loses_to_mean else True


def level_of_coverage_test(model: FittedModel) -> float:
    """Return 95%, or the highest level that a model with few subjects or resamples attains."""
    count = min(model.training.n_subjects, model.n_resamples)
    return min(VERDICT_LEVEL, count / (count + 1))


def variance_of_training_mean(training: TrainingSet, test_fixed: Floats) -> float:
    """Return the variance that the training set leaves in the mean error, for errors of variance 1.

    It is 1 / n for n independent rows, and more if the test set's covariates are rare in training.
    """
    weights = np.ones(training.n_rows) if training.weights is None else training.weights
    root_weights = np.sqrt(weights)
    # The share of each training response in the least-squares fit at the mean test covariates
    basis, triangle = np.linalg.qr(training.fixed * root_weights[:, None])
    shares = root_weights * (basis @ np.linalg.solve(triangle.T, test_fixed.mean(axis=0)))
    return float((np.bincount(training.subjects, shares) ** 2).sum())


def spare_subjects(model: FittedModel) -> float:
    """Return the number of training subjects, less the share that fitting the curves uses up."""
    training = model.training
    used_share = min(model.effective_components / training.n_rows, _MOST_USED_UP)
    return training.n_subjects * (1 - used_share)


def measurement_signs(
    errors: Floats,
    is_covered: Floats,
    resampler: Resampler,
    *,
    level: float,
    training_variance: float,
    n_spare_subjects: float,
    n_responses: int = 1,
    left_out_errors: Floats | None = None,
) -> Signs:
    """Test the bias, and whether a share `level` is covered. The arrays are (curve, point).

    Responses that are tested together share the chance of a false alarm (Bonferroni's rule), since
    one alarm condemns the model. A response curve spends half of its chance on all points
    together, and the points share the other half.

    A shared chance lies so far out in the tail that a small test set of skewed errors misleads
    even the bootstrap. So a bias must then also be large beside the spread of the training set's
    `left_out_errors`, which are (row, point).
    """
    n_points = errors.shape[1]
    rate = FALSE_ALARM_RATE / n_responses / (2 if n_points > 1 else 1)

    shares_chance = n_points * n_responses > 1
    if not shares_chance or left_out_errors is None:
        left_out_errors = np.zeros_like(errors)  # any bias is large beside these

    def is_biased(test_errors: Floats, training_errors: Floats, rate: float) -> bool | None:
        if not resampler.has_enough_subjects:
            return None
        variance_of_mean = 1 / resampler.effective_subjects + training_variance
        standard_error = training_errors.std() * np.sqrt(variance_of_mean)
        if abs(test_errors.mean()) <= stats.norm.isf(rate / 2) * standard_error:
            return False
        return _is_biased(test_errors, resampler, training_variance, rate)

    def covers_too_few(hits: Floats, rate: float) -> bool:
        return _covers_too_few(hits, resampler, level, n_spare_subjects, rate)

    signs = Signs(
        is_biased(errors.mean(axis=1), left_out_errors.mean(axis=1), rate),
        covers_too_few(is_covered.mean(axis=1), rate),
    )
    if n_points == 1:
        return signs

    most_biased = _most_biased_point(errors, left_out_errors)
    if is_biased(errors[:, most_biased], left_out_errors[:, most_biased], rate / n_points):
        signs = replace(signs, biased_point=most_biased)
    least_covered = int(is_covered.mean(axis=0).argmin())
    if covers_too_few(is_covered[:, least_covered], rate / n_points):
        signs = replace(signs, overconfident_point=least_covered)
    return signs


def against_mean(signs: Signs, metrics: pd.DataFrame, in_training: Comparison) -> Signs:
    """Add whether measurements or counts are predicted worse than by their own mean."""
    upper = metrics["upper"]
    return _with_loss(signs, upper["r2"] < 0, upper["slope"] < 0, in_training)


def against_shares(
    signs: Signs,
    test: Classes,
    metrics: pd.DataFrame,
    resampler: Resampler,
    in_training: Comparison,
) -> Signs:
    """Add whether classes are predicted worse than by their own shares."""
    if signs.is_biased is None:
        return signs
    classes = test.is_second.astype(float)
    rows = HeldOutRows(np.arange(len(classes)), np.ones_like(classes), resampler.subjects)
    here = Comparison.of(test.losses, log_losses(classes, classes.mean()), rows)
    return _with_loss(signs, here.lowest_ratio > 1, metrics["upper"]["auc"] < 0.5, in_training)


def _with_loss(signs: Signs, is_worse: bool, is_reversed: bool, in_training: Comparison) -> Signs:
    # A model of mere noise is reversed half of the time, so that takes a gain beyond noise.
    return replace(
        signs,
        loses_to_mean=bool(is_worse and in_training.ratio < 1),
        is_backwards=bool(is_worse and is_reversed and in_training.is_gain),
    )


def class_signs(test: Classes, resampler: Resampler, *, training_variance: float) -> Signs:
    """Test whether the probabilities are right on average, and whether they are too extreme."""
    # A test set of one class was chosen by its class, so that even true probabilities would fail.
    if not (resampler.has_enough_subjects and test.has_both):
        return Signs(None, None)
    errors = test.probabilities - test.is_second
    variances = test.probabilities * (1 - test.probabilities)

    def chance_of_larger(weights: Floats) -> float:
        # A few confident predictions can all be right, so the model's own variance is a floor.
        terms = weights * errors
        seen_variance = (resampler.totals(terms - terms.mean()) ** 2).sum()
        variance = max(seen_variance, (weights**2 * variances).sum(), np.finfo(float).tiny)
        standard_error = np.sqrt(variance) * _widening(resampler, training_variance)
        return float(stats.t.sf(terms.sum() / standard_error, resampler.effective_subjects - 1))

    of_larger_mean = chance_of_larger(np.ones_like(errors))
    return Signs(
        is_biased=min(of_larger_mean, 1 - of_larger_mean) < FALSE_ALARM_RATE / 2,
        # An error times the log odds is the log loss, less the loss that the model expects.
        is_overconfident=chance_of_larger(test.log_odds) < FALSE_ALARM_RATE,
    )


def _widening(resampler: Resampler, training_variance: float) -> float:
    """Return the standard error of a mean from both sets, over that from the test set alone."""
    return float(np.sqrt(1 + resampler.effective_subjects * training_variance))


def _most_biased_point(errors: Floats, left_out_errors: Floats) -> int:
    """Return the point whose mean error is largest beside the spread of its errors."""
    means = errors.mean(axis=0)
    spreads = np.maximum(errors.std(axis=0), left_out_errors.std(axis=0))
    with np.errstate(all="ignore"):
        return int(np.where(means == 0, 0, np.abs(means) / spreads).argmax())


def _is_biased(errors: Floats, resampler: Resampler, training_variance: float, rate: float) -> bool:
    mean = studentise(
        lambda totals: totals[1:] / totals[0], [np.ones_like(errors), errors], resampler
    )
    below, above = mean.margins(1 - rate)
    towards_zero = np.where(mean.estimates > 0, below, above)
    return bool(abs(mean.estimates[0]) > towards_zero[0] * _widening(resampler, training_variance))


def _covers_too_few(
    hits: Floats, resampler: Resampler, level: float, n_spare_subjects: float, rate: float
) -> bool:
    """Compare the coverage that the test set allows with what training sets of this size give."""
    (allowed,) = means_with_extra_subject(hits, (1,), resampler)
    # Intervals from a quantile of n errors have a coverage with this beta distribution.
    size = n_spare_subjects + 1
    chance = stats.beta.cdf(allowed, level * size, (1 - level) * size).mean()
    return bool(chance < rate)
