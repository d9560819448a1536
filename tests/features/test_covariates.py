"""A table of covariates becomes a column of ones, centred numbers and indicators."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

from btsinflrm.features.collinearity import require_independent
from btsinflrm.features.covariates import (
    Covariate,
    as_text,
    fixed_columns,
    learn_covariates,
    term_names,
)

TRAINING = pd.DataFrame({"age": [20, 30, 70], "site": ["west", "east", "north"]})
AGE_AND_SITE = learn_covariates(TRAINING)


def learned(values):
    return Covariate.learned_from("z", pd.Series(values))


def test_numbers_are_centred_and_the_first_category_is_the_reference():
    assert term_names(AGE_AND_SITE) == ["age", "site[north]", "site[west]"]
    assert fixed_columns(AGE_AND_SITE, TRAINING, 3).tolist() == [
        [1, -20, 0, 1],
        [1, -10, 0, 0],
        [1, 30, 1, 0],
    ]


def test_without_covariates_there_is_only_the_column_of_ones():
    assert fixed_columns(learn_covariates(None), None, 2).tolist() == [[1], [1]]


@pytest.mark.parametrize(
    "new_table",
    [
        pd.DataFrame({"site": ["north"], "unused": [0], "age": [45]}),
        pd.DataFrame([[45, "north"]]),
        pd.DataFrame({"age": ["45"], "site": ["NORTH"]}),
    ],
    ids=["by name", "by position", "as a spreadsheet writes them"],
)
def test_new_values_are_coded_as_the_training_values_were(new_table):
    assert fixed_columns(AGE_AND_SITE, new_table, 1).tolist() == [[1, 5, 1, 0]]


@pytest.mark.parametrize(("columns", "names"), [([0, 1], ["x0", "x1"]), ([7, 3], ["7", "3"])])
def test_columns_are_named_by_text(columns, names):
    assert term_names(learn_covariates(pd.DataFrame([[1, 2]], columns=columns))) == names


@pytest.mark.parametrize(
    ("values", "categories"),
    [
        ([True, False], ("False", "True")),
        (pd.Categorical(["high", "low"], ["none", "low", "high"]), ("low", "high")),
        (pd.Categorical([10.0, 2.0]), ("2", "10")),
        (list("9876543210"), tuple("0123456789")),
        (list("abcdefghijkl"), tuple("abcdefghijkl")),
    ],
)
def test_categories_are_in_their_declared_order_or_else_sorted(values, categories):
    assert learned(values) == Covariate("z", categories, centre=0.0)


def test_categories_that_differ_only_in_case_stay_apart():
    codes = learned(["a", "A", "b"]).codes(pd.Series(["A", "a", "B"]))
    np.testing.assert_array_equal(codes, [0, 1, np.nan])


def test_what_is_not_a_number_has_no_code():
    codes = learned([1, 2]).codes(pd.Series(["3", "many", None], dtype="string"))
    np.testing.assert_array_equal(codes, [3, np.nan, np.nan])


def test_a_number_is_the_same_label_in_any_type():
    assert as_text([2, 2.0, "2", 0.1 + 0.2]) == ["2", "2", "2", "0.3"]


@pytest.mark.parametrize(
    ("others", "message"), [([], "holds text. Convert"), (["n/a"], "holds text, such as 'n/a'. ")]
)
def test_text_with_more_than_ten_numbers_is_taken_for_a_mistake(others, message):
    with pytest.raises(ValueError, match=message):
        learned([*map(str, range(11)), *others])


@pytest.mark.parametrize("value", [pd.Timestamp("2020"), pd.Timedelta(days=1), 1j])
def test_dates_durations_and_complex_numbers_are_refused(value):
    with pytest.raises(TypeError, match="'z' is not real numbers or categories"):
        learned([value])


def test_missing_training_values_are_named():
    with pytest.raises(ValueError, match=r"'z' is missing for 2 curve\(s\): '0', '2'"):
        learned([np.nan, 1, np.nan])


def test_a_repeated_name_is_refused():
    with pytest.raises(ValueError, match="repeats a name among '1', '1'"):
        learn_covariates(pd.DataFrame([[1, 2]], columns=[1, "1"]))


@pytest.mark.parametrize(
    ("age", "site", "message"),
    [
        (np.inf, "east", "'age' is 'inf' for curve 'b', but it must be a finite number"),
        ("old", "east", "'age' is 'old' for curve 'b', but it must be a finite number"),
        (20, "south", "'south' for curve 'b', but the model knows only 'east', 'north', 'west'"),
        (20, None, r"'site' is missing for 1 curve\(s\): 'b'"),
    ],
)
def test_an_unusable_new_value_is_named(age, site, message):
    new_table = pd.DataFrame({"age": [20, age], "site": ["east", site]}, index=["a", "b"])
    with pytest.raises(ValueError, match=message):
        fixed_columns(AGE_AND_SITE, new_table, 2)


@pytest.mark.parametrize(
    ("covariates", "new_table", "message"),
    [
        (AGE_AND_SITE, None, "has the covariates 'age', 'site'; give covariates= too"),
        ((), TRAINING, "fitted without covariates"),
        (AGE_AND_SITE, TRAINING[["age"]], "lacks 'site'; it has 'age'"),
        (AGE_AND_SITE, pd.DataFrame([20, 30, 70]), "lacks 'age', 'site'; it has 'x0'"),
    ],
)
def test_new_covariates_must_be_those_of_the_model(covariates, new_table, message):
    with pytest.raises(ValueError, match=message):
        fixed_columns(covariates, new_table, 3)


@pytest.mark.parametrize(
    ("categories", "values", "codes"),
    [
        (("1", "2"), ["2.0", "1.00", "1.5"], [1, 0, np.nan]),
        (("-1.0", "10.0"), ["10", "-1", "1"], [1, 0, np.nan]),
        (("1", "1.0"), ["1.0", "1"], [1, 0]),
        (("007", "7"), ["7.0", "007"], [1, 0]),
    ],
)
def test_zero_decimals_matter_only_if_they_tell_categories_apart(categories, values, codes):
    np.testing.assert_array_equal(Covariate("lot", categories).codes(pd.Series(values)), codes)


def test_a_numeric_covariate_takes_a_factor_by_its_labels():
    factor = pd.Series(pd.Categorical(["20", "10"], categories=["30", "20", "10"]))
    assert Covariate("dose", None).codes(factor).tolist() == [20, 10]


def test_many_categories_take_memory_in_proportion_to_their_columns():
    table = pd.DataFrame({"farm": [f"farm {row % 200}" for row in range(1000)]})
    tracemalloc.start()
    covariates = learn_covariates(table)
    fixed = fixed_columns(covariates, table, len(table))
    require_independent(covariates, fixed)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 5 * fixed.nbytes


@pytest.mark.parametrize("trained_on", [[0.0, 1.0], [False, True], ["FALSE", "TRUE"]])
@pytest.mark.parametrize("new", [[1.0, 0.0], [1, 0], [True, False], ["TRUE", "false"]])
def test_a_logical_covariate_may_be_numbers_in_one_file_and_words_in_another(trained_on, new):
    covariate = Covariate.learned_from("treated", pd.Series(trained_on))
    assert covariate.codes(pd.Series(new)).tolist() == [1, 0]


def test_words_are_not_taken_for_the_values_of_a_measurement():
    covariate = Covariate.learned_from("age", pd.Series([30.0, 40.0]))
    with pytest.raises(ValueError, match="is 'TRUE' .* must be a finite number"):
        covariate.columns(pd.Series(["TRUE"]))
