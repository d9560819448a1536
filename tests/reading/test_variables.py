"""What goes with the curves in a file, and the signs of a misread."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import ReadError, ReliabilityWarning, read_curves

GRID = list(range(900, 960, 10))
X = np.random.default_rng(1).uniform(0.4, 0.6, (8, 6)).round(4)
TABLE = pd.DataFrame(X, columns=GRID).assign(fat=np.arange(8) + 0.5, water=np.arange(8) ** 2 / 4)
TABLE.insert(0, "sample", [f"s{i}" for i in range(8)])
CURVES = TABLE[["sample", *GRID]]


@pytest.fixture
def read(tmp_path):
    def write_and_read(table, response="fat", second=None, **options):
        for name, content in (("a.csv", table), ("b.csv", second)):
            text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
            (tmp_path / name).write_text(text or "")
        options |= {} if second is None else {"response_file": tmp_path / "b.csv"}
        return read_curves(tmp_path / "a.csv", response, **options)

    return write_and_read


@pytest.mark.parametrize("response", ["fat,water", ["fat", "water"], "fat:water", "*at*"])
def test_several_responses(response, read):
    np.testing.assert_array_equal(read(TABLE, response).y, TABLE[["fat", "water"]])


def test_classes_and_covariates(read):
    table = TABLE.assign(kind=["a", "b", "NA", "b"] * 2, dose=["none", "low"] * 4)
    data = read(table, "kind", covariates="water, dose")
    assert data.y.fillna("?").tolist() == ["a", "b", "?", "b"] * 2
    assert data.covariates.to_dict("list") == table[["water", "dose"]].to_dict("list")
    assert read(table, "sample").y.nunique() == 8  # it is for the estimator to refuse so many
    with pytest.raises(ReadError, match="'1.O' in line 2 under 'water' is not a number"):
        read(table.assign(water=["1.O", *range(7)]), covariates=["water"])


def test_a_repeated_id_gives_the_subjects(read):
    thrice = TABLE.loc[TABLE.index.repeat(3)]
    for options in ({}, {"id": "sample"}, {"subject": "sample"}):
        assert read(thrice, **options).subjects.tolist() == thrice["sample"].tolist()
    assert "sample, found because its values repeat; 8 subjects" in str(read(thrice))
    assert read(thrice, subject="none").subjects is None
    assert read(TABLE.assign(instrument_id=[1, 2] * 4)).subjects is None


@pytest.mark.parametrize("options", [{}, {"id": "sample"}])
def test_many_scans_join_one_reference_value(options, read):
    lab = TABLE[["sample", "fat", "water"]][::-1]
    data = read(CURVES.loc[CURVES.index.repeat(2)], second=lab, covariates="water", **options)
    assert data.y.tolist() == TABLE.fat.repeat(2).tolist()
    assert data.covariates.water.tolist() == TABLE.water.repeat(2).tolist()
    assert data.subjects.nunique() == 8


def test_joining_by_row_order(read):
    column = TABLE[["fat"]].to_csv(index=False)
    for second in (column, column.replace(".", ","), TABLE[["fat", "water"]]):
        with pytest.raises(ReadError, match='join="order"'):
            read(TABLE[GRID], second=second)
        assert read(TABLE[GRID], second=second, join="order").y.tolist() == TABLE.fat.tolist()
    gapped = read(TABLE[GRID], second=column.replace("2.5", ""), join="order").y
    np.testing.assert_array_equal(gapped, TABLE.fat.replace(2.5, np.nan))
    with pytest.raises(ReadError, match="7 rows for 8 curves"):
        read(TABLE[GRID], second=TABLE[["fat"]][1:], join="order")
    with pytest.raises(ReadError, match="same ids in another order"):
        read(CURVES, second=TABLE[["sample", "fat"]][::-1], join="order")


def test_a_long_response_is_summed_averaged_or_kept_as_a_curve(read):
    long = CURVES.melt("sample", var_name="t").assign(count=lambda table: 2 * table.value)
    long.loc[0, "count"] = np.nan
    expected = np.where(np.arange(48).reshape(8, 6) == 0, np.nan, 2 * X)
    options = {"id": "sample", "time": "t", "value": "value"}
    for how, values in {
        "sum": expected.sum(1),
        "mean": expected.mean(1),
        "curve": expected,
    }.items():
        np.testing.assert_allclose(read(long, "count", aggregate=how, **options).y, values)
    with pytest.raises(ReadError, match='aggregate="sum"'):
        read(long, "count", **options)


@pytest.mark.parametrize("second", [1e7 / np.array(GRID), np.arange(1, 7)])
def test_a_second_header_is_not_a_curve(second, read):
    head, body = TABLE.to_csv(index=False).split("\n", 1)
    with pytest.raises(ReadError, match="Line 2 runs from .* like a second header"):
        read(f"{head}\nunit,{','.join(map(str, second))},,\n{body}")


def test_rising_curves_are_not_headers(read):
    rising = TABLE.copy()
    rising[GRID] = X.cumsum(axis=1) * np.array([3, *[1] * 7])[:, None]
    assert len(read(rising).X) == 8


def test_a_covariate_among_the_curves_is_named(read):
    with pytest.warns(ReliabilityWarning, match="'temp' is among the curves"):
        read(CURVES.assign(temp=TABLE.water, fat=TABLE.fat), curves="900:temp")


def test_a_cut_band_is_noted(read):
    cut = TABLE.rename(columns={930: 1400, 940: 1410, 950: 1420})
    assert "no weight for the gap from 920 to 1400" in str(read(cut))


def test_spreadsheet_errors_are_missing(read):
    text = TABLE.to_csv(index=False).replace(",0.5,", ",#DIV/0!,").replace(",1.5,", ",#VALUE!,")
    assert read(text).y.isna().tolist() == [True, True, *[False] * 6]


def test_mixed_dates_get_a_cure_that_works(read):
    dates = ["1/29/20", "1/30/20", "1/31/20", "02-01-2020", "02-02-2020", "02-03-2020"]
    table = TABLE.rename(columns=dict(zip(GRID, dates, strict=True)))
    with pytest.raises(ReadError, match='do not all fit "%m/%d/%y".*or give grid="even"'):
        read(table, curves="2:7", date_format="%m/%d/%y")
    np.testing.assert_array_equal(
        read(table, curves="2:7", date_format="%m/%d/%y", grid="even").X, X
    )


def test_r_spells_negative_headers_with_a_dot(read):
    names = dict(zip(GRID, ["X.5", "X.2.5", "X0", "X2.5", "X5", "X10"], strict=True))
    assert read(TABLE.rename(columns=names)).grid.tolist() == [-5, -2.5, 0, 2.5, 5, 10]
    unnamed = TABLE.rename(columns={point: f"X{point}" for point in GRID})
    unnamed.insert(0, "X.1", np.arange(8))
    assert read(unnamed).grid.tolist() == GRID
