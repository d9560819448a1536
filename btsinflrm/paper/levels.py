"""The truncation levels of a bootstrap: checking those that are given, and choosing the others."""

import math
from collections.abc import Mapping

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

# The confidence level of the intervals that h="stable" watches.
SELECTION_LEVEL = 0.95
# By default, h="stable" chooses among g and this many levels above it.
_CANDIDATES_ABOVE_G = 20

# A paired resample holds on average 1 - 1/e of the distinct curves. Hardly any falls short of that
# by the margin, which is in units of sqrt(n).
_DISTINCT_SHARE = 0.632
_DISTINCT_MARGIN = 1.5


def is_keyword(value: object, name: str, keyword: str) -> bool:
    """Whether an option that takes a level or a keyword has the keyword. Other text is refused."""
    if not isinstance(value, str):
        return False
    if value != keyword:
        raise ValueError(f'{name} must be "{keyword}" or a whole number, not {value!r}.')
    return True


def checked_level(value: object, name: str, basis: Basis) -> int:
    """One truncation level, from 1 to the rank of the curves."""
    level = scalars.whole_number(value, name)
    require_within_rank(level, name, basis)
    return level


def checked_h(h: object, new_labels: pd.Index, basis: Basis) -> Ints | None:
    """The truncation level of each new curve, or None for "stable"."""
    if is_keyword(h, "h", "stable"):
        return None

    names_its_curves = _has_labels(h)
    if isinstance(h, Mapping):
        h = pd.Series(dict(h))
    levels = scalars.levels(aligned(h, new_labels, "h"), "h")

    is_one_for_all = len(levels) == 1 and not names_its_curves
    if not is_one_for_all and len(levels) != len(new_labels):
        noun = "level" if len(levels) == 1 else "levels"
        raise ValueError(
            f"h has {len(levels)} {noun} for {len(new_labels)} new curves. Give a single number, "
            "or one for each curve; levels to choose among go in h_candidates."
        )
    require_within_rank(levels, "h", basis)
    return np.resize(levels, len(new_labels))


def levels_to_compute(fixed_h: Ints | None, h_candidates: object, g: int, basis: Basis) -> Ints:
    """Every h at which the resamples are refitted, ascending. Candidates stop at the rank."""
    if h_candidates is None:
        if fixed_h is not None:
            return np.unique(fixed_h)
        highest = min(g + _CANDIDATES_ABOVE_G, basis.size)
        return np.arange(g, highest + 1)

    candidates = np.unique(scalars.levels(h_candidates, "h_candidates"))
    require_within_rank(candidates[0], "h_candidates", basis)
    candidates = candidates[candidates <= basis.size]
    if fixed_h is not None:
        return np.union1d(candidates, fixed_h)
    if (np.diff(candidates) > 1).any():
        raise ValueError("h_candidates must be consecutive levels, such as range(6, 21).")
    return candidates


def highest_paired_level(n: int) -> int:
    """The rank that every paired resample of n curves can be expected to reach."""
    fewest_distinct_curves = int(_DISTINCT_SHARE * n - _DISTINCT_MARGIN * math.sqrt(n))
    # Centring takes one dimension.
    return max(fewest_distinct_curves - 1, 1)


def choose_stable_h(
    roots_by_h: Roots, h_levels: Ints, rule: StabilityRule, new_labels: pd.Index
) -> tuple[Ints, Bools]:
    """The position of each new curve's level among `h_levels`, and whether it is stable there."""
    positions, is_stable = rule.choose(roots_by_h.intervals(alpha=1 - SELECTION_LEVEL))
    if not is_stable.all():
        warn(
            f"No h from {h_levels[0]} to {h_levels[-1]} is stable for new curve(s) "
            f"{listing(new_labels[~is_stable])}; the least volatile was taken. See how the "
            "intervals move with h before relying on them.",
            TruncationWarning,
        )
    return positions, is_stable


def warn_if_below_g(h: Ints, g: int) -> None:
    """Warn of any h below g, which the paper's theory does not cover."""
    if h.min() < g:
        warn(
            f"h = {h.min()} is below g = {g}, where the bootstrap is not known to be valid. Raise "
            "h or lower g.",
            TruncationWarning,
        )


def _has_labels(h: object) -> bool:
    """Whether `h` says which curves its levels are for, so that none may serve for the others."""
    if isinstance(h, pd.Series):
        return not isinstance(h.index, pd.RangeIndex)
    return isinstance(h, Mapping)
