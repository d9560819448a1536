"""nonlinear=True and "auto", with each other feature."""

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from btsinflrm import CurveClassifier, CurveRegressor, load_model
from btsinflrm.engine.curvature import tuning
from btsinflrm.engine.shrinkage import blocks
from btsinflrm.study import Design, Estimator, run_study

RNG = np.random.default_rng(0)
X, NEW = np.split(RNG.normal(size=(400, 3)) @ RNG.normal(size=(3, 12)).cumsum(axis=1), [100])
NOISE = 0.2 * RNG.normal(size=100)
AGE = RNG.normal(size=100)


def truth(curves):
    index = curves[:, 6] / X[:, 6].std()
    return index + 1.5 * np.cos(index)


Y = truth(X) + NOISE


def regressor(nonlinear=True, **options):
    return CurveRegressor(nonlinear=nonlinear, n_resamples=199, **options)


def covered(table, values):
    return ((table.lower <= values) & (values <= table.upper)).mean()


@pytest.fixture(scope="module")
def curved():
    return regressor().fit(X, Y)


@pytest.fixture(scope="module")
def linear():
    return regressor(False).fit(X, Y)


def test_intervals_hold_a_bent_mean_that_the_linear_ones_miss(curved, linear):
    assert covered(linear.intervals(NEW), truth(NEW)) < 0.7
    assert covered(curved.intervals(NEW), truth(NEW)) > 0.9
    measured = truth(NEW) + 0.2 * np.random.default_rng(1).normal(size=300)
    assert covered(curved.intervals(NEW, "response"), measured) > 0.9
    assert curved.score(NEW, truth(NEW)) > 0.95


def test_auto_gives_exactly_one_model_or_the_other(curved):
    automatic = regressor("auto").fit(X, Y)
    pd.testing.assert_frame_equal(automatic.intervals(NEW[:3]), curved.intervals(NEW[:3]))
    assert "a kernel, since the test of linearity rejects (p = 0.001)" in automatic.summary()

    straight = [regressor(option).fit(X, X[:, 6] + NOISE) for option in ("auto", False)]
    np.testing.assert_array_equal(straight[0].coef_, straight[1].coef_)
    assert "none, since the test of linearity does not reject" in straight[0].summary()


def test_contrasts_are_differences_of_means(curved):
    table = curved.contrast(NEW[:100], NEW[0])
    np.testing.assert_allclose(
        table.estimate, curved.predict(NEW[:100]) - curved.predict(NEW[:1]), atol=1e-9
    )
    assert table.se.iloc[0] < 1e-6
    assert covered(table[1:], truth(NEW[1:100]) - truth(NEW[:1])) > 0.9


def test_the_same_curves_are_unusual_as_in_the_linear_model(curved, linear):
    strange = np.vstack([NEW[:3], 9 * NEW[3], NEW[4] + np.resize([9, -9], 12)])
    pd.testing.assert_frame_equal(curved.unusual(strange), linear.unusual(strange), atol=1e-6)
    assert curved.intervals(strange).unusual.tolist() == [False, False, False, True, True]


@pytest.mark.parametrize("name", ["coef_", "intercept_", "preprocessed_coef_", "covariate_coef_"])
def test_there_are_no_coefficients_of_the_curve(curved, name):
    with pytest.raises(AttributeError, match=r"is curved.*contrast\(\).*nonlinear=False"):
        getattr(curved, name)


@pytest.mark.parametrize("method", ["effects", "regression_vector"])
def test_there_is_no_slope(curved, method):
    with pytest.raises(ValueError, match="is curved, so it has no"):
        getattr(curved, method)()


def test_covariates_keep_their_coefficients():
    table = regressor().fit(X, Y + 2 * AGE, {"age": AGE}).coefficients()
    assert table.lower.item() < 2 < table.upper.item() < table.lower.item() + 0.15


def test_a_curve_that_matters_only_by_its_square_is_seen_to_matter():
    y = (X[:, 6] / X[:, 6].std()) ** 2 + NOISE
    assert regressor("auto").fit(np.vstack([X, -X]), np.tile(y, 2)).test().pvalue <= 0.01


