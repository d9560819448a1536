"""Excel workbooks, and OpenDocument spreadsheets, through fastexcel."""

import struct
from dataclasses import replace
from typing import Literal
from xml.etree.ElementTree import ParseError

import fastexcel
import polars as pl

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.reading import source
from btsinflrm.reading.formats.cells import SAMPLED_ROWS, count_filled, first_table_row, text_table
from btsinflrm.reading.formats.excel_cells import DAY_ZERO, SheetCells
from btsinflrm.reading.formats.excel_extent import sheet_entries
from btsinflrm.reading.formats.excel_markup import Markup, xlsx_markup
from btsinflrm.reading.formats.excel_ods import ods_markups
from btsinflrm.reading.formats.excel_xls import xls_markups
from btsinflrm.reading.limits import require_shape
from btsinflrm.reading.numbers import CALCULATE_IT, UNCALCULATED
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.point_spelling import clock
from btsinflrm.reading.table import Table

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "mimetype"}  # in the zip of an .xlsx, and of an .ods
_SIGNS_OF_DAMAGE = (fastexcel.FastExcelError, ParseError, KeyError, StopIteration, struct.error)
_MOST_SHEETS_LISTED = 20


def matches(content: bytes) -> bool:
    """Whether the bytes are a workbook."""
    if content.startswith(_XLS_SIGNATURE):
        return True
    return not _WORKBOOK_MEMBERS.isdisjoint(source.names_in_zip(content))


def read(content: bytes, options: ReadOptions) -> Table:
    """The table on one sheet, with every cell as text."""
    try:
        workbook = _Workbook(content)
        sheet_name = _choose_sheet(workbook, options)
        markup = workbook.markup(sheet_name)
        cells = _load_cells(workbook, sheet_name, options)
    except _SIGNS_OF_DAMAGE as error:
        cause = source.first_line(error)
        raise ReadError(f"It is not a readable Excel workbook ({cause}).") from None

    try:
        if cells is None:
            raise ReadError(f"Sheet {sheet_name!r} holds no values.")
        table = _table_of(cells, markup, options, notes=[f"Excel sheet {sheet_name!r}"])
    except ReadError as error:
        if not markup.uncalculated:
            raise
        raise ReadError(f"{error} Its formulas were never calculated. {CALCULATE_IT}") from None
    return replace(table, other_sheets=[name for name in workbook.names if name != sheet_name])


class _Workbook:
    """fastexcel's reader, with each sheet's size checked before the sheet is loaded."""

    def __init__(self, content: bytes) -> None:
        self._archive = source.as_zip(content)  # None for an .xls file
        self._markups: dict[str, Markup] = {}
        if self._archive is not None and "content.xml" in self._archive.namelist():
            with source.reporting_damage():
                self._markups = ods_markups(self._archive)
        self._reader = fastexcel.read_excel(content)
        self.names = self._reader.sheet_names
        if self._archive is None:
            self._markups = dict(zip(self.names, xls_markups(content), strict=False))

    def markup(self, name: str) -> Markup:
        """What a sheet declares beside its values."""
        if name not in self._markups and self._archive is not None:
            with source.reporting_damage():
                self._markups[name] = xlsx_markup(self._archive, name)
        return self._markups.get(name, Markup())

    def load_sheet(
        self, name: str, dtype: Literal["string", "float", "duration"] = "string"
    ) -> fastexcel.ExcelSheet:
        """All the cells of a sheet as one type, with no row taken as a header."""
        self.markup(name)  # finding it refuses a sheet that is too large
        return self._reader.load_sheet_by_name(name, header_row=None, skip_rows=0, dtypes=dtype)

    def is_hidden(self, name: str) -> bool:
        """Whether a spreadsheet shows no tab for this sheet."""
        if self._archive is not None:
            with source.reporting_damage():
                entry = sheet_entries(self._archive).get(name)
            if entry is not None:  # an .xlsx file tells without the sheet being loaded
                return entry.is_hidden
        return self.load_sheet(name).visible != "visible"


