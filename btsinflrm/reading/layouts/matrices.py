"""Curves in a matrix among other named arrays: which matrix it is, and which way it lies."""

from dataclasses import dataclass, field, replace

import numpy as np

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief
from btsinflrm.inputs.points import family, respelled
from btsinflrm.reading.layouts import grid_vectors, vectors
from btsinflrm.reading.layouts.addresses import resolve
from btsinflrm.reading.layouts.grid_vectors import GridVector
from btsinflrm.reading.layouts.inventory import describe_contents, format_name, walk_data
from btsinflrm.reading.layouts.left_out import add_objects_left_out, named_object
from btsinflrm.reading.layouts.parts import SPECTRUM_FILE_NAME, Parts
from btsinflrm.reading.layouts.selection import curve_columns
from btsinflrm.reading.layouts.subscripts import unwrap_matrix
from btsinflrm.reading.layouts.tabulating import are_numbered, as_table, has_column
from btsinflrm.reading.layouts.wide import wide_parts
from btsinflrm.reading.limits import require_shape
from btsinflrm.reading.numbers import numeric_missing_codes
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.tree import CURVES_IN_COLUMNS, JCAMP_DX, SPECTRA, AxisNames, Node


@dataclass(frozen=True)
class _FoundMatrix:
    """The matrix of curves, and where in the file it came from."""

    address: str
    matrix: Node
    sources: list[Node]  # the objects that it is all or a part of
    other_columns: list[str] = field(default_factory=list)  # of a data frame that it came from


def matrix_parts(root: Node, options: ReadOptions, n_responses: int | None) -> Parts:
    """The matrix of curves, and the vectors that go with it.

    The length of the response tells which matrix holds the curves, and which way they lie. If
    the responses are in a second file, that length is `n_responses`.
    """
    if options.value:
        raise ReadError(
            f"Choose the data frame of the long table with table=. {describe_contents(root)}"
        )

    responses = _responses_in_this_file(root, options)
    if responses:
        curve_counts = set(responses[0].data.shape)  # a matrix of responses may lie either way
    else:
        curve_counts = {n_responses} if n_responses else set()

    grid = grid_vectors.named_grid(root, options)
    found = _find_matrix(root, options, curve_counts, responses, grid)
    address, matrix = found.address, found.matrix
    remark = matrix.remark if matrix.is_data else ""
    grid_is_guessed = grid is None and not _has_named_points(matrix)
    if grid_is_guessed:
        grid = grid_vectors.grid_of_new_curves(root, matrix, options)
    if _curves_are_columns(address, matrix, options, curve_counts, grid):
        address += " (curves in columns)"
        matrix = matrix.transposed()

    parts = _parts_of_matrix(root, address, matrix, options)
    parts.left_out += found.other_columns
    parts.matrix_name = found.address or None
    if remark:
        parts.notes.append(remark)
    used_objects = list(found.sources)
    if grid is not None:
        _set_grid(parts, grid, root)
        used_objects += named_object(root, grid.address)
        if grid_is_guessed:
            parts.notes.append(f"on the grid {grid.address}")
    elif grid_is_guessed:
        parts.possible_grids = grid_vectors.possible_grids(root, len(parts.point_names))
    used_objects += vectors.add_variables_and_ids(parts, root, found.sources, options)
    add_objects_left_out(parts, root, used_objects, options)

    missing_codes = numeric_missing_codes(options.na)
    if missing_codes:
        parts.values = np.where(np.isin(parts.values, missing_codes), np.nan, parts.values)
    return parts


def _responses_in_this_file(root: Node, options: ReadOptions) -> list[Node]:
    """The vectors or the matrix that response= names, unless they are in a second file."""
    if not options.response or options.response_file:
        return []
    is_bare_matrix = root.is_matrix and not any(root.names)
    has_subscript = "[" in options.response_name
    if SPECTRA in root.classes or (is_bare_matrix and not has_subscript):
        raise ReadError(
            f"It holds {len(root.data)} curve(s), but no response. Give a table of responses "
            "as response_file=."
        )
    return [node for _, node in vectors.find_arrays(root, options.response_name, "response")]


def _find_matrix(
    root: Node,
    options: ReadOptions,
    curve_counts: set[int],
    responses: list[Node],
    grid: GridVector | None,
) -> _FoundMatrix:
    """The matrix of curves: the one that the user named, or else the only one that fits."""
    if options.curves:
        address = str(options.curves)
        matrix = unwrap_matrix(resolve(root, address, "curves"))
        sources = [unwrap_matrix(node) for node in named_object(root, address)]
        if matrix.is_frame:
            return _matrix_of_frame(address, matrix, options)
    elif root.is_numeric:
        address, matrix, sources = "", root, [root]
    else:
        address, matrix = _only_fitting_matrix(root, options, curve_counts, responses, grid)
        sources = [matrix]

    n_axes = matrix.data.ndim if matrix.is_numeric else None
    if n_axes == 1 and options.like is not None:  # a vector is one new curve
        matrix = matrix.with_values(matrix.data[np.newaxis], names=(None, matrix.names[0]))
    if not matrix.is_numeric_2d or not matrix.data.size:
        example = f", as in {address}[, , 1]" if n_axes == 3 else ""
        raise ReadError(f"curves= must be a numeric matrix{example}. {describe_contents(root)}")
    return _FoundMatrix(address, matrix, sources)


