"""What a table of curves carries from its file to a model, in pandas' ``attrs``.

pandas hands ``attrs`` on through arithmetic and renaming, so ``-np.log10(X)`` would still claim to
be transmittance. Each unit therefore goes with the range of the numbers that it was declared for,
and no longer counts once they have left that range.

All entries are plain text, which any file format can keep.
"""

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.inputs.axis import Axis, axis_of_labels
from btsinflrm.inputs.frames import column_labels
from btsinflrm.inputs.labels import units_of_labels
from btsinflrm.inputs.units import Units

_POINT_UNITS, _POINT_RANGE = "point_units", "point_range"
_VALUE_UNITS, _VALUE_RANGE = "value_units", "value_range"
_GRID = "grid"  # of columns that are only numbered from 1
_MARGIN = 0.01  # of a range, for rounding and for a change to single precision


def record(table: pd.DataFrame, units: Units, grid: Floats | None) -> None:
    """Put the units in a table's ``attrs``, and the grid if its labels only number the points."""
    if units.points:
        table.attrs[_POINT_UNITS] = units.points
        table.attrs[_POINT_RANGE] = _as_text(_range_of(_label_values(table)))
    if units.values:
        table.attrs[_VALUE_UNITS] = units.values
        table.attrs[_VALUE_RANGE] = _as_text(_range_of(table.to_numpy()))
    if grid is None:
        return
    axis = axis_of_labels(table.columns)
    if axis is not None and not axis.is_physical:
        by_number = np.argsort(axis.values)
        if np.array_equal(axis.values[by_number], np.arange(1, len(grid) + 1)):
            table.attrs[_GRID] = _as_text(grid[by_number])


def units_of_table(table: object, values: Floats) -> Units:
    """The units in the ``attrs`` of a table that has these values, or else in its labels."""
    point_units, value_units = _entry(table, _POINT_UNITS), _entry(table, _VALUE_UNITS)
    if point_units and _has_left(_label_values(table), _entry(table, _POINT_RANGE)):
        point_units = None
    if value_units and _has_left(values, _entry(table, _VALUE_RANGE)):
        value_units = None

    labels = column_labels(table)
    shown = Units() if labels is None else units_of_labels(labels)
    return Units(point_units, value_units).completed_by(shown)


def recorded_axis(table: object) -> Axis | None:
    """The grid in the ``attrs`` of a table whose labels still number its points from 1."""
    grid = _as_numbers(_entry(table, _GRID))
    if not len(grid):
        return None
    numbers = _label_values(table)
    if not len(numbers) or not np.isin(numbers, np.arange(1, len(grid) + 1)).all():
        return None
    return Axis(grid[numbers.astype(int) - 1], "numbers")


def _entry(table: object, key: str) -> str | None:
    entry = table.attrs.get(key) if isinstance(table, pd.DataFrame | pd.Series) else None
    return entry if isinstance(entry, str) else None


def _label_values(table: object) -> Floats:
    labels = column_labels(table)
    axis = None if labels is None else axis_of_labels(labels)
    return np.empty(0) if axis is None else axis.values


def _range_of(values: Floats) -> Floats:
    """The least and the greatest value, ignoring NaN. It is empty if there are no values."""
    if not values.size:
        return np.empty(0)
    return np.array([np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)])


def _has_left(values: Floats, recorded_range: str | None) -> bool:
    recorded, present = _as_numbers(recorded_range), _range_of(values)
    if len(recorded) != 2 or not len(present):
        return False
    low, high = recorded.tolist()
    margin = _MARGIN * (high - low)
    return bool(present[0] < low - margin or present[1] > high + margin)


def _as_text(numbers: Floats) -> str:
    return " ".join(map(repr, numbers.tolist()))


def _as_numbers(text: str | None) -> Floats:
    try:
        return np.array((text or "").split(), dtype=float)
    except ValueError:  # the user's own entry, under the same key
        return np.empty(0)
