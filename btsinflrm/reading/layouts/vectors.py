"""The vectors beside a matrix of curves: responses, covariates, ids and the grid."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
import polars as pl

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import normalised
from btsinflrm.reading.layouts.addresses import last_name, matrix_with_column, resolve
from btsinflrm.reading.layouts.ids import is_subject_name, repeat_like_subjects
from btsinflrm.reading.layouts.inventory import describe_contents, walk_data
from btsinflrm.reading.layouts.left_out import named_object
from btsinflrm.reading.layouts.parts import Parts, RepeatedIds
from btsinflrm.reading.layouts.row_order import RowLabels, labels_in_frame, rows_of_curves
from btsinflrm.reading.layouts.subscripts import unwrap_matrix
from btsinflrm.reading.layouts.tabulating import as_table
from btsinflrm.reading.layouts.variables import read_variable
from btsinflrm.reading.options import ReadOptions, split_list
from btsinflrm.reading.table import Table
from btsinflrm.reading.tree import LIST_ARRAY, AxisNames, Node, as_labels

#: Arrays, each with the address that the user gave for it.
NamedArrays: TypeAlias = list[tuple[str, Node]]


@dataclass
class _Curves:
    """The curves, as far as is needed to put other arrays in their order."""

    count: int
    names: AxisNames
    objects: list[Node]  # those in the file that they are all or a part of
    reordered_by: list[RowLabels] = field(default_factory=list)  # those that moved any rows


def find_arrays(root: Node, name: str, option: str) -> NamedArrays:
    """The vector that an option names. A response may also be a list of them, or a matrix."""
    addresses = split_list(name) if option == "response" else [name]
    return [(address, find_array(root, address, option)) for address in addresses]


def add_variables_and_ids(
    parts: Parts, root: Node, curve_objects: list[Node], options: ReadOptions
) -> list[Node]:
    """Add to the curves the vectors that the options name, in the order of the curves.

    Return any columns of ids by which they were put in that order.
    """
    curves = _Curves(parts.n_curves, parts.ids, curve_objects)
    if options.id:
        ids = find_array(root, options.id, "id")
        parts.ids = as_labels(_align(root, options.id, ids, curves, "id").data)
        parts.id_name = options.id
        if curves.names is None:  # the ids then label the curves
            curves.names = parts.ids

    for variable in options.variables_beside_curves:
        try:
            arrays = find_arrays(root, variable.name, variable.option)
        except ReadError:
            if options.may_lack(variable):
                continue
            raise
        table = _aligned_table(root, arrays, curves, variable.option, options.na)
        parts.variables[variable] = read_variable(table, range(table.n_columns), variable)

    parts.repeated_ids = _find_repeated_ids(root, options, curves)
    if curves.reordered_by:
        origins = dict.fromkeys(labels.origin for labels in curves.reordered_by)
        parts.notes.append(f"rows matched by {' and '.join(origins)}")
    return [labels.column for labels in curves.reordered_by if labels.column is not None]


def response_table(root: Node, options: ReadOptions) -> Table:
    """A second file's responses as a table, with their names as ids. Nothing else is read."""
    name = options.response_name
    if root.is_numeric and "[" not in name and _matrix_column(root, name) is None:
        root = Node.from_items({name: root})  # a lone array answers to any name
    arrays = find_arrays(root, name, "response")
    if any(node.data.ndim > 1 for _, node in arrays):
        raise ReadError(f"{name!r} is a matrix. List its columns or rows, as in x[, 1],x[, 2].")

    _, first = arrays[0]
    ids = first.names[0]
    rows = _Curves(len(first.data), ids, objects=[])
    table = _aligned_table(root, arrays, rows, "response", options.na)
    if not ids:
        return table
    return replace(table, names=["", *table.names], columns=[pl.Series(ids), *table.columns])


