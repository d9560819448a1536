"""A call that R saved in an .rds file: reading it, and repeating it. Needs no R."""

from pathlib import Path

import numpy as np

from btsinflrm.errors import ReadError
from btsinflrm.mirror.recording import NotNumbers
from btsinflrm.parity.call_report import Report
from btsinflrm.parity.calls import Argument, RecordedCall, as_state
from btsinflrm.parity.outputs import Field, Output
from btsinflrm.parity.replay import judge, run_port
from btsinflrm.parity.signatures import DATA_ARGUMENTS, LEVEL_ARGUMENTS, r_parameters
from btsinflrm.parity.stops import repeat_in_port
from btsinflrm.reading.r_results import field_arrays
from btsinflrm.reading.tree import Node, as_labels

FORMATS = (1, 2)  # format 2 adds calls that stop, and each call's place and time


def check_saved(path: str | Path) -> Report:
    """Repeat in Python a call that R saved, and compare the two results.

    This needs no R.

    Parameters
    ----------
    path : str or Path
        An .rds file from the recorder. It holds the arguments, ``.Random.seed`` and R's result.

    Returns
    -------
    Report
        The comparison, field by field.

    Raises
    ------
    ValueError
        If the file is not a saved call, or if only one side gives numbers for it.

    See Also
    --------
    check_all : Check many saved calls, or all those of an R script.
    """
    call = load_call(Path(path))
    if call.output is not None:  # if the port refuses this call, its own error says most
        python_output = run_port(call.function, call.arguments, call.seed)
        return judge(call.function, call.arguments, python_output, call.output, call.seed)

    outcome = repeat_in_port(call)
    if isinstance(outcome, str):
        raise ValueError(f"{path}: {outcome}")
    return outcome


def load_call(path: Path) -> RecordedCall:
    """Read the call in a file of either format."""
    # Imported here, so that polars loads only when it is needed.
    from btsinflrm.reading import source
    from btsinflrm.reading.formats import r as r_format

    with source.errors_naming(path):
        content = source.load(path)
        elements = r_format.read(content).items() if r_format.matches(content) else ()
        saved = {name: node for name, node in elements if node.data is not None}  # less any NULL
        _require_saved_call(saved)
        return _as_call(saved)


def _require_saved_call(saved: dict[str, Node]) -> None:
    """Refuse an R list that lacks an element of a saved call, or is in an unknown format."""
    required = ["fun", "args", "seed"]
    if "error" not in saved:
        required.append("result")
    if absent := [name for name in required if name not in saved]:
        raise ReadError(
            f"It is not a saved call, for it lacks {', '.join(absent)}. Save calls with the script "
            "that `btsinflrm verify --recorder` prints. To verify on a data file, give "
            "response= and the levels."
        )

    if "format" in saved:
        numbers = np.ravel(saved["format"].data).tolist()
        if len(numbers) != 1 or numbers[0] not in FORMATS:
            raise ReadError("It is not in format 1 or 2; a later btsinflrm may read it.")


def _as_call(saved: dict[str, Node]) -> RecordedCall:
    """Convert the elements of R's list, of which a call saved by hand has only some."""
    function = _text(saved["fun"])
    has_stopped = "error" in saved
    seed = saved["seed"].data
    seed_after = saved["seed_after"].data if "seed_after" in saved else seed
    return RecordedCall(
        function=function,
        arguments=_arguments_by_name(function, saved["args"]),
        seed=seed,
        output=None if has_stopped else _output(saved),
        error=" ".join(_text(saved.get("error")).split()),
        place=_text(saved.get("place")),
        code=_text(saved.get("code")),
        time=float(saved["time"].data[0]) if "time" in saved else 0.0,
        unevaluated=tuple(saved["unevaluated"].data) if "unevaluated" in saved else (),
        drew_before_stopping=has_stopped and not np.array_equal(seed, seed_after, equal_nan=True),
    )


def _text(node: Node | None) -> str:
    """An R character vector as one string; empty for an element that is absent."""
    return "" if node is None else " ".join(as_labels(np.ravel(node.data)))


def _arguments_by_name(function: str, arguments: Node) -> dict[str, Argument]:
    """Match R's list of arguments to the function's parameters, and put them in that order."""
    parameter_names = [parameter.name for parameter in r_parameters(function)]
    named = {name: value for name, value in arguments.items() if name}
    unnamed = [value for name, value in arguments.items() if not name]
    unfilled_names = [name for name in parameter_names if name not in named]

    has_unknown_name = any(name not in parameter_names for name in named)
    if has_unknown_name or len(unnamed) > len(unfilled_names):
        raise ReadError(
            f"Its args are not those of {function}, which takes {', '.join(parameter_names)}."
        )
    # As in R, unnamed arguments fill the places that named ones leave.
    named.update(zip(unfilled_names, unnamed, strict=False))
    return {name: _argument(name, named[name]) for name in parameter_names if name in named}


def _argument(name: str, value: Node) -> Argument:
    """One R argument as an array, a number or a string; or else a description of what it is."""
    columns = [column for _, column in value.items()]
    if value.is_frame and columns and all(column.is_numeric for column in columns):
        return np.column_stack([column.data for column in columns])

    if value.is_numeric:
        is_option = name not in DATA_ARGUMENTS + LEVEL_ARGUMENTS
        if is_option and value.data.size:
            return float(value.data.flat[0])
        return value.data

    is_text = isinstance(value.data, np.ndarray) and value.data.dtype == object
    if is_text and value.data.size == 1:
        return str(value.data.flat[0])

    kind = f"a {value.classes[0]}" if value.classes else "an object"
    return NotNumbers(f"{kind} that is not all numbers")


def _output(saved: dict[str, Node]) -> Output:
    """R's result, with the stream after it and the versions if the file has them."""
    arrays = field_arrays(saved["result"])
    versions = saved["versions"].items() if "versions" in saved else ()
    return Output(
        fields={name: Field(values, labels) for name, (values, labels) in arrays.items()},
        random_seed=as_state(saved["seed_after"].data) if "seed_after" in saved else None,
        versions={name: _text(version) for name, version in versions},
    )