@pytest.mark.filterwarnings("ignore:The weights are whole numbers")
@pytest.mark.parametrize("kind", ["class", "count", "visits", "scans", "repeats", "curve", "log"])
def test_each_kind_of_data_gains_and_survives_saving(kind, tmp_path):
    rng = np.random.default_rng(2)
    pairs = np.arange(100) // 2
    scans = X.repeat(2, axis=0) + 0.02 * rng.normal(size=(200, 12))
    means, in_middle = truth(NEW), np.abs(X[:, 6]) < 0.7 * X[:, 6].std()
    model, curves, y, arguments = {
        "class": (CurveClassifier(nonlinear=True), X, in_middle, {}),
        "count": (regressor(family="poisson"), X, rng.poisson(np.exp(2 + truth(X))), {}),
        "visits": (regressor(), X, Y + 0.3 * AGE[pairs], {"groups": pairs}),
        "scans": (regressor(), scans, Y.repeat(2), {"groups": np.arange(200) // 2}),
        "repeats": (regressor(), X, Y, {"sample_weight": 1 + pairs % 2}),
        "curve": (regressor(), X, np.c_[Y, truth(X) - NOISE], {}),
        "log": (regressor(response_scale="log"), X, np.exp(Y), {}),
    }[kind]
    true_means = {
        "class": np.abs(NEW[:, 6]) < 0.7 * X[:, 6].std(),
        "count": np.exp(2 + means),
        "curve": np.c_[means, means],
        "log": np.exp(means),
    }.get(kind, means)
    plain = clone(model).set_params(nonlinear=False).fit(curves, y, **arguments)
    model.fit(curves, y, **arguments).save(tmp_path / "model")
    assert 1 - model.score(NEW, true_means) < 0.7 * (1 - plain.score(NEW, true_means))

    loaded = load_model(tmp_path / "model")
    assert loaded.get_params() == model.get_params()
    assert loaded.describe() == model.describe()
    both = [each.intervals(NEW[:4], simultaneous=True) for each in (loaded, model)]
    pd.testing.assert_frame_equal(*both, check_exact=True)


@pytest.mark.filterwarnings("ignore::btsinflrm.RepeatedCurvesWarning")
def test_copies_of_rows_do_not_make_the_kernel_follow_the_noise():
    rows = np.arange(160) % 100
    assert regressor().fit(X[rows], Y[rows]).score(NEW, truth(NEW)) > 0.9


def test_folds_choose_their_own_kernels(curved):
    is_held = curved.fitted().folds == 0
    refit = regressor().fit(X[~is_held], Y[~is_held])
    np.testing.assert_allclose(curved.held_out().estimate[is_held], refit.predict(X[is_held]))


def test_units_change_no_interval(curved):
    rescaled = regressor().fit(1e-5 * X + 3, 1e4 * Y).intervals(1e-5 * NEW[:3] + 3)
    ends = ["estimate", "lower", "upper"]
    np.testing.assert_allclose(rescaled[ends] / 1e4, curved.intervals(NEW[:3])[ends], atol=1e-4)


def test_many_rows_need_only_some_as_landmarks_and_for_tuning(monkeypatch):
    monkeypatch.setattr(tuning, "_MOST_LANDMARKS", 30)
    monkeypatch.setattr(blocks, "_MOST_ROWS", 60)
    sites = np.where(np.arange(100) < 99, "common", "rare")
    model = regressor().fit(X, Y, {"site": sites})
    assert len(model.fitted().features.kernel.landmarks.scores) == 30
    assert model.score(NEW, truth(NEW), covariates={"site": "common"}) > 0.9


def test_the_report_and_a_validation_of_a_curved_model(curved, tmp_path):
    validation = curved.validate(NEW, truth(NEW) + 0.2 * np.random.default_rng(1).normal(size=300))
    assert validation.holds
    curved.report(tmp_path / "page.html", NEW[:3], validation=validation)
    page = (tmp_path / "page.html").read_text()
    assert "a kernel, as asked" in page
    assert "it has no regression vector" in page


def test_a_study_takes_the_option_and_its_folder_keeps_it(tmp_path):
    def study(method):
        return run_study(
            Design(n=30), method, n_replicates=2, n_resamples=99, n_jobs=1, output=tmp_path
        )

    assert study(Estimator(nonlinear=True)).replicates.item() == 2
    with pytest.raises(ValueError, match="other methods"):
        study(Estimator())
    with pytest.raises(ValueError, match='no "effects"'):
        Estimator(nonlinear="auto", reports="effects")


@pytest.mark.parametrize("option", ["yes", 1, None])
def test_other_options_are_refused(option):
    with pytest.raises(ValueError, match='nonlinear must be False, True or "auto"'):
        regressor(option).fit(X, Y)
