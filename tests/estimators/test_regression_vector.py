"""The regression vector gives the predictions by a dot product."""

import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit
from sklearn.decomposition import PCA
from sklearn.exceptions import NotFittedError

from btsinflrm import CurveClassifier, CurveRegressor, ReliabilityWarning, load_model

_rng = np.random.default_rng(0)
X, NEW = np.split(3 + _rng.normal(size=(65, 30)).cumsum(axis=1) / 10, [60])
TEMP = _rng.normal(21, 2, size=60)
SITE = np.resize(["north", "east", "west"], 60)
Y = 5 * X[:, 12] + 0.3 * TEMP + (SITE == "west") + 0.2 * _rng.normal(size=60)
WATER = X[:, 20] + 0.1 * _rng.normal(size=60)
GRID = 900 + 2.0 * np.arange(30)
GRIDS = {
    "even": GRID,
    "descending": GRID[::-1],
    "widening": 900 * 1.004 ** np.arange(30),
    "uneven": 900 + np.cumsum(_rng.uniform(1, 3, size=30)),
    "with a gap": np.r_[GRID[:15], GRID[15:] + 30],
}
LINEAR = [None, "detrend", "smooth", "d1", "d2,detrend:1", "crop:905:2000,d1", "d2,crop:950:910"]


def from_raw_curves(model, curves=NEW):
    return curves @ model.coef_.T + model.intercept_


def from_preprocessed_curves(model, curves=NEW):
    preprocessed = model.preprocessed_curves(curves).to_numpy()
    return preprocessed @ model.preprocessed_coef_.T + model.preprocessed_intercept_


@pytest.mark.parametrize("grid", GRIDS.values(), ids=GRIDS)
@pytest.mark.parametrize("preprocess", LINEAR)
def test_linear_preprocessing_is_part_of_the_vector(grid, preprocess):
    model = CurveRegressor(grid, preprocess).fit(X, Y)
    assert model.coef_.shape == (30,)
    assert isinstance(model.intercept_, float)
    assert_allclose(from_raw_curves(model), model.predict(NEW), rtol=1e-9)
    assert_allclose(from_preprocessed_curves(model), model.predict(NEW), rtol=1e-9)


def test_the_vector_is_zero_outside_a_crop():
    model = CurveRegressor(GRID, "crop:910:940,d1").fit(X, Y)
    assert_array_equal(model.coef_ != 0, (GRID >= 910) & (GRID <= 940))
    assert model.regression_vector(preprocessed=True).index.tolist() == GRID[5:21].tolist()


@pytest.mark.parametrize(
    ("preprocess", "cause"),
    [
        ("snv", "snv is not linear"),
        ("d1,msc", "msc is not linear"),
        ("absorbance,crop:910:940", "absorbance is not linear"),
        (PCA(4), "PCA is not known to be linear"),
    ],
)
def test_after_other_steps_it_is_offered_for_the_preprocessed_curve_only(preprocess, cause):
    model = CurveRegressor(GRID, preprocess).fit(X, Y)
    for attribute in ("coef_", "intercept_"):
        with pytest.raises(AttributeError, match=f"{cause}. Use preprocessed_coef_"):
            getattr(model, attribute)
    assert_allclose(from_preprocessed_curves(model), model.predict(NEW))

    table = model.regression_vector()
    assert_array_equal(table["preprocessed_coefficient"], model.preprocessed_coef_)
    assert table.index.equals(model.preprocessed_curves(NEW).columns)
    assert cause in table.attrs["reason"]


def test_the_table_is_by_grid_point_and_holds_the_intercept():
    model = CurveRegressor(GRID[::-1], "d1").fit(X, Y)
    table = model.regression_vector()
    assert_array_equal(table.index, GRID[::-1])
    assert_array_equal(table["raw_coefficient"], model.coef_)
    assert table.attrs["intercept"] == {"raw_coefficient": model.intercept_}


def test_for_classes_it_gives_the_log_odds_of_the_second():
    model = CurveClassifier(preprocess="d1").fit(X, np.where(np.median(Y) < Y, "ripe", "green"))
    assert (model.coef_.shape, model.intercept_.shape) == ((1, 30), (1,))
    assert_allclose(expit(from_raw_curves(model)), model.predict_proba(NEW)[:, 1:])


