"""The sandwich variance of an estimated projection, which allows errors of unequal variance.

The estimate at level h is a weighted mean of the responses, theta = mean_i(a_i y_i), with weights
a_i = sum_{j<=h} z_ij z0_j / lambda_j. Its sandwich variance s is the variance over the curves of
a_i e_i, where e are the residuals, and its standard error is sqrt(s / n). With 1 + a_i in place of
a_i, s also counts the error of mean(y).
"""

import numpy as np

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.engine.truncation.problem import Problem
from btsinflrm.engine.truncation.truncating import running_sums, truncated_rows


def variances_from_covariances(
    covariances: Floats, loadings: Floats, h_levels: Ints, with_mean: Bools | None
) -> Floats:
    """The sandwich variances, as (resample, h, new curve), without forming the weights.

    Parameters
    ----------
    covariances : ndarray of shape (resample, 1 + component, 1 + component)
        The covariances over the curves of (e, z_1 e, z_2 e, ...). Only the lower triangle is read.
    loadings : ndarray of shape (component, new curve) or (resample, component, new curve)
        The new curves' scores over the eigenvalues, z0_j / lambda_j.
    h_levels : ndarray of int
        The truncation levels.
    with_mean : ndarray of bool, of shape (h, new curve), or None
        Where to count the error of mean(y).
    """
    n_components = loadings.shape[-2]
    # Component j adds its own variance, and twice its covariance with each one before it.
    multiplicities = 2 * np.tri(n_components) - np.eye(n_components)
    increments = covariances[:, 1:, 1:] * multiplicities
    variances = running_sums(loadings * (increments @ loadings), h_levels)

    if with_mean is not None and with_mean.any():
        # var((1 + a) e) = var(a e) + 2 cov(a e, e) + var(e)
        covariance_with_mean = running_sums(covariances[:, 1:, :1] * loadings, h_levels)
        variances += with_mean * (2 * covariance_with_mean + covariances[:, :1, :1])
    return np.maximum(variances, 0, out=variances)  # rounding can take one below zero


class Sandwich:
    """Computes the sandwich variances for any residuals, with the curves held fixed.

    A variance needs sums over the curves of e_i, and of e_i^2, times factors that depend only on
    the curves. Those are prepared once, in whichever of two forms has fewer rows: the weights of
    each h and new curve, or the scores and their products in pairs.

    `with_mean` says where to count the error of mean(y), as (h, new curve). None is nowhere.
    """

    def __init__(self, problem: Problem, with_mean: Bools | None) -> None:
        fit = problem.fit
        top = int(problem.h_levels.max())
        self._n = fit.n
        self._divisor = fit.divisor
        self._h_levels = problem.h_levels
        self._with_mean = with_mean
        self._shape = problem.projections.shape
        self._loadings = (problem.new_scores / fit.eigenvalues).T[:top]

        n_pairs = (top + 1) * (top + 2) // 2
        self._uses_weights = problem.projections.size <= n_pairs
        scores = fit.scores[:, :top].T
        if self._uses_weights:
            self._factors, self._squared_factors = self._weights_and_squares(scores)
        else:
            self._pairs = np.tril_indices(top + 1)
            self._factors, self._squared_factors = self._regressors_and_products(scores)

    def __call__(self, residuals: Floats) -> Floats:
        """The variances for each row of `residuals`, as (row, h, new curve)."""
        sums = residuals @ self._factors.T
        sums_of_squares = residuals**2 @ self._squared_factors.T
        if self._uses_weights:
            return self._from_weights(sums, sums_of_squares)
        return self._from_products(sums, sums_of_squares)

    def _weights_and_squares(self, scores: Floats) -> tuple[Floats, Floats]:
        """The weights, with a row for each h and new curve, and their squares."""
        weights = truncated_rows(self._loadings, self._h_levels) @ scores
        if self._with_mean is not None:
            weights += self._with_mean.reshape(-1, 1)
        return weights, weights**2

    def _regressors_and_products(self, scores: Floats) -> tuple[Floats, Floats]:
        """A constant and the scores, as rows, and the product of each pair of those rows."""
        regressors = np.vstack([np.ones(self._n), scores])
        firsts, seconds = self._pairs
        products = np.empty((len(firsts), self._n))
        for product, first, second in zip(products, firsts, seconds, strict=True):
            np.multiply(regressors[first], regressors[second], out=product)
        return regressors, products

    def _from_weights(self, sums: Floats, sums_of_squares: Floats) -> Floats:
        # s = (sums_of_squares - sums^2 / n) / d, in place, since these arrays are large.
        sums *= sums
        sums /= self._n
        variances = sums_of_squares
        variances -= sums
        variances /= self._divisor
        np.maximum(variances, 0, out=variances)
        return variances.reshape(-1, *self._shape)

    def _from_products(self, sums: Floats, sums_of_products: Floats) -> Floats:
        firsts, seconds = self._pairs
        n_rows, n_regressors = sums.shape
        covariances = np.zeros((n_rows, n_regressors, n_regressors))
        covariances[:, firsts, seconds] = (
            sums_of_products - sums[:, firsts] * sums[:, seconds] / self._n
        )
        covariances /= self._divisor
        return variances_from_covariances(
            covariances, self._loadings, self._h_levels, self._with_mean
        )
