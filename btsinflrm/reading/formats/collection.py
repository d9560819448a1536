"""Reading the files of a folder or zip together.

It holds either a file for each spectrum, or one file of all the curves. A table of responses may
lie among them.
"""

import re
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np
import polars as pl

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.inputs.resources import progress_of
from btsinflrm.reading import formats, numbers, source
from btsinflrm.reading.formats import jcamp, text
from btsinflrm.reading.formats.members import Members
from btsinflrm.reading.formats.spectra import Spectrum, stack_spectra
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import Table
from btsinflrm.reading.tree import Node

_HEADER_BYTES = 4000


@dataclass(frozen=True)
class ResponseFile:
    """The member that holds the responses."""

    file_name: str
    table: Table


@dataclass(frozen=True)
class Contents:
    """What was read from one path."""

    data: Table | Node  # holds the curves
    responses: ResponseFile | None = None


def read(members: Members, options: ReadOptions) -> Contents:
    """Set apart the table of responses, if there is one, and read the other files as curves."""
    left_out = [name for name, content in members.items() if not content]
    left_out_note = f"{brief(left_out)} left out" if left_out else ""
    data_files = {name: content for name, content in members.items() if content}
    if not data_files:
        raise ReadError("It holds no files of data; folders within a folder are not searched.")

    responses = _find_response_file(data_files, options)
    if responses is not None:
        del data_files[responses.file_name]

    if len(data_files) == 1:
        return Contents(_read_only_file(data_files, left_out_note, options), responses)
    spectra = _read_all_spectra(data_files, options)
    curves = stack_spectra(spectra, origin="a file for each spectrum", remark=left_out_note)
    return Contents(curves, responses)


def as_spectrum(name: str, table: Table) -> Spectrum:
    """A table of two columns, the points and the values, as a spectrum."""
    if table.n_columns != 2:
        raise ReadError(
            f"It has {table.n_columns} columns, where a spectrum has two: the points and the "
            "values. Move it elsewhere, or give it as response_file=."
        )
    if all(map(numbers.looks_numeric, table.names)):  # no header: that was the first point
        table = _with_header_as_first_row(table)
    grid, values = table.numbers([0, 1]).T
    return Spectrum(name, grid, values)


def _with_header_as_first_row(table: Table) -> Table:
    columns = [
        pl.Series([name]).append(column.cast(pl.String))
        for name, column in zip(table.names, table.columns, strict=True)
    ]
    row_numbers = np.append(table.row_numbers[0] - 1, table.row_numbers)
    return replace(table, columns=columns, row_numbers=row_numbers)


def _read_only_file(data_files: Members, left_out_note: str, options: ReadOptions) -> Table | Node:
    """Read the one file of curves as if it stood alone."""
    [(file_name, content)] = data_files.items()
    with source.errors_naming(file_name):
        data = formats.read(content, options)
    if isinstance(data, Table):
        data.notes.append(file_name)
        if left_out_note:
            data.notes.append(left_out_note)
    return data


def _read_all_spectra(data_files: Members, options: ReadOptions) -> list[Spectrum]:
    """The spectra of all the files, each named after its file."""
    spectra = []
    files = progress_of(data_files.items(), len(data_files), "files", options.progress)
    for file_name, content in files:
        with source.errors_naming(file_name):
            spectra += _spectra_in_file(PurePosixPath(file_name).stem, content, options)
    if len({spectrum.name for spectrum in spectra}) < len(spectra):
        raise ReadError("Two of its files have the same name but for the ending; keep one of each.")
    return spectra


def _spectra_in_file(stem: str, content: bytes, options: ReadOptions) -> list[Spectrum]:
    if jcamp.matches(content):
        spectra = jcamp.read_spectra(content, options)
        if len(spectra) == 1:
            return [replace(spectra[0], name=stem)]
        return [replace(spectrum, name=f"{stem} {spectrum.name}") for spectrum in spectra]

    options = replace(options, header=True)  # `as_spectrum` sees for itself if there is none
    if formats.format_of(content) == "text":
        return [as_spectrum(stem, text.read_two_columns(content, options))]
    data = formats.read(content, options)
    if not isinstance(data, Table):
        raise ReadError("It is not a spectrum in JCAMP-DX or in two columns; move it elsewhere.")
    return [as_spectrum(stem, data)]


def _find_response_file(data_files: Members, options: ReadOptions) -> ResponseFile | None:
    """The member with a column named like the response, unless the user named another file."""
    if len(data_files) == 1 or not options.response or options.response_file:
        return None
    column_name = re.split("[,:]", options.response_name)[0]  # the first of a list or range

    candidates = []
    for file_name, content in data_files.items():
        if not _may_have_column(content, column_name):
            continue
        with source.errors_naming(file_name):
            data = formats.read(content, options.for_response_file())
        if isinstance(data, Table) and data.position(column_name) is not None:
            candidates.append(ResponseFile(file_name, data))

    if len(candidates) > 1:
        file_names = brief([candidate.file_name for candidate in candidates])
        raise ReadError(
            f"{file_names} all have a column {column_name!r}. Give the table of responses as "
            "response_file=."
        )
    return candidates[0] if candidates else None


def _may_have_column(content: bytes, column_name: str) -> bool:
    """A quick look, which spares reading every spectrum twice."""
    format_name = formats.format_of(content)
    if format_name != "text":
        return format_name in ("excel", "parquet")
    start = content[:_HEADER_BYTES].replace(b"\0", b"")  # UTF-16 pads letters with zeros
    return normalised(column_name) in normalised(start.decode(errors="ignore"))
