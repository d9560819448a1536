"""The formulas of docs/calibration.md as they are written there, with loops and full matrices.

Names are that page's symbols. Nothing here calls the engine, and the constants are written out.
"""

from functools import cache
from types import SimpleNamespace

import numpy as np
from scipy.linalg import sqrtm
from scipy.optimize import root
from scipy.special import logsumexp, softmax

from tests.engine.shrinkage.cases import data_of, fit_of


def whitening(codes, tau):
    """The symmetric inverse square root of the working correlation matrix."""
    correlation = tau * (codes[:, None] == codes) + (1 - tau) * np.eye(len(codes))
    return np.linalg.inv(sqrtm(correlation))


class LiteralFit:
    """One fit of one response, with given root weights and working correlation."""

    def __init__(self, data, y, root_weights, tau):
        self.known_scale = data.family.name == "binomial"
        codes = data.subjects.codes
        self.membership = (np.unique(codes)[:, None] == codes).astype(float)  # (subject, row)
        self.whitening = whitening(codes, tau)
        self.weighing = self.whitening * root_weights
        self.mean_curve = data.curves.mean(axis=0)
        self.X = self.weighing @ (data.curves - self.mean_curve)
        self.y = self.weighing @ y

        self.Q, self.R = np.linalg.qr(self.weighing @ data.fixed)
        self.n, self.d = len(y), len(y) - data.fixed.shape[1]
        self.r = min(self.d, self.X.shape[1])
        U, s, Vt = np.linalg.svd(self.X - self.Q @ self.Q.T @ self.X)
        self.U, self.s, self.V = U[:, : self.r], s[: self.r], Vt[: self.r].T
        self.u = self.U.T @ self.y

        self._average_candidates()
        self.H = self.hat(self.g)
        self.e = self.y - self.H @ self.y

    def _average_candidates(self):
        rest = self.y - self.Q @ self.Q.T @ self.y - self.U @ self.u
        rows = []
        for a in (1 / 4, 3 / 8, 1 / 2, 5 / 8, 3 / 4, 1):
            for c in np.logspace(-1, 16, 35):
                rho = c * (self.s / self.s[0]) ** (2 * a)
                f = np.append(1, (rho / (1 + rho))[1:])
                if f.sum() > 0.75 * self.d:
                    continue
                P = (self.u**2 / (1 + rho))[1:].sum() + rest @ rest
                misfit = P if self.known_scale else (self.d - 1) * np.log(P)
                ell = -np.log1p(rho[1:]).sum() / 2 - misfit / 2
                sigma2 = 1 if self.known_scale else P / (self.d - 3)
                rows.append((a, c, rho[-1], f, ell, sigma2))
        a, c, self.rho_r, self.f, self.ell, self.sigma2 = map(np.array, zip(*rows, strict=True))

        log_weights = self.ell + (1.5 if self.known_scale else 0.5) * np.log(c)
        self.weights = softmax(log_weights) / 2
        self.weights[a == 1] += softmax(log_weights[a == 1]) / 2
        self.g = self.weights @ self.f
        self.noise = self.weights @ self.sigma2

    def hat(self, g):
        return self.Q @ self.Q.T + self.U @ np.diag(g) @ self.U.T

    def evidence(self):
        determinant = np.linalg.det(self.whitening) / abs(np.linalg.det(self.R))
        return logsumexp(self.ell) + np.log(determinant)

    def left_out(self):
        """The left-out residuals and t, in the response's own units."""
        same_subject = self.membership.T @ self.membership
        weighted = np.linalg.solve(np.eye(self.n) - self.H * same_subject, self.e)
        residuals = np.linalg.solve(self.weighing, weighted)
        return residuals, residuals * np.sqrt(1 - np.diag(self.H))

    def quantities(self, curves, fixed):
        """The weights w as (quantity, row), and the covariance whose diagonal is B2."""
        b = fixed @ np.linalg.inv(self.R)
        x = curves - np.outer(fixed[:, 0], self.mean_curve) - b @ self.Q.T @ self.X
        A = x @ self.V / self.s
        outside = x - x @ self.V @ self.V.T

        within = (self.weights * self.sigma2) @ (self.f * (1 - self.f))
        extra = 5 / self.r * (1 - self.r / self.d) ** 2 * self.noise * (1 - self.g) ** 2
        hidden = A @ np.diag(within + extra) @ A.T
        hidden += (
            outside @ outside.T * (self.weights @ (self.sigma2 * self.rho_r)) / self.s[-1] ** 2
        )
        for weight, f in zip(self.weights, self.f, strict=True):
            difference = A @ ((f - self.g) * self.u)
            hidden += weight * np.outer(difference, difference)
        absorbed = self.g.sum() / self.n * np.diag(np.arange(len(self.R)) > 0)
        for G in self.membership > 0:
            absorbed += np.linalg.matrix_power(self.Q[G].T @ self.Q[G], 2)
        hidden += self.noise * b @ absorbed @ b.T
        return SimpleNamespace(w=b @ self.Q.T + (A * self.g) @ self.U.T, hidden=hidden)


