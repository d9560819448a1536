"""Excel workbooks, and OpenDocument spreadsheets, through fastexcel."""

from typing import Literal
from xml.etree.ElementTree import ParseError

import fastexcel
import polars as pl

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.reading import source
from btsinflrm.reading.formats.cells import SAMPLED_ROWS, count_filled, first_table_row, text_table
from btsinflrm.reading.formats.excel_extent import require_compact
from btsinflrm.reading.limits import require_shape
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import Table

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "mimetype"}  # in the zip of an .xlsx, and of an .ods
_NUMBER_WITHOUT_LEADING_ZEROS = r"^-?(0|[1-9]\d*)(\.\d+)?$"


def matches(content: bytes) -> bool:
    """Whether the bytes are a workbook."""
    if content.startswith(_XLS_SIGNATURE):
        return True
    return not _WORKBOOK_MEMBERS.isdisjoint(source.names_in_zip(content))


def read(content: bytes, options: ReadOptions) -> Table:
    """The table on one sheet, with every cell as text."""
    try:
        workbook = _Workbook(content)
        sheet_name = _choose_sheet(workbook, options.table)
        sheet = workbook.load_sheet(sheet_name, "string")
        require_shape(sheet.height, sheet.width)
        as_text = sheet.to_polars()
        as_floats = workbook.load_sheet(sheet_name, "float").to_polars()
    except (fastexcel.FastExcelError, ParseError, KeyError, StopIteration) as error:
        cause = source.first_line(error)
        raise ReadError(f"It is not a readable Excel workbook ({cause}).") from None
    cells = _text_at_full_precision(as_text, as_floats)

    top_rows = cells.head(SAMPLED_ROWS).rows()
    rows = [[cell or "" for cell in row] for row in top_rows]
    is_single_column = options.allow_single_column and cells.width == 1
    table_start = 0 if is_single_column else first_table_row(rows)

    notes = [f"Excel sheet {sheet_name!r}"]
    if workbook.has_error_cells():
        notes.append("the workbook's error cells (#DIV/0! and the like) count as empty")
    if any(count_filled(row) for row in rows[:table_start]):
        notes.append(f"{table_start} row(s) above the table skipped")

    header = rows[table_start] if options.header else None
    data_start = table_start + 1 if options.header else table_start
    return text_table(
        header,
        cells[data_start:],
        options,
        first_row_number=data_start + 1,
        row_word="row",
        notes=notes,
    )


class _Workbook:
    """fastexcel's reader, with each sheet's size checked before the sheet is loaded."""

    def __init__(self, content: bytes) -> None:
        self._reader = fastexcel.read_excel(content)
        self._archive = source.as_zip(content)  # None for an .xls file
        self._measured_sheets: set[str] = set()

    @property
    def sheet_names(self) -> list[str]:
        return self._reader.sheet_names

    def load_sheet(self, name: str, dtype: Literal["string", "float"]) -> fastexcel.ExcelSheet:
        """All the cells of a sheet as one type, with no row taken as a header."""
        if self._archive is not None and name not in self._measured_sheets:
            with source.reporting_damage():
                require_compact(self._archive, name)
            self._measured_sheets.add(name)
        return self._reader.load_sheet_by_name(name, header_row=None, skip_rows=0, dtypes=dtype)

    def has_error_cells(self) -> bool:
        """Whether any cell holds an error such as #DIV/0!, which fastexcel returns as empty."""
        if self._archive is None:
            return False
        sheet_paths = [path for path in self._archive.namelist() if "worksheets/" in path]
        with source.reporting_damage():
            return any(b' t="e"' in self._archive.read(path) for path in sheet_paths)


def _choose_sheet(workbook: _Workbook, requested_name: str | None) -> str:
    """The sheet that the user named, or else the only one that could hold curves."""
    names = workbook.sheet_names
    if requested_name is not None:
        candidates = [name for name in names if normalised(name) == normalised(requested_name)]
    elif len(names) > 1:
        # A cover or a sheet of remarks has one column, and cannot hold curves.
        candidates = [name for name in names if workbook.load_sheet(name, "string").width > 1]
    else:
        candidates = names
    if len(candidates) != 1:
        raise ReadError(f"Choose one of its sheets with table=: {brief(names, limit=20)}.")
    return candidates[0]


def _text_at_full_precision(as_text: pl.DataFrame, as_floats: pl.DataFrame) -> pl.DataFrame:
    """The cells as text, with numbers spelled in full.

    As text, fastexcel rounds numbers to nine decimals. The exact value is taken wherever the text
    could be such a rounding, which leaves labels like "001" alone.
    """
    # One long series is far faster than thousands of short ones.
    text = pl.concat(as_text.get_columns(), rechunk=True)
    floats = pl.concat(as_floats.get_columns(), rechunk=True)

    is_number = text.str.contains(_NUMBER_WITHOUT_LEADING_ZEROS) & floats.is_not_null()
    exact_text = floats.cast(pl.String).str.strip_suffix(".0")
    cells = exact_text.zip_with(is_number.fill_null(False), text)

    height = as_text.height
    return pl.DataFrame({str(i): cells.slice(i * height, height) for i in range(as_text.width)})
