"""Each of R's departures (docs/differences.md), present by default and absent when corrected."""

import warnings

import numpy as np
import pytest

import btsinflrm as bts
from btsinflrm.engine.truncation.conventions import CORRECTED, ORIGINAL
from btsinflrm.streams.r_stream import RStream


def as_in_r_and_corrected(function, call, **changes):
    """The same seeded call, with R's departures and without them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bts.RDepartureWarning)
        return [function(**call | changes, seed=1, corrected=flag) for flag in (False, True)]


def width(field, **labels):
    """The widths of the intervals that have these labels."""
    chosen = field.sel(**labels)
    return (chosen.sel(end="upper") - chosen.sel(end="lower")).values


def moments(multiplier):
    """The mean, variance and third moment of a million draws."""
    draws = multiplier(RStream.from_seed(1), (1000, 1000))()
    return draws.mean(), draws.var(), (draws**3).mean()


def test_d1_clt_prediction_interval(call):
    r, corrected = as_in_r_and_corrected(bts.RBinFLRM, call)
    assert (width(r.CLT, interval="PI") == 0).all()
    assert (width(corrected.CLT, interval="PI") > width(corrected.CLT, interval="CI")).all()


def test_d2_simultaneous_intervals_of_one_curve(call):
    r, corrected = as_in_r_and_corrected(bts.PBinFLRM, call, X0=call["X0"][0], M_bts=1000)
    ratios = [
        width(x.PBintervals, interval="SI_std2") / width(x.PBintervals, interval="II_sym/std")
        for x in (r, corrected)
    ]
    assert ratios[0].min() > 1.4
    np.testing.assert_allclose(ratios[1], 1)


def test_d3_a_constant_added_to_y(call):
    r, corrected = as_in_r_and_corrected(bts.WBinFLRM, call)
    r_shifted, corrected_shifted = as_in_r_and_corrected(bts.WBinFLRM, call, Y=call["Y"] + 100)
    width_before = width(r.WBintervals, interval="II_sym/nonstd")
    width_after = width(r_shifted.WBintervals, interval="II_sym/nonstd")
    assert (width_after > 20 * width_before).all()
    np.testing.assert_allclose(corrected_shifted.WBintervals, corrected.WBintervals, atol=1e-10)


def test_d4_two_point_multipliers():
    assert moments(ORIGINAL.two_point)[0] == pytest.approx(1, abs=0.01)
    assert moments(CORRECTED.two_point) == pytest.approx((0, 1, 1), abs=0.01)


def test_d5_mammen_multipliers():
    assert moments(ORIGINAL.mammen) == pytest.approx((0, 0.75, 1.75), abs=0.04)
    assert moments(CORRECTED.mammen) == pytest.approx((0, 1, 1), abs=0.04)


def test_d6_standardised_prediction_band(call):
    r, corrected = as_in_r_and_corrected(bts.RBinFLRM, call, X0=call["X0"][0])
    for result, factor in [(r, 40**0.5), (corrected, 1)]:
        table = result.RBintervals
        ratio = width(table, interval="SPI_std") / width(table, interval="SPI_nonstd")
        np.testing.assert_allclose(ratio, factor)


def test_d7_wild_null_world(call):
    results = as_in_r_and_corrected(bts.WBinFLRM, call, Y=noise())
    r, corrected = (result.WBpvalues.sel(world="tilde") for result in results)
    assert (r.sel(scaling="std1").values == r.sel(scaling="std2").values).all()
    assert (corrected.sel(scaling="std1").values != corrected.sel(scaling="std2").values).any()


def test_d7_corrected_null_world_starts_from_fitted_values(call):
    # Twelve new curves span everything, so the null slope is zero, and the fitted world's
    # root at h >= g is the same multiplied noise as the null root.
    spanning = np.random.default_rng(0).normal(size=(12, 12))
    results = as_in_r_and_corrected(
        bts.WBinFLRM, call, X0=spanning, Y=noise(), hn_vec=6, gn_vec=1, M_bts=400
    )
    r, corrected = (x.WBpvalues.sel(scaling="nonstd").diff("world") for x in results)
    assert (corrected == 0).all()
    assert (r > 0.05).all()


def test_d8_slope_shrinkage(call):
    r, corrected = as_in_r_and_corrected(bts.RBinFLRM, call)
    np.testing.assert_allclose(r.est, corrected.est * 39 / 40)


def noise():
    """A response with no slope and no intercept."""
    values = np.random.default_rng(3).normal(size=40)
    return values - values.mean()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda call: {"multiplier": "bin"}, "D4"),
        (lambda call: {"Y": call["Y"] + 5}, "intercept.*D3"),
    ],
)
def test_badly_hit_calls_warn_unless_corrected(change, message, call):
    with pytest.warns(bts.RDepartureWarning, match=message) as caught:
        bts.WBinFLRM(**call | change(call))
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        bts.WBinFLRM(**call)
        bts.WBinFLRM(**call | change(call), corrected=True)


def test_an_uneven_grid_warns_and_is_treated_as_even(call):
    uneven = call["tGrid"] ** 2 / 2
    with pytest.warns(bts.RDepartureWarning, match="uneven"):
        assert bts.RBinFLRM(**call | {"tGrid": uneven}, seed=1) == bts.RBinFLRM(**call, seed=1)
