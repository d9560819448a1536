"""Which columns of a wide table are the curves: those that the user lists, or a careful guess."""

import fnmatch
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import pandas as pd

from btsinflrm.errors import ReadError
from btsinflrm.inputs.axis import axis_of_labels, model_axis, on_scale_of, share_in_common
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.inputs.points import family, points, respelled
from btsinflrm.reading.data import CurveData
from btsinflrm.reading.layouts import ranges
from btsinflrm.reading.numbers import looks_numeric
from btsinflrm.reading.options import ReadOptions, split_list
from btsinflrm.reading.table import Table

#: The columns that already have a role, such as "response" or "id", by position.
Roles: TypeAlias = Mapping[int, str]

#: The share of the longer range that labels need, to be the model's points on another grid.
LEAST_OVERLAP = 0.1

_ASK_FOR_CURVES = 'Name the columns of the curves, as in curves="FIRST:LAST".'
_FEWEST_POINTS = 3
_STRAY_GAP_RATIO = 5  # an end point is a stray if its gap is this many times any other


def curve_columns(table: Table, options: ReadOptions, roles: Roles) -> list[int]:
    """The positions of the columns that hold the curves."""
    if options.curves:
        positions = listed_columns(table, options.curves, "curves")
        taken = _first_with_role(positions, roles)
        if taken is not None:
            raise ReadError(
                f"curves= includes {table.names[taken]!r}, the {roles[taken]}; narrow it."
            )
        return positions

    if options.like is not None:  # new curves are most likely named as the training set's were
        wanted_names = {normalised(name) for name in options.like.X.columns}
        positions = [i for i, name in enumerate(table.names) if normalised(name) in wanted_names]
        if len(positions) == len(options.like.X.columns):
            return positions

    positions = _likeliest_family(table, options, roles)
    _require_only_points(table, positions, roles)
    if options.grid != "even":
        _require_plausible_grid(table.names_at(positions), options.date_format)
    return positions


def listed_columns(table: Table, entries: str | Sequence[str], option: str) -> list[int]:
    """The columns meant by names, ranges and patterns, in a list or joined by commas."""
    if isinstance(entries, str):
        # A name may hold commas itself, as "902,5" does, so the whole text is tried first.
        is_one_entry = table.position(entries) is not None or ranges.by_name(table, entries)
        entries = [entries] if is_one_entry else split_list(entries)

    positions = []
    for entry in entries:
        positions += _matching_columns(table, str(entry).strip(), option)
    return list(dict.fromkeys(positions))  # each once, in the order given


def _matching_columns(table: Table, entry: str, option: str) -> list[int]:
    """The columns for one entry, which is tried as a name, as a range and as a pattern."""
    position = table.position(entry)
    if position is not None:
        return [position]
    positions = ranges.by_name(table, entry)
    if not positions and option == "curves":
        positions = ranges.points_or_positions(table, entry)
    elif not positions:
        positions = ranges.by_position(table, entry)
    positions = positions or _columns_fitting_pattern(table, entry)
    if not positions:
        raise ReadError(f"No column matches {entry!r} of {option}= among {brief(table.names)}.")
    return positions


def _columns_fitting_pattern(table: Table, pattern: str) -> list[int]:
    pattern = normalised(pattern)
    names = [normalised(name) for name in table.names]
    return [i for i, name in enumerate(names) if fnmatch.fnmatchcase(name, pattern)]


