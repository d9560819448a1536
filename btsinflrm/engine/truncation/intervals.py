"""Intervals from roots. Roots are (..., new curve, resample); intervals are (..., new curve, 2)."""

import numpy as np
from scipy.special import ndtri

from btsinflrm._types import EPS, Floats
from btsinflrm.engine.truncation.conventions import Conventions


def sorted_quantile(ordered: Floats, probability: float, omitted: int = 0) -> Floats:
    """Hyndman and Fan's type 5 quantile along a sorted last axis.

    `omitted` values may be missing from its middle, if the quantile does not lie among them.
    """
    last = ordered.shape[-1] + omitted - 1
    position = min(max((last + 1) * probability - 0.5, 0), last)
    below = int(position)
    shift = omitted if probability > 0.5 else 0
    lower, upper = ordered[..., below - shift], ordered[..., min(below + 1, last) - shift]
    return lower + (position - below) * (upper - lower)


class Tails:
    """The extreme roots at either end, in order: all that an interval needs, from one sort."""

    def __init__(self, ends: Floats, total: int, alpha: float) -> None:
        self.ends, self._omitted, self._alpha = ends, total - ends.shape[-1], alpha

    @classmethod
    def of(cls, roots: Floats, alpha: float) -> "Tails":
        ordered, total = np.sort(roots), roots.shape[-1]
        count = int(total * alpha) + 3
        if 2 * count < total:
            ordered = np.concatenate([ordered[..., :count], ordered[..., -count:]], axis=-1)
        return cls(ordered, total, alpha)

    def with_ends(self, ends: Floats) -> "Tails":
        """Other tails of as many roots, such as these after a shift."""
        return Tails(ends, self.ends.shape[-1] + self._omitted, self._alpha)

    @property
    def largest(self) -> Floats:
        """The largest absolute root, as (..., new curve, 1)."""
        return np.maximum(-self.ends[..., :1], self.ends[..., -1:])

    def equal_tailed(self, estimate: Floats, scale: Floats | float) -> Floats:
        high = sorted_quantile(self.ends, 1 - self._alpha / 2, self._omitted)
        low = sorted_quantile(self.ends, self._alpha / 2, self._omitted)
        return _joined(estimate - scale * high, estimate - scale * low)

    def symmetric(self, estimate: Floats, scale: Floats | float) -> Floats:
        sizes = np.abs(self.ends)
        sizes.sort()
        return around(estimate, scale * sorted_quantile(sizes, 1 - self._alpha, self._omitted))


def around(estimate: Floats, half_width: Floats) -> Floats:
    return _joined(estimate - half_width, estimate + half_width)


def _joined(lower: Floats, upper: Floats) -> Floats:
    """Like ``np.stack`` along a last axis, whose checks take longer than the work on few values."""
    ends = np.empty((*lower.shape, 2))
    ends[..., 0], ends[..., 1] = lower, upper
    return ends


def normal(estimate: Floats, scale: Floats, alpha: float) -> Floats:
    return around(estimate, scale * ndtri(1 - alpha / 2))


def equal_tailed(estimate: Floats, roots: Floats, scale: Floats | float, alpha: float) -> Floats:
    return Tails.of(roots, alpha).equal_tailed(estimate, scale)


def symmetric(estimate: Floats, roots: Floats, scale: Floats | float, alpha: float) -> Floats:
    return Tails.of(roots, alpha).symmetric(estimate, scale)


def simultaneous(
    estimate: Floats, roots: Floats, scale: Floats | float, alpha: float, conventions: Conventions
) -> Floats:
    largest = np.abs(roots).max(axis=-1 if conventions.simultaneous_axes_swapped else -2)
    largest.sort()
    return around(estimate, scale * sorted_quantile(largest, 1 - alpha)[..., None])


def studentize(roots: Floats, variances: Floats, se: Floats, n: int) -> Floats:
    """R / se*. A resample that fits perfectly gives a huge root, not NaN."""
    scale = variances / n
    np.sqrt(scale, out=scale)
    smallest = EPS * se[..., None]
    if scale.shape != roots.shape or scale.min() < smallest.max():
        scale = np.maximum(scale, smallest)
    return np.divide(roots, scale, out=scale)
