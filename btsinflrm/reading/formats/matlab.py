"""MATLAB's .mat files, as a tree: structs and cell arrays become lists."""

import warnings
from collections.abc import Mapping

import numpy as np

from btsinflrm.inputs.names import point_names
from btsinflrm.reading import limits, source
from btsinflrm.reading.formats.matlab_loading import has_matlab_header, load_variables
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.tree import (
    CURVES_IN_ROWS,
    EIGENVECTOR_DATASET,
    MATLAB,
    WORKSPACE,
    AxisNames,
    Node,
    holds_real_numbers,
)

_OPAQUE_CLASSES = ("MatlabOpaque", "MatlabFunction")  # SciPy's, for what it cannot decode
_OPAQUE = "is a MATLAB table, string or other object; save it as a matrix, a cell array or CSV"
_COMPLEX_FIELDS = ("real", "imag")  # version 7.3 stores complex numbers like a struct
_DATASET_FIELDS = {"data", "label", "axisscale"}


def matches(content: bytes) -> bool:
    """Whether the bytes are a .mat file."""
    return has_matlab_header(content)


def read(content: bytes, options: ReadOptions) -> Node:
    """The file's variables as a named list."""
    cure = "Save only the matrices, with save(file, 'X', 'y', '-v7')."
    with source.library_errors("MATLAB", cure), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        variables = {name: _as_node(value) for name, value in load_variables(content).items()}
        return Node.from_items(variables, classes=(WORKSPACE, MATLAB))


def _as_node(value: object) -> Node:
    """A variable, a field of a struct, or a cell."""
    if value is None or type(value).__name__ in _OPAQUE_CLASSES:
        return Node.unread(_OPAQUE)
    if isinstance(value, dict):
        return _struct(value)
    if not isinstance(value, np.ndarray):
        return Node.unread("is sparse; save full(X) in its place")

    field_names = value.dtype.names
    if field_names and field_names != _COMPLEX_FIELDS:
        return _struct_array(value, field_names)
    if value.dtype == object:
        return _cell_array(value)
    limits.cell_budget().spend(value.size)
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
    """A vector of labels if each cell holds one string, and otherwise a list."""
    nodes = [_as_node(cell) for cell in cells.ravel(order="F")]
    if nodes and all(_is_text_vector(node, length=1) for node in nodes):
        return Node(np.array([node.data[0] for node in nodes], dtype=object))
    return Node(nodes)


def _is_text_vector(node: Node, length: int) -> bool:
    return np.shape(node.data) == (length,) and not node.is_numeric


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
    )


def _dataset_labels(fields: Mapping[str, object], axis: int, length: int) -> AxisNames:
    """The labels of an axis, if there is one for each row or column."""
    labels = _axis_entry(fields, "label", axis)
    if _is_text_vector(labels, length) and all(labels.data):
        return list(labels.data)
    return None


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


def _axis_entry(fields: Mapping[str, object], field_name: str, axis: int) -> Node:
    """One axis's entry in a field of a DataSet, which is a cell array with a row for each axis."""
    cells = fields.get(field_name)
    if isinstance(cells, np.ndarray) and cells.dtype == object and len(cells) > axis:
        return _as_node(cells[axis].flat[0])
    return Node.unread()
