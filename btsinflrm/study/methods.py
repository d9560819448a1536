"""One bootstrap of a study, its rows in the table, and their values on a data set."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import Any, cast

import numpy as np

from btsinflrm import _options
from btsinflrm._types import Floats
from btsinflrm.engine.truncation.stability import StabilityRule
from btsinflrm.inputs import scalars
from btsinflrm.paper.flrm import FLRM
from btsinflrm.paper.levels import SELECTION_LEVEL, is_keyword
from btsinflrm.paper.options import checked_alpha, checked_rule, checked_scheme
from btsinflrm.paper.result import Bootstrap
from btsinflrm.study.design import Simulated
from btsinflrm.study.measures import MEASURES as MEASURES  # subclasses import it from here
from btsinflrm.study.measures import TESTS, Row, held, interval_score, rejects, truth_of

REPORTS = ("symmetric", "equal_tailed", "clt", "simultaneous", "score", *TESTS)
_PAPER_K = {50: 3, 200: 4, 1000: 6}  # as the paper lists them; its formula gives 5 at n = 1000


class _Required:
    """The default of an argument that must be given, though it follows an optional one."""

    def __repr__(self) -> str:
        return "<required>"


_REQUIRED: Any = _Required()


@dataclass(frozen=True)
class Method:
    """Options of `FLRM.bootstrap`, under a name. All its rows come from one set of draws.

    `h` (or, with ``h="stable"``, `r`) may list several values. `k` may also be "paper", for about
    1.5 n^(1/6). `reports` are kinds of interval, "score", "simultaneous", "test" or
    "test_unenforced"; the last three need a single h and r. Tests give a size only where the
    design's projections are 0.
    """

    name: str
    method: _options.Method = "wild"
    _: KW_ONLY
    target: _options.PaperTarget = "mean"
    k: int | str = "cv"
    h: Any = "stable"
    multiplier: _options.Multiplier = "normal"
    hc3: bool = False
    studentize: bool = True
    reports: Sequence[str] = ("symmetric",)
    r: Any = 1
    rho_relative: float = 0.1
    rho_width: float | None = None
    rho_center: float | None = None

    def __post_init__(self) -> None:
        checked_scheme(self.method, self.target, self.multiplier, self.hc3)
        reports = [self.reports] if isinstance(self.reports, str) else self.reports
        tidied: dict[str, Any] = {
            "reports": tuple(scalars.choice(report, "reports", REPORTS) for report in reports),
            "r": tuple(self._rule(r).r for r in np.ravel(self.r).tolist()),
        }
        if self.k != "paper" and not is_keyword(self.k, "k", "cv"):
            tidied["k"] = scalars.whole_number(self.k, "k")
        if not is_keyword(self.h, "h", "stable"):
            tidied["h"] = tuple(np.unique(scalars.levels(self.h, "h")).tolist())
        for name, value in tidied.items():
            object.__setattr__(self, name, value)
        if "clt" in self.reports:
            checked_alpha(SELECTION_LEVEL, False, "clt", self.studentize)
        if not self.reports or not self.r:
            raise ValueError(f"Method {self.name!r} needs at least one report and one r.")
        if len(self._settings) > 1 and {"simultaneous", *TESTS} & set(self.reports):
            raise ValueError(f"Method {self.name!r}: simultaneous and tests need a single h and r.")

    def rows(self, levels: Sequence[float]) -> list[Row]:
        return [
            Row(*pair, *own) for pair in product(self.reports, levels) for own in self._settings
        ]

    def measure(
        self,
        flrm: FLRM | Callable[[], FLRM] | None = None,
        data: Simulated = _REQUIRED,
        levels: Sequence[float] = _REQUIRED,
        n_resamples: int = _REQUIRED,
        seed: Any = _REQUIRED,
        *,
        model: FLRM | Callable[[], FLRM] | None = None,
    ) -> Floats:
        """The `MEASURES` of each of `rows`, averaged over the new curves."""
        _require_arguments(data=data, levels=levels, n_resamples=n_resamples, seed=seed)
        boot = self._bootstrap(_fitted_model(flrm, model), data, n_resamples, seed)
        truth, curves = truth_of(data, self.target, len(boot.h)), np.arange(len(boot.h))
        h_path, selecting = _path(boot, SELECTION_LEVEL, "symmetric", True)
        choices = [
            self._rule(r).choose(selecting) if h is None
            else (np.full(len(curves), np.searchsorted(h_path, h)), np.nan)
            for h, r in self._settings
        ]  # fmt: skip

        def measures(report: str, level: float) -> Iterator[list[float]]:
            if report in TESTS:
                test = boot.test(enforce_null=TESTS[report], studentize=self.studentize)
                yield rejects(test.pvalue, level)
            elif report == "simultaneous":
                table = boot.intervals(level, True, studentize=self.studentize)
                share, width = held(table[["lower", "upper"]].to_numpy(), truth)
                yield [share == 1, width]
            elif report == "score":
                ends = _path(boot, level, "symmetric", self.studentize)[1]
                for positions, _ in choices:
                    yield interval_score(ends[positions, curves], truth, level, data)
            else:
                known = (report, level, self.studentize) == ("symmetric", SELECTION_LEVEL, True)
                ends = selecting if known else _path(boot, level, report, self.studentize)[1]
                yield from (held(ends[positions, curves], truth) for positions, _ in choices)

        return np.array(
            [
                [*outcome, boot.k, h_path[positions].mean(), np.mean(stable)]
                for report, level in product(self.reports, levels)
                for outcome, (positions, stable) in zip(
                    measures(report, level), choices, strict=True
                )
            ]
        )

    @property
    def _settings(self) -> list[tuple[int | None, int | None]]:
        return [(None, r) for r in self.r] if self.h == "stable" else [(h, None) for h in self.h]

    def _rule(self, r: Any) -> StabilityRule:
        return checked_rule(r, self.rho_relative, self.rho_width, self.rho_center)

    def _bootstrap(self, model: FLRM, data: Simulated, n_resamples: int, seed: Any) -> Bootstrap:
        k: Any = self.k
        if k == "paper":
            k = _PAPER_K.get(model.n, round(1.5 * model.n ** (1 / 6)))
        fixed: Any = {} if self.h == "stable" else {"h": self.h[-1], "h_candidates": self.h}
        return model.bootstrap(
            data.X_new,
            self.method,
            self.target,
            k,
            **fixed,
            n_resamples=n_resamples,
            multiplier=self.multiplier,
            hc3=self.hc3,
            r=self.r[0],
            rho_relative=self.rho_relative,
            rho_width=self.rho_width,
            rho_center=self.rho_center,
            rng=seed,
            n_jobs=1,
        )


def _require_arguments(**arguments: object) -> None:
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


def _path(boot: Bootstrap, level: float, kind: Any, studentize: bool) -> tuple[Any, Floats]:
    """The candidate levels, and the intervals as (h, new curve, 2)."""
    table = boot.intervals_by_h(level, kind=kind, studentize=studentize)
    h_path = np.unique(table["h"])
    ends = np.column_stack([table["lower"], table["upper"]])
    return h_path, ends.reshape(-1, len(h_path), 2).swapaxes(0, 1)
