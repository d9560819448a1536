"""The vector of grid points beside a matrix of curves."""

from typing import NamedTuple

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief
from btsinflrm.inputs.points import points
from btsinflrm.reading.layouts.addresses import has_address, last_name
from btsinflrm.reading.layouts.grid_points import is_monotonic
from btsinflrm.reading.layouts.inventory import describe_contents, walk
from btsinflrm.reading.layouts.vectors import find_array
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import counts_up
from btsinflrm.reading.tree import Node, as_labels, is_grid_name

_UNITS_OF_TEXT = {"dates": "days", "times": "hours"}


class GridVector(NamedTuple):
    """A vector that gives the points of the curves."""

    address: str
    values: Floats
    unit: str | None


def named_grid(root: Node, options: ReadOptions) -> GridVector | None:
    """The vector that grid= names. New curves need not have one under the training set's name."""
    address = options.grid
    if address is None or address == "even":
        return None
    if options.like is not None and not has_address(root, address):
        return None

    vector = find_array(root, address, "grid")
    values, unit = vector.data, vector.units.values
    if not vector.is_numeric:  # such as dates
        named_points = points(as_labels(vector.data), options.date_format)
        values = None if named_points is None else named_points.values
        unit = None if named_points is None else _UNITS_OF_TEXT.get(named_points.kind)
    if values is None or not np.isfinite(values).all():
        raise ReadError(
            f"grid= must be numbers or dates, with none missing. {describe_contents(root)}"
        )
    return GridVector(address, values, unit)


def grid_of_new_curves(root: Node, matrix: Node, options: ReadOptions) -> GridVector | None:
    """The vector in a file of new curves that is plainly their grid, though nobody named it.

    Without it, curves on a shifted grid would be matched to the model's by position.
    """
    if options.like is None or options.grid == "even" or counts_up(options.like.grid):
        return None
    model_grid = options.like.grid
    in_use = {last_name(variable.name).lower() for variable in options.variables}
    in_use.add(last_name(options.id or "").lower())

    candidates = []
    for address, vector in _monotonic_vectors(root, set(matrix.data.shape)):
        values = vector.data.ravel()
        name = last_name(address)
        overlaps = values.min() < model_grid.max() and values.max() > model_grid.min()
        # On another axis than the model's, it could be anything that rises from curve to curve.
        fits_model = len(values) == len(model_grid) or len(model_grid) not in matrix.data.shape
        is_likely = is_grid_name(name) or (overlaps and not counts_up(values))
        if fits_model and is_likely and name.lower() not in in_use:
            candidates.append(GridVector(address, values, vector.units.values))

    if any(not np.array_equal(other.values, candidates[0].values) for other in candidates[1:]):
        addresses = brief([candidate.address for candidate in candidates], limit=4)
        raise ReadError(f"Any of {addresses} could be the grid of the new curves; give grid=.")
    return candidates[0] if candidates else None


def numbering_note(root: Node, n_points: int) -> str:
    """The note for points without names. A vector that could be their grid is only suggested."""
    possible_grids = [address for address, _ in _monotonic_vectors(root, {n_points})]
    note = "numbered in file order"
    if possible_grids:
        names = brief(possible_grids, limit=4)
        note += f'; if {names} is the grid, give grid="{possible_grids[0]}"'
    return note


def _monotonic_vectors(root: Node, lengths: set[int]) -> list[tuple[str, Node]]:
    vectors = []
    for address, node in walk(root):
        is_vector = node.is_data and node.is_numeric and node.is_vector
        if is_vector and node.data.size in lengths - {1} and is_monotonic(node.data.ravel()):
            vectors.append((address, node))
    return vectors
