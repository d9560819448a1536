"""Workbooks keep what they declare: text, times, merged cells, and which sheets are shown."""

import datetime
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt

from btsinflrm import ReadError, read_curves

HEADER = ["id", "fat", 900, 910, 920]
X = np.random.default_rng(0).uniform(size=(6, 3)).round(4)
FAT = [1.5, 2.5, 4.0, 3.5, 7.0, 6.5]
IDS = list("abcdef")


def rows_of(header=HEADER, ids=IDS, fat=FAT):
    return [header, *([i, y, *x] for i, y, x in zip(ids, fat, X.tolist(), strict=True))]


@pytest.fixture
def write(tmp_path):
    def write_workbook(sheets, merges=(), hidden=()):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            sheet.sheet_state = "hidden" if name in hidden else "visible"
            for row in rows:
                sheet.append(row)
        for cells in merges:
            book.worksheets[0].merge_cells(cells)
        book.save(tmp_path / "a.xlsx")
        return tmp_path / "a.xlsx"

    return write_workbook


def assert_whole(data, ids=IDS):
    np.testing.assert_array_equal(data.X, X)
    assert (data.y.tolist(), data.X.index.tolist()) == (FAT, ids)


@pytest.mark.parametrize(
    "ids",
    [
        ["1.1", "1.10", "1.2", "1.20", "01.1", "1e1"],
        [f"1234567890123456789{digit}" for digit in range(6)],
    ],
)
def test_ids_that_are_text_stay_distinct(ids, write):
    assert_whole(read_curves(write({"a": rows_of(ids=ids)}), "fat", id="id"), ids)


@pytest.mark.parametrize(
    "times",
    [
        [datetime.time(22), datetime.time(23), datetime.time(0, 30)],
        [datetime.timedelta(hours=hours) for hours in (22, 23, 24.5)],
    ],
)
def test_times_in_the_header_are_hours_in_their_order(times, write):
    data = read_curves(write({"a": rows_of(["id", "fat", *times])}), "fat")
    assert_whole(data)
    assert data.grid.tolist() == [22, 23, 24.5]


def test_a_merged_value_holds_for_all_its_rows(write):
    path = write({"a": rows_of()}, merges=["A2:A4", "B2:B4", "A5:A7"])
    data = read_curves(path, "fat", subject="id")
    assert data.subjects.tolist() == list("aaaddd")
    assert data.y.tolist() == [1.5, 1.5, 1.5, 3.5, 7.0, 6.5]
    assert "3 merged value(s)" in str(data)


@pytest.mark.parametrize("n_notes", [0, 2000])
def test_merged_cells_of_the_old_format(n_notes, tmp_path):
    book = xlwt.Workbook()
    notes = book.add_sheet("notes")  # a long one moves the table to later sectors of the file
    for row in range(n_notes):
        notes.write(row, 0, f"note {row}")
    sheet = book.add_sheet("a", cell_overwrite_ok=True)
    for row, cells in enumerate(rows_of()):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.write_merge(1, 3, 1, 1, 9.5)
    book.save(tmp_path / "a.xls")

    data = read_curves(tmp_path / "a.xls", "fat")
    np.testing.assert_array_equal(data.X, X)
    assert data.y.tolist() == [9.5, 9.5, 9.5, *FAT[3:]]


def test_a_merged_title_is_not_a_header(write):
    path = write({"a": [["Spectra of 2024"], *rows_of()]}, merges=["A1:E1"])
    assert_whole(read_curves(path, "fat"))


def test_an_empty_workbook(write):
    with pytest.raises(ReadError, match="Sheet 'a' holds no values"):
        read_curves(write({"a": [], "b": []}), "fat")


@pytest.mark.parametrize("n_formulas", [1, 6])
def test_a_formula_without_a_result_is_named(n_formulas, write):
    fat = FAT[: 6 - n_formulas] + ["=1+1"] * n_formulas
    with pytest.raises(ReadError, match=f"row {8 - n_formulas} under 'fat' was never calculated"):
        read_curves(write({"a": rows_of(fat=fat)}), "fat")


def test_a_hidden_sheet_is_read_only_by_name(write):
    path = write({"shown": rows_of(), "old": rows_of(fat=FAT[::-1])}, hidden=["old"])
    assert_whole(read_curves(path, "fat"))
    assert read_curves(path, "fat", table="old").y.tolist() == FAT[::-1]


def test_the_response_may_be_on_another_sheet(write):
    spectra = [[row[0], *row[2:]] for row in rows_of()]
    header, *lab = [row[:2] for row in rows_of()]
    path = write({"spectra": spectra, "lab": [header, *reversed(lab)]})
    with pytest.raises(ReadError, match="add response_table="):
        read_curves(path, "fat")
    assert_whole(read_curves(path, "fat", response_table="lab"))


def ods_cell(value, attributes=""):
    if value is None:
        return "<table:covered-table-cell/>"
    if isinstance(value, datetime.time):
        kind = f'"time" office:time-value="PT{value.hour}H{value.minute}M0S"'
    else:
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
    return (
        f"<table:table-cell office:value-type={kind} {attributes}>"
        f"<text:p>{value}</text:p></table:table-cell>"
    )


def write_ods(path, rows_of_cells):
    namespaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    rows = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows_of_cells)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {namespaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="a">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def test_times_and_merged_cells_of_opendocument(tmp_path):
    header = ["id", "fat", datetime.time(22), datetime.time(23), datetime.time(0, 30)]
    cells = [[ods_cell(value) for value in row] for row in rows_of(header)]
    cells[1][1] = ods_cell(1.5, 'table:number-rows-spanned="2"')
    cells[2][1] = ods_cell(None)
    data = read_curves(write_ods(tmp_path / "a.ods", cells), "fat")
    np.testing.assert_array_equal(data.X, X)
    assert data.grid.tolist() == [22, 23, 24.5]
    assert data.y.tolist() == [1.5, 1.5, *FAT[2:]]


def test_a_huge_repeat_in_opendocument_is_refused(tmp_path):
    cell = ods_cell(1.5, 'table:number-columns-repeated="900000000"')
    with pytest.raises(ReadError, match="limit|far"):
        read_curves(write_ods(tmp_path / "a.ods", [[cell]]))
