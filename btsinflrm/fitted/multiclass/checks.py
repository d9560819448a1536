"""Tests of whether a model of several classes holds in a test set.

As for two classes, each allows for chance in the training set too. Half of the chance of a false
alarm goes to the bias, shared among the classes, and a quarter to each of the other two tests.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.fitted.findings import percent
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.validation.checks import FALSE_ALARM_RATE, VERDICT_LEVEL
from btsinflrm.fitted.validation.resampling import Resampler, means_with_extra_subject


@dataclass(frozen=True)
class Outcomes:
    """Predictions beside the true classes."""

    log_probabilities: Floats  # (curve, class)
    true_classes: Ints

    @property
    def is_true(self) -> Bools:
        """Mark each curve's class, as (curve, class)."""
        return self.true_classes[:, None] == np.arange(self.log_probabilities.shape[1])

    @property
    def probabilities(self) -> Floats:
        """The predicted probabilities."""
        return np.exp(self.log_probabilities)

    @property
    def predicted_classes(self) -> Ints:
        """The likeliest class of each curve."""
        return self.log_probabilities.argmax(axis=1)

    @property
    def is_correct(self) -> Bools:
        """Mark the curves whose likeliest class is the true one."""
        return self.predicted_classes == self.true_classes

    @property
    def losses(self) -> Floats:
        """Minus the logarithm of the probability that was given to the true class."""
        return -self.log_probabilities[self.is_true]

    @property
    def expected_losses(self) -> Floats:
        """The mean of `losses`, if the probabilities are right."""
        return -(self.probabilities * self.log_probabilities).sum(axis=1)


def biased_classes(test: Outcomes, resampler: Resampler, training_variance: float) -> list[int]:
    """Return the classes that are commoner or rarer than their probabilities say."""
    probabilities = test.probabilities
    errors, variances = probabilities - test.is_true, probabilities * (1 - probabilities)
    n_classes = errors.shape[1]
    of_larger = np.array(
        [
            _chance_of_larger(errors[:, each], variances[:, each], resampler, training_variance)
            for each in range(n_classes)
        ]
    )
    is_biased = np.minimum(of_larger, 1 - of_larger) < FALSE_ALARM_RATE / 2 / n_classes
    return np.flatnonzero(is_biased).tolist()


def optimism_of(model: MulticlassModel) -> float:
    """Return by how much a sound model underrates its own log loss, having been fitted to a sample.

    Cross-validation shows that, but noisily. So it is at least what Akaike's criterion gives, 1 / n
    for each coefficient that is not shrunk: those of the fixed columns and the first component.
    """
    training, held_out = model.training, Outcomes(model.held_out().of_curves, model.true_classes)
    n_unshrunk = (len(model.classes) - 1) * (training.fixed.shape[1] + 1)
    in_folds = float(np.mean(held_out.losses - held_out.expected_losses))
    return max(in_folds, n_unshrunk / training.n_subjects)


def is_overconfident(
    test: Outcomes, resampler: Resampler, training_variance: float, optimism: float
) -> bool:
    """Say whether the log loss is larger than the model expects, by more than its `optimism`."""
    expected = test.expected_losses
    variances = (test.probabilities * (test.log_probabilities + expected[:, None]) ** 2).sum(axis=1)
    excess = test.losses - expected - optimism
    chance = _chance_of_larger(excess, variances, resampler, training_variance)
    return chance < FALSE_ALARM_RATE / 2


def describe_confidence(test: Outcomes) -> str:
    """Return a sentence that sets the accuracy beside the one that the model expects."""
    return (
        f"It expects to classify {percent(test.probabilities.max(axis=1).mean())} of the curves "
        f"correctly, and its accuracy is {percent(test.is_correct.mean())}, with a log loss of "
        f"{test.losses.mean():.3g}."
    )


def covers_too_few(is_covered: Bools, resampler: Resampler, n_training_subjects: int) -> bool:
    """Compare the coverage that the test set allows with what training sets of this size give."""
    (allowed,) = means_with_extra_subject(is_covered.astype(float), (1,), resampler)
    # Sets from a quantile of n curves have a coverage with this beta distribution.
    hits, misses = (n_training_subjects + 1) * np.array([VERDICT_LEVEL, 1 - VERDICT_LEVEL])
    return bool(stats.beta.cdf(allowed, hits, misses).mean() < FALSE_ALARM_RATE / 2)


def _chance_of_larger(
    terms: Floats, expected_variances: Floats, resampler: Resampler, training_variance: float
) -> float:
    """Return the chance of so large a sum of `terms`, if each has a mean of 0."""
    # A few confident predictions can all be right, so the model's own variance is a floor.
    seen_variance = (resampler.totals(terms - terms.mean()) ** 2).sum()
    variance = max(seen_variance, expected_variances.sum(), np.finfo(float).tiny)
    variance *= 1 + resampler.effective_subjects * training_variance
    return float(stats.t.sf(terms.sum() / np.sqrt(variance), resampler.effective_subjects - 1))
