"""The functional linear regression model."""

from __future__ import annotations

import copy
import math
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from btsinflrm._options import Method, Multiplier, PaperTarget, Policy
from btsinflrm._types import Floats
from btsinflrm.engine.basis import decompose
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.truncation.conventions import CORRECTED
from btsinflrm.engine.truncation.cross_validation import prediction_errors
from btsinflrm.engine.truncation.fit import Fit
from btsinflrm.engine.truncation.problem import Problem
from btsinflrm.engine.truncation.worlds import fitted_world
from btsinflrm.inputs import doubts, regression, resources, scalars
from btsinflrm.inputs.sample import Sample
from btsinflrm.inputs.wording import ShownAsText, Text, describe_sample
from btsinflrm.paper import levels, options
from btsinflrm.paper.result import Bootstrap, Run
from btsinflrm.streams.base import NumpyStream

Level = int | Literal["cv"]

_LEAVE_ONE_OUT_UP_TO = 250
_FOLDS = 10
_MAX_K = 30
_CURE_FOR_REPEATS = (
    "Average each sample's scans first, or use CurveRegressor with groups= (btsinflrm predict)."
)


class FLRM(ShownAsText):
    """The model ``y = alpha + <beta, x> + error``, fitted by principal-component regression.

    Parameters
    ----------
    X : n x p curves, one in each row. A data frame's row labels reach the results, and its column
        names are used to match new curves.
    y : the n responses.
    grid : the p points of the curves (numbers or dates), ascending or descending, even or not. By
        default, what X's column labels give (900, "X900", "900 nm"),
        else 0, 1, 2, ...
    missing : "raise", "drop" (the curves concerned) or "interpolate" (linearly, holding the
        nearest value at the ends). It applies to new curves too.

    Examples
    --------
    >>> from btsinflrm.datasets import load_tecator
    >>> data = load_tecator()
    >>> model = FLRM(data.spectra[2:], data.fat[2:], data.wavelengths)
    >>> table = model.bootstrap(data.spectra[:2], rng=0).intervals()
    >>> table.shape[0], bool((table.lower < table.upper).all())
    (2, True)
    """

    def __init__(
        self,
        X: ArrayLike,
        y: ArrayLike,
        grid: ArrayLike | None = None,
        *,
        missing: Policy = "raise",
    ) -> None:
        self._sample, _ = Sample.checked(X, y, grid, missing)
        doubts.warn_if_response_is_a_column(self._sample)
        doubts.warn_if_repeated(self._sample, _CURE_FOR_REPEATS)
        with single_threaded_blas():
            self._basis = decompose(self._sample.weighted)
        regression.require_variation(self._basis)
        self._cv_errors: Floats | None = None

    @property
    def n(self) -> int:
        """The number of curves used."""
        return len(self._sample.y)

    @property
    def rank(self) -> int:
        """The numerical rank of the centred curves: the highest possible level."""
        return self._basis.size

    @property
    def grid(self) -> Floats:
        return self._sample.grid.copy()

    @property
    def weights(self) -> Floats:
        """The width of each grid point's cell."""
        return self._sample.root_weights**2

    @property
    def curves(self) -> pd.DataFrame:
        """The curves used, after any dropping or interpolation."""
        sample = self._sample
        return pd.DataFrame(sample.weighted / sample.root_weights, sample.rows, sample.columns)

    @property
    def dropped(self) -> pd.Index:
        """The labels of the curves left out under ``missing="drop"``."""
        return self._sample.dropped

    @property
    def n_interpolated(self) -> int:
        return self._sample.n_interpolated

    @property
    def eigenvalues(self) -> pd.Series[float]:
        """Of the sample covariance operator, by component."""
        return _by_level(self._basis.singular_values**2 / self.n, "component", "eigenvalue")

    @property
    def variance_explained(self) -> pd.Series[float]:
        """Each component's share of the curves' variance."""
        return (self.eigenvalues / self.eigenvalues.sum()).rename("variance_explained")

    @property
    def cv_errors(self) -> pd.Series[float]:
        """The errors behind ``k="cv"``: `cross_validate` with its defaults, computed once."""
        return _by_level(self._default_cv_errors(), "k", "cv_error")

    @property
    def k_cv(self) -> int:
        """The level with the least cross-validated error."""
        return self._level("cv")

    def cross_validate(
        self, max_k: int | None = None, folds: int | None = None, *, n_jobs: int | None = -1
    ) -> pd.Series[float]:
        """Mean squared prediction error by k, with the components refitted in each fold.

        By default k runs up to 30 and at most n / 4, since residuals at k understate the errors'
        variance by about k / n. Folds are single curves up to n = 250, and 10 beyond. Curve i is
        in fold i mod `folds`, so nothing is random.
        """
        default_top = min(_MAX_K, max(self.n // 4, 1))
        top = default_top if max_k is None else scalars.whole_number(max_k, "max_k")
        if folds is None:
            folds = self.n if self.n <= _LEAVE_ONE_OUT_UP_TO else _FOLDS
        folds = scalars.whole_number(folds, "folds", minimum=2)
        if folds > self.n:
            raise ValueError(f"folds must be at most the number of curves, {self.n}, not {folds}.")
        with single_threaded_blas():
            scores, workers = (
                self._basis.scores(self._sample.weighted),
                resources.worker_count(n_jobs),
            )
            errors = prediction_errors(scores, self._sample.y, min(top, self.rank), folds, workers)
        if not len(errors):
            raise ValueError("X is constant once a fold is held out; give k as a number.")
        return _by_level(errors, "k", "cv_error")

    def slope(self, k: Level = "cv") -> pd.Series[float]:
        """beta on the grid, from k components: ``<beta, x> = sum(weights * beta * x)``."""
        fit = self._fit(k)
        values = fit.slope(fit.top) / self._sample.root_weights
        return pd.Series(values, pd.Index(self.grid, name="t"), name="slope")

    def intercept(self, k: Level = "cv") -> float:
        fit = self._fit(k)
        return fit.intercept(fit.top)

    def predict(self, X_new: ArrayLike | None = None, k: Level = "cv") -> pd.Series[float]:
        """The estimated mean response of new curves; by default, the fitted values."""
        curves, rows = self._sample.new_curves(X_new)
        fit = self._fit(k)
        values = fit.y_mean + self._basis.scores(curves, fit.top) @ fit.coefficients
        return pd.Series(values, rows, name="prediction")

    def residuals(self, k: Level = "cv") -> pd.Series[float]:
        fit = self._fit(k)
        return pd.Series(fit.residuals(fit.top), self._sample.rows, name="residual")

    def bootstrap(
        self,
        X_new: ArrayLike | None = None,
        method: Method = "wild",
        target: PaperTarget = "mean",
        k: Level = "cv",
        h: ArrayLike | Literal["stable"] = "stable",
        g: int | None = None,
        *,
        n_resamples: int = 1000,
        multiplier: Multiplier = "normal",
        hc3: bool = False,
        h_candidates: ArrayLike | None = None,
        r: int = 1,
        rho_relative: float = 0.1,
        rho_width: float | None = None,
        rho_center: float | None = None,
        rng: Any = None,
        batch_size: int | None = None,
        n_jobs: int | None = -1,
        progress: bool = False,
    ) -> Bootstrap:
        """Resample once; the result gives intervals of any level or kind.

        Parameters
        ----------
        X_new : new curves, or one as a vector; by default the observed curves.
        method : "wild", "residual" (errors of equal variance only) or "paired".
        target : "mean" (alpha + <beta, x>), "projection" (<beta, x - mean(X)>),
            "population_projection" (<beta, x - E X>) or "response" (a new y; "residual" only).
        k : the level for residuals, or "cv".
        h : the level for estimates: one, one for each new curve, or "stable".
        g : the level of the bootstrap's true slope; by default k.
        multiplier : "normal", "two_point", "mammen" or "rademacher" ("wild" only).
        hc3 : divide residuals by 1 - leverage, which widens intervals in small samples.
        h_candidates : the consecutive levels that "stable" chooses among, by default g to g + 20,
            capped at what the data support. With a fixed h, further levels for `intervals_by_h`.
        r, rho_relative, rho_width, rho_center : "stable" takes the first h from which the 95%
            interval's width and centre each change by at most a threshold, r + 1 times running.
            The thresholds are `rho_relative` times the width at h, unless given in y's units.
        rng : a seed or `numpy.random.Generator`, as in SciPy.
        batch_size, n_jobs, progress : resamples in a batch, threads (-1 for every core), and a
            progress bar. They change no result beyond rounding.
        """
        scheme = options.checked_scheme(method, target, multiplier, hc3)
        rule = options.checked_rule(r, rho_relative, rho_width, rho_center)
        n_resamples = scalars.whole_number(n_resamples, "n_resamples", minimum=2)
        generator = options.checked_generator(rng)
        execution = resources.checked_execution(batch_size, n_jobs)
        curves, rows = self._sample.new_curves(X_new)
        fixed = levels.checked_h(h, rows, self._basis)
        k_level = self._level(k, paired=method == "paired", n_jobs=n_jobs)
        g = k_level if g is None else levels.checked_level(g, "g", self._basis)
        computed = levels.computed_levels(fixed, h_candidates, g, self._basis)
        resources.require_memory(n_resamples, (2 * len(computed) + 4) * len(rows), "n_resamples")

        with single_threaded_blas():
            fit = self._fit(int(max(k_level, g, computed[-1])))
            problem = Problem(fit, curves, np.array([k_level]), computed, n_resamples, hc3)
            regression.require_residuals(fit, k_level, "k", "y")
            options.require_leverage_below_one(problem)
            if scheme.target.vanishes_at_mean:
                regression.require_off_mean(problem, "X_new", 'Leave it out, or use target="mean".')
            run = Run(problem, scheme, g, copy.deepcopy(generator), execution)
            required = max(k_level, int(computed[0] if fixed is None else fixed.max()))
            with resources.reporting(execution, n_resamples, progress) as reported:
                world, stream = fitted_world(problem, g), NumpyStream(generator)
                path = scheme.run(problem, world, stream, reported, required)

        computed = computed[: len(path.estimates)]
        if fixed is None:
            positions, stable = levels.stable_positions(path, computed, rule, rows)
        else:
            positions, stable = np.searchsorted(computed, fixed), None
        levels.warn_if_below_g(computed[positions], g)
        return Bootstrap(
            self._sample,
            run,
            path,
            rows,
            positions,
            multiplier=multiplier,
            k_by_cv=isinstance(k, str),
            rule=rule if fixed is None else None,
            stable=stable,
        )

    def summary(self) -> Text:
        k = self.k_cv
        return Text(
            f"{self!r}\nCross-validation chooses k = {k} of 1 to {len(self.cv_errors)} (root mean "
            f"squared error {math.sqrt(self.cv_errors[k]):.4g}); those components hold "
            f"{self.variance_explained.iloc[:k].sum():.2%} of the curves' variance."
        )

    def __repr__(self) -> str:
        return f"FLRM of rank {self.rank}: {describe_sample(self._sample)}"

    def _level(self, k: Level, paired: bool = False, n_jobs: int | None = -1) -> int:
        if not levels.is_keyword(k, "k", "cv"):
            return levels.checked_level(k, "k", self._basis)
        # The fewest distinct curves to expect in any paired resample, less one.
        usable = max(int(0.632 * self.n - 1.5 * math.sqrt(self.n)) - 1, 1) if paired else None
        return int(self._default_cv_errors(n_jobs)[:usable].argmin()) + 1

    def _default_cv_errors(self, n_jobs: int | None = -1) -> Floats:
        if self._cv_errors is None:
            self._cv_errors = self.cross_validate(n_jobs=n_jobs).to_numpy()
        return self._cv_errors

    def _fit(self, k: Level) -> Fit:
        return Fit(self._sample.weighted, self._sample.y, self._basis, self._level(k), CORRECTED)


def _by_level(values: Floats, axis: str, name: str) -> pd.Series[float]:
    return pd.Series(values, pd.RangeIndex(1, len(values) + 1, name=axis), name=name, copy=True)
