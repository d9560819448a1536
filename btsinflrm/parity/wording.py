"""Numbers and positions as the reports write them. Positions count from 1, as in R."""

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.mirror.recording import NotNumbers

_MOST_LISTED = 6


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 call" or "1,000 calls"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(value: Floats | str) -> str:
    """An option's value, or the first few of a vector's and its last."""
    if isinstance(value, NotNumbers):  # a description of the value, and so not in quotes
        return value
    if isinstance(value, str):
        return f'"{value}"'

    numbers = [f"{number:.12g}" for number in value.flat[:_MOST_LISTED]]
    if value.size == 1:
        return numbers[0]
    if value.size > _MOST_LISTED:
        numbers = [*numbers[:-1], "...", f"{value.flat[-1]:.12g}"]
    return f"({', '.join(numbers)})"


def shape_of(array: Floats) -> str:
    """An array's shape, such as "30 x 10" or "of length 30"."""
    if array.ndim > 1:
        return " x ".join(str(length) for length in array.shape)
    return f"of length {array.size}"


def cell(position: tuple[np.intp, ...] | Ints) -> str:
    """A position as R's subscripts, such as "[2, 5]"."""
    subscripts = ", ".join(str(index + 1) for index in position)
    return f"[{subscripts}]"


def positions(noun: str, indices: Ints) -> str:
    """Indices from 0 in words, such as "row 4", "rows 2 and 3" or "rows 1 to 4 and 6 to 30"."""
    run_starts = np.flatnonzero(np.diff(indices) != 1) + 1
    parts = []
    for run in np.split(indices + 1, run_starts):
        if len(run) > 2:
            parts.append(f"{run[0]} to {run[-1]}")
        else:
            parts += [str(number) for number in run]
    if len(parts) > _MOST_LISTED:
        parts = [*parts[: _MOST_LISTED - 1], "others"]

    heading = f"{noun}s" if len(indices) > 1 else noun
    return f"{heading} {joined(parts)}"


def joined(words: list[str]) -> str:
    """A list in words, such as "X, Y and X0"."""
    if len(words) == 1:
        return words[0]
    return f"{', '.join(words[:-1])} and {words[-1]}"
