"""Comparing one call of an R script with its partner in the Python script."""

from collections.abc import Iterator

import numpy as np

from btsinflrm._types import Bools, Floats
from btsinflrm.parity.call_report import ARGUMENT, OUTCOME, FieldReport, Report, title_of
from btsinflrm.parity.calls import DATA_ARGUMENTS, RecordedCall
from btsinflrm.parity.causes.wording import listed, shape_of
from btsinflrm.parity.comparison import TOLERANCE
from btsinflrm.parity.replay import judge

# Options are written out or computed in a step or two, as ap = 1 - 0.95 is.
_OPTION_TOLERANCE = 1e-12


def compare_pair(r: RecordedCall, python: RecordedCall) -> Report:
    """Arguments, the stream before the call, and the results."""
    rows = list(_differences_before_the_call(r, python))
    if r.output is None or python.output is None:
        both_stopped = r.output is None and python.output is None
        note = f"R {r.what_it_did}. Python {python.what_it_did}"
        rows.append(FieldReport(OUTCOME, "agree" if both_stopped else "differ", note=note))
        return Report(title_of(r.function), tuple(rows))
    if rows:
        # The results follow from what differs already, and no tolerance is known for them.
        return Report(title_of(r.function), tuple(rows))
    return judge(r.function, r.arguments, python.output, r.output, r.seed)


def differing_arguments(r: RecordedCall, python: RecordedCall) -> list[str]:
    """The names of the arguments that differ by more than rounding."""
    names = []
    for name, r_value in r.all_arguments.items():
        python_value = python.all_arguments.get(name)
        if python_value is None:
            continue  # another function's, or one that has no effect on this call
        tolerance = TOLERANCE if name in DATA_ARGUMENTS else _OPTION_TOLERANCE
        if isinstance(r_value, str) or isinstance(python_value, str):
            is_same = type(r_value) is type(python_value) and r_value == python_value
        else:
            is_same = same_numbers(r_value, python_value, tolerance)
        if not is_same:
            names.append(name)
    return names


def same_numbers(first: Floats, second: Floats, tolerance: float = TOLERANCE) -> bool:
    """Whether two arrays have one shape, and differ only by rounding."""
    if first.shape != second.shape:
        return False
    return np.array_equal(first, second) or bool(close_cells(first, second, tolerance).all())


def close_cells(first: Floats, second: Floats, tolerance: float = TOLERANCE) -> Bools:
    """Where two arrays differ only by rounding.

    A sum that nearly cancels keeps the rounding error of its terms. So a value near zero is judged
    by the usual size of the array's values.
    """
    # The smaller side, so that a wrong value cannot widen its own limit.
    sizes = np.nan_to_num(np.fmin(np.abs(first), np.abs(second)), posinf=0)
    usual_size = (np.median(sizes) or sizes.mean()) if sizes.size else 0
    with np.errstate(invalid="ignore"):
        near = np.abs(first - second) <= tolerance * np.maximum(sizes, usual_size)
    return near | (first == second) | (np.isnan(first) & np.isnan(second))


def _differences_before_the_call(r: RecordedCall, python: RecordedCall) -> Iterator[FieldReport]:
    if r.function != python.function:
        yield FieldReport("function", "differ", note=f"Python calls {python.function}")
    if python.corrected:
        yield FieldReport("corrected", "differ", note="Python passes corrected=True")
    for name in differing_arguments(r, python):
        yield _argument_row(name, r.all_arguments[name], python.all_arguments[name])
    if r.stream_key != python.stream_key:
        yield FieldReport("stream before", "differ")


def _argument_row(name: str, r: Floats | str, python: Floats | str) -> FieldReport:
    if isinstance(r, str) or isinstance(python, str) or name not in DATA_ARGUMENTS:
        note = f"{listed(python)} in Python, {listed(r)} in R"
    elif r.shape != python.shape:
        note = f"{shape_of(python)} in Python, {shape_of(r)} in R"
    else:
        note = f"{np.count_nonzero(~close_cells(r, python)):,} of its {r.size:,} values differ"
    return FieldReport(ARGUMENT + name, "differ", note=note)