def find_array(root: Node, address: str, option: str) -> Node:
    """The vector at an address, or for a response also a matrix."""
    node = unwrap_matrix(_matrix_column(root, address) or resolve(root, address, option))
    if node.is_vector and node.data.size and LIST_ARRAY not in node.classes:
        long_axis = int(np.argmax(node.data.shape))
        return node.with_values(node.data.ravel(), names=(node.names[long_axis],))
    if option == "response" and node.is_matrix and node.data.ndim == 2:
        return node
    raise ReadError(f"{address!r} of {option}= must be one vector. {describe_contents(root)}")


def _matrix_column(root: Node, name: str) -> Node | None:
    """The one column of any matrix that has this name, unless an object has the name too."""
    matrix = matrix_with_column(root, name)
    if matrix is None:
        return None
    position = [normalised(column) for column in matrix.names[1] or []].index(normalised(name))
    return Node(matrix.data[:, position], names=matrix.names[:1])


def _find_repeated_ids(root: Node, options: ReadOptions, curves: _Curves) -> RepeatedIds | None:
    """The first vector that is named like an id, has no other role, and repeats like subjects."""
    names_in_use = {normalised(last_name(variable.name)) for variable in options.variables}
    for address, node in walk_data(root):
        name = last_name(address)
        if not is_subject_name(name) or normalised(name) in names_in_use:
            continue
        fits_curves = node.is_array and node.data.shape == (curves.count,)
        if fits_curves and repeat_like_subjects(as_labels(node.data)):
            with suppress(ReadError):  # then its labels show that it is not of these curves
                ids = _align(root, address, node, curves, "subject")
                return RepeatedIds(address, as_labels(ids.data))
    return None


def _aligned_table(
    root: Node, arrays: NamedArrays, curves: _Curves, option: str, na: Sequence[str]
) -> Table:
    """The arrays side by side, with a row for each curve. A matrix keeps its columns' names."""
    names = [address if node.data.ndim == 1 else "" for address, node in arrays]
    columns = [_align(root, address, node, curves, option) for address, node in arrays]
    return as_table(Node.from_columns(names, columns), na)


def _align(root: Node, address: str, node: Node, curves: _Curves, option: str) -> Node:
    """An array in the order of the curves: by label if it has their names, else by position."""
    if node.data.ndim == 2:
        node = _with_curves_in_rows(node, curves.names, curves.count, option)
    if len(node.data) != curves.count:
        raise ReadError(
            f"{option}= has {len(node.data)} values, but there are {curves.count} curves."
        )
    if not curves.names or address.endswith("[]"):  # which asks to go by position
        return node

    labels = None
    if node.names[0]:
        labels = RowLabels(f"the names of {address}", node.names[0])
    else:
        for column in named_object(root, address):
            if column.is_array and len(column.data) == curves.count:  # not just some of its rows
                labels = labels_in_frame(root, column, curves.objects, curves.names)
    rows = None if labels is None else rows_of_curves(labels, curves.names, address)
    if labels is None or rows is None:
        return node
    curves.reordered_by.append(labels)
    return node.with_values(node.data[rows], node.names)


def _with_curves_in_rows(matrix: Node, curve_names: AxisNames, n_curves: int, option: str) -> Node:
    """A matrix of responses, transposed if it has a column for each curve."""
    n_rows, n_columns = matrix.data.shape
    if n_columns != n_curves:
        return matrix
    if n_rows != n_curves:
        return matrix.transposed()

    rows_are_curves = _are_same_names(matrix.names[0], curve_names)
    columns_are_curves = _are_same_names(matrix.names[1], curve_names)
    if rows_are_curves == columns_are_curves:
        raise ReadError(f"{option}= is square. Give the curves' names to one of its axes.")
    return matrix if rows_are_curves else matrix.transposed()


def _are_same_names(names: AxisNames, curve_names: AxisNames) -> bool:
    if not names or not curve_names:
        return False
    return set(names) == set(curve_names)
