"""Inputs that look matched or complete but are not, and would give a wrong fit without a word."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from btsinflrm import CurveClassifier, CurveRegressor, ReliabilityWarning
from btsinflrm.inputs.columns import TrainingColumns
from btsinflrm.inputs.observations import observe

IDS = pd.Index([f"s{number}" for number in range(12)])
CURVES = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 3)), IDS)
AGES = pd.Series(np.arange(12.0), IDS)
NEW = {"training_columns": TrainingColumns(np.arange(3.0), None, 12)}


def test_each_column_of_a_dict_is_matched_on_its_own():
    sites = pd.Series(pd.Categorical(list("ba") * 6, ["b", "a"]), IDS)
    covariates = {"age": AGES[::-1], "dose": np.arange(12), "site": sites.sort_values(), "day": 1}
    table = observe(CURVES, covariates=covariates).covariates
    expected = pd.DataFrame({"age": AGES, "dose": np.arange(12), "site": sites, "day": 1})
    pd.testing.assert_frame_equal(table, expected)


def test_beside_unlabelled_curves_a_dicts_first_series_sets_the_order():
    with pytest.warns(ReliabilityWarning, match="different orders"):
        table = observe(CURVES.to_numpy(), covariates={"a": AGES, "b": AGES[::-1]}).covariates
    assert table.a.tolist() == table.b.tolist() == AGES.tolist()


@pytest.mark.parametrize("first_id", [40063813330000.0, 4006381333000.5])
def test_long_ids_that_are_floats_stay_distinct(first_id):
    ids = first_id + np.arange(12)
    responses = observe(CURVES.set_axis(ids), AGES.set_axis(ids)[::-1]).responses
    assert responses.values.tolist() == AGES.tolist()
    with pytest.raises(ValueError, match="row labels of y"):
        observe(CURVES.set_axis(ids), AGES.set_axis(ids + 1))


@pytest.mark.filterwarnings("error")
def test_a_single_curve_with_anothers_covariates_is_warned_of():
    table = AGES.to_frame("age")
    for curve in (CURVES.loc["s1"], CURVES.mean()):
        assert observe(curve, covariates=table.loc[["s1"]], **NEW).covariates.age.tolist() == [1]
    with pytest.warns(ReliabilityWarning, match="'s0' is given the covariates of 's1'"):
        observe(CURVES.loc["s0"], covariates=table.loc[["s1"]], **NEW)


def test_looking_up_numbered_curves_is_warned_of():
    table = AGES.reset_index(drop=True).to_frame("age")[::-1]
    with pytest.warns(ReliabilityWarning, match="rows labelled 0 to 2 are taken"):
        observations = observe(CURVES[:3].reset_index(drop=True), covariates=table)
    assert observations.covariates.age.tolist() == [0, 1, 2]


def test_columns_that_count_down_are_matched_to_a_grid_that_does():
    training = TrainingColumns(np.array([2.0, 1, 0]), None, 12)
    new = pd.DataFrame([[10, 20, 30]], columns=[2, 1, 0])
    assert observe(new, training_columns=training).curves.tolist() == [[10, 20, 30]]


def test_a_nan_among_text_labels_is_missing_and_no_class():
    with pytest.raises(ValueError, match="y has 6 missing"):
        CurveClassifier().fit(CURVES, ["a", np.nan] * 6)


def test_a_response_that_is_missing_throughout_is_blamed_and_not_the_curves():
    with pytest.raises(ValueError, match="y is missing for every curve"):
        observe(CURVES, np.full(12, np.nan), policy="drop")


def test_a_covariate_that_differs_only_by_rounding_is_constant():
    with pytest.raises(ValueError, match="'dose' is constant"):
        CurveRegressor().fit(CURVES, AGES, {"dose": [0.3, 0.1 + 0.2] * 6})


def test_a_numpy_integer_names_a_covariate_column():
    assert observe(CURVES.to_numpy(), covariate_columns=np.int64(2)).curves.shape == (12, 2)


@pytest.mark.filterwarnings("ignore::btsinflrm.ReliabilityWarning")
def test_a_transformer_whose_fit_returns_nothing():
    class Centring:
        def fit(self, X, y):
            self.mean = X.mean(axis=0)

        def transform(self, X):
            return X - self.mean

    model = CurveRegressor(preprocess=Centring()).fit(CURVES, AGES)
    np.testing.assert_allclose(
        model.predict(CURVES), CurveRegressor().fit(CURVES, AGES).predict(CURVES)
    )


def test_groups_may_come_from_any_iterable():
    for groups in (dict.fromkeys(IDS, "a").values(), ("a" for _ in IDS)):
        assert observe(CURVES.to_numpy(), groups=groups).subjects.tolist() == ["a"] * 12


def test_renaming_the_callers_index_later_changes_no_record():
    curves, y = CURVES.copy(), AGES.copy()
    records = observe(curves), observe(curves.to_numpy(), y)
    curves.index.name = y.index.name = "renamed"
    assert [record.row_labels.name for record in records] == [None, None]


def test_one_curve_may_have_several_responses():
    assert observe(CURVES[:1], [[1, 2]], **NEW).responses.values.tolist() == [[1, 2]]


def test_an_xarray_dataset_of_covariates_is_matched_by_label():
    dataset = xr.Dataset({"age": ("id", AGES.to_numpy())}, {"id": list(IDS)}).sortby("id")
    for covariates in (dataset, {"age": dataset.age}):
        assert observe(CURVES, covariates=covariates).covariates.age.tolist() == AGES.tolist()


def test_even_points_that_were_sorted_as_text_are_warned_of():
    with pytest.warns(ReliabilityWarning, match="are not in order"):
        observe(CURVES.set_axis(["1000", "996", "998"], axis=1))


@pytest.mark.filterwarnings("ignore:A column-vector y")
@pytest.mark.parametrize("estimator", [CurveClassifier(), CurveRegressor(family="poisson")])
def test_a_masked_class_or_count_is_missing(estimator):
    y = np.ma.masked_array(np.arange(12) % 2, np.arange(12) == 3)
    with pytest.raises(ValueError, match="y has 1 missing"):
        estimator.fit(CURVES, y[:, None])
