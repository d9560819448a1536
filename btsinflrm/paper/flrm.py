"""The functional linear regression model, as the paper fits and bootstraps it."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from typing import Literal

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
from btsinflrm.engine.truncation.schemes import Scheme
from btsinflrm.errors import RepeatedCurvesWarning, warn
from btsinflrm.inputs import doubts, regression, resources, scalars
from btsinflrm.inputs.aliases import CurvesLike, ResponseLike, SeedLike
from btsinflrm.inputs.sample import Sample
from btsinflrm.inputs.scan_search import search_for_scans
from btsinflrm.inputs.wording import ShownAsText, Text, describe_sample
from btsinflrm.paper import levels, options
from btsinflrm.paper.result import Bootstrap
from btsinflrm.paper.run import Run

#: A truncation level, or "cv" for the one that cross-validation chooses.
Level = int | Literal["cv"]

# The defaults of cross-validation.
_LEAVE_ONE_OUT_UP_TO = 250
_DEFAULT_FOLDS = 10
_DEFAULT_MAX_K = 30
_CURVES_PER_COMPONENT = 4

# The numbers held for each resample and new curve: a root and a variance at each h, and a few
# working copies of one level.
_ARRAYS_PER_H = 2
_WORKING_ARRAYS = 4

_CURE_FOR_REPEATS = (
    "Average each sample's scans first, or use CurveRegressor with groups= (btsinflrm predict)."
)


class FLRM(ShownAsText):
    """Functional linear regression on principal components, with the paper's bootstraps.

    The model is ``y = alpha + <beta, x> + error``, where x is a curve, y is a number, and
    ``<beta, x>`` is the integral of the slope function beta times x. The slope is estimated from
    the first few principal components of the curves. Their number is called the truncation level.
    Constructing the model finds the components, and each method takes the level to use.

    Parameters
    ----------
    X : array-like or DataFrame of shape (n_curves, n_points)
        The curves of the training set, one in each row. A data frame's row labels appear in the
        results, and its column names are used to match the points of new curves.
    y : array-like or Series of shape (n_curves,)
        The response of each curve. Two labelled inputs are matched by label, or refused; an input
        without labels goes by position.
    grid : array-like of shape (n_points,), default=None
        The points at which the curves are observed, as numbers or dates. They may ascend or
        descend, and need not be evenly spaced. By default they are read from the column labels of
        X (such as 900, "X900" or "900 nm"), or else taken to be 0, 1, 2, and so on.
    missing : {"raise", "drop", "interpolate"}, default="raise"
        What to do with missing values, here and in new curves. "drop" leaves out the curves that
        have any, or that lack a response. "interpolate" fills gaps in a curve linearly, and holds
        the nearest value at its ends.

    Raises
    ------
    ValueError
        If the inputs do not match, if there are missing values that `missing` does not allow, or if
        all the curves are equal.

    Warns
    -----
    RepeatedCurvesWarning
        If rows repeat or seem to be scans of one sample, since the method takes them to be
        independent.
    MissingDataWarning
        If curves are dropped or values interpolated.

    See Also
    --------
    CurveRegressor : The model for a new analysis, whose intervals cover better on real curves.
    WBinFLRM : The wild bootstrap with the R package's arguments and numbers.

    References
    ----------
    Hyemin Yeon, Xiongtao Dai and Daniel J. Nordman, "Wild bootstrap for mean response inference in
    functional linear regression models".

    Examples
    --------
    Fit the fat content of meat to its spectrum, keeping three spectra aside as new curves. (A few
    rows of these data repeat, which brings a warning.)

    >>> from btsinflrm import FLRM, datasets
    >>> meat = datasets.load_tecator()
    >>> model = FLRM(meat.spectra[3:], meat.fat[3:], meat.wavelengths)
    >>> model.predict(meat.spectra[:3], k=10).round(1).tolist()
    [18.5, 36.1, 11.5]

    Find 95% confidence intervals for their mean responses.

    >>> boot = model.bootstrap(meat.spectra[:3], k=8, h=10, rng=0)
    >>> boot.intervals()[["estimate", "lower", "upper"]].round(1)
       estimate  lower  upper
    0      18.5   17.3   19.8
    1      36.1   34.5   37.7
    2      11.5   10.4   12.7
    """

    def __init__(
        self,
        X: CurvesLike,
        y: ResponseLike,
        grid: ArrayLike | None = None,
        *,
        missing: Policy = "raise",
    ) -> None:
        self._sample, _ = Sample.checked(X, y, grid, missing)
        sample = self._sample
        doubts.warn_if_response_is_a_column(sample.weighted, sample.y, sample.columns)
        doubts.warn_if_repeated(sample.weighted, sample.y, sample.rows, _CURE_FOR_REPEATS)
        if sample.rows.is_unique:  # repeated ids have had their warning
            doubt = search_for_scans(sample.weighted, sample.y[:, None]).doubt
            if doubt:
                warn(f"{doubt} {_CURE_FOR_REPEATS}", RepeatedCurvesWarning)

        with single_threaded_blas():
            self._basis = decompose(self._sample.weighted)
        regression.require_variation(self._basis)
        self._cached_cv_errors: Floats | None = None

    @property
    def n(self) -> int:
        """The number of curves in the training set."""
        return len(self._sample.y)

    @property
    def rank(self) -> int:
        """The numerical rank of the centred curves, which is the highest truncation level."""
        return self._basis.size

    @property
    def grid(self) -> Floats:
        """The points at which the curves are observed, with dates as days from the earliest."""
        return self._sample.grid.copy()

    @property
    def weights(self) -> Floats:
        """The weight of each grid point in an integral, which is the width of its cell."""
        return self._sample.root_weights**2

    @property
    def curves(self) -> pd.DataFrame:
        """The curves of the training set, after any dropping or interpolation."""
        sample = self._sample
        values = sample.weighted / sample.root_weights
        return pd.DataFrame(values, index=sample.rows, columns=sample.columns)

    @property
    def dropped(self) -> pd.Index:
        """The labels of the curves that ``missing="drop"`` left out."""
        return self._sample.dropped

    @property
    def n_interpolated(self) -> int:
        """The number of values that ``missing="interpolate"`` filled in."""
        return self._sample.n_interpolated

    @property
    def eigenvalues(self) -> pd.Series[float]:
        """The eigenvalues of the sample covariance operator, by component."""
        eigenvalues = self._basis.singular_values**2 / self.n
        return _numbered_from_one(eigenvalues, index_name="component", name="eigenvalue")

    @property
    def variance_explained(self) -> pd.Series[float]:
        """Each component's share of the variance of the curves."""
        eigenvalues = self.eigenvalues
        return (eigenvalues / eigenvalues.sum()).rename("variance_explained")

    @property
    def cv_errors(self) -> pd.Series[float]:
        """The errors behind ``k="cv"``, from `cross_validate` with its defaults."""
        return _numbered_from_one(self._default_cv_errors(), index_name="k", name="cv_error")

    @property
    def k_cv(self) -> int:
        """The truncation level with the least cross-validated error."""
        return self._resolve_k("cv")

    def cross_validate(
        self, max_k: int | None = None, folds: int | None = None, *, n_jobs: int | None = -1
    ) -> pd.Series[float]:
        """Estimate the mean squared prediction error at each truncation level k.

        The principal components are refitted in every fold. Curve i is held out in fold i modulo
        `folds`, so nothing is random.

        Parameters
        ----------
        max_k : int, default=None
            The highest level to try. By default it is 30, or n / 4 if that is less, since residuals
            at level k understate the variance of the errors by a share of about k / n.
        folds : int, default=None
            The number of folds, from 2 to n. By default each curve is left out in turn if there are
            up to 250, and otherwise there are 10 folds.
        n_jobs : int or None, default=-1
            The number of threads. -1 uses every core, and None one.

        Returns
        -------
        pandas.Series
            The mean squared error, indexed by k. It ends before `max_k` if the training set of some
            fold has a lower rank.

        Examples
        --------
        >>> from btsinflrm import FLRM, datasets
        >>> meat = datasets.load_tecator()
        >>> model = FLRM(meat.spectra, meat.fat, meat.wavelengths)
        >>> model.cross_validate(max_k=5, folds=10).round(1).tolist()
        [131.4, 129.4, 68.5, 18.1, 11.7]
        """
        max_k = self._checked_max_k(max_k)
        folds = self._checked_folds(folds)
        workers = resources.worker_count(n_jobs)

        with single_threaded_blas():
            scores = self._basis.scores(self._sample.weighted)
            errors = prediction_errors(scores, self._sample.y, max_k, folds, workers)
        if len(errors) == 0:
            raise ValueError("X is constant once a fold is held out; give k as a number.")
        return _numbered_from_one(errors, index_name="k", name="cv_error")

    def slope(self, k: Level = "cv") -> pd.Series[float]:
        """Estimate the slope function beta.

        Parameters
        ----------
        k : int or "cv", default="cv"
            The number of principal components, or "cv" to choose it by cross-validation.

        Returns
        -------
        pandas.Series
            The slope, indexed by the grid. For a curve x, ``<beta, x>`` is
            ``sum(weights * slope * x)``.
        """
        fit = self._fit(k)
        # The fit is to curves times the square roots of the weights, and so is its slope.
        values = fit.slope(fit.top) / self._sample.root_weights
        return pd.Series(values, index=pd.Index(self.grid, name="t"), name="slope")

    def intercept(self, k: Level = "cv") -> float:
        """Estimate the intercept alpha.

        Parameters
        ----------
        k : int or "cv", default="cv"
            The number of principal components, or "cv" to choose it by cross-validation.

        Returns
        -------
        float
            The intercept that goes with ``slope(k)``.
        """
        fit = self._fit(k)
        return fit.intercept(fit.top)

    def predict(self, X_new: CurvesLike | None = None, k: Level = "cv") -> pd.Series[float]:
        """Estimate the mean response of new curves.

        Parameters
        ----------
        X_new : array-like or DataFrame of shape (n_new, n_points), default=None
            The new curves, on the same grid as X. One curve may be a vector. By default they are
            the curves of the training set, which gives the fitted values.
        k : int or "cv", default="cv"
            The number of principal components, or "cv" to choose it by cross-validation.

        Returns
        -------
        pandas.Series
            The estimates, with the row labels of the curves.
        """
        new_curves, new_labels = self._sample.new_curves(X_new)
        fit = self._fit(k)
        new_scores = self._basis.scores(new_curves, fit.top)
        estimates = fit.y_mean + new_scores @ fit.coefficients
        return pd.Series(estimates, index=new_labels, name="prediction")

    def residuals(self, k: Level = "cv") -> pd.Series[float]:
        """Give the responses of the training set less their fitted values.

        Parameters
        ----------
        k : int or "cv", default="cv"
            The number of principal components, or "cv" to choose it by cross-validation.

        Returns
        -------
        pandas.Series
            The residuals, with the row labels of the curves.
        """
        fit = self._fit(k)
        return pd.Series(fit.residuals(fit.top), index=self._sample.rows, name="residual")

    def bootstrap(
        self,
        X_new: CurvesLike | None = None,
        method: Method = "wild",
        target: PaperTarget = "mean",
        k: Level = "cv",
        h: ArrayLike | Mapping[str, int] | Mapping[int, int] | Literal["stable"] = "stable",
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
        rng: SeedLike | None = None,
        batch_size: int | None = None,
        n_jobs: int | None = -1,
        progress: bool = False,
    ) -> Bootstrap:
        """Draw bootstrap resamples, from which to get intervals and tests for new curves.

        The bootstrap has three truncation levels: h components give the estimate, k give the
        residuals, and g give the slope that the resamples take as true.

        Parameters
        ----------
        X_new : array-like or DataFrame of shape (n_new, n_points), default=None
            The new curves, on the same grid as X. One curve may be a vector. By default they are
            the curves of the training set.
        method : {"wild", "residual", "paired"}, default="wild"
            The wild bootstrap multiplies each residual by a random number. The residual bootstrap
            draws residuals with replacement, and so needs errors of equal variance. The paired
            bootstrap draws curves together with their responses.
        target : {"mean", "projection", "population_projection", "response"}, default="mean"
            What the intervals are for:

            - "mean" is the mean response, ``alpha + <beta, x>``.
            - "projection" is its difference from the sample's average, ``<beta, x - mean(X)>``.
            - "population_projection" is that from the population's, ``<beta, x - E X>``.
            - "response" is one new measurement. It needs ``method="residual"``.
        k : int or "cv", default="cv"
            The truncation level of the residuals, or "cv" to choose it by cross-validation.
        h : int, array-like, dict or "stable", default="stable"
            The truncation level of the estimates: one number for all the new curves, or one for
            each. A dict or Series is matched to them by label. "stable" takes, for each curve, the
            first level from which its 95% interval stops moving.
        g : int, default=None
            The truncation level of the slope that is taken as true. By default it is k.
        n_resamples : int, default=1000
            The number of resamples. It should be at least 50 / (1 - confidence level).
        multiplier : {"normal", "two_point", "mammen", "rademacher"}, default="normal"
            The distribution of the wild bootstrap's multipliers.
        hc3 : bool, default=False
            Whether to divide each residual by one minus its leverage, which widens the intervals in
            small samples. The paired bootstrap does not take it.
        h_candidates : array-like of int, default=None
            The consecutive levels among which "stable" chooses. By default they run from g to
            g + 20. Those that the data or a paired resample cannot support are left out. If h is
            given, these are further levels for `Bootstrap.intervals_by_h` to show.
        r : int, default=1
            A level is stable if it starts r + 1 steps in a row, each to the next level, in which
            neither the width nor the centre of the interval moves by more than its threshold.
        rho_relative : float, default=0.1
            The threshold for both, as a share of the interval's width before the step.
        rho_width : float, default=None
            A threshold for the width in the units of y, to use in place of `rho_relative`.
        rho_center : float, default=None
            A threshold for the centre in the units of y, to use in place of `rho_relative`.
        rng : int or numpy.random.Generator, default=None
            A seed or a generator, as in SciPy. By default every call draws anew.
        batch_size : int, default=None
            The number of resamples that are computed together. By default it suits the processor's
            cache. It changes no result beyond rounding.
        n_jobs : int or None, default=-1
            The number of threads. -1 uses every core, and None one. It changes no result.
        progress : bool, default=False
            Whether to show a progress bar.

        Returns
        -------
        Bootstrap
            The resamples. Its methods give intervals of any confidence level and kind.

        Raises
        ------
        ValueError
            If the options do not go together, a truncation level is above `rank`, or the resamples
            would fill more than half of the memory.
        PerfectFitError
            If the fit at level k leaves no residuals.
        MeanCurveError
            If the target is "projection" and a new curve equals the sample's mean curve.
        DegenerateResampleError
            If the rank of a paired resample is below k or h.

        Warns
        -----
        TruncationWarning
            If no h is stable for some new curve, or h is below g.

        See Also
        --------
        Bootstrap.intervals : The table of intervals.
        Bootstrap.test : The joint test of the new curves.

        Examples
        --------
        Prediction intervals for the measured fat content of three pieces of meat:

        >>> from btsinflrm import FLRM, datasets
        >>> meat = datasets.load_tecator()
        >>> model = FLRM(meat.spectra[3:], meat.fat[3:], meat.wavelengths)
        >>> boot = model.bootstrap(meat.spectra[:3], "residual", "response", k=8, h=10, rng=0)
        >>> boot.intervals()[["estimate", "lower", "upper"]].round(1)
           estimate  lower  upper
        0      18.5   12.7   24.4
        1      36.1   30.3   42.0
        2      11.5    5.8   17.2
        """
        scheme = options.checked_scheme(method, target, multiplier, hc3)
        rule = options.checked_rule(r, rho_relative, rho_width, rho_center)
        n_resamples = scalars.whole_number(n_resamples, "n_resamples", minimum=2)
        generator = options.checked_generator(rng)
        execution = resources.checked_execution(batch_size, n_jobs)
        new_curves, new_labels = self._sample.new_curves(X_new)

        fixed_h = levels.checked_h(h, new_labels, self._basis)
        k_level = self._resolve_k(k, paired=method == "paired", n_jobs=n_jobs)
        g_level = k_level if g is None else levels.checked_level(g, "g", self._basis)
        h_levels = levels.levels_to_compute(fixed_h, h_candidates, g_level, self._basis)
        # A paired resample may lack the higher candidates, but not the first or any fixed h.
        required_h = h_levels[0] if fixed_h is None else fixed_h.max()
        required_level = max(k_level, int(required_h))

        n_arrays = _ARRAYS_PER_H * len(h_levels) + _WORKING_ARRAYS
        resources.require_memory(n_resamples, n_arrays * len(new_labels), "n_resamples")

        with single_threaded_blas():
            problem = Problem(
                fit=self._fit(int(max(k_level, g_level, h_levels[-1]))),
                new_curves=new_curves,
                k_levels=np.array([k_level]),
                h_levels=h_levels,
                n_resamples=n_resamples,
                hc3=hc3,
            )
            self._require_can_resample(problem, scheme, new_labels)
            run = Run(problem, scheme, g_level, copy.deepcopy(generator), execution)
            roots_by_h = run.target_roots(generator, required_level, progress)

        h_levels = h_levels[: len(roots_by_h.estimates)]  # those that every resample supports
        if fixed_h is None:
            positions, is_stable = levels.choose_stable_h(roots_by_h, h_levels, rule, new_labels)
        else:
            positions = np.searchsorted(h_levels, fixed_h)
            is_stable = None
        levels.warn_if_below_g(h_levels[positions], g_level)

        return Bootstrap(
            sample=self._sample,
            run=run,
            path=roots_by_h,
            rows=new_labels,
            positions=positions,
            multiplier=multiplier,
            k_by_cv=isinstance(k, str),
            rule=rule if fixed_h is None else None,
            stable=is_stable,
        )

    def summary(self) -> Text:
        """Describe the training set, and the truncation level that cross-validation chooses.

        Returns
        -------
        str
            The description, with the cross-validated RMSE and the share of the curves' variance at
            that level.
        """
        k = self.k_cv
        errors = self.cv_errors
        rmse = math.sqrt(errors[k])
        variance_share = self.variance_explained.iloc[:k].sum()
        return Text(
            f"{self!r}\nCross-validation chooses k = {k} of 1 to {len(errors)} (root mean squared "
            f"error {rmse:.4g}); those components hold {variance_share:.2%} of the curves' "
            "variance."
        )

    def __repr__(self) -> str:
        return f"FLRM of rank {self.rank}: {describe_sample(self._sample)}"

    def _fit(self, k: Level) -> Fit:
        """The regression on the first k components."""
        return Fit(
            curves=self._sample.weighted,
            y=self._sample.y,
            basis=self._basis,
            top=self._resolve_k(k),
            conventions=CORRECTED,
        )

    def _resolve_k(self, k: Level, paired: bool = False, n_jobs: int | None = -1) -> int:
        """The number that `k` stands for. If `paired`, "cv" keeps within a resample's rank."""
        if not levels.is_keyword(k, "k", "cv"):
            return levels.checked_level(k, "k", self._basis)

        errors = self._default_cv_errors(n_jobs)
        if paired:
            errors = errors[: levels.highest_paired_level(self.n)]
        return int(errors.argmin()) + 1

    def _default_cv_errors(self, n_jobs: int | None = -1) -> Floats:
        """The errors of `cross_validate` with its defaults, which are computed only once."""
        if self._cached_cv_errors is None:
            self._cached_cv_errors = self.cross_validate(n_jobs=n_jobs).to_numpy()
        return self._cached_cv_errors

    def _checked_max_k(self, max_k: int | None) -> int:
        """The highest level that cross-validation tries, which is never above the rank."""
        if max_k is None:
            allowed_by_n = max(self.n // _CURVES_PER_COMPONENT, 1)
            return min(_DEFAULT_MAX_K, allowed_by_n, self.rank)
        return min(scalars.whole_number(max_k, "max_k"), self.rank)

    def _checked_folds(self, folds: int | None) -> int:
        if folds is None:
            return self.n if self.n <= _LEAVE_ONE_OUT_UP_TO else _DEFAULT_FOLDS
        folds = scalars.whole_number(folds, "folds", minimum=2)
        if folds > self.n:
            raise ValueError(f"folds must be at most the number of curves, {self.n}, not {folds}.")
        return folds

    def _require_can_resample(self, problem: Problem, scheme: Scheme, new_labels: pd.Index) -> None:
        """Refuse, before any draw, the data for which the bootstrap would divide by zero."""
        regression.require_residuals(problem.fit, int(problem.k_levels[0]), "k", "y")
        options.require_leverage_below_one(problem, self._sample.rows)
        if scheme.target.vanishes_at_mean:
            cure = 'Leave it out, or use target="mean".'
            regression.require_off_mean(problem, "X_new", cure, new_labels)


def _numbered_from_one(values: Floats, *, index_name: str, name: str) -> pd.Series[float]:
    """A copy of `values`, indexed by 1, 2, 3, and so on."""
    index = pd.RangeIndex(1, len(values) + 1, name=index_name)
    return pd.Series(values, index=index, name=name, copy=True)
