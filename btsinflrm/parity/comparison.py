"""Comparing two outputs field by field."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from btsinflrm.parity.outputs import Field, Output
from btsinflrm.parity.report import FieldReport, Report

TOLERANCE = 1e-9
_DEPENDENT = "the centred new curves are linearly dependent, so R's values rest on rounding noise"


def compare(
    ours: Any,
    theirs: Output,
    *,
    tolerance: float = TOLERANCE,
    dependent_new_curves: bool = False,
    title: str = "btsinflrm against BTSinFLRM",
) -> Report:
    """Compare a result of an R-named function (or an `Output`) with the original's.

    Axes and labels must be identical, numbers within `tolerance` of the field's largest value,
    and p-values equal. With `dependent_new_curves`, the ``tilde`` p-values are set aside.
    """
    ours = ours if isinstance(ours, Output) else Output.from_python(ours)
    rows: list[FieldReport] = []
    for name in {**theirs.fields, **ours.fields}:
        mismatch = _layout_mismatch(ours.fields.get(name), theirs.fields.get(name))
        if mismatch:
            rows.append(FieldReport(name, "differ", note=mismatch))
        elif name.endswith("pvalues"):
            rows += _pvalues(name, ours.fields[name], theirs.fields[name], dependent_new_curves)
        else:
            rows.append(_numbers(name, ours.fields[name], theirs.fields[name], tolerance))
    if ours.random_seed is not None and theirs.random_seed is not None:
        same = np.array_equal(ours.random_seed[1:], theirs.random_seed[1:])
        rows.append(FieldReport("stream afterwards", "agree" if same else "differ"))
    return Report(title, tuple(rows))


def _layout_mismatch(ours: Field | None, theirs: Field | None) -> str:
    if ours is None or theirs is None:
        return f"missing in {'Python' if ours is None else 'R'}"
    if ours.values.shape != theirs.values.shape:
        return f"shape {ours.values.shape} in Python, {theirs.values.shape} in R"
    for axis, (mine, other) in enumerate(zip(ours.labels, theirs.labels, strict=True), 1):
        if mine != other:
            return f"axis {axis} is labelled {mine} in Python, {other} in R"
    return ""


def _numbers(name: str, ours: Field, theirs: Field, tolerance: float) -> FieldReport:
    with np.errstate(invalid="ignore"):
        gaps = np.abs(ours.values - theirs.values)
    gaps[np.isnan(gaps)] = np.inf
    size = float(np.abs(theirs.values[np.isfinite(theirs.values)]).max(initial=0))
    difference, allowed = float(gaps.max()), tolerance * size
    relative = difference / size if size else difference
    if difference <= allowed:
        return FieldReport(name, "agree", difference, allowed, relative)
    worst = np.unravel_index(gaps.argmax(), gaps.shape)
    place = [axis[i] if axis else str(i + 1) for axis, i in zip(theirs.labels, worst, strict=True)]
    note = f"at [{', '.join(place)}] Python has {ours.values[worst]}, R {theirs.values[worst]}"
    return FieldReport(name, "differ", difference, allowed, relative, note)


def _pvalues(name: str, ours: Field, theirs: Field, dependent: bool) -> Iterator[FieldReport]:
    if not dependent:
        yield _numbers(name, ours, theirs, 0)
        return
    hat = [Field(side.values[..., :1], side.labels) for side in (ours, theirs)]
    yield _numbers(f"{name} hat", hat[0], hat[1], 0)
    difference = float(np.abs(ours.values - theirs.values)[..., 1].max())
    yield FieldReport(f"{name} tilde", "not comparable", difference, note=_DEPENDENT)
