"""The verdict, on held-out tables whose errors and widths are set by the test."""

import re

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression, LogisticRegression, PoissonRegressor
from sklearn.metrics import root_mean_squared_error

from btsinflrm import CurveClassifier
from btsinflrm.engine.shrinkage.recipe import RECIPE
from btsinflrm.fitted import verdict
from btsinflrm.fitted.accuracy import held_out_accuracy
from btsinflrm.fitted.baselines import Comparison, HeldOutRows, covariate_predictions
from btsinflrm.fitted.held_out import held_out_tables
from btsinflrm.fitted.tables import table_index
from btsinflrm.fitted.verdict import verdict_of
from tests.fitted.small_data import COVARIATES, FAT, ROWS, X, fitted_to, regressor

pytestmark = pytest.mark.filterwarnings("ignore:With only", "ignore:The ids")
SIGNS = np.resize([1, -1], 40)
FAT_RANGE = np.ptp(FAT)


def tables_of(model, estimates, width=1.0, target="response", level=0.95):
    """Held-out tables with these estimates, and intervals of one width."""
    training, estimates = model.training, np.ravel(estimates)
    table = pd.DataFrame(
        {
            "estimate": estimates,
            "lower": estimates - width / 2,
            "upper": estimates + width / 2,
            "measured": training.response.values.ravel(),
        },
        index=table_index(training.curves.labels, training.response.points),
    )
    table.attrs = {"level": level, "simultaneous": False, "target": target}
    return {target: table}


def findings_of(estimator, *arguments, **options):
    model = estimator.fitted()
    return verdict_of(model, tables_of(model, *arguments, **options)).findings


def independent_rows(n_rows):
    return HeldOutRows(np.arange(n_rows), np.ones(n_rows), np.arange(n_rows))


@pytest.mark.parametrize(
    ("share_of_error", "grade", "words"),
    [
        (0.2, "good", "far better"),
        (0.5, "good", "clearly better"),
        (0.8, "limited", "only somewhat better"),
        (0.995, "poor", "hardly better"),
        (1.1, "poor", "no better"),
    ],
)
def test_the_claim_follows_the_error_as_a_share_of_the_means(share_of_error, grade, words):
    estimates = FAT - share_of_error * (FAT - FAT.mean())
    gain, *_ = findings_of(fitted_to("number"), estimates)
    assert gain.grade == grade
    assert f"predicts fat {words} than always guessing the mean" in gain.judgement
    spread = FAT.std(ddof=0)
    assert f"RMSE is {share_of_error * spread:.3g}, against {spread:.3g}" in gain.evidence


def test_a_gain_within_noise_is_not_claimed():
    gain, *_ = findings_of(fitted_to("number"), FAT + 0.93 * FAT.std(ddof=0) * SIGNS)
    assert gain.grade == "poor"
    assert "is not shown to predict" in gain.judgement
    assert "7% lower, which is within noise" in gain.evidence


def test_the_interval_of_a_gain_seldom_overstates_it():
    rng, true_ratio = np.random.default_rng(0), 0.5
    errors, signals = rng.normal(size=(2, 2000, 50))
    rows = independent_rows(50)
    comparisons = [
        Comparison.of(error**2, (error + signal) ** 2, rows)
        for error, signal in zip(errors, signals, strict=True)
    ]
    # Each end should miss 2.5% of the time, with a standard error of 0.35%.
    assert 0.01 < np.mean([each.highest_ratio < true_ratio for each in comparisons]) < 0.04
    assert 0.01 < np.mean([each.lowest_ratio > true_ratio for each in comparisons]) < 0.05


def test_more_rows_of_the_same_subjects_are_no_more_evidence():
    losses, baseline_losses = np.random.default_rng(0).exponential(size=(2, 12))
    once = Comparison.of(losses, baseline_losses, independent_rows(12))
    rows = HeldOutRows(np.arange(120), np.ones(120), np.arange(12).repeat(10))
    repeated = Comparison.of(losses.repeat(10), baseline_losses.repeat(10), rows)
    assert repeated.highest_ratio == pytest.approx(once.highest_ratio)


def test_visits_and_copies_count_as_one_subject():
    with pytest.warns(UserWarning, match="repeat"):
        copies = regressor().fit(X[ROWS % 20], FAT.to_numpy()[ROWS % 20]).fitted()
    visits = fitted_to("number", groups=ROWS % 8).fitted()
    for model, n_subjects in [(copies, 20), (visits, 8)]:
        rows = HeldOutRows.of(model, tables_of(model, FAT)["response"])
        np.testing.assert_array_equal(rows.subjects, ROWS % n_subjects)


