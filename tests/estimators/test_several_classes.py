"""Three or more classes, and the prediction sets of any number."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit

from btsinflrm import (
    CurveClassifier,
    MissingDataWarning,
    ReliabilityWarning,
    RepeatedCurvesWarning,
    load_model,
    plots,
)
from btsinflrm.display.pictures import new_axes
from btsinflrm.fitted.multiclass.coupling import log_probabilities
from btsinflrm.inputs.responses import DECLARED_ORDER
from tests.fitted.multiclass.populations import KINDS, draw, holds_truth

X, Y, _ = draw(120, seed=0)
X_TEST, Y_TEST, TRUE_PROBABILITIES = draw(600, seed=1)
NEW = X_TEST[:4]
# No birch or cedar grows at the site "west".
SITES = pd.DataFrame(
    {"site": np.resize(["east", "north"], 120), "age": np.arange(120) % 7}, X.index
)
SITES.loc[Y.index[Y == "ash"][:6], "site"] = "west"


def classifier(**options):
    return CurveClassifier(n_resamples=199, **options)


@pytest.fixture(scope="module")
def model():
    return classifier().fit(X, Y)


@pytest.fixture(scope="module")
def by_site():
    return classifier().fit(X, Y, SITES)


def test_the_probabilities_sum_to_one_and_are_near_the_true_ones(model):
    probabilities = model.predict_proba(X_TEST)
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)
    assert np.abs(probabilities - TRUE_PROBABILITIES).mean() < 0.1
    np.testing.assert_array_equal(model.predict(X_TEST), KINDS[probabilities.argmax(axis=1)])
    assert model.score(X_TEST, Y_TEST) == np.mean(model.predict(X_TEST) == Y_TEST)
    assert model.positive_class_ is None


def test_each_class_gets_an_interval_that_holds_its_true_probability(model):
    table = model.intervals(X_TEST[:60])
    assert table.index[:2].tolist() == [("s1_0", "ash"), ("s1_0", "birch")]
    assert table.index.names == ["sample", "class"]
    np.testing.assert_allclose(table["estimate"], model.predict_proba(X_TEST[:60]).ravel())
    truth = TRUE_PROBABILITIES[:60].ravel()
    assert ((table["lower"] <= truth) & (truth <= table["upper"])).mean() >= 0.95
    assert (table["upper"] - table["lower"]).mean() < 0.6


def test_simultaneous_intervals_share_the_level_among_the_classes(model):
    together = model.intervals(NEW, level=0.85, simultaneous=True)
    np.testing.assert_allclose(together["lower"], model.intervals(NEW, level=0.95)["lower"])


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_the_sets_hold_the_true_class_as_often_as_their_level(model, level):
    sets = model.intervals(X_TEST, "response", level)
    # The cut-off comes from 120 curves, and is tested on 600.
    standard_error = np.sqrt(level * (1 - level) * (1 / 120 + 1 / 600))
    assert holds_truth(sets, Y_TEST).mean() == pytest.approx(level, abs=2 * standard_error)
    assert [classes[0] for classes in sets["classes"]] == model.predict(X_TEST).tolist()
    assert sets["size"].tolist() == [len(classes) for classes in sets["classes"]]


def test_a_set_is_never_empty_and_grows_to_hold_for_all_curves(model):
    assert set(model.intervals(X_TEST, "response", level=0.05)["size"]) == {1}
    together = model.intervals(X_TEST[:20], "response", 0.8, simultaneous=True)
    assert together["size"].sum() > model.intervals(X_TEST[:20], "response", 0.8)["size"].sum()
    with pytest.raises(ValueError, match="takes 999 independent curves, and the model has 120"):
        model.intervals(NEW, "response", level=0.999)


@pytest.mark.parametrize("positive_class", [None, False])
def test_two_classes_get_sets_too(positive_class):
    two = classifier(positive_class=positive_class, preprocess="detrend").fit(X, Y == "birch")
    sets = two.intervals(X_TEST, "response")
    assert holds_truth(sets, Y_TEST == "birch").mean() == pytest.approx(0.95, abs=0.045)
    np.testing.assert_array_equal(sets["estimate"], two.predict(X_TEST))
    assert two.held_out("response")["measured"].equals(Y == "birch")


def test_held_out_results_come_from_a_model_without_the_fold(model):
    folds = model.calibration_.overall.folds
    assert np.ptp(pd.crosstab(folds, Y.to_numpy()).to_numpy(), axis=0).max() <= 1
    expected = classifier().fit(X[folds != 0], Y[folds != 0]).intervals(X[folds == 0])
    table = model.held_out()
    ends = ["estimate", "lower", "upper"]
    pd.testing.assert_frame_equal(table.loc[expected.index, ends], expected[ends])
    assert table.index[table["measured"] == 1].tolist() == list(Y.items())
    assert model.held_out("response")["measured"].tolist() == Y.tolist()


def test_the_visits_of_a_subject_are_held_out_together():
    subjects = np.arange(120) // 3
    folds = classifier().fit(X, Y, groups=subjects).calibration_.overall.folds
    assert pd.Series(folds).groupby(subjects).nunique().max() == 1


def test_a_pair_is_the_model_of_its_two_classes_alone(model):
    rows = Y != "ash"
    alone = classifier().fit(X[rows], Y[rows])
    for ask in (lambda each: each.effects(3), lambda each: each.contrast(NEW[1:], NEW[:1])):
        np.testing.assert_allclose(ask(model).xs("cedar vs birch", level="pair"), ask(alone))
    assert model.class_pairs_[2] == ("cedar", "birch")
    np.testing.assert_allclose(model.coef_[2], alone.coef_[0])
    assert dict(model.test().by_response)["cedar vs birch"] == alone.test().pvalue


def test_the_coefficients_give_the_probabilities(by_site):
    terms = by_site.covariate_coef_
    log_odds = NEW.to_numpy() @ by_site.coef_.T + by_site.intercept_
    log_odds += (terms.loc["site[west]"] + 3 * terms.loc["age"]).to_numpy()
    expected = by_site.predict_proba(NEW, {"site": "west", "age": 3})
    np.testing.assert_allclose(np.exp(log_probabilities(log_odds, 3)), expected)


def test_a_pair_says_nothing_of_a_category_that_it_lacks(by_site):
    coefficients = by_site.coefficients()
    is_unknown = coefficients["estimate"].isna()
    assert coefficients.index[is_unknown].tolist() == [("site[west]", "cedar vs birch")]
    assert coefficients.loc[is_unknown, "upper"].tolist() == [np.inf]

    west, east = ({"site": site, "age": 3} for site in ("west", "east"))
    assert (by_site.intervals(NEW[:1], covariates=west)["lower"] > 0).tolist() == [1, 0, 0]
    assert (by_site.intervals(NEW[:1], covariates=east)["lower"] > 0).all()
    contrasts = by_site.contrast(NEW[:1], NEW[:1], covariates_a=west, covariates_b=east)
    assert contrasts["estimate"].isna().tolist() == [False, False, True]


def test_the_tests_allow_for_the_number_of_pairs(model):
    for test in (model.test(), model.linearity()):
        assert test.pvalue == min(1, 3 * min(dict(test.by_response).values()))
        assert str(test) in model.summary()
    assert model.test().pvalue < 0.05 < model.linearity().pvalue


def test_many_classes_can_still_give_a_small_p_value():
    grades = pd.qcut(X["906"] + X_TEST["900"].to_numpy()[:120], 7, labels=False)
    test = classifier().fit(X, grades).test()
    assert len(test.by_response) == 6
    assert test.pvalue < 0.05


@pytest.mark.filterwarnings("ignore::btsinflrm.ReliabilityWarning")
def test_pairs_of_very_few_curves_are_not_tested():
    one_pair = classifier().fit(X[:8], list("aaaabbbc")).test()
    assert list(dict(one_pair.by_response)) == ["b vs a"]
    no_pair = classifier().fit(X[:6], list("aabbcc"))
    assert "curves enough for a test" in no_pair.summary()
    with pytest.raises(ValueError, match="No two classes have curves enough"):
        no_pair.test()


def test_each_pair_makes_its_own_choices():
    chosen = classifier(preprocess="auto", nonlinear=True).fit(X[:60], Y[:60])
    assert "auto chose for each of the 3 pairs" in chosen.describe()
    assert "a kernel in every pair" in chosen.describe()
    assert not hasattr(chosen, "coef_")
    with pytest.raises(ValueError, match="birch vs ash is curved"):
        chosen.effects()
    assert (chosen.contrast(NEW, NEW)["estimate"] == 0).all()


def test_a_curve_is_unusual_if_it_is_unlike_every_class(model):
    curves = pd.concat([NEW[:1], NEW[1:2] + 40])
    assert model.unusual(curves)["unusual"].tolist() == [False, True]
    assert model.intervals(curves)["unusual"].tolist() == [False] * 3 + [True] * 3
    assert model.intervals(curves, "response")["unusual"].tolist() == [False, True]


def test_scans_are_averaged_once_and_single_ones_get_larger_sets(tmp_path):
    rng = np.random.default_rng(2)
    curves, kinds, _ = draw(100, seed=3, strength=3)
    samples = np.repeat(np.arange(100), 6)
    scans = curves.to_numpy()[samples] + 1.5 * rng.normal(size=(600, 8))
    scanned = classifier().fit(scans, kinds.to_numpy()[samples], groups=samples)
    averaged = classifier().fit(scans.reshape(100, 6, 8).mean(axis=1), kinds.to_numpy())
    new, new_kinds, _ = draw(500, seed=4, strength=3)
    singles = new.to_numpy() + 1.5 * rng.normal(size=new.shape)
    np.testing.assert_allclose(scanned.predict_proba(singles), averaged.predict_proba(singles))

    sets = scanned.intervals(singles, "response")
    as_if_averaged = scanned.intervals(singles, "response", n_scans=6)
    assert (
        holds_truth(as_if_averaged, new_kinds).mean() < 0.92 < holds_truth(sets, new_kinds).mean()
    )
    scanned.save(tmp_path / "m.model")
    assert load_model(tmp_path / "m.model").intervals(singles, "response").equals(sets)


def test_scans_that_no_group_names_are_found_among_all_rows():
    scans = X.to_numpy().repeat(3, axis=0) + 0.01 * np.random.default_rng(0).normal(size=(360, 8))
    with pytest.warns(RepeatedCurvesWarning, match="scans of 120 samples") as caught:
        found = classifier().fit(scans, Y.to_numpy().repeat(3))
    assert len(caught) == 1
    assert "replicate scans averaged, from 360 rows" in found.describe()


def test_weights_shift_the_probabilities_and_a_weight_of_zero_removes_a_class(model):
    weighted = classifier().fit(X, Y, sample_weight=np.where(Y == "ash", 4.5, 1))
    assert (
        weighted.predict_proba(X_TEST)[:, 0].mean() > model.predict_proba(X_TEST)[:, 0].mean() + 0.1
    )
    without = classifier().fit(X, Y, sample_weight=1.0 * (Y != "ash"))
    assert without.classes_.tolist() == ["birch", "cedar"]


def test_rows_with_missing_values_are_dropped():
    holed = NEW.copy()
    holed.iloc[0, 2] = np.nan
    with pytest.warns(MissingDataWarning):
        dropping = classifier(missing="drop").fit(X, Y.where(np.arange(120) > 2))
    assert "117 curves" in dropping.describe()
    with pytest.warns(MissingDataWarning):
        assert dropping.predict(holed).tolist() == [None, *dropping.predict(NEW[1:])]


def test_declared_levels_order_the_tables_but_not_the_probabilities(model):
    levels = Y.astype(pd.CategoricalDtype(["cedar", "oak", "ash", "birch"]))
    levels.attrs[DECLARED_ORDER] = True
    declared = classifier().fit(X, levels)
    assert declared.intervals(NEW[:1]).index.levels[1].size == 3
    assert [kind for _, kind in declared.intervals(NEW[:1]).index] == ["cedar", "ash", "birch"]
    np.testing.assert_allclose(declared.predict_proba(NEW), model.predict_proba(NEW), atol=1e-6)
    assert declared.class_pairs_[0] == ("ash", "cedar")
    np.testing.assert_allclose(declared.coef_[0], -model.coef_[1], atol=1e-6)


def test_a_class_of_one_curve_is_fitted_with_a_warning_and_is_never_found_when_held_out():
    kinds = Y[:50].replace("cedar", "ash")
    kinds.iloc[0] = "oak"
    with pytest.warns(ReliabilityWarning, match="'oak' have fewer than 5"):
        rare = classifier().fit(X[:50], kinds)
    held_out = rare.held_out().loc["s0_0", "oak"]
    assert (held_out["lower"], held_out["upper"]) == (0, 1)
    assert logit(held_out["estimate"]) < -3


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (X["900"], {}, "y is continuous. For numbers use CurveRegressor"),
        (np.arange(120) // 3, {}, "40 classes in 120 rows.*For numbers use CurveRegressor"),
        (["oak", "yew", *Y[2:]], {}, "'oak' and 'yew' have 2 independent curves.*merge rare"),
        (Y, {"positive_class": "ash"}, "positive_class= is for two classes, but y has 3"),
    ],
)
def test_what_cannot_be_fitted_is_refused(y, options, message):
    with pytest.raises(ValueError, match=message):
        classifier(**options).fit(X, y)


@pytest.mark.parametrize(("n_classes", "message"), [(2, "overlap, but 24"), (3, "in '1 vs 0', ")])
def test_few_curves_of_many_points_get_one_warning_of_hidden_separation(n_classes, message):
    curves = np.random.default_rng(0).normal(size=(12 * n_classes, 40)).cumsum(axis=1)
    with pytest.warns(ReliabilityWarning, match=message) as caught:
        classifier().fit(curves, np.arange(len(curves)) % n_classes)
    assert len(caught) == 1


def test_the_model_does_not_keep_the_callers_array():
    curves = X.to_numpy().copy()
    fitted = classifier().fit(curves, Y.to_numpy())
    assert not np.shares_memory(fitted.calibration_.training.curves.values, curves)


def test_saving_and_pickling_change_no_answer(by_site, tmp_path):
    by_site.save(tmp_path / "m.model")
    covariates = SITES[:4].set_axis(NEW.index)
    for copy in (load_model(tmp_path / "m.model"), pickle.loads(pickle.dumps(by_site))):
        assert copy.get_params() == by_site.get_params()
        assert copy.summary() == by_site.summary()
        for target in ("mean", "response"):
            expected = by_site.intervals(NEW, target, covariates=covariates)
            pd.testing.assert_frame_equal(
                copy.intervals(NEW, target, covariates=covariates), expected
            )


def test_validation_gives_the_metrics_that_the_predictions_do(model):
    curves, kinds = X_TEST[:100], Y_TEST[:100]
    result = model.validate(curves, kinds)
    sets = model.intervals(curves, "response")
    of_true_class = model.predict_proba(curves)[kinds.to_numpy()[:, None] == KINDS]
    assert result.metrics["estimate"].to_dict() == pytest.approx(
        {
            "log_loss": -np.log(of_true_class).mean(),
            "accuracy": model.score(curves, kinds),
            "coverage": holds_truth(sets, kinds).mean(),
            "size": sets["size"].mean(),
        }
    )
    np.testing.assert_array_equal(result.confusion, pd.crosstab(kinds, sets["estimate"]))
    assert result.holds


def test_validation_finds_what_is_wrong(model):
    curves, kinds = X_TEST[:120], Y_TEST[:120]
    shuffled = model.validate(curves, kinds.to_numpy()[::-1])
    assert shuffled.holds is False
    assert "too extreme" in shuffled.verdict
    assert "prediction sets hold the true class" in shuffled.verdict
    assert (
        "to be 'ash', and 0% are" in model.validate(curves, kinds.replace("ash", "birch")).verdict
    )
    assert model.validate(curves[kinds == "ash"], kinds[kinds == "ash"]).holds is None
    with pytest.warns(RepeatedCurvesWarning):
        assert model.validate(X[:40], Y[:40]).holds is None
    with pytest.raises(ValueError, match="has the class.es. 'oak'"):
        model.validate(curves, kinds.replace("ash", "oak"))


def test_the_report_keeps_labels_as_text_and_refuses_another_models_validation(model, tmp_path):
    marked = classifier().fit(X[:50], Y[:50].replace("ash", "<b>$ash^{$"), SITES[:50])
    marked.report(tmp_path / "r.html", NEW, covariates={"site": "east", "age": 900})
    page = (tmp_path / "r.html").read_text()
    assert "<b>" not in page
    for part in ("cedar vs birch", "4 new curve(s) are unusual", "from the covariates alone"):
        assert part in page
    with pytest.raises(ValueError, match="validation is of another model"):
        marked.report(tmp_path / "r.html", validation=model.validate(NEW, Y_TEST[:4]))


def test_the_tables_can_be_plotted(model):
    first, second = new_axes(count=2)
    assert "the row's class" in plots.predictions(model.intervals(NEW), ax=first).get_xlabel()
    assert "cedar vs ash" in plots.effects(model.effects(3), "cedar vs ash", ax=second).get_ylabel()
