"""R's dates and times as text, as R shows them, with "" for NA."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from btsinflrm._types import Floats

_MICROSECONDS_PER_SECOND = 1_000_000
_LARGEST_SECONDS = 2.5e11  # from 1970, which is short of the year 10000
_SECONDS_PER_DAY = 86_400
_FIXED_ZONE = re.compile(r"[A-Za-z]{3,}(?P<hours_west>[-+]?\d\d?)")  # such as UTC+2
_THIS_COMPUTERS_ZONE = "tzlocal()"  # as pandas spells it


def dates_as_text(days_since_1970: Floats) -> np.ndarray:
    """The class Date."""
    is_known = np.abs(days_since_1970) < _LARGEST_SECONDS / _SECONDS_PER_DAY
    days = np.floor(days_since_1970[is_known]).astype(np.int64)
    return _with_gaps(days.astype("datetime64[D]").astype(str), is_known)


def instants_as_text(seconds_since_1970: Floats, zone_name: str) -> np.ndarray:
    """The class POSIXct, on the clock of its time zone."""
    is_known = np.abs(seconds_since_1970) < _LARGEST_SECONDS
    instants = pd.DatetimeIndex(_microseconds(seconds_since_1970[is_known]), tz="UTC")
    return _with_gaps(_as_text(instants.tz_convert(_zone(zone_name))), is_known)


def clock_fields_as_text(fields: dict[str, Floats], zone_name: str) -> np.ndarray:
    """The class POSIXlt, which is a list with the year, month and so on of each time."""
    year, month, day, hour, minute, second, is_summer = np.broadcast_arrays(
        *(fields[name] for name in ("year", "mon", "mday", "hour", "min", "sec", "isdst"))
    )
    months_since_1970 = 12 * (year - 70) + month  # R counts years from 1900, and months from 0
    seconds_in_month = (day - 1) * _SECONDS_PER_DAY + 3600 * hour + 60 * minute + second
    is_known = np.isfinite(months_since_1970 + seconds_in_month)

    months = months_since_1970[is_known].astype(np.int64).astype("datetime64[M]")
    clock = pd.DatetimeIndex(_microseconds(seconds_in_month[is_known], start=months))
    times = clock.tz_localize(
        _zone(zone_name), ambiguous=is_summer[is_known] > 0, nonexistent="shift_forward"
    )
    return _with_gaps(_as_text(times), is_known)


def declared_zone(name: str) -> str | None:
    """A zone as pandas names it, or None if R leaves it to the computer."""
    return str(_zone(name)) if name else None


def _zone(name: str) -> tzinfo | str:
    """As in R, no name means this computer's zone, and an unknown name means UTC."""
    if not name:
        return _THIS_COMPUTERS_ZONE
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        fixed = _FIXED_ZONE.fullmatch(name)
        return timezone(timedelta(hours=-int(fixed["hours_west"]))) if fixed else UTC


def _microseconds(seconds: Floats, start: np.ndarray | None = None) -> np.ndarray:
    """The times so many seconds after `start`, or after the start of 1970."""
    elapsed = np.round(seconds * _MICROSECONDS_PER_SECOND).astype(np.int64)
    origin = np.datetime64(0, "us") if start is None else start
    return origin + elapsed.astype("timedelta64[us]")


def _as_text(times: pd.DatetimeIndex) -> list[str]:
    """Dates alone if all are at midnight, and otherwise with as many decimals as are needed."""
    clock = times.tz_localize(None).to_numpy().astype("datetime64[us]")
    time_of_day = (clock - clock.astype("datetime64[D]")).astype(np.int64)
    if not time_of_day.any():
        return clock.astype("datetime64[D]").astype(str).tolist()

    n_decimals = next(n for n in range(7) if not (time_of_day % 10 ** (6 - n)).any())
    length = len("2021-03-25 10:00:00") + (n_decimals + 1 if n_decimals else 0)
    texts = [text[:length].replace("T", " ") for text in clock.astype(str).tolist()]

    # When the clocks change, an hour is skipped or comes twice. The offsets from UTC then keep
    # the times apart and at their true distances. One time on each day needs no such help.
    offsets = (clock - times.tz_convert(None).to_numpy()) // np.timedelta64(1, "m")
    if np.ptp(offsets) == 0 or np.ptp(time_of_day) == 0:
        return texts
    return [text + _offset_text(offset) for text, offset in zip(texts, offsets, strict=True)]


def _offset_text(minutes_east: int) -> str:
    hours, minutes = divmod(abs(minutes_east), 60)
    return f"{'-' if minutes_east < 0 else '+'}{hours:02}:{minutes:02}"


def _with_gaps(texts: np.ndarray | list[str], is_known: np.ndarray) -> np.ndarray:
    column = np.full(len(is_known), "", dtype=object)
    column[is_known] = texts
    return column