@pytest.mark.parametrize("losses", [[0, 0, 0], [np.inf, 0, 0]])
def test_no_gain_rests_on_one_subject(losses):
    assert not Comparison.of(np.array(losses), np.array([9, 0, 0]), independent_rows(3)).is_gain


@pytest.mark.parametrize(
    ("share_of_range", "grade", "words"),
    [
        (1.1, "poor", "wider than the whole range of fat"),
        (0.8, "poor", "too wide to be of much use"),
        (0.5, "limited", "tell high fat from low"),
        (0.2, "good", "narrow enough to be of use"),
    ],
)
def test_the_width_is_judged_against_the_spread_and_the_range(share_of_range, grade, words):
    _, width = findings_of(fitted_to("number"), FAT, share_of_range * FAT_RANGE)
    assert width.grade == grade
    assert words in width.judgement
    assert f"typically {share_of_range * FAT_RANGE:.3g} wide" in width.evidence
    assert f"a range of {FAT_RANGE:.3g}" in width.evidence


def test_one_extreme_response_does_not_make_the_intervals_look_narrow():
    rng = np.random.default_rng(0)
    y = np.append(rng.uniform(0, 1, 199), 100)
    _, width = findings_of(regressor().fit(rng.normal(size=(200, 4)), y), y, 0.9)
    assert width.grade == "poor"


def test_narrow_intervals_that_miss_are_not_praised():
    findings = findings_of(fitted_to("number"), FAT + (ROWS < 16), 0.5)
    assert all(finding.grade != "good" for finding in findings[1:])
    assert "60.0% of measurements, not 95%" in findings[-1].evidence


def test_a_few_misses_are_put_down_to_chance():
    assert findings_of(fitted_to("number"), FAT + (ROWS < 4), 0.5)[-1].grade == "good"


@pytest.mark.parametrize(
    ("kind", "n_rows", "cause"),
    [
        ("number", 12, "each fit would need 19"),
        ("number", 40, "were not asked for"),
        ("count", 40, "Counts have no prediction intervals"),
    ],
)
def test_confidence_intervals_do_not_pass_for_prediction_intervals(kind, n_rows, cause):
    estimator = fitted_to(kind, n_rows)
    measured = estimator.fitted().training.response.values
    _, width = findings_of(estimator, measured, 0.01, "mean")
    assert width.grade == "limited"
    assert "not for one measurement" in width.judgement
    assert cause in width.evidence
    assert findings_of(estimator, measured, 100, "mean")[1].grade == "poor"


def test_a_rare_class_that_is_never_found_gets_no_credit_for_the_share_correct():
    rng = np.random.default_rng(0)
    is_ill = np.arange(200) < 16
    estimator = CurveClassifier().fit(rng.normal(size=(200, 4)), np.where(is_ill, "ill", "fit"))
    probabilities, classes, widths = findings_of(
        estimator, np.where(is_ill, 0.4, 0.02), 0.02, "mean"
    )
    assert probabilities.grade == widths.grade == "good"
    assert classes.grade == "poor"
    assert "no better than always answering 'fit'" in classes.judgement
    assert "92.0% of curves, against 92.0%" in classes.evidence
    assert "0 of the 16 that are 'ill'" in classes.evidence


def test_classes_without_a_mistake_are_a_gain():
    estimator = fitted_to("class")
    probabilities = 0.01 + 0.98 * estimator.fitted().training.response.values
    assert {f.grade for f in findings_of(estimator, probabilities, 0.01, "mean")} == {"good"}
    assert findings_of(estimator, probabilities, 2, "mean")[-1].grade == "poor"


def reference_predictions(kind, x, y, weights, new_x):
    if kind == "number":
        return LinearRegression().fit(x, y, weights).predict(new_x)
    # Our fits mix in a little of the average response, which keeps them finite.
    share = RECIPE.pseudo_rows / len(y)
    y = (y + share * np.average(y, weights=weights)) / (1 + share)
    if kind == "count":
        return PoissonRegressor(alpha=0, tol=1e-8).fit(x, y, weights).predict(new_x)
    both_classes = np.repeat([1, 0], len(y))
    shares = np.concatenate([weights * y, weights * (1 - y)])
    logistic = LogisticRegression(C=1e9, tol=1e-8).fit(np.vstack([x, x]), both_classes, shares)
    return logistic.predict_proba(new_x)[:, 1]


