"""Tables with a curve in each row, or in each column."""

import re

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.inputs.regression import is_even
from btsinflrm.inputs.units import units_of_columns
from btsinflrm.reading.layouts.grid_points import is_monotonic
from btsinflrm.reading.layouts.ids import find_id_column, find_repeated_ids
from btsinflrm.reading.layouts.parts import Parts
from btsinflrm.reading.layouts.selection import curve_columns
from btsinflrm.reading.layouts.variables import locate_variables, read_variable
from btsinflrm.reading.limits import require_shape
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import Table, counts_up

# In looking for a second header, the first rows are compared with the curves below them.
_SUSPECT_ROWS = 2
_MOST_CURVES_COMPARED = 200
_FEWEST_COMPARED = 3  # curves, and points
_FAR_RATIO = 3  # a row is far from the curves if it is off by this many times their range
_FEWEST_COLUMN_NUMBERS = 6

# With curves in columns, the first two columns may be an index and the grid.
_LEADING_COLUMNS = 2
_HEADER_OF_POINTS = re.compile(
    r"(t|time|date|day|hour|age|grid|wl|nm|wave ?length|wave ?number)\b.*"
)


def wide_parts(table: Table, options: ReadOptions) -> Parts:
    """Give each column its role: first those that the user named, then the curves, then the id."""
    grid_name = ""
    if options.layout == "columns":
        time = options.time
        grid_column = table.require_column(time, "time") if time else _find_grid_column(table)
        grid_name = table.names[grid_column]
        table = _with_curves_in_rows(table, grid_column)
    _refuse_response_in_a_row(table, options)

    variable_columns = locate_variables(table, options.variables_beside_curves, options.may_lack)
    roles: dict[int, str] = {}
    for variable, positions in variable_columns.items():
        roles |= dict.fromkeys(positions, variable.role)
    id_column = None
    if options.id is not None:
        id_column = table.require_column(options.id, "id")
        roles[id_column] = "id"

    point_columns = curve_columns(table, options, roles)
    # The column of subjects may label the curves as well. No other has two roles.
    used_columns = {position for position, role in roles.items() if role != "subject"}
    used_columns.update(point_columns)
    if id_column is None:
        id_column = find_id_column(table, used_columns)

    values = table.numbers(point_columns, options.progress)
    _refuse_second_header(table, values)

    parts = Parts(values=values, point_names=table.names_at(point_columns), notes=table.notes)
    parts.units_of_columns = units_of_columns(grid_name)
    parts.time_zone = table.time_zones.get(grid_name)
    for variable, positions in variable_columns.items():
        parts.variables[variable] = read_variable(table, positions, variable)
    parts.repeated_ids = find_repeated_ids(table, used_columns, has_id=id_column is not None)
    if id_column is not None:
        parts.ids = table.labels(id_column).to_list()
        parts.id_name = table.names[id_column]
        roles[id_column] = "id"
    parts.left_out = table.names_at(table.positions_except([*roles, *point_columns]))
    return parts


def is_named_like_grid(name: str) -> bool:
    """Whether a column's header is a usual one for grid points, such as "time" or "1/cm"."""
    return bool(_HEADER_OF_POINTS.fullmatch(normalised(name)) or units_of_columns(name).points)


def _refuse_response_in_a_row(table: Table, options: ReadOptions) -> None:
    """A response that labels a row and not a column shows that the curves are in columns."""
    name = options.response_name
    if not name or options.response_file or table.position(name) is not None:
        return
    if normalised(name) in map(normalised, table.labels(0)):
        raise ReadError(f'{name!r} labels a row. For curves in columns give layout="columns".')


def _refuse_second_header(table: Table, values: Floats) -> None:
    """Refuse a first or second row that holds the grid in other units, or the columns' numbers.

    Such a row rises or falls throughout, and either lies far from the curves or counts 1, 2, 3.
    """
    curves = values[_SUSPECT_ROWS:][:_MOST_CURVES_COMPARED]
    has_empty_point = np.isnan(curves).all(axis=0).any()
    if min(curves.shape) < _FEWEST_COMPARED or has_empty_point or np.isinf(curves).any():
        return
    curve_range = np.nanmax(curves) - np.nanmin(curves)
    if curve_range == 0:
        return
    median_curve = np.nanmedian(curves, axis=0)

    for row, suspect in enumerate(values[:_SUSPECT_ROWS]):
        if not np.isfinite(suspect).all() or not is_monotonic(suspect):
            continue
        is_far = np.median(np.abs(suspect - median_curve)) > _FAR_RATIO * curve_range
        counts_columns = len(suspect) >= _FEWEST_COLUMN_NUMBERS and counts_up(suspect)
        if is_far or counts_columns:
            raise ReadError(
                f"{table.describe_row(row).capitalize()} runs from {suspect[0]:g} to "
                f"{suspect[-1]:g} in order, like a second header and unlike the curves. Remove it."
            )


def _with_curves_in_rows(table: Table, grid_column: int) -> Table:
    """Transpose a table of curves in columns, so that its column of points becomes the header."""
    require_shape(n_rows=table.n_columns, n_columns=table.n_rows)
    index_columns = [i for i in table.positions_except([grid_column]) if _is_index(table, i)]
    if len(index_columns) + 1 == table.n_columns:
        raise ReadError("It has no columns of curves beside the grid points.")

    note = f"curves in columns, with points from {brief([table.names[grid_column]])}"
    if index_columns:
        note += f" and {brief(table.names_at(index_columns))} left out"
    table.notes.append(note)
    return table.transposed(grid_column, index_columns)


def _is_index(table: Table, position: int) -> bool:
    """Whether a column has no header, or stands in front and counts the rows."""
    if not table.names[position]:
        return True
    return position < _LEADING_COLUMNS and table.counts_rows(position)


def _find_grid_column(table: Table) -> int:
    """A leading column that is named like a grid, or else the first column."""
    leading_names = table.names[:_LEADING_COLUMNS]
    for position, name in enumerate(leading_names):
        if _HEADER_OF_POINTS.fullmatch(normalised(name)):
            return position

    # A first column that counts the rows may be only an index, in front of the true grid.
    first_may_be_index = table.n_columns > _LEADING_COLUMNS and table.counts_rows(0)
    if first_may_be_index and _could_be_grid(table, 1):
        raise ReadError(f"Either of {brief(leading_names)} could hold the grid; give time=.")
    return 0


def _could_be_grid(table: Table, position: int) -> bool:
    """Whether a column is unlike a curve: it holds text, or evenly spaced numbers."""
    return not table.is_numeric(position) or is_even(table.column_numbers(position))
