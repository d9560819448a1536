"""MATLAB's .mat files, as a tree: structs and cell arrays become lists."""

import warnings
from collections.abc import Mapping

import numpy as np

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import point_names
from btsinflrm.inputs.units import Units
from btsinflrm.reading import source
from btsinflrm.reading.formats.matlab_loading import has_matlab_header, load_variables
from btsinflrm.reading.formats.matlab_sizes import Kind
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.tree import (
    CURVES_IN_ROWS,
    EIGENVECTOR_DATASET,
    MATLAB,
    WORKSPACE,
    AxisNames,
    Node,
    as_labels,
    holds_real_numbers,
)

_OPAQUE_CLASSES = ("MatlabOpaque", "MatlabFunction")  # SciPy's, for what it cannot decode
_OPAQUE = (
    "is a MATLAB string, table or other object, which is not read; in MATLAB, convert it with "
    "cellstr or table2array, or save it as CSV"
)
_OCTAVE_SIGNATURES = (b"# Created by Octave", b"Octave-1-L", b"Octave-1-B")
_COMPLEX_FIELDS = ("real", "imag")  # version 7.3 stores complex numbers like a struct
_DATASET_FIELDS = {"data", "label", "axisscale"}


def matches(content: bytes) -> bool:
    """Whether the bytes are a .mat file."""
    return has_matlab_header(content) or content.startswith(_OCTAVE_SIGNATURES)


def read(content: bytes, options: ReadOptions) -> Node:
    """The file's variables as a named list."""
    if content.startswith(_OCTAVE_SIGNATURES):
        raise ReadError(
            "It is in Octave's own format, which is not read. In Octave, save it with "
            "save('-v7', file, 'X', 'y')."
        )
    cure = "Save only the matrices, with save(file, 'X', 'y', '-v7')."
    with source.library_errors("MATLAB", cure), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        variables = {name: _as_node(value) for name, value in load_variables(content).items()}
        return Node.from_items(variables, classes=(WORKSPACE, MATLAB))


def _as_node(value: object) -> Node:
    """A variable, a field of a struct, or a cell."""
    if value is Kind.OBJECT or type(value).__name__ in _OPAQUE_CLASSES:
        return Node.unread(_OPAQUE)
    if value is None:  # a struct without fields
        return Node.unread()
    if isinstance(value, dict):
        return _struct(value)
    if not isinstance(value, np.ndarray):
        return Node.unread("is sparse; save full(X) in its place")

    field_names = value.dtype.names
    if field_names and field_names != _COMPLEX_FIELDS:
        return _struct_array(value, field_names)
    if value.dtype == object:
        return _cell_array(value)
    return Node.from_array(value)


def _struct(fields: Mapping[str, object]) -> Node:
    if fields.keys() >= _DATASET_FIELDS:
        return _eigenvector_dataset(fields)
    return Node.from_items({name: _as_node(value) for name, value in fields.items()})


def _struct_array(records: np.ndarray, field_names: tuple[str, ...]) -> Node:
    """A list of structs, or the struct itself if there is only one."""
    structs = []
    for record in records.ravel(order="F"):
        structs.append(_struct({name: record[name] for name in field_names}))
    return structs[0] if len(structs) == 1 else Node(structs)


def _cell_array(cells: np.ndarray) -> Node:
    """A vector if each cell holds one string, one number or nothing, and otherwise a list."""
    nodes = [_as_node(cell) for cell in cells.ravel(order="F")]
    if not all(node.is_array and node.data.size <= 1 for node in nodes):
        return Node(nodes)
    values = [node.data.item() if node.data.size else np.nan for node in nodes]
    if any(isinstance(value, str) for value in values):
        return Node(np.array(as_labels(values), dtype=object))
    # A matrix of numbers in cells keeps its shape.
    return Node.from_array(np.reshape(values, cells.shape, order="F"))


def _is_text_vector(node: Node, length: int) -> bool:
    return node.is_array and node.data.shape == (length,) and not node.is_numeric


def _eigenvector_dataset(fields: Mapping[str, object]) -> Node:
    """Eigenvector's DataSet: a matrix of curves in rows, with labels and a scale for each axis."""
    matrix = np.asarray(fields["data"])
    if matrix.ndim != 2 or not holds_real_numbers(matrix):
        return _as_node(matrix)
    n_rows, n_columns = matrix.shape

    row_names = _dataset_labels(fields, axis=0, length=n_rows)
    scale = _axis_entry(fields, "axisscale", axis=1)
    if scale.is_numeric and scale.data.shape == (n_columns,) and n_columns > 1:
        column_names: AxisNames = point_names(scale.data)
    else:
        column_names = _dataset_labels(fields, axis=1, length=n_columns)

    return Node(
        matrix.astype(float),
        names=(row_names, column_names),
        classes=(EIGENVECTOR_DATASET, CURVES_IN_ROWS),
        remark=_remark_on_exclusions(fields, matrix.shape),
        units=Units(points=_name_of_scale(fields)),
    )


def _dataset_labels(fields: Mapping[str, object], axis: int, length: int) -> AxisNames:
    """The labels of an axis, if there is one for each row or column."""
    labels = _axis_entry(fields, "label", axis)
    if _is_text_vector(labels, length) and all(labels.data):
        return list(labels.data)
    return None


def _name_of_scale(fields: Mapping[str, object]) -> str | None:
    """What the points are called, such as "Wavelength (nm)". It stands beside their scale."""
    name = _axis_entry(fields, "axisscale", axis=1, column=1)
    return name.data[0] if _is_text_vector(name, length=1) else None


def _remark_on_exclusions(fields: Mapping[str, object], shape: tuple[int, ...]) -> str:
    """A DataSet can list the rows and columns to use. All are read, so the user is told."""
    exclusions = []
    for axis, word in enumerate(("row", "column")):
        included = _axis_entry(fields, "include", axis)
        if included.is_numeric and 0 < included.data.size < shape[axis]:
            exclusions.append(f"{shape[axis] - included.data.size} {word}(s)")
    if not exclusions:
        return ""
    return f"the {' and '.join(exclusions)} that it marks as excluded are read too"


def _axis_entry(fields: Mapping[str, object], field_name: str, axis: int, column: int = 0) -> Node:
    """One axis's entry in a field of a DataSet, which is a cell array with a row for each axis."""
    cells = fields.get(field_name)
    if isinstance(cells, np.ndarray) and cells.dtype == object and len(cells) > axis:
        entries = np.ravel(cells[axis], order="F")
        if len(entries) > column:
            return _as_node(entries[column])
    return Node.unread()
