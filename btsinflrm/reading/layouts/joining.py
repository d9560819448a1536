"""Responses, and whatever else the file of the curves lacks, from a second table."""

from collections import Counter
from collections.abc import Collection
from pathlib import PurePath

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.reading.layouts.ids import find_id_column
from btsinflrm.reading.layouts.parts import SPECTRUM_FILE_NAME, Parts
from btsinflrm.reading.layouts.variables import locate_variables, read_variable
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import Table

_NO_ROW = -1  # no row has this label, so reindexing by it gives missing values
_OFFER_ORDER = 'If both files list the same curves in the same order, give join="order".'


def join_responses(parts: Parts, table: Table, file_name: str, options: ReadOptions) -> None:
    """Add to `parts` the variables that it still lacks, from each curve's row of `table`."""
    lacking = [variable for variable in options.variables if variable not in parts.variables]
    variable_columns = locate_variables(table, lacking)

    if options.join == "order":
        rows = _rows_by_order(parts, table)
        how = "by row order"
    else:
        used_columns = []
        for variable, positions in variable_columns.items():
            if variable.option != "subject":  # the column of subjects may be the id as well
                used_columns += positions
        rows, how = _rows_by_id(parts, table, used_columns, options)

    for variable, positions in variable_columns.items():
        parts.variables[variable] = read_variable(table, positions, variable).reindex(rows)
    parts.notes.append(f"responses from {file_name} {how}")


def _rows_by_order(parts: Parts, table: Table) -> list[int]:
    """Row i for curve i, unless the counts or the ids show that this would be wrong."""
    if table.n_rows != parts.n_curves:
        raise ReadError(
            f'It has {table.n_rows} rows for {parts.n_curves} curves, so join="order" cannot pair '
            "them. Give one row for each curve, with NA for a missing response."
        )
    id_column = _column_named(table, parts.id_name)
    if id_column is not None and parts.ids:
        response_ids = table.labels(id_column).to_list()
        if response_ids != parts.ids and sorted(response_ids) == sorted(parts.ids):
            raise ReadError('It lists the same ids in another order. Leave out join="order".')
    return list(range(table.n_rows))


def _rows_by_id(
    parts: Parts, table: Table, used_columns: Collection[int], options: ReadOptions
) -> tuple[list[int], str]:
    """The row of the table for each curve, and a note on how they were matched."""
    id_name, curve_ids = _ids_to_join_by(parts, table)
    id_column = _column_named(table, id_name)
    if id_column is None:
        id_column = find_id_column(table, used_columns)
    if id_column is None:
        raise ReadError(
            f"None of {brief(table.names)} names each row once. Give it the curves' id column. "
            f"{_OFFER_ORDER}"
        )

    respellings = options.rename_id or {}
    response_ids = [respellings.get(label, label) for label in table.labels(id_column)]
    if id_name == SPECTRUM_FILE_NAME and set(curve_ids).isdisjoint(response_ids):
        response_ids = [PurePath(label).stem for label in response_ids]  # "s1.txt" for "s1"
    rows = _match_ids(curve_ids, response_ids)

    matched_rows = set(rows)
    spare_ids = [label for row, label in enumerate(response_ids) if row not in matched_rows]
    if _NO_ROW in matched_rows and options.unmatched == "raise":
        raise _unmatched_error(curve_ids, rows, spare_ids)

    how = f"by {brief([table.names[id_column]])}"
    if spare_ids:
        how += f" (no curves for {brief(spare_ids, limit=5)})"
    return rows, how


def _ids_to_join_by(parts: Parts, table: Table) -> tuple[str | None, list[str]]:
    """The name and the labels of the curves' ids.

    Ids that repeat serve if the table has their column and not that of the curves' own ids, as
    when many scans of a sample share one reference value.
    """
    repeated_ids = parts.repeated_ids
    if (
        repeated_ids is not None
        and table.position(repeated_ids.name) is not None
        and _column_named(table, parts.id_name) is None
    ):
        return repeated_ids.name, repeated_ids.labels
    if parts.ids is None:
        raise ReadError(
            f"The curves have no id to join these responses by; name it with id=. {_OFFER_ORDER}"
        )
    return parts.id_name, parts.ids


def _match_ids(curve_ids: list[str], response_ids: list[str]) -> list[int]:
    """Each curve's position among the responses.

    Letter case and spacing are ignored only if some curve would otherwise go without a match.
    """
    n_distinct_curves = len(set(curve_ids))
    if not set(curve_ids) <= set(response_ids):
        curve_ids = [normalised(label) for label in curve_ids]
        response_ids = [normalised(label) for label in response_ids]

    repeated = [label for label, count in Counter(response_ids).items() if count > 1]
    if repeated:
        raise ReadError(f"The ids {brief(repeated)} repeat among the responses; make them unique.")
    if len(set(curve_ids)) < n_distinct_curves:
        raise ReadError("Some ids of the curves differ only in case or spaces; spell them alike.")

    row_of_id = {label: row for row, label in enumerate(response_ids)}
    return [row_of_id.get(label, _NO_ROW) for label in curve_ids]


def _unmatched_error(curve_ids: list[str], rows: list[int], spare_ids: list[str]) -> ReadError:
    """Name the ids left over on both sides, since they are often the same but for spelling."""
    unmatched_ids = [label for label, row in zip(curve_ids, rows, strict=True) if row == _NO_ROW]
    distinct_ids = list(dict.fromkeys(unmatched_ids))
    problem = f"It has no row for the curves {brief(distinct_ids, limit=5)}"
    if spare_ids:
        problem += f", and no curve matches its {brief(spare_ids, limit=5)}"
    return ReadError(f'{problem}. Respell its ids with rename_id=, or give unmatched="empty".')


def _column_named(table: Table, name: str | None) -> int | None:
    """Like `Table.position`, but ids without a name match no column, even one without a header."""
    return table.position(name) if name else None
