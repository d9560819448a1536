"""The rules by which Python's result and R's are said to agree.

The two results are compared field by field. Each value may differ by its tolerance times its size,
and both depend on the value's truncation levels. Values for which R's own answer is mostly rounding
error are set aside as "not comparable", and never count as agreeing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.mirror.labels import ENDS, WORLDS
from btsinflrm.parity.call_report import STREAM_AFTERWARDS, FieldReport, Report
from btsinflrm.parity.outputs import Field, Output, PythonResult

TOLERANCE = 1e-9

_LOOSEST_USEFUL_TOLERANCE = 1e-3  # agreement to fewer than three digits shows nothing
_TOLERANCE_THAT_EXCUSES_ALL = 0.1  # beyond this, R's rounding can explain any difference
_LEVEL_NAMES = ("kn", "hn", "gn")
_SLOPES = "est"  # the field whose rows are the estimated slopes at levels 1, 2, ...
_WHY_NOT_TILDE = (
    "the centred new curves are linearly dependent, so R's values rest on rounding noise"
)


def compare(
    ours: Output | PythonResult,
    theirs: Output,
    *,
    tolerance: ArrayLike = TOLERANCE,
    dependent_new_curves: bool = False,
    nan_cause: str = "",
    title: str = "btsinflrm against BTSinFLRM",
) -> Report:
    """Compare a result from Python with the R package's, field by field.

    Axes and labels must be identical, numbers must be within `tolerance` of their own size, and
    p-values must be equal. If both sides know their random stream after the call, it must be the
    same too.

    Parameters
    ----------
    ours : Output, mapping of arrays or array_like
        What `RBinFLRM`, `PBinFLRM`, `WBinFLRM`, `Xsim` or `Ysim` returned in Python.
    theirs : Output
        What R returned, as from `run_original`.
    tolerance : float or array_like, default=1e-9
        The largest difference, as a share of a value's size. A list gives one tolerance for each
        truncation level from 1 up, and its last serves for all higher levels. Values whose
        tolerance is above 1e-3 cannot agree, and are set aside as not comparable.
    dependent_new_curves : bool, default=False
        Whether the centred new curves are linearly dependent. If so, the ``tilde`` p-values are
        set aside as not comparable.
    nan_cause : str, default=""
        Why R may have NaN in its bootstrap intervals. If a reason is given, such values are set
        aside as not comparable. Otherwise any NaN is a difference.
    title : str, default="btsinflrm against BTSinFLRM"
        The report's first line.

    Returns
    -------
    Report
        The verdict, with a row for each field and for each group of values that was set aside.

    See Also
    --------
    check : Run both sides, and choose these options from the data.

    Examples
    --------
    >>> in_r = Output.from_python([[1.0, 2.0]])
    >>> compare([[1.0, 2.0 + 1e-12]], in_r).verdict
    'agree'
    >>> compare([[1.0, 2.1]], in_r)["X"].note
    'at [1, 2] Python has 2.1, R 2.0'
    """
    python_output = ours if isinstance(ours, Output) else Output.from_python(ours)
    tolerance_by_level = np.atleast_1d(tolerance)

    rows = []
    for name in {**theirs.fields, **python_output.fields}:  # R's order, then any that R lacks
        mismatch = _layout_mismatch(python_output.fields.get(name), theirs.fields.get(name))
        if mismatch:
            rows.append(FieldReport(name, "differ", note=mismatch))
            continue
        pair = _measure(name, python_output.fields[name], theirs.fields[name], tolerance_by_level)
        rows += _judge_field(name, pair, dependent_new_curves, nan_cause)

    if python_output.random_seed is not None and theirs.random_seed is not None:
        # The first integer only names the generator's settings. The others are its state.
        is_same = np.array_equal(python_output.random_seed[1:], theirs.random_seed[1:])
        rows.append(FieldReport(STREAM_AFTERWARDS, "agree" if is_same else "differ"))
    return Report(title, tuple(rows))


def _layout_mismatch(python_field: Field | None, r_field: Field | None) -> str:
    """Why two fields cannot be compared value by value; empty if they can."""
    if python_field is None:
        return "missing in Python"
    if r_field is None:
        return "missing in R"
    if python_field.values.shape != r_field.values.shape:
        return f"shape {python_field.values.shape} in Python, {r_field.values.shape} in R"

    axes = zip(python_field.labels, r_field.labels, strict=True)
    for number, (python_labels, r_labels) in enumerate(axes, start=1):
        if python_labels != r_labels:
            return f"axis {number} is labelled {python_labels} in Python, {r_labels} in R"
    return ""


# ---- How far each value differs, and how far it may ----------------------------------------------


class _FieldPair(NamedTuple):
    """One field from both sides. Each array has an entry for each of the field's values."""

    python: Field
    r: Field
    levels: Ints  # the highest truncation level that the value depends on
    tolerances: Floats  # as a share of the value's size
    sizes: Floats
    differences: Floats  # absolute; infinite where either side is not finite
    allowed: Floats  # the largest difference that still agrees


