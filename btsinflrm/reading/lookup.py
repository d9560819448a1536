"""Where in a file each of a model's curves is, going by its name and by where it was in training.

A model keeps that place as the name of the curve's values: a column's header, or a matrix's
address.
"""

import re
from contextlib import suppress
from dataclasses import replace

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import normalised
from btsinflrm.inputs.sparse import SparseCurves
from btsinflrm.inputs.units import difference_in_units, units_of_columns
from btsinflrm.reading.curve_set import UNNAMED
from btsinflrm.reading.data import CurveData
from btsinflrm.reading.layouts.addresses import has_address, resolve
from btsinflrm.reading.layouts.inventory import describe_contents, walk_data
from btsinflrm.reading.layouts.left_out import named_object
from btsinflrm.reading.layouts.parts import Parts
from btsinflrm.reading.layouts.selection import listed_columns
from btsinflrm.reading.layouts.subscripts import unwrap_matrix
from btsinflrm.reading.layouts.tabulating import as_table
from btsinflrm.reading.requests import Request
from btsinflrm.reading.table import Table
from btsinflrm.reading.tree import SPECTRA, Node

_FEWEST_POINTS = 3
_RANGE_OF_POSITIONS = re.compile(r"\d+:\d+")
_SUBSCRIPTS = re.compile(r"\[[^\[\]]*\]$")


def place_of(parts: Parts, request: Request, data: Table | Node) -> str:
    """The column, matrix or range of columns that holds a curve, or "" if it has no name."""
    if parts.value_name:
        return parts.value_name
    if parts.matrix_name and isinstance(data, Node):
        whole = [unwrap_matrix(node) for node in named_object(data, parts.matrix_name)]
        # A subscript such as x[1:50, ] picks units, which says nothing of another file.
        picks_units = any(node.is_array and parts.n_curves not in node.data.shape for node in whole)
        return _SUBSCRIPTS.sub("", parts.matrix_name) if picks_units else parts.matrix_name
    if not request.is_sparse or not isinstance(request.curves, str):
        return ""  # a model knows the headers of a curve on a grid
    if _RANGE_OF_POSITIONS.fullmatch(request.curves):
        return f"{parts.point_names[0]}:{parts.point_names[-1]}"
    return request.curves


def training_place(like: CurveData | SparseCurves) -> str | None:
    """What `place_of` gave for a training curve, unless its file declared a unit instead."""
    return str(like.names.value) if isinstance(like, SparseCurves) else like.units.values


def located(request: Request, data: Table | Node, is_shared: bool) -> Request:
    """The request with the place of the model's curve, unless the reader can find that itself.

    In a file that `is_shared` by several curves, no matrix or column of another name is taken.
    """
    like = request.like
    assert like is not None
    if isinstance(data, Node) and SPECTRA in data.classes:
        return request
    names = [name for name in (training_place(like), request.name) if name]
    tables = tables_in(data, request.table)
    if isinstance(request.curves, str) and _has_column(tables, request.curves):
        names = [request.curves]  # one column can only be the values of a long table
        request = replace(request, curves=None, value=None)
    if isinstance(like, SparseCurves):
        request = _with_sparse_defaults(request, like, data, tables)
    if request.curves or request.value:
        return request

    if isinstance(data, Node) and not request.table:
        for name in names:
            if _is_matrix(data, name, like):
                return replace(request, curves=name)

    for find in (_in_long_table, _in_wide_table):
        found = {address: find(request, table, names) for address, table in tables.items()}
        matches = [(address, match) for address, match in found.items() if match is not None]
        if len(matches) == 1:
            address, match = matches[0]
            return replace(match, table=address or request.table)

    if is_shared and isinstance(data, Node) and not request.table:
        has_matrix = any(node.is_matrix for _, node in walk_data(data))
        if has_matrix or len(tables) != 1:
            raise _absent(names, describe_contents(data))
    if isinstance(like, SparseCurves):
        _refuse_renamed_columns(request, like, tables)
        if is_shared:
            raise _absent(names, "")
    return request


def require_own_values(parts: Parts, request: Request) -> None:
    """Refuse a column of values that the reader took for a curve of another name."""
    assert isinstance(request.like, CurveData)
    names = [name for name in (request.like.units.values, request.name) if name]
    if parts.value_name and normalised(parts.value_name) not in map(normalised, names):
        raise _absent(names, "")


