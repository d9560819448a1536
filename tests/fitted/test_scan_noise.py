"""Intervals allow for new curves that average fewer scans than the training curves did."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveRegressor, ReliabilityWarning, load_model
from btsinflrm.fitted.kept_scans import KeptScans
from btsinflrm.fitted.scan_noise import added_noise
from btsinflrm.fitted.scans import Scans, scan_counts
from btsinflrm.fitted.summary import cautions
from tests.fitted.small_data import widths
from tests.scanned import scans_of

# Release 0.2 fitted it to 25 samples of three scans each, on 5 points, and saved it in format 1.
OLD_MODEL = Path(__file__).parents[1] / "fixtures" / "triplicates_v1.model"


def fitted_to(data, **options):
    return CurveRegressor(n_resamples=99, **options).fit(data.X, data.y, groups=data.samples)


@pytest.fixture(scope="module")
def model():
    return fitted_to(scans_of(n_samples=60, noise=0.5))


@pytest.mark.parametrize("steps", [None, "snv,d1"])
def test_prediction_intervals_from_triplicates_cover_single_scans(steps):
    covered = {1: [], 3: []}  # by the number of scans that the rows are said to average
    for seed in range(12):
        design = {"noise": 0.5, "scatter": steps is not None}
        model = fitted_to(scans_of(n_samples=60, seed=seed, **design), preprocess=steps)
        new = scans_of(n_samples=100, n_scans=1, seed=100 + seed, **design)
        for n_scans, shares in covered.items():
            table = model.intervals(new.X, "response", n_scans=n_scans)
            shares.append(np.mean((table.lower <= new.y) & (new.y <= table.upper)))
    assert 0.935 < np.mean(covered[1]) < 0.985
    assert np.mean(covered[3]) < 0.91


def test_the_added_variance_is_that_of_the_estimates_between_scans():
    data = scans_of(noise=0.5)
    model = fitted_to(data)
    one_scan_variance = pd.Series(model.predict(data.X)).groupby(data.samples).var().mean()
    noise = added_noise(model.fitted(), np.array([1.0, 2, 3, 6]))
    np.testing.assert_allclose(
        noise.sd[:, 0] ** 2, one_scan_variance * np.array([1 - 1 / 3, 1 / 2 - 1 / 3, 0, 0])
    )


@pytest.mark.parametrize("target", ["mean", "response"])
def test_intervals_narrow_until_the_scans_are_as_many_as_in_training(model, target):
    new = scans_of(n_samples=5, n_scans=1, noise=0.5, seed=1).X
    one, two, three, six = (widths(model.intervals(new, target, n_scans=n)) for n in (1, 2, 3, 6))
    assert (one > two).all()
    assert (two >= three).all()
    np.testing.assert_array_equal(three, six)


def test_groups_count_their_distinct_scans(model):
    X = scans_of(n_samples=1, n_scans=2, noise=0.5, seed=1).X
    of_two = model.intervals(X, "response", groups=["a", "a"])
    of_mean = model.intervals(X.mean(axis=0, keepdims=True), "response", n_scans=2)
    np.testing.assert_allclose(widths(of_two), widths(of_mean))
    of_copies = model.intervals(X[[0, 0, 0]], "response", groups=["a"] * 3)
    np.testing.assert_allclose(widths(of_copies), widths(model.intervals(X[:1], "response")))


def test_the_noise_of_one_scan_is_not_unusual_but_a_spike_is(model):
    X = scans_of(n_samples=100, n_scans=1, noise=0.5, seed=1).X
    assert model.intervals(X).unusual.mean() <= 0.03
    assert model.intervals(X, n_scans=3).unusual.mean() > 0.3
    X[:, 20] += 5
    assert model.intervals(X).unusual.all()


def test_unequal_weights_average_away_less_noise():
    curves, codes = np.arange(8.0).reshape(4, 2), np.array([0, 0, 1, 1])
    np.testing.assert_allclose(scan_counts(curves, codes, np.array([2.0, 2, 1, 3])), [2, 1.6])


def test_a_bounded_number_of_scans_is_kept_from_all_over_the_training_set():
    X, _, samples = scans_of(n_samples=3000)
    kept = KeptScans.of(Scans.of_samples(samples, samples, pd.RangeIndex(9000)), X, None)
    assert kept.counts.tolist() == [3] * 3000
    assert len(kept.curves) == 1500
    assert kept.rows[-1] > 2990
    np.testing.assert_array_equal(kept.curves, X[np.isin(samples, kept.rows)])


def cautions_about_noise(model, X, n_scans):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model.intervals(X, "response", n_scans=n_scans)
    return [each.category for each in caught if "Fit it again" in str(each.message)]


def test_an_old_model_that_kept_no_scans_cautions_about_fewer(tmp_path):
    load_model(OLD_MODEL).save(tmp_path / "saved_again.model")
    for model in map(load_model, [OLD_MODEL, tmp_path / "saved_again.model"]):
        by_count = [cautions_about_noise(model, np.zeros((1, 5)), n) for n in (1, 2, 3)]
        assert by_count == [[ReliabilityWarning], [ReliabilityWarning], []]
        assert any("Fit it again" in caution for caution in cautions(model.fitted()))


def test_a_model_of_exact_copies_needs_no_caution(tmp_path):
    fitted_to(scans_of(noise=0)).save(tmp_path / "copies.model")
    assert cautions_about_noise(load_model(tmp_path / "copies.model"), scans_of().X, 1) == []
