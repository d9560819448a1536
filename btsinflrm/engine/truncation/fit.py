"""Principal-component regression at every truncation level up to T."""

import math

import numpy as np

from btsinflrm._types import EPS, Bools, Floats, Ints
from btsinflrm.engine.basis import Basis
from btsinflrm.engine.truncation.conventions import Conventions


class Fit:
    """The scores z, eigenvalues lam and coefficients b of the first `top` components."""

    def __init__(
        self, curves: Floats, y: Floats, basis: Basis, top: int, conventions: Conventions
    ) -> None:
        self.curves, self.basis, self.top, self.conventions = curves, basis, top, conventions
        self.n = len(y)
        self.divisor = self.n - conventions.ddof
        self.y_mean = float(y.sum() / self.n)
        self.y_centred = y - self.y_mean
        self.scores = basis.scores(curves, top)
        self.eigenvalues = basis.singular_values[:top] ** 2 / self.divisor
        self.coefficients = self.y_centred @ self.scores / self.n / self.eigenvalues

    def slope(self, level: int) -> Floats:
        """B_h."""
        return self.coefficients[:level] @ self.basis.axes[:level]

    def slopes(self) -> Floats:
        """B_1, ..., B_T as rows."""
        return (self.coefficients[:, None] * self.basis.axes[: self.top]).cumsum(axis=0)

    def intercept(self, level: int) -> float:
        """alpha_k."""
        return self.y_mean - float(self.basis.mean @ self.slope(level))

    def signal(self, level: int) -> Floats:
        """f_k, the centred fitted values."""
        return self.scores[:, :level] @ self.coefficients[:level]

    def residuals(self, level: int) -> Floats:
        """e_k."""
        return self.y_centred - self.signal(level)

    def leverage(self, level: int) -> Floats:
        normalised = self.scores[:, :level] / self.basis.singular_values[:level]
        return 1 / self.n + (normalised**2).sum(axis=1)

    def projections(self, new_scores: Floats, levels: Ints) -> Floats:
        """theta, as (level, new curve)."""
        return (new_scores * self.coefficients).cumsum(axis=1).T[levels - 1]

    def distances(self, new_scores: Floats, levels: Ints) -> Floats:
        """t, the squared Mahalanobis distance from the mean curve, as (level, new curve)."""
        return (new_scores**2 / self.eigenvalues).cumsum(axis=1).T[levels - 1]

    def is_perfect(self, level: int) -> bool:
        """Whether least squares leaves only rounding (judged without D8's shrinkage)."""
        left = self.y_centred - self.signal(level) * self.n / self.divisor
        singular_values = self.basis.singular_values
        conditioning = singular_values[0] / singular_values[level - 1]
        rounding = EPS * (1000 * conditioning * _spread(self.y_centred) + 10 * abs(self.y_mean))
        return level >= self.n - 1 or bool(_spread(left) <= rounding)

    def at_mean(self, new_scores: Floats, levels: Ints) -> Bools:
        """Where a new curve's first h scores are zero to rounding, as (level, new curve)."""
        size = math.sqrt(self.basis.mean @ self.basis.mean) + math.sqrt(self.eigenvalues[0])
        lengths = np.sqrt((new_scores**2).cumsum(axis=1).T[levels - 1])
        return lengths <= 16 * math.sqrt(self.n) * EPS * size


def _spread(values: Floats) -> float:
    """The standard deviation, without the overhead of ``np.std`` that small calls feel."""
    centred = values - values.sum() / len(values)
    return math.sqrt(centred @ centred / len(values))
