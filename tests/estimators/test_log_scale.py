"""response_scale="log", against fitting the logarithms by hand."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveRegressor, load_model, plots

RNG = np.random.default_rng(0)
X, NEW = np.split(RNG.normal(size=(1080, 8)).cumsum(axis=1), [80])
LOGS, NEW_LOGS = (curves[:, 4] / 3 + 0.8 * RNG.normal(size=len(curves)) for curves in (X, NEW))
Y = pd.Series(np.exp(LOGS), name="lead")
AGE = {"age": RNG.normal(size=80)}
ENDS = ["estimate", "lower", "upper"]


def regressor(scale="log", **options):
    return CurveRegressor(response_scale=scale, n_resamples=199, **options)


@pytest.mark.parametrize("target", ["mean", "response"])
@pytest.mark.parametrize("simultaneous", [False, True])
@pytest.mark.parametrize("shape", ["one", "separate", "curve"])
def test_intervals_are_those_of_the_logarithm_turned_back(target, simultaneous, shape):
    logs = LOGS if shape == "one" else np.c_[LOGS, X[:, 1] + LOGS[::-1]]
    if shape == "separate":
        logs = pd.DataFrame(logs, columns=["lead", "zinc"])
    ours, by_hand = (
        regressor(scale).fit(X, y).intervals(NEW[:3], target, simultaneous=simultaneous)
        for scale, y in (("log", np.exp(logs)), ("identity", logs))
    )
    np.testing.assert_allclose(ours[ENDS], np.exp(by_hand[ENDS]))
    np.testing.assert_allclose(ours.se, by_hand.se * ours.estimate)


def test_single_scans_are_widened_on_the_log_scale():
    scans, samples = X.repeat(3, axis=0) + RNG.normal(size=(240, 8)), np.arange(240) // 3
    ours, by_hand = (
        regressor(scale).fit(scans, y.repeat(3), groups=samples).intervals(NEW[:3], "response")
        for scale, y in (("log", np.exp(LOGS)), ("identity", LOGS))
    )
    np.testing.assert_allclose(ours[ENDS], np.exp(by_hand[ENDS]))


def test_comparisons_are_logs_of_ratios_and_cross_validation_is_in_the_original_units():
    model, by_hand = regressor().fit(X, Y, AGE), regressor("identity").fit(X, LOGS, AGE)
    np.testing.assert_allclose(model.coefficients(), by_hand.coefficients())
    np.testing.assert_allclose(model.coef_, by_hand.coef_)
    assert model.effects(2).attrs["scale"] == "log of the response"
    np.testing.assert_array_equal(model.held_out("response").measured, Y)


def test_it_says_what_the_estimate_is_also_after_loading(tmp_path):
    regressor().fit(X, Y).save(tmp_path / "model")
    model = load_model(tmp_path / "model")
    assert model.response_scale == "log"
    assert "lead; fitted on the log scale, so estimates are geometric means" in model.summary()
    assert "geometric mean" in plots.predictions(model.intervals(NEW[:3])).get_title()
    model.report(tmp_path / "page.html")
    assert "the geometric mean of lead over all units" in (tmp_path / "page.html").read_text()


def test_validation_does_not_blame_a_geometric_mean_for_being_below_the_mean():
    model = regressor().fit(NEW, np.exp(NEW_LOGS))
    rng = np.random.default_rng(1)
    test_curves = rng.normal(size=(1000, 8)).cumsum(axis=1)
    measured = np.exp(test_curves[:, 4] / 3 + 0.8 * rng.normal(size=1000))
    sound = model.validate(test_curves, measured)
    assert sound.metrics.upper["bias"] < 0
    assert sound.holds
    drifted = model.validate(test_curves, measured / 1.5)
    assert drifted.holds is False
    expected = np.expm1(np.log(model.predict(test_curves) / measured * 1.5).mean())
    assert f"too high by {expected:.1%} on average" in drifted.verdict


@pytest.mark.parametrize(("y", "is_suggested"), [(Y, True), (LOGS + 5, False), (Y - 1, False)])
def test_the_report_suggests_it_for_skewed_positive_responses_only(y, is_suggested, tmp_path):
    regressor("identity").fit(X, y).report(tmp_path / "page.html")
    assert ("--response-scale log" in (tmp_path / "page.html").read_text()) == is_suggested


def test_what_has_no_logarithm_is_refused():
    with_zero = Y.where(Y.index != 7, 0)
    with pytest.raises(ValueError, match=r"above 0, but y is as low as 0 in row\(s\) '7'"):
        regressor().fit(X, with_zero)
    with pytest.raises(ValueError, match=r"above 0.*leave those rows out"):
        regressor().fit(X, Y).validate(NEW[:80], with_zero)
    with pytest.raises(ValueError, match="Counts are fitted with a log link"):
        regressor(family="poisson").fit(X, Y.round())
    with pytest.raises(ValueError, match="response_scale"):
        regressor("sqrt").fit(X, Y)
