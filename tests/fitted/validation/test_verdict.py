"""When a model is said to hold, and when not."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from btsinflrm import CurveClassifier, CurveRegressor
from btsinflrm.fitted.validation import checks, expectations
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
    hits = np.where(np.arange(50) < n_hits, 1.0, 0.0)[:, None]
    signs = checks.measurement_signs(
        1 - hits,
        hits,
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


@pytest.mark.parametrize("noise", [0.5, 3])
@pytest.mark.parametrize("n_training", [16, 40])
def test_the_verdict_is_the_same_at_every_level(n_training, noise):
    model = CurveRegressor(n_resamples=999).fit(*draw(n_training, 0))
    results = [model.validate(*draw(60, 1, noise), level=level) for level in (0.5, 0.95, 0.99)]
    assert [result.holds for result in results] == [noise == 0.5] * 3
    assert len({result.verdict for result in results}) == 1


def test_the_verdict_on_classes_is_the_same_at_every_level():
    model = classifier()
    first, second = (model.validate(X, as_classes(Y), level=level) for level in (0.5, 0.95))
    assert first.verdict == second.verdict
    assert first.metrics.lower["auc"] > second.metrics.lower["auc"]


def counts_of(y, seed=0):
    return np.random.default_rng(seed).poisson(np.exp(2 + y / 4))


def model_of_counts():
    curves, y = draw(100, 0, noise=0)
    return CurveRegressor(family="poisson", n_resamples=99).fit(curves, counts_of(y))


def test_counts_with_larger_errors_fail_without_any_bias():
    curves, y = draw(100, 1, noise=0)
    model = model_of_counts()
    assert model.validate(curves, counts_of(y, 1)).holds is True
    result = model.validate(curves, counts_of(y, 1) * np.resize([0.2, 1.8], 100).round(1) // 1)
    assert result.holds is False
    assert "errors are too large" in result.verdict
    assert "bias" not in result.verdict


def test_left_out_counts_are_near_those_of_cross_validation():
    model = model_of_counts()
    refitted = model.held_out()["estimate"]
    left_out = expectations.left_out_estimates(model.fitted())[:, 0]
    assert np.median(np.abs(left_out / refitted - 1)) < 0.05


def test_a_model_that_predicts_backwards_fails():
    curves, y = draw(100, 1, noise=0)
    for model, measured in [(model_of_counts(), counts_of(-y)), (regressor(14), -y)]:
        result = model.validate(curves, measured)
        assert result.holds is False
        assert "high values for low ones" in result.verdict
    assert "each class for the other" in classifier().validate(curves, as_classes(-y)).verdict


def test_losing_to_the_mean_of_samples_that_are_alike_leaves_the_verdict_open():
    curves, y = draw(1500, 1)
    is_alike = y.abs() < 0.2
    result = regressor().validate(curves[is_alike], y[is_alike].to_numpy())
    assert result.metrics.upper["r2"] < 0
    assert result.holds is None
    assert "too much alike" in result.verdict


def with_columns(labels, n, seed):
    curves, y = draw(n, seed, noise=0)
    noise = np.random.default_rng([seed, 1]).normal(size=(n, len(labels)))
    return curves, pd.DataFrame(y.to_numpy()[:, None] + noise / 2, columns=labels)


@pytest.mark.parametrize(("n_names", "option"), [(21, "auto"), (12, "curve")])
def test_named_responses_are_each_judged_however_they_were_fitted(n_names, option):
    names = list("abcdefghijklmnopqrstu"[:n_names])
    model = CurveRegressor(n_resamples=99, several_responses=option)
    model.fit(*with_columns(names, 60, 0))
    curves, measured = with_columns(names, 40, 1)
    result = model.validate(curves, measured.assign(c=measured["c"] + 3))
    assert {each.name: each.holds for each in result.responses} == {n: n != "c" for n in names}
    assert result.verdict.splitlines()[-1].startswith("The model no longer holds for c")


def test_faults_at_some_points_of_a_response_curve_are_found_and_named():
    hours = np.arange(48) / 2
    model = CurveRegressor(n_resamples=99).fit(*with_columns(hours, 60, 0))
    curves, measured = with_columns(hours, 40, 1)
    assert model.validate(curves, measured).holds is True

    opposed = model.validate(curves, measured + 0.7 * (hours == 3.5) - 0.6 * (hours == 20))
    assert opposed.holds is False
    assert "bias is clearest at the point" in opposed.verdict
    assert "Its predictions have a bias" not in opposed.verdict

    measured[3.5] += np.resize([-5, 5], 40)
    noisy = model.validate(curves, measured)
    assert noisy.holds is False
    assert (
        "lowest at the point '3.5', where the 95% prediction intervals hold 0.0%" in noisy.verdict
    )


def test_a_point_that_never_varies_is_no_fault_unless_it_moves():
    curves, y = with_columns(np.arange(12.0), 100, 0)
    y[0.0] = 0.1
    model = CurveRegressor(n_resamples=99).fit(curves[:60], y[:60])
    assert model.validate(curves[60:], y[60:].to_numpy()).holds is True
    y[0.0] = 0.2
    assert model.validate(curves[60:], y[60:].to_numpy()).holds is False


def test_a_shared_test_of_bias_is_not_misled_by_errors_that_happen_to_be_alike():
    errors = 0.5 + 0.1 * np.random.default_rng(0).normal(size=(15, 1))

    def is_biased(usual_size):
        return checks.measurement_signs(
            errors,
            np.ones_like(errors),
            Resampler(np.arange(15), 2000, 0),
            level=0.95,
            training_variance=1 / 50,
            n_spare_subjects=50,
            n_responses=20,
            left_out_errors=np.resize([-usual_size, usual_size], (50, 1)),
        ).is_biased

    assert (is_biased(1), is_biased(0.1)) == (False, True)
