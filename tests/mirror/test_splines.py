"""The B-spline basis, as far as it can be checked without R."""

import numpy as np
import pytest
from scipy.stats import binom

import btsinflrm as bts

GRID = np.linspace(0, 1, 21)


def test_without_interior_knots_the_basis_is_bernsteins():
    expected = binom.pmf(np.arange(5), 4, GRID[:, None])
    np.testing.assert_allclose(bts.bs(GRID, degree=4, intercept=True), expected, atol=1e-14)


def test_a_missing_point_gives_a_missing_row_and_moves_no_knot():
    basis = bts.bs([np.nan, *GRID], df=6)
    assert np.isnan(basis[0]).all()
    np.testing.assert_array_equal(basis[1:], bts.bs(GRID, df=6))


def test_beyond_the_boundary_the_polynomials_continue():
    with pytest.warns(bts.ReliabilityWarning, match="beyond Boundary_knots"):
        basis = bts.bs([-1, 2], degree=2, Boundary_knots=[0, 1])
    np.testing.assert_allclose(basis, [[-4, 1], [-4, 4]])  # 2 x (1 - x) and x^2


@pytest.mark.parametrize(("options", "columns"), [({"df": 2}, 3), ({"df": 9, "knots": 0.5}, 4)])
def test_a_df_that_cannot_be_met_is_reported(options, columns):
    with pytest.warns(bts.ReliabilityWarning, match=f"pass df={columns}"):
        assert bts.bs(GRID, **options).shape == (21, columns)


def test_the_callers_knots_are_not_sorted_in_place():
    knots = np.array([0.7, 0.2])
    bts.bs(GRID, knots=knots)
    assert knots.tolist() == [0.7, 0.2]


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([], {}, "x has no values"),
        ([1, 1], {}, "only one distinct value"),
        ([0, np.inf], {}, "x has 1 infinite"),
        (np.eye(2), {}, "x must be a vector"),
        (GRID, {"degree": 0}, "degree must be"),
        (GRID, {"df": 4.5}, "df must be a whole number"),
        (GRID, {"knots": [np.nan]}, "knots has 1 missing"),
        (GRID, {"Boundary_knots": [1, 1]}, "two different numbers"),
        (GRID, {"Boundary_knots": [0, 1, 2]}, "two different numbers"),
        (GRID, {"df": 5, "Boundary_knots": [2, 3]}, "No x lies within"),
        (GRID, {"knots": 0.9, "Boundary_knots": [0, 0.5]}, "Both x and knots"),
    ],
)
def test_bad_input_is_refused(x, options, message):
    with pytest.raises(ValueError, match=message):
        bts.bs(x, **options)