@pytest.mark.parametrize("kind", ["number", "count", "class"])
def test_the_covariates_alone_predict_as_scikit_learn_does(kind):
    x, weights = X[:, :1] + X[:, 4:5] / 4, np.linspace(0.2, 3, 40)
    model = fitted_to(kind, covariates={"x": x[:, 0]}, sample_weight=weights).fitted()
    y = model.training.response.values[:, 0]
    predictions = covariate_predictions(model, independent_rows(40))[:, 0]
    for fold in range(10):
        out = model.folds == fold
        expected = reference_predictions(kind, x[~out], y[~out], weights[~out], x[out])
        np.testing.assert_allclose(predictions[out], expected, rtol=1e-4)


@pytest.mark.parametrize("curve_matters", [False, True])
def test_the_curve_gets_no_credit_for_what_the_covariates_predict(curve_matters):
    noise = 0.3 * np.random.default_rng(1).normal(size=40)
    y = COVARIATES["age"] + 2 * curve_matters * X[:, 4] + noise
    model = regressor().fit(X, y, COVARIATES).fitted()
    together, added, _ = verdict_of(model, held_out_tables(model, ["mean"], 0.8)).findings
    assert together.grade == "good"
    assert "covariates together" in together.judgement
    assert added.grade == ("good" if curve_matters else "poor")


def test_the_verdict_and_the_table_weigh_the_errors_alike():
    weights = np.where(ROWS < 10, 0.01, 1.5)
    model = fitted_to("number", sample_weight=weights).fitted()
    estimates = FAT + np.where(ROWS < 10, 5, 0.1)
    tables = tables_of(model, estimates)
    rmse = root_mean_squared_error(FAT, estimates, sample_weight=weights)
    assert held_out_accuracy(model, tables)["RMSE"][0] == pytest.approx(rmse)
    sentences = verdict_of(model, tables).sentences
    assert f"RMSE is {rmse:.3g}" in sentences[0]
    assert "weighted" in sentences[-1]


def test_rows_without_a_prediction_are_skipped_even_among_equal_labels():
    site = np.where(ROWS == 3, "alone", COVARIATES["site"])
    curves = pd.DataFrame(X, index=["same"] * 40)
    model = regressor().fit(curves, FAT.to_numpy(), {"site": site}).fitted()
    with pytest.warns(UserWarning, match="no held-out prediction"):
        tables = held_out_tables(model, ["mean"], 0.8)
    assert HeldOutRows.of(model, tables["mean"]).positions.tolist() == np.delete(ROWS, 3).tolist()
    assert "39 of 40 curves" in verdict_of(model, tables).sentences[-1]


def test_a_response_curve_is_judged_against_the_mean_curve():
    y = 100 * np.arange(12) + np.random.default_rng(0).normal(size=(40, 12))
    gain, width = findings_of(regressor().fit(X, y), np.tile(y.mean(axis=0) + 0.1, (40, 1)), 8)
    assert "no better than always guessing the mean curve" in gain.judgement
    assert "wider than the whole range" in width.judgement


def test_a_few_responses_are_judged_apart_and_a_constant_one_not_at_all():
    y = np.column_stack([FAT, np.full(40, 0.1)])
    findings = findings_of(regressor().fit(X, y), y + 0.01)
    assert [finding.grade for finding in findings] == ["good", "good", "note"]
    assert "of 1 are not judged" in findings[-1].judgement


def test_beating_useless_covariates_is_no_gain(monkeypatch):
    model = fitted_to("number", covariates=COVARIATES)
    wild = (FAT.mean() - (FAT - FAT.mean())).to_numpy()[:, None]  # twice the mean's error
    monkeypatch.setattr(verdict, "covariate_predictions", lambda model, rows: wild)
    together, added, _ = findings_of(model, np.full(40, FAT.mean() + 0.01))
    assert (together.grade, added.grade) == ("poor", "note")
    assert "covariates alone predict no better" in added.judgement
    assert findings_of(model, FAT + 0.01)[1].judgement == "The curve adds much to the covariates."


def test_the_interval_in_the_verdict_is_wider_than_for_independent_errors():
    errors = 0.5 * FAT.std() * np.random.default_rng(3).normal(size=40)
    gain, _ = findings_of(fitted_to("number"), FAT + errors, 10)
    least, most = map(int, re.search(r"interval (\d+)% to (\d+)%", gain.evidence).groups())
    plain = Comparison.of(errors**2, (FAT - FAT.mean()) ** 2, independent_rows(40)).rooted()
    margin = plain.highest_ratio / plain.ratio
    assert least == round(100 * (1 - plain.ratio * margin**1.2))
    assert most == round(100 * (1 - plain.ratio / margin**1.5))
