"""Principal component regression, at all truncation levels at once."""

import math

import numpy as np

from btsinflrm._types import EPS, Bools, Floats, Ints
from btsinflrm.engine.basis import Basis
from btsinflrm.engine.truncation.conventions import Conventions

# Generous multiples of the machine's precision, below which a quantity counts as rounding error.
_FIT_ROUNDING = 1000
_CENTRING_ROUNDING = 10
_SCORE_ROUNDING = 16


class Fit:
    """The regression of a response on the first `top` principal components of the curves.

    Scores are uncorrelated, so a coefficient does not depend on which other components are in the
    model. The fit at any lower truncation level is thus the first few terms of this one.

    Attributes
    ----------
    top : int
        The highest truncation level (T in the formulas).
    divisor : int
        What variances divide by: n, or n - 1 as in the R package (d).
    scores : ndarray of shape (curve, component)
        The principal component scores of the curves (z).
    eigenvalues : ndarray of shape (component,)
        The variance of each component's scores (lambda).
    coefficients : ndarray of shape (component,)
        The regression coefficient of each component (b).
    """

    def __init__(
        self, curves: Floats, y: Floats, basis: Basis, top: int, conventions: Conventions
    ) -> None:
        self.curves = curves
        self.basis = basis
        self.top = top
        self.conventions = conventions
        self.n = len(y)
        self.divisor = self.n - conventions.ddof

        self.y_mean = float(y.sum() / self.n)
        self.y_centred = y - self.y_mean
        self.scores = basis.scores(curves, top)
        self.eigenvalues = basis.singular_values[:top] ** 2 / self.divisor
        # b_j = mean_i(z_ij y_i) / lambda_j
        self.coefficients = self.y_centred @ self.scores / self.n / self.eigenvalues

    def slope(self, level: int) -> Floats:
        """The slope at each grid point, from the first `level` components (B in the formulas)."""
        return self.coefficients[:level] @ self.basis.axes[:level]

    def slopes(self) -> Floats:
        """The slope at every level from 1 to `top`, as (level, point)."""
        terms = self.coefficients[:, None] * self.basis.axes[: self.top]
        return terms.cumsum(axis=0)

    def intercept(self, level: int) -> float:
        """The intercept that goes with the slope at this level (alpha)."""
        return self.y_mean - float(self.basis.mean @ self.slope(level))

    def signal(self, level: int) -> Floats:
        """The fitted values at this level, less the mean of the responses (f)."""
        return self.scores[:, :level] @ self.coefficients[:level]

    def residuals(self, level: int) -> Floats:
        """The responses less the fitted values at this level (e)."""
        return self.y_centred - self.signal(level)

    def leverage(self, level: int) -> Floats:
        """The diagonal of the hat matrix at this level, counting the intercept."""
        unit_scores = self.scores[:, :level] / self.basis.singular_values[:level]
        return 1 / self.n + (unit_scores**2).sum(axis=1)

    def projections(self, new_scores: Floats, levels: Ints) -> Floats:
        """The estimated centred projections of new curves, as (level, new curve)."""
        # theta_h = sum_{j<=h} b_j z0_j
        return _sums_up_to(levels, new_scores * self.coefficients)

    def distances(self, new_scores: Floats, levels: Ints) -> Floats:
        """Squared Mahalanobis distances from the mean curve, as (level, new curve)."""
        # t_h = sum_{j<=h} z0_j^2 / lambda_j
        return _sums_up_to(levels, new_scores**2 / self.eigenvalues)

    def is_perfect(self, level: int) -> bool:
        """Whether least squares at this level leaves only rounding error as residuals."""
        # R's divisor shrinks the fitted values (D8), which would hide a perfect fit.
        residuals = self.y_centred - self.signal(level) * self.n / self.divisor

        singular_values = self.basis.singular_values
        condition_number = singular_values[0] / singular_values[level - 1]
        from_fit = _FIT_ROUNDING * condition_number * _standard_deviation(self.y_centred)
        from_centring = _CENTRING_ROUNDING * abs(self.y_mean)
        rounding = EPS * (from_fit + from_centring)
        return level >= self.n - 1 or bool(_standard_deviation(residuals) <= rounding)

    def at_mean(self, new_scores: Floats, levels: Ints) -> Bools:
        """Where a new curve's scores up to a level are only rounding, as (level, new curve)."""
        curve_size = math.sqrt(self.basis.mean @ self.basis.mean) + math.sqrt(self.eigenvalues[0])
        rounding = _SCORE_ROUNDING * math.sqrt(self.n) * EPS * curve_size
        return np.sqrt(_sums_up_to(levels, new_scores**2)) <= rounding


def _sums_up_to(levels: Ints, terms: Floats) -> Floats:
    """Add (new curve, component) terms up to each level, giving (level, new curve)."""
    return terms.cumsum(axis=1).T[levels - 1]


def _standard_deviation(values: Floats) -> float:
    """The same as ``np.std``, without its overhead, which slows small calls."""
    centred = values - values.sum() / len(values)
    return math.sqrt(centred @ centred / len(values))
