"""The truncation levels of a bootstrap: those given, those to compute, and those chosen."""

from typing import Any

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Ints
from btsinflrm.engine.basis import Basis
from btsinflrm.engine.truncation.roots import Roots
from btsinflrm.engine.truncation.stability import StabilityRule
from btsinflrm.errors import TruncationWarning, warn
from btsinflrm.inputs import scalars
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.regression import require_within_rank
from btsinflrm.inputs.rows import aligned

SELECTION_LEVEL = 0.95  # of the intervals that h="stable" watches
_CANDIDATES_ABOVE_G = 20


def is_keyword(value: Any, name: str, keyword: str) -> bool:
    if isinstance(value, str) and value != keyword:
        raise ValueError(f'{name} must be "{keyword}" or a whole number, not {value!r}.')
    return isinstance(value, str)


def checked_level(value: Any, name: str, basis: Basis) -> int:
    level = scalars.whole_number(value, name)
    require_within_rank(level, name, basis)
    return level


def checked_h(h: Any, rows: pd.Index, basis: Basis) -> Ints | None:
    """A level for each new curve, or None for "stable"."""
    if is_keyword(h, "h", "stable"):
        return None
    levels = scalars.levels(aligned(pd.Series(h) if isinstance(h, dict) else h, rows, "h"), "h")
    if len(levels) not in (1, len(rows)):
        raise ValueError(
            f"h has {len(levels)} levels for {len(rows)} new curves. Give one level, or one for "
            "each curve; levels to choose among go in h_candidates."
        )
    require_within_rank(levels, "h", basis)
    return np.resize(levels, len(rows))


def computed_levels(fixed: Ints | None, h_candidates: Any, g: int, basis: Basis) -> Ints:
    """Every h to resample at, ascending. Candidates are capped at the rank."""
    if h_candidates is None:
        if fixed is not None:
            return np.unique(fixed)
        return np.arange(g, min(g + _CANDIDATES_ABOVE_G, basis.size) + 1)
    candidates = np.unique(scalars.levels(h_candidates, "h_candidates"))
    require_within_rank(candidates[0], "h_candidates", basis)
    candidates = candidates[candidates <= basis.size]
    if fixed is not None:
        return np.union1d(candidates, fixed)
    if (np.diff(candidates) > 1).any():
        raise ValueError("h_candidates must be consecutive levels, such as range(6, 21).")
    return candidates


def stable_positions(
    path: Roots, levels: Ints, rule: StabilityRule, rows: pd.Index
) -> tuple[Ints, Bools]:
    """Each new curve's position among `levels`, and whether it is stable there."""
    positions, stable = rule.choose(path.intervals(1 - SELECTION_LEVEL))
    if not stable.all():
        warn(
            f"No h from {levels[0]} to {levels[-1]} is stable for new curve(s) "
            f"{listing(rows[~stable])}; the least volatile was taken. See how the intervals move "
            "with h before relying on them.",
            TruncationWarning,
        )
    return positions, stable


def warn_if_below_g(h: Ints, g: int) -> None:
    if h.min() < g:
        warn(
            f"h = {h.min()} is below g = {g}, where the bootstrap is not known to be valid. Raise "
            "h or lower g.",
            TruncationWarning,
        )
