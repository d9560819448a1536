"""Labels of any type reach JSON, and none reaches a spreadsheet as a formula."""

import csv
import datetime
import io
import json
from decimal import Decimal
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
import pytest

from btsinflrm.cli.output import emit


@pytest.fixture
def written(capsys):
    def write(table, form):
        emit(table, form)
        text = capsys.readouterr().out
        return json.loads(text) if form == "json" else list(csv.reader(io.StringIO(text)))

    return write


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (pd.to_datetime(["2024-01-31", None]), ["2024-01-31", None]),
        (pd.to_datetime(["2024-01-31 06:30"]), ["2024-01-31T06:30:00"]),
        (pd.to_datetime(["2024-01-31"]).tz_localize("Etc/GMT-1"), ["2024-01-31T00:00:00+01:00"]),
        (pd.Categorical(pd.to_datetime(["2024-01-31 06:30"])), ["2024-01-31T06:30:00"]),
        ([datetime.date(2024, 1, 31), datetime.time(6, 30)], ["2024-01-31", "06:30:00"]),
        (pd.to_timedelta(["90min", None]), ["P0DT1H30M0S", None]),
        (pd.period_range("2024-01", periods=1, freq="M"), ["2024-01"]),
        (pd.interval_range(0, 1), ["(0, 1]"]),
        ([("a", datetime.date(2024, 1, 31))], [["a", "2024-01-31"]]),
        ([Decimal("1.10"), np.int64(7), np.True_, "x", pd.NA], ["1.10", 7, True, "x", None]),
        ([0.1, np.nan, -np.inf], [0.1, None, None]),
        (pd.array([2**62 + 1, None], "Int64"), [2**62 + 1, None]),
    ],
)
def test_json_takes_any_label(labels, expected, written):
    rows = written(pd.DataFrame({"label": labels, "estimate": 1.5}), "json")
    assert rows == [{"label": label, "estimate": 1.5} for label in expected]


def test_json_takes_any_header_and_loses_no_column(written):
    table = pd.DataFrame([[1, 2, 3, 4]], columns=[datetime.date(2024, 1, 31), 7, "a", "a"])
    assert written(table, "json") == [{"2024-01-31": 1, "7": 2, "a": 3, "a.1": 4}]


@pytest.mark.parametrize("dtype", [object, "category"])
def test_csv_guards_formulas_among_other_types(dtype, written):
    labels = ["=1+1", -7, " @x", "-7", PurePosixPath("+x"), -0.5, None, "a\r=1"]
    table = pd.DataFrame({"label": pd.Series(labels, dtype=dtype), "estimate": -1.5})
    before = table.copy()
    cells = ["'=1+1", "-7", "' @x", "-7", "'+x", "-0.5", "", "a =1"]
    assert written(table, "csv")[1:] == [[cell, "-1.5"] for cell in cells]
    pd.testing.assert_frame_equal(table, before)


def test_csv_guards_every_level_of_labels_and_headers(written):
    index = pd.MultiIndex.from_tuples([("=a", 1), (2, "@b")], names=["=first", "second"])
    table = pd.DataFrame({"-x": [1, 2], -3: [3, 4]}, index).reset_index()
    assert written(table, "csv") == [
        ["'=first", "second", "'-x", "-3"],
        ["'=a", "1", "1", "3"],
        ["2", "'@b", "2", "4"],
    ]
    headers = pd.MultiIndex.from_tuples([("=a", "b"), ("c", "+d")])
    table = pd.DataFrame([[1, 2]], columns=headers)
    assert written(table, "csv") == [["'=a", "c"], ["b", "'+d"], ["1", "2"]]
