"""Prediction intervals against the literal formulas."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from btsinflrm.engine.shrinkage import functionals, measurement
from btsinflrm.engine.shrinkage.fitting import fit_model
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.measurement import (
    ErrorClues,
    fewest_subjects,
    measurement_half_widths,
)
from tests.engine.shrinkage import literal
from tests.engine.shrinkage.cases import LINEAR, N, data_of, fit_of, new_means, new_rows


def engine_widths(name, level, band, fit=None):
    training, (curves, fixed) = data_of(name).curves, new_rows(name)
    mean = training.mean(axis=0)
    distances = np.linalg.norm(curves - mean, axis=1), np.linalg.norm(training - mean, axis=1)
    new = Functionals(fit or fit_of(name), curves, fixed)
    return measurement_half_widths(new, tuple(map(ErrorClues, distances)), level, band)


def literal_ratios_and_scales(name):
    """The corrected ratios as (row, response), and what K multiplies as (new curve, response)."""
    data, fits = data_of(name), literal.literal_fits(name)
    rotation, root_weights = fit_of(name).responses.rotation, fit_of(name).design.root_weights
    left_out, t = np.transpose([fit.left_out() for fit in fits], (1, 2, 0)) @ rotation
    quantities = [fit.quantities(*new_rows(name)) for fit in fits]
    size, new_size = (literal.size(x, data.curves) for x in (data.curves, new_rows(name)[0]))

    ratios, scales = [], []
    for j, estimates in enumerate(new_means(name).estimates.T):
        features = np.column_stack([data.y[:, j] - left_out[:, j], size])
        m, o = literal.scale_model(np.abs(t[:, j]), features)
        k = np.abs(t[:, j]) / m(features)
        ratios.append(k * np.exp(np.minimum(o * (k - 1) / (1 - o), 3)))

        m2 = (m(features) * root_weights) ** 2
        by_component = [
            each.w**2 @ m2 + np.diag(each.hidden) / fit.noise * m2.mean()
            for fit, each in zip(fits, quantities, strict=True)
        ]
        shares = rotation[:, j] ** 2 * [fit.noise for fit in fits]
        new_scale = m(np.column_stack([estimates, new_size]))
        scales.append(np.sqrt(new_scale**2 + np.average(by_component, axis=0, weights=shares)))
    return np.transpose(ratios), np.transpose(scales)


@pytest.mark.parametrize("band", [False, True])
@pytest.mark.parametrize("name", LINEAR)
def test_the_half_width_is_a_quantile_of_the_ratios_times_the_scale(name, band):
    ratios, scales = literal_ratios_and_scales(name)
    deviations = np.sqrt(np.mean(ratios**2, axis=0)) * scales
    ordered = np.sort(ratios.max(axis=1, keepdims=True) if band else ratios, axis=0)
    # ceil(37 level) for 36 independent rows, and ceil(39 level) for 12 subjects, but at most 36
    ranks = {0.5: 20, 0.9: 36, 0.99: 36} if "visits" in name else {0.5: 19, 0.9: 34, 0.99: 36}
    for level, rank in ranks.items():
        expected = [ordered[rank - 1] * scales, deviations]
        assert_allclose(engine_widths(name, level, band), expected, rtol=1e-5)


@pytest.mark.parametrize("name", ["weights", "several"])
def test_blocks_change_no_interval(name, monkeypatch):
    expected = engine_widths(name, 0.9, False)
    monkeypatch.setattr(functionals, "_BLOCK_CELLS", 2 * N)
    assert_allclose(engine_widths(name, 0.9, False), expected)


@pytest.mark.parametrize("band", [False, True])
def test_a_constant_response_has_no_width_and_does_not_affect_the_others(band):
    data = data_of("several")
    fit, _ = fit_model(replace(data, y=np.column_stack([np.ones(N), data.y])))
    widths = np.array(engine_widths("several", 0.9, band, fit))
    assert_array_equal(widths[..., 0], 0)
    assert_allclose(widths[..., 1:], engine_widths("several", 0.9, band))


def test_the_correction_of_a_gross_error_is_capped():
    corrected = measurement._as_if_left_out(np.array([3.0, 30]), leverage=np.array([0.5, 0.5]))
    assert_allclose(corrected, [3 * np.exp(2), 30 * np.exp(3)])


@pytest.mark.parametrize(("level", "count"), [(0.5, 1), (0.7, 3), (0.9, 9), (0.95, 19), (0.99, 99)])
def test_the_fewest_subjects_whose_largest_error_reaches_the_level(level, count):
    assert fewest_subjects(level) == count


def test_one_error_of_zero_is_like_a_very_small_one():
    def widths_with_first_error(error):
        fit, _ = fit_model(data_of("plain"))
        fit.left_out.standardised[0] = error
        return engine_widths("plain", 0.9, False, fit)

    assert_allclose(widths_with_first_error(0), widths_with_first_error(1e-12))
