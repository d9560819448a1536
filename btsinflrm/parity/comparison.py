"""Comparing two outputs field by field, each value at the tolerance of its own levels."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.parity.call_report import FieldReport, Report
from btsinflrm.parity.outputs import Field, Output

TOLERANCE = 1e-9
MEANINGLESS = 1e-3  # agreement to fewer than three digits shows nothing
_ARBITRARY = 0.1  # from here on, R's rounding can explain any difference
_LEVEL_AXES = ("kn", "hn", "gn")
_DEPENDENT = "the centred new curves are linearly dependent, so R's values rest on rounding noise"


def compare(
    ours: Any,
    theirs: Output,
    *,
    tolerance: float | Floats = TOLERANCE,
    dependent_new_curves: bool = False,
    nan_cause: str = "",
    title: str = "btsinflrm against BTSinFLRM",
) -> Report:
    """Compare a result of an R-named function (or an `Output`) with the original's.

    Axes and labels must be identical, numbers within `tolerance` of their own size, and p-values
    equal. `tolerance` may list one for each truncation level, from 1 up.

    These are set aside as not comparable: values whose tolerance is above 1e-3; the ``tilde``
    p-values, with `dependent_new_curves`; and R's NaN in bootstrap intervals, with a `nan_cause`.
    """
    ours = ours if isinstance(ours, Output) else Output.from_python(ours)
    rows: list[FieldReport] = []
    for name in {**theirs.fields, **ours.fields}:
        if mismatch := _layout_mismatch(ours.fields.get(name), theirs.fields.get(name)):
            rows.append(FieldReport(name, "differ", note=mismatch))
            continue
        cells = _Cells.of(name, ours.fields[name], theirs.fields[name], np.atleast_1d(tolerance))
        rows += _rows(name, cells, dependent_new_curves, nan_cause)
    if ours.random_seed is not None and theirs.random_seed is not None:
        same = np.array_equal(ours.random_seed[1:], theirs.random_seed[1:])
        rows.append(FieldReport("stream afterwards", "agree" if same else "differ"))
    return Report(title, tuple(rows))


@dataclass(frozen=True)
class _Cells:
    ours: Field
    theirs: Field
    levels: Ints  # the highest that each value depends on
    tolerances: Floats
    gaps: Floats
    sizes: Floats
    allowed: Floats

    @classmethod
    def of(cls, name: str, ours: Field, theirs: Field, by_level: Floats) -> _Cells:
        levels, level_axes = _levels(name, ours)
        tolerances = by_level[np.minimum(levels, len(by_level)) - 1]
        with np.errstate(invalid="ignore"):
            gaps = np.nan_to_num(np.abs(ours.values - theirs.values), nan=np.inf, posinf=np.inf)
        # The smaller side, so that a wrong value cannot widen its own limit.
        sizes = _sizes(np.fmin(np.abs(ours.values), np.abs(theirs.values)), ours, level_axes)
        if name == "est":  # rounding turns a whole component, and so reaches every point
            sizes = np.broadcast_to(sizes.max(axis=-1, keepdims=True), sizes.shape)
        allowed = np.zeros_like(sizes) if name.endswith("pvalues") else tolerances * sizes
        return cls(ours, theirs, levels, tolerances, gaps, sizes, allowed)

    def judged(self, name: str, chosen: Bools) -> FieldReport:
        with np.errstate(invalid="ignore", divide="ignore"):
            used = np.where(self.gaps > 0, self.gaps / self.allowed, 0)
            relative = float(np.where(self.gaps > 0, self.gaps / self.sizes, 0)[chosen].max())
        worst = np.unravel_index(np.where(chosen, used, -1).argmax(), used.shape)
        gap, allowed, count = float(self.gaps[worst]), float(self.allowed[worst]), int(chosen.sum())
        if gap <= allowed:
            return FieldReport(name, "agree", gap, allowed, relative, count=count)
        axes = zip(self.theirs.labels, worst, strict=True)
        place = ", ".join(axis[i] if axis else str(i + 1) for axis, i in axes)
        note = f"at [{place}] Python has {self.ours.values[worst]}, R {self.theirs.values[worst]}"
        return FieldReport(name, "differ", gap, allowed, relative, note, count)

    def set_aside(self, name: str, chosen: Bools, why: str) -> FieldReport:
        gap = float(self.gaps[chosen].max())
        return FieldReport(name, "not comparable", gap, note=why, count=int(chosen.sum()))


def _rows(name: str, cells: _Cells, dependent: bool, nan_cause: str) -> Iterator[FieldReport]:
    left, aside, main = np.ones(cells.gaps.shape, dtype=bool), [], name
    if dependent and name.endswith("pvalues"):
        left[..., 1], main = False, f"{name} hat"
        aside.append(cells.set_aside(f"{name} tilde", ~left, _DEPENDENT))
    lost = np.isnan(cells.theirs.values) & np.isfinite(cells.ours.values)
    if nan_cause and name.endswith("intervals") and lost.any():
        aside.append(cells.set_aside(f"{name} NaN", lost, nan_cause))
        left &= ~lost
    explained = (cells.gaps <= cells.allowed) | (cells.tolerances > _ARBITRARY)
    vague = left & (cells.tolerances > MEANINGLESS) & (explained | name.endswith("pvalues"))
    if vague.any():
        levels = _spans(np.unique(cells.levels[vague]))
        why = f"R's rounding error at level {levels} may exceed {MEANINGLESS:.1%} of a value"
        left &= ~vague
        aside.append(cells.set_aside(f"{main} at {levels}" if left.any() else main, vague, why))
    if left.any():
        yield cells.judged(main, left)
    yield from aside


def _levels(name: str, field: Field) -> tuple[Ints, list[int]]:
    """Each value's highest level, and the axes that levels run along."""
    shape = field.values.shape
    along: dict[int, Any] = {0: np.arange(1, shape[0] + 1)} if name == "est" else {}
    for axis, labels in enumerate(field.labels):
        if labels and labels[0].partition("=")[0] in _LEVEL_AXES:
            along[axis] = [int(label.partition("=")[2]) for label in labels]
    levels = np.ones(shape, dtype=np.int64)
    for axis, own in along.items():
        levels = np.maximum(levels, np.reshape(own, [-1] + [1] * (len(shape) - axis - 1)))
    return levels, list(along)


