"""The marks on the sheets of an OpenDocument spreadsheet, and its times, which fastexcel drops."""

import itertools
import re
import zipfile
from xml.etree import ElementTree

from btsinflrm.errors import ReadError
from btsinflrm.reading.formats.excel_extent import require_dense
from btsinflrm.reading.formats.excel_markup import Cell, Markup, Merge
from btsinflrm.reading.limits import Budget

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")  # PT06H15M00S
_SECONDS_IN_UNITS = (86400, 3600, 60, 1)
_MOST_MARKED_CELLS = 5_000_000


def ods_markups(workbook: zipfile.ZipFile) -> dict[str, Markup]:
    """The marks on each sheet, by its name. A sheet that is too large to load is refused.

    All the sheets are examined, since fastexcel loads them all on opening the file.
    """
    markups = {}
    budget = Budget(_MOST_MARKED_CELLS, "times, merged cells and uncalculated formulas")
    sheet = _Sheet(budget)
    with workbook.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                sheet.add_row(element)
                element.clear()  # so that memory does not grow with the sheet
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                far_cell = f"row {sheet.height:,} and column {sheet.width:,}"
                require_dense(name, sheet.n_cells, sheet.height, sheet.width, far_cell)
                markups[name] = sheet.markup
                sheet = _Sheet(budget)
    return markups


class _Sheet:
    """Collects a sheet's marks row by row. One element may stand for many equal rows or cells."""

    def __init__(self, budget: Budget) -> None:
        self.markup = Markup()
        self.n_cells = 0  # these three count only cells that have content
        self.height = 0
        self.width = 0
        self._next_row = 0
        self._budget = budget

    def add_row(self, row: ElementTree.Element) -> None:
        rows = range(self._next_row, self._next_row + _count(row, "number-rows-repeated"))
        self._next_row = rows.stop
        next_column = 0
        for cell in row:
            columns = range(next_column, next_column + _count(cell, "number-columns-repeated"))
            next_column = columns.stop
            if f"{_OFFICE}value-type" in cell.attrib:
                self.n_cells += len(rows) * len(columns)
                self.height = rows.stop
                self.width = max(self.width, columns.stop)
                self._mark_value(cell, rows, columns)
            elif f"{_TABLE}formula" in cell.attrib and not len(cell):
                self.markup.uncalculated += self._cells(rows, columns)

    def _mark_value(self, cell: ElementTree.Element, rows: range, columns: range) -> None:
        if cell.get(f"{_CALC}value-type") == "error":
            self.markup.has_error_cells = True

        duration = _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))
        if duration is not None:
            amounts = zip(duration.groups("0"), _SECONDS_IN_UNITS, strict=True)
            seconds = sum(float(amount) * unit for amount, unit in amounts)
            self.markup.seconds |= dict.fromkeys(self._cells(rows, columns), seconds)

        height = _count(cell, "number-rows-spanned")
        width = _count(cell, "number-columns-spanned")
        if height > 1 or width > 1:
            for first in self._cells(rows, columns):
                last = Cell(first.row + height - 1, first.column + width - 1)
                self.markup.merges.append(Merge(first, last))

    def _cells(self, rows: range, columns: range) -> list[Cell]:
        self._budget.spend(len(rows) * len(columns))
        return [Cell(row, column) for row, column in itertools.product(rows, columns)]


def _count(element: ElementTree.Element, attribute: str) -> int:
    text = element.get(f"{_TABLE}{attribute}", "1")
    if not re.fullmatch(r"[0-9]{1,12}", text):
        raise ReadError(f"It is damaged: its {attribute} is {text[:20]!r}. Save it again.")
    return int(text)
