"""Delimited text, Excel and Parquet: the same numbers however they were saved, or a clear error."""

import datetime
import gzip

import numpy as np
import polars as pl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from btsinflrm import ReadError, read_curves
from btsinflrm.reading import limits

ROWS = [
    ["site", "fat", "water", "900 nm", "902.5 nm", "905 nm", "907.5 nm"],
    ["Aÿ 1", "1.5", "70.25", "0.125", "-2.5", "3", "1234.5"],
    ["b", "2.5", "60.5", "1e-3", "2.75", "4", "5.5"],
    ["c", "NA", "65.5", "0.5", "2.25", "", "6.5"],
    ["d", "4.5", "62.5", "0.75", "2.125", "6", "7.5"],
]
X = [
    [0.125, -2.5, 3, 1234.5],
    [1e-3, 2.75, 4, 5.5],
    [0.5, 2.25, np.nan, 6.5],
    [0.75, 2.125, 6, 7.5],
]
Y = [1.5, 2.5, np.nan, 4.5]


def joined(rows=ROWS, separator=",", cell=str):
    return "".join(separator.join(map(cell, row)) + "\n" for row in rows)


CLEAN = joined()
QUOTED_ROWS = [[f'"{cell}"' if " " in cell else cell or "NA" for cell in row] for row in ROWS]


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, response="fat", **options):
        path = tmp_path / "data.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_curves(path, response, **options)

    return write_and_read


def assert_clean(data):
    np.testing.assert_array_equal(data.X, X)
    np.testing.assert_array_equal(data.y, Y)
    np.testing.assert_array_equal(data.grid, [900, 902.5, 905, 907.5])
    assert data.X.index.tolist() == ["Aÿ 1", "b", "c", "d"]


SAVED_AS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.strip(),
    "tabs": joined(separator="\t"),
    "semicolons": joined(separator=";"),
    "decimal commas": joined(separator=";").replace(".", ","),
    "quoted decimal commas": joined(cell=lambda cell: f'"{cell}"').replace(".", ","),
    "thousands": joined(separator=";").replace(".", ",").replace("1234,5", "1.234,5"),
    "aligned": joined(QUOTED_ROWS, " ", lambda cell: cell.rjust(12)),
    "spaces and decimal commas": joined(QUOTED_ROWS, " ").replace(".", ","),
    "padded": joined(QUOTED_ROWS, " , "),
    "title": "Meat, March 2020\n\n" + CLEAN,
    "padded title": "Meat,,,,,,\nby,us,,,,,\n" + CLEAN,
    "sep line": "sep=;\n" + joined(separator=";"),
    "empty rows": "\n" + CLEAN.replace("\n", "\n\n,,,,,,\n  \n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "one trailing separator": CLEAN.replace("5.5\nc", "5.5,\nc"),
    "margin column": joined([["", *row] for row in ROWS]),
    "header one short": CLEAN.removeprefix("site,"),
    "unnamed index": joined([[str(i - 1) if i else "", *row] for i, row in enumerate(ROWS)]),
    "upper case": CLEAN.replace("fat", "FAT").replace("nm", "NM"),
    "unicode minus": CLEAN.replace("-2.5", "\u22122.5"),
    "shuffled columns": joined([[row[i] for i in (5, 3, 1, 6, 4, 0, 2)] for row in ROWS]),
}


@pytest.mark.parametrize("name", SAVED_AS)
def test_files_as_people_save_them(name, read):
    assert_clean(read(SAVED_AS[name]))


def test_the_notes_say_how_the_file_was_understood(read):
    notes = str(read(("Title\n" + CLEAN).encode("cp1252")))
    for phrase in ("Windows-1252", "1 line(s) above", "900 to 907.5, even", "site", "out: 'water'"):
        assert phrase in notes


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=12, max_size=12))
def test_floats_survive_at_full_precision(tmp_path_factory, values):
    path, curves = tmp_path_factory.mktemp("floats") / "x.csv", np.reshape(values, (3, 4))
    text = joined([["x1", "x2", "x3", "x4"], *curves.tolist()], ";").replace(".", ",")
    path.write_text(text)
    np.testing.assert_array_equal(read_curves(path, curves="x*").X, curves)


