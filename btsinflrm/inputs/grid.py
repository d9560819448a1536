"""The points at which curves are observed, and the weight of each in an inner product."""

from itertools import pairwise
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from btsinflrm._types import Bools, Floats
from btsinflrm.errors import ReadError, ReliabilityWarning, warn
from btsinflrm.inputs.arrays import as_vector, finite_floats
from btsinflrm.inputs.labels import label_values, order_of_points
from btsinflrm.inputs.names import brief
from btsinflrm.inputs.points import strays
from btsinflrm.inputs.regression import require_one_point_each

_GAP_RATIO = 5.0  # a gap is more than this many times as long as the steps around it
_NEIGHBOURS = 3  # how many steps on each side it is compared with
_STEADY_RATIO = 2  # steps are steady if the longest is less than this many times the shortest
_LABELS_QUOTED = 4


def checked_grid(grid: object, columns: pd.Index | None, shape: tuple[int, ...]) -> Floats:
    """The grid of an X that has these column labels and this shape.

    It is `grid` if the user gave one, with dates as days since the earliest. Otherwise it is the
    points that the column labels name, if those are in order. Otherwise it is 0, 1, 2, ...
    """
    if grid is None:
        labelled_points = None if columns is None else _grid_from_labels(columns)
        if labelled_points is None:
            return np.arange(shape[1], dtype=float)
        return labelled_points

    # A copy, so that the model does not change if the user's array does.
    points = as_vector(finite_floats(_dates_as_days(grid), "grid"), "grid").copy()
    require_one_point_each(points, "grid", shape)
    _require_monotonic(points)
    if columns is not None:
        _warn_if_labels_are_reordered(columns, points)
    return points


def cell_widths(grid: Floats) -> Floats:
    """The length of the stretch that each point stands for, which is its weight in an integral.

    That is half the distance between the point's two neighbours. At an end or beside a gap, the
    cell reaches as far outwards as inwards, so a gap carries no weight.

    >>> cell_widths(np.array([0.0, 1.0, 3.0])).tolist()
    [1.0, 1.5, 2.0]
    """
    if len(grid) == 1:
        return np.ones(1)

    median_step = np.median(np.abs(np.diff(grid)))
    widths = np.empty(len(grid))
    for segment in segments(grid):
        points = grid[segment]
        if len(points) > 1:
            widths[segment] = np.abs(np.gradient(points))
        else:
            widths[segment] = median_step  # a point that stands alone has no neighbour to go by
    return widths


def gaps(grid: Floats, ratio: float = _GAP_RATIO) -> Bools:
    """Mark each step of the grid that is a gap, as where a band was cut out of a spectrum.

    A gap is more than `ratio` times as long as the typical step on each side of it.
    """
    steps = np.abs(np.diff(grid))
    is_gap = np.zeros(len(steps), dtype=bool)
    if len(steps) <= _NEIGHBOURS:  # too few to say what is typical
        return is_gap

    for candidate in np.flatnonzero(steps > ratio * steps.min()):
        is_gap[candidate] = _stands_out(steps, int(candidate), ratio)
    return is_gap


def segments(grid: Floats, ratio: float = _GAP_RATIO) -> list[slice]:
    """The runs of points between `gaps`."""
    starts_after_gaps = np.flatnonzero(gaps(grid, ratio)) + 1
    boundaries = [0, *starts_after_gaps.tolist(), len(grid)]
    return [slice(start, stop) for start, stop in pairwise(boundaries)]


def _stands_out(steps: Floats, position: int, ratio: float) -> bool:
    """Whether a step is more than `ratio` times the typical one before it and after it."""
    before = steps[:position][-_NEIGHBOURS:]
    after = steps[position + 1 :][:_NEIGHBOURS]
    sides = [side for side in (before, after) if len(side)]

    # A grid that keeps widening, such as 1, 10, 100, has a long step at its end but no gap.
    is_at_an_end = len(sides) == 1
    if is_at_an_end and sides[0].max() >= _STEADY_RATIO * sides[0].min():
        return False
    return all(steps[position] > ratio * _lower_median(side) for side in sides)


def _lower_median(steps: Floats) -> float:
    """The median, or the smaller of two middle values, since the larger may be another gap."""
    return np.sort(steps)[(len(steps) - 1) // 2]


def _grid_from_labels(columns: pd.Index) -> Floats | None:
    """The points that the labels name, or None, with a warning if they seem meant to name some."""
    names = [str(label) for label in columns]
    the_labels = f"The column labels of X ({brief(names, _LABELS_QUOTED)})"
    try:
        points = label_values(columns)
    except ReadError:
        _warn_of_even_spacing(f"{the_labels} could be read in several ways")
        return None

    if points is None:
        if stray_names := strays(names):
            _warn_of_even_spacing(
                f"The column(s) {brief(stray_names)} of X are not named like the other points"
            )
        return None

    if _first_out_of_order(points) is None:
        return points
    _warn_of_even_spacing(f"{the_labels} are not in order")
    return None


def _warn_of_even_spacing(reason: str) -> None:
    warn(
        f"{reason}, so all columns are taken as evenly spaced points of the curves. Sort or drop "
        "columns, or give grid.",
        ReliabilityWarning,
    )


def _warn_if_labels_are_reordered(columns: pd.Index, points: Floats) -> None:
    order = order_of_points(columns, None, points)
    if order is not None and not np.array_equal(order, np.arange(len(points))):
        warn(
            "The columns of X are labelled with the points of grid, but in another order. Leave "
            "out grid, or put the two in the same order.",
            ReliabilityWarning,
        )


def _require_monotonic(points: Floats) -> None:
    position = _first_out_of_order(points)
    if position is not None:
        raise ValueError(
            f"grid must be strictly ascending or descending, but grid[{position}] = "
            f"{points[position]:g} follows {points[position - 1]:g}. Sort the grid and the columns "
            "of X together."
        )


def _first_out_of_order(points: Floats) -> int | None:
    """The position of the first point that does not go on in the direction of the first step."""
    steps = np.diff(points)
    direction = np.sign(steps[:1])  # a slice, since a single point has no steps
    goes_on = steps * direction > 0
    if goes_on.all():
        return None
    return int(goes_on.argmin()) + 1


def _dates_as_days(grid: object) -> object:
    """A vector of dates as days since the earliest; anything else as it is."""
    if np.ndim(cast("ArrayLike", grid)) != 1:
        return grid
    points = list(cast("np.ndarray", grid))
    if not pd.api.types.infer_dtype(points).startswith("date"):  # or "datetime", "datetime64"
        return grid
    dates = pd.DatetimeIndex(points)
    return (dates - dates.min()) / pd.Timedelta(days=1)
