"""Choosing, among the explanations, those that fit a pair of calls."""

from collections.abc import Iterator, Sequence

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.mirror.recording import Draws
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.causes import arrangement, draws, values
from btsinflrm.parity.causes.options import both_values, explain_option
from btsinflrm.parity.causes.streams import explain_stream
from btsinflrm.parity.findings import Cause
from btsinflrm.parity.pairs import differing_arguments
from btsinflrm.parity.signatures import DATA_ARGUMENTS


def causes_in_options(r_call: RecordedCall, python_call: RecordedCall) -> list[Cause]:
    """Differences in what is written in the call itself: its function, levels and options."""
    causes = []
    if r_call.function != python_call.function:
        text = f"Python calls {python_call.function}, but R {r_call.function}."
        causes.append(Cause("function", text))
    if python_call.corrected:
        text = (
            "Python passes corrected=True, which leaves out R's departures from the method. "
            "Prove the move without it, then put it back."
        )
        causes.append(Cause("corrected", text))
    for name in differing_arguments(r_call, python_call):
        if name not in DATA_ARGUMENTS:
            causes.append(explain_option(name, r_call, python_call))
    return causes


def causes_in_data(
    r_call: RecordedCall, python_call: RecordedCall, recent_draws: Sequence[Draws]
) -> list[Cause]:
    """Differences in the stream and the data. `recent_draws` are those of Python's samplers."""
    names = _data_worth_explaining(r_call, python_call)
    streams_differ = python_call.seed is not None and r_call.stream_key != python_call.stream_key
    if streams_differ:
        # Data drawn from another stream differ in any case, so only their shape says more.
        names = [name for name in names if _shapes_differ(name, r_call, python_call)]

    with np.errstate(all="ignore"):  # many explanations are tried on data that they do not suit
        causes = [_explain_data(name, r_call, python_call, recent_draws) for name in names]
    if streams_differ:
        causes.append(explain_stream(r_call.stream, python_call.stream))
    return causes


def _data_worth_explaining(r_call: RecordedCall, python_call: RecordedCall) -> list[str]:
    """The first data argument that differs, since the others are commonly made from it.

    The grid stands by itself, so it is explained too.
    """
    differing = differing_arguments(r_call, python_call)
    names = [name for name in DATA_ARGUMENTS if name in differing]
    if "tGrid" in names[1:]:
        return [names[0], "tGrid"]
    return names[:1]


def _shapes_differ(name: str, r_call: RecordedCall, python_call: RecordedCall) -> bool:
    return np.shape(r_call.all_arguments[name]) != np.shape(python_call.all_arguments[name])


def _explain_data(
    name: str, r_call: RecordedCall, python_call: RecordedCall, recent_draws: Sequence[Draws]
) -> Cause:
    """The first explanation that fits one data argument, or else the size of its difference."""
    in_r = r_call.all_arguments[name]
    in_python = python_call.all_arguments[name]
    if isinstance(in_r, str) or isinstance(in_python, str):
        return Cause("type", both_values(name, in_r, in_python))

    if _is_searchable(in_r) and _is_searchable(in_python):
        curves = _searchable_argument(r_call, "X")
        for cause in _explanations(name, in_r, in_python, curves, recent_draws):
            if cause is None:
                continue
            if cause.kind == "precision":
                return _with_caution(cause, draws.caution_on_singular_covariance(recent_draws))
            return cause
    if name == "X" and (cause := _other_split(r_call, python_call)):
        return cause

    cause = values.size_of_difference(name, in_r, in_python)
    if cause.kind == "unknown":
        return _with_caution(cause, draws.caution_on_mvrnorm(len(in_r), recent_draws))
    return cause


def _with_caution(cause: Cause, caution: str) -> Cause:
    return Cause(cause.kind, cause.text + caution)


def _other_split(r_call: RecordedCall, python_call: RecordedCall) -> Cause | None:
    r_curves = _searchable_argument(r_call, "X")
    r_new = _searchable_argument(r_call, "X0")
    python_curves = _searchable_argument(python_call, "X")
    python_new = _searchable_argument(python_call, "X0")
    if r_curves is None or r_new is None or python_curves is None or python_new is None:
        return None
    return arrangement.other_split(r_curves, r_new, python_curves, python_new)


def _searchable_argument(call: RecordedCall, name: str) -> Floats | None:
    value = call.all_arguments.get(name)
    return value if isinstance(value, np.ndarray) and _is_searchable(value) else None


def _is_searchable(array: Floats) -> bool:
    """The explanations all expect a vector or matrix of finite numbers."""
    return array.size > 0 and array.ndim <= 2 and bool(np.isfinite(array).all())


def _explanations(
    name: str, in_r: Floats, in_python: Floats, curves: Floats | None, recent_draws: Sequence[Draws]
) -> Iterator[Cause | None]:
    """From the most specific to the most general. Each is computed only if those before fail."""
    same_shape = in_r.shape == in_python.shape
    yield arrangement.transposed_or_refilled(name, in_r, in_python)
    if name == "X0" and curves is not None:
        yield arrangement.other_rows_of_curves(in_r, in_python, curves)
    if same_shape:
        yield draws.eigenvector_signs(name, in_r, in_python, recent_draws)
        yield values.scaled_or_shifted(name, in_r, in_python)
        yield values.transformed(name, in_r, in_python)
    yield arrangement.other_rows_or_columns(name, in_r, in_python)
    yield arrangement.same_numbers_elsewhere(name, in_r, in_python)
    if same_shape:
        yield values.few_cells(name, in_r, in_python)
        yield values.rounded(name, in_r, in_python)
        yield draws.refilled_draws(name, in_r, in_python, recent_draws)
        yield draws.rescaled_draws(name, in_r, in_python, recent_draws)
    if same_shape and name == "Y" and curves is not None:
        yield values.other_slope(in_r, in_python, curves)
