"""What FIRST:LAST means among a table's columns: their names, their points, or their positions."""

import re
from collections import Counter

import numpy as np

from btsinflrm.errors import ReadError, ReliabilityWarning, warn
from btsinflrm.inputs.points import family, points, respelled
from btsinflrm.reading.numbers import looks_numeric
from btsinflrm.reading.table import Table

_TWO_POSITIONS = re.compile(r"(\d+):(\d+)")
_TWO_NUMBERS = re.compile(r"(-?\d+(?:\.\d+)?):(-?\d+(?:\.\d+)?)")


def by_name(table: Table, text: str) -> list[int]:
    """The columns from one header to another. Empty unless the text names two."""
    for colon in re.finditer(":", text):  # names such as 06:30 hold colons too, so each is tried
        first = table.position(text[: colon.start()])
        last = table.position(text[colon.end() :])
        if first is not None and last is not None:
            return list(range(min(first, last), max(first, last) + 1))
    return []


def by_position(table: Table, text: str) -> list[int]:
    """The columns between two positions, counted from 1. Empty if either end is a header."""
    ends = _TWO_POSITIONS.fullmatch(text)
    if ends is None or any(table.position(end) is not None for end in ends.groups()):
        return []
    first, last = sorted(map(int, ends.groups()))
    return list(range(first - 1, last)) if first >= 1 and last <= table.n_columns else []


def points_or_positions(table: Table, text: str) -> list[int]:
    """The columns of a range such as 20:30, where no headers are spelled 20 and 30.

    If it makes sense both as points and as positions, the user is asked where the headers are the
    same numbers in another spelling, such as 20.0. Otherwise it means positions, with a warning.
    """
    point_of_column = _numbered_points(table)
    as_positions = by_position(table, text)
    as_points = _columns_between(point_of_column, text)
    if not as_positions:
        return as_points
    takes_whole_curves = as_positions == list(point_of_column)
    if not as_points or as_points == as_positions or takes_whole_curves:
        return as_positions

    points_range = _spelled_range(table, as_points)
    positions_range = _spelled_range(table, as_positions)
    end_columns = (as_points[0], as_points[-1])
    ends_are_points = {point_of_column[i] for i in end_columns} == set(map(float, text.split(":")))
    if ends_are_points and looks_numeric(table.names[as_points[0]]):
        raise ReadError(
            f'{text!r} could mean points or positions. Give curves="{points_range}" for the '
            f'points, or curves="{positions_range}" for the columns at those positions.'
        )
    warn(
        f"{text!r} is taken as the positions of the columns {positions_range!r}. For the points "
        f'with those values, give curves="{points_range}".',
        ReliabilityWarning,
    )
    return as_positions


def _numbered_points(table: Table) -> dict[int, float]:
    """The point of each column in the largest set of headers that differ only in a number."""
    families = [family(name) for name in respelled(table.names)]
    counts = Counter(filter(None, families))
    if not counts:
        return {}
    largest_family = counts.most_common(1)[0][0]
    columns = [i for i, its_family in enumerate(families) if its_family == largest_family]
    try:
        header_points = points(table.names_at(columns), date_format=None)
    except ReadError:  # dates that are unclear, which a range of numbers cannot mean
        return {}
    if header_points is None or header_points.values is None or header_points.kind != "numbers":
        return {}
    return dict(zip(columns, header_points.values.tolist(), strict=True))


def _columns_between(point_of_column: dict[int, float], text: str) -> list[int]:
    """The columns whose points lie in a range, if the grid reaches both of its ends."""
    ends = _TWO_NUMBERS.fullmatch(text)
    if ends is None or not point_of_column:
        return []
    low, high = sorted(map(float, ends.groups()))
    grid = np.array(list(point_of_column.values()))
    if low < grid.min() or high > grid.max():
        return []
    return [column for column, point in point_of_column.items() if low <= point <= high]


def _spelled_range(table: Table, columns: list[int]) -> str:
    return f"{table.names[columns[0]]}:{table.names[columns[-1]]}"
