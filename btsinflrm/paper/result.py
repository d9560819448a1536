"""What `FLRM.bootstrap` returns."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from btsinflrm._options import Kind, Statistic
from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.display.intervals import interval_rows
from btsinflrm.engine.batches import Execution
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.truncation.problem import Problem
from btsinflrm.engine.truncation.roots import Roots
from btsinflrm.engine.truncation.schemes import Scheme
from btsinflrm.engine.truncation.significance import STATISTICS, joint_test
from btsinflrm.engine.truncation.stability import StabilityRule
from btsinflrm.engine.truncation.worlds import fitted_world, null_worlds
from btsinflrm.inputs import scalars
from btsinflrm.inputs.regression import require_off_mean
from btsinflrm.inputs.sample import Sample
from btsinflrm.inputs.wording import Text, describe_sample
from btsinflrm.paper.options import checked_alpha
from btsinflrm.paper.summary import describe_h
from btsinflrm.streams.base import NumpyStream

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Run:
    """Enough to draw a bootstrap's resamples again in another world."""

    problem: Problem
    scheme: Scheme
    g: int
    generator: np.random.Generator  # as it stood before the first draw
    execution: Execution

    def projection_roots(self, h: Ints, enforce_null: bool) -> Roots:
        """The roots of the projections at each curve's level `h`."""
        problem, scheme = self.problem, replace(self.scheme, target=self.scheme.target.tested)
        if scheme.target.vanishes_at_mean:
            # The mean curve's projection is zero whatever the slope, so it tests nothing.
            at_mean = problem.fit.at_mean(problem.new_scores, problem.h_levels)
            informative = ~at_mean[np.searchsorted(problem.h_levels, h), np.arange(len(h))]
            if not informative.any():
                require_off_mean(problem, "X_new", "There is nothing to test; add other curves.")
            problem, h = (
                replace(problem, new_curves=problem.new_curves[informative]),
                h[informative],
            )
        problem = replace(problem, h_levels=np.unique(h))
        stream = NumpyStream(copy.deepcopy(self.generator))
        # Levels that belong to other curves may be 0/0 for this one, and are not kept.
        with single_threaded_blas(), np.errstate(invalid="ignore", divide="ignore"):
            if enforce_null:
                (world,) = null_worlds(problem, [self.g])
            else:
                world = fitted_world(problem, self.g)
            roots = scheme.run(problem, world, stream, self.execution, int(h.max()))
        return roots.at(np.searchsorted(problem.h_levels, h))


@dataclass(frozen=True)
class JointTest:
    """The bootstrap test that every new curve's projection is zero."""

    statistic: float
    pvalue: float
    kind: str
    null_enforced: bool
    n_resamples: int

    def _repr_html_(self) -> str:
        return pd.Series(vars(self)).to_frame("Joint test").to_html()


