"""Grid points from headers such as 900, X900, NIR.900 nm, wl1, 2022-01-31, 06:30 and jan01.

`points` tries to read the headers as dates, then as times of day, then as numbers. The patterns
are written for headers in lower case, except the one for R's names.
"""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief
from btsinflrm.inputs.regression import is_even

# What stands for a number and for a month in the name of a family.
NUMBER_MARK = "#"
_MONTH_MARK = "@"
# A header's own # or @, as in "Abs @ 900", must not be mistaken for those.
_DISGUISED_MARKS = str.maketrans("#@", "\N{FULLWIDTH NUMBER SIGN}\N{FULLWIDTH COMMERCIAL AT}")

_MONTH = (
    r"(?<![a-z])(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])"
)
_NUMBER = re.compile(
    r"(?:(?<![^\s_=(])[-+])?"  # a sign at the start or after a separator; elsewhere, a hyphen
    r"\d+(?:[.,]\d+)?"  # with a decimal point or a decimal comma
    r"(?:e[-+]?\d+)?"
)
_R_NUMBER = re.compile(r"X\.?\d+(\.\d+)?")  # R's names for the headers 2.5 and -2.5: X2.5, X.2.5
_FOUR_DIGITS = re.compile(r"\D*(\d{4})\D*")

_CLOCK = re.compile(r"\D*(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?\D*")
_AM_OR_PM = re.compile(r"(?<![a-z])(?P<half>[ap])\.?m(?![a-z])")  # not in "ppm" or "sample"
_AM_OR_PM_AFTER_CLOCK = re.compile(r"(?<=:\d\d) ?[ap]\.?m\.?")

_TIME_AFTER_DATE = r"[ t]\d\d?:[\d:.]+(?:z|[-+][\d:]+)?"
_TIME_ZONE = re.compile(r":\d\d[\d.]* ?(?:z|[-+]\d[\d:]*)$", re.IGNORECASE)
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d{{1,2}}\1\d{{1,4}}(?:{_TIME_AFTER_DATE})?"  # 2022-01-31, 31/1/22 06:30
    r"|(?:19|20)\d\d(?:[-/][01]\d|[01]\d(?:[0-3]\d)?)(?![\d.])"  # 2022-01, 202201, 20220131
    rf"|(?:\d\d?[- ]{_MONTH}[- ]|{_MONTH} \d\d?,? )\d{{2,4}}"  # 31-jan-22, jan 31, 2022
)
_DAY_FIRST_FORMATS = ["%d/%m/%Y", "%d/%m/%y", "%d-%m-%Y", "%d-%m-%y", "%d.%m.%Y", "%d.%m.%y"]
_MONTH_FIRST_FORMATS = ["%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y", "%m-%d-%y", "%m.%d.%Y", "%m.%d.%y"]
_SHORT_MONTH_FORMATS = ["%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%b %d, %Y", "%b %d %Y"]
_FULL_MONTH_FORMATS = ["%d-%B-%Y", "%d-%B-%y", "%d %B %Y", "%B %d, %Y", "%B %d %Y"]
_YEAR_LAST_FORMATS = (
    _DAY_FIRST_FORMATS + _MONTH_FIRST_FORMATS + _SHORT_MONTH_FORMATS + _FULL_MONTH_FORMATS
)

# A family gives the grid if it has at least so many headers, and such a share of them all.
_FEWEST_IN_FAMILY = 3
_LEAST_SHARE_OF_FAMILY = 0.7
_MOST_STEP_RATIO = 5  # of the longest step to the next longest, in numbers that R has respelled
# Two points are the same if they differ by no more than both of these.
_RELATIVE_ROUNDING = 1e-6  # of the largest point, which allows for single precision
_ROUNDING_IN_STEPS = 0.25  # of the shortest step, so that no point is taken for its neighbour
_DATES_QUOTED = 4
_POINTS_QUOTED = 5


@dataclass(frozen=True)
class Points:
    """The grid points that some headers name."""

    values: Floats | None  # None where the names give an order but no distances
    kind: str  # "numbers", "dates" (in days), "times" (in hours) or "names"
    # Where the days are counted from, with a time zone if the headers give one.
    first_date: pd.Timestamp | None = field(default=None, repr=False)
    # Its time of day, which is known even where the date could be read in two ways.
    first_time: dt.time | None = field(default=None, repr=False)


def points(names: Sequence[str], date_format: str | None) -> Points | None:
    """Read headers as grid points; None unless they differ in a single number, date or time.

    `date_format` is a format for `strptime`, or None to work it out. Dates that fit no format, or
    that fit several with different results, raise `ReadError`.

    >>> points(["NIR.900 nm", "NIR.902 nm"], None)
    Points(values=array([900., 902.]), kind='numbers')
    """
    names = respelled(names)

    dates = _as_dates(names, date_format)
    if dates is not None:
        return dates
    hours = _as_hours(names)
    if hours is not None:
        return Points(hours, "times")

    shared_family = family(names[0])
    if shared_family is None or any(family(name) != shared_family for name in names):
        return None
    if _MONTH_MARK in shared_family:  # jan01, feb01: without a year, the distances are unknown
        return Points(None, "names")

    numbers = _varying_number(names)
    if numbers is None:
        return None
    return Points(numbers, "numbers")