def with_headers(*headers):
    rng = np.random.default_rng(0)
    return joined([["fat", *headers], *rng.normal(size=(5, len(headers) + 1)).round(5)], "\t")


@pytest.mark.parametrize(
    ("headers", "grid"),
    [
        ("900|902|906", [900, 902, 906]),
        ("X906|X902.5|X900", [906, 902.5, 900]),
        ("NIR.900 nm|NIR.902 nm|NIR.904 nm", [900, 902, 904]),
        ("wl1|wl10|wl2|wl5", [1, 2, 5, 10]),
        ("wl-1|wl-2|wl-3", [1, 2, 3]),
        ("-1|0|0.5", [-1, 0, 0.5]),
        ("t=-1|t=0|t=1e+00", [-1, 0, 1]),
        ("4000 cm-1|3998 cm-1|3996 cm-1", [4000, 3998, 3996]),
        ("CO2_1|CO2_2|CO2_4", [1, 2, 4]),
        ("2020-02-28|2020-02-29|2020-03-02", [0, 1, 3]),
        ("X2020.12.31|X2021.01.01|X2021.01.02", [0, 1, 2]),
        ("20201231|20210101|20210102", [0, 1, 2]),
        ("30/01/2020|31/01/2020|01/02/2020", [0, 1, 2]),
        ("1/30/20|1/31/20|2/1/20", [0, 1, 2]),
        ("31-Jan-2020|01-Feb-2020|03-Feb-2020", [0, 1, 3]),
        ("23:00|23:30|00:30", [23, 23.5, 24.5]),
        ("11:30 AM|12:00 PM|1:00 PM", [11.5, 12, 13]),
        ("jan30|jan31|feb01", [1, 2, 3]),
        ("March|April|May", [1, 2, 3]),
    ],
)
def test_the_grid_comes_from_the_headers(headers, grid, read):
    np.testing.assert_allclose(read(with_headers(*headers.split("|"))).grid, grid)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (b"\x89PNG\0\0\1", "not text"),
        (gzip.compress(CLEAN.encode())[:30], "damaged"),
        (b"PK\x03\x04junk", "damaged"),
        (b"PAR1\0junk", "not a readable Parquet"),
        (joined(ROWS[:1]), "[Nn]o rows"),
        (CLEAN.replace("2.75", "2.7S"), "'2.7S' in line 3 under '902.5 nm' is not a number"),
        ("Title\n\n" + CLEAN.replace("2.75", '"2,75"'), "'2,75' in line 5.*decimal mark"),
        (CLEAN.replace("2.75,", ""), "Line 3 has 6 cell"),
        (CLEAN.replace("2.75", "2,75"), "Line 3 has 8 cell"),
        (CLEAN.replace("b,", '"b,'), "Line 3.*quote|No rows"),
        (CLEAN.replace("water,", "").replace("site,", ""), "header has 5"),
        (joined(ROWS[:1]) + joined(ROWS[1:]).replace("\n", ",\n"), "row names or they end"),
        (CLEAN.replace("d,4.5", "Total,4.5"), "looks like a summary"),
        (CLEAN.replace("water", "fat"), "2 columns are named 'fat'"),
        (CLEAN.replace("fat", "fats"), "Did you mean 'fats'"),
        (CLEAN.replace("905 nm", "900 nm"), "occurs 2 times"),
        ("fat\tx1\tx2\tx3\n1\t1,234\t2,345\t999\n", "decimals or thousands"),
        ("fat;x1;x2;x3\n1;1.234;2.345;999\n", "decimals or thousands"),
        (with_headers("01/02/2020", "01/03/2020", "01/04/2020"), "day or month first"),
        (with_headers("h0030", "h0100", "h0130"), "hours and minutes"),
        (with_headers("a", "b", "c"), "No headers look like grid points.*curves="),
        (with_headers("a1", "a2", "a3", "b1", "b2", "b3"), "Both.*could be the curves"),
        (with_headers("a1_1", "a1_2", "a2_1", "a2_2"), "more than one number"),
        (with_headers("X1", "X900", "X902", "X904"), "'X1' is far from"),
        (with_headers("900", "902", "904", "2020"), "'2020' is far from"),
        (with_headers("x1", "x2", "xx", "x4"), "'xx' lies among"),
        (with_headers("0.3", "-1.2", "0.8", "0.1"), "header=False"),
        ("fat,V1,V2,V3\n" + "".join(f"{i % 3},{i},0.{i},1.{i}\n" for i in range(5)), "counts the"),
    ],
)
def test_damaged_or_ambiguous_files_name_the_cause(content, message, read):
    with pytest.raises(ReadError, match=message):
        read(content)


