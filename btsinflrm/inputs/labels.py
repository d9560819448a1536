"""The grid points that a table's column labels name, read as the file reader would read them."""

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.errors import ReadError, ReliabilityWarning, warn
from btsinflrm.inputs.points import NUMBER_MARK, family, order_by_value, points, require_unpacked
from btsinflrm.inputs.units import Units, units_in_headers

_FIRST_COUNTS = (0, 1)  # columns are counted from 0 in Python, and from 1 in R
# By NumPy's code for the kind of data: dates are measured in days, and durations in hours.
_TIME_UNITS = {"M": pd.Timedelta(days=1), "m": pd.Timedelta(hours=1)}
_UNIT_OF_KIND = {"dates": "days", "times": "hours"}


def label_values(labels: pd.Index, dates: bool = True) -> Floats | None:
    """The point that each label names, or None if the labels name no points.

    Dates become days since the earliest, and durations hours beyond the shortest. Such values
    cannot be compared between two tables, so with ``dates=False`` they give None. Labels that
    could be read in two ways raise `ReadError`.

    >>> label_values(pd.Index(["900 nm", "902.5 nm"])).tolist()
    [900.0, 902.5]
    """
    if labels.dtype.kind in "iuf" or labels.inferred_type in ("floating", "mixed-integer-float"):
        return labels.to_numpy(float)

    if labels.dtype.kind in _TIME_UNITS:
        if not dates:
            return None
        return np.array((labels - labels.min()) / _TIME_UNITS[labels.dtype.kind])

    if len(labels) < 2:  # one name cannot show which of its parts varies
        return None
    names = [str(label) for label in labels]
    parsed = points(names, date_format=None)
    if parsed is None or parsed.values is None:
        return None
    if parsed.kind == "dates" and not dates:
        return None
    require_unpacked(names, parsed.values)
    return parsed.values


def units_of_labels(labels: pd.Index, date_format: str | None = None) -> Units:
    """The units that column labels show, as "900 nm" does. Dates are in days, times in hours."""
    if labels.dtype.kind in "iuf" or len(labels) < 2:
        return Units()
    if labels.dtype.kind in _TIME_UNITS:
        return Units(points="days" if labels.dtype.kind == "M" else "hours")

    names = [str(label) for label in labels]
    try:
        parsed = points(names, date_format)
    except ReadError:
        return Units()
    if parsed is None:
        return Units()
    return Units(points=_UNIT_OF_KIND.get(parsed.kind)).completed_by(units_in_headers(names))


def order_of_points(
    new_labels: pd.Index, training_labels: pd.Index | None, grid: Floats
) -> Ints | None:
    """Where each training point is among `new_labels`, or None if they name other points.

    Labels are compared by value, so "X900" matches 900.0. The training points are those that the
    labels `training_labels` name, or `grid` if they name none.
    """
    try:
        new_points = label_values(new_labels, dates=False)
        training_points = (
            None if training_labels is None else label_values(training_labels, dates=False)
        )
    except ReadError:
        return None
    if new_points is None:
        return None
    if training_labels is not None and counts_other_variable(
        new_labels, new_points, training_labels
    ):
        return None

    if training_points is None:
        training_points = grid
    return order_by_value(new_points, training_points)


def warn_if_other_points(new_labels: pd.Index, grid: Floats, name: str) -> None:
    """Warn if new curves are matched by position though `new_labels` name other points.

    This is for a training set that had no column labels to match them with.
    """
    try:
        new_points = label_values(new_labels, dates=False)
    except ReadError:
        return
    if new_points is None or len(new_points) != len(grid) or len(grid) < 2:
        return
    if new_points[0] in _FIRST_COUNTS and (np.diff(new_points) == 1).all():
        return  # labels such as V1, V2, ... only count the columns

    if np.array_equal(grid, np.arange(len(grid))):
        # No grid was given, so the one sign of trouble is that the labels run backwards.
        is_doubtful = new_points[0] > new_points[-1]
        training_points = "had no labels or grid"
    else:
        # Headers are often rounded, so they may be off by half of the shortest step.
        tolerance = np.abs(np.diff(grid)).min() / 2
        is_doubtful = not (np.abs(new_points - grid) <= tolerance).all()
        training_points = f"run from {grid[0]:g} to {grid[-1]:g}"

    if is_doubtful:
        warn(
            f"The points of {name} run from {new_points[0]:g} to {new_points[-1]:g}, and the "
            f"training curves {training_points}. They are matched by position. To match them by "
            "value, give both the same points.",
            ReliabilityWarning,
        )


def counts_other_variable(
    new_labels: pd.Index, new_points: Floats, training_labels: pd.Index
) -> bool:
    """Whether the numbers agree only because both count, as rain1, rain2 and temp1, temp2 do."""
    are_counts = new_points.min() in _FIRST_COUNTS and np.ptp(new_points) == len(new_points) - 1
    families = {family(str(new_labels[0])), family(str(training_labels[0]))}
    variables = families - {NUMBER_MARK}  # a bare number could belong to any variable
    return bool(are_counts and len(variables) > 1)