class Bootstrap:
    """The draws of one bootstrap, from which intervals cost no further resampling."""

    def __init__(
        self,
        sample: Sample,
        run: Run,
        path: Roots,
        rows: pd.Index,
        positions: Ints,
        *,
        multiplier: str,
        k_by_cv: bool,
        rule: StabilityRule | None,
        stable: Bools | None,
    ) -> None:
        self._sample, self._run, self._path = sample, run, path
        self._rows, self._positions = rows, positions
        self._k_by_cv, self._rule, self._stable = k_by_cv, rule, stable
        self._levels = run.problem.h_levels[: len(path.estimates)]
        self.method, self.target = run.scheme.method, run.scheme.target.name
        self.multiplier = multiplier if self.method == "wild" else None
        self.k, self.g = int(run.problem.k_levels[0]), run.g
        self.hc3, self.n_resamples = run.problem.hc3, run.problem.n_resamples

    @property
    def h(self) -> pd.Series[int]:
        """The level of each new curve's estimate."""
        return pd.Series(self._levels[self._positions], self._rows, name="h")

    @property
    def roots(self) -> Floats:
        """The draws of estimate minus truth, as (new curve, resample)."""
        return self._path.at(self._positions).roots

    def intervals(
        self,
        level: float = 0.95,
        simultaneous: bool = False,
        *,
        kind: Kind = "symmetric",
        studentize: bool = True,
    ) -> pd.DataFrame:
        """A row a new curve: estimate, lower, upper, se, h, k, g, and stable if h was chosen.

        `kind` is "symmetric", "equal_tailed" or "clt" (normal quantiles, no resamples).
        Simultaneous intervals cover all the new curves at once, each at its own h.
        """
        alpha, chosen = checked_alpha(level, simultaneous, kind, studentize), self._chosen()
        if kind != "clt":
            scalars.warn_if_few_resamples(self.n_resamples, alpha, "n_resamples")
        if simultaneous:
            ends = chosen.simultaneous(alpha, studentize)
        else:
            ends = chosen.intervals(alpha, kind, studentize)
        columns = {**_columns(chosen, ends), "h": self._levels[self._positions]}
        stability = {} if self._stable is None else {"stable": self._stable}
        return pd.DataFrame({**columns, "k": self.k, "g": self.g, **stability}, self._rows)

    def intervals_by_h(
        self, level: float = 0.95, *, kind: Kind = "symmetric", studentize: bool = True
    ) -> pd.DataFrame:
        """The intervals at every candidate h, with the `chosen` one marked."""
        alpha = checked_alpha(level, False, kind, studentize)
        if kind != "clt":
            scalars.warn_if_few_resamples(self.n_resamples, alpha, "n_resamples")
        ends = self._path.intervals(alpha, kind, studentize)
        columns = {name: values.T.ravel() for name, values in _columns(self._path, ends).items()}
        chosen = self._positions[:, None] == np.arange(len(self._levels))
        return pd.DataFrame(
            {**columns, "h": np.tile(self._levels, len(self._rows)), "chosen": chosen.ravel()},
            self._rows.repeat(len(self._levels)),
        )

    def test(
        self, statistic: Statistic = "max", *, enforce_null: bool = True, studentize: bool = True
    ) -> JointTest:
        """Test that all projections are zero: no new curve's mean response differs from average.

        `statistic` is "max" or "L2". Each curve is at its own h. The bootstrap's random numbers are
        drawn again, so this takes about as long as it did. The wild bootstrap's test rejects too
        often, far too often at small n, and more so with ``enforce_null=False``. The paired
        bootstrap's keeps near its level.
        """
        scalars.choice(statistic, "statistic", STATISTICS)
        scalars.flag(studentize, "studentize")
        h = self._levels[self._positions]
        draws = self._run.projection_roots(h, scalars.flag(enforce_null, "enforce_null"))
        observed = draws.estimates / draws.se if studentize else draws.estimates
        roots = draws.studentized if studentize else draws.roots
        value, pvalue = joint_test(statistic, observed, roots)
        return JointTest(float(value), float(pvalue), statistic, enforce_null, self.n_resamples)

    def summary(self, level: float = 0.95, simultaneous: bool = False) -> Text:
        """What was estimated, how and at which levels, with the intervals."""
        table = self.intervals(level, simultaneous).drop(columns=["k", "g"])
        scope = "simultaneous" if simultaneous else "each on its own"
        return Text(
            f"{self.describe()}\n{100 * level:g}% intervals, symmetric, studentised, {scope}:\n"
            + table.to_string(max_rows=30, float_format="{:.5g}".format)
        )

    def describe(self) -> Text:
        """The heading of `summary`."""
        multiplier = f", {self.multiplier} multipliers" if self.multiplier else ""
        lines = [
            f"Target: {self._run.scheme.target.meaning}",
            f"Data:   {describe_sample(self._sample)}",
            f"Method: {self.method} bootstrap, {self.n_resamples} resamples{multiplier}"
            + (", HC3 residuals" if self.hc3 else ""),
            f"Levels: k = {self.k}{' (cross-validated)' if self._k_by_cv else ''}, g = {self.g}, "
            + describe_h(self._levels[self._positions], self._levels, self._rule),
        ]
        return Text("\n".join(lines))

    def plot(
        self,
        ax: Axes | None = None,
        *,
        level: float = 0.95,
        simultaneous: bool = False,
        **options: Any,
    ) -> Axes:
        """Each new curve's estimate and interval. Options are those of `intervals`."""
        table, target = self.intervals(level, simultaneous, **options), self._run.scheme.target
        names = [f"{row} (h = {h})" for row, h in zip(table.index, table.h, strict=True)]
        ax = interval_rows(table, names, ax)
        if not target.has_intercept:
            ax.axvline(0, color="grey", linewidth=0.8, zorder=0)
        source = "CLT" if options.get("kind") == "clt" else f"{self.method} bootstrap"
        scope = "simultaneous " if simultaneous else ""
        ax.set(xlabel=target.label, title=f"{100 * level:g}% {scope}intervals, {source}")
        return ax

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        table = self.intervals().to_html(max_rows=30, float_format="{:.5g}".format)
        heading = f"{self.describe()}\n95% intervals, symmetric, studentised, each on its own:"
        return Text(heading)._repr_html_() + table

    def _chosen(self) -> Roots:
        return self._path.at(self._positions)


def _columns(roots: Roots, ends: Floats) -> dict[str, Floats]:
    lower, upper = ends[..., 0], ends[..., 1]
    return {"estimate": roots.estimates, "lower": lower, "upper": upper, "se": roots.full_se}
