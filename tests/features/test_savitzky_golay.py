"""Savitzky-Golay filters: derivatives per unit of the grid, and never across a gap."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose

from btsinflrm.features.savitzky_golay import SavitzkyGolay
from tests.features.curves import curves_of, random_curves


@pytest.mark.parametrize("derivative", [0, 1, 2])
@pytest.mark.parametrize("step", [3.0, -0.5])
def test_each_point_comes_from_a_polynomial_fitted_to_its_window(derivative, step):
    grid = 10 + step * np.arange(9)
    curves = random_curves(grid, n_curves=1)
    expected = []
    for position, point in enumerate(grid):
        start = np.clip(position - 2, 0, 4)  # the window stops at either end
        window = slice(start, start + 5)
        polynomial = Polynomial.fit(grid[window], curves.values[0, window], deg=2)
        expected.append(polynomial.deriv(derivative)(point))
    assert_allclose(SavitzkyGolay(5, 2, derivative).apply(curves), [expected])


def test_a_single_absent_point_is_a_gap_that_no_window_crosses():
    grid = np.delete(np.arange(11), 5)
    jump_at_the_gap = curves_of([[0] * 5 + [7] * 5], grid)
    assert_allclose(SavitzkyGolay(5, 2, 1).apply(jump_at_the_gap), 0, atol=1e-12)


def test_a_stretch_shorter_than_the_window_is_named():
    curves = random_curves([0, 1, 2, 3, 4, 20, 21, 22, 23])
    with pytest.raises(ValueError, match="window of 5 points is longer than the 4 from 20 to 23"):
        SavitzkyGolay(5, 2, 0).apply(curves)


def test_steps_that_widen_slowly_are_accepted():
    grid = 1.09 ** np.arange(9)
    slopes = SavitzkyGolay(3, 2, 1).apply(curves_of([4 * grid], grid))
    assert_allclose(slopes[0, 1:-1], 4)


def test_a_step_may_be_a_tenth_longer_than_the_one_before():
    level_curve = curves_of([[5, 5, 5]], grid=[-1, 0, 1.1])
    assert_allclose(SavitzkyGolay(3, 1, 0).apply(level_curve), 5)


@pytest.mark.parametrize("later_step", [1.11, 1 / 1.11])
def test_one_sudden_change_of_step_is_refused(later_step):
    grid = np.cumsum([0, 1, 1, 1, later_step, later_step])
    with pytest.raises(ValueError, match="grid is uneven from 0 to"):
        SavitzkyGolay(3, 1, 0).apply(random_curves(grid))


@pytest.mark.parametrize(("window", "degree", "derivative"), [(4, 2, 0), (3, 3, 0), (5, 1, 2)])
def test_impossible_settings_are_refused(window, degree, derivative):
    with pytest.raises(ValueError, match=f"'savgol:{window}:{degree}:{derivative}', but the"):
        SavitzkyGolay(window, degree, derivative)