@cache
def literal_fits(name):
    """A fit of each response component, with the row weights that the engine chose.

    That choice, and the response components, have tests of their own.
    """
    fit = fit_of(name)
    root_weights, tau = fit.design.root_weights, fit.design.subjects.correlation
    return [LiteralFit(data_of(name), y, root_weights, tau) for y in fit.responses.components.T]


def standard_errors(name, curves, fixed):
    """As (quantity, response)."""
    rotation = fit_of(name).responses.rotation
    by_subject, hidden = 0, 0
    for fit, loadings in zip(literal_fits(name), rotation, strict=True):
        quantities = fit.quantities(curves, fixed)
        by_subject += np.multiply.outer(fit.membership @ (quantities.w * fit.e).T, loadings)
        hidden += np.outer(np.diag(quantities.hidden), loadings**2)
    noise = (by_subject**2).sum(axis=0)
    if fit.known_scale:
        noise = np.maximum(noise, (quantities.w**2).sum(axis=1, keepdims=True))
    return np.sqrt(noise + hidden)


def size(curves, training):
    mean = training.mean(axis=0)
    offset = np.linalg.norm(training - mean, axis=1).mean() / 10
    return np.log(np.linalg.norm(curves - mean, axis=1) + offset)


def scale_model(sizes, features):
    """The function m, from the zero of its objective's gradient, and the leverages o."""

    def regressors(rows):
        rows = np.clip(rows, features.min(axis=0), features.max(axis=0))
        standardised = (rows - features.mean(axis=0)) / features.std(axis=0)
        return np.column_stack([np.ones(len(rows)), standardised])

    Z = regressors(features)
    penalty = np.diag([0] + [8] * features.shape[1])
    start = np.append(np.log(sizes.mean()), np.zeros(features.shape[1]))
    solution = root(lambda theta: Z.T @ (1 - sizes / np.exp(Z @ theta)) + penalty @ theta, start)
    assert solution.success
    leverage = np.diag(Z @ np.linalg.inv(Z.T @ Z + penalty) @ Z.T)
    return lambda rows: np.exp(regressors(rows) @ solution.x), leverage


def signs(n_subjects, n_resamples, seed):
    """As (resample, subject): bytes from the lowest up, and each byte's bits from the highest."""
    generator = np.random.PCG64([seed, 0])
    rows = []
    for _ in range(n_resamples):
        bits = ""
        while len(bits) < n_subjects:
            word = int(generator.random_raw())
            bits += "".join(f"{byte:08b}" for byte in word.to_bytes(8, "little"))
        rows.append([1.0 if bit == "1" else -1.0 for bit in bits[:n_subjects]])
    return np.array(rows)
