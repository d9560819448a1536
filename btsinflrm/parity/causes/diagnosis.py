"""Choosing, among the explanations, those that fit a pair of calls."""

from collections.abc import Iterator, Sequence

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.mirror.recording import Draws
from btsinflrm.parity.calls import DATA_ARGUMENTS, RecordedCall
from btsinflrm.parity.causes import arrangement, draws, values
from btsinflrm.parity.causes.options import explain_option
from btsinflrm.parity.causes.streams import explain_stream
from btsinflrm.parity.causes.wording import listed
from btsinflrm.parity.findings import Cause
from btsinflrm.parity.pairs import differing_arguments


def causes_in_options(r: RecordedCall, python: RecordedCall) -> list[Cause]:
    """Differences in what is written in the call itself: its function, levels and options."""
    causes = []
    if r.function != python.function:
        causes.append(Cause("function", f"Python calls {python.function}, but R {r.function}."))
    if python.corrected:
        text = "Python passes corrected=True, which leaves out R's departures from the method. "
        causes.append(Cause("corrected", text + "Prove the move without it, then put it back."))
    for name in differing_arguments(r, python):
        if name not in DATA_ARGUMENTS:
            causes.append(explain_option(name, r, python))
    return causes


def causes_in_data(r: RecordedCall, python: RecordedCall, drawn: Sequence[Draws]) -> list[Cause]:
    """Differences in the stream and the data. `drawn` is what Python's samplers gave lately."""
    differing = differing_arguments(r, python)
    names = [name for name in DATA_ARGUMENTS if name in differing]
    # The other data are commonly made from the first, but the grid stands by itself.
    names = names[:1] + [name for name in names[1:] if name == "tGrid"]
    with np.errstate(all="ignore"):
        causes = [_explain_data(name, r, python, drawn) for name in names]
    if r.stream_key == python.stream_key or python.seed is None:
        return causes
    # Data drawn from another stream differ in any case, so only their shape says more.
    reshaped = [
        cause
        for name, cause in zip(names, causes, strict=True)
        if np.shape(r.all_arguments[name]) != np.shape(python.all_arguments[name])
    ]
    return [*reshaped, explain_stream(r.stream, python.stream)]


def _explain_data(
    name: str, r: RecordedCall, python: RecordedCall, drawn: Sequence[Draws]
) -> Cause:
    r_value, python_value = r.all_arguments[name], python.all_arguments[name]
    if isinstance(r_value, str) or isinstance(python_value, str):
        text = f"{name} is {listed(python_value)} in Python, but {listed(r_value)} in R."
        return Cause("type", text)
    if _is_usable(r_value) and _is_usable(python_value):
        curves = r.all_arguments.get("X") if name != "X" else None
        usable_curves = curves if isinstance(curves, np.ndarray) and _is_usable(curves) else None
        for cause in _explanations(name, r_value, python_value, usable_curves, drawn):
            if cause and cause.kind == "precision":
                return Cause(cause.kind, cause.text + draws.caution_on_singular_covariance(drawn))
            if cause:
                return cause
    if name == "X" and (cause := _other_split(r, python)):
        return cause
    cause = values.size_of_difference(name, r_value, python_value)
    if cause.kind == "unknown":
        return Cause(cause.kind, cause.text + draws.caution_on_mvrnorm(len(r_value), drawn))
    return cause


def _other_split(r: RecordedCall, python: RecordedCall) -> Cause | None:
    curves = [call.all_arguments.get(name) for call in (r, python) for name in ("X", "X0")]
    usable = [array for array in curves if isinstance(array, np.ndarray) and _is_usable(array)]
    return arrangement.other_split(*usable) if len(usable) == len(curves) else None


def _is_usable(array: Floats) -> bool:
    return array.size > 0 and array.ndim <= 2 and bool(np.isfinite(array).all())


def _explanations(
    name: str, r: Floats, python: Floats, curves: Floats | None, drawn: Sequence[Draws]
) -> Iterator[Cause | None]:
    """From the most specific to the most general. Each is computed only if those before fail."""
    same_shape = r.shape == python.shape
    yield arrangement.transposed_or_refilled(name, r, python)
    if name == "X0" and curves is not None:
        yield arrangement.other_rows_of_curves(r, python, curves)
    if same_shape:
        yield draws.eigenvector_signs(name, r, python, drawn)
        yield values.scaled_or_shifted(name, r, python)
        yield values.transformed(name, r, python)
    yield arrangement.other_rows_or_columns(name, r, python)
    yield arrangement.same_numbers_elsewhere(name, r, python)
    if same_shape:
        yield values.few_cells(name, r, python)
        yield values.rounded(name, r, python)
        yield draws.refilled_draws(name, r, python, drawn)
        yield draws.rescaled_draws(name, r, python, drawn)
    if same_shape and name == "Y" and curves is not None:
        yield values.other_slope(r, python, curves)
