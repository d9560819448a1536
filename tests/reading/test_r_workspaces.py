"""Workspaces and declared types, in files that R wrote (tests/fixtures/write_r_workspaces.R)."""

import gzip
import lzma

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveClassifier, ReadError, read_curves
from btsinflrm.inputs.units import point_unit, value_unit
from btsinflrm.reading.formats import r_times
from tests import FIXTURES

FOLDER = FIXTURES / "r_workspaces"
EXPECTED = pd.read_csv(FOLDER / "curves.csv")
SESSIONS = ["session_v3.RData", "session_v2.RData", "session_ascii.RData", "session_hex.RData"]
TYPED = pytest.mark.parametrize("name", ["types_frame.rds", "types_list.rds"])


def assert_the_curves(data):
    np.testing.assert_array_equal(data.X, EXPECTED.iloc[:, 1:])
    np.testing.assert_array_equal(data.y, EXPECTED.y)


def left_out(data):
    return data.notes[-1].removeprefix("  left out: ")


@pytest.mark.parametrize("name", [*SESSIONS, "native.rds", "many.RData"])
@pytest.mark.parametrize("response", ["y", "d$y"])
def test_what_is_not_data_is_neither_picked_nor_in_the_way(name, response):
    assert_the_curves(read_curves(FOLDER / name, response))


def test_text_with_the_line_ends_of_windows(tmp_path):
    text = lzma.decompress((FOLDER / "session_ascii.RData").read_bytes())
    (tmp_path / "a.RData").write_bytes(text.replace(b"\n", b"\r\n"))
    assert_the_curves(read_curves(tmp_path / "a.RData", "y"))


def test_a_model_is_read_only_by_its_full_address():
    data = read_curves(FOLDER / "session_v3.RData", "fit$y", curves="fit$x[, -1]")
    assert_the_curves(data)
    with pytest.raises(ReadError, match=r"It is a model or result \(class lm\), not data"):
        read_curves(FOLDER / "lm.rds", "y")


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("compiled", "is a function"),
        ("r6", "is an environment or R6 object"),
        ("complex", "holds complex numbers"),
        ("broken", "has attributes that do not fit it"),
    ],
)
def test_naming_what_was_not_read_gives_the_cause(address, cause):
    with pytest.raises(ReadError, match=f"{address} {cause}"):
        read_curves(FOLDER / "session_v3.RData", address, curves="d")


def test_an_object_of_too_many_parts_is_passed_over(monkeypatch):
    monkeypatch.setattr("btsinflrm.reading.formats.r_parser.MAX_OBJECTS", 10_000)
    assert_the_curves(read_curves(FOLDER / "session_v3.RData", "y"))
    with pytest.raises(ReadError, match="forest is a list that is too deep, or beyond"):
        read_curves(FOLDER / "session_v3.RData", "forest", curves="d")


def test_passing_over_has_a_limit_too(monkeypatch):
    monkeypatch.setattr("btsinflrm.reading.formats.r_parser.MAX_SKIPPED_OBJECTS", 100)
    with pytest.raises(ReadError, match="limit of 100 objects"):
        read_curves(FOLDER / "session_v3.RData", "y")


def test_a_file_that_is_cut_anywhere_is_refused(tmp_path):
    content = gzip.decompress((FOLDER / "native.rds").read_bytes())
    for length in range(10, len(content), 37):
        (tmp_path / "cut.rds").write_bytes(content[:length])
        with pytest.raises(ReadError, match="damaged"):
            read_curves(tmp_path / "cut.rds", "y")


@pytest.mark.parametrize("response", ["y", None])
def test_a_matrix_that_rivals_the_columns_of_the_table_is_asked_about(response):
    with pytest.raises(ReadError, match="could be 6 columns of d, or the matrix 'scores'"):
        read_curves(FOLDER / "with_scores.RData", response)


@pytest.mark.parametrize("options", [{"table": "d"}, {"curves": "d"}, {"curves": "w900:w950"}])
def test_the_answers_to_that_question(options):
    data = read_curves(FOLDER / "with_scores.RData", "y", **options)
    assert_the_curves(data)
    assert left_out(data) == "'scores'"


def test_the_address_of_the_response_picks_the_table():
    data = read_curves(FOLDER / "with_others.RData", "d$y")
    assert_the_curves(data)
    assert left_out(data) == "'correlations', 'other'"
    other = read_curves(FOLDER / "with_others.RData", "other$y")
    np.testing.assert_array_equal(other.y, -EXPECTED.y)


def test_a_few_numbered_columns_are_no_rivals_to_a_wide_matrix():
    data = read_curves(FOLDER / "with_covariates.RData", "y", covariates="x2")
    assert data.X.shape == (12, 18)
    assert left_out(data) == "'lab$x1', 'lab$x3'"


def test_an_unknown_class_that_has_a_grid_is_data():
    data = read_curves(FOLDER / "spectra_class.RData", "y", grid="freq")
    assert_the_curves(data)
    assert left_out(data) == "nothing"


