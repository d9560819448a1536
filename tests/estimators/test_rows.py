"""fit, predict and score match rows by one rule, also where rows are dropped or averaged."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn
from sklearn.metrics import r2_score
from sklearn.model_selection import GroupKFold, cross_val_score

from btsinflrm import CurveClassifier, CurveRegressor, MissingDataWarning, ReliabilityWarning

pytestmark = pytest.mark.filterwarnings("ignore::btsinflrm.MissingDataWarning")


@pytest.mark.parametrize("method", ["fit", "score"])
def test_a_sorted_response_with_other_row_numbers_is_refused(method, labelled):
    X, y = labelled[0].reset_index(drop=True), labelled[1].reset_index(drop=True)
    model = CurveRegressor().fit(X, y)
    with pytest.raises(ValueError, match=r"row labels of y .* y.to_numpy\(\)"):
        getattr(model, method)(X, y.set_axis(y.index + 1).sort_values())


def test_a_sorted_response_with_the_same_row_numbers_is_matched_by_label(labelled):
    X, y = labelled[0].reset_index(drop=True), labelled[1].reset_index(drop=True)
    model = CurveRegressor().fit(X, y)
    with pytest.warns(ReliabilityWarning, match="matched by label"):
        assert model.score(X, y.sort_values()) == r2_score(y, model.predict(X))


def test_score_takes_covariates_and_weights(labelled):
    X, y, covariates, weights = labelled
    model = CurveRegressor().fit(X, y, covariates)
    expected = r2_score(y, model.predict(X, covariates), sample_weight=weights)
    assert model.score(X, y[::-1], weights[::-1], covariates=covariates[::-1]) == expected


def test_the_classifiers_score_is_its_weighted_accuracy(labelled):
    X, y, _, weights = labelled
    classes = (y > y.median()).map({True: "ripe", False: "green"})
    model = CurveClassifier().fit(X, classes)
    is_correct = model.predict(X) == classes
    assert 0.5 < is_correct.mean() < 1
    assert model.score(X, classes[::-1], weights) == np.average(is_correct, weights=weights)
    with pytest.raises(ValueError, match="y has the labels .* classes are 'green', 'ripe'"):
        model.score(X, classes.str.upper())


@pytest.mark.parametrize("option", ["separate", "curve"])
def test_score_matches_several_responses_by_name(labelled, option):
    X, y, *_ = labelled
    Y = pd.DataFrame({"fat": y, "water": X[904] + np.sin(y)})
    model = CurveRegressor(several_responses=option).fit(X, Y)
    expected = r2_score(Y, model.predict(X))
    assert model.score(X, Y[["water", "fat"]]) == pytest.approx(expected, rel=1e-12)
    assert model.score(X, Y.to_numpy()) == pytest.approx(expected, rel=1e-12)
    numbered = CurveRegressor(several_responses=option).fit(X, Y.set_axis([1, 2], axis=1))
    assert numbered.score(X, Y.set_axis(["1", "2"], axis=1)) == pytest.approx(expected, rel=1e-12)
    with pytest.raises(ValueError, match="y has the columns 'FAT', 'WATER'"):
        model.score(X, Y.rename(columns=str.upper))
    with pytest.raises(ValueError, match=r"y has 1 column\(s\), but the model was fitted to 2"):
        model.score(X, y)


def test_score_averages_scans_as_fit_does_and_leaves_visits_apart(labelled):
    X, y = labelled[0].to_numpy(), labelled[1].to_numpy()
    model = CurveRegressor().fit(X, y)
    scans, samples = np.vstack([X + 1, X - 1]), np.tile(np.arange(40), 2)
    assert model.score(scans, np.tile(y, 2), groups=samples) == pytest.approx(model.score(X, y))
    assert model.score(X, y, groups=np.arange(40) // 2) == model.score(X, y)


def test_groups_can_be_routed_to_the_folds_and_the_fit_alone(labelled):
    X, y, *_ = labelled
    with sklearn.config_context(enable_metadata_routing=True):
        model = CurveRegressor().set_fit_request(groups=True)
        params = {"groups": np.arange(40) // 2}
        assert cross_val_score(model, X, y, cv=GroupKFold(2), params=params).min() > 0.3


def test_dropped_rows_take_their_covariates_groups_and_weights_along(labelled):
    X, y, covariates, weights = labelled
    groups = pd.Series(np.arange(40) // 2, X.index)
    X, y, covariates = X.copy(), y.copy(), covariates.copy()
    X.loc["s3", 904] = y["s10"] = covariates.loc["s3", "age"] = np.nan

    model = CurveRegressor(missing="drop")
    with pytest.warns(MissingDataWarning, match="Dropped 2 of the 40 .*'s3', 's10'"):
        model.fit(X, y[::-1], covariates[::-1], groups[::-1], sample_weight=weights[::-1])
    rest = X.index.drop(["s3", "s10"])
    by_hand = CurveRegressor().fit(
        X.loc[rest], y[rest], covariates.loc[rest], groups[rest], sample_weight=weights[rest]
    )
    pd.testing.assert_frame_equal(model.held_out(), by_hand.held_out())
    assert model.score(X, y, covariates=covariates) == by_hand.score(
        X.loc[rest], y[rest], covariates=covariates
    )
    predictions = pd.Series(model.predict(X, covariates), X.index)
    assert predictions.index[predictions.isna()].tolist() == ["s3"]
    np.testing.assert_allclose(predictions[rest], by_hand.predict(X.loc[rest], covariates))


def test_a_group_without_a_usable_scan_keeps_its_place(labelled):
    X, y, *_ = labelled
    model = CurveRegressor(missing="drop").fit(X, y)
    new = X[:6].copy()
    new.iloc[[0, 1, 4]] = np.nan
    groups = list("abcabc")
    expected = [model.predict(X[3:4])[0], np.nan, model.predict(X.iloc[[2, 5]]).mean()]
    np.testing.assert_allclose(model.predict(new, groups=groups), expected)
    assert model.intervals(new, groups=groups).index.tolist() == ["a", "c"]


def test_a_dropped_visit_keeps_its_place_among_its_subjects(labelled):
    X, y, covariates, _ = labelled
    model = CurveRegressor(missing="drop").fit(X, y, covariates)
    new = X[:3].copy()
    new.iloc[1] = np.nan
    expected = model.predict(X[:3], covariates) * [1, np.nan, 1]
    np.testing.assert_allclose(model.predict(new, covariates, groups=list("aab")), expected)


def test_a_dropped_scan_without_its_covariate_stays_in_its_group(labelled):
    X, y, *_ = labelled
    model = CurveRegressor(missing="drop").fit(X, y, {"age": np.arange(40.0) % 7})
    new = X[:6].copy()
    new.iloc[[0, 4, 5]] = np.nan
    ages, groups = {"age": [np.nan, 3, 5, 5, np.nan, np.nan]}, list("aabbcc")
    expected = [*model.predict(X[1:4], {"age": [3, 5, 5]}, list("abb")), np.nan]
    np.testing.assert_allclose(model.predict(new, ages, groups), expected)
    assert model.intervals(new, covariates=ages, groups=groups).index.tolist() == ["a", "b"]


def test_a_dict_of_arrays_goes_by_position_whatever_the_curves_labels(labelled):
    X, y, covariates, _ = labelled
    shuffled_numbers = np.random.default_rng(0).permutation(40)
    ages = {"age": covariates.age.to_numpy()}
    model = CurveRegressor().fit(X.set_axis(shuffled_numbers), y.to_numpy(), ages)
    expected = CurveRegressor().fit(X, y, covariates[["age"]]).coefficients()
    pd.testing.assert_frame_equal(model.coefficients(), expected)


@pytest.mark.parametrize("form", ["table", "dict", "among the columns"])
def test_a_polars_enum_keeps_its_order(form, labelled):
    X, y = labelled[0].to_numpy(), labelled[1].to_numpy()
    dose = pl.Series("dose", ["low", "high"] * 20, dtype=pl.Enum(["low", "high"]))
    if form == "among the columns":
        model = CurveRegressor(covariate_columns="dose").fit(pl.DataFrame(X).with_columns(dose), y)
    else:
        model = CurveRegressor().fit(X, y, dose.to_frame() if form == "table" else {"dose": dose})
    assert model.coefficients().index.tolist() == ["dose[high]"]


@pytest.mark.parametrize("levels", [[range(20), "ab"], [range(10), "ab", "xy"]])
@pytest.mark.parametrize("several", [False, True])
def test_rows_with_several_levels_reach_every_table_and_the_report(
    levels, several, labelled, tmp_path
):
    rows = pd.MultiIndex.from_product(list(map(list, levels)))
    X, y = labelled[0].set_axis(rows), labelled[1].set_axis(rows)
    model = CurveRegressor(n_resamples=59)
    model.fit(X, (pd.DataFrame({"fat": y, "water": np.sin(y)}) if several else y)[::-1])
    labels = model.held_out().index
    assert list(labels.get_level_values(0)[::2] if several else labels) == list(rows)

    model.report(tmp_path / "report.html", X[:2])
    assert f"<td>{', '.join(map(str, rows[1]))}</td>" in (tmp_path / "report.html").read_text()


def test_a_model_keeps_its_own_copy_of_the_data(labelled):
    X, y = labelled[0].to_numpy(copy=True), labelled[1].to_numpy(copy=True)
    weights = labelled[3].to_numpy(copy=True)
    model = CurveRegressor().fit(X, y, sample_weight=weights)
    expected = CurveRegressor().fit(X.copy(), y.copy(), sample_weight=weights.copy()).held_out()
    X[:], y[:], weights[:] = 0, 0, 0
    pd.testing.assert_frame_equal(model.held_out(), expected)


def test_score_matches_numbered_responses_that_were_reordered(labelled):
    X, y, *_ = labelled
    Y = pd.DataFrame({0: y, 1: np.sin(y)})
    model = CurveRegressor().fit(X, Y)
    assert model.score(X, Y[[1, 0]]) == pytest.approx(model.score(X, Y))


def test_a_misspelt_class_in_score_is_warned_of(labelled):
    X, y, *_ = labelled
    classes = (y > y.median()).map({True: "ripe", False: "green"})
    with pytest.warns(ReliabilityWarning, match="labels 'Ripe', but .* count as wrongly"):
        assert CurveClassifier().fit(X, classes).score(X, classes.replace("ripe", "Ripe")) <= 0.5


def test_a_dropped_scan_that_lacks_one_of_two_covariates_moves_no_other_row(labelled):
    X, y, covariates, _ = labelled
    model = CurveRegressor(missing="drop").fit(X, y, covariates)
    new = X[:3].copy()
    new.iloc[2] = np.nan
    visits = {"age": [30, 40, np.nan], "site": list("aab")}
    expected = model.predict(X[:2], {"age": [30, 40], "site": "a"})
    np.testing.assert_allclose(model.predict(new, visits, groups=list("aaa")), expected)
