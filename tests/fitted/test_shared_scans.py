"""Scans that one of several responses reveals, and the new rows of an old model."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveRegressor
from btsinflrm.fitted.new_scans import verdict_on_ids
from tests.scanned import scans_of

pytestmark = pytest.mark.filterwarnings(
    "ignore::btsinflrm.RepeatedCurvesWarning", "ignore::btsinflrm.MissingDataWarning"
)
NOISY = scans_of(n_samples=60, noise=0.3)
TASTE = np.random.default_rng(0).integers(1, 4, 60)[NOISY.samples].astype(float)


def fit_of_taste(fat=NOISY.y, taste=TASTE, **options):
    y = pd.DataFrame({"taste": taste, "fat": fat})
    return CurveRegressor(n_resamples=99, **options).fit(NOISY.X, y).fits()[0].training


def test_a_coarse_response_takes_the_scans_that_a_precise_one_shows():
    assert CurveRegressor().fit(NOISY.X, TASTE).fitted().training.n_rows == 180
    training = fit_of_taste()
    assert training.n_rows == 60
    assert "by the response 'fat'" in training.origin.scans_found
    np.testing.assert_allclose(training.curves.values, NOISY.X.reshape(60, 3, -1).mean(axis=1))
    assert fit_of_taste(find_scans=False).n_rows == 180


def test_the_two_responses_may_lack_different_rows():
    fat = np.where(NOISY.samples < 2, np.nan, NOISY.y)
    taste = np.where(NOISY.samples >= 55, np.nan, TASTE)
    assert fit_of_taste(fat, taste).n_rows == 2 * 3 + 53


def test_a_response_that_differs_between_scans_keeps_them_apart_as_correlated_rows():
    training = fit_of_taste(taste=np.random.default_rng(1).normal(size=180))
    assert (training.n_rows, training.n_subjects) == (180, 60)
    assert "Scans whose responses differ are not averaged" in training.origin.scans_found


@pytest.mark.parametrize(("n_samples", "n_scans"), [(1, 6), (2, 3), (6, 1)])
def test_an_old_model_averages_new_rows_only_if_their_curves_are_close(n_samples, n_scans):
    data = scans_of()
    tubes = pd.Series(data.samples, name="tube")
    training = CurveRegressor().fit(data.X, data.y, groups=tubes).fitted().training
    old = replace(training, scans=None, origin=replace(training.origin, scan_noise_is_unknown=True))

    new = scans_of(n_samples=n_samples, n_scans=n_scans, seed=1)
    ids = pd.Series(list("aaabbb" if n_samples > 1 else "aaaaaa"), name="tube")
    assert verdict_on_ids(old, new.X, ids, were_named=False).averages == (n_scans > 1)
    assert verdict_on_ids(old, new.X, ids, were_named=True).averages
