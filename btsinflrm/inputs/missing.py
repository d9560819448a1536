"""Missing values in curves: refused, or on request dropped or interpolated, and then counted."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd

from btsinflrm._options import Policy
from btsinflrm._types import Bools, Floats
from btsinflrm.errors import MissingDataWarning, ReliabilityWarning, warn
from btsinflrm.inputs.arrays import reject_infinite, require_finite
from btsinflrm.inputs.names import listing

POLICIES = get_args(Policy)
CURE = 'Use missing="drop" to leave such curves out, or missing="interpolate" to fill them in.'
#: The command shortens this to its flag, except in a summary, which Python prints too.
SPARSE_CURVES = "SparseCurves (on the command, --sparse)"
_LARGEST_RELIABLE_SHARE = 0.25  # of values that are interpolated
_LARGEST_SHARE_OF_GAPS = 0.5  # curves that lack more of their values are sparse


@dataclass(frozen=True)
class Cleaned:
    """Curves after the policy for missing values."""

    curves: Floats  # every row; one that is not retained still has its gaps
    retained: Bools
    n_interpolated: int


def require_allowed(curves: Floats, source: object, name: str, policy: str) -> None:
    """Refuse infinite values, and missing ones under the policy "raise"."""
    if policy == "raise":
        require_finite(curves, source, name, cure_for(curves))
    else:
        reject_infinite(curves, source, name)


def cure_for(curves: Floats, usual: str = CURE) -> str:
    """Say what to do about the gaps in these curves: the `usual`, unless most cells are gaps."""
    return advice_if_sparse(int(np.isnan(curves).sum()), curves.size) or usual


def advice_if_sparse(n_missing: int, n_cells: int) -> str:
    """Point to sparse curves if most cells are missing. Otherwise the text is empty."""
    if n_missing <= _LARGEST_SHARE_OF_GAPS * n_cells:
        return ""
    percent = 100 * n_missing // n_cells  # rounded down, so that 100% means all
    return (
        f"With {percent}% of the cells empty, these are sparse curves: fit the model with "
        f"{SPARSE_CURVES}."
    )


def clean(
    curves: Floats,
    *,
    rows: pd.Index,
    grid: Floats,
    name: str,
    policy: str,
    lacks_response: Bools | None = None,
) -> Cleaned:
    """Drop the curves that have gaps or lack a response, or interpolate the gaps."""
    is_incomplete = np.asarray(np.isnan(curves).any(axis=1))
    if lacks_response is not None:
        is_incomplete |= lacks_response
    every_row = np.ones(len(curves), dtype=bool)
    if not is_incomplete.any():
        return Cleaned(curves, every_row, n_interpolated=0)

    which = f"{is_incomplete.sum()} of the {len(curves)} curves of {name}"
    advice = cure_for(curves, usual="")
    if policy == "drop":
        if is_incomplete.all():
            cure = f". {advice}" if advice else '; try missing="interpolate".'
            raise ValueError(f"Every curve of {name} has a missing value{cure}")
        message = f"Dropped {which} for missing values: {listing(rows[is_incomplete])}. {advice}"
        warn(message.rstrip(), MissingDataWarning)
        return Cleaned(curves, ~is_incomplete, n_interpolated=0)

    filled = _interpolated(curves, rows, grid, name)
    n_interpolated = int(np.isnan(curves).sum())
    message = f"Interpolated {n_interpolated} missing value(s) in {which}. {advice}"
    warn(message.rstrip(), MissingDataWarning)
    doubt = doubt_about_filling(n_interpolated / curves.size, name)
    if doubt:
        warn(doubt, ReliabilityWarning)
    return Cleaned(filled, every_row, n_interpolated)


def doubt_about_filling(share: float, name: str) -> str | None:
    """Return a caution if so large a share of the values was interpolated."""
    if share <= _LARGEST_RELIABLE_SHARE:
        return None
    return (
        f"{share:.0%} of the values of {name} were filled in. Intervals take them as measured, and "
        "are unreliable. Keep the points that most curves have, or fit the model with "
        f"{SPARSE_CURVES}."
    )


def _interpolated(curves: Floats, rows: pd.Index, grid: Floats, name: str) -> Floats:
    """Fill gaps with straight lines, and hold the nearest value at either end."""
    filled = curves.copy()
    is_gap = np.isnan(curves)
    positions = np.abs(grid - grid[0])  # np.interp needs them ascending, and the grid may descend
    for row in np.flatnonzero(is_gap.any(axis=1)).tolist():
        is_known = ~is_gap[row]
        if not is_known.any():
            problem = f"Curve {str(rows[row])!r} of {name} has no values at all; remove it."
            raise ValueError(f"{problem} {cure_for(curves, usual='')}".rstrip())
        filled[row, ~is_known] = np.interp(
            positions[~is_known], positions[is_known], curves[row, is_known]
        )
    return filled
