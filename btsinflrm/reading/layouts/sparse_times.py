"""The times of sparse curves, from a column of a long table or the headers of a wide one.

Dates stay dates, so that those of a new file fall in their place among the training set's.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief
from btsinflrm.inputs.periods import start_in
from btsinflrm.inputs.points import Points, points
from btsinflrm.inputs.times import TimeScale
from btsinflrm.reading import numbers
from btsinflrm.reading.layouts.grid_points import grid_of_file
from btsinflrm.reading.layouts.parts import Observed, Parts
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import Table

#: What the times of a wide table are called: those that its headers give, and mere positions.
TIME_IN_HEADERS = "time"
POINT_NUMBER = "point number"

_TYPESET_MINUS = re.compile("\N{MINUS SIGN}(?=[0-9])")
_PACKED_DATE = r"^(19|20)\d\d[01]\d([0-3]\d)?$"  # 20220131 or 202201


def observed_in_rows(
    table: Table, curve_of_row: Ints, time_column: int, value_column: int, options: ReadOptions
) -> Observed:
    """The cells of a long table. Only a row without a value may be without a time."""
    if time_column == value_column:
        raise ReadError("time= and value= name the same column; name two.")
    values = table.column_numbers(value_column)
    times = _times_in_column(table, time_column, options.date_format)

    is_known = np.asarray(np.isfinite(times) if times.dtype.kind == "f" else times.notna())
    for column, is_refused, problem in (
        (time_column, ~is_known & ~np.isnan(values), "is empty or infinite"),
        (value_column, np.isinf(values), "is infinite"),
    ):
        if is_refused.any():
            place = table.describe_row(int(is_refused.argmax()))
            raise ReadError(f"{table.names[column]!r} {problem} in {place}; correct that row.")
    return Observed(curve_of_row, times, values, table.names[time_column])


def with_plain_minus_signs(table: Table, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """Respell headers that have a typeset minus, as times before an event may."""
    respelled = partial(_TYPESET_MINUS.sub, "-")
    if isinstance(options.curves, str):
        options = replace(options, curves=respelled(options.curves))
    elif options.curves:
        options = replace(options, curves=[respelled(str(name)) for name in options.curves])
    return replace(table, names=[respelled(name) for name in table.names]), options


def observed_in_matrix(parts: Parts, options: ReadOptions) -> Observed:
    """The cells of a wide table that are not empty."""
    grid = grid_of_file(parts, options)
    matrix = parts.values[:, grid.columns]
    curves, columns = np.nonzero(~np.isnan(matrix))
    values = matrix[curves, columns]
    if np.isinf(values).any():
        cell = int(np.isinf(values).argmax())
        curve = parts.ids[curves[cell]] if parts.ids else str(curves[cell] + 1)
        raise ReadError(
            f"Curve {curve!r} at {grid.names[columns[cell]]!r} is infinite; correct it, or write "
            "NA."
        )

    times, time_name = pd.Index(grid.values), POINT_NUMBER
    if parts.grid is not None:
        time_name = options.grid or TIME_IN_HEADERS
        start = start_in(parts.units)
        if start is not None:
            times = TimeScale("dates", start).times_at(grid.values)
    elif options.grid != "even" and not parts.numbering_note:
        named = points(grid.names, options.date_format)
        if named is not None and named.values is not None:
            time_name = TIME_IN_HEADERS
            times = _as_times(named, named.values, grid.names, parts.time_zone)
    return Observed(curves, times[columns], values, time_name)


def _times_in_column(table: Table, position: int, date_format: str | None) -> pd.Index:
    """Each row's time as a number or a date, or else as a missing value."""
    table.require_calculated(position)
    labels = table.labels(position)
    is_missing = labels.str.to_lowercase().is_in(numbers.missing_spellings(table.na))
    known = labels.filter(~is_missing)
    may_be_dates = len(known) and (date_format or known.str.contains(_PACKED_DATE).all())
    if not may_be_dates and table.is_numeric(position):
        return pd.Index(table.column_numbers(position))

    names = known.unique().sort().to_list()
    named = points(names, date_format)
    are_dates = named is not None and named.kind == "dates"
    if not are_dates and any(map(numbers.looks_numeric, names)):
        return pd.Index(table.column_numbers(position))  # which names any cell that is no number
    if named is None or named.values is None:
        raise ReadError(
            f"The column {table.names[position]!r} has {brief(names, limit=4)}, but the times of "
            "sparse curves must be numbers, dates or times of day, all written one way. For dates "
            "of another form, give date_format=."
        )

    # A run of headers may go on past midnight, but the rows of a long table are in no order.
    positions = _hours_of_day(names) if named.kind == "times" else named.values
    times = _as_times(named, positions, names, table.time_zones.get(table.names[position]))
    codes = pd.Index(names).get_indexer(pd.Index(labels.to_list()))
    return times[codes].where(codes >= 0)


def _hours_of_day(clocks: Sequence[str]) -> Floats:
    each_alone = [points([clock], date_format=None) for clock in clocks]
    return np.concatenate([hour.values for hour in each_alone if hour and hour.values is not None])


def _as_times(
    named: Points, positions: Floats, names: Sequence[str], time_zone: str | None
) -> pd.Index:
    if named.kind != "dates":
        return pd.Index(positions)
    if named.first_date is None:
        raise ReadError(
            f"The dates {brief(names, limit=4)} could be day or month first. Give date_format=, "
            'as in date_format="%d/%m/%Y".'
        )
    dates = pd.DatetimeIndex(TimeScale("dates", named.first_date).times_at(positions))
    if dates.tz is not None or time_zone is None:
        return dates
    is_summer_time = np.ones(len(dates), dtype=bool)  # of an hour that comes twice, the first
    return dates.tz_localize(time_zone, ambiguous=is_summer_time, nonexistent="shift_forward")