def family(name: str) -> str | None:
    """What the headers of one curve share: the name with its numbers and months blanked out.

    A name that has neither belongs to no family.

    >>> family("NIR.900 nm"), family("Jan01"), family("fat")
    ('nir.#nm', '@#', None)
    """
    pattern = name.lower().translate(_DISGUISED_MARKS)
    pattern = _AM_OR_PM_AFTER_CLOCK.sub("", pattern)
    pattern = re.sub(_MONTH, _MONTH_MARK, pattern)
    pattern = _NUMBER.sub(NUMBER_MARK, pattern)
    if NUMBER_MARK not in pattern and _MONTH_MARK not in pattern:
        return None
    return "".join(pattern.split())


def respelled(names: Sequence[str]) -> Sequence[str]:
    """Restore the minus signs that R removes when it turns the headers -5, 0, 5 into X.5, X0, X5.

    R also calls unnamed columns X, X.1, X.2, ... So the names are changed only if there is no
    bare X, both signs occur, and the numbers make a plausible grid.
    """
    numbers_by_position = {}
    for position, name in enumerate(names):
        if _R_NUMBER.fullmatch(name):
            numbers_by_position[position] = name.replace("X.", "-").removeprefix("X")

    numbers = list(numbers_by_position.values())
    n_negative = sum(number.startswith("-") for number in numbers)
    if "X" in names or n_negative in (0, len(numbers)):
        return names
    if not _is_plausible_grid(np.array(numbers, dtype=float)):
        return names
    return [numbers_by_position.get(position, name) for position, name in enumerate(names)]


def strays(names: Sequence[str]) -> list[str]:
    """The few names that are unlike the rest, such as "age" among many wavelengths."""
    families = [family(name) for name in respelled(names)]
    main_family, size = Counter(families).most_common(1)[0]
    if main_family is None or size < max(_FEWEST_IN_FAMILY, _LEAST_SHARE_OF_FAMILY * len(names)):
        return []
    return [
        name for name, its_family in zip(names, families, strict=True) if its_family != main_family
    ]


def order_by_value(values: Floats, wanted: Floats) -> Ints | None:
    """The order for which ``values[order]`` equals `wanted` but for rounding, if there is one."""
    if len(values) != len(wanted):
        return None
    if np.array_equal(values, wanted):
        return np.arange(len(values))

    # Pair the points by rank: the smallest with the smallest, and so on.
    wanted_ranks = np.argsort(np.argsort(wanted))
    order = np.argsort(values)[wanted_ranks]

    if (np.abs(values[order] - wanted) <= rounding_tolerance(wanted)).all():
        return order
    return None


def rounding_tolerance(grid: Floats) -> float:
    """How far a number may be from a point of the grid, and still be that point."""
    shortest_step = np.diff(np.sort(grid)).min(initial=np.inf)
    return float(min(_RELATIVE_ROUNDING * np.abs(grid).max(), _ROUNDING_IN_STEPS * shortest_step))


def require_unpacked(names: Sequence[str], values: Floats) -> None:
    """Refuse headers such as 0930, 0945, 1000, which may pack two numbers into four digits.

    The signs of that are a leading zero, and uneven steps between the headers' `values`.
    """
    has_leading_zero = False
    for name in names:
        match = _FOUR_DIGITS.fullmatch(name)
        if match is None:
            return
        if match[1].startswith("0"):
            has_leading_zero = True

    if has_leading_zero and not is_even(np.sort(values)):
        raise ReadError(
            f"The points {brief(names, _POINTS_QUOTED)} could be uneven numbers, or hours and "
            'minutes, or months and days. Give grid="even", or write them without leading zeros.'
        )


def _is_plausible_grid(numbers: Floats) -> bool:
    """Whether two or more numbers run one way, with no step far longer than all the others."""
    steps = np.diff(numbers)
    if not ((steps > 0).all() or (steps < 0).all()):
        return False
    if len(steps) == 1:
        return True
    next_longest, longest = np.sort(np.abs(steps))[-2:]
    return bool(longest <= _MOST_STEP_RATIO * next_longest)


def _varying_number(names: Sequence[str]) -> Floats | None:
    """The one number that varies among names of a family, as in ch2_900, ch2_902.

    It is None if several vary, and the first number if none does.
    """
    numbers = np.array([_numbers_in(name) for name in names])
    varies = np.ptp(numbers, axis=0) != 0
    if varies.sum() > 1:
        return None
    return numbers[:, varies.argmax()]


def _numbers_in(name: str) -> list[float]:
    return [float(text.replace(",", ".")) for text in _NUMBER.findall(name.lower())]


