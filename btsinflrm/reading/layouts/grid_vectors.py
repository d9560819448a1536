"""The vector of grid points beside a matrix of curves."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.errors import ReadError
from btsinflrm.inputs.axis import Axis, are_column_numbers, model_axis_for_vector
from btsinflrm.inputs.names import brief
from btsinflrm.inputs.periods import start_in
from btsinflrm.inputs.points import points
from btsinflrm.inputs.units import Units
from btsinflrm.reading.layouts.addresses import has_address, last_name
from btsinflrm.reading.layouts.grid_points import is_monotonic, unit_with_start
from btsinflrm.reading.layouts.inventory import describe_contents, walk
from btsinflrm.reading.layouts.vectors import find_array
from btsinflrm.reading.layouts.wide import is_named_like_grid
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import counts_up
from btsinflrm.reading.tree import Node, as_labels, is_grid_name

_UNITS_OF_TEXT = {"dates": "days", "times": "hours"}


class GridVector(NamedTuple):
    """A vector that gives the points of the curves."""

    address: str
    values: Floats
    unit: str | None
    unit_with_start: str | None = None  # of dates

    @property
    def title(self) -> str:
        """Its name, to stand in for a unit. A bare "s" or "d" would be taken for a unit of time."""
        name = last_name(self.address)
        return name if len(name) > 1 else f"grid {name}"


def named_grid(root: Node, options: ReadOptions) -> GridVector | None:
    """The vector that grid= names. New curves need not have one under the training set's name."""
    address = options.grid
    if address is None or address == "even":
        return None
    if options.like is not None and not has_address(root, address):
        return None

    grid = _as_grid(address, find_array(root, address, "grid"), options.date_format)
    if grid is None:
        raise ReadError(
            f"grid= must be numbers or dates, with none missing. {describe_contents(root)}"
        )
    return grid


def grid_of_new_curves(root: Node, matrix: Node, options: ReadOptions) -> GridVector | None:
    """The vector in a file of new curves that is plainly their grid, though nobody named it.

    Without it, curves on a shifted grid would be matched to the model's by position.
    """
    like = options.like
    if like is None or options.grid == "even":
        return None
    model = model_axis_for_vector(like.X.columns, like.grid, like.units, options.date_format)
    if not model.is_physical and are_column_numbers(like.X.columns):
        return None  # the training file may have had the same vector, and left it out
    in_use = {last_name(variable.name).lower() for variable in options.variables}
    in_use.add(last_name(options.id or "").lower())

    # On another axis than the model's, it could be anything that rises from curve to curve.
    shape = matrix.data.shape
    lengths = {len(like.grid)} if len(like.grid) in shape else set(shape)
    candidates = []
    if model.kind == "dates" or start_in(like.units) is not None:
        candidates = _vectors_of_dates(root, lengths, options.date_format)
    for address, vector in _monotonic_vectors(root, lengths):
        grid = GridVector(address, vector.data.ravel(), vector.units.values)
        if _is_likely_grid(grid, model, like.units):
            candidates.append(grid)
    candidates = [grid for grid in candidates if last_name(grid.address).lower() not in in_use]

    if any(not np.array_equal(other.values, candidates[0].values) for other in candidates[1:]):
        addresses = brief([candidate.address for candidate in candidates], limit=4)
        raise ReadError(f"Any of {addresses} could be the grid of the new curves; give grid=.")
    return candidates[0] if candidates else None


def possible_grids(root: Node, n_points: int) -> dict[str, Floats]:
    """The vectors that could be the grid of so many points, by address."""
    return {address: node.data.ravel() for address, node in _monotonic_vectors(root, {n_points})}


def numbering_note(root: Node, n_points: int) -> str:
    """The note for points without names. A vector that could be their grid is only suggested."""
    addresses = list(possible_grids(root, n_points))
    note = "numbered in file order"
    if addresses:
        note += f'; if {brief(addresses, limit=4)} is the grid, give grid="{addresses[0]}"'
    return note


def _as_grid(address: str, vector: Node, date_format: str | None) -> GridVector | None:
    """A vector of numbers, dates or times as a grid; None if it is anything else."""
    if vector.is_numeric:
        grid = GridVector(address, vector.data, vector.units.values)
    else:
        named = points(as_labels(vector.data.ravel()), date_format)
        if named is None or named.values is None:
            return None
        unit = _UNITS_OF_TEXT.get(named.kind)
        grid = GridVector(address, named.values, unit, unit_with_start(named, vector.time_zone))
    return grid if np.isfinite(grid.values).all() else None


def _is_likely_grid(grid: GridVector, model: Axis, model_units: Units) -> bool:
    name, values = last_name(grid.address), grid.values
    overlaps = values.min() < model.values.max() and values.max() > model.values.min()
    if not model.is_physical:  # such as h0 to h23, where only a shift of the numbers is telling
        return bool(overlaps and np.ptp(values) == np.ptp(model.values) and not counts_up(values))
    if is_grid_name(name) or grid.title == model_units.points:
        return True
    if counts_up(values):  # as an index does
        return bool(overlaps and len(values) == len(model.values) and is_named_like_grid(name))
    return bool(overlaps)


def _vectors_of_dates(root: Node, lengths: set[int], date_format: str | None) -> list[GridVector]:
    grids = []
    for address, node in walk(root):
        if node.is_data and node.is_vector and not node.is_numeric and node.data.size in lengths:
            with suppress(ReadError):  # then it is other text
                grids.append(_as_grid(address, node, date_format))
    return [grid for grid in grids if grid and grid.unit_with_start and is_monotonic(grid.values)]


def _monotonic_vectors(root: Node, lengths: set[int]) -> list[tuple[str, Node]]:
    vectors = []
    for address, node in walk(root):
        is_vector = node.is_data and node.is_numeric and node.is_vector
        if is_vector and node.data.size in lengths - {1} and is_monotonic(node.data.ravel()):
            vectors.append((address, node))
    return vectors
