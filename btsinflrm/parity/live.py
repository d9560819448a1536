"""Running the original beside the port."""

from typing import Any

import numpy as np

from btsinflrm.errors import ParityUnavailableError
from btsinflrm.inputs.arrays import as_floats
from btsinflrm.mirror.session import stream_for
from btsinflrm.parity import bridge
from btsinflrm.parity.outputs import Output
from btsinflrm.parity.replay import judge, named_arguments, run_port
from btsinflrm.parity.report import Report

_MATRICES = ("X", "X0", "ef")
# Errors come back as text, off R's console. The dot stops Xsim's n from matching the name.
_CALL_ORIGINAL = """
function(.name, ...) tryCatch(getExportedValue("BTSinFLRM", .name)(...), error = conditionMessage)
"""


def check(function: str, /, *args: Any, seed: Any = 1, **kwargs: Any) -> Report:
    """Call one of the five functions in R and in Python on the same seed, and compare.

    `function` is its name, and the other arguments are R's. Neither side's shared stream moves.
    Raises `ParityUnavailableError` if the original cannot run.
    """
    arguments = named_arguments(function, args, kwargs)
    seed = stream_for(seed).random_seed if seed is None else seed
    bridge.require_original()
    ours = run_port(function, arguments, seed)  # first, as it explains bad input better
    return judge(function, arguments, ours, run_original(function, seed=seed, **arguments))


def run_original(function: str, /, *args: Any, seed: Any = 1, **kwargs: Any) -> Output:
    """What BTSinFLRM returns straight after ``set.seed(seed)``."""
    arguments = named_arguments(function, args, kwargs)
    stream_for(seed)  # refuses a seed that R would quietly round
    bridge.require_original()
    converted = {name: bridge.to_r(_as_r_wants(name, value)) for name, value in arguments.items()}
    with bridge.seeded(seed):
        result = bridge.evaluate(_CALL_ORIGINAL)(function, **converted)
        random_seed = bridge.random_seed()
    if result.typeof == bridge.interface().RTYPES.STRSXP:
        too_many = len(np.atleast_2d(arguments.get("X0", 0))) > len(arguments.get("X", [0]))
        raise ParityUnavailableError(
            f"BTSinFLRM's {function} stopped on this input: {result[0].strip()}."
            + (" Give it no more new curves than there are curves." if too_many else "")
        )
    named = {"X": result} if function == "Xsim" else dict(zip(result.names, result, strict=True))
    return Output({name: bridge.to_field(value) for name, value in named.items()}, random_seed)


def _as_r_wants(name: str, value: Any) -> Any:
    if isinstance(value, str):
        return value
    array = as_floats(value, name)
    return np.atleast_2d(array) if name in _MATRICES else array.ravel()
