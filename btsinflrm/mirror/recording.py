"""Saving a script's calls of the five functions, while `btsinflrm verify` runs it.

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
    size: int
    covariance: Floats | None = None  # mvrnorm's Sigma


@dataclass
class PythonCall:
    """One call, as its file holds it."""

    function: str
    arguments: dict[str, Floats | str]
    corrected: bool
    place: str
    code: str
    draws: list[Draws] = field(default_factory=list)  # made since the call before it
    seed: Ints | None = None
    seed_after: Ints | None = None
    result: object = None
    error: str = "it was interrupted"


_recent_draws: deque[Draws] = deque(maxlen=_MOST_DRAWS_KEPT)


def recorded(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Make one of the five functions save its calls while a script is being checked."""
    if not _FOLDER:
        return function
    parameters = inspect.signature(function).parameters.values()
    r_names = [p.name for p in parameters if p.kind is not p.KEYWORD_ONLY]

    @wraps(function)
    def recording(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Result:
        # Not signature.bind, since a call that does not fit the parameters must be seen too.
        given = dict(zip(r_names, args, strict=False)) | kwargs
        place, code = _place_in_script()
        call = PythonCall(
            function=function.__name__,
            arguments={name: _plain(given[name]) for name in r_names if name in given},
            corrected=_is_true(given.get("corrected")),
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
                given = inspect.signature(sampler).bind(*args, **kwargs).arguments
                covariance = np.array(as_floats(given["Sigma"], "Sigma"), ndmin=2)
            _remember(sampler.__name__, np.array(drawn, dtype=float), covariance)
        return drawn

    return remembering


def _remember(sampler: str, values: Floats, covariance: Floats | None) -> None:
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
        call.result, call.error = result, ""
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
    return isinstance(value, bool | np.bool_) and bool(value)


def _plain(value: object) -> Floats | str:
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
    file, line = _file_of(frame), frame.f_lineno
    return f"{os.path.basename(file)}, line {line}", linecache.getline(file, line).strip()


def _file_of(frame: FrameType) -> str:
    # cloudpickle, by which joblib and Dask send a function to a worker, drops its file's name.
    if frame.f_code.co_filename == "<dynamic-code>":
        return str(frame.f_globals.get("__file__", f"the function {frame.f_code.co_name}"))
    return frame.f_code.co_filename
