"""Running the original beside the port."""

from types import ModuleType
from typing import Any

import numpy as np

from btsinflrm.errors import ParityUnavailableError
from btsinflrm.inputs.arrays import as_floats
from btsinflrm.mirror.session import stream_for
from btsinflrm.parity import bridge, rscript
from btsinflrm.parity.call_report import Report
from btsinflrm.parity.calls import MATRIX_ARGUMENTS
from btsinflrm.parity.outputs import Output
from btsinflrm.parity.replay import judge, named_arguments, run_port


def check(function: str, /, *args: Any, seed: Any = 1, **kwargs: Any) -> Report:
    """Call one of the five functions in R and in Python on the same seed, and compare.

    `function` is its name, and the other arguments are R's. Neither side's shared stream moves.
    R runs through rpy2, or through Rscript where rpy2 is absent or cannot start.
    Raises `ParityUnavailableError` if the original cannot run.
    """
    arguments = named_arguments(function, args, kwargs)
    seed = stream_for(seed).random_seed if seed is None else seed
    original()
    ours = run_port(function, arguments, seed)  # first, as it explains bad input better
    return judge(function, arguments, ours, run_original(function, seed=seed, **arguments), seed)


def run_original(function: str, /, *args: Any, seed: Any = 1, **kwargs: Any) -> Output:
    """What BTSinFLRM returns straight after ``set.seed(seed)``."""
    arguments = named_arguments(function, args, kwargs)
    stream_for(seed)  # refuses a seed that R would quietly round
    converted = {name: _as_r_wants(name, value) for name, value in arguments.items()}
    result = original().call_original(function, converted, seed)
    if isinstance(result, str):
        too_many = len(np.atleast_2d(arguments.get("X0", 0))) > len(arguments.get("X", [0]))
        raise ParityUnavailableError(
            f"BTSinFLRM's {function} stopped on this input: {result}."
            + (" Give it no more new curves than there are curves." if too_many else "")
        )
    return result


def original() -> ModuleType:
    """The way to the original: rpy2 where it starts, else Rscript."""
    way: ModuleType = bridge
    try:
        bridge.interface()
    except ParityUnavailableError:
        way = rscript
    way.require_original()
    return way


def _as_r_wants(name: str, value: Any) -> Any:
    if isinstance(value, str):
        return value
    array = as_floats(value, name)
    return np.atleast_2d(array) if name in MATRIX_ARGUMENTS else array.ravel()