def _matrix_of_frame(address: str, frame: Node, options: ReadOptions) -> _FoundMatrix:
    """The columns of a data frame that are named like grid points, as a matrix."""
    table = as_table(frame, options.na)
    parts = wide_parts(table, ReadOptions(date_format=options.date_format))
    matrix = Node(parts.values, names=(parts.ids, parts.point_names))
    return _FoundMatrix(address, matrix, sources=[frame], other_columns=parts.left_out)


def _only_fitting_matrix(
    root: Node,
    options: ReadOptions,
    curve_counts: set[int],
    responses: list[Node],
    grid: GridVector | None,
) -> tuple[str, Node]:
    """The one matrix with an axis as long as the response or, without a response, as the grid."""
    matrices = []
    for address, node in walk_data(root):
        if node.is_matrix and not any(node is response for response in responses):
            matrices.append((address, node))

    n_points = _expected_points(options, grid)
    axis_lengths = curve_counts or ({n_points} if n_points else set())
    candidates = [entry for entry in matrices if not axis_lengths.isdisjoint(entry[1].data.shape)]
    if not candidates and not curve_counts:  # new curves may be on a wider or finer grid
        candidates = matrices

    # A matrix with the response as a column holds reference values, as in Eigenvector's files.
    if len(candidates) > 1:
        name = options.response_name
        candidates = [(address, node) for address, node in candidates if not has_column(node, name)]
    if len(candidates) != 1:
        raise ReadError(f"Choose the matrix of curves with curves=. {describe_contents(root)}")
    return candidates[0]


def _curves_are_columns(
    address: str,
    matrix: Node,
    options: ReadOptions,
    curve_counts: set[int],
    grid: GridVector | None,
) -> bool:
    """Whether each curve is a column: as the user says, as the format says, or by its shape."""
    if options.layout:
        return options.layout == "columns"
    if matrix.has_known_layout:
        return CURVES_IN_COLUMNS in matrix.classes

    n_rows, n_columns = matrix.data.shape
    is_square = n_rows == n_columns
    if not curve_counts:
        return n_rows == _expected_points(options, grid) and not is_square

    both_axes_fit = n_rows in curve_counts and n_columns in curve_counts
    if not is_square and not both_axes_fit:
        return n_columns in curve_counts

    # The response is a matrix of the same shape. The names may still show which axis is the grid.
    if not is_square and all(matrix.names):
        rows_are_points = _are_named_like_points(matrix.names[0])
        columns_are_points = _are_named_like_points(matrix.names[1])
        if rows_are_points != columns_are_points:
            return rows_are_points
    shape = "square" if is_square else "as large as the response"
    raise ReadError(
        f'{address or "The matrix"} is {shape}; say where the curves lie: layout="rows" or '
        '"columns".'
    )


def _expected_points(options: ReadOptions, grid: GridVector | None) -> int | None:
    """How many points the curves should have: those of the file's grid, or of the training set."""
    if grid is not None:
        return len(grid.values)
    return None if options.like is None else len(options.like.grid)


def _has_named_points(matrix: Node) -> bool:
    """Whether the format, or names such as 900, 902, ... for the columns, give the grid."""
    point_names = matrix.names[0 if CURVES_IN_COLUMNS in matrix.classes else 1]
    return not are_numbered(point_names or [])


def _are_named_like_points(names: AxisNames) -> bool:
    """Whether the names differ only in a number or a month."""
    families = {family(name) for name in names or []}
    return len(families) == 1 and None not in families


def _parts_of_matrix(root: Node, address: str, matrix: Node, options: ReadOptions) -> Parts:
    """The curves, their ids and their points, from a matrix with a curve in each row."""
    n_curves, n_columns = matrix.data.shape
    require_shape(n_curves, n_columns)
    row_names, column_names = matrix.names
    column_numbers = [str(column + 1) for column in range(n_columns)]

    if SPECTRA in root.classes:
        origin = root.classes[-1]
        id_name = "title" if origin == JCAMP_DX else SPECTRUM_FILE_NAME
    else:
        origin = f"{format_name(root)} matrix {address}".strip()
        id_name = None
    parts = Parts(
        values=matrix.data,
        point_names=column_names or column_numbers,
        notes=[origin],
        ids=row_names,
        id_name=id_name,
        units=matrix.units,
    )

    if column_names and len({family(name) for name in respelled(column_names)}) > 1:
        _leave_out_other_columns(parts, address, options)
    if not column_names or column_names == column_numbers:
        parts.numbering_note = grid_vectors.numbering_note(root, n_columns)
    return parts


def _set_grid(parts: Parts, grid: GridVector, root: Node) -> None:
    n_points = len(parts.point_names)
    if len(grid.values) != n_points:
        raise ReadError(f"grid= must be {n_points} numbers. {describe_contents(root)}")
    parts.grid = grid.values
    parts.numbering_note = ""
    unit = grid.unit or parts.units.points
    if are_numbered(parts.point_names):  # then only the unit shows a model that it has a true grid
        unit = grid.unit_with_start or unit or grid.title
    parts.units = replace(parts.units, points=unit)


def _leave_out_other_columns(parts: Parts, address: str, options: ReadOptions) -> None:
    """Keep only the columns named like grid points, since an id or response may be among them."""
    names = parts.point_names
    table = as_table(Node(parts.values, names=(None, names)), options.na)
    try:
        positions = curve_columns(table, replace(options, curves=None), roles={})
    except ReadError:
        raise ReadError(
            f"The columns of {address} ({brief(names)}) are not named alike. Read it as a "
            "table: give table= with its name, and curves= with the columns."
        ) from None
    parts.values = parts.values[:, positions]
    parts.point_names = [names[i] for i in positions]
    parts.left_out = [names[i] for i in table.positions_except(positions)]