@pytest.mark.parametrize("corner", ["", ",", '"",'])
@pytest.mark.parametrize("title", ["", "Meat, March 2020\n"])
def test_text_in_the_first_row_does_not_make_a_title_of_the_header(title, corner, read):
    text = title + corner + CLEAN.removeprefix("site,").replace(",1.5,", ",pending,")
    np.testing.assert_array_equal(read(text, None).X, X)
    np.testing.assert_array_equal(read(text, na="pending").y, [np.nan, *Y[1:]])
    with pytest.raises(ReadError, match="'pending' in line . under 'fat' is not a number"):
        read(text)


def test_a_row_of_units_above_the_header_is_skipped(read):
    assert_clean(read(",%,%,nm,nm,nm,nm\n" + CLEAN))


def test_options_settle_ambiguity(read):
    thousands = "fat\tx1\tx2\tx3\n1\t1,234\t2,345\t999\n"
    assert read(thousands, decimal=".").X.iloc[0].tolist() == [1234, 2345, 999]
    assert read(thousands, decimal=",").X.iloc[0].tolist() == [1.234, 2.345, 999]
    dates = with_headers("01/02/2020", "01/03/2020", "01/04/2020")
    assert read(dates, date_format="%d/%m/%Y").grid.tolist() == [0, 29, 60]
    assert read(dates, grid="even").grid.tolist() == [1, 2, 3]
    assert_clean(read(CLEAN.replace("NA", "-999").replace(",,", ",?,"), na=["-999", "?"]))
    assert read(CLEAN.replace("Aÿ", "Łó").encode("cp1250"), encoding="cp1250").X.index[0] == "Łó 1"
    with pytest.raises(ReadError, match="response 'V2' is named like the other columns"):
        read(joined(ROWS[1:]), "V2", header=False)
    np.testing.assert_array_equal(read(joined(ROWS[1:]), "V2", header=False, curves="V4:V7").X, X)


@pytest.mark.parametrize("curves", ["900 nm:907.5 nm", "4:7", "*NM", "900 nm,5:7", ROWS[0][3:]])
def test_ways_to_name_the_curves(curves, read):
    assert_clean(read(CLEAN, curves=curves))


def test_the_response_cannot_be_named_as_a_curve(read):
    with pytest.raises(ReadError, match="'fat', the response"):
        read(CLEAN, curves="2:7")


def test_curves_in_columns(read):
    columns = list(zip(*ROWS, strict=True))
    assert_clean(read(joined(columns), layout="columns"))
    indexed = [[str(i) if i else "", *row] for i, row in enumerate(columns)]
    assert_clean(read(joined(indexed), layout="columns", time="site"))
    with pytest.raises(ReadError, match="could hold the grid"):
        read(joined(indexed), layout="columns")
    with pytest.raises(ReadError, match='layout="columns"'):
        read(joined(columns))


def test_long_tables(read):
    cells = [
        [r[0], t, r[j], r[1]] for j, t in enumerate(ROWS[0]) if j > 2 for r in ROWS[1:] if r[j]
    ]
    long = joined([["site", "t", "v", "fat"], *cells[4:], *cells[:4]])
    options = {"id": "site", "time": "t", "value": "v"}
    assert_clean(read(long, **options))
    assert_clean(read("Meat, by site, 2020\n" + long, **options))
    with pytest.raises(ReadError, match="'b' has a second value at '905 nm', in line 17"):
        read(long + "b,905 nm,1,2.5\n", **options)
    with pytest.raises(ReadError, match="'fat' varies within curve 'b'"):
        read(long + "b,910 nm,1,9\n", **options)


