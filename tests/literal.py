"""The paper's equations as it writes them: p x p operators, one resample at a time.

This is slow, and shares no code with the engine, which the tests compare with it.
"""

from typing import NamedTuple

import numpy as np


class Estimator:
    """Principal component regression among functions with the inner product sum(weights f g)."""

    def __init__(self, X, y, weights, bias_correction=0):
        self.X = X
        self.y = y
        self.weights = weights
        self.n = len(y)
        self.centred = X - X.mean(axis=0)

        # The paper's Delta and Gamma.
        self.cross_covariance = (y - y.mean()) @ self.centred / self.n - bias_correction
        covariance = sum(self.tensor(curve) for curve in self.centred) / self.n

        values, vectors = np.linalg.eig(covariance)
        order = np.argsort(-values.real)
        self.eigenvalues = values.real[order]
        self.eigenfunctions = [
            vector / np.sqrt(self.dot(vector, vector)) for vector in vectors.real.T[order]
        ]

    def dot(self, first, second):
        return (self.weights * first * second).sum(axis=-1)

    def tensor(self, function):
        """The operator that takes x to <function, x> function."""
        return np.outer(function, self.weights * function)

    def inverse(self, h):
        """The inverse of the covariance operator, truncated at h components."""
        return sum(self.tensor(self.eigenfunctions[j]) / self.eigenvalues[j] for j in range(h))

    def slope(self, h):
        return self.inverse(h) @ self.cross_covariance

    def projection(self, curves, h):
        return self.dot(self.slope(h), curves - self.X.mean(axis=0))

    def mean_response(self, curves, h):
        return self.y.mean() + self.projection(curves, h)

    def distance(self, curves, h):
        """The squared Mahalanobis distance from the mean curve (the paper's t)."""
        centred = curves - self.X.mean(axis=0)
        return self.dot(centred @ self.inverse(h).T, centred)

    def residuals(self, k, hc3=False):
        leverage = (1 + self.distance(self.X, k)) / self.n if hc3 else 0
        return (self.y - self.mean_response(self.X, k)) / (1 - leverage)

    def sandwich(self, curves, h, k, hc3=False):
        """The scaling that allows unequal variance (the paper's s)."""
        products = self.centred * self.residuals(k, hc3)[:, None]
        centred_products = products - products.mean(axis=0)
        # The paper's Lambda.
        covariance = sum(self.tensor(product) for product in centred_products) / self.n
        direction = (curves - self.X.mean(axis=0)) @ self.inverse(h).T
        return self.dot(direction @ covariance.T, direction)


class Outcome(NamedTuple):
    """Estimates as (new curve,), and roots as (resample, new curve)."""

    estimate: np.ndarray
    se: np.ndarray
    roots: np.ndarray
    studentized: np.ndarray


def bootstrap(
    X, y, weights, X_new, method, target, *, k, h, g, n_resamples, seed, hc3=False, null=False
):
    """Run a bootstrap, drawing its random numbers in the order in which FLRM does."""
    rng = np.random.default_rng(seed)
    n = len(y)
    fit = Estimator(X, y, weights)
    errors = fit.residuals(k, hc3)
    has_intercept = target in ("mean", "response")

    true_slope = fit.slope(g)
    if null:  # remove the part of the slope that lies in the span of the centred new curves
        centred_new = X_new - X.mean(axis=0)
        gram = (weights * centred_new) @ centred_new.T
        coordinates = np.linalg.solve(gram, fit.dot(centred_new, true_slope))
        true_slope = true_slope - coordinates @ centred_new
    signal = fit.dot(fit.centred, true_slope)
    true_means = y.mean() + signal

    centring_variance = 0
    if target == "population_projection" and method != "paired":
        centring_variance = signal.var()

    def draw_indices(count):
        return (rng.random(count) * n).astype(int)

    def resample():
        """The fit to one resample, and the errors of new responses if the target has them."""
        if method == "paired":
            rows = draw_indices(n)
            responses = true_means + fit.residuals(g)
            bias_correction = fit.residuals(g) @ fit.centred / n
            return Estimator(X[rows], responses[rows], weights, bias_correction), 0
        if method == "wild":
            return Estimator(X, true_means + rng.standard_normal(n) * errors, weights), 0
        pool = errors - errors.mean()
        refit = Estimator(X, true_means + pool[draw_indices(n)], weights)
        if target == "response":
            return refit, pool[draw_indices(len(X_new))]
        return refit, 0

    def estimate(model):
        if has_intercept:
            return model.mean_response(X_new, h)
        return model.projection(X_new, h)

    def truth(refit):
        centring_curves = refit.X if target == "projection" else X
        projection = fit.dot(true_slope, X_new - centring_curves.mean(axis=0))
        return projection + y.mean() if has_intercept else projection

    def standard_error(model):
        if method == "residual":
            factor = model.distance(X_new, h)
            if has_intercept:
                factor += 1
            if target == "response":
                factor += n
            scaling = model.residuals(k, hc3).var() * factor
        else:
            scaling = model.sandwich(X_new, h, k, hc3)
        return np.sqrt((scaling + centring_variance) / n)

    roots = []
    standard_errors = []
    for _ in range(n_resamples):
        refit, new_errors = resample()
        roots.append(estimate(refit) - (truth(refit) + new_errors))
        standard_errors.append(standard_error(refit))

    centring_errors = np.sqrt(centring_variance / n) * rng.standard_normal((n_resamples, 1))
    roots = np.array(roots) - centring_errors
    return Outcome(estimate(fit), standard_error(fit), roots, roots / np.array(standard_errors))
