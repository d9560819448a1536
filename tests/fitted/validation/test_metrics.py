"""The metrics and their intervals, against independent computations and known populations."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.special import expit
from sklearn.metrics import log_loss, r2_score, roc_auc_score

from btsinflrm.fitted.validation import resampling
from btsinflrm.fitted.validation.classes import Classes, class_metrics
from btsinflrm.fitted.validation.measurements import (
    Measurements,
    measurement_metrics,
    resampled_statistics,
)
from btsinflrm.fitted.validation.resampling import Resampler, share_interval


def independent(n, n_resamples=500):
    return Resampler(np.arange(n), n_resamples, seed=0)


def measurements(measured, predicted, half_width=2.0):
    measured, predicted = (
        np.reshape(values, (len(values), -1)) for values in (measured, predicted)
    )
    return Measurements(measured, predicted, (predicted - half_width, predicted + half_width))


def pairs(n, seed=0):
    rng = np.random.default_rng(seed)
    predicted = 10 + 3 * rng.normal(size=n)
    return 0.8 * predicted + 1 + rng.normal(size=n), predicted


def test_the_estimates_follow_their_definitions():
    measured, predicted = pairs(30)
    errors = predicted - measured
    table = measurement_metrics(measurements(measured, predicted), independent(30), 0.95)
    assert table["estimate"].to_dict() == pytest.approx(
        {
            "rmse": np.sqrt(np.mean(errors**2)),
            "bias": errors.mean(),
            "sep": errors.std(ddof=1),
            "slope": np.polyfit(predicted, measured, 1)[0],
            "r2": r2_score(measured, predicted),
            "rpd": measured.std(ddof=1) / errors.std(ddof=1),
            "coverage": np.mean(np.abs(errors) <= 2),
            "width": 4,
        }
    )
    assert ((table.lower <= table.estimate) & (table.estimate <= table.upper)).all()


def test_a_response_curve_earns_no_credit_for_its_mean_shape():
    rng = np.random.default_rng(0)
    predicted = 100 * np.arange(15) + rng.normal(size=(30, 15))
    measured = predicted + rng.normal(size=(30, 15))
    table = measurement_metrics(measurements(measured, predicted), independent(30), 0.95)
    expected = r2_score(measured, predicted, multioutput="variance_weighted")
    assert table.estimate["r2"] == pytest.approx(expected)
    assert table.estimate["rpd"] < 2


def test_the_standard_errors_are_the_cluster_sandwich():
    measured, predicted = pairs(60)
    subjects = np.arange(60) // 3
    statistics = resampled_statistics(measurements(measured, predicted), Resampler(subjects, 2, 0))
    options = {"cov_type": "cluster", "cov_kwds": {"groups": subjects, "use_correction": False}}
    mean = sm.OLS(predicted - measured, np.ones(60)).fit(**options)
    line = sm.OLS(measured, sm.add_constant(predicted)).fit(**options)
    expected = np.sqrt(20 / 19) * np.array([mean.bse[0], line.bse[1]])
    np.testing.assert_allclose(statistics.standard_errors[[1, 3]], expected)


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e7)])
def test_units_do_not_matter(scale, shift):
    measured, predicted = pairs(30)
    plain = measurement_metrics(measurements(measured, predicted), independent(30), 0.95)
    moved = measurements(scale * measured + shift, scale * predicted + shift, 2 * scale)
    table = measurement_metrics(moved, independent(30), 0.95)
    table.loc[["rmse", "bias", "sep", "width"]] /= scale
    np.testing.assert_allclose(table, plain, rtol=1e-5)


def test_repeating_each_subjects_row_does_not_narrow_the_intervals():
    measured, predicted = pairs(20)
    once = measurement_metrics(measurements(measured, predicted), independent(20), 0.95)
    repeated = measurements(measured.repeat(5), predicted.repeat(5))
    table = measurement_metrics(repeated, Resampler(np.arange(20).repeat(5), 500, 0), 0.95)
    np.testing.assert_allclose(table.drop("sep"), once.drop("sep"))


def test_batches_do_not_change_the_numbers(monkeypatch):
    test = measurements(*pairs(30))
    whole = measurement_metrics(test, independent(30), 0.95)
    monkeypatch.setattr(resampling, "_BATCH_CELLS", 30 * 8)
    np.testing.assert_allclose(measurement_metrics(test, independent(30), 0.95), whole)


@pytest.mark.parametrize(("n_hits", "n"), [(20, 20), (0, 10), (17, 20), (1, 1)])
def test_a_share_gets_the_exact_binomial_interval(n_hits, n):
    hits = (np.arange(n) < n_hits).astype(float)
    _, *ends = share_interval(hits, independent(n, 100_000), 0.95)
    assert ends == pytest.approx(list(stats.binomtest(n_hits, n).proportion_ci()), abs=0.004)


def test_the_rmse_of_few_skewed_errors_is_covered():
    rng = np.random.default_rng(0)
    n_covered = 0
    for _ in range(150):
        predicted = rng.normal(size=10)
        test = measurements(predicted + rng.exponential(size=10) - 1, predicted)
        _, lower, upper = measurement_metrics(test, independent(10, 200), 0.95).loc["rmse"]
        n_covered += lower <= 1 <= upper
    assert n_covered >= 135  # the studentised bootstrap alone covers about 105


def test_the_metrics_of_classes_are_scikit_learns():
    rng = np.random.default_rng(0)
    log_odds = (2 * rng.normal(size=80)).round()  # with ties
    is_second = rng.random(80) < expit(log_odds)
    table = class_metrics(Classes(is_second, log_odds), independent(80), 0.95)
    expected = [
        roc_auc_score(is_second, log_odds),
        log_loss(is_second, expit(log_odds)),
        np.mean((log_odds > 0) == is_second),
    ]
    assert table.estimate.tolist() == pytest.approx(expected)
    assert ((table.lower < table.estimate) & (table.estimate < table.upper)).all()


def test_a_perfect_ranking_leaves_the_doubt_of_the_rarer_class():
    log_odds = np.arange(40.0) - 33.5
    table = class_metrics(Classes(log_odds > 0, log_odds), independent(40, 50_000), 0.95)
    # If a share 1 - a of that class ranked last, all six would rank first with chance a^6.
    assert table.loc["auc"].tolist() == pytest.approx([1, 0.025 ** (1 / 6), 1], abs=0.01)
    assert table.upper["log_loss"] > 10 * table.estimate["log_loss"]


def test_a_certain_mistake_has_a_finite_loss():
    assert Classes(np.array([False]), np.array([900.0])).losses.tolist() == [900]


def test_the_slope_has_at_least_the_jackknifes_interval_on_the_subjects_that_carry_it():
    rng = np.random.default_rng(0)
    predicted = np.exp(rng.normal(size=15))
    measured = predicted * (1 + 0.2 * rng.normal(size=15))
    table = measurement_metrics(measurements(measured, predicted), independent(15), 0.95)
    slopes = [np.polyfit(np.delete(predicted, i), np.delete(measured, i), 1)[0] for i in range(15)]
    shares = (predicted - predicted.mean()) ** 2 / (15 * predicted.var())
    margin = stats.t.isf(0.025, 1 / np.sum(shares**2)) * np.sqrt(14 * np.var(slopes))
    slope, *ends = table.loc["slope"]
    assert min(abs(np.subtract(ends, slope))) == pytest.approx(margin)
