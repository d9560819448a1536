"""Causes that lie in a call's truncation levels and options."""

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.findings import Cause
from btsinflrm.parity.signatures import LEVEL_ARGUMENTS
from btsinflrm.parity.wording import listed


def explain_option(name: str, r_call: RecordedCall, python_call: RecordedCall) -> Cause:
    """Both values of an argument that is not data, and the slip that they suggest."""
    in_r = r_call.all_arguments[name]
    in_python = python_call.all_arguments[name]
    text = both_values(name, in_r, in_python)
    if name not in python_call.arguments:
        text += " The Python call leaves it at its default."
    elif name not in r_call.arguments:
        text += " The R call leaves it at its default."
    elif other_name := _exchanged_with(name, r_call, python_call):
        text += f" It has changed places with {other_name}."
    elif not isinstance(in_r, str) and not isinstance(in_python, str):
        text += _common_slip(name, in_r, in_python)
    return Cause("level" if name in LEVEL_ARGUMENTS else "option", text)


def both_values(name: str, in_r: Floats | str, in_python: Floats | str) -> str:
    """A sentence that gives an argument's value on each side."""
    return f"{name} is {listed(in_python)} in Python, but {listed(in_r)} in R."


def _exchanged_with(name: str, r_call: RecordedCall, python_call: RecordedCall) -> str:
    """The argument with which Python has swapped this one's value; empty if there is none."""
    r_arguments = r_call.all_arguments
    python_arguments = python_call.all_arguments
    for other_name in r_arguments:
        if other_name not in python_arguments:
            continue
        has_the_others_value = np.array_equal(python_arguments[name], r_arguments[other_name])
        if has_the_others_value and np.array_equal(python_arguments[other_name], r_arguments[name]):
            return other_name
    return ""


def _common_slip(name: str, in_r: Floats, in_python: Floats) -> str:
    """A sentence on the slip of translation that would give these values; empty if none does."""
    if name == "ap" and in_r.size == in_python.size and np.allclose(in_r, 1 - in_python):
        return " ap is one minus the confidence level."
    if name not in LEVEL_ARGUMENTS or len(in_r) < 2:
        return ""
    if np.array_equal(in_python, in_r[:-1]):
        return " Python's range(a, b) stops before b, so R's a:b is range(a, b + 1)."
    if np.array_equal(in_python, in_r[[0, -1]]):
        return " R's a:b holds every level from a to b, so it is range(a, b + 1)."
    if np.array_equal(in_python, in_r - 1):
        return " Levels are numbers of components, not positions, so they are the same as in R."
    return ""
