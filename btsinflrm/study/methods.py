"""A bootstrap of `FLRM` as a method of a study."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import Any, Literal, cast

import numpy as np

from btsinflrm import _options
from btsinflrm._types import Floats
from btsinflrm.engine.truncation.stability import StabilityRule
from btsinflrm.inputs import scalars
from btsinflrm.inputs.aliases import SeedLike
from btsinflrm.paper.flrm import FLRM
from btsinflrm.paper.levels import SELECTION_LEVEL, is_keyword
from btsinflrm.paper.options import checked_alpha, checked_rule, checked_scheme
from btsinflrm.paper.result import Bootstrap
from btsinflrm.study import measures
from btsinflrm.study.intervals_by_h import IntervalsByH, Truncation
from btsinflrm.study.measures import MEASURES as MEASURES  # subclasses import it from here
from btsinflrm.study.measures import TESTS, Row
from btsinflrm.study.simulated import Simulated

REPORTS = ("symmetric", "equal_tailed", "clt", "simultaneous", "score", *TESTS)
_REPORTS_OF_ONE_H = {"simultaneous", *TESTS}
# k for each sample size, as the paper lists it. Its formula would give 5 at n = 1000.
_PAPER_K = {50: 3, 200: 4, 1000: 6}


class _Required:
    """The default of an argument that must be given, though it follows an optional one."""

    def __repr__(self) -> str:
        return "<required>"


_REQUIRED: Any = _Required()


# A study's folder stores these fields by name, so renaming or adding one stops old folders from
# resuming.
@dataclass(frozen=True)
class Method:
    """A bootstrap of `FLRM`, with its options, as a method of a study.

    The method resamples once on each data set, and all its rows of the table come from those
    resamples. It has a row for each report, confidence level, and value of `h` or `r`.

    Parameters
    ----------
    name : str
        The method's label in the table.
    method : {"wild", "residual", "paired"}, default="wild"
        The kind of bootstrap.
    target : {"mean", "projection", "population_projection", "response"}, default="mean"
        What the intervals should contain, as in `FLRM.bootstrap`.
    k : int, "cv" or "paper", default="cv"
        The truncation level for the residuals. "cv" chooses it by cross-validation, and "paper"
        takes about ``1.5 * n ** (1 / 6)``.
    h : int, sequence of int or "stable", default="stable"
        The truncation level for the estimates, or several levels to compare. "stable" chooses it
        for each new curve, where the interval stops changing.
    multiplier : {"normal", "two_point", "mammen", "rademacher"}, default="normal"
        The distribution of the wild bootstrap's multipliers.
    hc3 : bool, default=False
        Divide each residual by one minus its leverage.
    studentize : bool, default=True
        Divide each resampled statistic by its standard error.
    reports : str or sequence of str, default=("symmetric",)
        What to measure:

        - "symmetric", "equal_tailed" or "clt": the coverage of that kind of interval.
        - "score": as "symmetric", with the interval score in place of the width.
        - "simultaneous": how often the intervals contain the truth at all new curves at once.
        - "test" or "test_unenforced": how often the test of zero projections rejects, with or
          without the null hypothesis enforced in the resamples. This is the test's size only if
          the design's projections are zero.

        "simultaneous" and the tests need a single `h` and a single `r`.
    r : int or sequence of int, default=1
        How many further steps the interval must stay stable for "stable" to choose a level, or
        several values to compare.
    rho_relative : float, default=0.1
        The largest change of width or centre that counts as stable, as a share of the width.
    rho_width : float, default=None
        The largest stable change of width in the response's units, in place of `rho_relative`.
    rho_center : float, default=None
        The largest stable change of centre in the response's units, in place of `rho_relative`.

    See Also
    --------
    Estimator : `CurveRegressor` or `CurveClassifier` as a method.
    run_study : Runs methods on many data sets.

    Examples
    --------
    >>> from btsinflrm.study import Method
    >>> method = Method("paired bootstrap", "paired", k=3, h=[4, 6])
    >>> [row.h for row in method.rows([0.95])]
    [4, 6]
    """

    name: str
    method: _options.Method = "wild"
    _: KW_ONLY
    target: _options.PaperTarget = "mean"
    k: int | Literal["cv", "paper"] = "cv"
    h: int | Sequence[int] | Literal["stable"] = "stable"
    multiplier: _options.Multiplier = "normal"
    hc3: bool = False
    studentize: bool = True
    reports: Sequence[str] = ("symmetric",)
    r: int | Sequence[int] = 1
    rho_relative: float = 0.1
    rho_width: float | None = None
    rho_center: float | None = None

    def __post_init__(self) -> None:
        checked_scheme(self.method, self.target, self.multiplier, self.hc3)
        for name, value in self._checked_fields().items():
            object.__setattr__(self, name, value)

        if "clt" in self.reports:
            checked_alpha(SELECTION_LEVEL, False, "clt", self.studentize)
        if not self.reports or not self.r:
            raise ValueError(f"Method {self.name!r} needs at least one report and one r.")
        if len(self._h_and_r) > 1 and _REPORTS_OF_ONE_H.intersection(self.reports):
            raise ValueError(
                f"Method {self.name!r}: simultaneous intervals and tests need a single h and r."
            )

    def rows(self, levels: Sequence[float]) -> list[Row]:
        """List the rows that this method adds to a study's table for each design.

        Parameters
        ----------
        levels : sequence of float
            The confidence levels.

        Returns
        -------
        list of Row
            Named tuples of ``report``, ``level``, ``h`` and ``r``. Of the last two, the one that
            does not apply is None.
        """
        combinations = product(self.reports, levels, self._h_and_r)
        return [Row(report, level, h, r) for report, level, (h, r) in combinations]

    def measure(
        self,
        flrm: FLRM | Callable[[], FLRM] | None = None,
        data: Simulated = _REQUIRED,
        levels: Sequence[float] = _REQUIRED,
        n_resamples: int = _REQUIRED,
        seed: SeedLike | None = _REQUIRED,
        *,
        model: FLRM | Callable[[], FLRM] | None = None,
    ) -> Floats:
        """Run the bootstrap on one data set, and measure its intervals and tests.

        A subclass may override this method. `run_study` passes the first five arguments by
        position. The first is an `FLRM` that also returns itself when called, so the subclass may
        use it either as a model or as a function.

        Parameters
        ----------
        flrm : FLRM or callable, default=None
            The model fitted to `data`, or a function without arguments that returns it. Give
            either this or `model`.
        data : Simulated
            The data set.
        levels : sequence of float
            The confidence levels.
        n_resamples : int
            The number of bootstrap resamples.
        seed : int, numpy.random.SeedSequence, numpy.random.Generator or None
            The seed of the resamples.
        model : FLRM or callable, default=None
            Another name for `flrm`.

        Returns
        -------
        ndarray of shape (n_rows, 5)
            For each of `rows`, averaged over the new curves: the coverage (for a test, 1 if it
            rejects), the width, k, h, and the share of curves with a stable h. What does not apply
            is NaN.

        Raises
        ------
        TypeError
            If an argument is missing, or if both `flrm` and `model` are given.
        """
        _require_arguments(data=data, levels=levels, n_resamples=n_resamples, seed=seed)
        bootstrap = self._bootstrap(_fitted_model(flrm, model), data, n_resamples, seed)
        truth = measures.true_values(data, self.target, len(bootstrap.h))
        intervals = IntervalsByH(bootstrap)
        truncations = self._truncations(intervals)

        measured_rows = []
        for report, level, truncation in product(self.reports, levels, truncations):
            if report in TESTS:
                test = bootstrap.test(enforce_null=TESTS[report], studentize=self.studentize)
                performance = measures.rejection(test.pvalue, level)
            elif report == "simultaneous":
                table = bootstrap.intervals(level, simultaneous=True, studentize=self.studentize)
                performance = measures.simultaneous_coverage(measures.bounds_of(table), truth)
            elif report == "score":
                bounds = intervals.bounds(level, "symmetric", self.studentize)
                performance = measures.interval_score(truncation.select(bounds), truth, level, data)
            else:
                bounds = intervals.bounds(level, report, self.studentize)
                performance = measures.individual_coverage(truncation.select(bounds), truth)
            measured_rows.append(
                [*performance, bootstrap.k, truncation.mean_h, truncation.stable_share]
            )
        return np.array(measured_rows)

    def _checked_fields(self) -> dict[str, object]:
        """The fields that may be given in several forms, checked and in their stored form."""
        reports = [self.reports] if isinstance(self.reports, str) else self.reports
        checked: dict[str, object] = {
            "reports": tuple(scalars.choice(report, "reports", REPORTS) for report in reports),
            "r": tuple(self._rule(r).r for r in self._r_values),
        }
        if self.k != "paper" and not is_keyword(self.k, "k", "cv"):
            checked["k"] = scalars.whole_number(self.k, "k")
        if not is_keyword(self.h, "h", "stable"):
            checked["h"] = tuple(np.unique(scalars.levels(self.h, "h")).tolist())
        return checked

    @property
    def _r_values(self) -> list[int]:
        return np.ravel(self.r).tolist()

    @property
    def _fixed_h_values(self) -> list[int]:
        """The fixed truncation levels in rising order, or none if h is chosen from the data."""
        if self.h == "stable":
            return []
        return np.ravel(self.h).tolist()

    @property
    def _h_and_r(self) -> list[tuple[int | None, int | None]]:
        """The table's columns h and r, for each truncation that the method compares."""
        if self.h == "stable":
            return [(None, r) for r in self._r_values]
        return [(h, None) for h in self._fixed_h_values]

    def _truncations(self, intervals: IntervalsByH) -> list[Truncation]:
        """The levels that each entry of `_h_and_r` comes to on one data set."""
        if self.h == "stable":
            return [intervals.at_stable_h(self._rule(r)) for r in self._r_values]
        return [intervals.at_fixed_h(h) for h in self._fixed_h_values]

    def _rule(self, r: int) -> StabilityRule:
        return checked_rule(r, self.rho_relative, self.rho_width, self.rho_center)

    def _bootstrap(
        self, model: FLRM, data: Simulated, n_resamples: int, seed: SeedLike | None
    ) -> Bootstrap:
        """Resample once, at every truncation level that a row needs."""
        fixed_h = self._fixed_h_values
        return model.bootstrap(
            data.X_new,
            method=self.method,
            target=self.target,
            k=_paper_k(model.n) if self.k == "paper" else self.k,
            h=fixed_h[-1] if fixed_h else "stable",
            h_candidates=fixed_h or None,
            n_resamples=n_resamples,
            multiplier=self.multiplier,
            hc3=self.hc3,
            r=self._r_values[0],
            rho_relative=self.rho_relative,
            rho_width=self.rho_width,
            rho_center=self.rho_center,
            rng=seed,
            n_jobs=1,  # the study already runs its replicates in parallel
        )


