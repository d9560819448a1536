"""One bootstrap of a study, its rows in the table, and their values on a data set."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import Any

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
from btsinflrm.study.measures import TESTS, Row, held, interval_score, rejects, truth_of

REPORTS = ("symmetric", "equal_tailed", "clt", "simultaneous", "score", *TESTS)
_PAPER_K = {50: 3, 200: 4, 1000: 6}  # as the paper lists them; its formula gives 5 at n = 1000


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
        flrm: Callable[[], FLRM],
        data: Simulated,
        levels: Sequence[float],
        n_resamples: int,
        seed: Any,
    ) -> Floats:
        """The `MEASURES` of each of `rows`, averaged over the new curves."""
        boot = self._bootstrap(flrm(), data, n_resamples, seed)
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


def _path(boot: Bootstrap, level: float, kind: Any, studentize: bool) -> tuple[Any, Floats]:
    """The candidate levels, and the intervals as (h, new curve, 2)."""
    table = boot.intervals_by_h(level, kind=kind, studentize=studentize)
    h_path = np.unique(table["h"])
    ends = np.column_stack([table["lower"], table["upper"]])
    return h_path, ends.reshape(-1, len(h_path), 2).swapaxes(0, 1)
