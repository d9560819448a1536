"""Curves over dates: their time zones, and whether another period can stand for the model's.

Labels do not always show when a curve starts. R prints times without their zone, and a matrix has
its dates in a vector beside it. The reader then puts the start in the unit of the points, as in
"days (from 2024-01-01 00:00:00-06:00)", so that it reaches the model and is saved with it.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from btsinflrm.inputs.axis import Axis
from btsinflrm.inputs.units import Units

_UNIT_WITH_START = re.compile(r"days \(from (?P<start>\d{4}-\d\d-\d\d [\d:.+-]+)\)")
_DAY = pd.Timedelta(days=1)
_SUMMER_TIME = pd.Timedelta(hours=1)
_DAYS_IN_A_YEAR = 365.25
_FEWEST_DAYS_OF_A_YEAR = 300  # twelve monthly points span only 334
_DAYS_IN_A_WEEK = 7


def days_from(start: pd.Timestamp) -> str:
    """The unit of points that are days since `start`."""
    return f"days (from {start})"


def start_in(units: Units) -> pd.Timestamp | None:
    """The start that `days_from` has put in the unit of the points, if any."""
    match = _UNIT_WITH_START.fullmatch(units.points or "")
    return None if match is None else pd.Timestamp(match["start"])


def with_starts(model: Axis, model_units: Units, new: Axis, new_units: Units) -> tuple[Axis, Axis]:
    """Both axes, with what their units add about when they start.

    Zones count only if both have one, and not between plain dates, which are the same everywhere.
    """
    pairs = ((model, start_in(model_units)), (new, start_in(new_units)))
    dated = [_starting(axis, start) for axis, start in pairs]
    if any(axis.first_date is None for axis in dated):
        return model, new
    have_zones = all(axis.first_date and axis.first_date.tz for axis in dated)
    if not have_zones or all(map(_has_plain_dates, dated)):
        dated = [_starting(axis, start and start.tz_localize(None)) for axis, start in pairs]
    return dated[0], dated[1]


def difference_in_place(model: Axis, new: Axis) -> str | None:
    """Say why the points of one period cannot stand for those of another, or None if they can."""
    if not _start_at_same_time_of_day(model, new):
        return "they start at another time of day"
    if model.first_date is None or new.first_date is None:
        return None

    model_start, new_start = model.first_date.tz_localize(None), new.first_date.tz_localize(None)
    days_later = round((new_start - model_start) / _DAY)
    n_days = np.ptp(model.values)
    # The end of one period may be the start of the next, also on a day of 25 hours.
    if 0 < abs(days_later) < n_days - _SUMMER_TIME / _DAY:
        return "the two periods overlap"
    if n_days < _FEWEST_DAYS_OF_A_YEAR:
        return None

    anniversary = model_start + pd.DateOffset(years=round(days_later / _DAYS_IN_A_YEAR))
    days_off = abs(round((new_start - anniversary) / _DAY))
    step = np.median(np.abs(np.diff(model.values)))
    # Weeks start on another date in each year.
    return None if days_off < min(step, _DAYS_IN_A_WEEK) else "they start at another time of year"


def _starting(axis: Axis, start: pd.Timestamp | None) -> Axis:
    if start is None:
        return axis
    if axis.kind != "dates":
        earliest = axis.values.min()
        first_date = (start + earliest * _DAY).round("ms")
        return Axis(axis.values - earliest, "dates", first_date, first_time=first_date.time())
    if axis.first_date is None or axis.first_date.tz is not None:
        return axis
    return replace(axis, first_date=axis.first_date.tz_localize(start.tz))


def _has_plain_dates(axis: Axis) -> bool:
    starts_at_midnight = axis.first_date and axis.first_date == axis.first_date.normalize()
    return bool(starts_at_midnight and (axis.values % 1 == 0).all())


def _start_at_same_time_of_day(model: Axis, new: Axis) -> bool:
    model_start, new_start = model.first_date, new.first_date
    if model_start is None or new_start is None or not (model_start.tz and new_start.tz):
        return model.first_time == new.first_time

    between_clocks = new_start.tz_localize(None) - model_start.tz_localize(None)
    between_instants = new_start - model_start
    # Offsets an hour apart are taken for one zone in winter and in summer.
    is_one_zone = abs(between_clocks - between_instants) <= _SUMMER_TIME
    return (between_clocks if is_one_zone else between_instants) % _DAY == pd.Timedelta(0)
