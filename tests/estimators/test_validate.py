"""`validate`, with each kind of model and test set."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.metrics import confusion_matrix

from btsinflrm import CurveClassifier, CurveRegressor, load_model
from btsinflrm.errors import MissingDataWarning, RepeatedCurvesWarning
from tests.fitted.validation.populations import as_classes, classifier, draw, regressor
from tests.fixtures import write_models

SEEN_X, SEEN_Y = draw(80, 0)
X, Y = draw(40, 1)
ROWS = ["rmse", "bias", "sep", "slope", "r2", "rpd", "coverage", "width"]


def undefined(result):
    return result.metrics.index[result.metrics["estimate"].isna()].tolist()


def notes(result):
    return " ".join(result.responses[0].notes)


def with_water(X, fat):
    noise = np.random.default_rng(len(X)).normal(size=len(X))
    return pd.DataFrame({"fat": fat, "water": X[:, 8] + noise})


def test_the_result_agrees_with_intervals_and_score():
    model = regressor(preprocess="smooth")
    result = model.validate(X, Y, level=0.8)
    table = model.intervals(X, "response", level=0.8)
    assert result.metrics.index.tolist() == ROWS
    assert result.metrics.columns.tolist() == ["estimate", "lower", "upper"]
    pd.testing.assert_frame_equal(result.predictions[table.columns], table)
    assert result.predictions["measured"].tolist() == Y.tolist()
    assert result.metrics.estimate["r2"] == pytest.approx(model.score(X, Y))
    assert result.metrics.estimate["coverage"] == Y.between(table.lower, table.upper).mean()
    assert result.confusion is None


def test_the_seed_is_the_models_and_is_saved_with_it(tmp_path):
    model = regressor(random_state=3)
    model.save(tmp_path / "m.model")
    metrics = model.validate(X, Y).metrics
    pd.testing.assert_frame_equal(load_model(tmp_path / "m.model").validate(X, Y).metrics, metrics)
    assert not regressor(random_state=4).validate(X, Y).metrics.equals(metrics)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("name", ["gaussian", "poisson", "binomial", "curve"])
def test_models_in_earlier_formats_know_their_training_curves(version, name):
    model = load_model(Path(write_models.__file__).parent / f"models_v{version}" / f"{name}.model")
    curves, y, covariates = write_models.X, write_models.FAMILIES[name][1], write_models.COVARIATES
    with pytest.warns(RepeatedCurvesWarning, match="26 of 26"):
        first = model.validate(curves, y, covariates=covariates).responses[0]
    expected = model.intervals(curves, covariates=covariates)["estimate"].to_numpy().reshape(26, -1)
    np.testing.assert_allclose(first.predictions["estimate"], expected[:, 0])


def test_training_rows_of_weight_zero_are_unseen():
    weights = np.where(np.arange(80) < 30, 0, np.linspace(1, 3, 80))
    model = CurveRegressor(n_resamples=99).fit(SEEN_X, SEEN_Y, sample_weight=weights)
    result = model.validate(SEEN_X[:30], SEEN_Y[:30])
    assert (result.responses[0].n_repeated, result.holds) == (0, True)


def test_predictions_given_as_measurements_are_doubted():
    model = regressor()
    result = model.validate(X, model.predict(X))
    assert "Check that y holds measurements" in notes(result)
    assert "rpd" in undefined(result)


def test_rows_are_matched_by_label():
    model = regressor()
    y = Y.set_axis([f"s{row}" for row in Y.index])
    shuffled = model.validate(pd.DataFrame(X, y.index), y.sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(shuffled.metrics, model.validate(X, Y).metrics)


def test_covariates_are_used():
    sites = np.resize(["a", "b"], 80)
    model = CurveRegressor().fit(SEEN_X, SEEN_Y + 5 * (sites == "b"), {"site": sites})
    assert model.validate(X, Y + 5, covariates={"site": "b"}).holds is True
    assert model.validate(X, Y + 5, covariates={"site": "a"}).holds is False


def test_declared_scans_are_averaged_and_found_ones_are_resampled_together():
    scans = X.repeat(3, axis=0) + 0.02 * np.random.default_rng(0).normal(size=(120, 12))
    y, samples, model = Y.to_numpy().repeat(3), np.arange(120) // 3, regressor()
    declared = model.validate(scans, y, groups=samples)
    expected = model.intervals(scans, "response", groups=samples)
    pd.testing.assert_frame_equal(declared.predictions[expected.columns], expected)

    with pytest.warns(UserWarning, match="scans"):
        found = model.validate(scans, y)
    assert (found.responses[0].n_curves, found.responses[0].n_subjects) == (120, 40)
    np.testing.assert_allclose(found.metrics.loc["rmse"], declared.metrics.loc["rmse"], rtol=0.02)


def test_visits_stay_apart():
    result = regressor().validate(X, Y, groups=np.arange(40) // 4)
    assert result.responses[0].heading == "fat: 40 test curve(s) of 10 subject(s)."


def test_rows_without_a_response_are_left_out_only_on_request():
    model, gappy = regressor(), Y.mask(Y.index == 3)
    with pytest.raises(ValueError, match='missing="drop"'):
        model.validate(X, gappy)
    with pytest.warns(MissingDataWarning):
        result = model.validate(X, gappy, missing="drop")
    assert result.predictions.index.tolist() == Y.index.drop(3).tolist()
    assert "left out: '3'" in notes(result)


def test_unusual_curves_are_counted():
    odd = X.copy()
    odd[7] *= 30
    result = regressor().validate(odd, Y)
    assert result.predictions["unusual"][7]
    assert result.responses[0].n_unusual == result.predictions["unusual"].sum()
    assert "unusual" in notes(result)


def test_one_gross_error_is_named():
    model = regressor()
    rmse_of_rest = np.sqrt(np.mean((model.predict(X) - Y).drop(7) ** 2))
    note = notes(model.validate(X, Y + 10 * (Y.index == 7)))
    assert "One curve, '7', has" in note
    assert f"would be {rmse_of_rest:.3g}." in note
    assert "One curve" not in notes(model.validate(X, Y))


def test_measurements_of_another_name_are_noted():
    assert "named 'water'" in notes(regressor().validate(X, Y.rename("water")))


def test_a_small_model_has_no_coverage_unless_the_level_is_lower():
    model = regressor(16)
    result = model.validate(X, Y)
    assert undefined(result) == ["coverage", "width"]
    assert "take 19" in notes(result)
    assert "of the 94.1% prediction intervals" in result.verdict
    assert undefined(model.validate(X, Y, level=0.9)) == []


def test_counts():
    rng = np.random.default_rng(0)
    model = CurveRegressor(family="poisson").fit(SEEN_X, rng.poisson(np.exp(2 + SEEN_Y / 5)))
    counts = rng.poisson(np.exp(2 + Y / 5))
    result = model.validate(X, counts)
    assert (undefined(result), result.holds) == (["coverage", "width"], True)
    assert result.metrics.estimate["bias"] == pytest.approx(np.mean(model.predict(X) - counts))
    assert model.validate(X, 2 * counts).holds is False
    with pytest.raises(ValueError, match="Counts cannot be negative"):
        model.validate(X, -counts)


def test_a_constant_response_has_no_slope():
    result = regressor().validate(X, np.full(40, 0.1))
    assert undefined(result) == ["slope", "r2", "rpd"]
    assert "do not vary" in notes(result)


@pytest.mark.parametrize("n", [1, 2, 4])
def test_very_few_rows_give_estimates_but_no_false_certainty(n):
    result = regressor().validate(X[:n], Y[:n])
    assert result.metrics.dropna().index.tolist() == ["coverage"]
    assert result.metrics.lower["coverage"] < 0.5
    assert result.metrics.estimate["rmse"] > 0
    assert result.holds is None
    assert "too few" in str(result)


def test_even_three_gross_errors_show_that_a_model_fails():
    assert regressor().validate(X[:3], Y[:3] + 50).holds is False


def test_one_subject_with_most_rows_gives_no_interval():
    result = regressor().validate(X, Y, groups=np.maximum(np.arange(40), 30))
    assert result.metrics.dropna().index.tolist() == ["coverage"]


def test_each_named_response_is_validated_as_alone_on_its_own_rows():
    model = CurveRegressor(n_resamples=99).fit(SEEN_X, with_water(SEEN_X, SEEN_Y))
    measured = with_water(X, Y)[["water", "fat"]]
    measured["water"] = measured["water"].mask(Y.index < 5) + 3
    with pytest.warns(MissingDataWarning):
        result = model.validate(X, measured)
    pd.testing.assert_frame_equal(result.metrics.loc["fat"], regressor().validate(X, Y).metrics)
    assert [(each.n_curves, each.holds) for each in result.responses] == [(40, True), (35, False)]
    assert result.holds is False
    assert result.predictions.loc[(7, "water"), "measured"] == measured["water"][7]


def test_a_test_set_may_have_only_some_of_the_responses():
    model = CurveRegressor(n_resamples=99).fit(SEEN_X, with_water(SEEN_X, SEEN_Y))
    measured = with_water(X, Y)
    expected = model.validate(X, measured).metrics.loc["water"]
    for only_water in (measured["water"], measured[["water"]]):
        pd.testing.assert_frame_equal(model.validate(X, only_water).metrics, expected)
    with pytest.raises(ValueError, match="'fat', 'water'"):
        model.validate(X, Y.to_numpy())


def test_an_unnamed_matrix_is_split_and_a_response_curve_is_pooled():
    matrix = CurveRegressor().fit(SEEN_X, with_water(SEEN_X, SEEN_Y).to_numpy())
    result = matrix.validate(X, with_water(X, Y).to_numpy() + np.array([0, 3]))
    assert [(each.name, each.holds) for each in result.responses] == [("0", True), ("1", False)]

    noise = np.random.default_rng(7).normal(size=(120, 12))
    curve = CurveRegressor().fit(SEEN_X, SEEN_X + noise[:80])
    result = curve.validate(X, X + noise[80:])
    assert result.metrics.index.tolist() == ROWS
    errors = curve.predict(X) - X - noise[80:]
    assert result.metrics.estimate["rmse"] == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert (len(result.predictions), result.holds) == (480, True)


def test_classes():
    model, states = classifier(), as_classes(Y)
    result = model.validate(X, states)
    assert result.metrics.index.tolist() == ["auc", "log_loss", "accuracy"]
    assert result.metrics.estimate["accuracy"] == model.score(X, states)
    assert result.confusion.index.tolist() == ["green", "ripe"]
    np.testing.assert_array_equal(result.confusion, confusion_matrix(states, model.predict(X)))


def test_the_order_of_classes_changes_no_metric():
    states = as_classes(SEEN_Y)
    results = [
        CurveClassifier(positive_class=name).fit(SEEN_X, states).validate(X, as_classes(Y))
        for name in ("ripe", "green")
    ]
    np.testing.assert_allclose(results[0].metrics.estimate, results[1].metrics.estimate, rtol=1e-5)
    assert results[0].confusion.loc["ripe", "ripe"] == results[1].confusion.loc["ripe", "ripe"]


def test_one_class_has_no_auc_and_no_verdict():
    result = classifier().validate(X[Y > 0], as_classes(Y[Y > 0]))
    assert (undefined(result), result.holds) == (["auc"], None)


def test_classes_are_matched_across_types_and_unknown_ones_are_refused():
    model = CurveClassifier().fit(SEEN_X, (SEEN_Y > 0).astype(int))
    labels = (Y > 0).astype(int)
    expected = model.validate(X, labels).metrics
    for kind in (float, str, bool):
        pd.testing.assert_frame_equal(model.validate(X, labels.astype(kind)).metrics, expected)
    with pytest.raises(ValueError, match=r"class\(es\) '2', in row\(s\) '5'"):
        model.validate(X, labels.mask(Y.index == 5, 2))


def test_names_stay_text():
    model = CurveRegressor().fit(SEEN_X, SEEN_Y.rename("<b>\x1b[2J"))
    result = model.validate(X, Y.to_numpy())
    assert "\x1b" not in str(result)
    assert "<b>" not in result._repr_html_()


def test_bad_arguments():
    with pytest.raises(NotFittedError):
        CurveRegressor().validate(X, Y)
    with pytest.raises(ValueError, match="level"):
        regressor().validate(X, Y, level=95)
    with pytest.raises(ValueError, match="missing"):
        regressor().validate(X, Y, missing="skip")
