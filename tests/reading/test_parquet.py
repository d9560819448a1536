"""Parquet files keep what they declare, and none gets round the limit on size."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from btsinflrm import ReadError, read_curves
from tests.reading.huge_parquet import ENCODINGS, KINDS, write_repeated_text
from tests.reading.test_archives import needs_linux, refusal_under_cap

POINTS = {"900": [0.1, 0.2, 0.3, 0.5], "900.5": [0.4, 0.1, 0.6, 0.2], "901": [0.9, 0.7, 0.8, 0.3]}
GRADES = ["high", "low", "none", "low"]
LEVELS = ["none", "low", "high"]
IDS = ["007", "1.1", "1.10", "é"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.parquet"


@needs_linux
@pytest.mark.parametrize("kind", KINDS)
def test_huge_repeated_text_is_refused_under_a_cap(kind, tmp_path):
    path = write_repeated_text(tmp_path, kind)
    assert "more than the limit of 1 GiB" in refusal_under_cap(path, cap_megabytes=512)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("text_type", [pa.string(), pa.large_string()])
def test_text_stays_text_in_each_encoding(encoding, text_type, path):
    table = pa.table({"id": pa.array(IDS, text_type), "*": ["a", None, "b", "a"], **POINTS})
    pq.write_table(table, path, row_group_size=3, **ENCODINGS[encoding])
    data = read_curves(path, covariates=["*"])
    assert data.X.index.tolist() == IDS
    assert data.covariates["*"].fillna("missing").tolist() == ["a", "missing", "b", "a"]
    assert data.X.to_dict("list") == POINTS


def test_categories_of_pandas_keep_their_order(path):
    grade = pd.Categorical(GRADES, LEVELS)
    site = pd.Categorical([30, 4, 30, 100])
    pd.DataFrame({"grade": grade, "site": site, **POINTS}).to_parquet(path, row_group_size=2)
    covariates = read_curves(path, covariates="grade,site").covariates
    assert covariates["grade"].tolist() == GRADES
    assert covariates["grade"].cat.categories.tolist() == LEVELS
    assert covariates["site"].cat.categories.tolist() == ["4", "30", "100"]


@pytest.mark.parametrize(
    ("dtype", "levels"), [(pl.Enum(LEVELS), LEVELS), (pl.Categorical, sorted(LEVELS))]
)
def test_categories_of_polars(dtype, levels, path):
    pl.DataFrame({"grade": pl.Series(GRADES, dtype=dtype), **POINTS}).write_parquet(path)
    grade = read_curves(path, covariates="grade").covariates["grade"]
    assert (grade.tolist(), grade.cat.categories.tolist()) == (GRADES, levels)


def test_periods_and_intervals_of_pandas(path):
    months = pd.period_range("2020-11", periods=4, freq="M")
    pd.DataFrame({"month": months, "band": pd.interval_range(0, 4), **POINTS}).to_parquet(path)
    data = read_curves(path, id="month")
    assert data.X.index.tolist() == ["2020-11", "2020-12", "2021-01", "2021-02"]
    assert "left out: 'band'" in str(data)


def test_lists_and_bytes_are_left_out(path):
    extras = {"list": [[1], [2], [], [3]], "bytes": [b"\xff"] * 4, "empty": [None] * 4}
    pq.write_table(pa.table(POINTS | extras), path)
    assert "'list', 'bytes', 'empty'" in str(read_curves(path))
    for option in ("response", "covariates", "group", "subject"):
        with pytest.raises(ReadError, match="'list' holds lists or bytes"):
            read_curves(path, **{option: "list"})


@pytest.mark.parametrize(
    ("times", "grid"),
    [
        ([datetime.timedelta(hours=hours) for hours in (1, 2, 27)], [1, 2, 27]),
        ([datetime.time(6, 0, second, 500_000) for second in (0, 1, 3)], None),
    ],
)
def test_durations_and_times_are_points(times, grid, path):
    table = {"id": ["a"] * 3 + ["b"] * 3, "t": times * 2, "v": [1.0, 2, 3, 4, 5, 7]}
    pq.write_table(pa.table(table), path)
    data = read_curves(path, id="id", time="t", value="v")
    expected = grid or 6 + np.array([0.5, 1.5, 3.5]) / 3600
    np.testing.assert_allclose(data.grid, expected, rtol=1e-12)


def test_a_table_without_rows(path):
    pq.write_table(pa.table({"id": IDS, **POINTS}).slice(0, 0), path)
    with pytest.raises(ReadError, match="no rows"):
        read_curves(path)


def test_a_file_cut_short_is_refused(path):
    pq.write_table(pa.table({"id": IDS, **POINTS}), path)
    content = path.read_bytes()
    path.write_bytes(content[:100] + content[-len(content) // 2 :])
    with pytest.raises(ReadError, match="not a readable Parquet"):
        read_curves(path)


def test_text_that_is_not_utf8_is_damage(path):
    pq.write_table(pa.table({"id": IDS, **POINTS}), path, compression="none")
    path.write_bytes(path.read_bytes().replace(b"1.10", b"1.1\xf0"))
    with pytest.raises(ReadError, match="not a readable Parquet"):
        read_curves(path)
