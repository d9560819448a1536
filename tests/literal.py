"""The paper's equations as it writes them: p x p operators, one resample at a time."""

import numpy as np


class Estimator:
    """FPCR in the space of functions with inner product sum(w f g)."""

    def __init__(self, X, y, w, correction=0):
        self.X, self.y, self.w, self.n = X, y, w, len(y)
        self.centred = X - X.mean(axis=0)
        self.delta = (y - y.mean()) @ self.centred / self.n - correction
        gamma = sum(self.tensor(c) for c in self.centred) / self.n
        values, vectors = np.linalg.eig(gamma)
        order = np.argsort(-values.real)
        self.values = values.real[order]
        self.functions = [f / np.sqrt(self.dot(f, f)) for f in vectors.real.T[order]]

    def dot(self, f, g):
        return (self.w * f * g).sum(axis=-1)

    def tensor(self, f):
        return np.outer(f, self.w * f)

    def inverse(self, h):
        return sum(self.tensor(self.functions[j]) / self.values[j] for j in range(h))

    def beta(self, h):
        return self.inverse(h) @ self.delta

    def projection(self, x, h):
        return self.dot(self.beta(h), x - self.X.mean(axis=0))

    def mean(self, x, h):
        return self.y.mean() + self.projection(x, h)

    def t(self, x, h):
        centred = x - self.X.mean(axis=0)
        return self.dot(centred @ self.inverse(h).T, centred)

    def residuals(self, k, hc3=False):
        leverage = (1 + self.t(self.X, k)) / self.n if hc3 else 0
        return (self.y - self.mean(self.X, k)) / (1 - leverage)

    def s(self, x, h, k, hc3=False):
        products = self.centred * self.residuals(k, hc3)[:, None]
        big_lambda = sum(self.tensor(v) for v in products - products.mean(axis=0)) / self.n
        direction = (x - self.X.mean(axis=0)) @ self.inverse(h).T
        return self.dot(direction @ big_lambda.T, direction)


def bootstrap(X, y, w, x0, method, target, k, h, g, resamples, seed, hc3=False, null=False):
    """The estimate, its standard error, and each resample's root and studentised root."""
    rng, n, fit = np.random.default_rng(seed), len(y), Estimator(X, y, w)
    beta = fit.beta(g)
    if null:
        new = x0 - X.mean(axis=0)
        beta = beta - np.linalg.solve((w * new) @ new.T, fit.dot(new, beta)) @ new
    signal, errors = fit.dot(fit.centred, beta), fit.residuals(k, hc3)
    with_intercept = target in ("mean", "response")
    spread = signal.var() if target == "population_projection" and method != "paired" else 0

    def estimate(model):
        return model.mean(x0, h) if with_intercept else model.projection(x0, h)

    def scaling(model):
        if method != "residual":
            return model.s(x0, h, k, hc3) + spread
        factor = model.t(x0, h) + with_intercept + n * (target == "response")
        return model.residuals(k, hc3).var() * factor + spread

    roots, scalings = [], []
    for _ in range(resamples):
        new_error = 0
        if method == "paired":
            rows = (rng.random(n) * n).astype(int)
            responses = y.mean() + signal + fit.residuals(g)
            star = Estimator(X[rows], responses[rows], w, fit.residuals(g) @ fit.centred / n)
        elif method == "wild":
            star = Estimator(X, y.mean() + signal + rng.standard_normal(n) * errors, w)
        else:
            pool = errors - errors.mean()
            star = Estimator(X, y.mean() + signal + pool[(rng.random(n) * n).astype(int)], w)
            if target == "response":
                new_error = pool[(rng.random(len(x0)) * n).astype(int)]
        centre = star.X if target == "projection" else X
        truth = fit.dot(beta, x0 - centre.mean(axis=0)) + with_intercept * y.mean() + new_error
        roots.append(estimate(star) - truth)
        scalings.append(scaling(star))
    roots = np.array(roots) - np.sqrt(spread / n) * rng.standard_normal((resamples, 1))
    return estimate(fit), np.sqrt(scaling(fit) / n), roots, roots / np.sqrt(np.array(scalings) / n)
