"""Sparse curves from long and wide tables, and the messages that lead to them."""

import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from btsinflrm import ReadError, read_curves

LONG = {"id": "patient", "time": "day", "value": "bili", "sparse": True}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(*lines, name="data.csv"):
    Path(name).write_text("\n".join(lines), encoding="utf-8")
    return name


def visits(*times):
    rows = [f"p{row % 2},{time},{row}.5" for row, time in enumerate(times)]
    return written("patient,day,bili", *rows)


def observations(curves):
    return curves.to_frame().to_numpy().tolist()


def test_repeated_times_single_observations_and_unobserved_units_are_kept():
    path = written(
        "patient,day,bili,age,y", "b,7,1,50,2", "a,3.5,2,60,4", "b,7,3,50,2", "c,,NA,70,6"
    )
    data = read_curves(path, "y", covariates="age", **LONG)
    assert observations(data.X) == [["b", 7, 1], ["b", 7, 3], ["a", 3.5, 2]]
    assert data.X.counts.to_dict() == {"b": 2, "a": 1, "c": 0}
    assert data.y.to_dict() == {"b": 2, "a": 4, "c": 6}
    assert data.covariates.age.tolist() == [50, 60, 70]
    assert data.grid is None
    assert "1 rows without a value left out" in str(data)


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (["2021-03-01", "2020-12-31"], pd.to_datetime(["2021-03-01", "2020-12-31"])),
        (["1/3/2021", "31/12/2020"], pd.to_datetime(["2021-03-01", "2020-12-31"])),
        (["20210301", "20201231"], pd.to_datetime(["2021-03-01", "2020-12-31"])),
        (["23:30", "9:15"], [23.5, 9.25]),
        (["week 10", "week 2"], [10, 2]),
        (["201318", "201320"], [201318, 201320]),
    ],
)
def test_the_kinds_of_times(times, expected):
    assert read_curves(visits(*times), **LONG).X.to_frame().day.tolist() == list(expected)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["1/2/2020", "3/4/2020"], "day or month first"),
        (["1/2/2020", "1/2/2020"], "day or month first"),
        (["1", "soon"], "'soon' in line 3"),
        (["1", ""], "'day' is empty or infinite in line 3"),
        (["2020-01-01", "NA"], "'day' is empty or infinite in line 3"),
        (["early", "late"], "must be numbers, dates or times of day"),
    ],
)
def test_unclear_times_are_refused(times, message):
    with pytest.raises(ReadError, match=message):
        read_curves(visits(*times), **LONG)


def test_a_response_that_varies_is_aggregated_on_request():
    path = written("patient,day,bili,y", "a,1,1,2", "a,2,1,4", "b,3,1,5")
    with pytest.raises(ReadError, match="varies within curve 'a'"):
        read_curves(path, "y", **LONG)
    assert read_curves(path, "y", aggregate="mean", **LONG).y.tolist() == [3, 5]
    with pytest.raises(ReadError, match="share no grid"):
        read_curves(path, "y", aggregate="curve", **LONG)


def test_a_wide_table_with_gaps_and_its_new_curves_in_either_layout():
    data = read_curves(written("id,y,-6,0,6", "a,1,,5,", "b,2,7,,8"), "y", sparse=True)
    assert observations(data.X) == [["a", 0, 5], ["b", -6, 7], ["b", 6, 8]]
    wide = read_curves(written("id,\N{MINUS SIGN}3,0,3", "c,9,,"), like=data)
    long = read_curves(written("id,time,value", "c,-3,9"), like=data)
    assert observations(wide.X) == observations(long.X) == [["c", -3, 9]]

    np.save("bare.npy", np.ones((2, 3)))
    with pytest.raises(ReadError, match="only numbered, but those of the training curves were"):
        read_curves("bare.npy", like=data)


def test_a_vector_of_times_is_found_again():
    np.savez("train.npz", counts=[[1, np.nan, 2], [np.nan, 3, 4]], months=[0, 6, 24])
    data = read_curves("train.npz", curves="counts", grid="months", sparse=True)
    np.savez("new.npz", counts=[[np.nan, 5, np.nan], [6, np.nan, np.nan]], months=[1, 12, 20])
    assert observations(read_curves("new.npz", like=data).X) == [[1, 12, 5], [2, 1, 6]]


def test_new_curves_need_no_options_and_no_other_column_or_unit_stands_in():
    data = read_curves(visits(1, 2, 3), **LONG)
    new = read_curves(written("chol,BILI,day,patient", "200,4,9,z"), like=data)
    assert observations(new.X) == [["z", 9, 4]]
    with pytest.raises(ReadError, match="no curve called 'bili'"):
        read_curves(written("chol,day,patient", "200,9,z"), like=data)
    with pytest.raises(ReadError, match=r"months.*days|days.*months"):
        read_curves(written("bili,month,patient", "4,9,z"), like=data, time="month")


def test_a_sparse_curve_is_matched_to_a_dense_one_by_id():
    visits(1, 2, 3)
    wide = written("patient,y,10,20,30", "p1,1,2,3,4", "p9,2,0,0,1", "p0,5,6,7,8", name="ecg.csv")
    options = {"files": {"bili": "data.csv"}, "value": "bili", "time": "day", "sparse": ["bili"]}
    with pytest.raises(ReadError, match="no row for 'p9'"):
        read_curves(wide, "y", **options)
    data = read_curves(wide, "y", unmatched="empty", **options)
    assert observations(data.X["bili"]) == [["p1", 2, 1.5], ["p0", 1, 0.5], ["p0", 3, 2.5]]
    assert data.X["bili"].ids.tolist() == data.X["ecg"].index.tolist() == ["p1", "p9", "p0"]
    assert list(data.grid) == ["ecg"]


def test_distinct_times_are_never_spread_into_a_matrix():
    n_rows = 110_000  # as a matrix, 19 GB
    table = {"patient": np.arange(n_rows) // 5, "day": np.arange(n_rows) / 7, "bili": 1.0}
    pd.DataFrame(table).to_csv("data.csv", index=False)
    tracemalloc.start()
    try:
        assert len(read_curves("data.csv", **LONG).X) == n_rows // 5
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
    with pytest.raises(ReadError, match=r"110,000 different times.*SparseCurves"):
        read_curves("data.csv", **LONG | {"sparse": False})


def test_only_a_mostly_empty_table_points_to_sparse_curves():
    dense = LONG | {"sparse": False}
    scattered = ["patient,day,bili", "a,1,1", "b,2,1", "c,3,1", "d,4,1"]
    assert "give sparse=True" in str(read_curves(written(*scattered), **dense))
    with pytest.raises(ReadError, match=r"second value.*SparseCurves"):
        read_curves(written(*scattered, "d,4,2"), **dense)

    assert "sparse" not in str(read_curves(visits(1, 1, 2), **dense))
    with pytest.raises(ReadError, match="Keep one row for each id and time"):
        read_curves(visits(1, 1, 1), **dense)


@pytest.mark.parametrize(
    ("header", "message"),
    [("id,when,level", "no column 'day'.*time="), ("id,day,amount", "called 'level'.*value=")],
)
def test_a_renamed_column_of_a_new_file_is_named(header, message, tmp_path):
    rows = "\na,1,2.5\na,4,3.5\nb,2,1.5\n"
    (tmp_path / "old.csv").write_text("id,day,level" + rows)
    (tmp_path / "new.csv").write_text(header + rows)
    like = read_curves(tmp_path / "old.csv", id="id", time="day", value="level", sparse=True)
    with pytest.raises(ReadError, match=message):
        read_curves(tmp_path / "new.csv", like=like)
