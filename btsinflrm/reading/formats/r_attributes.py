"""What R's attributes make of a bare vector or list: a matrix, a factor, a data frame, curves."""

from dataclasses import replace

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.inputs.names import point_names
from btsinflrm.inputs.units import Units
from btsinflrm.reading.formats import r_times
from btsinflrm.reading.formats.r_classes import DESIGN_MATRIX
from btsinflrm.reading.formats.r_units import declared_unit, units_of_axes
from btsinflrm.reading.tree import (
    CURVES_IN_COLUMNS,
    CURVES_IN_ROWS,
    DATA_FRAME,
    LIST_ARRAY,
    LONG_INTEGERS,
    AxisNames,
    Node,
    as_labels,
)

ATTRIBUTES_IN_USE = {
    *("class", "dim", "dimnames", "names", "row.names", "levels", "tzone", "units"),
    ".S3Class",  # of an S4 class that extends a data frame or factor
    "contrasts",  # of a model matrix
    "index",  # of the package zoo
    *("na_values", "na_range"),  # of the package haven
}

_FD_OBJECT = (
    "is an fd object, which holds the coefficients of a basis and not curves. In R, save "
    "t(eval.fd(grid, x)) in its place"
)
_SLOTS_OF_ANY_MATRIX = {"Dim", "Dimnames"}  # in the package Matrix, whose matrices may be sparse
_RAINBOW_CLASSES = {"fds", "fts", "sfts"}
# The package bit64 keeps integers in the bits of doubles. Its NA is the lowest integer. A file in
# text has no way to write the bits of a negative one, and has a plain NaN in its place.
_MISSING_INTEGER64 = (np.iinfo(np.int64).min, int(np.array(np.nan).view(np.int64)))


def with_attributes(bare: Node, attributes: dict[str, Node]) -> Node:
    """A bare vector or list with the shape, names and class that its attributes give it."""
    if bare.data is None:
        return bare
    classes = tuple(_strings(attributes.get("class")) or ())
    classes += tuple(_strings(attributes.get(".S3Class")) or ())
    shape, names = _shape_and_names(len(bare.data), attributes)
    if len(shape) == 2 and "contrasts" in attributes:
        classes += (DESIGN_MATRIX,)
    if "zoo" in classes and "xts" not in classes:  # xts keeps its times as bare seconds
        index = _strings(attributes.get("index"))
        if index is not None and len(index) == shape[0]:
            names = (index, *names[1:])

    if bare.is_array:
        vector = _decoded(bare.data, classes, attributes) if bare.is_numeric else bare
        if vector.is_numeric:
            classes = tuple(name for name in classes if name != LONG_INTEGERS)
        values = vector.data.reshape(shape, order="F")
        return replace(vector, data=values, names=names, classes=classes)
    if "POSIXlt" in classes:
        fields = {name: item.data for name, item in Node(bare.data, names).items()}
        times = r_times.clock_fields_as_text(fields, _time_zone(attributes))
        return Node(times, classes=classes, time_zone=r_times.declared_zone(_time_zone(attributes)))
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
    classes = _strings(slots.get("class")) or []
    if "dgeMatrix" in classes:  # the package Matrix's class for a plain matrix
        return with_attributes(slots["x"], {"dim": slots["Dim"], "dimnames": slots["Dimnames"]})
    if classes and slots.keys() >= _SLOTS_OF_ANY_MATRIX:
        return Node.unread(f"is a {classes[0]}; in R, save as.matrix(x) in its place")
    items = {name: slot for name, slot in slots.items() if name != "class"}
    return _with_grid_as_names(Node.from_items(items, classes))


def _shape_and_names(
    length: int, attributes: dict[str, Node]
) -> tuple[list[int], tuple[AxisNames, ...]]:
    """From ``dim`` and ``dimnames`` for an array, and from ``names`` for a vector."""
    shape = [length]
    names: tuple[AxisNames, ...] = (_strings(attributes.get("names")),)
    if "dim" in attributes:
        if not attributes["dim"].is_numeric or not attributes["dim"].data.size:
            raise ValueError("no dimensions")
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