def test_for_counts_it_gives_the_logarithm_of_the_mean():
    counts = np.random.default_rng(1).poisson(np.exp(X[:, 12] - 1))
    model = CurveRegressor(family="poisson").fit(X, counts)
    assert_allclose(np.exp(from_raw_curves(model)), model.predict(NEW))


def test_whole_number_weights_give_the_vector_of_the_repeated_rows():
    with pytest.warns(ReliabilityWarning):
        model = CurveRegressor().fit(X, Y, sample_weight=np.resize([1, 2, 5], 60))
    assert_allclose(from_raw_curves(model), model.predict(NEW))


def test_it_holds_for_subjects_with_several_visits():
    model = CurveRegressor(preprocess="d1").fit(X, Y, groups=np.arange(60) // 2)
    assert_allclose(from_raw_curves(model), model.predict(NEW))


@pytest.mark.parametrize(
    "responses",
    [X[:, 5:25] ** 2, pd.DataFrame({"fat": Y, "water": WATER})],
    ids=["a curve", "named"],
)
def test_several_responses_have_a_row_each(responses):
    model = CurveRegressor(preprocess="d1").fit(X, responses)
    assert model.coef_.shape == (responses.shape[1], 30)
    assert_allclose(from_raw_curves(model), model.predict(NEW))
    assert_array_equal(model.regression_vector().T, model.coef_)


def test_a_single_column_of_responses_is_shaped_as_its_predictions():
    model = CurveRegressor().fit(X, Y[:, None])
    assert_allclose(from_raw_curves(model), model.predict(NEW), strict=True)


def test_named_responses_name_the_columns_of_the_table():
    model = CurveRegressor().fit(X, pd.DataFrame({"fat": Y, "water": WATER}))
    assert list(model.regression_vector()) == ["raw_coefficient[fat]", "raw_coefficient[water]"]
    with pytest.raises(ValueError, match="response is 'salt', but the model has 'fat', 'water'"):
        model.preprocessed_curves(NEW, response="salt")


def test_covariates_add_their_terms_without_centring():
    covariates = pd.DataFrame({"site": SITE, "temp": TEMP})
    model = CurveRegressor(preprocess="d1").fit(X, Y, covariates)
    terms = model.covariate_coef_
    assert terms.index.tolist() == ["site[east]", "site[north]", "site[west]", "temp"]
    added = terms["temp"] * TEMP + terms[[f"site[{site}]" for site in SITE]].to_numpy()
    assert_allclose(from_raw_curves(model, X) + added, model.predict(X, covariates))
    assert_allclose(terms[1:], model.coefficients().estimate)


def with_covariate_columns(labels):
    table = pd.DataFrame(X, columns=labels)
    table.insert(0, "temp", TEMP)
    table.insert(7, "water", WATER)
    return table


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        (with_covariate_columns(GRID), ["water", "temp"]),
        (with_covariate_columns(GRID.astype(str)), ["water", "temp"]),
        (with_covariate_columns(GRID).to_numpy(), [7, -32]),
    ],
    ids=["number labels", "text labels", "array"],
)
def test_numeric_covariate_columns_have_their_places_in_the_vector(table, columns, tmp_path):
    model = CurveRegressor(preprocess="d1", covariate_columns=columns).fit(table, Y)
    assert_allclose(from_raw_curves(model, table), model.predict(table))
    assert len(model.regression_vector()) == 30
    model.save(tmp_path / "a.model")
    assert_allclose(load_model(tmp_path / "a.model").coef_, model.coef_)


def test_a_column_of_categories_cannot_be_multiplied():
    table = pd.DataFrame(X).assign(site=SITE)
    model = CurveRegressor(covariate_columns="site").fit(table, Y)
    with pytest.raises(AttributeError, match="'site' of X holds categories"):
        _ = model.coef_
    of_curves = X @ model.regression_vector()["raw_coefficient"].to_numpy() + model.intercept_
    of_sites = model.covariate_coef_[[f"site[{site}]" for site in SITE]].to_numpy()
    assert_allclose(of_curves + of_sites, model.predict(table))


