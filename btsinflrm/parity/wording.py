"""Numbers and positions as the explanations write them. Positions count from 1, as in R."""

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.mirror.recording import NotNumbers

_MOST_LISTED = 6


def listed(value: Floats | str) -> str:
    """An option's value, or the first few of a vector's."""
    if isinstance(value, str):
        return value if isinstance(value, NotNumbers) else f'"{value}"'
    numbers = [f"{number:.12g}" for number in value.flat[:_MOST_LISTED]]
    if value.size > _MOST_LISTED:
        numbers[-1:] = ["...", f"{value.flat[-1]:.12g}"]
    return numbers[0] if value.size == 1 else f"({', '.join(numbers)})"


def shape_of(array: Floats) -> str:
    """Such as "30 x 10", or "of length 30"."""
    return " x ".join(map(str, array.shape)) if array.ndim > 1 else f"of length {array.size}"


def cell(position: tuple[np.intp, ...] | Ints) -> str:
    """A position as R's subscripts, such as "[2, 5]"."""
    return f"[{', '.join(str(index + 1) for index in position)}]"


def positions(noun: str, indices: Ints) -> str:
    """Such as "row 4", "rows 2 and 3" or "rows 1 to 4 and 6 to 30"."""
    runs = np.split(indices + 1, np.flatnonzero(np.diff(indices) != 1) + 1)
    parts: list[str] = []
    for run in runs:
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    if len(parts) > _MOST_LISTED:
        parts[_MOST_LISTED - 1 :] = ["others"]
    return f"{noun}{'s' if len(indices) > 1 else ''} {joined(parts)}"


def joined(words: list[str]) -> str:
    """Such as "X, Y and X0"."""
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"