@TYPED
@pytest.mark.parametrize(
    ("column", "levels", "first_values"),
    [
        ("dose", ["30", "20", "10"], ["30", "10"]),
        ("grade", ["low", "high"], ["high", "low"]),
        ("damage", ["none", "some"], [np.nan, "some", "none"]),
        ("region", ["NA", "EU"], ["NA", "EU"]),
        ("answer", ["yes", "<NA>"], ["yes", "<NA>"]),
    ],
)
def test_factors_keep_their_levels_in_every_role(name, column, levels, first_values):
    as_response = read_curves(FOLDER / name, column).y
    as_covariate = read_curves(FOLDER / name, "y", covariates=column).covariates[column]
    as_group = read_curves(FOLDER / name, "y", group=column).groups
    for values in (as_response, as_covariate, as_group):
        assert values.cat.categories.tolist() == levels
        assert values.tolist()[: len(first_values)] == first_values


@TYPED
def test_factors_and_text_as_labels(name):
    data = read_curves(FOLDER / name, "y", id="lot", subject="region", covariates="lot")
    assert data.X.index[:2].tolist() == ["007", "012"]
    assert data.subjects.tolist()[:2] == ["NA", "EU"]
    assert data.covariates["lot"].tolist()[:2] == ["007", "012"]


def test_part_of_a_factor_keeps_the_levels():
    data = read_curves(FOLDER / "types_list.rds", "dose[2:7]", curves="X[2:7, ]", layout="rows")
    assert data.y.cat.categories.tolist() == ["30", "20", "10"]


@TYPED
@pytest.mark.parametrize(
    ("column", "expected"),
    [("flag", [np.nan, 1, 0]), ("count", [np.nan, 1, 2]), ("wait", [1, 2, 3])],
)
def test_logicals_long_integers_and_durations_are_numbers(name, column, expected):
    np.testing.assert_array_equal(read_curves(FOLDER / name, column).y[:3], expected)


@TYPED
@pytest.mark.parametrize(
    ("column", "first"), [("barcode", 2**60), ("long_double", 2024010112000000)]
)
def test_long_ids_keep_every_digit(name, column, first):
    expected = [str(first + i) for i in range(12)]
    assert read_curves(FOLDER / name, "y", id=column).X.index.tolist() == expected
    assert read_curves(FOLDER / name, "y", subject=column).subjects.tolist() == expected


@pytest.mark.parametrize(
    ("column", "second_time", "step_in_seconds"),
    [
        ("date", "1969-12-31", 86400),
        ("midnight", "2021-03-27", 86400),
        ("fraction", "2021-01-05 10:00:01.5", 1.5),
        ("autumn", "2021-10-31 01:30:00+02:00", 3600),
        ("autumn_fields", "2021-10-31 01:30:00+02:00", 3600),
        ("fields", "2021-02-02 06:00:00.25", 86400),
        ("west", "1969-12-31 23:00:00", 3600),
    ],
)
def test_times_are_as_r_shows_them(column, second_time, step_in_seconds):
    data = read_curves(FOLDER / "times.rds", "y", id="id", time=column, value="v")
    assert_the_curves(data)
    assert data.X.columns[1] == second_time
    np.testing.assert_allclose(np.diff(data.grid) * 86400, step_in_seconds)


def test_times_that_are_missing_or_infinite():
    seconds = np.array([np.nan, 0, np.inf])
    assert r_times.instants_as_text(seconds, "UTC").tolist() == ["", "1970-01-01", ""]
    assert r_times.instants_as_text(seconds[:1], "").tolist() == [""]
    assert r_times.dates_as_text(seconds).tolist() == ["", "1970-01-01", ""]


def test_a_vector_of_dates_as_the_grid():
    data = read_curves(FOLDER / "dated_grid.rds", "y", grid="days")
    assert data.grid.tolist() == [0, 1, 2, 3, 4, 5]
    assert data.units.points == "days (from 2021-03-26 00:00:00+01:00)"


@pytest.mark.parametrize(
    ("name", "options", "units", "unused"),
    [
        ("units_hyperspec.rds", {}, ("cm-1", "transmittance"), "'data$operator'"),
        ("units_fdata.rds", {}, ("nm", "absorbance"), "'lab$x1', 'lab$x2', 'lab$x3'"),
        (
            "units_fdata.rds",
            {"curves": "curves[, 1:6]", "covariates": "x1,x3"},
            ("nm", "absorbance"),
            "'lab$x2'",
        ),
        ("units_attribute.rds", {"grid": "wl"}, ("nm", "reflectance"), "nothing"),
        ("units_attribute.rds", {}, (None, "reflectance"), "'wl'"),
    ],
)
def test_declared_units_and_what_is_left_out(name, options, units, unused):
    data = read_curves(FOLDER / name, "y", **options)
    assert_the_curves(data)
    assert (point_unit(data.units.points), value_unit(data.units.values)) == units
    assert left_out(data) == unused


