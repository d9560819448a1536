"""What text files and workbooks share: finding the header among rows of text, below any title."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median_high
from typing import TypeAlias

import numpy as np
import polars as pl

from btsinflrm._types import Ints
from btsinflrm.errors import ReadError
from btsinflrm.reading import numbers
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import Table, clean_names

Row: TypeAlias = Sequence[str]

#: How many rows at the top of a file are examined to find its header and delimiter.
SAMPLED_ROWS = 100
_MOST_CELLS_OF_A_TITLE = 4  # a title is cut into cells at its commas or spaces


def count_filled(row: Row) -> int:
    """How many cells of a row hold anything."""
    return sum(bool(cell.strip()) for cell in row)


def data_rows(rows: Sequence[Row]) -> list[Row]:
    """The later half of the rows that hold anything, which should be past any title or header."""
    filled_rows = [row for row in rows if count_filled(row)]
    return filled_rows[len(filled_rows) // 2 :]


def first_table_row(rows: Sequence[Row]) -> int:
    """The position of the first row that is not a title, a comment or empty."""
    data = data_rows(rows)
    if not data:
        raise ReadError("It holds no cells.")

    # A row of the table has two cells or more, and is at least half as full as a usual one.
    fewest_cells = max(median_high(map(count_filled, data)) / 2, 2)
    candidates = [i for i, row in enumerate(rows) if count_filled(row) >= fewest_cells]
    if not candidates:
        raise ReadError("No row has two cells or more; check delimiter=.")

    # A title can hold a few cells too. It gives way to a next row that is fuller, and that has
    # text where the data have numbers, as a header does.
    numeric_columns = _numeric_columns(data)
    start = candidates[0]
    for following in candidates[1:]:
        row = rows[following]
        is_fuller = count_filled(row) > count_filled(rows[start])
        if not (is_fuller and _has_text_in(row, numeric_columns)):
            break
        if _is_header_above_row_names(rows[start], row):  # then that text is a mistyped value
            break
        start = following
    return start


def empty_rows(cells: pl.DataFrame) -> Ints:
    """The positions of the rows without any text."""
    positions = np.arange(cells.height)
    for column in cells:  # few rows get past the first column, so this loop is short
        positions = positions[_is_blank(column.gather(positions)).to_numpy()]
        if not len(positions):
            break
    return positions


def is_empty(column: pl.Series) -> bool:
    """Whether a column has no text at all."""
    return bool(_is_blank(column).all())


def text_table(
    header: Row | None,
    cells: pl.DataFrame,
    options: ReadOptions,
    *,
    first_row_number: int,
    row_word: str,
    notes: list[str],
    delimiter: str | None = None,
) -> Table:
    """A table of these cells, without empty rows or columns that have neither name nor cells."""
    filled_rows = np.delete(np.arange(cells.height), empty_rows(cells))
    if not len(filled_rows):
        raise ReadError("It has a header but no rows of data.")
    if len(filled_rows) < cells.height:
        cells = cells[filled_rows]

    names = clean_names(header or [f"V{i + 1}" for i in range(cells.width)])
    columns = cells.get_columns()
    filled_columns = [i for i, name in enumerate(names) if name or not is_empty(columns[i])]

    decimal = options.decimal or numbers.decimal_mark(cells, delimiter)
    if decimal == ",":
        notes = [*notes, "decimal commas"]
    # A workbook's numbers have no decimal mark of their own, and so say nothing of its headers.
    is_seen = delimiter is not None and numbers.has_fractions(cells, decimal)
    table = Table(
        names=[names[i] for i in filled_columns],
        columns=[columns[i] for i in filled_columns],
        row_numbers=filled_rows + first_row_number,
        row_word=row_word,
        decimal=decimal,
        decimal_is_explicit=options.decimal is not None,
        decimal_is_certain=is_seen or options.decimal is not None,
        na=options.na,
        known_point_names=options.known_point_names,
        notes=notes,
    )
    return replace(table, names=table.as_point_names(table.names))


def _numeric_columns(rows: Sequence[Row]) -> list[int]:
    """The columns that hold some numbers and no text."""
    positions = []
    for position, column in enumerate(zip(*rows, strict=False)):
        has_numbers = any(map(numbers.looks_numeric, column))
        if has_numbers and not any(map(numbers.looks_like_text, column)):
            positions.append(position)
    return positions


def _is_header_above_row_names(row: Row, next_row: Row) -> bool:
    """Whether a row names each cell of the next but the first, as R and pandas write headers."""
    names = [cell.strip() for cell in row if cell.strip()]
    if len(set(names)) < len(names):
        return False
    has_empty_corner = _filled_positions(row) == _filled_positions(next_row)[1:]
    is_one_cell_short = len(names) == len(row) == len(next_row) - 1
    return has_empty_corner or (is_one_cell_short and len(names) > _MOST_CELLS_OF_A_TITLE)


def _filled_positions(row: Row) -> list[int]:
    return [position for position, cell in enumerate(row) if cell.strip()]


def _has_text_in(row: Row, positions: Sequence[int]) -> bool:
    return any(numbers.looks_like_text(row[i]) for i in positions if i < len(row))


def _is_blank(cells: pl.Series) -> pl.Series:
    return cells.str.strip_chars().fill_null("") == ""