def tables_in(data: Table | Node, address: str | None = None) -> dict[str, Table]:
    """The tables of a file by address: the one that is named, or else all its data frames."""
    if isinstance(data, Table):
        return {"": data}
    if address:
        return {address: as_table(resolve(data, address, "table"), na=())}
    tables = {}
    for frame_address, node in walk_data(data):
        if node.is_frame:
            with suppress(ReadError):  # then it cannot hold the curves
                tables[frame_address] = as_table(node, na=())
    return tables


def is_in_file(data: Table | Node, text: str) -> bool:
    """Whether a text, as it stands, is the address of an object or selects columns of a table."""
    start = text.partition("$")[0]  # the object of an .rds file would answer to any name here
    if isinstance(data, Node) and has_address(data, text) and has_address(data, start):
        return True
    return any(selects_columns(table, text) for table in tables_in(data).values())


def is_column_in_file(data: Table | Node, name: str) -> bool:
    """Whether any table of the file has a column of this name."""
    return _has_column(tables_in(data), name)


def selects_columns(table: Table, text: str) -> bool:
    """Whether a text is a name, range, pattern or list of the table's columns."""
    try:
        listed_columns(table, text, "curves")
    except ReadError:
        return False
    return True


def _with_sparse_defaults(
    request: Request, like: SparseCurves, data: Table | Node, tables: dict[str, Table]
) -> Request:
    """Fill in the training file's columns of ids and times, or its vector of times."""
    id_name, time_name = str(like.names.id), str(like.names.time)
    has_time_column = not request.layout and _has_column(tables, time_name)
    if request.value or request.time or (has_time_column and not request.curves):
        request = replace(request, time=request.time or time_name)
    if isinstance(data, Node) and not request.time and has_address(data, time_name):
        request = replace(request, grid=request.grid or time_name)
    if request.time or (isinstance(data, Table) and _has_column(tables, id_name)):
        request = replace(request, id=request.id or id_name)
    return request


def _refuse_renamed_columns(request: Request, like: SparseCurves, tables: dict[str, Table]) -> None:
    """Refuse a long table that has only one of the training file's columns of times and values."""
    time_name, value_name = request.time or str(like.names.time), str(like.names.value)
    has_time, has_value = _has_column(tables, time_name), _has_column(tables, value_name)
    if has_time and not has_value:
        raise ReadError(f"It has no curve called {value_name!r}. Name its column with value=.")
    if has_value and not has_time:
        raise ReadError(f"It has no column {time_name!r}. Name its column of times with time=.")


def _is_matrix(root: Node, address: str, like: CurveData | SparseCurves) -> bool:
    """Whether an address leads to curves, which may be the vector of just one."""
    try:
        node = unwrap_matrix(resolve(root, address, "curves"))
    except ReadError:
        return False
    if node.is_numeric_2d or isinstance(like, SparseCurves):
        return node.is_numeric_2d
    if node.is_frame:
        return address == like.units.values
    return node.is_numeric and node.data.shape == like.grid.shape


def _in_long_table(request: Request, table: Table, names: list[str]) -> Request | None:
    column = next((name for name in names if table.position(name) is not None), None)
    if column is None or (request.time and table.position(request.time) is None):
        return None
    if request.time:
        return replace(request, value=column)
    if not isinstance(request.like, CurveData):
        return None
    if all(table.position(str(label)) is not None for label in request.like.X.columns):
        return None  # a wide table, with a variable that is named like the curve
    difference = difference_in_units(units_of_columns("", column), request.like.units)
    if difference:
        raise ReadError(difference)
    # The reader finds the columns of points and ids, and prefers values of the model's name.
    units = replace(request.like.units, values=column)
    return replace(request, like=replace(request.like, units=units))


def _in_wide_table(request: Request, table: Table, names: list[str]) -> Request | None:
    like = request.like
    if isinstance(like, CurveData):
        if all(table.position(str(label)) is not None for label in like.X.columns):
            return request
    elif table.position(names[0]) is None and selects_columns(table, names[0]):
        return replace(request, curves=names[0])

    for name in names:  # such as uv_250, uv_252, ... or R's NIR.1, NIR.2, ...
        start = re.compile(rf"{re.escape(normalised(name))}[\s._=-]*\d")
        columns = [header for header in table.names if start.match(normalised(header))]
        if len(columns) >= _FEWEST_POINTS and request.name != UNNAMED:
            return replace(request, curves=columns)
    return None


def _has_column(tables: dict[str, Table], name: str | None) -> bool:
    return any(name and table.position(name) is not None for table in tables.values())


def _absent(names: list[str], contents: str) -> ReadError:
    spellings = " or ".join(map(repr, dict.fromkeys(names)))
    return ReadError(
        f"It has no curve called {spellings}. Name its matrix or columns with curves=. "
        f"{contents}".rstrip()
    )