def _likeliest_family(table: Table, options: ReadOptions, roles: Roles) -> list[int]:
    """The largest set of headers that differ only in their numbers, if it has no close rival.

    A set that the user gave other roles, such as a response curve, is no candidate. Among new
    curves, a set that names the model's points need not be the largest.
    """
    positions_by_family: dict[str, list[int]] = defaultdict(list)
    for position, name in enumerate(respelled(table.names)):
        if name_family := family(name):
            positions_by_family[name_family].append(position)
    families = [
        positions
        for positions in positions_by_family.values()
        if not all(position in roles for position in positions)
    ]
    if options.like is not None and len(families) > 1:
        families = _like_model(table, families, options.like, options.date_format) or families
    families.sort(key=len, reverse=True)
    largest = families[0] if families else []
    rival = families[1] if len(families) > 1 else []

    if len(largest) < _FEWEST_POINTS:
        raise ReadError(
            f"No headers look like grid points among {brief(table.names)}. {_ASK_FOR_CURVES} For "
            'other layouts give layout="columns", or id=, time= and value=.'
        )
    if len(rival) > _FEWEST_POINTS or 2 * len(rival) > len(largest):
        largest_names = brief(table.names_at(largest), limit=4)
        rival_names = brief(table.names_at(rival), limit=4)
        raise ReadError(
            f"Both {largest_names} and {rival_names} could be the curves. {_ASK_FOR_CURVES}"
        )
    return largest


def _like_model(
    table: Table, families: list[list[int]], like: CurveData, date_format: str | None
) -> list[list[int]]:
    """The sets of headers whose points share much of their range with the model's.

    If one of them is named as the model's points are, it is the only one.
    """
    model = model_axis(like.X.columns, like.grid, date_format)
    alike = []
    for positions in families:
        if len(positions) < _FEWEST_POINTS:
            continue
        axis = axis_of_labels(pd.Index(table.names_at(positions)), date_format)
        axis = None if axis is None else on_scale_of(model, axis)
        if axis is not None and share_in_common(axis, model) >= LEAST_OVERLAP:
            alike.append(positions)
    model_family = family(str(like.X.columns[0]))
    named_alike = [found for found in alike if family(table.names[found[0]]) == model_family]
    return named_alike or alike


def _require_only_points(table: Table, positions: list[int], roles: Roles) -> None:
    """Refuse a guess that may take in another column, or that may miss a misspelt point."""
    taken = _first_with_role(positions, roles)
    if taken is not None:
        raise ReadError(
            f"The {roles[taken]} {table.names[taken]!r} is named like the other columns, so "
            f"it is unclear which of them are the curves. {_ASK_FOR_CURVES}"
        )

    for before, after in pairwise(positions):
        for between in range(before + 1, after):
            if between not in roles and table.is_numeric(between):
                raise ReadError(
                    f"Column {brief([table.names[between]])} lies among the curves but is not "
                    "named like them. Correct its header, or list the columns with curves=."
                )

    for end in (positions[0], positions[-1]):
        if table.counts_rows(end):
            raise ReadError(
                f"Column {table.names[end]!r} counts the rows, like an id. {_ASK_FOR_CURVES}"
            )


def _first_with_role(positions: list[int], roles: Roles) -> int | None:
    return next((position for position in positions if position in roles), None)


def _require_plausible_grid(names: list[str], date_format: str | None) -> None:
    """Refuse headers that give no grid, that look like a row of data, or that have a stray."""
    header_points = points(names, date_format)
    if header_points is None:
        raise ReadError(
            f"The headers {brief(names, limit=5)} differ in more than one number. {_ASK_FOR_CURVES}"
        )
    grid = header_points.values
    if grid is None:  # names such as jan01 give only an order
        return

    steps = np.diff(grid)
    is_sorted_by_value = (steps >= 0).all() or (steps <= 0).all()
    is_sorted_as_text = names == sorted(names)  # 1, 10, 2, as some programs sort them
    if not (is_sorted_by_value or is_sorted_as_text) and all(map(looks_numeric, names)):
        raise ReadError(
            f"The headers {brief(names, limit=5)} are numbers out of order. If they are data, give "
            "header=False; if they are grid points, name them with curves=."
        )

    order = np.argsort(grid)
    gaps = np.diff(grid[order])
    for end, other_gaps in ((0, gaps[1:]), (-1, gaps[:-1])):
        widest_other_gap = other_gaps.max()
        if widest_other_gap > 0 and gaps[end] > _STRAY_GAP_RATIO * widest_other_gap:
            raise ReadError(
                f"Column {names[order[end]]!r} is far from the other points. {_ASK_FOR_CURVES}"
            )
