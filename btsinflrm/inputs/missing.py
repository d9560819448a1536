"""Missing values: refused, or on request dropped or interpolated, and then counted."""

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pandas as pd

from btsinflrm._options import Policy
from btsinflrm._types import Bools, Floats
from btsinflrm.errors import MissingDataWarning, ReliabilityWarning, warn
from btsinflrm.inputs.arrays import reject_infinite, require_finite
from btsinflrm.inputs.names import listing

POLICIES = get_args(Policy)
CURE = 'Use missing="drop" to leave such curves out, or missing="interpolate" to fill them in.'
_MOST_INTERPOLATED = 0.25


@dataclass(frozen=True)
class Cleaned:
    curves: Floats
    kept: Bools
    n_interpolated: int


def require_allowed(curves: Floats, source: Any, name: str, policy: str) -> None:
    if policy == "raise":
        require_finite(curves, source, name, CURE)
    else:
        reject_infinite(curves, source, name)


def clean(
    curves: Floats, rows: pd.Index, grid: Floats, name: str, policy: str, unanswered: Any
) -> Cleaned:
    """Apply `policy`. Under "drop", curves that are `unanswered` (lack a response) go too."""
    gaps = np.isnan(curves)
    incomplete = np.asarray(gaps.any(axis=1) | unanswered)
    if not incomplete.any():
        return Cleaned(curves, ~incomplete, 0)
    which = f"{incomplete.sum()} of the {len(curves)} curves of {name}"
    if policy == "drop":
        if incomplete.all():
            raise ValueError(
                f'Every curve of {name} has a missing value; try missing="interpolate".'
            )
        warn(
            f"Dropped {which} for missing values: {listing(rows[incomplete])}.", MissingDataWarning
        )
        return Cleaned(curves[~incomplete], ~incomplete, 0)

    filled, position = curves.copy(), np.abs(grid - grid[0])  # ascending either way
    for row in np.flatnonzero(incomplete).tolist():
        known = ~gaps[row]
        if not known.any():
            raise ValueError(f"Curve {str(rows[row])!r} of {name} has no values at all; remove it.")
        filled[row, ~known] = np.interp(position[~known], position[known], curves[row, known])
    warn(f"Interpolated {gaps.sum()} missing value(s) in {which}.", MissingDataWarning)
    if doubt := unreliable_filling(gaps.mean(), name):
        warn(doubt, ReliabilityWarning)
    return Cleaned(filled, np.ones(len(curves), dtype=bool), int(gaps.sum()))


def unreliable_filling(share: float, name: str) -> str:
    if share <= _MOST_INTERPOLATED:
        return ""
    return (
        f"{share:.0%} of the values of {name} were filled in. Intervals take them as measured, and "
        "are unreliable. Keep the points that most curves have, or use a method for sparse curves."
    )
