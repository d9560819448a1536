"""Classes and counts at their extremes: rare events, tight classes, and noisy single scans."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, ndtri

from btsinflrm import CurveClassifier, CurveRegressor, RepeatedCurvesWarning


def test_rare_events_are_not_fitted_as_counts_without_noise():
    rng = np.random.default_rng(2)
    X = rng.normal(size=(150, 40)).cumsum(axis=1) / 40**0.5
    means = np.exp(X.mean(axis=1) / 2 - 2)
    model = CurveRegressor(family="poisson").fit(X[:100], rng.poisson(means)[:100])
    table = model.intervals(X[100:])
    assert ((table.lower < means[100:]) & (means[100:] < table.upper)).mean() > 0.9
    assert model.fitted().effective_components < 12


@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_a_single_scans_interval_holds_the_mean_given_that_noisy_scan(family):
    rng = np.random.default_rng(0)
    slope, inverse_link = (4, expit) if family == "binomial" else (1.5, np.exp)
    shapes, levels, samples = (
        rng.normal(size=(2, 6)),
        rng.normal(size=(1000, 2)),
        np.arange(4000) // 4,
    )
    means = inverse_link(slope * levels[:, 0])
    scans = (levels[samples] + 0.5 * rng.normal(size=(4000, 2))) @ shapes
    if family == "binomial":
        model = CurveClassifier().fit(scans, (rng.random(1000) < means)[samples], groups=samples)
    else:
        model = CurveRegressor(family=family).fit(
            scans, rng.poisson(means)[samples], groups=samples
        )

    seen = 1.25**0.5 * ndtri(np.linspace(0.005, 0.995, 100))  # the population of single scans
    # Given a scan, the level is normal with the mean 0.8 seen and the variance 0.2.
    possible_levels = 0.8 * seen[:, None] + 0.2**0.5 * rng.normal(size=20_000)
    truth = inverse_link(slope * possible_levels).mean(axis=1)
    table = model.intervals(np.outer(seen, shapes[0]))
    assert ((table.lower < truth) & (truth < table.upper)).mean() >= 0.93


def tight_classes():
    rng = np.random.default_rng(0)
    classes = np.arange(10).repeat(4)
    levels = rng.normal(size=(10, 8))[classes] + 0.05 * rng.normal(size=(40, 8))
    return levels @ rng.normal(size=(8, 20)), classes


def test_tight_classes_are_not_averaged_into_one_sample_each():
    X, classes = tight_classes()
    with pytest.warns(UserWarning) as caught:  # noqa: PT030 (small classes get a warning too)
        model = CurveClassifier().fit(X, classes)
    assert RepeatedCurvesWarning in [warning.category for warning in caught]
    assert model.score(X, classes) == 1


@pytest.mark.parametrize("n_classes", [2, 3])
def test_the_summary_explains_open_ends_only_where_there_are_some(n_classes):
    rng = np.random.default_rng(0)
    classes = np.arange(600) % n_classes
    noise = rng.normal(size=(600, 3))
    for gap, is_open in ((0.5, False), (12, True)):
        model = CurveClassifier(n_resamples=99).fit(noise + gap * classes[:, None], classes)
        assert ("as no bound" in model.summary()) == is_open


def test_sets_hold_dates_as_dates():
    rng = np.random.default_rng(0)
    days = pd.date_range("2020-01-01", periods=3, unit="ns").to_numpy()[np.arange(60) % 3]
    X = rng.normal(size=(60, 3))
    table = CurveClassifier(find_scans=False).fit(X, days).intervals(X[:1], "response")
    assert table["classes"].item()[0] == table["estimate"].item()
