"""The points of some curves as positions on a scale, so that two grids can be compared."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.errors import ReadError
from btsinflrm.inputs.labels import label_values
from btsinflrm.inputs.points import points, require_unpacked
from btsinflrm.inputs.units import Units, units_in_headers

_HOURS_IN_A_DAY = 24
_DAY = pd.Timedelta(days=1)
# What R, pandas and our reader call columns that have no header.
_PLACEHOLDER = re.compile(r"(v|unnamed: |column_?|\.\.\.)\d+", re.IGNORECASE)


@dataclass(frozen=True)
class Axis:
    """Grid points, in the order of the columns."""

    values: Floats
    # "numbers"; "dates", in days since `first_date`; "times" of day, in hours; or "counts", which
    # only number the columns, as wl1, wl2, ... do, and say nothing of where they were measured.
    kind: str
    first_date: pd.Timestamp | None = None  # None also where the dates could be read in two ways
    unit: str | None = None  # of numbers, for messages
    first_time: dt.time | None = None  # the time of day at which dates start

    @property
    def is_physical(self) -> bool:
        """Whether the values say where the points were measured."""
        return self.kind != "counts"

    def span(self) -> str:
        """The range in words, such as "900 to 1016"."""
        span = f"{self.spelled(self.values.min())} to {self.spelled(self.values.max())}"
        return f"{span} {self.unit}" if self.unit and self.kind == "numbers" else span

    def spelled(self, value: float) -> str:
        """One position, as the user would write it."""
        if self.first_date is not None:
            date = (self.first_date + value * _DAY).round("s")
            return str(date.tz_localize(None)).removesuffix(" 00:00:00")
        if self.kind == "times":
            hours, seconds = divmod(round(value * 3600), 3600)
            clock = f"{hours % _HOURS_IN_A_DAY:02d}:{seconds // 60:02d}:{seconds % 60:02d}"
            return clock.removesuffix(":00")
        return f"{value:.7g}"


def axis_of_grid(grid: Floats) -> Axis:
    """The axis of a vector of numbers."""
    return Axis(grid, "counts" if _count_from_the_start(grid) else "numbers")


def axis_of_labels(labels: pd.Index, date_format: str | None = None) -> Axis | None:
    """The axis that column labels name, or None if they name no points, or one of them twice."""
    try:
        axis = _read_labels(labels, date_format)
    except ReadError:
        return None
    if axis is None or len(axis.values) < 2 or not np.isfinite(axis.values).all():
        return None
    return axis if len(np.unique(axis.values)) == len(axis.values) else None


def model_axis(labels: pd.Index | None, grid: Floats, date_format: str | None = None) -> Axis:
    """The axis of training curves: that of their labels if it is physical, or else their grid."""
    labelled = None if labels is None else axis_of_labels(labels, date_format)
    if labelled is None:
        return axis_of_grid(grid)
    if labelled.is_physical or np.array_equal(labelled.values, grid):
        return labelled
    return axis_of_grid(grid)


def model_axis_for_vector(
    labels: pd.Index | None, grid: Floats, units: Units, date_format: str | None = None
) -> Axis:
    """The axis of training curves, to compare with the vector of grid points of a new file.

    A grid such as 0, 1, ..., 23 may have come from such a vector too. Then it has a unit or a name,
    or differs from the labels 1, 2, ..., 24 that the reader gave the columns.
    """
    model = model_axis(labels, grid, date_format)
    if model.kind == "numbers" and axis_of_grid(grid).is_physical:
        return axis_of_grid(grid)
    is_declared = bool(units.points) or (grid.min() == 0 and are_column_numbers(labels))
    return Axis(grid, "numbers") if model.kind == "counts" and is_declared else model


def are_column_numbers(labels: pd.Index | None) -> bool:
    """Whether the labels are "1", "2", ..., as the reader calls the columns of a bare matrix."""
    return labels is not None and list(labels) == [str(n + 1) for n in range(len(labels))]


def on_scale_of(model: Axis, new: Axis) -> Axis | None:
    """The new points on the scale of the model's, or None if the two cannot be compared.

    Dates are counted from the model's first date, and times of day from the model's midnight.
    """
    if len(model.values) < 2:
        return None
    if not (model.is_physical and new.is_physical):
        # No numbering has 0, 0.5, 1, ..., 23, so that subdivides the hours 0, 1, ..., 23.
        subdivides = new.kind == "numbers" and np.isin(model.values, new.values).all()
        return new if subdivides and np.ptp(new.values) == np.ptp(model.values) else None

    if "dates" in (model.kind, new.kind):
        if model.first_date is None or new.first_date is None:
            return None
        if (model.first_date.tz is None) != (new.first_date.tz is None):
            return None
        days_later = (new.first_date - model.first_date) / _DAY
        return replace(model, values=new.values + days_later)

    if model.kind == new.kind == "times":
        days_apart = round((_middle(model) - _middle(new)) / _HOURS_IN_A_DAY)
        return replace(new, values=new.values + days_apart * _HOURS_IN_A_DAY)
    return new


def share_in_common(first: Axis, second: Axis) -> float:
    """The overlap of two axes on one scale, as a share of the longer one's range."""
    start = max(first.values.min(), second.values.min())
    stop = min(first.values.max(), second.values.max())
    return float(max(stop - start, 0) / max(np.ptp(first.values), np.ptp(second.values)))


def _read_labels(labels: pd.Index, date_format: str | None) -> Axis | None:
    if len(labels) < 2:
        return None
    if isinstance(labels, pd.DatetimeIndex):
        start = labels.min()
        return Axis(np.array((labels - start) / _DAY), "dates", start, first_time=start.time())
    if isinstance(labels, pd.TimedeltaIndex):
        return Axis(np.array(labels / pd.Timedelta(hours=1)), "numbers")
    if labels.inferred_type in ("integer", "floating", "mixed-integer-float"):
        values = label_values(labels)
        return None if values is None else axis_of_grid(values)

    names = [str(label) for label in labels]
    parsed = points(names, date_format)
    if parsed is None or parsed.values is None:
        return None
    require_unpacked(names, parsed.values)
    if parsed.kind == "numbers" and _only_number_columns(names, parsed.values):
        return Axis(parsed.values, "counts")
    unit = units_in_headers(names).points
    return Axis(parsed.values, parsed.kind, parsed.first_date, unit, parsed.first_time)


def _only_number_columns(names: Sequence[str], values: Floats) -> bool:
    """Whether headers are like wl1, wl2, ... or V3, V4, ..., and unlike "day 1" or "900"."""
    if _PLACEHOLDER.fullmatch(names[0]):
        return True
    return _count_from_the_start(values) and units_in_headers(names).points is None


def _count_from_the_start(values: Floats) -> bool:
    ascending = np.sort(values)
    return bool(ascending[0] in (0, 1) and (np.diff(ascending) == 1).all())


def _middle(axis: Axis) -> float:
    return float(axis.values.min() + axis.values.max()) / 2