def _sizes(magnitudes: Floats, field: Field, level_axes: list[int]) -> Floats:
    """An interval's larger end; or the median size at the same levels, for a value near 0."""
    sizes = np.nan_to_num(magnitudes, posinf=0)
    if ("lower", "upper") in field.labels:
        ends = sizes.max(axis=field.labels.index(("lower", "upper")), keepdims=True)
        sizes = np.broadcast_to(ends, sizes.shape)
    others = tuple(axis for axis in range(sizes.ndim) if axis not in level_axes)
    usual = np.median(sizes, axis=others, keepdims=True)
    return np.maximum(sizes, np.where(usual > 0, usual, sizes.mean(axis=others, keepdims=True)))


def _spans(levels: Ints) -> str:
    runs = np.split(levels, np.flatnonzero(np.diff(levels) > 1) + 1)
    return ",".join(f"{run[0]}:{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)


def _layout_mismatch(ours: Field | None, theirs: Field | None) -> str:
    if ours is None or theirs is None:
        return f"missing in {'Python' if ours is None else 'R'}"
    if ours.values.shape != theirs.values.shape:
        return f"shape {ours.values.shape} in Python, {theirs.values.shape} in R"
    for axis, (mine, other) in enumerate(zip(ours.labels, theirs.labels, strict=True), 1):
        if mine != other:
            return f"axis {axis} is labelled {mine} in Python, {other} in R"
    return ""
