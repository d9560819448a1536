"""Covariates in any form become a table with a row for each curve."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

from btsinflrm.inputs.covariates import covariate_table, split_off_covariates
from btsinflrm.inputs.rows import RowMatcher

pytestmark = pytest.mark.filterwarnings("error")
AGES = pd.Series([30, 40, 50], index=list("abc"), name="age")
CURVES_AND_COVARIATES = pd.DataFrame([[1.0, 30, 2.0, "f"]], columns=[900, "age", 910, "sex"])


def table_for(labels, covariates):
    """The covariates of curves that have these row labels."""
    rows = pd.Index(list(labels))
    table = covariate_table(covariates, RowMatcher(rows, len(rows)), rows)
    assert table.index.equals(rows)
    return table


@pytest.mark.parametrize(
    "covariates",
    [
        [30, 40, 50],
        np.array([[30], [40], [50]]),
        {"age": [30, 40, 50]},
        AGES[::-1],
        AGES[::-1].to_frame(),
        {"age": AGES[::-1]},
        pl.Series([30, 40, 50]),
        pl.DataFrame({"age": [30, 40, 50]}),
        {"age": pl.Series([30, 40, 50])},
    ],
)
def test_every_form_gives_each_curve_its_value(covariates):
    assert table_for("abc", covariates).to_numpy().tolist() == [[30], [40], [50]]


def test_a_dictionary_may_mix_labelled_columns_and_constants():
    table = table_for("abc", {"age": AGES[::-1], "sex": "f"})
    assert table.to_dict("list") == {"age": [30, 40, 50], "sex": ["f", "f", "f"]}


def test_lists_go_by_position_even_if_the_curves_have_shuffled_row_numbers():
    assert table_for([2, 0, 1], {"age": [30, 40, 50]}).age.tolist() == [30, 40, 50]


@pytest.mark.parametrize("row", [{"age": 30, "sex": "f"}, [[30, "f"]], pd.DataFrame([[30, "f"]])])
def test_a_single_row_serves_for_all_curves(row):
    assert table_for("ab", row).to_numpy().tolist() == [[30, "f"], [30, "f"]]


def test_a_labelled_row_serves_for_all_curves_if_they_have_no_labels():
    table = covariate_table(AGES[["b"]], RowMatcher(None, 2), pd.RangeIndex(2))
    assert table.age.tolist() == [40, 40]


@pytest.mark.parametrize(("labels", "ages"), [("ca", [50, 30]), ("bbab", [40, 40, 30, 40])])
def test_curves_are_looked_up_in_a_labelled_table_of_another_length(labels, ages):
    assert table_for(labels, AGES).age.tolist() == ages


@pytest.mark.parametrize(
    ("labels", "covariates"),
    [
        ("ax", AGES),
        ("ab", AGES[["a"]]),
        ("ab", AGES.set_axis(list("aab"))),
        ([0, 1], AGES.reset_index(drop=True)),
        ("ab", [30, 40, 50]),
        ("a", [[30], [40]]),
        ("a", {"age": [30, 40]}),
        ("x", AGES),
    ],
)
def test_any_other_number_of_rows_is_refused(labels, covariates):
    with pytest.raises(ValueError, match=f"has . rows for {len(labels)} curves; give one each"):
        table_for(labels, covariates)


def test_a_row_of_a_table_is_the_covariates_of_the_curve_with_its_name():
    table = table_for("a", pd.Series({"age": 30, "sex": "f"}, name="a"))
    assert table.to_dict("list") == {"age": [30], "sex": ["f"]}
    assert table.age.dtype.kind == "i"


def test_a_column_stays_a_column_though_it_is_named_like_the_first_curve():
    assert table_for("abc", AGES.rename("a")).a.tolist() == [30, 40, 50]


def test_a_vector_for_one_curve_holds_several_covariates():
    table = table_for("a", [30, "f"])
    assert table.to_numpy().tolist() == [[30, "f"]]
    assert table[0].dtype.kind == "i"


def test_a_single_value_for_one_curve_keeps_its_name():
    assert table_for("a", pd.Series([30], name="age")).to_dict("list") == {"age": [30]}


@pytest.mark.parametrize("covariates", [3, {"age": [1, 2], "sex": ["f"]}, np.ones((2, 2, 2))])
def test_what_is_no_table_is_refused(covariates):
    with pytest.raises(ValueError, match="covariates must be a table with a row for each curve"):
        table_for("ab", covariates)


@pytest.mark.parametrize("container", [pl.DataFrame, dict])
def test_a_polars_enum_keeps_the_order_of_its_categories(container):
    dose = pl.Series(["high", "low"], dtype=pl.Enum(["low", "high"]))
    column = table_for("ab", container({"dose": dose})).dose
    assert column.tolist() == ["high", "low"]
    assert column.cat.categories.tolist() == ["low", "high"]


@pytest.mark.parametrize("columns", [["sex", "age"], [3, 1], [-1, "age"]])
@pytest.mark.parametrize("X", [CURVES_AND_COVARIATES, CURVES_AND_COVARIATES.iloc[0]])
def test_covariates_are_split_off_by_name_or_position(X, columns):
    curves, covariates = split_off_covariates(X, columns)
    pd.testing.assert_frame_equal(curves, pd.DataFrame({900: [1.0], 910: [2.0]}))
    assert covariates.columns.tolist() == ["sex", "age"]
    assert covariates.to_numpy().tolist() == [["f", 30]]
    assert covariates.age.dtype.kind == "i"


@pytest.mark.parametrize("position", [0, -3])
def test_in_an_array_covariates_are_named_by_position_and_points_are_renumbered(position):
    curves, covariates = split_off_covariates(np.array([[30, 1, 2], [40, 3, 4]]), position)
    assert curves.to_dict("list") == {0: [1, 3], 1: [2, 4]}
    assert covariates.to_dict("list") == {"x0": [30, 40]}


def test_a_number_too_large_for_a_position_is_a_label():
    _, covariates = split_off_covariates(pd.DataFrame([[10, 20, 30]], columns=[1, 3, 5]), 3)
    assert covariates.to_dict("list") == {3: [20]}


@pytest.mark.parametrize("column", ["mass", 4, -5])
def test_an_absent_column_is_named(column):
    with pytest.raises(ValueError, match=f"X has no column {column!r}, which covariate_columns"):
        split_off_covariates(CURVES_AND_COVARIATES, column)
