"""Delimited text, such as CSV.

The csv module splits the first lines, in which the header is found. polars then reads the rest,
with every cell as text, so that nothing is converted before its role is known.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from statistics import median_high

import numpy as np
import polars as pl

from btsinflrm.errors import ReadError
from btsinflrm.reading import numbers
from btsinflrm.reading.formats import delimiters
from btsinflrm.reading.formats.cells import (
    count_filled,
    empty_rows,
    first_table_row,
    is_empty,
    text_table,
)
from btsinflrm.reading.formats.decoding import to_utf8
from btsinflrm.reading.limits import require_shape
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import Table

_QUOTED_CELL = r'"(?:[^"]|"")*"'
_FRACTION = r"^[-+]?\d*[.,]\d+$"
_LINE_OF_ONE_CELL = re.compile(
    r"[^\s,;|]*"  # a word or a number
    r"|[-+]?\d*,\d+"  # a number with a decimal comma
    r"|[^\d,;|\t]+"  # words with spaces
)
_LINE_OF_TWO_NUMBERS = re.compile(
    rb'^[ \t"]*'
    rb"[-+]?\d[-+\d.,eE]*"  # the point
    rb'[ \t,;|"]+'
    rb"[-+]?[\d.][-+\d.,eE]*"  # its value
    rb'[ \t,;"]*$',
    re.MULTILINE,
)


def matches(content: bytes) -> bool:
    """Whatever no other format recognises is tried as text."""
    return True


def read(content: bytes, options: ReadOptions) -> Table:
    """The table in a text file, below any title."""
    content, notes = to_utf8(content, options.encoding)
    if options.allow_single_column:
        single_column = _read_single_column(content, options, notes)
        if single_column is not None:
            return single_column

    file_delimiter = delimiters.choose_delimiter(content, options.delimiter)
    notes.insert(0, f"{delimiters.delimiter_name(file_delimiter)}-separated text")
    content, delimiter = _remove_padding(content, file_delimiter)

    # From the first lines: where the table starts, and how wide it is.
    lines = delimiters.first_lines(content)
    rows, lines_above = delimiters.split_rows(lines, delimiter)
    table_start = first_table_row(rows)
    if any(count_filled(row) for row in rows[:table_start]):
        notes.append(f"{lines_above[table_start]} line(s) above the table skipped")
    data_start = table_start + 1 if options.header else table_start
    width = _usual_width(rows[data_start:])
    require_shape(content.count(b"\n"), width)

    n_lines_above = lines_above[data_start]
    n_bytes_above = sum(len(line.encode()) for line in lines[:n_lines_above])
    cells = _read_cells(content[n_bytes_above:], delimiter, width, n_lines_above)
    header = _fit_header(rows[table_start], cells) if options.header else None
    return text_table(
        header,
        cells,
        options,
        first_row_number=n_lines_above + 1,
        row_word="line",
        notes=notes,
        delimiter=file_delimiter,
    )


def read_two_columns(content: bytes, options: ReadOptions) -> Table:
    """The table of one spectrum, without the lines that instruments write above it."""
    content, _ = to_utf8(content, options.encoding)
    options = replace(options, encoding="utf-8")

    first_pair = _LINE_OF_TWO_NUMBERS.search(content)
    data_offset = first_pair.start() if first_pair else 0
    n_lines_above = content.count(b"\n", 0, data_offset)
    if n_lines_above <= 1:  # at most a header
        return read(content, options)
    table = read(content[data_offset:], options)
    return replace(table, row_numbers=table.row_numbers + n_lines_above)


def _read_single_column(content: bytes, options: ReadOptions, notes: list[str]) -> Table | None:
    """A file of one column, or None if it has more.

    Here commas are decimal marks, and an empty line is a missing value and is not skipped.
    """
    lines = [line.strip().strip('"') for line in content.decode().strip().split("\n")]
    name = lines[0] if options.header else "V1"
    cells = lines[1:] if options.header else lines
    if not cells or re.search(r"[,;|\t]", name) or not all(map(_LINE_OF_ONE_CELL.fullmatch, cells)):
        return None
    # "1,70", "2,65", ... are not fractions but R's row names, each with a whole number.
    if all(cell.startswith(f"{row},") for row, cell in enumerate(cells, start=1)):
        return None

    column = pl.Series(cells, dtype=pl.String)
    first_line_number = 2 if options.header else 1
    return Table(
        names=[name],
        columns=[column],
        row_numbers=first_line_number + np.arange(len(cells)),
        row_word="line",
        decimal=options.decimal or numbers.decimal_mark(column.to_frame(), delimiter=None),
        decimal_is_explicit=options.decimal is not None,
        na=options.na,
        notes=notes,
    )


def _remove_padding(content: bytes, delimiter: str) -> tuple[bytes, str]:
    """The text as polars needs it, and the delimiter that it then has.

    polars takes exactly one delimiter between cells, and no spaces around quotes.
    """
    if delimiter == " ":
        lines = pl.Series(content.decode().split("\n"))
        cells_by_line = lines.str.extract_all(rf"{_QUOTED_CELL}|[^ \t]+")
        tab_separated = cells_by_line.list.join("\t").str.join("\n").item()
        return tab_separated.encode(), "\t"

    if b'"' in content and (b'" ' in content or b' "' in content):  # spares most files the search
        # A run of spaces is tried from its start only, or a long one would take quadratic time.
        padded_cell = rf"(?:(?<! ) +)?({_QUOTED_CELL}) *"
        content = re.sub(padded_cell.encode(), rb"\1", content)
    return content, delimiter


def _usual_width(rows: list[list[str]]) -> int:
    """The median number of cells in the rows of data."""
    widths = [len(row) for row in rows if count_filled(row)]
    if not widths:
        raise ReadError("It has a header but no rows of data.")
    return median_high(widths)


def _read_cells(data: bytes, delimiter: str, width: int, n_lines_above: int) -> pl.DataFrame:
    """All the rows below the header, as text. A row of the wrong length is an error."""
    schema = {f"column_{i}": pl.String for i in range(width)}
    # A made-up header fixes the width, even if the first line of data is empty.
    header_line = (delimiter.join(schema) + "\n").encode()
    try:
        cells = pl.read_csv(header_line + data, separator=delimiter, schema=schema)
    except pl.exceptions.PolarsError:
        # The csv module is slower, but copes with stray quotes and trailing delimiters.
        rows = list(_checked_rows(data, delimiter, width, n_lines_above))
        return pl.DataFrame(rows, schema, orient="row")

    # polars pads short rows, so a gap in the last column may be a cell lost anywhere.
    if cells[:, -1].null_count() > len(empty_rows(cells)):
        for _ in _checked_rows(data, delimiter, width, n_lines_above):
            pass  # only the check is needed
    return cells


def _checked_rows(
    data: bytes, delimiter: str, width: int, n_lines_above: int
) -> Iterator[list[str]]:
    """The rows, each of `width` cells. One that is too short or too long is refused by line."""
    lines = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    reader = csv.reader(lines, delimiter=delimiter, strict=True)
    line_number = n_lines_above + 1
    try:
        for row in reader:
            is_short = len(row) < width and count_filled(row) > 0
            is_long = count_filled(row[width:]) > 0
            if is_short or is_long:
                raise ReadError(
                    f"Line {line_number} has {len(row)} cell(s) where other rows have {width}. "
                    "Complete it (NA marks a missing value), or remove it."
                )
            padding = [""] * (width - len(row))
            yield row[:width] + padding
            line_number = n_lines_above + reader.line_num + 1
    except csv.Error:
        raise ReadError(f"Line {line_number} has a stray or unclosed quote; correct it.") from None


def _fit_header(header: list[str], cells: pl.DataFrame) -> list[str]:
    """The header with exactly one name for each column."""
    width = cells.width
    if len(header) >= width and not count_filled(header[width:]):
        return header[:width]

    # R writes no name above its row names, and some programs end each row with a delimiter.
    if len(header) == width - 1:
        starts_with_row_names = _could_be_row_names(cells[:, 0])
        ends_with_delimiter = is_empty(cells[:, -1])
        if starts_with_row_names and ends_with_delimiter:
            raise ReadError(
                "The header is one cell short and the last column is empty: either the rows start "
                "with R's row names or they end in a separator. Add the missing header cell."
            )
        if starts_with_row_names:
            return ["", *header]
        if ends_with_delimiter:
            return [*header, ""]

    raise ReadError(
        f"The header has {len(header)} cell(s) but the rows have {width}. Give each column one "
        "name, and check that the separator is not also the decimal mark."
    )


def _could_be_row_names(column: pl.Series) -> bool:
    """Row names do not repeat, and are not all fractions as measurements would be."""
    labels = column.str.strip_chars().drop_nulls()
    labels = labels.filter(labels != "")
    return labels.is_unique().all() and not labels.str.contains(_FRACTION).all()
