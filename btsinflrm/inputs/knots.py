"""A sparse curve's knots, and its observations as sums on those."""

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats
from btsinflrm.engine.sparse.sums import SUMS_PER_KNOT, sums_of
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.parts import Part, Timing, name_within
from btsinflrm.inputs.sparse import SparseCurves, observed
from btsinflrm.inputs.times import TimeScale, as_times
from btsinflrm.inputs.units import Units

N_KNOTS = 40
FEWEST_KNOTS, MOST_KNOTS = 3, 200
_BULK = (0.05, 0.95)  # quantiles of the times
_LEAST_SHARE_OF_KNOTS_IN_BULK = 0.2


def sparse_part(curves: SparseCurves, name: str | None, grid: object, first_column: int) -> Part:
    """Return the part for sparse training curves. `grid` is the user's knots, if any."""
    _, times, values = observed(curves)
    whose = name_within("X", name)
    if times.nunique() < 2:
        raise ValueError(
            f"{whose} has observations at {times.nunique()} distinct time(s), which make no curve. "
            "Check the column of times, or use the value as a covariate."
        )
    scale = TimeScale.of(times)
    positions = scale.positions(times, whose)
    if grid is None:
        knots = np.linspace(positions.min(), positions.max(), N_KNOTS)
        _warn_if_bunched(positions, scale, whose)
    else:
        knots = _given_knots(grid, scale, name_within("grid", name))
    return Part(
        name=name,
        grid=knots,
        labels=None,
        units=Units(
            points=str(curves.names.time) if scale.kind == "numbers" else "days",
            values=str(curves.names.value),
        ),
        columns=slice(first_column, first_column + SUMS_PER_KNOT * len(knots)),
        timing=Timing(scale, centre=float(np.median(values)), names=curves.names),
    )


def sums_on_knots(curves: SparseCurves, part: Part, policy: str, whose: str) -> Floats:
    """Return the row of each unit. Under the policy "drop", one without observations gets NaN.

    A time up to one step beyond the knots counts as the nearest end, since a new sample always
    reaches a little further than the last. Nothing is known of the curves beyond that.
    """
    assert part.timing is not None
    units, times, values = observed(curves)
    knots, scale = part.grid, part.timing.scale
    positions = scale.positions(times, whose) if len(times) else np.empty(0)
    is_inside = (positions >= 2 * knots[0] - knots[1]) & (positions <= 2 * knots[-1] - knots[-2])

    has_any, has_usable = (np.bincount(units, w, len(curves)) > 0 for w in (None, is_inside))
    if policy != "drop" or not has_usable.any():
        _refuse(curves.ids, ~has_any, f"{whose} has no observations of", policy)
        outside = (
            f"{whose} has observations only outside the model's range, {scale.span(knots)}, of"
        )
        _refuse(curves.ids, ~has_usable, outside, policy)
    if not is_inside.all():
        warn(
            f"{(~is_inside).sum()} observation(s) of {whose} lie outside the model's range, "
            f"{scale.span(knots)}, and are not used. They are of the unit(s) "
            f"{listing(curves.ids[np.unique(units[~is_inside])])}.",
            ReliabilityWarning,
        )

    inside = positions[is_inside].clip(knots[0], knots[-1])
    centred = values[is_inside] - part.timing.centre
    sums = sums_of(units[is_inside], len(curves), inside, centred, knots)
    sums[~has_usable] = np.nan
    return sums


def _refuse(ids: pd.Index, is_refused: Bools, problem: str, policy: str) -> None:
    if is_refused.any():
        can_drop = policy != "drop" and not is_refused.all()
        cure = ', or use missing="drop"' if can_drop else ""
        raise ValueError(
            f"{problem} the unit(s) {listing(ids[is_refused])}. Check their times and values, or "
            f"leave them out{cure}."
        )


def _given_knots(grid: object, scale: TimeScale, name: str) -> Floats:
    """Numbers are places on the scale as they stand; dates and durations are put on it."""
    if np.ndim(np.asarray(grid)) == 1:
        times = as_times(pd.Series(grid), name)
        knots = times.to_numpy(float) if times.dtype.kind == "f" else scale.positions(times, name)
        is_ascending = np.isfinite(knots).all() and (np.diff(knots) > 0).all()
        if is_ascending and FEWEST_KNOTS <= len(knots) <= MOST_KNOTS:
            return knots.copy()
    raise ValueError(
        f"For a sparse curve, {name} is the times at which it is reconstructed. Give "
        f"{FEWEST_KNOTS} to {MOST_KNOTS} of them, in ascending order, or leave it out."
    )


def _warn_if_bunched(positions: Floats, scale: TimeScale, whose: str) -> None:
    bulk = np.quantile(positions, _BULK)
    if np.ptp(bulk) < _LEAST_SHARE_OF_KNOTS_IN_BULK * np.ptp(positions):
        warn(
            f"The times of {whose} run from {scale.span(positions)}, but nine in ten are from "
            f"{scale.span(bulk)}, where few of the {N_KNOTS} even knots lie. Check the far times, "
            "or give a grid that is finer where the observations are.",
            ReliabilityWarning,
        )
