"""Names from files and tables: comparing them loosely, and quoting them briefly in messages."""

from collections.abc import Collection, Sequence
from itertools import islice
from typing import cast

import numpy as np

_MOST_LISTED = 5
_MOST_CHARACTERS = 40
_QUOTED_FROM_END = 2


def brief(names: Sequence[str], limit: int = 8) -> str:
    """Quote at most `limit` names, leaving out the middle, so that both ends of a header show.

    >>> brief(["id", "900", "902", "904", "906", "fat"], limit=4)
    "'id', '900', ..., '906', 'fat'"
    """
    if len(names) <= limit:
        return _quoted(names)
    first_names = names[: limit - _QUOTED_FROM_END]
    last_names = names[-_QUOTED_FROM_END:]
    return f"{_quoted(first_names)}, ..., {_quoted(last_names)}"


def listing(labels: object) -> str:
    """Quote the first few of a collection of labels, and count the rest.

    >>> listing(range(7))
    "'0', '1', '2', '3', '4' and 2 more"
    """
    collection = cast("Collection[object]", labels)
    quoted = ", ".join(repr(str(label)) for label in islice(collection, _MOST_LISTED))
    n_unlisted = len(collection) - _MOST_LISTED
    if n_unlisted > 0:
        return f"{quoted} and {n_unlisted} more"
    return quoted


def normalised(name: str) -> str:
    """The form in which names are compared: without regard to case or to extra white space."""
    return " ".join(name.split()).casefold()


def point_names(grid: Sequence[float] | np.ndarray) -> list[str]:
    """Headers for grid points, with just enough digits to give the points back exactly."""
    return [np.format_float_positional(point, trim="-") for point in grid]


def _quoted(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:_MOST_CHARACTERS]) if name else "(unnamed)" for name in names)
