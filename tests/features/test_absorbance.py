"""From transmittance or reflectance to absorbance."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from btsinflrm import CurveRegressor, load_model
from btsinflrm.features.absorbance import Absorbance, require_suitable_units
from btsinflrm.features.catalogue import requested_steps
from tests.features.curves import curves_of

_rng = np.random.default_rng(0)
ABSORBANCES = 1 + 0.05 * _rng.normal(size=(40, 12)).cumsum(axis=1)
TRANSMITTANCES = 10**-ABSORBANCES
Y = ABSORBANCES[:, 5] + 0.02 * _rng.normal(size=40)


def test_each_factor_of_ten_is_one_unit():
    assert_allclose(Absorbance().apply(curves_of([[1, 0.1, 0.001, 10]])), [[0, 1, 3, -1]])


@pytest.mark.parametrize("value", [0, -0.25])
def test_a_value_without_a_logarithm_is_named_by_curve_and_point(value):
    curves = curves_of([[1, 1, 1], [1, 1, value]], grid=[900, 902, 904.5])
    with pytest.raises(ValueError, match=f"the curve 'b' is {value} at the point 904.5"):
        Absorbance().apply(curves)


@pytest.mark.parametrize("scale", [1, 100], ids=["fractions", "percent"])
def test_fractions_and_percentages_give_the_model_of_the_absorbances(scale):
    model = CurveRegressor(preprocess="absorbance").fit(scale * TRANSMITTANCES, Y)
    expected = CurveRegressor().fit(ABSORBANCES, Y).predict(ABSORBANCES)
    assert_allclose(model.predict(scale * TRANSMITTANCES), expected)


def test_percentages_are_unusual_to_a_model_of_fractions():
    model = CurveRegressor(preprocess="absorbance").fit(TRANSMITTANCES, Y)
    assert model.unusual(100 * TRANSMITTANCES).unusual.all()


def test_an_earlier_crop_removes_points_without_a_logarithm(tmp_path):
    curves = TRANSMITTANCES.copy()
    curves[:, 0] = 0
    model = CurveRegressor(preprocess="crop:1:11,absorbance").fit(curves, Y)
    model.save(tmp_path / "a.model")
    assert_allclose(
        load_model(tmp_path / "a.model").preprocessed_curves(curves), ABSORBANCES[:, 1:]
    )


@pytest.mark.parametrize("units", ["ABSORBANCE", "Absorbance units", "Abs.", "log(1/R)", "OD"])
def test_declared_absorbances_are_not_converted_again(units):
    require_suitable_units(requested_steps("snv"), units)
    with pytest.raises(ValueError, match="absorbances already"):
        require_suitable_units(requested_steps("absorbance,snv"), units)


@pytest.mark.parametrize("units", [None, "TRANSMITTANCE", "%R", "ARBITRARY UNITS", "a.u."])
def test_other_units_are_converted_once_only(units):
    require_suitable_units(requested_steps("absorbance"), units)
    with pytest.raises(ValueError, match="more than once"):
        require_suitable_units(requested_steps("absorbance,absorbance"), units)
