"""Savitzky-Golay filters: derivatives per unit of the grid, and never across a gap."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import savgol_filter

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
def test_one_sudden_change_of_step_is_allowed_for(later_step):
    grid = np.cumsum([0, 1, 1, 1, later_step, later_step])
    assert_allclose(SavitzkyGolay(3, 2, 2).apply(curves_of([grid**2], grid)), 2)


def test_a_grid_that_widens_slowly_is_filtered_point_by_point():
    """Saved models rely on these numbers."""
    grid = 1e7 / np.linspace(12_000, 4_000, 60)
    curves = random_curves(grid)
    per_point = savgol_filter(curves.values, 11, 2, 2)
    assert_array_equal(SavitzkyGolay(11, 2, 2).apply(curves), per_point / np.gradient(grid) ** 2)


AGES = np.r_[1:2:0.25, 2:8, 8:18.5:0.5]
UNEVEN_GRIDS = {
    "ages": AGES,
    "descending": AGES[::-1],
    "seconds since 1970": 1.7e9 + 3600 * AGES,
    "rounded": np.round(np.arange(40) * 1.4),
    "an absent point near the end": np.delete(np.arange(30.0), 27),
    "random": np.sort(np.random.default_rng(0).uniform(size=200)),
}


@pytest.mark.parametrize("grid", UNEVEN_GRIDS.values(), ids=UNEVEN_GRIDS)
@pytest.mark.parametrize("derivative", [0, 1, 2, 3])
def test_on_an_uneven_grid_it_is_exact_for_polynomials(grid, derivative):
    cubic = Polynomial([1, -2, 3, 0.5], domain=[grid.min(), grid.max()])
    expected = cubic.deriv(derivative)(grid)
    filtered = SavitzkyGolay(7, 3, derivative).apply(curves_of([cubic(grid)], grid))
    assert_allclose(filtered[0], expected, atol=1e-6 * np.abs(expected).max())


def test_on_an_uneven_grid_each_point_comes_from_least_squares_in_its_window():
    curves = random_curves(AGES, n_curves=1)
    expected = []
    for position, age in enumerate(AGES):
        start = np.clip(position - 3, 0, len(AGES) - 7)
        window = slice(start, start + 7)
        expected.append(Polynomial.fit(AGES[window], curves.values[0, window], 2).deriv()(age))
    assert_allclose(SavitzkyGolay(7, 2, 1).apply(curves), [expected])


def test_no_window_crosses_a_gap_in_an_uneven_grid():
    grid = np.r_[AGES, 25 + AGES]
    jump_at_the_gap = curves_of([7 * (grid > 20)], grid)
    assert_allclose(SavitzkyGolay(7, 2, 1).apply(jump_at_the_gap), 0, atol=1e-10)


def test_a_short_stretch_beyond_a_gap_in_an_uneven_grid_is_named():
    with pytest.raises(ValueError, match="window of 7 points is longer than the 3 from 40 to 43"):
        SavitzkyGolay(7, 2, 1).apply(random_curves(np.r_[AGES, 40, 41, 43]))


def test_a_window_of_one_point_changes_nothing():
    curves = random_curves(AGES)
    assert_allclose(SavitzkyGolay(1, 0, 0).apply(curves), curves.values)


@pytest.mark.parametrize(("window", "degree", "derivative"), [(4, 2, 0), (3, 3, 0), (5, 1, 2)])
def test_impossible_settings_are_refused(window, degree, derivative):
    with pytest.raises(ValueError, match=f"'savgol:{window}:{degree}:{derivative}', but the"):
        SavitzkyGolay(window, degree, derivative)
