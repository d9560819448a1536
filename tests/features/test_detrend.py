"""Detrending leaves the residuals from a polynomial in the grid."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial

from btsinflrm.features.detrend import Detrend
from tests.features.curves import random_curves

UNEVEN_GRID = np.array([0.0, 1, 3, 4, 8, 9, 15, 17])


@pytest.mark.parametrize("degree", [0, 1, 2, 6])
@pytest.mark.parametrize("grid", [UNEVEN_GRID, 1e6 - UNEVEN_GRID, 1e-30 * UNEVEN_GRID])
def test_the_least_squares_polynomial_is_removed_wherever_the_grid_lies(degree, grid):
    curves = random_curves(grid)
    residuals = [curve - Polynomial.fit(grid, curve, degree)(grid) for curve in curves.values]
    np.testing.assert_allclose(Detrend(degree).apply(curves), residuals, atol=1e-9)


@pytest.mark.parametrize("degree", [2, 3])
def test_a_polynomial_that_would_pass_through_every_point_is_refused(degree):
    with pytest.raises(ValueError, match=f"detrend:{degree} leaves nothing of 3 points"):
        Detrend(degree).apply(random_curves([0, 1, 2]))