def _measure(
    name: str, python_field: Field, r_field: Field, tolerance_by_level: Floats
) -> _FieldPair:
    """Set two fields of the same layout side by side."""
    levels_by_axis = _levels_by_axis(name, r_field)
    levels = _highest_levels(r_field.values.shape, levels_by_axis)
    tolerances = tolerance_by_level[np.minimum(levels, len(tolerance_by_level)) - 1]
    sizes = _sizes(name, python_field, r_field, level_axes=list(levels_by_axis))

    with np.errstate(invalid="ignore"):  # infinity less infinity
        differences = np.abs(python_field.values - r_field.values)
    differences = np.where(np.isnan(differences), np.inf, differences)

    # A p-value is a count of resamples, so rounding leaves it exactly as it is.
    allowed = np.zeros_like(sizes) if _holds_pvalues(name) else tolerances * sizes
    return _FieldPair(python_field, r_field, levels, tolerances, sizes, differences, allowed)


def _holds_pvalues(name: str) -> bool:
    return name.endswith("pvalues")


def _levels_by_axis(name: str, field: Field) -> dict[int, list[int]]:
    """The truncation levels along each axis that has them, read from labels such as "hn=5"."""
    levels_by_axis = {}
    if name == _SLOPES:  # whose rows have no labels
        levels_by_axis[0] = list(range(1, len(field.values) + 1))
    for axis, labels in enumerate(field.labels):
        if labels and labels[0].partition("=")[0] in _LEVEL_NAMES:
            levels_by_axis[axis] = [int(label.partition("=")[2]) for label in labels]
    return levels_by_axis


def _highest_levels(shape: tuple[int, ...], levels_by_axis: dict[int, list[int]]) -> Ints:
    """For each value the highest of its levels k, h and g; 1 if it has none."""
    highest = np.ones(shape, dtype=np.int64)
    for axis, levels in levels_by_axis.items():
        other_axes = [other for other in range(len(shape)) if other != axis]
        highest = np.maximum(highest, np.expand_dims(levels, other_axes))
    return highest


def _sizes(name: str, python_field: Field, r_field: Field, level_axes: list[int]) -> Floats:
    """The size of each value, of which its tolerance is a share.

    A value that is near zero keeps the rounding error of the larger numbers that it was computed
    from. So a size is never less than the usual size of the values at the same truncation levels.
    """
    # The smaller side, so that a wrong value cannot widen its own limit.
    sizes = np.fmin(np.abs(python_field.values), np.abs(r_field.values))
    sizes = np.where(np.isfinite(sizes), sizes, 0.0)

    if ENDS in r_field.labels:  # both ends of an interval are as large as the larger
        sizes = _largest_along(sizes, axis=r_field.labels.index(ENDS))

    other_axes = tuple(axis for axis in range(sizes.ndim) if axis not in level_axes)
    median_size = np.median(sizes, axis=other_axes, keepdims=True)
    mean_size = sizes.mean(axis=other_axes, keepdims=True)  # for when most values are zero
    sizes = np.maximum(sizes, np.where(median_size > 0, median_size, mean_size))

    if name == _SLOPES:  # rounding turns a whole component, and so reaches every point
        sizes = _largest_along(sizes, axis=-1)
    return sizes


def _largest_along(sizes: Floats, axis: int) -> Floats:
    """Replace each size by the largest along one axis."""
    return np.broadcast_to(sizes.max(axis=axis, keepdims=True), sizes.shape)


# ---- The verdict on one field --------------------------------------------------------------------