def _choose_sheet(workbook: _Workbook, options: ReadOptions) -> str:
    """The sheet that the user named, or else the only one that could hold the table."""
    names = workbook.names
    if options.table is not None:
        candidates = [name for name in names if normalised(name) == normalised(options.table)]
    else:
        if options.response_is_in_same_file and options.response_table and len(names) > 1:
            names = [n for n in names if normalised(n) != normalised(options.response_table)]
        candidates = names if len(names) == 1 else _sheets_with_tables(workbook, names)
    if len(candidates) == 1:
        return candidates[0]

    is_for_responses = options.allow_single_column
    option = "response_table" if is_for_responses else "table"
    message = f"Choose one of its sheets with {option}=: {brief(names, _MOST_SHEETS_LISTED)}."
    if options.response and not (options.table or options.response_file or is_for_responses):
        message += " If the response is on another sheet than the curves, add response_table=."
    raise ReadError(message)


def _sheets_with_tables(workbook: _Workbook, names: list[str]) -> list[str]:
    """The sheets of more than one column, unlike a cover. Hidden ones are a last resort."""
    hidden = [name for name in names if workbook.is_hidden(name)]
    shown = [name for name in names if name not in hidden]
    for group in (shown, hidden):
        with_tables = [name for name in group if workbook.load_sheet(name).width > 1]
        if with_tables:
            return with_tables
    if not any(workbook.load_sheet(name).width for name in names):
        return names[:1]  # there is nothing to choose, and it is refused as empty
    return []


def _load_cells(workbook: _Workbook, name: str, options: ReadOptions) -> SheetCells | None:
    """The cells of a sheet as text, or None if it has no values."""
    as_text = workbook.load_sheet(name)
    if not as_text.width or not as_text.height:
        return None
    require_shape(as_text.height, as_text.width)
    cells = SheetCells(as_text)
    cells.restore_digits(workbook.load_sheet(name, "float"))

    # A saved model may know its times of day as dates, and then needs them so.
    times_were_dates = any(point.startswith(DAY_ZERO) for point in options.known_point_names)
    if cells.may_hold_times() and not times_were_dates:
        cells.restore_times(workbook.load_sheet(name, "duration"))

    markup = workbook.markup(name)
    cells.write({cell: clock(seconds) for cell, seconds in markup.seconds.items()})
    cells.write(dict.fromkeys(markup.uncalculated, UNCALCULATED))
    return cells


def _table_of(cells: SheetCells, markup: Markup, options: ReadOptions, notes: list[str]) -> Table:
    """Find the header below any title, and repeat the values of merged cells."""
    n_merged = cells.fill_merges(markup.merges, across=False)
    rows = _top_rows(cells.frame())
    is_single_column = options.allow_single_column and cells.width == 1
    table_start = 0 if is_single_column else first_table_row(rows)
    if options.layout == "columns":  # only now, or a merged title would look like a header
        merges = [merge for merge in markup.merges if merge.first.row >= table_start]
        n_merged = max(n_merged, cells.fill_merges(merges, across=True))
        rows = _top_rows(cells.frame())

    if markup.has_error_cells:
        notes.append("the workbook's error cells (#DIV/0! and the like) count as empty")
    if any(count_filled(row) for row in rows[:table_start]):
        notes.append(f"{table_start} row(s) above the table skipped")
    if n_merged:
        notes.append(f"{n_merged} merged value(s) repeated in the cells that they cover")

    header = rows[table_start] if options.header else None
    if header is not None:
        if header.count(UNCALCULATED) > 1:
            raise ReadError(f"Some headers in row {table_start + 1} have no value.")
        header = ["" if name == UNCALCULATED else name for name in header]
    data_start = table_start + 1 if options.header else table_start
    return text_table(
        header,
        cells.frame()[data_start:],
        options,
        first_row_number=data_start + 1,
        row_word="row",
        notes=notes,
    )


def _top_rows(frame: pl.DataFrame) -> list[list[str]]:
    return [[cell or "" for cell in row] for row in frame.head(SAMPLED_ROWS).rows()]