def test_new_curves_in_other_units_are_refused():
    training = read_curves(FOLDER / "units_fdata.rds", "y")
    with pytest.raises(ReadError, match="reflectance"):
        read_curves(FOLDER / "units_attribute.rds", like=training)


@pytest.mark.parametrize(
    ("curves", "response", "options", "matched_by"),
    [
        ("named", "by_id$y", {}, "by_id$id"),
        ("spectra", "by_id$y", {}, "by_id$id"),
        ("bare", "by_id$y", {"id": "ids"}, "by_id$id"),
        ("named", "by_row_names$y", {}, "the row names of by_row_names"),
        ("named", "by_names", {}, "the names of by_names"),
    ],
)
def test_responses_in_another_order_are_matched_by_label(curves, response, options, matched_by):
    data = read_curves(FOLDER / "row_orders.rds", response, curves=curves, **options)
    assert_the_curves(data)
    assert f"rows matched by {matched_by}" in data.notes[0]
    assert repr(matched_by) not in left_out(data)


@pytest.mark.parametrize("response", ["by_number$y[]", "only_row_numbers$y[]"])
def test_empty_brackets_pair_the_rows_as_they_stand(response):
    data = read_curves(FOLDER / "row_orders.rds", response, curves="numbered")
    np.testing.assert_array_equal(data.y, EXPECTED.y[::-1])


def test_subjects_that_are_found_are_matched_by_label_too():
    data = read_curves(FOLDER / "row_orders.rds", "by_id$y", curves="named")
    assert data.subjects.tolist() == list("112233445566")


@pytest.mark.parametrize(
    ("curves", "response"),
    [("numbered", "sorted_to_fit$y"), ("own_frame$spc", "own_frame$y"), ("named", "misspelled")],
)
def test_responses_in_the_order_of_the_curves_stay_so(curves, response):
    assert_the_curves(read_curves(FOLDER / "row_orders.rds", response, curves=curves))


@pytest.mark.parametrize(
    ("curves", "response", "message"),
    [
        ("named", "shifted", "Curve 1 is 's01', but by the names of shifted, row 1 is 's02'"),
        ("numbered", "only_row_numbers$y", "row names of only_row_numbers, row 1 is '12'"),
        ("numbered", "by_number$y", r"by by_number\$id, row 1 is '12'.* write by_number\$y\[\]"),
    ],
)
def test_labels_that_contradict_the_order_but_cannot_mend_it(curves, response, message):
    with pytest.raises(ReadError, match=message):
        read_curves(FOLDER / "row_orders.rds", response, curves=curves)


@pytest.mark.parametrize(
    "options", [{"curves": "dense"}, {"curves": "series"}, {"table": "samples"}]
)
def test_matrices_and_data_frames_of_other_packages(options):
    data = read_curves(FOLDER / "other_packages.rds", "y", **options)
    assert_the_curves(data)
    assert data.grid.tolist() == [900, 910, 920, 930, 940, 950]


def test_a_sparse_matrix_is_refused_with_the_cure():
    with pytest.raises(ReadError, match=r"sparse is a dgCMatrix; in R, save as\.matrix"):
        read_curves(FOLDER / "other_packages.rds", "refused", curves="sparse")


@pytest.mark.parametrize("response", ["refused", "not_asked"])
def test_codes_that_are_declared_missing(response):
    data = read_curves(FOLDER / "other_packages.rds", response, curves="dense")
    np.testing.assert_array_equal(data.y[:3], [np.nan, 2, 3])


def test_a_model_matrix_is_not_picked_and_rs_own_objects_are_not_listed():
    data = read_curves(FOLDER / "with_design.RData", "y")
    assert_the_curves(data)
    assert left_out(data) == "'design'"


@TYPED
@pytest.mark.filterwarnings("ignore:With only 12 curves")
def test_the_later_level_of_a_factor_is_the_one_modelled(name):
    data = read_curves(FOLDER / name, "grade")
    assert CurveClassifier().fit(data.X, data.y).positive_class_ == "high"


def test_the_other_columns_of_a_data_frame_with_a_matrix_are_left_out():
    data = read_curves(FIXTURES / "matrix_column.RData", "y")
    assert left_out(data) == "'kind', 'day'"


def test_a_factor_of_five_numbers_is_not_regressed(data_dir, run):
    path = data_dir / "phoneme.rda"
    status, _, errors = run(f"predict {path} --response classlearn --curves learn --show unusual")
    assert status == 0
    assert "5 classes" in errors


def test_what_is_left_out_of_the_fish_oils(data_dir):
    path = data_dir / "fishoil.rda"
    assert left_out(read_curves(path, "Iodine")) == "'replicates'"
    assert left_out(read_curves(path, "Iodine", subject="replicates")) == "nothing"


def test_times_as_groups_are_in_their_own_zone():
    data = read_curves(FOLDER / "dated_grid.rds", curves="X[1:6, ]", group="days", layout="rows")
    assert data.groups.tolist() == [f"2021-03-{day}" for day in range(26, 32)]