def _judge_field(
    name: str, pair: _FieldPair, dependent_new_curves: bool, nan_cause: str
) -> list[FieldReport]:
    """A row on the field's comparable values, and then one on each group that is set aside."""
    comparable = np.ones(pair.differences.shape, dtype=bool)
    row_name = name
    rows_set_aside = []

    if dependent_new_curves and _holds_pvalues(name):
        comparable[..., WORLDS.index("tilde")] = False
        rows_set_aside.append(_set_aside(f"{name} tilde", pair, ~comparable, _WHY_NOT_TILDE))
        row_name = f"{name} hat"

    nan_in_r_alone = np.isnan(pair.r.values) & np.isfinite(pair.python.values)
    if nan_cause and name.endswith("intervals") and nan_in_r_alone.any():
        comparable &= ~nan_in_r_alone
        rows_set_aside.append(_set_aside(f"{name} NaN", pair, nan_in_r_alone, nan_cause))

    lost = comparable & _lost_in_rounding(name, pair)
    if lost.any():
        comparable &= ~lost
        levels = _as_ranges(np.unique(pair.levels[lost]))
        reason = (
            f"R's rounding error at level {levels} may exceed "
            f"{_LOOSEST_USEFUL_TOLERANCE:.1%} of a value"
        )
        lost_name = f"{row_name} at {levels}" if comparable.any() else row_name
        rows_set_aside.append(_set_aside(lost_name, pair, lost, reason))

    if not comparable.any():
        return rows_set_aside
    return [_judge_values(row_name, pair, comparable), *rows_set_aside]


def _lost_in_rounding(name: str, pair: _FieldPair) -> Bools:
    """Where R's rounding error is so large that a value can neither agree nor differ."""
    too_loose_to_agree = pair.tolerances > _LOOSEST_USEFUL_TOLERANCE
    if _holds_pvalues(name):  # such an error can move a resample to the other side of the count
        return too_loose_to_agree
    # A difference beyond even a loose tolerance is still a difference.
    is_within_tolerance = pair.differences <= pair.allowed
    is_excused = pair.tolerances > _TOLERANCE_THAT_EXCUSES_ALL
    return too_loose_to_agree & (is_within_tolerance | is_excused)


def _judge_values(row_name: str, pair: _FieldPair, selected: Bools) -> FieldReport:
    """The verdict on the selected values, by the one that uses the largest share of its limit."""
    differences = pair.differences[selected]
    shares_of_limit = _shares(differences, pair.allowed[selected])
    shares_of_size = _shares(differences, pair.sizes[selected])
    worst = tuple(np.argwhere(selected)[shares_of_limit.argmax()])

    agrees = pair.differences[worst] <= pair.allowed[worst]
    return FieldReport(
        name=row_name,
        status="agree" if agrees else "differ",
        difference=float(pair.differences[worst]),
        allowed=float(pair.allowed[worst]),
        relative=float(shares_of_size.max()),
        note="" if agrees else _both_values_at(worst, pair),
        count=len(differences),
    )


def _shares(differences: Floats, wholes: Floats) -> Floats:
    """Each difference over its whole. No difference is a share of 0, even of a whole of 0."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(differences > 0, differences / wholes, 0)


def _both_values_at(position: tuple[int, ...], pair: _FieldPair) -> str:
    """Such as "at [hn=4, 2] Python has 1.5, R 1.0". An axis without labels counts from 1."""
    subscripts = []
    for labels, index in zip(pair.r.labels, position, strict=True):
        subscripts.append(labels[index] if labels else str(index + 1))
    python_value = pair.python.values[position]
    r_value = pair.r.values[position]
    return f"at [{', '.join(subscripts)}] Python has {python_value}, R {r_value}"


def _set_aside(row_name: str, pair: _FieldPair, selected: Bools, reason: str) -> FieldReport:
    """The row on values that cannot be compared. It still shows their largest difference."""
    differences = pair.differences[selected]
    return FieldReport(
        name=row_name,
        status="not comparable",
        difference=float(differences.max()),
        note=reason,
        count=len(differences),
    )


def _as_ranges(levels: Ints) -> str:
    """Ascending levels in R's notation, such as "2,5:7"."""
    run_starts = np.flatnonzero(np.diff(levels) > 1) + 1
    ranges = []
    for run in np.split(levels, run_starts):
        ranges.append(f"{run[0]}:{run[-1]}" if len(run) > 1 else f"{run[0]}")
    return ",".join(ranges)
