"""Files that real R wrote (tests/fixtures/write_r_files.R), all holding the same curves."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import ReadError, read_curves
from tests import FIXTURES

EXPECTED = pd.read_csv(FIXTURES / "write_csv.csv", index_col=0)
GRID = [900, 902.5, 905, 910, 915, 920]


@pytest.mark.parametrize(
    ("name", "response", "options"),
    [
        ("write_csv.csv", "y", {}),
        ("write_csv2.csv", "y", {}),
        ("write_table.txt", "y", {}),
        ("frame.rds", "wide$y", {}),
        ("frame.rds", "y", {"curves": "X900:X920"}),
        ("matrix.rds", "y", {}),
        ("matrix_column.RData", "d$y", {}),
        ("matrix_column.RData", "Y", {"curves": 'd[["nir"]]'}),
        ("matrix_column.RData", "y", {"table": "d", "curves": "nir*"}),
        ("fdata.rds", "lab$y", {}),
        ("fdata.rds", "nested$lab[[1]]", {"curves": "spectra[, 1:6]"}),
        ("workspace.rda", "shuffled", {"curves": 'cube[, , "up"]', "grid": "grid"}),
        ("workspace.rda", "shuffled", {"curves": "cube[,,-2]", "grid": "grid"}),
    ],
)
def test_every_form_gives_the_same_curves(name, response, options):
    data = read_curves(FIXTURES / name, response, **options)
    np.testing.assert_array_equal(data.X, EXPECTED.iloc[:, 2:])
    np.testing.assert_array_equal(data.y, EXPECTED.y)
    assert data.grid.tolist() == GRID


@pytest.mark.parametrize("name", ["frame.rds", "matrix_column.RData", "write_table.txt"])
def test_row_names_and_factors_are_labels(name):
    data = read_curves(FIXTURES / name, "y", group="kind")
    assert data.groups.to_dict() == EXPECTED.kind.to_dict()


def test_dates_and_integer_na():
    long = read_curves(FIXTURES / "long.rds", "y", id="site", time="day", value="v")
    np.testing.assert_array_equal(long.X, EXPECTED.iloc[:, 2:])
    assert long.grid.tolist() == [0, 5, 10, 20, 30, 40]
    assert read_curves(FIXTURES / "matrix_column.RData", "y", id="day").X.index[1] == "2020-01-02"
    np.testing.assert_array_equal(read_curves(FIXTURES / "fdata.rds", "count").y[:2], [np.nan, 2])


@pytest.mark.parametrize(
    ("name", "response", "options", "message"),
    [
        (
            "fdata.rds",
            "fat",
            {},
            r"Nothing is called 'fat'.*spectra\$data \(12 x 6\).*lab\$y \(12\)",
        ),
        ("workspace.rda", "shuffled", {}, r"as in cube\[, , 1\]"),
        ("frame.rds", "wide$y", {"curves": "kind"}, "not a number"),
        ("workspace.rda", "grid", {"curves": "cube[,1:6,1]"}, "is square"),
        ("workspace.rda", "shuffled[1:5]", {"curves": "cube[,,1]"}, "5 values, but there are"),
        ("workspace.rda", "shuffled", {"curves": "cube[,,3]"}, "from 1 to 2, or one of 'up'"),
        ("workspace.rda", "cube[6,,1]", {"curves": "cube[,,1]"}, "response is also point"),
        ("workspace.rda", "cube[", {}, "not an R address"),
    ],
)
def test_unclear_choices_list_what_the_file_holds(name, response, options, message):
    with pytest.raises(ReadError, match=message):
        read_curves(FIXTURES / name, response, **options)


def test_a_truncated_file(tmp_path):
    (tmp_path / "cut.rds").write_bytes((FIXTURES / "matrix.rds").read_bytes()[:200])
    with pytest.raises(ReadError, match="damaged"):
        read_curves(tmp_path / "cut.rds", "y")


@pytest.mark.parametrize(
    ("name", "response", "options"),
    [
        ("hyperspec.rds", "y", {}),
        ("fds.rds", 'x["y", ]', {"response_file": FIXTURES / "responses.rds"}),
        ("cluttered.rda", "y", {}),
        ("cluttered_ascii.rda", "y", {}),
    ],
)
def test_classes_of_other_packages_and_unrelated_objects(name, response, options):
    data = read_curves(FIXTURES / name, response, **options)
    np.testing.assert_array_equal(data.X, EXPECTED.iloc[:, 2:])
    np.testing.assert_array_equal(data.y, EXPECTED.y)
    assert data.grid.tolist() == GRID


def test_numbers_made_labels_read_as_r_prints_them():
    assert read_curves(FIXTURES / "cluttered.rda", id="labels").X.index[:3].tolist() == [
        "0.3",
        "",
        "3",
    ]


@pytest.mark.parametrize(
    ("name", "response", "message"),
    [
        ("fd.rda", "y", r"smoothed is an fd object.*eval\.fd"),
        ("sequences.rds", "y", "150,000,000 values, beyond the limit of 10,000,000"),
        ("cluttered.rda", "long", "long has 1,000,000,000 values"),
    ],
)
def test_what_is_not_read_is_named(name, response, message):
    with pytest.raises(ReadError, match=message):
        read_curves(FIXTURES / name, response)


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("formats.r_parser.MAX_STRINGS", 20, "20 strings"),
        ("formats.r_parser.MAX_OBJECTS", 20, "20 objects"),
        ("limits.MAX_CELLS", 80, "80 cells"),
        ("limits.MAX_COLUMNS", 5, "5 columns"),
    ],
)
def test_limits_are_totals_over_the_file(limit, value, message, monkeypatch):
    monkeypatch.setattr(f"btsinflrm.reading.{limit}", value)
    with pytest.raises(ReadError, match=f"limit of {message}"):
        read_curves(FIXTURES / "frame.rds", "y")
