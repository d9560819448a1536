"""Which curves are unusual, against T² and Q from scikit-learn's principal components."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA

from btsinflrm import CurveRegressor
from btsinflrm.engine.shrinkage.range_check import RangeCheck
from btsinflrm.fitted.limits import choose_limits
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.unusual import are_unusual, unusual_table
from tests.fitted.small_data import COVARIATES, NEW, ROWS, X, fitted_to

N_COMPONENTS = 4  # half of the eight points


def t2_and_q(training, curves):
    pca = PCA(N_COMPONENTS).fit(training)
    scores = pca.transform(curves)
    t2 = (scores**2 / pca.transform(training).var(axis=0)).sum(axis=1)
    q = ((curves - pca.inverse_transform(scores)) ** 2).sum(axis=1)
    return np.column_stack([t2, q])


def held_out_statistics_and_limits():
    statistics = np.empty((40, 2))
    for fold in range(10):
        in_fold = fold == ROWS % 10
        statistics[in_fold] = t2_and_q(X[~in_fold], X[in_fold])
    return statistics, 1.5 * statistics.max(axis=0)  # of 40 values, the 99% quantile is the largest


def ordinary_large_and_jagged_curves():
    pca = PCA().fit(X)
    large, jagged = pca.mean_ + 60 * pca.components_[0], pca.mean_ + 6 * pca.components_[-1]
    return pd.DataFrame([NEW[0], large, jagged], ["ordinary", "large", "jagged"])


def test_training_curves_are_judged_with_their_fold_left_out():
    statistics, limits = held_out_statistics_and_limits()
    table = fitted_to("number").unusual()
    np.testing.assert_allclose(table[["t2", "q"]], statistics / limits)
    assert not table.unusual.any()


def test_a_new_curve_is_unusual_if_either_statistic_is_beyond_its_limit():
    curves = ordinary_large_and_jagged_curves()
    expected = t2_and_q(X, curves.to_numpy()) / held_out_statistics_and_limits()[1]
    assert (expected > 1).tolist() == [[False, False], [True, False], [False, True]]

    table = fitted_to("number").unusual(curves)
    np.testing.assert_allclose(table[["t2", "q"]], expected, atol=1e-12)
    assert table.unusual.to_dict() == {"ordinary": False, "large": True, "jagged": True}


def test_every_response_of_an_unusual_curve_is_marked_among_the_intervals():
    table = fitted_to("several").intervals(ordinary_large_and_jagged_curves())
    assert table.unusual.tolist() == [False, False, True, True, True, True]


def test_a_curve_on_its_limit_is_not_yet_unusual():
    ratios = np.array([[1, 1], [1.01, 0], [0, 1.01]])
    limits = SimpleNamespace(check=lambda matrix: ratios)
    fitted = fitted_to("number").fitted()
    model = SimpleNamespace(limits=limits, training=fitted.training, features=fitted.features)
    new = NewCurves(NEW, np.ones((3, 1)), pd.Index(list("abc")), retained=np.ones(3, bool))
    assert are_unusual(model, new).tolist() == [False, True, True]
    assert unusual_table(model, new).unusual.tolist() == [False, True, True]


def test_the_covariates_need_not_be_given():
    table = fitted_to("number", covariates=COVARIATES).unusual(ordinary_large_and_jagged_curves())
    assert table.unusual.tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("means", "limits", "chosen"),
    [
        ([6, 60], [9, 9], "in turn"),  # twice as large is not yet inflated
        ([6.1, 30], [9, 9], "shuffled"),
        ([3, 61], [9, 9], "shuffled"),
        ([90, 30], [5, 9], "in turn"),  # the limit of the inflated statistic is no wider
    ],
)
def test_shuffled_folds_set_the_limits_if_folds_in_turn_inflate_them(
    means, limits, chosen, monkeypatch
):
    model = fitted_to("number").fitted()
    checks = {  # in the shuffled folds, T² has a mean of 3 and Q of 30
        "in turn": SimpleNamespace(held_out=np.tile(means, (40, 1)), limits=np.array(limits)),
        "shuffled": SimpleNamespace(held_out=np.tile([[1, 25], [5, 35]], (20, 1)), limits=[5, 5]),
    }

    def check_for(projection, design, folds):
        return checks["shuffled" if folds is model.folds else "in turn"]

    monkeypatch.setattr(RangeCheck, "of_projection", check_for)
    monkeypatch.setattr("btsinflrm.fitted.limits._may_be_too_wide", lambda *_: True)
    assert choose_limits([X], model.fit.design, lambda: model.folds).check is checks[chosen]


def test_the_noise_of_a_single_scan_is_not_unusual_to_a_model_of_averages():
    rng = np.random.default_rng(0)
    samples = rng.normal(size=(100, 2)) @ rng.normal(size=(2, 30))
    scans = samples.repeat(5, axis=0) + 0.1 * rng.normal(size=(500, 30))
    sample_of_scan = np.arange(100).repeat(5)
    fat = samples[:, 0] + rng.normal(size=100)
    model = CurveRegressor().fit(scans[:250], fat.repeat(5)[:250], groups=sample_of_scan[:250])

    assert model.unusual(scans[250:]).unusual.mean() < 0.05
    assert model.unusual(scans[250:] + rng.normal(size=(250, 30))).unusual.all()
