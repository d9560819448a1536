"""The scaling s: the variance over curves of a_hil e_i, for every level h and new curve l."""

import numpy as np

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.engine.truncation.problem import Problem


def nested_variances(
    covariances: Floats, loadings: Floats, h_levels: Ints, with_mean: Bools | None
) -> Floats:
    """s as (resample, h, new curve), from second moments.

    `covariances` are those of (e, z_1 e, ..., z_T e), of which only the lower triangle is read.
    `loadings` are z0_lj / lam_j, as (j, new curve) with or without a leading resample axis.
    """
    top = loadings.shape[-2]
    # Component j adds its own variance and twice its covariance with those before it.
    steps = covariances[:, 1:, 1:] * (2 * np.tri(top) - np.eye(top))
    variances = running_sums(loadings * (steps @ loadings), h_levels)
    if with_mean is not None and with_mean.any():
        cross = running_sums(covariances[:, 1:, :1] * loadings, h_levels)
        variances += with_mean * (2 * cross + covariances[:, :1, :1])
    return np.maximum(variances, 0, out=variances)


def running_sums(terms: Floats, h_levels: Ints) -> Floats:
    """The sums over j <= h of (resample, j, new curve) terms. A product beats cumsum here."""
    return (np.arange(terms.shape[1]) < h_levels[:, None]).astype(float) @ terms


class Sandwich:
    """s for any residuals, with the curves held fixed."""

    def __init__(self, problem: Problem, with_mean: Bools | None) -> None:
        fit, top = problem.fit, int(problem.h_levels.max())
        self._n, self._divisor = fit.n, fit.divisor
        self._h_levels, self._with_mean = problem.h_levels, with_mean
        self._shape = problem.projections.shape
        self._loadings = (problem.new_scores / fit.eigenvalues).T[:top]
        # Take whichever has fewer rows: the weights a themselves, or products of scores.
        self._from_weights = problem.projections.size <= (top + 1) * (top + 2) // 2
        if self._from_weights:
            self._linear = truncated(self._loadings, self._h_levels) @ fit.scores[:, :top].T
            if with_mean is not None:
                self._linear += with_mean.reshape(-1, 1)
            self._quadratic = self._linear**2
        else:
            self._pairs = np.tril_indices(top + 1)
            self._linear = np.vstack([np.ones(fit.n), fit.scores[:, :top].T])
            self._quadratic = np.empty((len(self._pairs[0]), fit.n))
            for row, left, right in zip(self._quadratic, *self._pairs, strict=True):
                np.multiply(self._linear[left], self._linear[right], out=row)

    def __call__(self, residuals: Floats) -> Floats:
        """s as (row of `residuals`, h, new curve)."""
        sums = residuals @ self._linear.T
        squares = residuals**2 @ self._quadratic.T
        if self._from_weights:
            # (squares - sums^2 / n) / d, in place, since these arrays are large.
            sums *= sums
            sums /= self._n
            squares -= sums
            squares /= self._divisor
            return np.maximum(squares, 0, out=squares).reshape(-1, *self._shape)
        left, right = self._pairs
        covariances = np.zeros((len(residuals), len(self._linear), len(self._linear)))
        covariances[:, left, right] = squares - sums[:, left] * sums[:, right] / self._n
        covariances /= self._divisor
        return nested_variances(covariances, self._loadings, self._h_levels, self._with_mean)


def truncated(by_component: Floats, h_levels: Ints) -> Floats:
    """From (j, new curve), one row per (h, new curve) whose entries beyond j = h are zero."""
    kept = np.arange(len(by_component)) < h_levels[:, None, None]
    return (kept * by_component.T).reshape(-1, len(by_component))
