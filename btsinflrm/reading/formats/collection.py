"""Reading the curves of one file, or of the files of a folder or zip together.

A folder holds either a file for each spectrum, or one file of all the curves. A table of responses
may lie among them.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.inputs.points import family
from btsinflrm.inputs.resources import progress_of
from btsinflrm.reading import formats, limits, source
from btsinflrm.reading.formats import file_order, two_columns
from btsinflrm.reading.formats.members import Members
from btsinflrm.reading.formats.spectra import SpectraOfFile, Spectrum, stack_spectra
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import Table
from btsinflrm.reading.tree import JCAMP_DX, Node

_HEADER_BYTES = 4000
_TWO_COLUMNS = "two columns"
_FORMATS_OF_TEXT = (_TWO_COLUMNS, JCAMP_DX)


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
    left_out: list[str] = field(default_factory=list)  # files, or blocks of a file, not used
    notes: list[str] = field(default_factory=list)  # how the files were understood


def read_file(file_name: str, content: bytes, options: ReadOptions) -> Contents:
    """Read a file that stands alone."""
    if formats.holds_spectra(content):
        file = formats.read_spectra(content, options)
        spectra = file.spectra if file.origin == JCAMP_DX else _named_after(file_name, file)
        return Contents(stack_spectra(spectra, file.origin), left_out=file.left_out)

    table = _table_that_may_be_a_spectrum(content, options)
    if table is None:
        return Contents(formats.read(content, options))
    if _is_spectrum(table, options):
        spectrum = two_columns.spectrum_of_table(_stem(file_name), table, content, options)
        return Contents(stack_spectra([spectrum], origin="one spectrum"))

    # As a spectrum, it was read with a header, and text without the lines above its numbers.
    is_whole = options.header and formats.format_of(content) != "text"
    return Contents(table if is_whole else formats.read(content, options))


def read(members: Members, options: ReadOptions) -> Contents:
    """Set apart the table of responses, if there is one, and read the other files as curves."""
    left_out = [name for name, content in members.items() if not content]
    data_files = {name: content for name, content in members.items() if content}
    if not data_files:
        raise ReadError("It holds no files of data; folders within a folder are not searched.")

    responses = _find_response_file(data_files, options)
    if responses is not None:
        del data_files[responses.file_name]

    if len(data_files) == 1:
        contents = _read_only_file(data_files, options)
    else:
        contents = _read_file_for_each_spectrum(data_files, options)
    notes = [*contents.notes, f"{brief(left_out)} left out"] if left_out else contents.notes
    return Contents(contents.data, responses, contents.left_out + left_out, notes)


def _may_be_one_spectrum(content: bytes, options: ReadOptions) -> bool:
    """Whether a table of two columns would have to be the points and values of a spectrum.

    It cannot be new curves on a longer grid, unless the user has said how they lie.
    """
    if options.layout or options.value:
        return False
    if options.like is None:
        if options.response or options.curves or not options.header:
            return False
    elif len(options.like.grid) <= 2:
        return False
    format_name = formats.format_of(content)
    if format_name == "text":
        return two_columns.ends_in_a_pair(content)
    return format_name in ("excel", "parquet")


def _table_that_may_be_a_spectrum(content: bytes, options: ReadOptions) -> Table | None:
    """The file read as one spectrum would be, or None if it cannot be one."""
    if not _may_be_one_spectrum(content, options):
        return None
    try:
        return two_columns.read_table(content, options)
    except ReadError:
        return None  # the reader of whole tables will read it, or else name the fault


def _is_spectrum(table: Table, options: ReadOptions) -> bool:
    """Whether a table is the points and the values of one spectrum."""
    if table.n_columns != 2:
        return False
    if options.like is not None:
        return True
    first_family, second_family = map(family, table.names)
    could_be_two_points = first_family is not None and first_family == second_family
    return not could_be_two_points and table.is_numeric(0)


def _read_only_file(data_files: Members, options: ReadOptions) -> Contents:
    """Read the one file of curves in a folder, as if it stood alone."""
    [(file_name, content)] = data_files.items()
    with source.errors_naming(file_name):
        if formats.holds_spectra(content):
            file = formats.read_spectra(content, options)
            if len(file.spectra) == 1:  # it is named after its file, as it would be among others
                curves = stack_spectra(_named_after(file_name, file), origin="one spectrum")
                return Contents(curves, left_out=file.left_out, notes=[file.origin])
        contents = read_file(file_name, content, options)
    return replace(contents, notes=[*contents.notes, file_name])


def _read_file_for_each_spectrum(data_files: Members, options: ReadOptions) -> Contents:
    """Stack the spectra of all the files, each named after its file."""
    file_names = list(data_files)
    is_joined = bool(options.response)
    if is_joined and options.join == "order":
        file_names = file_order.in_natural_order(file_names)

    spectra: list[Spectrum] = []
    spectrum_files = []  # the file of each spectrum
    origins = []
    left_out = []
    cell_budget, spectrum_budget = limits.cell_budget(), limits.spectrum_budget()
    for file_name in progress_of(file_names, len(file_names), "files", options.progress):
        with source.errors_naming(file_name):
            file = _spectra_in_file(file_name, data_files[file_name], options)
        cell_budget.spend(sum(len(spectrum.values) for spectrum in file.spectra))
        spectrum_budget.spend(len(file.spectra))
        spectra += _named_after(file_name, file)
        spectrum_files += [file_name] * len(file.spectra)
        origins.append(file.origin)
        left_out += file.left_out
    _require_distinct_names(spectra, spectrum_files)

    notes = [origin for origin in dict.fromkeys(origins) if origin not in _FORMATS_OF_TEXT]
    if not is_joined and not file_order.is_in_natural_order(file_names):
        names = [spectrum.name for spectrum in spectra]
        notes.append(f"in alphabetical order ({brief(names, limit=6)})")
    curves = stack_spectra(spectra, origin="a file for each spectrum")
    return Contents(curves, left_out=list(dict.fromkeys(left_out)), notes=notes)


def _spectra_in_file(file_name: str, content: bytes, options: ReadOptions) -> SpectraOfFile:
    if formats.holds_spectra(content):
        return formats.read_spectra(content, options)
    table = two_columns.read_table(content, options)
    spectrum = two_columns.spectrum_of_table(_stem(file_name), table, content, options)
    return SpectraOfFile([spectrum], _TWO_COLUMNS)


def _named_after(file_name: str, file: SpectraOfFile) -> list[Spectrum]:
    """A file's only spectrum takes the file's name. Each of several adds its own to that."""
    path = PurePosixPath(file_name)
    # In x.0 and x.1, the ending is OPUS's count of the scans of x, and tells them apart.
    is_numbered = path.suffix[1:].isdigit() and file.origin not in _FORMATS_OF_TEXT
    name = path.name if is_numbered else path.stem
    if len(file.spectra) == 1:
        return [replace(file.spectra[0], name=name)]
    return [replace(spectrum, name=f"{name} {spectrum.name}") for spectrum in file.spectra]


def _stem(file_name: str) -> str:
    return PurePosixPath(file_name).stem


def _require_distinct_names(spectra: Sequence[Spectrum], file_names: Sequence[str]) -> None:
    file_of_name: dict[str, str] = {}
    for spectrum, file_name in zip(spectra, file_names, strict=True):
        other_file = file_of_name.get(spectrum.name)
        if other_file == file_name:
            raise ReadError(f"{file_name}: Two of its spectra have the same title; retitle one.")
        if other_file is not None:
            raise ReadError(
                f"{other_file!r} and {file_name!r} have the same name but for the ending or the "
                "folder; keep one of them, or rename it."
            )
        file_of_name[spectrum.name] = file_name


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
