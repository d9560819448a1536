"""A fitted model, and the labelled tables of its intervals."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, get_args

import numpy as np
import pandas as pd

from btsinflrm._options import Target
from btsinflrm._types import Bools, Floats
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.shrinkage import bootstrap, measurement, profile
from btsinflrm.engine.shrinkage.families import FAMILIES, Family
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.fitting import Data, fit_model
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.range_check import RangeCheck
from btsinflrm.engine.shrinkage.scale import distances
from btsinflrm.engine.shrinkage.subjects import Subjects
from btsinflrm.errors import PerfectFitError
from btsinflrm.estimators import covariates as encoding
from btsinflrm.estimators.preprocessing import Preprocessing
from btsinflrm.estimators.scans import Scans
from btsinflrm.estimators.training import Training
from btsinflrm.inputs import doubts, frames, scalars
from btsinflrm.inputs.groups import checked_groups
from btsinflrm.inputs.resources import counting
from btsinflrm.inputs.sample import Sample

TARGETS: tuple[Target, ...] = get_args(Target)


class NewCurves(NamedTuple):
    curves: Floats  # preprocessed and weighted
    fixed: Floats
    rows: pd.Index
    kept: Bools  # which of the curves given these are


@dataclass(frozen=True)
class Calibration:
    training: Training
    preprocessing: Preprocessing
    fit: Fit
    converged: bool
    n_resamples: int
    seed: int

    @classmethod
    def of(
        cls,
        training: Training,
        preprocess: Any,
        n_resamples: int,
        seed: int,
        progress: bool = False,
    ) -> Self:
        sample, steps, curves = training.sample, Preprocessing(()), training.sample.weighted
        if preprocess is not None:
            raw = sample.weighted / sample.root_weights
            steps, curves = Preprocessing.fitted(preprocess, raw, sample.grid, sample.y)
            curves = _weighted(curves, sample) if steps.steps else sample.weighted
        with single_threaded_blas(), counting("steps", progress) as on_step:
            fit, converged = fit_model(replace(_data(training, curves), on_step=on_step))
        return cls(training, steps, fit, converged, n_resamples, seed)

    @property
    def family(self) -> Family:
        return FAMILIES[self.training.family]

    @cached_property
    def data(self) -> Data:
        return _data(self.training, self.prepared(self.training.sample.weighted))

    @cached_property
    def range_check(self) -> RangeCheck:
        with single_threaded_blas():
            return RangeCheck.of(self.data.curves, self.fit.design)

    def prepared(self, weighted: Floats) -> Floats:
        sample = self.training.sample
        if not self.preprocessing.steps:
            return weighted
        return _weighted(self.preprocessing(weighted / sample.root_weights), sample)

    def new_curves(
        self, X_new: Any, covariates: Any, groups: Any = None, need_covariates: bool = True
    ) -> NewCurves:
        """With `groups`, each subject's scans are averaged."""
        curves, rows, kept = self.training.sample.matched(X_new)
        labelled = frames.has_row_labels(X_new)
        table = encoding.as_table(covariates, rows, labelled)
        if table is None and not need_covariates:
            fixed: Floats = np.eye(1, self.training.fixed.shape[1]).repeat(len(curves), axis=0)
        else:
            table = None if table is None else table[kept]
            fixed = encoding.encode(self.training.covariates, table, len(curves))
        if groups is None:
            return NewCurves(self.prepared(curves), fixed, rows[kept], kept)
        labels = checked_groups(groups if labelled else list(groups), rows)[kept]
        scans = Scans.of(labels, fixed, rows[kept])
        averages, every = self.prepared(scans.average(curves)), np.ones(len(scans.first), bool)
        return NewCurves(averages, fixed[scans.first], scans.labels, every)

    def intervals(
        self, new: NewCurves, target: Target, level: float, simultaneous: bool
    ) -> pd.DataFrame:
        if scalars.choice(target, "target", TARGETS) == "response":
            columns = self._measurement(new, level, simultaneous)
        else:
            columns = self._linear(self._quantities(new.curves, new.fixed), level, simultaneous)
            slope = self.family.weight(self.family.mean(columns["estimate"]))
            columns = {
                n: v * slope if n == "se" else self.family.mean(v) for n, v in columns.items()
            }
        unusual = (self.range_check(new.curves) > 1).any(axis=1, keepdims=True)
        columns["unusual"] = np.broadcast_to(unusual, columns["se"].shape)
        return self.table(columns, new.rows, level, simultaneous, target=target)

    def unusual(self, new: NewCurves | None) -> pd.DataFrame:
        check = self.range_check
        ratios = check.held_out / check.limits if new is None else check(new.curves)
        table = pd.DataFrame(ratios, (new or self.training.sample).rows, ["t2", "q"])
        return table.assign(unusual=ratios.max(axis=1) > 1)

    def linear_intervals(
        self, curves: Floats, fixed: Floats, rows: pd.Index, level: float, simultaneous: bool
    ) -> pd.DataFrame:
        """For x0 . beta + f0 . gamma, on the scale of the link."""
        columns = self._linear(self._quantities(curves, fixed), level, simultaneous)
        return self.table(columns, rows, level, simultaneous)

    def table(
        self, columns: dict[str, Any], rows: pd.Index, level: float, together: bool, **attrs: Any
    ) -> pd.DataFrame:
        """From (row, T) arrays. With several responses, rows are (label, point).

        Its `attrs` say what the intervals are, for plots and reports.
        """
        if (points := self.training.points) is not None:
            labels = rows.to_flat_index().repeat(len(points))
            tiled = points.to_flat_index()[np.tile(np.arange(len(points)), len(rows))]
            rows = pd.MultiIndex.from_arrays([labels, tiled], names=[rows.name or "curve", "point"])
        table = pd.DataFrame({name: values.ravel() for name, values in columns.items()}, rows)
        table.attrs = {
            "level": float(level),
            "simultaneous": bool(together),
            "response": self.training.response,
            "family": self.family.name,
            "classes": self.training.classes,
            "scale": self.family.scale_name,
        }
        table.attrs.update(attrs.items())
        return table

    def require_errors(self) -> None:
        if self._why_perfect:
            raise PerfectFitError(
                f"The fit is perfect: {self._why_perfect}. That leaves no errors to make intervals "
                "from. Check that y is not computed from X or the covariates."
            )

    def level_of_each(self, new: NewCurves, level: float, simultaneous: bool) -> float:
        """What each new measurement needs; their errors are independent."""
        joint = simultaneous and self.training.points is None
        return level ** (1 / len(new.rows)) if joint else level

    def require_measurable(self, level: float) -> None:
        if not self.family.is_linear:
            raise ValueError(
                f'target="response" is not supported for the {self.family.name} family. Use '
                f'target="mean", an interval for the {self.family.mean_name}.'
            )
        count, needed = self.training.n_subjects, measurement.fewest_subjects(level)
        if count < needed:
            raise ValueError(
                f"A level of {100 * level:.4g}% for each new measurement cannot be attained from "
                f"{count} independent curves: it takes {needed}. Lower the level, or use "
                'target="mean".'
            )

    @cached_property
    def _why_perfect(self) -> str:
        if (column := doubts.response_column(self.training.sample)) is not None:
            return f"the response is also column {column!r} of X"
        return "its residuals are zero" if self.family.is_linear and self.fit.is_perfect() else ""

    def _quantities(self, curves: Floats, fixed: Floats) -> Functionals:
        with single_threaded_blas():
            return Functionals(self.fit, curves, fixed)

    def _linear(self, own: Functionals, level: float, simultaneous: bool) -> dict[str, Floats]:
        level = scalars.probability(level, "level", 0.95)
        if bootstrap.rank_for(level, self.n_resamples) > self.n_resamples:
            raise ValueError(
                f"A level of {level:g} cannot be attained with n_resamples = {self.n_resamples}. "
                f"Raise it to {round(50 / (1 - level))}, or lower the level."
            )
        scalars.warn_if_few_resamples(self.n_resamples, 1 - level, "n_resamples")
        together = scalars.flag(simultaneous, "simultaneous")
        with single_threaded_blas():
            self.require_errors()
            half, se = bootstrap.half_widths(own, level, together, self.n_resamples, self.seed)
            columns = _around(own.estimates, half, se)
            if self.family.known_scale:
                eta = self.fit.evaluate(self.data.curves, self.data.fixed)[:, 0]
                below, above = profile.reaches(own, half, eta)
                columns |= {"lower": own.estimates - below, "upper": own.estimates + above}
            return columns

    def _measurement(self, new: NewCurves, level: float, simultaneous: bool) -> dict[str, Floats]:
        level = scalars.probability(level, "level", 0.95)
        together = scalars.flag(simultaneous, "simultaneous")
        level_each = self.level_of_each(new, level, together)
        self.require_measurable(level_each)
        own, mean = self._quantities(new.curves, new.fixed), self.fit.design.mean
        of_mean = self._linear(own, level, together)
        with single_threaded_blas():
            sizes = distances(new.curves, mean), distances(self.data.curves, mean)
            widths = measurement.measurement_half_widths(own, sizes, level_each, together)
        columns = _around(own.estimates, *widths)
        # The mean's interval answers to large residuals nearby, which the scale model can miss.
        for name, outer in (("lower", np.minimum), ("upper", np.maximum), ("se", np.maximum)):
            columns[name] = outer(columns[name], of_mean[name])
        return columns


def _data(training: Training, curves: Floats) -> Data:
    subjects, family = Subjects(training.subjects), FAMILIES[training.family]
    return Data(curves, training.fixed, training.y, subjects, family)


def _weighted(curves: Floats, sample: Sample) -> Floats:
    """A transformer that changes the number of columns leaves the grid behind."""
    return curves * sample.root_weights if curves.shape[1] == len(sample.grid) else curves


def _around(estimates: Floats, half_widths: Floats, se: Floats) -> dict[str, Floats]:
    lower, upper = estimates - half_widths, estimates + half_widths
    return {"estimate": estimates, "lower": lower, "upper": upper, "se": se}