def _decoded(codes: Floats, classes: tuple[str, ...], attributes: dict[str, Node]) -> Node:
    """Factors, dates and long integers as text, since their codes are not measurements."""
    if "factor" in classes:
        levels = as_labels(attributes["levels"].data)
        # Levels count from 1, so NA can be given the position 0.
        labels = np.array(["", *levels], dtype=object)[np.nan_to_num(codes).astype(int)]
        return Node(labels, levels=tuple(dict.fromkeys(level for level in levels if level)))
    if "Date" in classes:
        return Node(r_times.dates_as_text(codes))
    if "POSIXct" in classes:
        zone = _time_zone(attributes)
        return Node(r_times.instants_as_text(codes, zone), time_zone=r_times.declared_zone(zone))
    if LONG_INTEGERS in classes:
        integers = codes.view(np.int64)
        is_missing = np.isin(integers, _MISSING_INTEGER64)
        values = Node.from_array(np.where(is_missing, 0, integers)).data
        values[is_missing] = "" if values.dtype == object else np.nan
        return Node(values)
    values = _without_declared_missing(codes, attributes)
    return Node(values, units=Units(values=declared_unit(attributes.get("units"))))


def _without_declared_missing(values: Floats, attributes: dict[str, Node]) -> Floats:
    """NaN in place of the codes that data from SPSS declare to be missing, such as -9."""
    if "na_values" in attributes:
        values = np.where(np.isin(values, attributes["na_values"].data), np.nan, values)
    if "na_range" in attributes:
        lowest, highest = attributes["na_range"].data
        values = np.where((lowest <= values) & (values <= highest), np.nan, values)
    return values


def _time_zone(attributes: dict[str, Node]) -> str:
    return (_strings(attributes.get("tzone")) or [""])[0]


def _with_grid_as_names(container: Node) -> Node:
    """In a class that pairs a matrix of curves with a grid, name the matrix's points by the grid.

    The grid then follows the matrix through any subscript, as do the units.
    """
    if "fdata" in container.classes:  # of the fda.usc package
        labels = container.get("names") or Node.unread()
        units = units_of_axes(labels.get("xlab"), labels.get("ylab"))
        return _name_points(container, "data", container.get("argvals"), CURVES_IN_ROWS, units)
    if not _RAINBOW_CLASSES.isdisjoint(container.classes):
        units = units_of_axes(container.get("xname"), container.get("yname"))
        return _name_points(container, "y", container.get("x"), CURVES_IN_COLUMNS, units)

    frame = container.get("data")
    if frame is not None and frame.is_frame:  # hyperSpec's class, and those built like it
        labels = container.get("label") or Node.unread()
        units = units_of_axes(labels.get(".wavelength"), labels.get("spc"))
        frame = _name_points(frame, "spc", container.get("wavelength"), CURVES_IN_ROWS, units)
        return _with_item(container, "data", frame)
    return container


def _name_points(
    container: Node, matrix_name: str, grid: Node | None, layout: str, units: Units
) -> Node:
    """The container with the points of its matrix named, if the grid fits that matrix."""
    matrix = container.get(matrix_name)
    if matrix is None or grid is None or not grid.is_numeric or not matrix.is_numeric_2d:
        return container
    point_axis = 1 if layout == CURVES_IN_ROWS else 0
    if matrix.data.shape[point_axis] != grid.data.size:
        return container

    names = list(matrix.names)
    names[point_axis] = point_names(grid.data.ravel())
    units = Units(grid.units.values, matrix.units.values).completed_by(units)
    curves = Node(matrix.data, tuple(names), classes=(layout,), units=units)
    return _with_item(container, matrix_name, curves)


def _with_item(container: Node, item_name: str, new_item: Node) -> Node:
    """A copy of a list, with one element replaced."""
    items = [new_item if name == item_name else item for name, item in container.items()]
    return replace(container, data=items)


def _strings(attribute: Node | None) -> list[str] | None:
    """An attribute as text, or None if it is absent or NULL."""
    if attribute is None or not attribute.is_array:
        return None
    return as_labels(attribute.data.ravel())
