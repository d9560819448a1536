"""Causes that lie in a call's levels and options."""

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.parity.calls import LEVEL_ARGUMENTS, RecordedCall
from btsinflrm.parity.causes.wording import listed
from btsinflrm.parity.findings import Cause


def explain_option(name: str, r: RecordedCall, python: RecordedCall) -> Cause:
    """Both values of an argument that is not data, and the slip that they suggest."""
    r_value, python_value = r.all_arguments[name], python.all_arguments[name]
    text = f"{name} is {listed(python_value)} in Python, but {listed(r_value)} in R."
    if name not in python.arguments:
        text += " The Python call leaves it at its default."
    elif name not in r.arguments:
        text += " The R call leaves it at its default."
    elif partner := _exchanged_with(name, r, python):
        text += f" It has changed places with {partner}."
    elif not isinstance(r_value, str) and not isinstance(python_value, str):
        text += _slip(name, r_value, python_value)
    return Cause("level" if name in LEVEL_ARGUMENTS else "option", text)


def _exchanged_with(name: str, r: RecordedCall, python: RecordedCall) -> str:
    def holds_rs(python_name: str, r_name: str) -> bool:
        return np.array_equal(python.all_arguments[python_name], r.all_arguments[r_name])

    others = [other for other in r.all_arguments if other in python.all_arguments]
    return next((other for other in others if holds_rs(name, other) and holds_rs(other, name)), "")


def _slip(name: str, r_value: Floats, python_value: Floats) -> str:
    if (
        name == "ap"
        and r_value.size == python_value.size
        and np.allclose(r_value, 1 - python_value)
    ):
        return " ap is one minus the confidence level."
    if name not in LEVEL_ARGUMENTS or len(r_value) < 2:
        return ""
    if np.array_equal(python_value, r_value[:-1]):
        return " Python's range(a, b) stops before b, so R's a:b is range(a, b + 1)."
    if np.array_equal(python_value, r_value[[0, -1]]):
        return " R's a:b holds every level from a to b, so it is range(a, b + 1)."
    if np.array_equal(python_value, r_value - 1):
        return " Levels are numbers of components, not positions, so they are the same as in R."
    return ""
