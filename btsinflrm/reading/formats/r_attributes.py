"""What R's attributes make of a bare vector or list: a matrix, a factor, a data frame, curves."""

from dataclasses import replace

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.inputs.names import point_names
from btsinflrm.reading.tree import (
    CURVES_IN_COLUMNS,
    CURVES_IN_ROWS,
    DATA_FRAME,
    LIST_ARRAY,
    AxisNames,
    Node,
    as_labels,
)

_FD_OBJECT = (
    "is an fd object, which holds the coefficients of a basis and not curves. In R, save "
    "t(eval.fd(grid, x)) in its place"
)
_RAINBOW_CLASSES = {"fds", "fts", "sfts"}


def with_attributes(bare: Node, attributes: dict[str, Node]) -> Node:
    """A bare vector or list with the shape, names and class that its attributes give it."""
    if bare.data is None:
        return bare
    classes = tuple(_strings(attributes.get("class")) or ())
    shape, names = _shape_and_names(len(bare.data), attributes)

    if bare.is_array:
        values = _decode_numbers(bare.data, classes, attributes) if bare.is_numeric else bare.data
        return Node(values.reshape(shape, order="F"), names, classes)
    if len(shape) > 1:
        cells = np.empty(len(bare.data), dtype=object)
        cells[:] = bare.data
        return Node(cells.reshape(shape, order="F"), names, classes=(LIST_ARRAY,))
    if DATA_FRAME in classes:
        return Node(bare.data, (names[0], _row_names(attributes)), classes)
    if "fd" in classes:
        return Node.unread(_FD_OBJECT)
    return _with_grid_as_names(Node(bare.data, names, classes))


def s4_object(slots: dict[str, Node]) -> Node:
    """An S4 object as a named list of its slots."""
    classes = _strings(slots.get("class")) or ()
    items = {name: slot for name, slot in slots.items() if name != "class"}
    return _with_grid_as_names(Node.from_items(items, classes))


def _shape_and_names(
    length: int, attributes: dict[str, Node]
) -> tuple[list[int], tuple[AxisNames, ...]]:
    """From ``dim`` and ``dimnames`` for an array, and from ``names`` for a vector."""
    shape = [length]
    names: tuple[AxisNames, ...] = (_strings(attributes.get("names")),)
    if "dim" in attributes:
        shape = [int(size) for size in attributes["dim"].data]
        names = (None,) * len(shape)
        if "dimnames" in attributes:
            names = tuple(_strings(axis) for axis in attributes["dimnames"].data)

    for axis_names, size in zip(names, shape, strict=True):
        if axis_names and len(axis_names) != size:
            raise ValueError("names of the wrong length")
    return shape, names


def _row_names(attributes: dict[str, Node]) -> AxisNames:
    """A data frame's row names, or None if they are automatic."""
    row_names = attributes.get("row.names")
    if row_names is None:
        return None
    are_automatic = row_names.is_numeric and np.isnan(row_names.data[:1]).all()  # c(NA, -n)
    return None if are_automatic else _strings(row_names)


def _decode_numbers(
    codes: Floats, classes: tuple[str, ...], attributes: dict[str, Node]
) -> np.ndarray:
    """Factors, dates and long integers as text, since their codes are not measurements."""
    if "factor" in classes:
        # Levels count from 1, so NA can be given the position -1, where "" is appended.
        levels = np.append(attributes["levels"].data, "")
        return levels[np.nan_to_num(codes).astype(int) - 1]
    if "Date" in classes:
        return _dates_as_text(codes, unit="D")
    if "POSIXct" in classes:
        return _dates_as_text(codes, unit="s")
    if "integer64" in classes:  # the bit64 package keeps integers in the bits of doubles
        return codes.view(np.int64).astype(str).astype(object)
    return codes


def _dates_as_text(since_1970: Floats, unit: str) -> np.ndarray:
    """Days or seconds since 1970 in ISO form, with "" for NA."""
    dates = np.nan_to_num(since_1970).astype(np.int64).astype(f"datetime64[{unit}]")
    return np.where(np.isnan(since_1970), "", dates.astype(str)).astype(object)


def _with_grid_as_names(container: Node) -> Node:
    """In a class that pairs a matrix of curves with a grid, name the matrix's points by the grid.

    The grid then follows the matrix through any subscript.
    """
    if "fdata" in container.classes:  # of the fda.usc package
        return _name_points(container, "data", container.get("argvals"), CURVES_IN_ROWS)
    if not _RAINBOW_CLASSES.isdisjoint(container.classes):
        return _name_points(container, "y", container.get("x"), CURVES_IN_COLUMNS)

    frame = container.get("data")
    if frame is not None and frame.is_frame:  # hyperSpec's class, and those built like it
        frame = _name_points(frame, "spc", container.get("wavelength"), CURVES_IN_ROWS)
        return _with_item(container, "data", frame)
    return container


def _name_points(container: Node, matrix_name: str, grid: Node | None, layout: str) -> Node:
    """The container with the points of its matrix named, if the grid fits that matrix."""
    matrix = container.get(matrix_name)
    if matrix is None or grid is None or not grid.is_numeric or np.ndim(matrix.data) != 2:
        return container
    point_axis = 1 if layout == CURVES_IN_ROWS else 0
    if matrix.data.shape[point_axis] != grid.data.size:
        return container

    names = list(matrix.names)
    names[point_axis] = point_names(grid.data.ravel())
    return _with_item(container, matrix_name, Node(matrix.data, tuple(names), classes=(layout,)))


def _with_item(container: Node, item_name: str, new_item: Node) -> Node:
    """A copy of a list, with one element replaced."""
    items = [new_item if name == item_name else item for name, item in container.items()]
    return replace(container, data=items)


def _strings(attribute: Node | None) -> list[str] | None:
    """An attribute as text, or None if it is absent or NULL."""
    if attribute is None or attribute.data is None:
        return None
    return as_labels(attribute.data)
