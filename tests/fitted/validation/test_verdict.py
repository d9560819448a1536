"""When a model is said to hold, and when not."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from btsinflrm import CurveClassifier, CurveRegressor
from btsinflrm.fitted.validation import checks
from btsinflrm.fitted.validation.measurements import Measurements
from btsinflrm.fitted.validation.resampling import Resampler
from tests.fitted.validation.populations import as_classes, classifier, draw, regressor

X, Y = draw(60, 1)


def test_a_sound_model_holds_within_what_the_test_set_can_show():
    result = regressor().validate(X, Y)
    assert result.holds is True
    assert f"a coverage as low as {100 * result.metrics.lower['coverage']:.1f}%" in result.verdict
    assert result.verdict in " ".join(str(result).split())


@pytest.mark.parametrize(("offset", "direction"), [(0.5, "low"), (-0.5, "high")])
def test_an_offset_is_named_with_its_direction(offset, direction):
    result = regressor().validate(X, Y + offset)
    assert result.holds is False
    assert f"too {direction} by" in result.verdict
    assert result.metrics.estimate["bias"] == pytest.approx(-offset, abs=0.15)


def test_a_drift_in_the_curves_is_found():
    assert "too high" in regressor().validate(X + 1, Y).verdict


def test_extra_noise_shows_in_the_coverage_alone():
    result = regressor().validate(*draw(60, 1, noise=1.5))
    assert result.holds is False
    assert "coverage" in result.verdict
    assert "bias" not in result.verdict


def test_a_large_test_set_does_not_blame_a_model_for_being_estimated():
    X_large, y_large = draw(1500, 99)
    results = [regressor(25, seed).validate(X_large, y_large) for seed in range(10)]
    off = [r for r in results if r.metrics.lower["bias"] > 0 or r.metrics.upper["bias"] < 0]
    assert len(off) >= 5
    assert sum(result.holds is False for result in results) <= 1
    assert all("measurably off" in result.verdict for result in off if result.holds)


@pytest.mark.parametrize("n_hits", range(40, 47))
def test_the_test_of_coverage_is_the_beta_binomial_one(n_hits):
    errors = np.where(np.arange(50) < n_hits, 0.0, 5.0)[:, None]
    test = Measurements(errors, 0 * errors, (0 * errors - 1, 0 * errors + 1))
    signs = checks.measurement_signs(
        test,
        Resampler(np.arange(50), 20_000, 0),
        level=0.95,
        training_variance=0,
        n_spare_subjects=99,
    )
    assert signs.is_overconfident == (stats.betabinom.cdf(n_hits, 50, 95, 5) < 0.025)


def test_a_category_that_is_rare_in_training_is_allowed_more_bias():
    site = pd.DataFrame({"site": ["a"] * 56 + ["b"] * 4})
    training = CurveRegressor().fit(X, Y, site).fitted().training
    assert checks.variance_of_training_mean(training, training.fixed) == pytest.approx(1 / 60)
    assert checks.variance_of_training_mean(training, training.fixed[-2:]) == pytest.approx(1 / 4)


def test_visits_count_as_their_subject_in_that_allowance():
    training = CurveRegressor().fit(X, Y, groups=np.arange(60) // 3).fitted().training
    assert checks.variance_of_training_mean(training, training.fixed) == pytest.approx(1 / 20)


def test_a_model_that_holds_but_predicts_nothing_is_not_praised():
    noise = np.random.default_rng(5).normal(size=120)
    model = CurveRegressor(n_resamples=99).fit(draw(60, 0)[0], noise[:60])
    assert "no better than their own mean" in model.validate(X, noise[60:]).verdict


def test_calibrated_classes_hold_and_drifted_or_mislabelled_ones_do_not():
    model = classifier()
    X_test, y = draw(200, 1)
    assert model.validate(X_test, as_classes(y)).holds is True
    assert "to be 'ripe'" in model.validate(X_test + 2, as_classes(y)).verdict
    flipped = y.where(np.arange(200) % 4 > 0, -y)
    verdict = model.validate(X_test, as_classes(flipped)).verdict
    assert "too extreme" in verdict
    assert "bias" not in verdict


def test_a_classifier_that_holds_but_separates_nothing_is_not_praised():
    coins = as_classes(np.random.default_rng(5).normal(size=120))
    model = CurveClassifier(n_resamples=99).fit(draw(60, 0)[0], coins[:60])
    assert "better than a coin" in model.validate(X, coins[60:].to_numpy()).verdict
    assert "coin" not in classifier().validate(X, as_classes(Y)).verdict


@pytest.mark.parametrize("kind", [pd.DataFrame, np.asarray])
def test_several_responses_share_the_chance_of_a_false_alarm(kind):
    def five_times(y):
        return kind(pd.DataFrame(dict.fromkeys("abcde", y)))

    alone = regressor()
    curves, y = draw(80, 0)
    together = CurveRegressor(n_resamples=99).fit(curves, five_times(y))
    offsets = np.arange(0.1, 0.6, 0.02)
    least = next(offset for offset in offsets if not alone.validate(X, Y + offset).holds)
    assert together.validate(X, five_times(Y + least)).holds is True
    assert together.validate(X, five_times(Y + 2 * least)).holds is False
