"""The standard normal variate, and multiplicative scatter correction."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import zscore

from btsinflrm.features.scatter import MultiplicativeScatterCorrection, StandardNormalVariate
from tests.features.curves import curves_of

TRAINING = curves_of([[1, 2, 6, 3], [0, 5, 9, 4], [2, 2, 12, 2]])


def fitted_msc(curves=TRAINING, weights=None):
    return MultiplicativeScatterCorrection().fitted(curves, np.zeros(len(curves.values)), weights)


def test_snv_standardises_each_curve_whatever_its_size():
    sizes = np.array([[1e-20], [1], [1e20]])
    standardised = StandardNormalVariate().apply(curves_of(TRAINING.values * sizes))
    assert_allclose(standardised, zscore(TRAINING.values, axis=1), atol=1e-12)


@pytest.mark.parametrize("size", [1, 1e-20, 1e20])
def test_msc_undoes_the_regression_of_a_new_curve_on_the_training_mean(size):
    mean_curve = np.array([1, 3, 9, 3]) * size
    new_curves = np.array([[4, 1, 8, 0], [5, 3, -2, 1]]) * size
    expected = []
    for curve in new_curves:
        gain, offset = np.polyfit(mean_curve, curve, deg=1)
        expected.append((curve - offset) / gain)
    step = fitted_msc(curves_of(TRAINING.values * size))
    assert_allclose(step.apply(curves_of(new_curves)), expected)


def test_a_weight_of_two_counts_a_curve_twice_in_the_reference():
    step = fitted_msc(weights=np.array([2.0, 1, 0]))
    assert_allclose(step.reference, TRAINING.values[[0, 0, 1]].mean(axis=0))


@pytest.mark.parametrize("flat_curve", [[0, 0, 0, 0], [-5] * 4, [0.3, 0.3, 0.1 + 0.2, 0.3]])
@pytest.mark.parametrize("name", ["snv", "msc"])
def test_a_flat_curve_is_named(name, flat_curve):
    step = StandardNormalVariate() if name == "snv" else fitted_msc()
    with pytest.raises(ValueError, match=f"{name} cannot scale the curve 'b', which is flat"):
        step.apply(curves_of([[1, 2, 6, 3], flat_curve, [0, 5, 9, 4]]))


def test_msc_refuses_a_curve_without_any_of_the_shape_of_the_reference():
    with pytest.raises(ValueError, match="msc cannot scale the curve 'a'"):
        fitted_msc().apply(curves_of([[0, 1, 1e-15, -1]]))


@pytest.mark.parametrize(
    "values", [[[0, 0], [0, 0]], [[1, 2], [2, 1]], [[0, 0.1 + 0.2], [0, -0.3]]]
)
def test_msc_refuses_a_mean_curve_that_is_flat_but_for_rounding(values):
    with pytest.raises(ValueError, match="cannot use the mean curve as its reference"):
        fitted_msc(curves_of(values))
