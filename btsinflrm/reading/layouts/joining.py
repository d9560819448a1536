"""Responses, and whatever else the file of the curves lacks, from a second table."""

import re
from collections import Counter
from collections.abc import Collection
from pathlib import PurePath

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.reading.layouts.ids import find_id_column
from btsinflrm.reading.layouts.parts import SPECTRUM_FILE_NAME, Parts, RepeatedIds
from btsinflrm.reading.layouts.variables import locate_variables, read_variable
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import Table

_NO_ROW = -1  # no row has this label, so reindexing by it gives missing values
_OFFER_ORDER = 'If both files list the same curves in the same order, give join="order".'
_NUMBERED_ENDING = re.compile(r"\.[0-9]+$")  # OPUS numbers the scans of a sample: x.0, x.1
_DIGITS = re.compile(r"[0-9]+")


def join_responses(parts: Parts, table: Table, file_name: str, options: ReadOptions) -> None:
    """Add to `parts` the variables that it still lacks, from each curve's row of `table`."""
    lacking = [variable for variable in options.variables if variable not in parts.variables]
    variable_columns = locate_variables(table, lacking)

    used_columns = []
    for variable, positions in variable_columns.items():
        if variable.option != "subject":  # the column of subjects may be the id as well
            used_columns += positions

    id_column = None
    if options.join == "order":
        rows = _rows_by_order(parts, table)
        how = "by row order"
        if parts.id_name == SPECTRUM_FILE_NAME:
            how += _order_files_as_listed(parts, table, used_columns)
    else:
        rows, id_column, how = _rows_by_id(parts, table, used_columns, options)

    taken_columns = [] if id_column is None else [id_column]
    for variable, positions in variable_columns.items():
        parts.variables[variable] = read_variable(table, positions, variable).reindex(rows)
        taken_columns += positions
    # The delimiter is of no interest here, but the other notes tell of choices that were made.
    table_notes = [note for note in table.notes if not note.endswith("-separated text")]
    remarks = f" ({', '.join(table_notes)})" if table_notes else ""
    parts.notes.append(f"responses from {file_name}{remarks} {how}")
    parts.left_out = parts.left_out + table.names_at(table.positions_except(taken_columns))


def _rows_by_order(parts: Parts, table: Table) -> list[int]:
    """Row i for curve i, unless the counts or the ids show that this would be wrong."""
    if table.n_rows != parts.n_curves:
        raise ReadError(
            f'It has {table.n_rows} rows for {parts.n_curves} curves, so join="order" cannot pair '
            "them. Give one row for each curve, with NA for a missing response."
        )
    id_column = _column_named(table, parts.id_name)
    has_own_order = parts.id_name != SPECTRUM_FILE_NAME
    if id_column is not None and parts.ids and has_own_order:
        response_ids = table.labels(id_column).to_list()
        if response_ids != parts.ids and sorted(response_ids) == sorted(parts.ids):
            raise ReadError('It lists the same ids in another order. Leave out join="order".')
    return list(range(table.n_rows))


def _order_files_as_listed(parts: Parts, table: Table, used_columns: Collection[int]) -> str:
    """Put the spectra in the order in which the table names their files, if it does.

    Files have no order of their own. They come as s1, s2, ..., s10, but a program that listed the
    folder may have written s1, s10, s2. The result is a note that shows the order.
    """
    assert parts.ids is not None, "spectra are named after their files"
    source = ""
    id_column = find_id_column(table, used_columns)
    if id_column is not None:
        order = _order_of_listing(parts.ids, table.labels(id_column).to_list())
        if order is not None and order != sorted(order):
            parts.values = parts.values[order]
            parts.ids = [parts.ids[position] for position in order]
            source = f", as under {brief([table.names[id_column]])}"
    return f" (files in the order {brief(parts.ids, limit=6)}{source})"


def _order_of_listing(file_names: list[str], labels: list[str]) -> list[int] | None:
    """The position among the files of each label, or None unless the labels name those files."""
    position_of_name = {normalised(name): position for position, name in enumerate(file_names)}
    for names in (labels, [PurePath(label).stem for label in labels]):
        if sorted(map(normalised, names)) == sorted(position_of_name):
            return [position_of_name[normalised(name)] for name in names]

    # "Sample 1", "Sample 10", "Sample 2" lists s1, s10, s2, though in other words.
    alphabetical = sorted(range(len(file_names)), key=file_names.__getitem__)
    numbers_of_files = [_DIGITS.findall(file_names[position]) for position in alphabetical]
    if all(numbers_of_files) and numbers_of_files == [_DIGITS.findall(label) for label in labels]:
        return alphabetical
    return None


def _rows_by_id(
    parts: Parts, table: Table, used_columns: Collection[int], options: ReadOptions
) -> tuple[list[int], int, str]:
    """The table's row for each curve, its column of ids, and a note on how they were matched."""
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
        curve_ids, response_ids = _without_endings(curve_ids, response_ids)
        if len(set(curve_ids)) < len(curve_ids):  # the table shows them to be scans of one sample
            parts.repeated_ids = RepeatedIds(table.names[id_column], curve_ids)
    rows = _match_ids(curve_ids, response_ids)

    matched_rows = set(rows)
    spare_ids = [label for row, label in enumerate(response_ids) if row not in matched_rows]
    if _NO_ROW in matched_rows and options.unmatched == "raise":
        raise _unmatched_error(curve_ids, rows, spare_ids)

    how = f"by {brief([table.names[id_column]])}"
    if spare_ids:
        how += f" (no curves for {brief(spare_ids, limit=5)})"
    return rows, id_column, how


def _without_endings(file_names: list[str], response_ids: list[str]) -> tuple[list[str], list[str]]:
    """The ids of both sides, if only one has the files' endings: s1.txt for s1, or x for x.0."""
    responses = set(map(normalised, response_ids))
    if not responses.isdisjoint(map(normalised, file_names)):
        return file_names, response_ids
    samples = [_NUMBERED_ENDING.sub("", name) for name in file_names]
    if not responses.isdisjoint(map(normalised, samples)):
        return samples, response_ids
    return file_names, [PurePath(label).stem for label in response_ids]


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
