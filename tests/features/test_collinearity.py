"""Fixed columns that the others determine are found, and their covariates are named."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm.features.collinearity import independent_columns, require_independent
from btsinflrm.features.covariates import fixed_columns, learn_covariates

AGE, DOSE, MASS = np.random.default_rng(0).normal(size=(3, 8))


def check(**columns):
    table = pd.DataFrame(columns)
    covariates = learn_covariates(table)
    require_independent(covariates, fixed_columns(covariates, table, len(table)))


@pytest.mark.parametrize("unit", [1, 1e-12, 1e12])
def test_only_the_later_of_dependent_columns_is_marked_in_any_unit(unit):
    fixed = unit * np.column_stack([AGE, 0 * AGE, DOSE, AGE - 2 * DOSE, MASS])
    np.testing.assert_array_equal(fixed[:, independent_columns(fixed)], fixed[:, [0, 2, 4]])


@pytest.mark.parametrize(("difference", "is_independent"), [(1e-5, True), (1e-9, False)])
def test_a_column_must_differ_by_more_than_rounding(difference, is_independent):
    fixed = np.column_stack([AGE, AGE + difference * DOSE])
    assert independent_columns(fixed).tolist() == [True, is_independent]


def test_nearly_parallel_columns_do_not_hide_one_that_they_determine():
    nearly_age = [AGE, AGE + 1e-6 * DOSE, AGE + 1e-6 * MASS]
    fixed = np.column_stack([*nearly_age, DOSE - MASS])
    assert independent_columns(fixed).tolist() == [True, True, True, False]


@pytest.mark.parametrize("constant", [4.0, 0.1, "north"])
def test_a_constant_covariate_is_named(constant):
    with pytest.raises(ValueError, match="covariate 'site' is constant; leave it out"):
        check(age=AGE[:7], site=[constant] * 7)


@pytest.mark.parametrize("unit", [1, 1e-8, 1e8])
def test_only_the_covariates_involved_are_named_in_any_unit(unit):
    check(age=AGE, mass=MASS, dose=unit * DOSE)
    with pytest.raises(ValueError, match="'total' is collinear with 'age', 'dose'; leave it out"):
        check(age=AGE, mass=MASS, dose=unit * DOSE, total=AGE + 0.01 * DOSE)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_a_copy_in_another_unit_is_traced_to_its_original(unit):
    with pytest.raises(ValueError, match="'copy' is collinear with 'age';"):
        check(mass=MASS, age=AGE, copy=unit * AGE)


def test_categories_are_named_and_the_intercept_is_not():
    with pytest.raises(ValueError, match=r"'ward\[y\]' is collinear with 'sex\[m\]';"):
        check(sex=list("ffmm"), ward=list("yyxx"))
