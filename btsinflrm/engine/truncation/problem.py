"""What a bootstrap is asked to do (`Problem`), and the resampled estimates that it returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from btsinflrm._types import EPS, Bools, Floats, Ints
from btsinflrm.engine.truncation.fit import Fit

# Rounding is taken to grow with the size of a matrix, and to be at least this many times eps.
_LEAST_ROUNDING = 100


def centred_span(new_curves: Floats, mean: Floats) -> Floats:
    """Orthonormal rows that span the centred new curves.

    Directions that are only rounding error are left out, so there are fewer rows than new curves
    when those are linearly dependent.
    """
    directions, singular_values, _ = np.linalg.svd((new_curves - mean).T, full_matrices=False)
    magnitude = np.linalg.norm(new_curves) + np.linalg.norm(mean)
    rounding = max(*new_curves.shape, _LEAST_ROUNDING) * EPS * magnitude
    return directions.T[singular_values > rounding]


@dataclass(frozen=True)
class Problem:
    """A fit, the new curves to make inference about, and the truncation levels to use.

    Attributes
    ----------
    fit : Fit
        The regression, up to the highest of all the levels.
    new_curves : ndarray of shape (new curve, point)
        The curves whose projections are estimated.
    k_levels, h_levels : ndarray of int
        The truncation levels of the residuals, and those of the estimates.
    n_resamples : int
        The number of resamples.
    hc3 : bool
        Whether residuals are divided by one minus their leverage.
    scale_with_mean : ndarray of bool, of shape (h, new curve), or None
        Where the sandwich variance also counts the error of mean(y). None is nowhere.
    """

    fit: Fit
    new_curves: Floats
    k_levels: Ints
    h_levels: Ints
    n_resamples: int
    hc3: bool = False
    scale_with_mean: Bools | None = None

    @cached_property
    def new_scores(self) -> Floats:
        """The scores of the new curves, as (new curve, component) (z0 in the formulas)."""
        return self.fit.basis.scores(self.new_curves, self.fit.top)

    @cached_property
    def new_span(self) -> Floats:
        """Orthonormal rows that span the centred new curves."""
        return centred_span(self.new_curves, self.fit.basis.mean)

    @cached_property
    def projections_by_level(self) -> Floats:
        """The estimated centred projections at every level of the fit, as (level, new curve)."""
        every_level = np.arange(1, self.fit.top + 1)
        return self.fit.projections(self.new_scores, every_level)

    @cached_property
    def projections(self) -> Floats:
        """The estimated centred projections at each h, as (h, new curve) (theta)."""
        return self.projections_by_level[self.h_levels - 1]

    @cached_property
    def distances(self) -> Floats:
        """Squared Mahalanobis distances from the mean curve, as (h, new curve) (t)."""
        return self.fit.distances(self.new_scores, self.h_levels)

    @cached_property
    def hc3_factors(self) -> Floats:
        """What HC3 multiplies the residuals by, as (k, curve)."""
        return np.array([1 / (1 - self.fit.leverage(k)) for k in self.k_levels])

    @cached_property
    def errors(self) -> Floats:
        """The residuals that are resampled, after HC3 if it is asked for, as (k, curve)."""
        residuals = np.array([self.fit.residuals(k) for k in self.k_levels.tolist()])
        if self.hc3:
            return residuals * self.hc3_factors
        return residuals

    @property
    def cells_per_resample(self) -> int:
        """The size of one resample's array of estimates at every level."""
        return self.fit.top * len(self.new_curves)


@dataclass(frozen=True)
class Replicates:
    """The estimates from every resample of one bootstrap world.

    Resamples are the last axis of each array, where sorting is fastest.

    Attributes
    ----------
    projections : ndarray of shape (k, h, new curve, resample)
        The estimated centred projections (theta* in the formulas).
    mean_response : ndarray of shape (k, resample)
        The resample's mean response less that of the data, mean(y*) - mean(y).
    mean_signal : ndarray of shape (resample,)
        The true projection of the resample's mean curve, (mean(x*) - mean(x)) . B. It is zero
        unless curves are resampled.
    variances : ndarray or None
        The sandwich variances (s*), in the shape of `projections`. For the residual bootstrap, the
        variance of the residuals (sigma2*), as (k, 1, 1, resample). None where none are needed.
    """

    projections: Floats
    mean_response: Floats
    mean_signal: Floats
    variances: Floats | None

    @classmethod
    def allocate(cls, problem: Problem, *, scaled: bool, pooled: bool = False) -> Self:
        """Arrays for the batches to fill.

        There are variances only if `scaled`. If `pooled`, one serves every h and new curve.
        """
        k_count = len(problem.k_levels)
        n_resamples = problem.n_resamples
        shape = (k_count, *problem.projections.shape, n_resamples)

        if not scaled:
            variances = None
        elif pooled:
            variances = np.empty((k_count, 1, 1, n_resamples))
        else:
            variances = np.empty(shape)

        return cls(
            projections=np.empty(shape),
            mean_response=np.empty((k_count, n_resamples)),
            mean_signal=np.zeros(n_resamples),
            variances=variances,
        )
