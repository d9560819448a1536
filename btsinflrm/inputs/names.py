"""Names from files and tables: compared loosely, and quoted briefly."""

from collections.abc import Sequence
from typing import Any

import numpy as np

_LISTED = 5


def brief(names: Sequence[str], limit: int = 8) -> str:
    def shown(part: Sequence[str]) -> list[str]:
        return [repr(name[:40]) if name else "(unnamed)" for name in part]

    if len(names) > limit:
        return ", ".join([*shown(names[: limit - 2]), "...", *shown(names[-2:])])
    return ", ".join(shown(names))


def normalised(name: str) -> str:
    return " ".join(name.split()).casefold()


def point_names(grid: Sequence[float] | np.ndarray) -> list[str]:
    """Headers that give these points back exactly."""
    return [np.format_float_positional(point, trim="-") for point in grid]


def listing(labels: Any) -> str:
    shown = ", ".join(repr(str(label)) for label in labels[:_LISTED])
    return shown + (f" and {len(labels) - _LISTED} more" if len(labels) > _LISTED else "")
