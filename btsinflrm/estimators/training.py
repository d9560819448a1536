"""Everything that a fit is made from, checked."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.errors import PerfectFitError, ReliabilityWarning, warn
from btsinflrm.estimators import covariates as encoding
from btsinflrm.estimators.covariates import Covariate
from btsinflrm.estimators.scans import Scans, twinned_share
from btsinflrm.inputs import doubts, frames
from btsinflrm.inputs.groups import checked_groups
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.sample import Sample

FEWEST_SPARE = 5  # subjects beyond the columns of F
_FEW_SUBJECTS = 15
_CURE_FOR_REPEATS = (
    "Remove the copies, or give groups= to say which rows share a sample or subject."
)


@dataclass(frozen=True)
class Training:
    sample: Sample  # replicate scans are averaged; nothing is preprocessed yet
    covariates: tuple[Covariate, ...]
    fixed: Floats  # F
    subjects: Ints
    n_rows: int  # before averaging
    grouped_by: str | None  # the name of the groups, "" if they have none
    family: str
    response: str
    points: pd.Index | None  # of a response that is a curve, or the names of several
    classes: tuple[str, ...] = ("0", "1")

    @classmethod
    def checked(
        cls, X: Any, y: Any, covariates: Any, groups: Any, grid: Any, missing: str, family: str
    ) -> Self:
        y = frames.as_labelled(y)
        sample, kept = Sample.checked(X, y, grid, missing, several=True)
        rows, labelled = _all_rows(sample, kept), frames.has_row_labels(X, y)
        table = encoding.as_table(covariates, rows, labelled)
        table = None if table is None else table[kept]
        learned = encoding.learn(table)
        fixed = encoding.encode(learned, table, len(sample.y))
        for own in learned:
            doubts.warn_if_spelled_alike(own.categories or (), f"The covariate {own.name!r}")
        _require_suitable(sample, family)
        doubts.warn_if_response_is_a_column(sample)
        if groups is None:
            doubts.warn_if_repeated(sample, _CURE_FOR_REPEATS)
            subjects: Ints = np.arange(len(fixed))
        else:
            labels = checked_groups(groups if labelled else list(groups), rows)[kept]
            doubts.warn_if_spelled_alike(labels.unique(), "groups")
            shared = np.column_stack([sample.y, fixed])
            scans = Scans.of(labels, shared, sample.rows, twinned_share(FAMILIES[family].is_linear))
            curves, y_each = scans.average(sample.weighted), sample.y[scans.first]
            sample = replace(sample, weighted=curves, y=y_each, rows=scans.labels)
            fixed, subjects = fixed[scans.first], scans.subjects
        _require_enough(int(subjects.max()) + 1, fixed.shape[1], groups is not None)
        encoding.require_distinct(learned, fixed)
        points, name = None, getattr(y, "name", None)
        name = name if isinstance(name, str) and name else "y"
        if sample.y.ndim == 2:
            names = frames.column_labels(y)
            points = pd.RangeIndex(sample.y.shape[1]) if names is None else names
            name = ", ".join(map(str, points)) if names is not None and len(names) < 5 else name
        counted = (
            int(kept.sum()),
            None if groups is None else str(getattr(groups, "name", "") or ""),
        )
        return cls(sample, learned, fixed, subjects, *counted, family, name, points)

    @property
    def y(self) -> Floats:
        """As (row, T)."""
        return self.sample.y.reshape(len(self.fixed), -1)

    @property
    def n_subjects(self) -> int:
        return int(self.subjects.max()) + 1

    @property
    def has_visits(self) -> bool:
        return self.n_subjects < len(self.subjects)

    @property
    def terms(self) -> list[str]:
        return [term for covariate in self.covariates for term in covariate.terms]

    def subset(self, rows: Bools, columns: Bools) -> Self:
        """Some rows, and some columns of F."""
        own = self.sample
        sample = replace(own, weighted=own.weighted[rows], y=own.y[rows], rows=own.rows[rows])
        subjects = pd.factorize(self.subjects[rows])[0]
        return replace(self, sample=sample, fixed=self.fixed[rows][:, columns], subjects=subjects)


def _all_rows(sample: Sample, kept: Bools) -> pd.Index:
    if kept.all():
        return sample.rows
    return sample.rows.append(sample.dropped)[np.argsort(np.argsort(~kept, kind="stable"))]


def _require_suitable(sample: Sample, family: str) -> None:
    y = sample.y
    if y.ndim == 2 and not FAMILIES[family].is_linear:
        raise ValueError(
            f"y has {y.shape[1]} columns, and several responses are not supported for the "
            f"{family} family. Fit each column apart."
        )
    if family == "poisson" and (y < 0).any():
        raise ValueError(
            f"Counts cannot be negative, but y is {y[y < 0][0]:g} in row(s) "
            f'{listing(sample.rows[y < 0])}. Correct them, or use family="gaussian".'
        )
    if not np.ptp(y, axis=0).any():
        what = "has one class only" if family == "binomial" else "is constant"
        raise PerfectFitError(f"y {what}, so there is nothing to fit. Check y.")


def _require_enough(count: int, columns: int, grouped: bool) -> None:
    unit = "subjects" if grouped else "curves"
    if count < columns + FEWEST_SPARE:
        terms = f" with {columns - 1} covariate term(s)" if columns > 1 else ""
        raise ValueError(
            f"There are too few {unit}: {count}, where at least {columns + FEWEST_SPARE} are "
            f"needed{terms}."
        )
    if doubt := too_few(count, columns, unit):
        warn(doubt, ReliabilityWarning)


def too_few(count: int, columns: int, unit: str) -> str:
    few = count < columns + _FEW_SUBJECTS - 1
    return f"With only {count} {unit}, intervals and tests may not keep their level." * few
