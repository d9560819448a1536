"""Reading a data frame or matrix of a tree as a table, in the same way as a CSV file."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.inputs.points import family
from btsinflrm.reading.layouts.addresses import column_name, last_name, resolve
from btsinflrm.reading.layouts.inventory import format_name, walk_data
from btsinflrm.reading.layouts.left_out import named_object, unused_addresses
from btsinflrm.reading.layouts.subscripts import unwrap_matrix
from btsinflrm.reading.limits import require_shape
from btsinflrm.reading.options import ReadOptions, split_list
from btsinflrm.reading.table import NOT_A_VALUE, Table
from btsinflrm.reading.tree import LIST_ARRAY, LONG_INTEGERS, Node

_FEWEST_POINTS = 3
_LEAST_WIDTH_RATIO = 3


def table_within(root: Node, options: ReadOptions) -> Table | None:
    """The table that holds both curves and response, or None if the curves are a matrix apart."""
    chosen = _chosen_table(root, options)
    if chosen is None:
        return None
    address, node = chosen
    table = as_table(node, options.na)
    table.notes.append(f"{format_name(root)} table {address}".strip())
    return table


def objects_beside_table(root: Node, options: ReadOptions) -> list[str]:
    """The addresses of all that the file holds beside the table of `table_within`."""
    chosen = _chosen_table(root, options)
    return [] if chosen is None else unused_addresses(root, [chosen[1]])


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


def are_numbered(names: Sequence[str]) -> bool:
    """Whether the names only count their columns, as V1, V2, V3 do."""
    return all(name.endswith(str(number)) for number, name in enumerate(names, start=1))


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
            columns.append(pl.repeat(NOT_A_VALUE, n_rows, eager=True))
            continue
        block = item.data.reshape(n_rows, -1)
        names += _column_names(name, item, n_columns=block.shape[1])
        columns += [_typed_column(values, item) for values in block.T]
    time_zones = {name: item.time_zone for name, item in items if item.time_zone}
    return replace(Table.from_typed_columns(names, columns, na), time_zones=time_zones)


def _typed_column(values: np.ndarray, item: Node) -> pl.Series:
    """One column of an array, with the type that the file declares for it."""
    if item.is_numeric:
        return pl.Series(values)
    text = pl.Series(list(values), dtype=pl.String)
    if item.levels is not None:
        return text.replace("", None).cast(pl.Enum(item.levels))
    if LONG_INTEGERS in item.classes:
        is_signed = text.str.starts_with("-").any()
        return text.replace("", None).cast(pl.Int64 if is_signed else pl.UInt64)
    return text


def _chosen_table(root: Node, options: ReadOptions) -> tuple[str, Node] | None:
    if options.table:
        return options.table, resolve(root, options.table, "table")
    if _curves_are_an_object(root, options):
        return None
    return _only_table(root, options)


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
    objects = [entry for entry in walk_data(root) if entry[1].is_frame or entry[1].is_matrix]
    wanted_column = options.value or options.response_name
    tables = [(address, node) for address, node in objects if has_column(node, wanted_column)]
    if not tables and len(objects) == 1:
        tables = [(address, node) for address, node in objects if node.is_frame]
    elif not tables and (options.response_file or not wanted_column):
        frames = [(address, node) for address, node in objects if node.is_frame]
        tables = [(address, node) for address, node in frames if _run_of_points(node, options)]
    elif "$" in wanted_column:  # d$y says which of several data frames is meant
        columns = named_object(root, split_list(wanted_column)[0])
        tables = [(address, node) for address, node in tables if _has_items(node, columns)]
    if len(tables) > 1 and options.value:  # the long table is the one that has the times too
        tables = [entry for entry in tables if has_column(entry[1], options.time or "")]
    if len(tables) != 1:
        return None

    address, table = tables[0]
    matrices = [entry for entry in objects if entry[1].is_matrix and entry[1] is not table]
    if options.value or not matrices or _holds_the_curves(address, table, matrices, options):
        return address, table
    return None


def _has_items(frame: Node, columns: list[Node]) -> bool:
    return all(any(item is column for _, item in frame.items()) for column in columns)


def _holds_the_curves(
    address: str, table: Node, matrices: list[tuple[str, Node]], options: ReadOptions
) -> bool:
    """Whether the curves are in the table that has the response, though there are matrices too.

    A workspace often has matrices that were computed from its table, such as scores.
    """
    run = _run_of_points(table, options)
    if not run:
        return False
    if options.curves:  # which is no matrix or data frame, and so must name columns
        return True
    if any(matrix.has_known_layout for _, matrix in matrices):  # its class says that it is curves
        return False
    own_curves = np.column_stack(list(run.values()))
    n_rows, n_points = own_curves.shape
    rivals = [(name, matrix.data) for name, matrix in matrices]
    if has_column(table, options.response_name):
        rivals = [(name, values) for name, values in rivals if n_rows in values.shape]
    if not rivals:
        return True

    if any(np.array_equal(values, own_curves, equal_nan=True) for _, values in rivals):
        return False
    # Beside a far wider matrix, a few columns such as x1, x2, x3 are covariates.
    most_rival_points = max(values.size for _, values in rivals) // n_rows
    if are_numbered(list(run)) and _LEAST_WIDTH_RATIO * n_points <= most_rival_points:
        return False
    raise ReadError(
        f"The curves could be {n_points} columns of {address or 'the table'}, or the matrix "
        f"{brief([name for name, _ in rivals], limit=4)}. Give table= with the name of the one, "
        "or curves= with the name of the other."
    )


def _run_of_points(table: Node, options: ReadOptions) -> dict[str, np.ndarray]:
    """The largest set of a table's columns that are named like grid points. It may be empty."""
    if table.is_frame:
        columns = [(name, item.data) for name, item in table.items() if item.is_numeric]
    else:
        columns = list(zip(table.names[1] or [], table.data.T, strict=False))
    families: dict[str | None, dict[str, np.ndarray]] = defaultdict(dict)
    for name, values in columns:
        if values.ndim == 1:
            families[family(name)][name] = values

    families.pop(None, None)
    for name in split_list(options.response_name):  # y1 stands among other responses
        families.pop(family(column_name(name).partition(":")[0]), None)
    run = max(families.values(), key=len, default={})
    return run if len(run) >= _FEWEST_POINTS else {}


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
