"""The steps of `read_curves`: send each file to the reader of its format, then of its layout."""

from dataclasses import dataclass, replace
from pathlib import Path

from btsinflrm.errors import ReadError
from btsinflrm.inputs.units import units_of_columns
from btsinflrm.reading import formats
from btsinflrm.reading.data import CurveData
from btsinflrm.reading.formats import collection
from btsinflrm.reading.formats.members import load_file_or_members
from btsinflrm.reading.layouts import vectors
from btsinflrm.reading.layouts.assembly import assemble
from btsinflrm.reading.layouts.inventory import require_arrays
from btsinflrm.reading.layouts.joining import join_responses
from btsinflrm.reading.layouts.long import long_parts
from btsinflrm.reading.layouts.matrices import matrix_parts
from btsinflrm.reading.layouts.new_layout import with_layout_found
from btsinflrm.reading.layouts.parts import Parts
from btsinflrm.reading.layouts.sparse_times import with_plain_minus_signs
from btsinflrm.reading.layouts.tabulating import (
    objects_beside_table,
    table_within,
    with_bare_column_names,
)
from btsinflrm.reading.layouts.wide import wide_parts
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.source import errors_naming
from btsinflrm.reading.table import Table
from btsinflrm.reading.tree import SPECTRA, Node

_FORMATS_OF_ONE_TABLE = ("text", "parquet", "jcamp")


@dataclass(frozen=True)
class Loaded:
    """The contents of a file of curves, and of any table of responses that goes with it."""

    path: Path
    contents: collection.Contents
    response_path: Path | None
    response_table: Table | None

    @property
    def file_name(self) -> str:
        path = self.path
        return path.resolve().name if path.is_dir() else path.name  # "." has no name of its own

    def with_response_file(self, options: ReadOptions) -> ReadOptions:
        """The options, naming any table of responses that a folder or zip brought along."""
        return replace(options, response_file=self.response_path)


def read(path: Path, options: ReadOptions) -> CurveData:
    """Read the curves at `path`, and join to them the responses of a second file, if any."""
    loaded = load(path, options)
    options = loaded.with_response_file(options)
    parts = parts_of(loaded, options)
    with errors_naming(path):
        return assemble(loaded.file_name, parts, options)


def load(path: Path, options: ReadOptions) -> Loaded:
    """Read the cells or arrays of the files, without looking for the curves yet."""
    response_path = Path(options.response_file) if options.response_file else None
    with errors_naming(path):
        contents = _read_curve_file(path, response_path, options)

    response_table = None
    if contents.responses is not None:  # a folder or zip brought its table of responses along
        response_path = path / contents.responses.file_name
        response_table = contents.responses.table
    elif response_path is not None:
        with errors_naming(response_path):
            response_table = _read_response_file(response_path, options.for_response_file())
    return Loaded(path, contents, response_path, response_table)


def parts_of(loaded: Loaded, options: ReadOptions, n_curves: int | None = None) -> Parts:
    """Find the curves and their variables. `n_curves` is their number, if that is known."""
    contents, response_path = loaded.contents, loaded.response_path
    response_table = loaded.response_table
    n_responses = n_curves if response_table is None else response_table.n_rows
    with errors_naming(loaded.path):
        parts = _find_parts(contents.data, options, n_responses)
    parts.left_out += contents.left_out
    parts.notes += contents.notes

    if response_path is not None and response_table is not None:
        with errors_naming(response_path):
            join_responses(parts, response_table, response_path.name, options)
    return parts


def _read_curve_file(
    path: Path, response_path: Path | None, options: ReadOptions
) -> collection.Contents:
    """The table or the arrays that hold the curves."""
    content = load_file_or_members(path, ignored_path=response_path)
    if isinstance(content, dict):
        return collection.read(content, options)

    if options.table and formats.format_of(content) in _FORMATS_OF_ONE_TABLE:
        raise ReadError("It holds one table only; leave out table=.")
    return collection.read_file(path.name, content, options)


def _read_response_file(path: Path, options: ReadOptions) -> Table:
    """The second file as a table, whatever its format."""
    content = load_file_or_members(path)
    is_one_table = isinstance(content, dict) or formats.format_of(content) in _FORMATS_OF_ONE_TABLE
    if options.table and is_one_table:
        raise ReadError("It holds one table only; leave out response_table=.")
    if isinstance(content, dict):
        data = collection.read(content, replace(options, response=None)).data
    else:
        data = formats.read(content, options)
    if isinstance(data, Table):
        return data

    require_arrays(data)
    table = table_within(data, options)
    if table is None:
        return vectors.response_table(data, options)
    return table


def _find_parts(data: Table | Node, options: ReadOptions, n_responses: int | None) -> Parts:
    """Find the curves in a matrix, a long table or a wide table."""
    if isinstance(data, Table):
        return _parts_of_table(data, options)
    if SPECTRA in data.classes:  # any table= has picked a block of the file already
        return matrix_parts(data, options, n_responses)

    require_arrays(data)
    table = table_within(data, options)
    if table is None:
        return matrix_parts(data, options, n_responses)
    parts = _parts_of_table(table, with_bare_column_names(options, table))
    parts.left_out += objects_beside_table(data, options)
    return parts


def _parts_of_table(table: Table, options: ReadOptions) -> Parts:
    options = with_layout_found(table, options)
    if not options.value:
        if options.is_sparse:
            table, options = with_plain_minus_signs(table, options)
        return wide_parts(table, options)
    parts = long_parts(table, options)
    parts.units_of_columns = units_of_columns(options.time or "", options.value)
    return parts
