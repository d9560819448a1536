"""A fitted model in words: its facts, its cautions, its test and its summary."""

from dataclasses import replace

import numpy as np
import pytest

from btsinflrm.fitted.significance import SlopeTest
from btsinflrm.fitted.summary import cautions, facts
from tests.fitted.small_data import COVARIATES, FAT, ROWS, STATE, X, fitted_to, regressor

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
N_RIPE = (STATE == "ripe").sum()


def test_a_plain_fit_is_described_in_three_aligned_lines():
    model = regressor(grid=np.arange(8)).fit(X, FAT)
    assert model.describe().splitlines() == [
        "Data:          40 curves on 8 even points from 0 to 7",
        "Response:      fat",
        f"Fit:           {model.fitted().effective_components:.1f} effective components of 8",
    ]


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("count", "seeds, a count"),
        ("several", "2 values for each curve: 'fat', 'water'"),
        (
            "class",
            f"state: the probability of 'ripe' ({N_RIPE} curves), against 'green' ({40 - N_RIPE})",
        ),
    ],
)
def test_the_response_is_described_by_its_kind(kind, words):
    assert facts(fitted_to(kind).fitted())["Response"] == words


def test_covariates_are_listed_with_their_reference_and_steps_in_their_order():
    described = facts(regressor(preprocess="msc,snv").fit(X, FAT, COVARIATES).fitted())
    assert described["Covariates"] == "age, site (against a)"
    assert described["Preprocessing"] == "msc, then snv"


def test_scans_and_visits_are_told_apart():
    scans = regressor().fit(X, FAT.values[ROWS // 2], groups=ROWS // 2).fitted()
    assert facts(scans)["Subjects"] == "20; replicate scans averaged, from 40 rows"
    visits = fitted_to("number", groups=ROWS // 2).fitted()
    assert facts(visits)["Subjects"].startswith("20; repeated visits have a working correlation of")


def test_weights_are_described_by_their_ratio():
    model = fitted_to("number", sample_weight=np.resize([0.4, 1], 40)).fitted()
    assert facts(model)["Weights"] == "the largest is 2.5 times the smallest"


def test_a_dropped_row_is_not_counted_as_one_of_weight_zero():
    curves = X.copy()
    curves[:2, 3] = np.nan
    model = regressor(missing="drop").fit(curves, FAT, sample_weight=ROWS < 37).fitted()
    assert facts(model)["Data"].endswith("2 more dropped for missing values")
    assert facts(model)["Weights"] == "3 row(s) of weight 0 are left out"


def test_only_a_fit_that_did_not_converge_is_cautioned_against():
    model = fitted_to("number").fitted()
    assert cautions(model) == []
    (caution,) = cautions(replace(model, converged=False))
    assert "did not converge" in caution


def test_few_curves_are_cautioned_against():
    assert cautions(fitted_to("number", n_rows=15).fitted()) == []
    (caution,) = cautions(fitted_to("number", n_rows=14).fitted())
    assert caution.startswith("With only 14 independent curves")


def test_the_share_of_filled_values_is_taken_before_scans_are_averaged():
    curves = X.copy()
    curves[ROWS % 4 > 0, 2:6] = np.nan  # 120 of the 320 values
    model = regressor(missing="interpolate").fit(curves, FAT.values[ROWS // 2], groups=ROWS // 2)
    (caution,) = cautions(model.fitted())
    assert caution.startswith("38% of the values of X were filled in")


def test_copies_are_cautioned_against_unless_there_are_groups():
    rows = np.r_[ROWS, 3]
    (caution,) = cautions(regressor().fit(X[rows], FAT.values[rows]).fitted())
    assert caution.startswith("1 row(s) repeat earlier ones")
    assert cautions(regressor().fit(X[rows], FAT.values[rows], groups=np.arange(41)).fitted()) == []


def test_without_covariates_the_summary_is_the_description_and_the_tests():
    model = fitted_to("number")
    sentence = "Does the curve matter? p = 0.01 (the least that 99 resamples can give)"
    tests = f"Test:          {sentence}\nLinearity:     {model.linearity()}"
    assert model.summary() == f"{model.describe()}\n{tests}"


def test_the_summary_lists_each_coefficients_own_interval_to_four_digits():
    model = fitted_to("count", covariates=COVARIATES)
    lines = model.summary(level=0.8).splitlines()
    assert "Coefficients, in log of the expected count, with 80% confidence intervals:" in lines
    for line, (term, row) in zip(lines[-3:], model.coefficients(0.8).iterrows(), strict=True):
        assert line.split() == [term, *(f"{number:.4g}" for number in row)]


@pytest.mark.parametrize(("n_responses", "is_shortened"), [(30, False), (31, True)])
def test_a_table_of_more_than_thirty_coefficients_is_shortened(n_responses, is_shortened):
    y = np.random.default_rng(0).normal(size=(40, n_responses))
    assert ("..." in regressor().fit(X, y, COVARIATES.age).summary()) == is_shortened


@pytest.mark.parametrize(
    ("pvalue", "n_resamples", "ending"),
    [
        (1 / 1001, 1000, "p = 0.000999 (the least that 1000 resamples can give)"),
        (2 / 1001, 1000, "p = 0.002"),
        (1 / 3, 2, "p = 0.333 (the least that 2 resamples can give)"),
        (2 / 3, 2, "p = 0.667"),
    ],
)
def test_the_test_says_when_its_p_value_could_be_no_smaller(pvalue, n_resamples, ending):
    test = SlopeTest(3.0, pvalue, n_resamples, given_covariates=False)
    assert str(test) == f"Does the curve matter? {ending}"
    assert test._repr_html_() == f"<pre>{test}</pre>"
