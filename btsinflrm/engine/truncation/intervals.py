"""Intervals from bootstrap roots, the draws of estimate minus truth.

Estimates and scales have the shape (..., new curve), and roots (..., new curve, resample).
Intervals have the shape (..., new curve, 2), with the lower end first, and their confidence level
is 1 - alpha. The scale is the standard error for studentised roots, and otherwise 1.
"""

from typing import Self

import numpy as np
from scipy.special import ndtri

from btsinflrm._types import EPS, Floats
from btsinflrm.engine.truncation.conventions import Conventions

# A quantile is interpolated between neighbours, so each tail keeps a few roots more than its share.
_SPARE_ROOTS = 3


class Tails:
    """The lowest and the highest roots, in order: all that an interval needs, from one sort.

    `ends` holds them along its last axis, out of `total` roots in all.
    """

    def __init__(self, ends: Floats, total: int, alpha: float) -> None:
        self.ends = ends
        self._total = total
        self._n_omitted = total - ends.shape[-1]
        self._alpha = alpha

    @classmethod
    def of(cls, roots: Floats, alpha: float) -> Self:
        """Sort the roots, and drop the middle ones, which no interval at this alpha can reach."""
        ordered = np.sort(roots)
        total = roots.shape[-1]
        # All of the largest absolute roots may lie on one side, so each keeps a share of alpha.
        per_tail = int(total * alpha) + _SPARE_ROOTS
        if 2 * per_tail < total:
            ordered = np.concatenate([ordered[..., :per_tail], ordered[..., -per_tail:]], axis=-1)
        return cls(ordered, total, alpha)

    def with_ends(self, ends: Floats) -> "Tails":
        """The tails of as many other roots, such as these after a shift."""
        return Tails(ends, self._total, self._alpha)

    @property
    def largest(self) -> Floats:
        """The largest absolute root, as (..., new curve, 1)."""
        return np.maximum(-self.ends[..., :1], self.ends[..., -1:])

    def equal_tailed(self, estimate: Floats, scale: Floats | float) -> Floats:
        """Intervals that miss on either side with probability alpha / 2."""
        high_root = _sorted_quantile(self.ends, 1 - self._alpha / 2, self._n_omitted)
        low_root = _sorted_quantile(self.ends, self._alpha / 2, self._n_omitted)
        # truth = estimate - root, so the high root gives the lower end.
        return _join_ends(estimate - scale * high_root, estimate - scale * low_root)

    def symmetric(self, estimate: Floats, scale: Floats | float) -> Floats:
        """Intervals centred on the estimate, from a quantile of the absolute roots."""
        absolute_roots = np.abs(self.ends)
        absolute_roots.sort()
        critical_value = _sorted_quantile(absolute_roots, 1 - self._alpha, self._n_omitted)
        return _around(estimate, scale * critical_value)


def normal(estimate: Floats, scale: Floats, alpha: float) -> Floats:
    """Intervals from the central limit theorem, for which `scale` is the standard error."""
    return _around(estimate, scale * ndtri(1 - alpha / 2))


def simultaneous(
    estimate: Floats, roots: Floats, scale: Floats | float, alpha: float, conventions: Conventions
) -> Floats:
    """Symmetric intervals that cover all the new curves at once.

    They share one critical value: a quantile, over resamples, of the largest absolute root of any
    new curve. The R package exchanges the two axes (departure D2).
    """
    if conventions.simultaneous_axes_swapped:
        largest_roots = np.abs(roots).max(axis=-1)
    else:
        largest_roots = np.abs(roots).max(axis=-2)
    largest_roots.sort()
    critical_value = _sorted_quantile(largest_roots, 1 - alpha)
    return _around(estimate, scale * critical_value[..., None])


def studentize(roots: Floats, variances: Floats, se: Floats, n: int) -> Floats:
    """Divide each root by its own resample's standard error, sqrt(variance / n).

    A resample that fits perfectly has none. Its root is divided by a tiny share of `se`, the data's
    standard error, and so comes out huge and not as NaN.
    """
    resample_se = variances / n
    np.sqrt(resample_se, out=resample_se)

    floor = EPS * se[..., None]
    # The floor is seldom reached, so this pass is skipped unless it is needed to broadcast.
    if resample_se.shape != roots.shape or resample_se.min() < floor.max():
        resample_se = np.maximum(resample_se, floor)
    return np.divide(roots, resample_se, out=resample_se)


def _sorted_quantile(ordered: Floats, probability: float, n_omitted: int = 0) -> Floats:
    """Hyndman and Fan's type 5 quantile along a sorted last axis.

    `n_omitted` values may be missing from the middle, if the quantile does not lie among them.
    """
    total = ordered.shape[-1] + n_omitted
    last = total - 1
    position = min(max(total * probability - 0.5, 0), last)
    below = int(position)
    above = min(below + 1, last)

    # In the upper tail, values stand earlier than they would with none omitted.
    shift = n_omitted if probability > 0.5 else 0
    value_below = ordered[..., below - shift]
    value_above = ordered[..., above - shift]
    return value_below + (position - below) * (value_above - value_below)


def _around(estimate: Floats, half_width: Floats) -> Floats:
    return _join_ends(estimate - half_width, estimate + half_width)


def _join_ends(lower: Floats, upper: Floats) -> Floats:
    """Like ``np.stack`` along a last axis, whose checks take longer than the work on few values."""
    ends = np.empty((*lower.shape, 2))
    ends[..., 0] = lower
    ends[..., 1] = upper
    return ends