def _as_hours(names: Sequence[str]) -> Floats | None:
    """Hours since the first midnight, if every name is a time of day."""
    clocks = []
    for name in names:
        match = _CLOCK.fullmatch(name.lower())
        if match is None:
            return None
        clocks.append([float(match["hour"]), float(match["minute"]), float(match["second"] or 0)])

    hours = np.array(clocks) @ [1, 1 / 60, 1 / 3600]
    # With an hour beyond 12 the clock has 24 hours, and "PM" must mean something else.
    if (hours < 13).all():
        hours = _on_24_hour_clock(hours, names)
    if (hours > 24).any() or (np.diff(hours) > 0).all():  # elapsed times, or a day in long steps
        return hours
    return np.unwrap(hours, period=24)  # a night runs on past midnight: 23, 24, 25


def _on_24_hour_clock(hours: Floats, names: Sequence[str]) -> Floats:
    """Apply any "am" or "pm" in the names: 12:30 am is 0.5, 12:30 pm is 12.5, 1:30 pm is 13.5."""
    converted = hours.copy()
    for position, name in enumerate(names):
        match = _AM_OR_PM.search(name.lower())
        if match is None:
            continue
        if match["half"] == "p":
            converted[position] += 12
        if hours[position] >= 12:  # each half of the day starts at 12, not at 0
            converted[position] -= 12
    return converted


def _as_dates(names: Sequence[str], date_format: str | None) -> Points | None:
    """Days since the earliest date, if every name holds a date."""
    if date_format:
        days = _parse_dates(names, date_format)
        if days is not None:
            return days

    dates = _dates_within(names)
    if dates is None:
        return None

    formats = [date_format] if date_format else _possible_formats(dates[0])
    days_by_format = {}
    for candidate in formats:
        days = _parse_dates(dates, candidate)
        if days is not None:
            days_by_format[candidate] = days

    if days_by_format:
        return _agreed_days(days_by_format, dates)
    if dates[0].isdigit() and not date_format:
        return None  # 201318 only looked like a date, and is a number
    raise _unreadable_dates(dates, date_format)


def _dates_within(names: Sequence[str]) -> list[str] | None:
    """The part of each name that looks like a date, or None if some name has no such part."""
    dates = []
    for name in names:
        match = _DATE.search(name.lower())
        if match is None:
            return None
        text_before = name[: match.start()]
        if text_before[-1:].isdigit():  # the match is only the end of a longer number
            return None
        dates.append(match.group().upper())  # ISO 8601 has a capital T and Z
    return dates


def _possible_formats(date: str) -> list[str]:
    """The formats that a date of this look could have."""
    if date.isdigit():
        return ["%Y%m%d"] if len(date) == len("20220131") else ["%Y%m"]
    if date[:4].isdigit():
        return ["ISO8601"]

    if ":" not in date:
        time_format = ""
    elif date.count(":") == 1:
        time_format = " %H:%M"
    else:
        time_format = " %H:%M:%S"
    return [day_format + time_format for day_format in _YEAR_LAST_FORMATS]


def _parse_dates(texts: Sequence[str], date_format: str) -> Points | None:
    """Days since the earliest date, or None unless all the texts fit the format."""
    dates = pd.to_datetime(pd.Series(texts), format=date_format, errors="coerce", utc=True)
    if dates.isna().any():
        return None
    first_date = dates.min()
    days = ((dates - first_date) / pd.Timedelta(days=1)).to_numpy()
    if _TIME_ZONE.search(texts[0]):
        as_written = pd.to_datetime(texts[int(days.argmin())], format=date_format)
        first_date = first_date.tz_convert(as_written.tz or "UTC")
    else:
        first_date = first_date.tz_localize(None)
    return Points(days, "dates", first_date, first_date.time())


def _agreed_days(days_by_format: dict[str, Points], dates: Sequence[str]) -> Points:
    """The days that all the fitting formats give. If they disagree, the user has to choose."""
    days, *other_readings = days_by_format.values()
    if all(np.array_equal(np.asarray(days.values), np.asarray(r.values)) for r in other_readings):
        is_start_known = all(reading.first_date == days.first_date for reading in other_readings)
        return days if is_start_known else replace(days, first_date=None)
    choices = " or ".join(f'date_format="{candidate}"' for candidate in days_by_format)
    raise ReadError(
        f"The dates {brief(dates, _DATES_QUOTED)} could be day or month first. Give {choices}."
    )


def _unreadable_dates(dates: Sequence[str], date_format: str | None) -> ReadError:
    if date_format:
        problem = f'do not all fit "{date_format}"'
        cure = "Write them all one way"
    else:
        problem = "are not of one known form"
        cure = "Write them all one way, give date_format="
    return ReadError(
        f'The dates {brief(dates, _DATES_QUOTED)} {problem}. {cure}, or give grid="even" to take '
        "them as evenly spaced, in the order that they have."
    )
