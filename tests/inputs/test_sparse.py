"""SparseCurves takes every form of table alike, and names what it refuses."""

import warnings
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pytest

from btsinflrm import MissingDataWarning, RepeatedCurvesWarning, SparseCurves

LONG = pd.DataFrame({"id": ["b", "a", "b", "b"], "t": [3, 1, 0, 3], "v": [1.0, 2, 3, 4]})
NAMES = {"id": "id", "time": "t", "value": "v"}
BY_UNIT = [["b", 3, 1], ["b", 0, 3], ["b", 3, 4], ["a", 1, 2]]
START = pd.Timestamp("2024-03-30")
DAYS = pd.to_timedelta(LONG["t"], unit="D")


@pytest.mark.parametrize(
    "table",
    [
        LONG,
        LONG.set_index(["id", "t"]),
        LONG.astype({"id": "category", "t": "Int64", "v": "Float32"}),
        pl.DataFrame(LONG.to_dict("list")),
    ],
)
def test_long_tables_keep_repeated_times_and_the_order_of_first_appearance(table):
    visits = SparseCurves(table, **NAMES)
    assert visits.to_frame().to_numpy().tolist() == BY_UNIT
    assert visits.counts.to_dict() == {"b": 3, "a": 1}


def test_dates_and_durations_stay_what_they_are():
    in_zone = (START + DAYS).dt.tz_localize("Europe/Berlin")
    polars = pl.DataFrame(LONG.to_dict("list")).with_columns(
        pl.Series("t", (START + DAYS).to_numpy("datetime64[us]")).dt.replace_time_zone(
            "Europe/Berlin"
        )
    )
    for table, times in [
        (LONG.assign(t=DAYS), DAYS),
        (LONG.assign(t=(START + DAYS).dt.date), START + DAYS),
        (LONG.assign(t=in_zone), in_zone),
        (polars, in_zone),
    ]:
        assert SparseCurves(table, **NAMES).to_frame()["t"].tolist() == times[[0, 2, 3, 1]].tolist()


@pytest.mark.parametrize(
    ("columns", "options", "times"),
    [
        (None, {}, [0, 2, 1]),
        ([-6, 0, 12], {}, [-6, 12, 0]),
        (["week 1", "week 2", "week 8"], {}, [1, 8, 2]),
        (["x", "y", "z"], {"times": [5, 6, 7]}, [5, 7, 6]),
        (
            ["2024-01-01", "2024-01-15", "2024-02-20"],
            {},
            ["2024-01-01", "2024-02-20", "2024-01-15"],
        ),
        ([date(2024, 1, day) for day in (1, 2, 3)], {}, ["2024-01-01", "2024-01-03", "2024-01-02"]),
    ],
)
def test_wide_tables(columns, options, times):
    cells = [[1, np.nan, 2], [np.nan] * 3, [np.nan, 3, np.nan]]
    visits = SparseCurves(pd.DataFrame(cells, list("pqr"), columns), **options)
    expected = pd.to_datetime(times) if isinstance(times[0], str) else times
    assert visits.to_frame().iloc[:, 1].tolist() == list(expected)
    assert visits.counts.tolist() == [2, 0, 1]


def test_a_wide_table_may_have_its_ids_in_a_column():
    table = pl.DataFrame({"who": ["p", "q"], "0": [1.0, None], "6": [2.0, 3.0]})
    expected = [["p", 0, 1], ["p", 6, 2], ["q", 6, 3]]
    assert SparseCurves(table, id="who").to_frame().to_numpy().tolist() == expected


def test_a_row_without_a_value_is_counted_and_its_unit_stays():
    with pytest.warns(MissingDataWarning, match="1 of the 4 rows have no 'v'.*rows '1'"):
        visits = SparseCurves(LONG.assign(v=[1, np.nan, 3, 4]), **NAMES)
    assert visits.counts.to_dict() == {"b": 3, "a": 0}


def test_taking_units():
    visits = SparseCurves(LONG, **NAMES)
    by_id = pd.Series([True, False], ["a", "b"])
    for taken in (
        visits[1],
        visits[1:],
        visits[[False, True]],
        visits[by_id],
        visits.select(["a"]),
    ):
        assert taken.to_frame().to_numpy().tolist() == BY_UNIT[3:]
    assert visits[[1, 0]].to_frame().to_numpy().tolist() == BY_UNIT[3:] + BY_UNIT[:3]
    with pytest.raises(ValueError, match="no unit 'c'"):
        visits.select(["c"])
    with pytest.raises(TypeError, match="select"):
        visits["a"]


def test_later_changes_to_the_table_do_not_reach_the_curves():
    table = LONG.astype({"t": float})
    visits = SparseCurves(table, **NAMES)
    table.loc[:, ["t", "v"]] = 0.0
    assert visits.to_frame().to_numpy().tolist() == BY_UNIT


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (LONG, {}, "do not name times. For a long table"),
        (LONG, {"id": "id", "time": "t"}, "needs all of id=, time= and value="),
        (LONG, NAMES | {"value": "V"}, "value='V' must name one column"),
        (LONG, NAMES | {"value": "t"}, "three different columns"),
        (LONG.iloc[:0], NAMES, "no rows"),
        (pl.LazyFrame(LONG.to_dict("list")), NAMES, "collect it"),
        (pd.DataFrame({0: [1.0], "id": [1]}), {}, "any column of ids"),
        (LONG.to_numpy(), NAMES, "pandas or polars"),
        (LONG.assign(id=["b", None, "b", "b"]), NAMES, r"'id' is missing .* row\(s\) '1'"),
        (LONG.assign(t=[0, 1, np.inf, 2]), NAMES, r"'t' is missing or infinite .* '2'"),
        (LONG.assign(t="May"), NAMES, "has 'May'. Convert it"),
        (LONG.assign(v=[1, 2, np.inf, 2]), NAMES, "infinite value.*row '2'"),
        (LONG.assign(v=[1, 2, "<5", 2]), NAMES, "'<5'"),
        (pd.DataFrame(np.eye(2), ["a", "a"]), {}, "'a' have several rows"),
        (np.eye(2), {"times": [1, 2, 3]}, "one time for each column"),
    ],
)
def test_refusals(table, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        SparseCurves(table, **options)


def test_a_mask_is_not_taken_for_the_ids_0_and_1():
    with pytest.raises(TypeError, match=r"visits\[mask\]"):
        SparseCurves(np.eye(3)).select([False, True, True])


def test_doubled_rows_get_a_warning_and_true_repeats_none():
    table = pd.DataFrame({"id": range(6), "t": 1, "v": 2.0})
    with pytest.warns(RepeatedCurvesWarning, match="6 rows repeat"):
        SparseCurves(pd.concat([table, table]), **NAMES)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        SparseCurves(pd.concat([table, table, table.assign(v=3.0)]), **NAMES)
