"""Reading a data frame or matrix of a tree as a table, in the same way as a CSV file."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import normalised
from btsinflrm.reading.layouts.addresses import column_name, last_name, resolve
from btsinflrm.reading.layouts.inventory import format_name, walk
from btsinflrm.reading.layouts.subscripts import unwrap_matrix
from btsinflrm.reading.limits import require_shape
from btsinflrm.reading.options import ReadOptions, split_list
from btsinflrm.reading.table import Table
from btsinflrm.reading.tree import LIST_ARRAY, Node


def table_within(root: Node, options: ReadOptions) -> Table | None:
    """The table that holds both curves and response, or None if the curves are a matrix apart."""
    if options.table:
        address = options.table
        node = resolve(root, address, "table")
    else:
        if _curves_are_an_object(root, options):
            return None
        only_table = _only_table(root, options)
        if only_table is None:
            return None
        address, node = only_table

    table = as_table(node, options.na)
    table.notes.append(f"{format_name(root)} table {address}".strip())
    return table


def with_bare_column_names(options: ReadOptions, table: Table) -> ReadOptions:
    """The options with d$column shortened to column, now that d is the table."""

    def bare(name: str | None) -> str | None:
        if name is None or table.position(name) is not None:
            return name
        return column_name(name)

    return replace(options, id=bare(options.id), time=bare(options.time), value=bare(options.value))


def has_column(node: Node, address: str) -> bool:
    """Whether a data frame or matrix has this column, or the first of this list or range."""
    column_names = node.names[0] if node.is_frame else node.names[1]
    present = {normalised(name) for name in column_names or []} - {""}
    first_of_list = split_list(address)[:1]
    first_of_range = address.partition(":")[0]
    readings = [address, *first_of_list, first_of_range]
    return any(normalised(last_name(reading)) in present for reading in readings)


def as_table(node: Node, na: Sequence[str]) -> Table:
    """A data frame or matrix as a table. Row names become a first column without a header."""
    if node.is_frame:
        row_names = node.names[1]
        items = list(node.items())
    elif node.is_numeric_2d:
        row_names = node.names[0]
        items = [("", node)]
    else:
        raise ReadError("table= must be a data frame or a matrix.")
    n_rows = _checked_height([item for _, item in items])

    names = []
    columns = []
    if row_names:
        names.append("")
        columns.append(pl.Series(row_names))
    for name, item in items:
        if not _is_vector_or_matrix(item):  # a list column, which is reported as left out
            names.append(name)
            columns.append(pl.repeat("<list>", n_rows, eager=True))
            continue
        block = item.data.reshape(n_rows, -1)
        names += _column_names(name, item, n_columns=block.shape[1])
        columns += [pl.Series(column if item.is_numeric else list(column)) for column in block.T]
    return Table.from_typed_columns(names, columns, na)


def _curves_are_an_object(root: Node, options: ReadOptions) -> bool:
    """Whether curves= names a matrix or data frame, rather than columns of a table."""
    if options.curves is None:
        return False
    try:
        node = unwrap_matrix(resolve(root, str(options.curves), "curves"))
    except ReadError:
        return False
    return node.is_frame or node.is_matrix


def _only_table(root: Node, options: ReadOptions) -> tuple[str, Node] | None:
    """The one object that has the response as a column, or else a data frame that stands alone."""
    objects = [(address, node) for address, node in walk(root) if node.is_frame or node.is_matrix]
    wanted_column = options.value or options.response_name
    tables = [(address, node) for address, node in objects if has_column(node, wanted_column)]
    if not tables and len(objects) == 1:
        tables = [(address, node) for address, node in objects if node.is_frame]
    if len(tables) != 1:
        return None

    # Any other matrix is likelier to hold the curves, unless the user asked for a long table.
    address, table = tables[0]
    has_other_matrix = any(node.is_matrix and node is not table for _, node in objects)
    if has_other_matrix and not options.value:
        return None
    return address, table


def _checked_height(items: list[Node]) -> int:
    """The number of rows of these columns, which must agree and be within the limits."""
    shapes = [item.data.shape for item in items if _is_vector_or_matrix(item)]
    n_rows = shapes[0][0] if shapes else 0
    n_columns = sum(shape[1] if len(shape) == 2 else 1 for shape in shapes)
    require_shape(n_rows, n_columns)
    if not n_rows or any(shape[0] != n_rows for shape in shapes):
        raise ReadError("The table has no rows, or columns of different lengths.")
    return n_rows


def _column_names(name: str, item: Node, n_columns: int) -> list[str]:
    """The headers for one item of a data frame. As in R, a matrix nir gives nir.1, nir.2, ..."""
    if name and n_columns == 1:
        return [name]

    if name:
        prefix = f"{name}."
    elif item.names[-1]:
        prefix = ""
    else:
        prefix = "V"
    matrix_column_names = item.names[1] if item.data.ndim == 2 else None
    suffixes = matrix_column_names or range(1, n_columns + 1)
    return [f"{prefix}{suffix}" for suffix in suffixes]


def _is_vector_or_matrix(item: Node) -> bool:
    return item.is_array and LIST_ARRAY not in item.classes and item.data.ndim <= 2
