"""What a sheet declares beside its values, and fastexcel does not return.

This file has the record, and finds it in an .xlsx file. `excel_ods` and `excel_xls` do so for the
other two kinds of workbook. Rows and columns are counted from 0, at the sheet's cell A1.
"""

import re
import zipfile
from dataclasses import dataclass, field
from typing import NamedTuple

from btsinflrm.reading.formats.excel_extent import column_number, require_compact, sheet_entries

_ADDRESS = rb"([A-Za-z]{1,3})(\d{1,7})"
_MERGED_RANGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']%b:%b["']""" % (_ADDRESS, _ADDRESS))
_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[\s>/]")
# A cell such as <c r="B2"><f>C2+1</f><v>3</v></c>, in which v holds the formula's result.
_FORMULA_CELL = re.compile(
    rb"""<(?:\w+:)?c(?P<attributes>\s[^<>]*)>\s*"""
    rb"<(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?\s*"
    rb"(?:<(?:\w+:)?v>(?P<result>[^<]*))?"
)
_ADDRESS_OF_CELL = re.compile(rb"""\br=["']%b["']""" % _ADDRESS)


class Cell(NamedTuple):
    """The place of a cell."""

    row: int
    column: int


class Merge(NamedTuple):
    """A rectangle of merged cells, whose value is stored in the first."""

    first: Cell
    last: Cell


@dataclass
class Markup:
    """The marks on one sheet."""

    merges: list[Merge] = field(default_factory=list)
    uncalculated: list[Cell] = field(default_factory=list)  # formulas saved without a result
    seconds: dict[Cell, float] = field(default_factory=dict)  # the times of an .ods file
    has_error_cells: bool = False  # such as #DIV/0!, which fastexcel returns as empty


def xlsx_markup(workbook: zipfile.ZipFile, sheet_name: str) -> Markup:
    """The marks on a sheet of an .xlsx file. A sheet that is too large to load is refused."""
    entry = sheet_entries(workbook).get(sheet_name)
    if entry is None or entry.path not in workbook.namelist() or not entry.path.endswith(".xml"):
        return Markup()
    sheet_xml = workbook.read(entry.path)
    require_compact(sheet_xml, sheet_name)

    merges = []
    if b"mergeCell" in sheet_xml:  # spares most sheets the slower search
        for corners in _MERGED_RANGE.findall(sheet_xml):
            merges.append(Merge(first=_cell_at(*corners[:2]), last=_cell_at(*corners[2:])))
    awaits_calculation = b'fullCalcOnLoad="1"' in workbook.read("xl/workbook.xml")
    return Markup(
        merges=merges,
        uncalculated=_uncalculated_formulas(sheet_xml, awaits_calculation),
        has_error_cells=b' t="e"' in sheet_xml,
    )


def _uncalculated_formulas(sheet_xml: bytes, awaits_calculation: bool) -> list[Cell]:
    """The formulas that a program wrote, and that no spreadsheet has worked out since.

    openpyxl gives them no result. XlsxWriter gives them all the result 0, and marks the workbook
    to be calculated when it is opened.
    """
    if not _FORMULA_TAG.search(sheet_xml):
        return []
    results = {}
    for formula in _FORMULA_CELL.finditer(sheet_xml):
        address = _ADDRESS_OF_CELL.search(formula["attributes"])
        if address is None:
            continue
        result = formula["result"] or b""
        is_empty_text = not result and b't="str"' in formula["attributes"]  # as IF(...) may give
        if not is_empty_text:
            results[_cell_at(*address.groups())] = result

    if awaits_calculation and set(results.values()) == {b"0"}:
        return list(results)
    return [cell for cell, result in results.items() if not result]


def _cell_at(letters: bytes, digits: bytes) -> Cell:
    return Cell(row=int(digits) - 1, column=column_number(letters.decode()) - 1)
