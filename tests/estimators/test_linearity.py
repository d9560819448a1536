"""The test of linearity: its size, its power, and what is said of it."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveClassifier, CurveRegressor, PerfectFitError
from btsinflrm.engine.curvature import linearity


def curves(rng, n=80):
    X = rng.normal(size=(n, 8)).cumsum(axis=1)
    return X, X[:, 4] / X[:, 4].std()


def fitted(X, y, groups=None, **options):
    return CurveRegressor(n_resamples=99, find_scans=False, **options).fit(X, y, groups=groups)


@pytest.mark.parametrize("errors", ["unequal", "shared by a subject's similar curves"])
def test_p_values_are_about_uniform_for_a_linear_truth(errors, monkeypatch):
    monkeypatch.setattr(linearity, "resample_count", lambda n_rows: 99)
    pvalues = []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        X, index = curves(rng)
        y, groups = index + (0.1 + index**2) * rng.normal(size=80), None
        if errors != "unequal":
            groups = np.arange(80) // 4
            X = X[groups] + 0.1 * rng.normal(size=X.shape)
            y = X[:, 4] + rng.normal(size=20)[groups] + 0.3 * rng.normal(size=80)
        pvalues.append(fitted(X, y, groups).linearity().pvalue)
    assert np.mean(np.array(pvalues) <= 0.05) <= 0.12
    assert 0.38 < np.mean(pvalues) < 0.62


@pytest.mark.parametrize("kind", ["levels off", "no linear part", "count", "class", "curve"])
def test_curvature_is_found(kind):
    rng = np.random.default_rng(0)
    X, index = curves(rng, 200)
    noise = 0.2 * rng.normal(size=200)
    model, y = {
        "levels off": (CurveRegressor(), np.tanh(index) + noise),
        "no linear part": (CurveRegressor(), np.cos(2 * index) + noise),
        "count": (CurveRegressor(family="poisson"), rng.poisson(np.exp(2 - index**2))),
        "class": (CurveClassifier(), np.abs(index) + noise > 0.7),
        "curve": (
            CurveRegressor(),
            np.outer(np.tanh(index), [1, 2, 3]) + rng.normal(size=(200, 3)) / 3,
        ),
    }[kind]
    assert model.fit(X, y).linearity().pvalue <= 0.005


@pytest.mark.parametrize("n_rows", [100, 400])
def test_separated_classes_are_not_taken_to_bend(n_rows):
    rng = np.random.default_rng(0)
    y = np.arange(n_rows) % 2
    X = rng.normal(size=(n_rows, 12)) + np.outer(4 * y, np.arange(12) > 5)
    assert CurveClassifier().fit(X, y).linearity().pvalue > 0.2


def test_every_kind_of_model_gives_the_test_of_the_linear_one():
    rng = np.random.default_rng(0)
    X, index = curves(rng)
    y = np.tanh(index) + 0.4 * rng.normal(size=80)
    first, *others = (
        fitted(X, y, nonlinear=option).linearity() for option in (False, True, "auto")
    )
    assert others == [first, first]
    assert str(first).startswith(f"Does the response bend? p = {first.pvalue:.3g}")


def test_units_change_nothing():
    rng = np.random.default_rng(0)
    X, index = curves(rng)
    y = index + rng.normal(size=80)
    plain, rescaled = fitted(X, y).linearity(), fitted(1e6 * X + 7, 5 - 1e-7 * y).linearity()
    assert (rescaled.statistic, rescaled.pvalue) == pytest.approx((plain.statistic, plain.pvalue))


def test_two_distinct_curves_cannot_show_a_bend():
    X = np.resize([[0.0, 1, 2], [1, 3, 2]], (40, 3))
    model = fitted(X, X[:, 0] + np.random.default_rng(0).normal(size=40), nonlinear="auto")
    assert model.linearity().pvalue == 1


def test_a_perfect_fit_gets_no_kernel_and_no_test():
    X, index = curves(np.random.default_rng(0))
    model = fitted(X, index + X[:, 1], nonlinear=True)
    assert "none, since the linear fit is perfect" in model.describe()
    with pytest.raises(PerfectFitError):
        model.linearity()


def test_separate_responses_share_the_level():
    rng = np.random.default_rng(0)
    X, index = curves(rng)
    y = pd.DataFrame({"fat": index**2, "water": index}) + 0.3 * rng.normal(size=(80, 2))
    test, alone = fitted(X, y).linearity(), fitted(X, y.fat).linearity()
    assert test.pvalue == 2 * alone.pvalue
    assert dict(test.by_response) == {
        "fat": alone.pvalue,
        "water": fitted(X, y.water).linearity().pvalue,
    }


@pytest.mark.parametrize("bends", [False, True])
def test_summary_and_report_suggest_the_option_only_if_the_test_rejects(bends, tmp_path):
    rng = np.random.default_rng(0)
    X, index = curves(rng)
    model = fitted(X, index + bends * index**2 + 0.3 * rng.normal(size=80))
    model.report(tmp_path / "page.html")
    for text in (model.summary(), (tmp_path / "page.html").read_text()):
        assert str(model.linearity()) in text
        assert ("--auto or --nonlinear" in text) == bends
