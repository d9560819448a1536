"""A call that R saved in an .rds file: reading it, and repeating it. Needs no R."""

from pathlib import Path

import numpy as np

from btsinflrm.errors import ReadError
from btsinflrm.mirror.recording import NotNumbers
from btsinflrm.parity.call_report import Report
from btsinflrm.parity.calls import (
    DATA_ARGUMENTS,
    LEVEL_ARGUMENTS,
    Argument,
    RecordedCall,
    as_state,
)
from btsinflrm.parity.outputs import Field, Output
from btsinflrm.parity.replay import judge, r_parameters, run_port
from btsinflrm.parity.stops import judge_stopped_call
from btsinflrm.reading.r_results import field_arrays
from btsinflrm.reading.tree import Node, as_labels

FORMATS = (1, 2)  # format 2 adds calls that stop, and each call's place and time


def check_saved(path: str | Path) -> Report:
    """Repeat in Python a call that R saved, and compare the two results.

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
        If the file is no saved call, or if only one side gives numbers for it.
    """
    call = load_call(Path(path))
    if call.output is None:
        outcome = judge_stopped_call(call)
        if isinstance(outcome, str):
            raise ValueError(f"{path}: {outcome}")
        return outcome
    ours = run_port(call.function, call.arguments, call.seed)
    return judge(call.function, call.arguments, ours, call.output, call.seed)


def load_call(path: Path) -> RecordedCall:
    """The call in a file of either format."""
    from btsinflrm.reading import source
    from btsinflrm.reading.formats import r  # polars loads only when needed

    with source.errors_naming(path):
        content = source.load(path)
        items = r.read(content).items() if r.matches(content) else ()
        return _unpacked({name: node for name, node in items if node.data is not None})


def _unpacked(saved: dict[str, Node]) -> RecordedCall:
    needed = ("fun", "args", "seed", "error" if "error" in saved else "result")
    if absent := [name for name in needed if name not in saved]:
        raise ReadError(
            f"It is not a saved call, for it lacks {', '.join(absent)}. Save calls with the script "
            "that `btsinflrm verify --recorder` prints. To verify on a data file, give "
            "response= and the levels."
        )
    if "format" in saved and np.ravel(saved["format"].data).tolist() not in [[n] for n in FORMATS]:
        raise ReadError("It is not in format 1 or 2; a later btsinflrm may read it.")
    function = _text(saved["fun"])
    seed, seed_after = saved["seed"].data, saved.get("seed_after", saved["seed"]).data
    return RecordedCall(
        function=function,
        arguments=_named_arguments(function, saved["args"]),
        seed=seed,
        output=None if "error" in saved else _output(saved),
        error=" ".join(_text(saved.get("error")).split()),
        place=_text(saved.get("place")),
        code=_text(saved.get("code")),
        time=float(saved["time"].data[0]) if "time" in saved else 0.0,
        unevaluated=tuple(saved["unevaluated"].data) if "unevaluated" in saved else (),
        drew_before_stopping="error" in saved
        and not np.array_equal(seed, seed_after, equal_nan=True),
    )


def _text(node: Node | None) -> str:
    return "" if node is None else " ".join(as_labels(np.ravel(node.data)))


def _named_arguments(function: str, arguments: Node) -> dict[str, Argument]:
    names = [parameter.name for parameter in r_parameters(function)]
    named = {name: value for name, value in arguments.items() if name}
    unnamed = [value for name, value in arguments.items() if not name]
    open_places = [name for name in names if name not in named]
    if named.keys() - names or len(unnamed) > len(open_places):
        raise ReadError(f"Its args are not those of {function}, which takes {', '.join(names)}.")
    # As in R, unnamed arguments fill the places that named ones leave.
    named |= zip(open_places, unnamed, strict=False)
    return {name: _argument(name, named[name]) for name in names if name in named}


def _argument(name: str, value: Node) -> Argument:
    columns = [column for _, column in value.items()]
    if value.is_frame and columns and all(column.is_numeric for column in columns):
        return np.column_stack([column.data for column in columns])
    if value.is_numeric:
        is_option = name not in DATA_ARGUMENTS + LEVEL_ARGUMENTS
        return float(value.data.flat[0]) if is_option and value.data.size else value.data
    if isinstance(value.data, np.ndarray) and value.data.size == 1 and value.data.dtype == object:
        return str(value.data.flat[0])
    kind = f"a {value.classes[0]}" if value.classes else "an object"
    return NotNumbers(f"{kind} that is not all numbers")


def _output(saved: dict[str, Node]) -> Output:
    arrays = field_arrays(saved["result"])
    versions = saved["versions"].items() if "versions" in saved else ()
    return Output(
        fields={name: Field(values, labels) for name, (values, labels) in arrays.items()},
        random_seed=as_state(saved["seed_after"].data) if "seed_after" in saved else None,
        versions={name: _text(version) for name, version in versions},
    )
