"""A study design made from a real data set: its curves, with responses of a known truth."""

from typing import Any

import numpy as np
import pandas as pd

from btsinflrm._options import FamilyName, Policy, Truth
from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.inputs import frames, scalars
from btsinflrm.inputs.doubts import first_copies
from btsinflrm.inputs.groups import checked_groups
from btsinflrm.inputs.sample import Sample
from btsinflrm.study.design import Simulated, unit_errors
from btsinflrm.study.truths import TRUTHS, Truths

_FEWEST, _MOST_BY_DEFAULT = 15, 200
_QUIETEST = 0.3  # the error sd at the mean curve, in units of its rise to an average curve
_WITHIN_SUBJECT = 0.6  # the correlation of a subject's errors
_RESPONSE_COMPONENTS = 4
_LINK = {"binomial": (0.0, 1.5), "poisson": (2.0, 0.7)}  # the mean and sd of eta
_DISPERSION = 0.2  # the variance of a count's gamma factor
_COEFFICIENTS = np.array([0.5, 1.0])  # in error sds, or for classes and counts in sds of eta / 2


class RealCurves:
    """Call it with a seed or generator to get a `Simulated` data set.

    Each data set draws curves from X without replacement. Their true means come from a fit to the
    real y, and errors are larger for curves far from the mean curve.

    Parameters
    ----------
    X, y, grid, missing : as for `CurveRegressor`. A curve that is listed twice is used once.
    truth : how the true slope is fitted: "ridge", "pls", "smooth" (a few cosines), "pcr" (many
        unshrunk components), "peaks" (six narrow ones) or "zero".
    n : curves, or subjects, in a data set; by default all that `n_new` leaves, up to 200.
    tau2 : the errors' log-variance, which sets their skewness.
    signal : multiplies the true slope.
    family : "binomial" or "poisson" draws classes or overdispersed counts from the true means.
    covariates : add a number that is correlated with the curves, and a category of the subject.
    groups : each row's subject. Subjects are drawn whole, and their errors are correlated.
    scans : noisy copies of each curve. A new curve is the average of as many.
    scan_noise : white noise in a scan, by how far it moves the true mean, in error sds.

    Examples
    --------
    >>> from btsinflrm.datasets import load_tecator
    >>> meat = load_tecator()
    >>> RealCurves(meat.spectra, meat.fat, truth="smooth", n=50)(rng=0).X.shape
    (50, 100)
    """

    def __init__(
        self,
        X: Any,
        y: Any,
        grid: Any = None,
        truth: Truth = "ridge",
        *,
        n: int | None = None,
        n_new: int = 5,
        tau2: float = 0.1,
        signal: float = 1.0,
        family: FamilyName = "gaussian",
        covariates: bool = False,
        groups: Any = None,
        scans: int = 1,
        scan_noise: float = 0.1,
        missing: Policy = "raise",
        name: str | None = None,
    ) -> None:
        scalars.choice(truth, "truth", TRUTHS)
        self._family = FAMILIES[scalars.choice(family, "family", FAMILIES)]
        self._n_new = scalars.whole_number(n_new, "n_new")
        self._scans = scalars.whole_number(scans, "scans")
        self._scan_share = scalars.positive_number(scan_noise, "scan_noise")
        self._covariates = scalars.flag(covariates, "covariates")
        self._tau2 = scalars.real_number(tau2, "tau2")
        if tau2 < 0:
            raise ValueError(f"tau2 must not be negative, but is {tau2}.")
        sample, kept = Sample.checked(X, y, grid, missing, several=self._family.is_linear)
        distinct = first_copies(sample.weighted) == np.arange(len(sample.y))
        self._curves = sample.weighted[distinct] / sample.root_weights
        self._grid, self._widths = sample.grid, sample.root_weights**2
        self._subjects = np.arange(len(self._curves))
        if groups is not None:
            labels = checked_groups(groups, frames.row_labels(X, len(kept)))
            self._subjects = pd.factorize(labels[kept][distinct])[0]
        self._grouped = groups is not None
        self.n = self._checked_size(n)
        self.name = name or f"{truth} truth, n={self.n}"
        self._fit_truth(sample.y[distinct], truth, scalars.real_number(signal, "signal"))

    def __call__(self, rng: Any = None) -> Simulated:
        rng = np.random.default_rng(rng)
        order = rng.permutation(self._subjects.max() + 1)
        fitted = np.flatnonzero(np.isin(self._subjects, order[: self.n]))
        new = [
            rng.choice(np.flatnonzero(self._subjects == s)) for s in order[self.n :][: self._n_new]
        ]
        rows, n = np.append(fitted, new), len(fitted)
        subjects, eta = self._subjects[rows], self._eta[rows]
        truth: dict[str, Floats] = {}
        table = None
        if self._covariates:
            number = 0.7 * self._leading[rows] + 0.7 * rng.standard_normal(len(rows))
            table = np.column_stack([number, np.argsort(order)[subjects] % 2])
            truth["coefficients"] = np.outer(_COEFFICIENTS, self._unit)
            eta = eta + table @ truth["coefficients"]
        y, curves = self._responses(rng, eta, rows), self._curves[rows]
        truth |= {"mean": self._family.mean(eta[n:]), "response": y[n:]}
        truth |= {"contrast": self._eta[new[1:]] - self._eta[new[0]]}
        truth |= {"slope": self._slope / self._widths[:, None]}
        each = np.arange(n).repeat(self._scans)
        X, X_new = curves[each], curves[n:]
        if self._scans > 1:
            X = X + self._scan_noise * rng.standard_normal(X.shape)
            X_new = X_new + self._scan_noise * rng.standard_normal(X_new.shape) / self._scans**0.5
        single = y.shape[1] == 1
        return Simulated(
            X,
            y[each, 0] if single else y[each],
            X_new,
            {name: values[:, 0] if single else values for name, values in truth.items()},
            self._grid,
            error_sd=self._sizes[new] * self._unit[0] if self._family.is_linear else None,
            covariates=None if table is None else table[each],
            new_covariates=None if table is None else table[n:],
            groups=subjects[each] if self._grouped or self._scans > 1 else None,
            family=self._family.name,
        )

    def _checked_size(self, n: int | None) -> int:
        spare = int(self._subjects.max()) + 1 - self._n_new
        n = min(spare, _MOST_BY_DEFAULT) if n is None else scalars.whole_number(n, "n")
        if not _FEWEST <= n <= spare:
            raise ValueError(
                f"n must be at least {_FEWEST}, and at most the {spare} distinct curves or "
                f"subjects that {self._n_new} new ones leave; it is {n}."
            )
        return n

    def _fit_truth(self, y: Floats, truth: Truth, signal: float) -> None:
        y = y.reshape(len(y), -1)
        if not np.ptp(y, axis=0).all():
            raise ValueError("y is constant, so no truth can be fitted to it. Check y.")
        centred, spread = self._curves - self._curves.mean(axis=0), y.std(axis=0)
        standard = (y - y.mean(axis=0)) / spread
        axes = np.linalg.svd(standard, full_matrices=False)[2][:_RESPONSE_COMPONENTS]
        fits = [Truths(self._curves, standard @ axis)(truth) for axis in axes]
        slope = np.column_stack([weights for weights, _ in fits]) @ axes * spread
        if y.shape[1] == 1:
            self._mixing = fits[0][1] * spread[None]
        else:  # errors have the covariance of the real residuals
            residuals = y - y.mean(axis=0) - centred @ slope
            self._mixing = np.linalg.qr(residuals, mode="r") / np.sqrt(len(y))
        centre, self._unit = y.mean(axis=0), np.linalg.norm(self._mixing, axis=0)
        if not self._family.is_linear:
            centre, size = _LINK[self._family.name]
            slope = slope * size / ((centred @ slope).std() or 1)
            self._unit = np.array([size / 2])
        self._slope = signal * slope
        self._eta = centre + centred @ self._slope
        sizes = np.linalg.norm(centred, axis=1)
        sizes += _QUIETEST * sizes.mean()
        self._sizes = sizes / np.sqrt(np.mean(sizes**2))
        leading = np.linalg.svd(centred, full_matrices=False)[0][:, 0]
        self._leading = leading * np.sign(leading[0] or 1) / leading.std()
        self._scan_noise = (
            self._scan_share * self._unit[0] / (np.linalg.norm(slope[:, 0]) or np.inf)
        )

    def _responses(self, rng: np.random.Generator, eta: Floats, rows: Ints) -> Floats:
        from scipy.stats import gamma, norm

        def shared(draw: Any) -> Floats:
            own = draw((len(rows), len(self._mixing)))
            if not self._grouped:
                return own
            common = draw((self._subjects.max() + 1, len(self._mixing)))[self._subjects[rows]]
            return np.sqrt(_WITHIN_SUBJECT) * common + np.sqrt(1 - _WITHIN_SUBJECT) * own

        if self._family.is_linear:
            errors = shared(lambda shape: unit_errors(rng, shape, self._tau2))
            return eta + self._sizes[rows, None] * errors @ self._mixing
        uniforms, mean = norm.cdf(shared(rng.standard_normal)), self._family.mean(eta)
        if self._family.known_scale:
            return (uniforms < mean).astype(float)
        return rng.poisson(mean * gamma.ppf(uniforms, 1 / _DISPERSION) * _DISPERSION).astype(float)
