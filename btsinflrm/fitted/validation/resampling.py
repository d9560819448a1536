"""Two bootstraps by subject, whose time and memory are linear in the rows.

The percentile interval is too narrow for a small test set, and has no width at all for 20 hits out
of 20. So smooth statistics get the studentised bootstrap, and shares get a Bayesian bootstrap with
one more subject than was seen.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import stats

from btsinflrm._types import Floats, Ints

#: With fewer subjects, a resample too often holds only one of them.
FEWEST_SUBJECTS = 5
_FEWEST_EFFECTIVE = 3

#: Turns totals, as (term, ...), into statistics, as (statistic, ...), by plain arithmetic.
Formula: TypeAlias = Callable[[Floats], Floats]

_BATCH_CELLS = 2**20
_COMPLEX_STEP = 1e-30
_STREAM = 200  # under the model's seed, apart from the streams of its intervals and folds


@dataclass(frozen=True)
class Resampler:
    """The subjects of a test set, and seeded ways to resample them."""

    subjects: Ints  # of each row, numbered from 0
    n_resamples: int
    seed: int

    @cached_property
    def sizes(self) -> Ints:
        """The number of rows of each subject."""
        return np.bincount(self.subjects)

    @property
    def n_subjects(self) -> int:
        """The number of independent units."""
        return len(self.sizes)

    @property
    def typical_size(self) -> float:
        """The size of the subject that a row belongs to, averaged over the rows."""
        return float(self.sizes[self.subjects].mean())

    @property
    def effective_subjects(self) -> float:
        """How many subjects of equal size would tell as much. Large subjects dominate a mean."""
        return len(self.subjects) / self.typical_size

    @property
    def has_enough_subjects(self) -> bool:
        """Whether their spread can be estimated."""
        return self.n_subjects >= FEWEST_SUBJECTS and self.effective_subjects >= _FEWEST_EFFECTIVE

    def totals(self, values: Floats) -> Floats:
        """Return each subject's sum of the values of its rows."""
        return np.asarray(np.bincount(self.subjects, values), dtype=float)

    def generator(self, purpose: int) -> np.random.Generator:
        """Return random numbers that are the same on every call with this `purpose`."""
        return np.random.default_rng([self.seed, _STREAM, purpose])

    def counts(self) -> Iterator[Floats]:
        """Yield how often each subject is drawn, in batches of (resample, subject)."""
        generator, n_subjects = self.generator(0), self.n_subjects
        for size in self._batch_sizes():
            drawn = generator.integers(n_subjects, size=(size, n_subjects))
            drawn += n_subjects * np.arange(size)[:, None]
            counts = np.bincount(drawn.ravel(), minlength=drawn.size)
            yield counts.reshape(drawn.shape).astype(float)

    def weights(self) -> Iterator[tuple[Floats, Floats]]:
        """Yield the Bayesian bootstrap's weights as (resample, subject), and an extra subject's."""
        generator = self.generator(1)
        for size in self._batch_sizes():
            weights = generator.standard_exponential((size, self.n_subjects + 1))
            yield weights[:, 1:], weights[:, 0]

    def _batch_sizes(self) -> Iterator[int]:
        largest = max(_BATCH_CELLS // len(self.subjects), 1)
        for start in range(0, self.n_resamples, largest):
            yield min(largest, self.n_resamples - start)


@dataclass(frozen=True)
class Studentised:
    """Statistics of a test set, and their errors in its resamples."""

    estimates: Floats  # (statistic,)
    standard_errors: Floats  # (statistic,)
    resampled: Floats  # (statistic, resample)
    resampled_standard_errors: Floats  # (statistic, resample)
    jackknife_standard_errors: Floats  # (statistic,); NaN where one subject is indispensable
    degrees_of_freedom: Floats  # (statistic,)

    def margins(self, level: float) -> tuple[Floats, Floats]:
        """Return how far each interval reaches below and above its estimate.

        The bootstrap stretches Student's interval on the side of any skew. It never shortens the
        other side, since a small sample may show a skew that the population lacks. Student's
        interval takes the jackknife's standard error, since the sandwich is too small where a few
        subjects pull the estimate towards themselves.
        """
        tail = (1 - level) / 2
        with np.errstate(all="ignore"):
            ratios = (self.resampled - self.estimates[:, None]) / self.resampled_standard_errors
        # A resample without any spread, as from tied responses, says nothing about skew.
        ratios = np.where(np.isfinite(ratios), ratios, 0)
        lowest, highest = np.quantile(ratios, [tail, 1 - tail], axis=1)
        larger_errors = np.fmax(self.standard_errors, self.jackknife_standard_errors)
        student = stats.t.isf(tail, self.degrees_of_freedom) * larger_errors
        below, above = highest * self.standard_errors, -lowest * self.standard_errors
        return np.maximum(below, student), np.maximum(above, student)


def studentise(formula: Formula, terms: list[Floats], resampler: Resampler) -> Studentised:
    """Resample statistics that depend only on the totals of some `terms` of each row.

    They must stay the same if all totals are doubled, as means and their ratios do. What is
    undefined comes out as NaN or infinite.
    """
    by_subject = np.array([resampler.totals(term) for term in terms])
    every_subject_once = np.ones((1, resampler.n_subjects))
    products = by_subject[:, None] * by_subject

    def with_standard_errors(counts: Floats) -> tuple[Floats, Floats]:
        totals = by_subject @ counts.T
        gradients = _gradients(formula, totals)
        # The sandwich variance: the sum over subjects of (gradient . the subject's totals)²
        variances = np.einsum("isr,ijr,jsr->sr", gradients, products @ counts.T, gradients)
        return formula(totals), np.sqrt(np.maximum(variances, 0))

    with np.errstate(all="ignore"):
        estimates, standard_errors = with_standard_errors(every_subject_once)
        batches = [with_standard_errors(counts) for counts in resampler.counts()]
        without_each = formula(by_subject.sum(axis=1, keepdims=True) - by_subject)
        jackknife_variances = (resampler.n_subjects - 1) * without_each.var(axis=1)
    resampled, resampled_standard_errors = np.concatenate(batches, axis=-1)

    degrees_of_freedom = resampler.effective_subjects - 1
    if not resampler.has_enough_subjects:
        degrees_of_freedom = np.nan
    # The sandwich leaves out that the estimate has used up one subject.
    correction = np.sqrt(1 + 1 / degrees_of_freedom)
    return Studentised(
        estimates=estimates[:, 0],
        standard_errors=correction * standard_errors[:, 0],
        resampled=resampled,
        resampled_standard_errors=correction * resampled_standard_errors,
        jackknife_standard_errors=np.sqrt(jackknife_variances),
        degrees_of_freedom=np.full(len(estimates), degrees_of_freedom),
    )


def _gradients(formula: Formula, totals: Floats) -> Floats:
    """Return the derivatives in each total, as (term, statistic, resample).

    A tiny imaginary step gives them exactly, since f(x + ih) = f(x) + ih f'(x) + O(h²).
    """
    gradients = []
    for term, total in enumerate(totals):
        step = _COMPLEX_STEP * np.where(total == 0, 1, np.abs(total))
        moved = totals.astype(complex)
        moved[term] += 1j * step
        gradients.append(formula(moved).imag / step)
    return np.array(gradients)


def means_with_extra_subject(
    values: Floats, extremes: tuple[float, ...], resampler: Resampler
) -> Floats:
    """Return the mean in each resample, had one more subject been at each of the `extremes`.

    The result is (extreme, resample). For independent hits and misses, these are the two beta
    distributions whose quantiles are the exact interval of Clopper and Pearson.
    """
    totals = resampler.totals(values)
    batches = []
    for weights, extra_weights in resampler.weights():
        extra_rows = extra_weights * resampler.typical_size
        sums = weights @ totals + np.outer(extremes, extra_rows)
        batches.append(sums / (weights @ resampler.sizes + extra_rows))
    return np.hstack(batches)


def ends(low_and_high: Floats, estimate: float, level: float) -> tuple[float, float]:
    """Return the interval from low resamples and high ones. It always holds the estimate."""
    low, high = low_and_high
    tail = (1 - level) / 2
    lower, upper = float(np.quantile(low, tail)), float(np.quantile(high, 1 - tail))
    return min(lower, estimate), max(upper, estimate)


def share_interval(hits: Floats, resampler: Resampler, level: float) -> tuple[float, float, float]:
    """Return the mean of values from 0 to 1, and the ends of its interval."""
    estimate = float(hits.mean())
    return estimate, *ends(means_with_extra_subject(hits, (0, 1), resampler), estimate, level)
