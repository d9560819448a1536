"""The grid of the curves: where it comes from, and the order in which to take the points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.errors import ReadError, ReliabilityWarning, warn
from btsinflrm.inputs.names import brief
from btsinflrm.inputs.periods import days_from
from btsinflrm.inputs.points import Points, points, require_unpacked, strays
from btsinflrm.reading.layouts.parts import Parts
from btsinflrm.reading.options import ReadOptions

_UNITS = {"dates": " (days)", "times": " (hours)"}


@dataclass(frozen=True)
class Grid:
    """The points of the curves, in their final order."""

    values: Floats
    names: list[str]
    columns: Ints  # for each point, its column in `Parts.values`
    origin: str  # where the values came from, for the notes


def is_monotonic(values: Floats) -> bool:
    """Whether the values rise at every step, or fall at every step."""
    steps = np.diff(values)
    return bool((steps > 0).all() or (steps < 0).all())


def grid_of_file(parts: Parts, options: ReadOptions) -> Grid:
    """The grid that the file gives, or 1, 2, 3, ... if it gives none."""
    names = parts.point_names
    columns = np.arange(len(names))
    if len(set(names)) < len(names):
        _, name_codes = np.unique(names, return_inverse=True)
        _refuse_repeats(names, name_codes)

    file_points = _points_of_file(parts, options)
    if file_points is None or file_points.values is None:
        if options.grid is None and options.like is None:
            _warn_of_stray_names(names)
        return Grid(values=columns + 1.0, names=names, columns=columns, origin="in file order")

    values = file_points.values
    _refuse_repeats(names, values)
    require_unpacked(names, values)

    if parts.grid is not None:
        origin = "from the file"
    else:
        origin = parts.numbering_note or "from the headers"
    if not is_monotonic(values):
        columns = np.argsort(values)
        origin += ", sorted"
    origin += _UNITS.get(file_points.kind, "")
    return Grid(
        values=values[columns],
        names=[names[column] for column in columns],
        columns=columns,
        origin=origin,
    )


def unit_with_start(dates: Points | None, time_zone: str | None) -> str | None:
    """The unit that says when some dates start, or None if that is not known."""
    if dates is None or dates.first_date is None:
        return None
    start = dates.first_date
    if start.tz is None:  # of an hour that comes twice, the first
        start = start.tz_localize(time_zone, ambiguous=True, nonexistent="shift_forward")
    return days_from(start)


def _points_of_file(parts: Parts, options: ReadOptions) -> Points | None:
    """The points in the vector that the user named, or else those that the headers give."""
    if options.grid == "even":
        return None
    if parts.grid is not None:
        return Points(parts.grid, "numbers")
    # With new curves, grid= may name a vector that only the training file has.
    if options.grid is not None and options.like is None:
        raise ReadError(f'For a table, grid= can only be "even", not {options.grid!r}.')
    return points(parts.point_names, options.date_format)


def _warn_of_stray_names(names: Sequence[str]) -> None:
    stray_names = strays(names)
    if stray_names:
        warn(
            f"{brief(stray_names)} is among the curves but not named like the other points, so the "
            "grid is taken as even. Narrow curves=, or give such a column as covariates=.",
            ReliabilityWarning,
        )


def _refuse_repeats(names: Sequence[str], keys: Floats | Ints) -> None:
    """Refuse points that have the same key, naming the first such set."""
    repeated_columns = np.flatnonzero(pd.Series(keys).duplicated(keep=False)).tolist()
    if not repeated_columns:
        return
    first_key = keys[repeated_columns[0]]
    copies = [names[column] for column in repeated_columns if keys[column] == first_key]
    raise ReadError(
        f"The grid point {brief(copies, limit=4)} occurs {len(copies)} times; keep one."
    )
