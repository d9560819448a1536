"""Tests of whether a model holds in a test set.

A model that holds is still a little off, since it was fitted to a finite training set, and a large
test set would prove that of every model. So each test allows for chance in both sets.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from btsinflrm._types import Floats
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.training import TrainingSet
from btsinflrm.fitted.validation.classes import Classes
from btsinflrm.fitted.validation.measurements import Measurements
from btsinflrm.fitted.validation.resampling import (
    Resampler,
    means_with_extra_subject,
    studentise,
)

#: The chance that each of a response's two tests blames a model that holds.
FALSE_ALARM_RATE = 0.025
_MOST_USED_UP = 0.5  # a fit that uses more still has its left-out errors


@dataclass(frozen=True)
class Signs:
    """What the tests found. None marks a test that could not be made."""

    is_biased: bool | None
    # Whether the prediction intervals are too narrow, or the probabilities too extreme.
    is_overconfident: bool | None

    @property
    def holds(self) -> bool | None:
        """False on any sign. Without the test of bias, the lack of a sign says nothing."""
        if self.is_biased or self.is_overconfident:
            return False
        return None if self.is_biased is None else True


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
    test: Measurements,
    resampler: Resampler,
    *,
    level: float,
    training_variance: float,
    n_spare_subjects: float,
    n_responses: int = 1,
) -> Signs:
    """Test the bias, and the coverage of the prediction intervals if there are any.

    Responses that are tested together share the chance of a false alarm (Bonferroni's rule), since
    one alarm condemns the model.
    """
    rate = FALSE_ALARM_RATE / n_responses
    is_biased = is_overconfident = None
    if resampler.has_enough_subjects:
        is_biased = _is_biased(test.errors.mean(axis=1), resampler, training_variance, rate)
    if test.hits is not None:
        is_overconfident = _covers_too_few(test.hits, resampler, level, n_spare_subjects, rate)
    return Signs(is_biased, is_overconfident)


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
