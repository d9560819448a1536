"""Long tables, which have one row for each curve and point."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import polars as pl
from numpy.typing import ArrayLike

from btsinflrm._options import Aggregate
from btsinflrm._types import Floats, Ints
from btsinflrm.errors import ReadError
from btsinflrm.inputs.missing import advice_if_sparse
from btsinflrm.reading.layouts.parts import Parts
from btsinflrm.reading.layouts.sparse_times import observed_in_rows
from btsinflrm.reading.layouts.variables import locate_variables, read_variable
from btsinflrm.reading.limits import require_shape
from btsinflrm.reading.options import ReadOptions, Variable
from btsinflrm.reading.table import Table


@dataclass(frozen=True)
class _Placement:
    """Where each row of a long table belongs in the matrix of curves."""

    curve_of_row: Ints
    point_of_row: Ints  # empty for sparse curves, which share no points
    ids: list[str]
    point_names: list[str]

    def spread(self, column: ArrayLike) -> Floats:
        """A column as a matrix of curves, with NaN wherever the table has no row."""
        matrix = np.full((len(self.ids), len(self.point_names)), np.nan)
        matrix[self.curve_of_row, self.point_of_row] = column
        return matrix


def long_parts(table: Table, options: ReadOptions) -> Parts:
    """Spread the column of values into curves, and reduce each variable to a value per curve.

    Sparse curves are not spread, since their matrix could have a column for each row of the table.
    """
    id_column = table.require_column(options.id or "", "id")
    time_column = table.require_column(options.time or "", "time")
    value_column = table.require_column(options.value or "", "value")
    variable_columns = locate_variables(table, options.variables_beside_curves, options.may_lack)
    used_columns = [id_column, time_column, value_column]
    for positions in variable_columns.values():
        used_columns += positions

    table.notes.append("long table")
    if options.is_sparse:
        curve_of_row, ids = _number_labels(table, id_column)
        placement = _Placement(curve_of_row, np.empty(0, dtype=np.int64), ids, point_names=[])
        values: Floats = np.empty((len(ids), 0))
        observed = observed_in_rows(table, curve_of_row, time_column, value_column, options)
    else:
        placement = _place_rows(table, id_column, time_column)
        values, observed = placement.spread(table.column_numbers(value_column)), None
    parts = Parts(
        values=values,
        observed=observed,
        point_names=placement.point_names,
        notes=table.notes,
        ids=placement.ids,
        id_name=table.names[id_column],
        value_name=table.names[value_column],
        time_zone=table.time_zones.get(table.names[time_column]),
        left_out=table.names_at(table.positions_except(used_columns)),
    )

    for variable, positions in variable_columns.items():
        by_row = read_variable(table, positions, variable)
        if variable.option == "response" and options.aggregate:
            parts.variables[variable] = _aggregate(by_row, placement, options.aggregate)
            if options.aggregate != "curve":
                note = f"the {options.aggregate} of {variable.name} over each curve's rows"
                parts.notes.append(note)
        else:
            parts.variables[variable] = _one_per_curve(by_row, placement, variable)
    return parts


def _place_rows(table: Table, id_column: int, time_column: int) -> _Placement:
    """Number the curves and the points. No two rows may have the same of both."""
    curve_of_row, ids = _number_labels(table, id_column)

    # Names such as jan01 carry no order of their own, so take that of the curve with most rows.
    rows_per_curve = np.bincount(curve_of_row)
    fullest_curve_first = np.lexsort((curve_of_row, -rows_per_curve[curve_of_row]))
    point_of_row, point_names = _number_labels(table, time_column, row_order=fullest_curve_first)
    n_cells = len(ids) * len(point_names)
    advice = advice_if_sparse(n_cells - table.n_rows, n_cells)
    try:
        require_shape(len(ids), len(point_names))
    except ReadError:
        if not advice:
            raise
        raise ReadError(
            f"Its {len(ids):,} curves have {len(point_names):,} different times. {advice}"
        ) from None
    point_names = table.as_point_names(point_names)

    cell_of_row = curve_of_row * len(point_names) + point_of_row
    is_repeat = pd.Series(cell_of_row).duplicated().to_numpy()
    if is_repeat.any():
        row = int(is_repeat.argmax())
        cure = advice or "Keep one row for each id and time."
        raise ReadError(
            f"Curve {ids[curve_of_row[row]]!r} has a second value at "
            f"{point_names[point_of_row[row]]!r}, in {table.describe_row(row)}. {cure}"
        )
    return _Placement(curve_of_row, point_of_row, ids, point_names)


def _number_labels(
    table: Table, position: int, row_order: Ints | None = None
) -> tuple[Ints, list[str]]:
    """Each row's number among a column's distinct labels, and those labels.

    Labels are numbered as they first appear when the rows are taken in `row_order`.
    """
    table.require_calculated(position)
    labels = table.labels(position)
    empty_rows = labels.is_in(["", "NA"]).arg_true()
    if len(empty_rows):
        place = table.describe_row(empty_rows[0])
        raise ReadError(f"{table.names[position]!r} is empty in {place}; every row needs one.")

    ordered_labels = labels if row_order is None else labels.gather(row_order)
    distinct_labels = ordered_labels.unique(maintain_order=True)
    # Points follow a declared order, but not the alphabetical one that R gives by default.
    levels = table.levels(position) or []
    if row_order is not None and levels not in (sorted(levels), sorted(levels, key=str.lower)):
        declared = pl.Series(levels, dtype=pl.String)
        distinct_labels = declared.filter(declared.is_in(distinct_labels.implode()))
    codes = labels.replace_strict(distinct_labels, np.arange(len(distinct_labels), dtype=np.int64))
    return codes.to_numpy(), distinct_labels.to_list()


def _one_per_curve(by_row: pd.DataFrame, placement: _Placement, variable: Variable) -> pd.DataFrame:
    """The value that all the rows of a curve share. Rows where it is missing do not count."""
    by_curve = by_row.groupby(placement.curve_of_row)
    varies = by_curve.nunique().to_numpy() > 1
    if varies.any():
        curve, column = np.argwhere(varies)[0]
        cure = "Give one value for each curve"
        if variable.option == "response":
            cure += ', or aggregate="sum" (or mean, or curve)'
        raise ReadError(
            f"The {variable.role} {by_row.columns[column]!r} varies within curve "
            f"{placement.ids[curve]!r}. {cure}."
        )
    return by_curve.first()


def _aggregate(by_row: pd.DataFrame, placement: _Placement, aggregate: Aggregate) -> pd.DataFrame:
    """A response's sum or mean over each curve's rows, or the response as a curve of its own."""
    first_column = by_row.iloc[:, 0]
    is_text = first_column.dtype.kind != "f"
    if is_text or (aggregate == "curve" and by_row.shape[1] > 1):
        raise ReadError(f'aggregate="{aggregate}" needs one column of numbers.')
    if aggregate == "curve" and not placement.point_names:
        raise ReadError('Sparse curves share no grid for aggregate="curve"; take the mean or sum.')
    if aggregate == "curve":
        return pd.DataFrame(placement.spread(first_column), columns=placement.point_names)

    # pandas would skip a missing term, but that leaves the total unknown.
    is_complete = by_row.notna().groupby(placement.curve_of_row).all()
    return by_row.groupby(placement.curve_of_row).agg(aggregate).where(is_complete)