def _paper_k(n: int) -> int:
    """The truncation level that the paper's simulations use for a sample of size n."""
    return _PAPER_K.get(n, round(1.5 * n ** (1 / 6)))


def _require_arguments(**arguments: object) -> None:
    """Refuse a call of `Method.measure` that leaves out any of these arguments."""
    missing = [name for name, value in arguments.items() if value is _REQUIRED]
    if missing:
        raise TypeError(f"Method.measure is missing the argument(s) {', '.join(missing)}.")


def _fitted_model(flrm: object, model: object) -> FLRM:
    """The model that `Method.measure` was given, under either name and in either form."""
    if flrm is not None and model is not None:
        raise TypeError(
            "Method.measure got both flrm (its first argument) and model, which are two names for "
            "one argument. Give only one."
        )
    if flrm is None and model is None:
        raise TypeError(
            "Method.measure is missing its model. Give an FLRM, or a function that returns one, "
            "as the first argument or as flrm or model."
        )

    source = model if flrm is None else flrm
    fitted_model = source() if callable(source) else source
    if not hasattr(fitted_model, "bootstrap"):
        raise TypeError(
            "Method.measure needs an FLRM, or a function that returns one, but got "
            f"{type(fitted_model).__name__}."
        )
    return cast(FLRM, fitted_model)
