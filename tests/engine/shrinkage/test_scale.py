"""The scale model against its objective's gradient and against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal

from btsinflrm.engine.shrinkage import scale
from btsinflrm.engine.shrinkage.scale import ScaleModel, distances, size_feature
from tests.engine.shrinkage import literal

RNG = np.random.default_rng(4)
FEATURES = RNG.normal(size=(40, 2)) * [3, 0.01] + [1, -5]
SIZES = np.abs(RNG.normal(size=40)) * np.exp(FEATURES[:, 0] / 3)


@pytest.mark.parametrize("block_cells", [7, 2**16])
def test_distances_and_the_size_feature(block_cells, monkeypatch):
    monkeypatch.setattr(scale, "_BLOCK_CELLS", block_cells)
    mean, new = FEATURES.mean(axis=0), 2 * FEATURES[:3]
    assert_allclose(distances(FEATURES, mean), np.linalg.norm(FEATURES - mean, axis=1))
    feature = size_feature(distances(new, mean), distances(FEATURES, mean))
    assert_allclose(feature, literal.size(new, FEATURES))


@pytest.mark.parametrize("power", [1, 4], ids=["mild", "extreme"])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_model_minimises_the_penalised_gamma_deviance(unit, power):
    model = ScaleModel(unit * SIZES**power, FEATURES)
    m, leverage = literal.scale_model(SIZES**power, FEATURES)
    assert_allclose(model(FEATURES), unit * m(FEATURES), rtol=1e-7)
    assert_allclose(model.leverage, leverage)


def test_without_its_penalty_it_is_the_gamma_glm(monkeypatch):
    monkeypatch.setattr(scale, "_PENALTY", 0)
    family = sm.families.Gamma(sm.families.links.Log())
    glm = sm.GLM(SIZES, sm.add_constant(FEATURES), family).fit(tol=1e-13)
    assert_allclose(ScaleModel(SIZES, FEATURES)(FEATURES), glm.fittedvalues, rtol=1e-5)


def test_it_does_not_extrapolate():
    model = ScaleModel(SIZES, FEATURES)
    corners = np.array([FEATURES.min(axis=0), FEATURES.max(axis=0)])
    assert_array_equal(model(corners + np.array([[-100], [100]])), model(corners))


@pytest.mark.parametrize("constant", [0, -1e6 + 1e-6 * SIZES], ids=["exactly", "but for rounding"])
def test_a_constant_feature_is_ignored(constant):
    features = np.column_stack([FEATURES, np.broadcast_to(constant, 40)])
    assert_allclose(ScaleModel(SIZES, features)(features), ScaleModel(SIZES, FEATURES)(FEATURES))


def test_errors_of_zero_have_a_scale_of_zero():
    assert_array_equal(ScaleModel(np.zeros(40), FEATURES)(FEATURES), 0)