def test_a_gap_in_the_first_long_curve_does_not_reorder_named_points(read):
    text = "id,t,v\na,jan,1\na,mar,3\nb,jan,4\nb,feb,5\nb,mar,6\n"
    assert read(text, None, id="id", time="t", value="v").X.loc["b"].tolist() == [4, 5, 6]


def test_a_response_joined_by_id(read, tmp_path):
    curves, other = joined([[row[0], *row[3:]] for row in ROWS]), tmp_path / "lab.csv"
    other.write_text("fat;site\n4,5;D\n;c\n9;spare\n2,5;b\n1,5;Aÿ 1\n", encoding="utf-8")
    data = read(curves, response_file=other)
    assert_clean(data)
    assert "no curves for 'spare'" in str(data)
    other.write_text("fat,site\n4.5,d\n2.5,bee\n1.5,Aÿ 1\n", encoding="utf-8")
    with pytest.raises(ReadError, match="lab.csv.*curves 'b', 'c', and no curve matches its 'bee'"):
        read(curves, response_file=other)
    assert_clean(read(curves, response_file=other, rename_id={"bee": "b"}, unmatched="empty"))
    other.write_text("fat,site\n4.5,d\n2.5,d\n")
    with pytest.raises(ReadError, match="'d' repeat"):
        read(curves, response_file=other)


def test_new_curves_are_matched_to_the_data(read):
    like = read(CLEAN)
    backwards = joined([row[:2:-1] for row in ROWS])
    for content in (backwards, backwards.replace(" nm", "")):
        np.testing.assert_array_equal(read(content, None, like=like).X, X)
    with pytest.raises(ReadError, match="need the same grid"):
        read(backwards.replace("900 nm", "901 nm"), None, like=like)


def typed(cell):
    try:
        return float(cell)
    except ValueError:
        return None if cell in ("", "NA") else cell


def test_parquet(tmp_path):
    rows = [list(map(typed, row)) for row in ROWS[1:]]
    pl.DataFrame(rows, ROWS[0], orient="row").write_parquet(tmp_path / "a.parquet")
    assert_clean(read_curves(tmp_path / "a.parquet", "fat"))


def test_excel_keeps_full_precision_labels_and_dates(tmp_path):
    path, tiny = tmp_path / "a.xlsx", [1 / 3, 1.2345678901234e-12, -7e20]
    with xlsxwriter.Workbook(path, {"default_date_format": "d/m/yy"}) as book:
        meat, days = book.add_worksheet("Meat"), book.add_worksheet("Days")
        meat.write(0, 0, "A title")
        for number, row in enumerate(ROWS):
            meat.write_row(number + 2, 1, list(map(typed, row)))
        days.write_row(0, 0, ["id", *(datetime.date(2020, 1, day) for day in (1, 2, 4))])
        meat.write_formula(5, 2, "=1/0", None, "#DIV/0!")
        days.write_row(1, 0, ["007", *tiny])
    assert_clean(read_curves(path, "fat", table="meat"))
    assert "error cells" in str(read_curves(path, "fat", table="meat"))
    data = read_curves(path, table="Days")
    assert (data.X.loc["007"].tolist(), data.grid.tolist()) == (tiny, [0, 1, 3])
    with pytest.raises(ReadError, match="table=: 'Meat', 'Days'"):
        read_curves(path, "fat")


def test_size_limits(read, tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(ReadError, match="limit of 1 GiB"):
        read_curves(tmp_path / "huge.csv")
    with pytest.raises(ReadError, match="100,000 columns"):
        read("1," * 600_000)
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(ReadError, match="more than the limit"):
        read(gzip.compress(CLEAN.encode() * 1000))
