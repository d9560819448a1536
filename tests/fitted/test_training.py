"""The checks on a training set, and what it records of its origin."""

import warnings

import numpy as np
import pandas as pd
import pytest

from btsinflrm import ReliabilityWarning, RepeatedCurvesWarning
from btsinflrm.fitted.weights import repeats_for
from tests.fitted.small_data import COVARIATES, FAT, ROWS, X, fitted_to, regressor


@pytest.mark.filterwarnings("ignore:With only")
@pytest.mark.parametrize(
    ("columns", "needed", "ending"),
    [(None, 6, "needed."), (["age"], 7, "with 1 covariate term"), (["site"], 8, "with 2 cov")],
)
def test_a_fit_takes_six_curves_and_one_more_for_each_covariate_term(columns, needed, ending):
    def fit(n_rows):
        covariates = None if columns is None else COVARIATES[columns][:n_rows]
        return fitted_to("number", n_rows, covariates=covariates)

    assert fit(needed).fitted().training.n_rows == needed
    message = f"too few curves: {needed - 1}, where at least {needed} are .*{ending}"
    with pytest.raises(ValueError, match=message) as error:
        fit(needed - 1)
    assert ("covariate" in str(error.value)) == (columns is not None)


def test_with_groups_it_is_the_subjects_that_count():
    with pytest.raises(ValueError, match="too few subjects: 5, where at least 6"):
        fitted_to("number", groups=ROWS % 5)
    with pytest.warns(ReliabilityWarning, match="With only 8 subjects"):
        fitted_to("number", groups=ROWS % 8)


@pytest.mark.parametrize(
    ("n_rows", "message"),
    [(2, r"too few curves: 2, where at least 6 are needed\.$"), (3, "y is constant")],
)
def test_of_two_curves_the_first_complaint_is_their_number(n_rows, message):
    with pytest.raises(ValueError, match=message):
        regressor().fit(X[:n_rows], np.ones(n_rows))


@pytest.mark.parametrize(("has_covariate", "enough"), [(False, 15), (True, 16)])
def test_a_small_training_set_is_warned_of(has_covariate, enough):
    def fit(n_rows):
        fitted_to("number", n_rows, covariates=COVARIATES.age[:n_rows] if has_covariate else None)

    with pytest.warns(ReliabilityWarning, match=f"With only {enough - 1} curves"):
        fit(enough - 1)
    with warnings.catch_warnings(action="error"):
        fit(enough)


def test_copied_rows_are_warned_of_unless_groups_explain_them():
    rows = np.r_[ROWS, 3]
    with pytest.warns(RepeatedCurvesWarning, match=r"exactly \('40'\).* give groups="):
        regressor().fit(X[rows], FAT.values[rows])
    with warnings.catch_warnings(action="error"):
        regressor().fit(X[rows], FAT.values[rows], groups=rows)


@pytest.mark.parametrize(
    ("groups", "name"), [(None, None), (pd.Series(ROWS // 2, name="cow"), "cow")]
)
def test_the_name_of_the_groups_is_recorded(groups, name):
    assert fitted_to("number", groups=groups).fitted().training.origin.groups_name == name


@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
def test_weights_are_scaled_to_a_mean_of_one_in_any_units(unit):
    training = fitted_to("number", sample_weight=unit * np.resize([2, 6], 40)).fitted().training
    np.testing.assert_allclose(training.weights, np.resize([0.5, 1.5], 40))
    assert (training.repeats is not None) == (unit == 1)  # the others are no counts of rows


@pytest.mark.parametrize(("difference", "are_equal"), [(1e-15, True), (1e-7, False)])
def test_weights_are_equal_only_up_to_rounding(difference, are_equal):
    model = fitted_to("number", sample_weight=1 + difference * (ROWS % 2))
    assert (model.fitted().training.weights is None) == are_equal


def test_with_groups_whole_weights_repeat_no_rows():
    model = fitted_to("number", groups=ROWS // 2, sample_weight=1 + ROWS % 3)
    assert model.fitted().training.repeats is None


@pytest.mark.parametrize(
    ("weights", "repeats"), [([2e12, 3e12], [2, 3]), ([2, 3, 1e20], None), ([2e-10, 5e-10], None)]
)
def test_huge_and_tiny_weights_do_not_upset_the_search_for_counts(weights, repeats):
    counts = repeats_for(np.array(weights))
    assert (None if counts is None else counts.tolist()) == repeats


def test_the_weights_of_a_fold_are_scaled_afresh():
    training = fitted_to("number", sample_weight=1 + ROWS).fitted().training
    first_three = training.subset(ROWS < 3, fixed_columns=np.array([True]))
    np.testing.assert_allclose(first_three.relative_weights, [0.5, 1, 1.5])
