"""Comparing one call of an R script with its partner in the Python script."""

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.parity.call_report import ARGUMENT, OUTCOME, FieldReport, Report, title_of
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.closeness import close_cells, same_numbers
from btsinflrm.parity.comparison import TOLERANCE
from btsinflrm.parity.replay import judge
from btsinflrm.parity.signatures import DATA_ARGUMENTS
from btsinflrm.parity.wording import listed, shape_of

# Options are written out or computed in a step or two, as ap = 1 - 0.95 is.
_OPTION_TOLERANCE = 1e-12


def compare_pair(r_call: RecordedCall, python_call: RecordedCall) -> Report:
    """Compare the arguments and the stream before the call; and if those agree, the results."""
    title = title_of(r_call.function)
    rows = _differences_before_the_call(r_call, python_call)

    if r_call.output is None or python_call.output is None:
        both_stopped = r_call.output is None and python_call.output is None
        note = f"R {r_call.what_it_did}. Python {python_call.what_it_did}"
        rows.append(FieldReport(OUTCOME, "agree" if both_stopped else "differ", note=note))
        return Report(title, tuple(rows))
    if rows:
        # The results follow from what differs already, and no tolerance is known for them.
        return Report(title, tuple(rows))
    return judge(r_call.function, r_call.arguments, python_call.output, r_call.output, r_call.seed)


def differing_arguments(r_call: RecordedCall, python_call: RecordedCall) -> list[str]:
    """The names of the arguments that differ by more than rounding."""
    names = []
    for name, r_value in r_call.all_arguments.items():
        python_value = python_call.all_arguments.get(name)
        if python_value is None:
            continue  # another function's, or one that has no effect on this call
        if not _is_same_argument(name, r_value, python_value):
            names.append(name)
    return names


def _is_same_argument(name: str, r_value: Floats | str, python_value: Floats | str) -> bool:
    if isinstance(r_value, str) or isinstance(python_value, str):
        return type(r_value) is type(python_value) and r_value == python_value
    tolerance = TOLERANCE if name in DATA_ARGUMENTS else _OPTION_TOLERANCE
    return same_numbers(r_value, python_value, tolerance)


def _differences_before_the_call(
    r_call: RecordedCall, python_call: RecordedCall
) -> list[FieldReport]:
    """A row for each difference in the function, its arguments or the stream it starts from."""
    rows = []
    if r_call.function != python_call.function:
        rows.append(FieldReport("function", "differ", note=f"Python calls {python_call.function}"))
    if python_call.corrected:
        rows.append(FieldReport("corrected", "differ", note="Python passes corrected=True"))
    for name in differing_arguments(r_call, python_call):
        note = _how_it_differs(name, r_call.all_arguments[name], python_call.all_arguments[name])
        rows.append(FieldReport(ARGUMENT + name, "differ", note=note))
    if r_call.stream_key != python_call.stream_key:
        rows.append(FieldReport("stream before", "differ"))
    return rows


def _how_it_differs(name: str, r_value: Floats | str, python_value: Floats | str) -> str:
    """Both values of an option; or for data, their shapes or how many values differ."""
    if isinstance(r_value, str) or isinstance(python_value, str) or name not in DATA_ARGUMENTS:
        return f"{listed(python_value)} in Python, {listed(r_value)} in R"
    if r_value.shape != python_value.shape:
        return f"{shape_of(python_value)} in Python, {shape_of(r_value)} in R"
    differing_count = np.count_nonzero(~close_cells(r_value, python_value))
    return f"{differing_count:,} of its {r_value.size:,} values differ"
