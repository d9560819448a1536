"""Measuring a sheet before it is loaded.

fastexcel allocates the whole rectangle around a sheet's cells, so one stray cell in a far corner
would take many gigabytes.
"""

import posixpath
import re
import zipfile
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree import ElementTree

from btsinflrm.errors import ReadError
from btsinflrm.reading.limits import require_shape

# The tag <c r="B7" ...> of a cell with content. One that is only formatted closes itself with />.
_CELL_TAG = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_HARMLESS_AREA = 5_000_000  # a rectangle of this many cells is loaded, however empty
_MOST_AREA_PER_CELL = 20  # a larger one must have content in one cell of this many


@dataclass(frozen=True)
class _Extent:
    """How far the cells of a sheet reach."""

    n_cells: int
    n_rows: int
    n_columns: int
    lowest_cell: str  # its address, such as "B7"
    rightmost_cell: str


class SheetEntry(NamedTuple):
    """What an .xlsx file's list of sheets says of one."""

    path: str  # in the zip
    is_hidden: bool


def require_compact(sheet_xml: bytes, sheet_name: str) -> None:
    """Refuse a sheet of an .xlsx file that is too large, or has cells far from the rest."""
    extent = _measure(sheet_xml)
    far_cells = extent.lowest_cell
    if extent.rightmost_cell != extent.lowest_cell:
        far_cells += f" and {extent.rightmost_cell}"
    require_dense(sheet_name, extent.n_cells, extent.n_rows, extent.n_columns, far_cells)


def require_dense(
    sheet_name: str, n_cells: int, n_rows: int, n_columns: int, far_cells: str
) -> None:
    """Refuse a rectangle of cells that is too large, or large and mostly empty."""
    if n_rows * n_columns > max(_HARMLESS_AREA, _MOST_AREA_PER_CELL * n_cells):
        raise ReadError(
            f"Sheet {sheet_name!r} has {n_cells:,} cells, but reaches out to {far_cells}. "
            "Delete what lies far from the table."
        )
    require_shape(n_rows, n_columns)


def _measure(sheet_xml: bytes) -> _Extent:
    n_cells = 0
    last_row = 0
    last_letters = b""
    lowest_cell = rightmost_cell = b"A1"
    for tag in _CELL_TAG.finditer(sheet_xml):
        letters, digits = tag.groups()
        n_cells += 1
        if int(digits) > last_row:
            last_row = int(digits)
            lowest_cell = letters + digits
        if (len(letters), letters) > (len(last_letters), last_letters):  # Z comes before AA
            last_letters = letters
            rightmost_cell = letters + digits
    return _Extent(
        n_cells=n_cells,
        n_rows=last_row,
        n_columns=column_number(last_letters.decode()),
        lowest_cell=lowest_cell.decode(),
        rightmost_cell=rightmost_cell.decode(),
    )


def column_number(letters: str) -> int:
    """A is 1, Z is 26 and AA is 27."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def sheet_entries(workbook: zipfile.ZipFile) -> dict[str, SheetEntry]:
    """The entry of each sheet, by the sheet's name. Empty unless it is an .xlsx file."""
    if "xl/workbook.xml" not in workbook.namelist():
        return {}
    links = ElementTree.fromstring(workbook.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}

    entries = {}
    for sheet in ElementTree.fromstring(workbook.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link_id = next(value for attribute, value in sheet.items() if attribute.endswith("}id"))
        entries[sheet.get("name", "")] = SheetEntry(
            path=posixpath.join("xl", targets[link_id]).lstrip("/"),
            is_hidden=sheet.get("state", "visible") != "visible",
        )
    return entries