def test_changing_what_was_returned_changes_neither_model_nor_curves():
    model = CurveRegressor().fit(X, Y)
    curves = NEW.copy()
    before = model.predict(NEW)
    model.coef_[:] = model.preprocessed_coef_[:] = 0
    preprocessed = model.preprocessed_curves(curves)
    preprocessed.iloc[0, 0] = 0
    assert_array_equal(model.predict(curves), before)


def test_there_is_no_vector_before_fitting():
    assert not hasattr(CurveRegressor(), "coef_")
    with pytest.raises(NotFittedError):
        CurveRegressor().regression_vector()


@pytest.mark.parametrize("preprocess", [None, "snv"])
def test_a_notebook_can_show_the_model_with_or_without_the_vector(preprocess):
    model = CurveRegressor(preprocess=preprocess).fit(X, Y)
    assert "preprocessed_coef_" in dir(model)
    assert "CurveRegressor" in model._repr_html_()


@pytest.mark.parametrize("jitter", [0, 0.4], ids=["even", "uneven"])
def test_long_curves_need_no_matrix_of_points_by_points(jitter):
    n_points = 10_000
    rng = np.random.default_rng(2)
    curves = rng.normal(size=(25, n_points)).cumsum(axis=1)
    grid = np.arange(n_points) + jitter * rng.uniform(size=n_points)
    model = CurveRegressor(grid, "d1,detrend").fit(curves, curves[:, 50] + rng.normal(size=25))
    tracemalloc.start()
    predictions = from_raw_curves(model, curves)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 8 * n_points**2 / 20
    assert_allclose(predictions, model.predict(curves))


def test_the_tables_attributes_are_plain_values_as_to_parquet_needs():
    model = CurveRegressor(GRID, n_resamples=99).fit(X, Y)
    for table in (model.regression_vector(), model.effects()):
        assert json.loads(json.dumps(table.attrs))["units"] == {"points": None, "values": None}


def partly_measured():
    """Water was not measured in the east, so its fit has other rows and another first site."""
    return pd.DataFrame({"fat": Y, "water": np.where(SITE == "east", np.nan, WATER)})


def test_separate_fits_have_their_own_covariate_terms(tmp_path):
    covariates = pd.DataFrame({"site": SITE, "temp": TEMP})
    CurveRegressor(GRID, "crop:910:950,d1").fit(X, partly_measured(), covariates).save(
        tmp_path / "a.model"
    )
    model = load_model(tmp_path / "a.model")
    terms = model.covariate_coef_
    assert terms.loc["site[east]"].isna().to_dict() == {"fat": False, "water": True}
    added = 20 * terms.loc["temp"] + terms.loc["site[west]"]
    expected = model.predict(NEW, {"site": "west", "temp": 20})
    assert_allclose(from_raw_curves(model) + added.to_numpy(), expected)


def test_separate_fits_may_have_learned_different_preprocessing():
    model = CurveRegressor(preprocess="msc").fit(X, partly_measured())
    with pytest.raises(ValueError, match="Give response= as one of 'fat', 'water'"):
        model.preprocessed_curves(NEW)
    curves = model.preprocessed_curves(NEW, response="water")
    from_vector = curves @ model.preprocessed_coef_[1] + model.preprocessed_intercept_[1]
    assert_allclose(from_vector, model.predict(NEW)[:, 1])


def test_curves_on_another_grid_are_preprocessed_on_the_models():
    model = CurveRegressor(preprocess="snv").fit(pd.DataFrame(X, columns=GRID), Y)
    backwards = pd.DataFrame(NEW, columns=GRID).iloc[:, ::-1]
    assert_allclose(from_preprocessed_curves(model, backwards), model.predict(backwards))


def test_a_fit_refuses_the_absorbance_of_declared_absorbances():
    curves = pd.DataFrame(X, columns=[f"Abs {point:g} nm" for point in GRID])
    with pytest.raises(ValueError, match="absorbances already"):
        CurveRegressor(preprocess="absorbance").fit(curves, Y)
