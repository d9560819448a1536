"""Running the original R package beside the port, on the same arguments and seed."""

from __future__ import annotations

from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from btsinflrm._types import Floats
from btsinflrm.errors import ParityUnavailableError
from btsinflrm.inputs.arrays import as_floats
from btsinflrm.mirror.session import RSeedLike, stream_for
from btsinflrm.parity import bridge, rscript
from btsinflrm.parity.call_report import Report
from btsinflrm.parity.outputs import Output
from btsinflrm.parity.replay import judge, run_port
from btsinflrm.parity.signatures import MATRIX_ARGUMENTS, Arguments, named_arguments
from btsinflrm.streams.r_stream import RStream


def check(function: str, /, *args: ArrayLike, seed: RSeedLike = 1, **kwargs: ArrayLike) -> Report:
    """Call one of the five functions in R and in Python on the same seed, and compare.

    R runs through rpy2, or through Rscript where rpy2 is absent or cannot start. The check moves
    neither R's random stream nor the one that the Python functions share.

    Parameters
    ----------
    function : {"RBinFLRM", "PBinFLRM", "WBinFLRM", "Xsim", "Ysim"}
        The name of the function.
    *args : array_like or str
        Its arguments, in R's order.
    seed : int, array of int or None, default=1
        A number for ``set.seed``, or a saved ``.Random.seed``. None means the present state of
        the stream that `set_seed` starts.
    **kwargs : array_like or str
        Its arguments, by R's names.

    Returns
    -------
    Report
        The comparison, field by field.

    Raises
    ------
    ParityUnavailableError
        If R or the original is missing, or the original stops on this input.
    TypeError
        If an argument is not one of R's, as ``corrected`` is not.

    See Also
    --------
    check_saved : Check a call that R saved, without R.
    check_scripts : Check a whole script against its translation.

    Examples
    --------
    >>> check("Xsim", 5, [2, 1], [[1, 0], [0, 1]], seed=8).verdict  # doctest: +SKIP
    'agree'
    """
    arguments = named_arguments(function, args, kwargs)
    start = _fixed_start(seed)
    connect_to_original()  # so that no long run of the port is wasted

    python_output = run_port(function, arguments, start)  # first, as it explains bad input better
    r_output = run_original(function, seed=start, **arguments)
    return judge(function, arguments, python_output, r_output, start)


def run_original(
    function: str, /, *args: ArrayLike, seed: RSeedLike = 1, **kwargs: ArrayLike
) -> Output:
    """Call one of the five functions in R, straight after ``set.seed(seed)``.

    Parameters
    ----------
    function : {"RBinFLRM", "PBinFLRM", "WBinFLRM", "Xsim", "Ysim"}
        The name of the function.
    *args : array_like or str
        Its arguments, in R's order.
    seed : int, array of int or None, default=1
        A number for ``set.seed``, or a saved ``.Random.seed``. None means the present state of
        the stream that `set_seed` starts.
    **kwargs : array_like or str
        Its arguments, by R's names.

    Returns
    -------
    Output
        What BTSinFLRM returned, with R's ``.Random.seed`` after the call.

    Raises
    ------
    ParityUnavailableError
        If R or the original is missing, or the original stops on this input.

    See Also
    --------
    compare : Compare this output with Python's.
    """
    arguments = named_arguments(function, args, kwargs)
    start = _fixed_start(seed)
    stream_for(start)  # refuses a seed that R would quietly round
    r_arguments = {name: _in_rs_shape(name, value) for name, value in arguments.items()}

    outcome: Output | str = connect_to_original().call_original(function, r_arguments, start)
    if isinstance(outcome, Output):
        return outcome
    message = f"BTSinFLRM's {function} stopped on this input: {outcome}."
    if _has_more_new_curves_than_curves(r_arguments):
        message += " Give it no more new curves than there are curves."
    raise ParityUnavailableError(message)


def connect_to_original() -> ModuleType:
    """The module that can call the original here: `bridge` if rpy2 starts, or else `rscript`.

    Both have ``call_original``. Raises `ParityUnavailableError` if R or the original is missing.
    """
    connection: ModuleType = bridge
    try:
        bridge.interface()
    except ParityUnavailableError:
        connection = rscript
    connection.require_original()
    return connection


def _fixed_start(seed: RSeedLike) -> ArrayLike:
    """A seed that both sides can start from. A running stream is replaced by its present state."""
    if seed is None or isinstance(seed, RStream):
        return stream_for(seed).random_seed
    return seed


def _in_rs_shape(name: str, value: object) -> Floats | str:
    """An argument as the string, matrix or plain vector that R expects."""
    if isinstance(value, str):
        return value
    array = as_floats(value, name)
    return np.atleast_2d(array) if name in MATRIX_ARGUMENTS else array.ravel()


def _has_more_new_curves_than_curves(r_arguments: Arguments) -> bool:
    return "X0" in r_arguments and len(r_arguments["X0"]) > len(r_arguments["X"])
