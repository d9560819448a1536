"""The estimators as methods of a study, and the classical F test to set beside theirs."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from btsinflrm._options import Target
from btsinflrm._types import Floats
from btsinflrm.inputs import scalars
from btsinflrm.inputs.arrays import finite_floats
from btsinflrm.inputs.grid import cell_widths
from btsinflrm.paper.flrm import FLRM
from btsinflrm.study.design import Simulated
from btsinflrm.study.measures import Row, held, interval_score, rejects, truth_of

REPORTS = ("symmetric", "simultaneous", "score", "test", "coefficients", "contrast", "effects")


@dataclass(frozen=True)
class Estimator:
    """`CurveRegressor`, or `CurveClassifier` where the design's family is binomial, under a name.

    `reports` are "symmetric" (each interval on its own), "simultaneous", "score", "test",
    "coefficients", "contrast" (each new curve less the first) or "effects". With
    ``use_groups=False`` it is not told the subjects, which shows what ignoring them costs.
    """

    name: str = "estimator"
    _: KW_ONLY
    target: Target = "mean"
    reports: Sequence[str] = ("symmetric",)
    preprocess: str | None = None
    use_groups: bool = True

    def __post_init__(self) -> None:
        scalars.choice(self.target, "target", ("mean", "response"))
        scalars.flag(self.use_groups, "use_groups")
        reports = [self.reports] if isinstance(self.reports, str) else self.reports
        if not reports:
            raise ValueError(f"Estimator {self.name!r} needs at least one report.")
        checked = tuple(scalars.choice(report, "reports", REPORTS) for report in reports)
        object.__setattr__(self, "reports", checked)

    def rows(self, levels: Sequence[float]) -> list[Row]:
        return [Row(*pair, None, None) for pair in product(self.reports, levels)]

    def measure(
        self,
        flrm: Callable[[], FLRM],
        data: Simulated,
        levels: Sequence[float],
        n_resamples: int,
        seed: Any,
    ) -> Floats:
        from btsinflrm.estimators.classifier import CurveClassifier
        from btsinflrm.estimators.regressor import CurveRegressor

        shared: Any = {"n_resamples": n_resamples, "random_state": np.random.default_rng(seed)}
        if data.family == "binomial":
            model: Any = CurveClassifier(data.grid, self.preprocess, **shared)
        else:
            model = CurveRegressor(data.grid, self.preprocess, family=data.family, **shared)  # type: ignore[arg-type]
        model.fit(data.X, data.y, data.covariates, data.groups if self.use_groups else None)
        used = model.calibration_.fit.kept.sum(axis=1).max()
        return np.array(
            [
                [*self._outcome(model, data, report, level), used, np.nan, np.nan]
                for report, level in product(self.reports, levels)
            ]
        )

    def _outcome(self, model: Any, data: Simulated, report: str, level: float) -> list[float]:
        if report == "test":
            return rejects(model.test().pvalue, level)
        new, known = np.atleast_2d(data.X_new), report
        if report == "effects":
            table = model.effects(level=level)
            return held(_ends(table), _window_means(data, table))
        if report == "coefficients":
            table = model.coefficients(level)
        elif report == "contrast":
            table = model.contrast(new[1:], new[0], level)
        else:
            together, known = report == "simultaneous", self.target
            table = model.intervals(data.X_new, self.target, level, together, data.new_covariates)
        ends, truth = _ends(table), truth_of(data, known, len(table))
        if report == "score":
            return interval_score(ends, truth, level, data)
        if report != "simultaneous":
            return held(ends, truth)
        bands = len(new) if table.index.nlevels > 1 else 1
        inside = ((ends[:, 0] <= truth) & (truth <= ends[:, 1])).reshape(bands, -1)
        return [inside.all(axis=1).mean(), held(ends, truth)[1]]


@dataclass(frozen=True)
class FTest:
    """The F test on the first `k` principal components: equal variance, independent rows."""

    name: str = "F test"
    k: int = 5
    target: ClassVar[str] = "mean"

    def rows(self, levels: Sequence[float]) -> list[Row]:
        return [Row("test", level, None, None) for level in levels]

    def measure(
        self,
        flrm: Callable[[], FLRM],
        data: Simulated,
        levels: Sequence[float],
        n_resamples: int,
        seed: Any,
    ) -> Floats:
        curves, y = finite_floats(data.X, "X"), finite_floats(data.y, "y")
        own = [] if data.covariates is None else [finite_floats(data.covariates, "covariates")]
        null = np.column_stack([np.ones(len(y)), *own])
        scores = np.linalg.svd(curves - curves.mean(axis=0), full_matrices=False)[0][:, : self.k]
        full = np.hstack([null, scores])
        before, after = (((y - m @ np.linalg.lstsq(m, y)[0]) ** 2).sum() for m in (null, full))
        k, spare = scores.shape[1], len(y) - full.shape[1]
        pvalue = fdtrc(k, spare, (before - after) / k / (after / spare))
        return np.array([[*rejects(pvalue, level), k, np.nan, np.nan] for level in levels])


def _ends(table: pd.DataFrame) -> Floats:
    return np.column_stack([table["lower"], table["upper"]])


def _window_means(data: Simulated, table: pd.DataFrame) -> Floats:
    if "slope" not in data.truth:
        raise ValueError('The report "effects" needs truth["slope"], a value for each grid point.')
    slope = finite_floats(data.truth["slope"], "truth")
    grid = np.arange(len(slope)) if data.grid is None else finite_floats(data.grid, "grid")
    start, end = table[["start", "end"]].drop_duplicates().to_numpy().T[..., None]
    weights = ((grid >= start) & (grid <= end)) * cell_widths(grid.astype(float))
    return np.ravel(weights / weights.sum(axis=1, keepdims=True) @ slope)
