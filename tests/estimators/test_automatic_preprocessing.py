"""preprocess="auto"."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveClassifier, CurveRegressor, load_model
from btsinflrm.fitted.choices import PreprocessingChoice

RNG = np.random.default_rng(0)
GRID = np.linspace(0, 1, 40)
AMOUNTS = RNG.uniform(0.5, 2, 60)
PURE = np.outer(AMOUNTS, np.exp(-(((GRID - 0.3) / 0.1) ** 2))) + 4 * np.sin(3 * GRID)
PURE += 0.002 * RNG.normal(size=PURE.shape)
SCATTERED = PURE * RNG.lognormal(0, 0.5, (60, 1)) + RNG.normal(size=(60, 1))
Y = AMOUNTS + 0.02 * RNG.normal(size=60)


def regressor(preprocess="auto", **options):
    return CurveRegressor(preprocess=preprocess, n_resamples=99, find_scans=False, **options)


def chosen(model):
    return model.fitted().preprocessing_choices[0].ranking[0]


def test_the_model_is_the_one_that_the_chosen_steps_give():
    model = regressor().fit(SCATTERED, Y)
    assert chosen(model).startswith("snv")
    by_hand = regressor(chosen(model)).fit(SCATTERED, Y)
    pd.testing.assert_frame_equal(model.intervals(SCATTERED[:3]), by_hand.intervals(SCATTERED[:3]))


def test_a_response_that_is_the_curves_level_keeps_them_as_they_are():
    model = regressor().fit(SCATTERED, SCATTERED.mean(axis=1) + 0.1 * RNG.normal(size=60))
    assert chosen(model) == "none"
    assert "none; auto added no step, with a log evidence" in model.describe()


@pytest.mark.parametrize(("lead", "winner"), [(1.9, "none"), (2.1, "d1")])
def test_a_step_must_win_by_two(lead, winner):
    assert PreprocessingChoice((), {"none": 0, "snv": -4, "d1": lead}).ranking[0] == winner


def test_the_summary_gives_the_margins():
    model = regressor().fit(SCATTERED, Y)
    choice = model.fitted().preprocessing_choices[0]
    best, second = (choice.evidence[name] for name in choice.ranking[:2])
    margins = f"{best - second:.1f} above {choice.ranking[1]!r} and {best:.1f} above 'none'"
    assert margins in model.summary()


@pytest.mark.parametrize("kind", ["class", "count", "visits", "covariates", "weights", "curve"])
def test_scatter_is_removed_for_every_kind_of_data(kind):
    rng = np.random.default_rng(1)
    age = rng.normal(size=60)
    model, y, arguments = {
        "class": (CurveClassifier(preprocess="auto", find_scans=False), Y > 1.2, {}),
        "count": (regressor(family="poisson"), rng.poisson(np.exp(3 * Y)), {}),
        "visits": (regressor(), Y + rng.normal(size=20).repeat(3), {"groups": np.arange(60) // 3}),
        "covariates": (regressor(), Y + 9 * age, {"covariates": {"age": age}}),
        "weights": (regressor(), Y, {"sample_weight": rng.uniform(1, 2, 60)}),
        "curve": (regressor(), np.outer(Y, [1, 2]) + 0.02 * rng.normal(size=(60, 2)), {}),
    }[kind]
    assert chosen(model.fit(SCATTERED, y, **arguments)).startswith("snv")


def test_steps_that_the_curves_do_not_allow_are_named():
    flat = SCATTERED.copy()
    flat[7] = 1
    model = regressor().fit(flat, Y)
    assert "not tried: 'snv', 'snv,d1' (snv cannot scale the curve '7'" in model.describe()
    assert len(model.held_out()) == 60  # the fold without that curve must not choose snv
    cropped = regressor("crop:0:23,auto").fit(SCATTERED, Y)
    assert "not tried: 'd1', 'd2', 'snv,d1' (a derivative needs 25 points)" in cropped.describe()


def test_each_fold_chooses_for_itself_also_after_loading(tmp_path):
    X, noise = np.random.default_rng(3).normal(size=(40, 30)), np.random.default_rng(4)
    y = np.diff(X, axis=1)[:, 12:17].sum(axis=1) + 2 * noise.normal(size=40)
    regressor().fit(X, y).save(tmp_path / "model")
    model = load_model(tmp_path / "model")
    assert model.preprocess == "auto"
    estimates, choices = np.empty(40), set()
    for fold in range(10):
        is_held = model.fitted().folds == fold
        refit = regressor().fit(X[~is_held], y[~is_held])
        estimates[is_held] = refit.predict(X[is_held])
        choices.add(chosen(refit))
    assert len(choices) > 1
    np.testing.assert_allclose(model.held_out().estimate, estimates)


def test_the_test_of_the_curve_allows_for_the_choice():
    model = regressor().fit(SCATTERED, RNG.normal(size=60))
    y = model.fitted().training.response.values[:, 0]
    steps = [None, "snv", "d1", "d2", "snv,d1"]
    each = [regressor(step).fit(SCATTERED, y).test() for step in steps]
    assert model.test().pvalue > min(test.pvalue for test in each)


def test_responses_may_choose_differently():
    y = pd.DataFrame({"level": SCATTERED.mean(axis=1) + 0.1 * RNG.normal(size=60), "amount": Y})
    model = regressor().fit(SCATTERED, y)
    with pytest.raises(AttributeError, match=r"level: .*raw curve.* amount: .*snv is not linear"):
        _ = model.coef_
    assert list(model.regression_vector()) == [
        "raw_coefficient[level]",
        "preprocessed_coefficient[amount]",
    ]


@pytest.mark.parametrize("nonlinear", [True, "auto"])
def test_a_step_gives_way_if_it_removes_what_the_kernel_needs(nonlinear):
    rng = np.random.default_rng(3)
    shapes, levels = rng.normal(size=(200, 40)).cumsum(axis=1) / 6, rng.normal(size=200)
    X = shapes - shapes.mean(axis=1, keepdims=True) + levels[:, None]
    means = levels**2 + 4 * (shapes[:, 20] - shapes[:, 15])
    y = means[:100] + 0.1 * rng.normal(size=100)
    assert chosen(regressor().fit(X[:100], y)) != "none"
    model = regressor(nonlinear=nonlinear).fit(X[:100], y)
    assert chosen(model) == "none"
    assert model.score(X[100:], means[100:]) > 0.95


def test_snv_is_not_tried_twice():
    model = regressor("snv,auto").fit(SCATTERED, Y)
    assert "not tried: 'snv', 'snv,d1' (snv is among the steps already)" in model.describe()


def test_auto_twice_is_refused():
    with pytest.raises(ValueError, match="auto more than once"):
        regressor("auto,snv,auto").fit(SCATTERED, Y)
