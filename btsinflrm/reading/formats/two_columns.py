"""One spectrum as a table of two columns: the points, and the values."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import normalised
from btsinflrm.reading import formats, numbers
from btsinflrm.reading.data import was_left_out
from btsinflrm.reading.formats import text
from btsinflrm.reading.formats.decoding import to_utf8
from btsinflrm.reading.formats.header_units import units_of_header, units_of_lines
from btsinflrm.reading.formats.spectra import Spectrum
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import Table

_BYTES_OF_LAST_LINE = 400
_MOST_PIECES_OF_A_PAIR = 4  # two numbers, each with a decimal comma


def read_table(content: bytes, options: ReadOptions) -> Table:
    """The table in a file that should be one spectrum, in text or in any format of tables."""
    options = replace(options, header=True)  # `as_spectrum` sees for itself if there is none
    if formats.format_of(content) == "text":
        return text.read_two_columns(content, options)
    table = formats.read(content, options)
    if not isinstance(table, Table):
        raise ReadError(
            "It is not a spectrum in JCAMP-DX, SPC, OPUS or two columns; move it elsewhere."
        )
    return table


def spectrum_of_table(name: str, table: Table, content: bytes, options: ReadOptions) -> Spectrum:
    """The table that `read_table` found in `content`, as a spectrum with the file's units."""
    spectrum = as_spectrum(name, table)
    value_name = table.names[1]
    if options.like is not None and was_left_out(value_name, options.like):
        raise ReadError(
            f"Its values are in {value_name!r}, which the training file has too, but which the "
            "model was not fitted on. Give a file with the model's quantity, or rename the column "
            "if it does hold it."
        )
    if _has_header(table) or formats.format_of(content) != "text":
        return spectrum

    # Any header was skipped along with the other lines that instruments write above the numbers.
    n_lines_above = max(int(table.row_numbers[0]) - 2, 0)
    content, _ = to_utf8(content, options.encoding)
    lines_above = content.split(b"\n", n_lines_above)[:n_lines_above]
    lines = [line.decode() for line in lines_above if line.strip()]
    return replace(spectrum, units=units_of_lines(lines))


def as_spectrum(name: str, table: Table) -> Spectrum:
    """A table of two columns as a spectrum, with the units that its header names."""
    if table.n_columns != 2:
        raise ReadError(
            f"It has {table.n_columns} columns, where a spectrum has two: the points and the "
            "values. Move it elsewhere, or give it as response_file=."
        )
    point_header, value_header = table.names
    if normalised(value_header) == normalised(name):  # in T.csv, T is the sample and not a unit
        value_header = ""
    if not _has_header(table):
        table = _with_header_as_first_row(table)
    grid, values = table.numbers([0, 1]).T
    return Spectrum(name, grid, values, units_of_header(point_header, value_header))


def ends_in_a_pair(content: bytes) -> bool:
    """Whether the last line of a text could be a point and its value.

    This quick look spares reading a wide table twice.
    """
    end = content[-_BYTES_OF_LAST_LINE:].replace(b"\0", b"")  # UTF-16 pads letters with zeros
    last_line = re.split(rb"[\r\n]", end.rstrip())[-1]
    return len(re.findall(rb'[^\s,;|"]+', last_line)) <= _MOST_PIECES_OF_A_PAIR


def _has_header(table: Table) -> bool:
    """Whether the first row is text. If it is numbers, it is the first point."""
    return not all(map(numbers.looks_numeric, table.names))


def _with_header_as_first_row(table: Table) -> Table:
    columns = [
        pl.Series([name]).append(column.cast(pl.String))
        for name, column in zip(table.names, table.columns, strict=True)
    ]
    row_numbers = np.append(table.row_numbers[0] - 1, table.row_numbers)
    return replace(table, columns=columns, row_numbers=row_numbers)
