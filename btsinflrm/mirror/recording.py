"""Saving a script's calls of BTSinFLRM's five functions, while `btsinflrm verify` runs it.

The five are the three bootstraps, `Xsim` and `Ysim`. Each call is pickled to a file of its own,
with what the samplers drew since the call before, which helps to explain a difference from R.

An environment variable turns this on, so it reaches the script's worker processes too. The files
live only as long as one check, and are not a stored format.
"""

import inspect
import linecache
import os
import pickle
import sys
import sysconfig
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial, wraps
from pathlib import Path
from types import FrameType
from typing import ParamSpec, TypeVar

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.inputs.arrays import as_floats
from btsinflrm.mirror.session import stream_for

FOLDER_VARIABLE = "BTSINFLRM_PYTHON_CALLS"
FINISHED, UNFINISHED = ".call", ".started"  # the endings of a call's file

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_FOLDER = os.environ.get(FOLDER_VARIABLE, "")  # read once, since a script may change its variables
_MOST_DRAWS_KEPT = 12
_MOST_PIECES_IN_A_DRAW = 10**4
_MOST_VALUES_IN_A_DRAW = 10**6
_LIBRARY_FOLDERS = (
    f"{Path(__file__).parent.parent}{os.sep}",
    *(f"{sysconfig.get_path(name)}{os.sep}" for name in ("stdlib", "purelib", "platlib")),
    "<",  # code that has no file, such as a frozen module
)


class NotNumbers(str):
    """A description that stands in for an argument which is neither numbers nor one string."""


@dataclass
class Draws:
    """What one line of the script drew from a sampler, which helps to explain a difference."""

    sampler: str
    place: str
    pieces: list[Floats]  # one for each call, since a loop may draw a row at a time
    size: int  # the number of values in all the pieces
    covariance: Floats | None = None  # mvrnorm's Sigma


@dataclass
class PythonCall:
    """One call, as its file holds it."""

    function: str
    arguments: dict[str, Floats | str]
    corrected: bool
    place: str  # such as "analysis.py, line 12"
    code: str  # what stands on that line
    draws: list[Draws] = field(default_factory=list)  # made since the call before it
    seed: Ints | None = None  # .Random.seed before the call
    seed_after: Ints | None = None
    result: object = None
    error: str = "it was interrupted"  # empty once the call has returned


_recent_draws: deque[Draws] = deque(maxlen=_MOST_DRAWS_KEPT)


def recorded(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Make one of the five functions save its calls while a script is being checked."""
    if not _FOLDER:
        return function
    parameters = inspect.signature(function).parameters.values()
    r_names = [
        parameter.name for parameter in parameters if parameter.kind is not parameter.KEYWORD_ONLY
    ]

    @wraps(function)
    def recording(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Result:
        # Not signature.bind, since a call that does not fit the parameters must be seen too.
        passed = dict(zip(r_names, args, strict=False)) | kwargs
        place, code = _place_in_script()
        call = PythonCall(
            function=function.__name__,
            arguments={name: _as_storable(passed[name]) for name in r_names if name in passed},
            corrected=_is_true(passed.get("corrected")),
            place=place,
            code=code,
            draws=list(_recent_draws),
        )
        _recent_draws.clear()
        return _run_and_save(partial(function, *args, **kwargs), call, Path(_FOLDER))

    return recording


def remembered(sampler: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Make a sampler note what it draws while a script is being checked."""
    if not _FOLDER:
        return sampler

    @wraps(sampler)
    def remembering(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Result:
        drawn = sampler(*args, **kwargs)
        if np.size(drawn) <= _MOST_VALUES_IN_A_DRAW:  # type: ignore[arg-type]
            covariance = None
            if sampler.__name__ == "mvrnorm":
                passed = inspect.signature(sampler).bind(*args, **kwargs).arguments
                covariance = np.array(as_floats(passed["Sigma"], "Sigma"), ndmin=2)
            _remember(sampler.__name__, np.array(drawn, dtype=float), covariance)
        return drawn

    return remembering


def _remember(sampler: str, values: Floats, covariance: Floats | None) -> None:
    """Add `values` to what the same line has drawn before, or else start a new record."""
    place, _ = _place_in_script()
    for draws in list(_recent_draws):
        is_same_line = (draws.sampler, draws.place) == (sampler, place)
        has_room = (
            draws.size + values.size <= _MOST_VALUES_IN_A_DRAW
            and len(draws.pieces) < _MOST_PIECES_IN_A_DRAW
        )
        if is_same_line and has_room and np.array_equal(draws.covariance, covariance):  # type: ignore[arg-type]
            draws.pieces.append(values)
            draws.size += values.size
            return
    _recent_draws.append(Draws(sampler, place, [values], values.size, covariance))


def _run_and_save(function: partial[Result], call: PythonCall, folder: Path) -> Result:
    """Run the call, and save it with its result or error and the stream before and after."""
    caller = f"{os.getpid()}_{threading.get_ident()}"
    # If the process dies, this file stays behind under its first name, and so shows the gap.
    started = folder / f"{caller}_{time.time_ns()}{UNFINISHED}"
    with suppress(OSError):
        started.touch()
    stream = None
    try:
        stream = stream_for(function.keywords.get("seed"))
        call.seed = stream.random_seed
        result = function(seed=stream)
        call.result = result
        call.error = ""
        return result
    except Exception as error:
        call.error = " ".join(f"{type(error).__name__}: {error}".split())
        raise
    finally:
        call.seed_after = None if stream is None else stream.random_seed
        with suppress(OSError):  # a full disk must not stop the script; the check finds the gap
            started.write_bytes(pickle.dumps(call))
            started.rename(folder / f"{time.time_ns():020d}_{caller}{FINISHED}")


def _is_true(value: object) -> bool:
    """Whether an argument, not yet checked, is the Boolean True."""
    return isinstance(value, bool | np.bool_) and bool(value)


def _as_storable(value: object) -> Floats | str:
    """Numbers as an array, and anything else as text."""
    if isinstance(value, str):
        return str(value)
    try:
        return as_floats(value, "value")
    except (TypeError, ValueError):
        kind = type(value).__name__
        return NotNumbers("None" if value is None else f"a {kind} that is not all numbers")


def _place_in_script() -> tuple[str, str]:
    """The innermost running line that is not a library's, and its code."""
    frame: FrameType | None = sys._getframe()
    while frame and _file_of(frame).startswith(_LIBRARY_FOLDERS):
        frame = frame.f_back
    if frame is None:
        return "", ""
    file = _file_of(frame)
    line = frame.f_lineno
    return f"{os.path.basename(file)}, line {line}", linecache.getline(file, line).strip()


def _file_of(frame: FrameType) -> str:
    # cloudpickle, by which joblib and Dask send a function to a worker, drops its file's name.
    if frame.f_code.co_filename == "<dynamic-code>":
        return str(frame.f_globals.get("__file__", f"the function {frame.f_code.co_name}"))
    return frame.f_code.co_filename
