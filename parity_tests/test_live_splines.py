"""bs against R's package splines."""

import numpy as np
import pytest

import btsinflrm as bts
from btsinflrm.parity import bridge

pytestmark = [
    pytest.mark.live_r,
    pytest.mark.filterwarnings("ignore::btsinflrm.ReliabilityWarning"),
]

POINTS = {
    "even": np.linspace(0, 1, 41),
    "unsorted": np.random.default_rng(0).beta(2, 3, 60),
    "tied": np.random.default_rng(1).binomial(10, 0.5, 80) / 10,
    "missing": np.array([0.3, np.nan, 0, 1, 0.55, 0.8, 0.45]),
}
OPTIONS = [
    {},
    {"df": 2},
    {"df": 8},
    {"df": 13},
    {"df": 9, "knots": [0.5]},
    {"knots": [0.7, 0.25, 0.5]},
    {"knots": [0.5, 0.5, 0.5, 0.5, 0.5]},
    {"knots": [0, 0.4, 1, 1]},
    {"knots": [0, 0, 0, 0, 0.4, 1, 1, 1, 1]},
    {"knots": [-1, 0.4, 2]},
    {"knots": [-2, -1, 0.4, 2, 3]},
    {"df": 7, "Boundary_knots": [2, -1]},
    {"df": 7, "Boundary_knots": [0.25, 0.75]},
    {"knots": [0.4, 0.5], "Boundary_knots": [0.3, 0.6]},
    {"Boundary_knots": [0.3, 0.6]},
]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("points", POINTS)
def test_bs(points, options):
    in_r = bridge.evaluate("function(...) suppressWarnings(splines::bs(...))")
    for degree in (1, 2, 3, 5):
        for intercept in (False, True):
            arguments = {"x": POINTS[points], "degree": degree, "intercept": intercept, **options}
            converted = {name.replace("_", "."): bridge.to_r(v) for name, v in arguments.items()}
            expected = bridge.to_field(in_r(**converted)).values
            ours = bts.bs(**arguments)
            assert ours.shape == expected.shape
            largest = np.abs(expected[~np.isnan(expected)]).max()
            np.testing.assert_allclose(ours, expected, atol=1e-12 * largest, rtol=0)


def test_knots_at_the_quantiles_of_heavily_tied_points():
    in_r = bridge.evaluate("function(x, df) suppressWarnings(splines::bs(x, df, degree = 1))")
    rng = np.random.default_rng(0)
    for size in range(10, 60):
        points = rng.poisson(3, size)
        for df in range(2, 14):
            expected = bridge.to_field(in_r(bridge.to_r(points), df)).values
            np.testing.assert_allclose(bts.bs(points, df, degree=1), expected, atol=1e-12, rtol=0)
