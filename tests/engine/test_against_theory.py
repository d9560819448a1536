"""FLRM against the paper's literal equations, least squares, and what must not matter."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import btsinflrm as bts
from btsinflrm import FLRM
from r_reference.cases import random_walks
from tests import literal

pytestmark = pytest.mark.filterwarnings("ignore::btsinflrm.TruncationWarning")

METHODS = ["wild", "residual", "paired"]
PROJECTIONS = ["projection", "population_projection"]
# Every allowed (method, target), and every allowed (method, target, hc3).
SCHEMES = [*product(METHODS, ["mean", *PROJECTIONS]), ("residual", "response")]
VARIANTS = [(method, target, False) for method, target in SCHEMES]
VARIANTS += [(method, target, True) for method, target in SCHEMES if method != "paired"]


def ends(table):
    """The lower ends and the upper ends, as two rows."""
    return table[["lower", "upper"]].to_numpy().T


def quantile(values, probability):
    return np.quantile(values, probability, axis=0, method="hazen")


@pytest.mark.parametrize(("method", "target", "hc3"), VARIANTS)
def test_intervals_equal_the_operator_form_on_the_same_draws(method, target, hc3, data):
    X, y, x0, grid = data
    model = FLRM(X, y, grid)
    settings = {"k": 3, "h": 5, "g": 2, "n_resamples": 40, "hc3": hc3}
    boot = model.bootstrap(x0, method, target, rng=5, **settings)
    centre, se, roots, studentized = literal.bootstrap(
        X, y, model.weights, x0, method, target, seed=5, **settings
    )

    sides = np.array([[-1], [1]])
    expected = [
        ({}, centre + sides * se * quantile(abs(studentized), 0.9)),
        ({"studentize": False}, centre + sides * quantile(abs(roots), 0.9)),
        ({"kind": "equal_tailed"}, centre - se * quantile(studentized, [0.95, 0.05])),
        (
            {"simultaneous": True, "studentize": False},
            centre + sides * quantile(abs(roots).max(axis=1), 0.9),
        ),
    ]
    if target == "projection" or method == "residual":
        band = centre + sides * se * quantile(abs(studentized).max(axis=1), 0.9)
        expected += [({"simultaneous": True}, band)]
        expected += [({"kind": "clt"}, centre + sides * se * 1.6448536269514722)]
    np.testing.assert_allclose(boot.roots, roots.T, atol=1e-10)
    for options, values in expected:
        np.testing.assert_allclose(ends(boot.intervals(0.9, **options)), values, atol=1e-10)


@pytest.mark.parametrize("null", [True, False])
@pytest.mark.parametrize("target", PROJECTIONS)
@pytest.mark.parametrize("method", METHODS)
def test_the_test_equals_the_operator_form_at_each_curves_own_level(method, target, null, data):
    X, _, x0, grid = data
    y = np.random.default_rng(1).normal(size=len(X))
    levels = [5, 3, 5]
    model = FLRM(X, y, grid)
    boot = model.bootstrap(x0, method, target, k=3, h=levels, n_resamples=60, rng=2)

    settings = {"k": 3, "g": 3, "n_resamples": 60, "seed": 2, "null": null}
    outcomes = {
        h: literal.bootstrap(X, y, model.weights, x0, method, target, h=h, **settings)
        for h in set(levels)
    }
    observed = np.array([outcomes[h].estimate[i] / outcomes[h].se[i] for i, h in enumerate(levels)])
    resampled = np.array([outcomes[h].studentized[:, i] for i, h in enumerate(levels)])

    largest = boot.test("max", enforce_null=null)
    assert largest.statistic == pytest.approx(abs(observed).max())
    assert 0 < largest.pvalue == (abs(resampled).max(axis=0) > abs(observed).max()).mean() < 1
    squares = boot.test("L2", enforce_null=null)
    assert squares.pvalue == ((resampled**2).sum(axis=0) > (observed**2).sum()).mean()


@pytest.mark.parametrize("hc3", [False, True])
def test_full_rank_is_least_squares_with_the_sandwich(hc3, data):
    X, y, x0, _ = data
    design, new = (np.column_stack([np.ones(len(x)), x]) for x in (X, x0))
    solver = np.linalg.pinv(design)
    residuals = y - design @ solver @ y
    model = FLRM(X, y)
    np.testing.assert_allclose([model.intercept(10), *model.slope(10)], solver @ y)
    np.testing.assert_allclose(model.residuals(10), residuals)
    np.testing.assert_allclose(model.predict(x0, 10), new @ solver @ y)
    errors = residuals / (1 - np.diag(design @ solver)) if hc3 else residuals
    for target, contrast in [("mean", new), ("projection", new - design.mean(axis=0))]:
        terms = contrast @ solver * errors
        sandwich = (terms**2).sum(axis=1)
        if hc3:  # these terms do not sum to zero, and FLRM centres them
            sandwich -= terms.sum(axis=1) ** 2 / len(y)
        table = model.bootstrap(x0, target=target, k=10, h=10, hc3=hc3).intervals()
        np.testing.assert_allclose(table.se**2, sandwich)


@pytest.mark.parametrize(("n", "p", "folds"), [(20, 35, None), (43, 8, 5)])
def test_cross_validation_equals_refitting_each_fold(n, p, folds):
    walks = random_walks(3, n, p, 0)
    X, y = walks["X"], walks["Y"]
    fold_of_curve = np.arange(n) % (folds or n)

    def error_by_refitting(k):
        predictions = np.empty(n)
        for fold in set(fold_of_curve):
            held_out = fold_of_curve == fold
            predictions[held_out] = FLRM(X[~held_out], y[~held_out]).predict(X[held_out], k)
        return np.mean((y - predictions) ** 2)

    errors = FLRM(X, y).cross_validate(folds=folds)
    np.testing.assert_allclose(errors, [error_by_refitting(k) for k in errors.index])


@given(
    st.sampled_from(SCHEMES),
    st.lists(st.floats(-8, 8), min_size=3, max_size=3),
    st.floats(-100, 100),
    st.booleans(),
)
def test_defaults_ignore_shifts_units_and_direction(scheme, powers, shift, reverse):
    x_unit, y_unit, t_unit = 10.0 ** np.array(powers)
    walks = random_walks(4, 40, 14, 3)
    X, y, x0, grid = walks["X"], walks["Y"], walks["X0"], walks["tGrid"] ** 2
    order = slice(None, None, -1 if reverse else 1)

    def moved(curves):
        return x_unit * (curves + shift * np.cos(grid))[:, order]

    before = FLRM(X, y, grid).bootstrap(x0, *scheme, n_resamples=99, rng=0)
    model = FLRM(moved(X), y_unit * (y + shift), t_unit * (grid[order] + shift))
    after = model.bootstrap(moved(x0), *scheme, n_resamples=99, rng=0)
    offset = 0 if scheme[1] in PROJECTIONS else shift
    assert (after.k, after.h.tolist()) == (before.k, before.h.tolist())
    np.testing.assert_allclose(
        ends(after.intervals()) / y_unit - offset, ends(before.intervals()), atol=1e-8
    )


@pytest.mark.parametrize("scheme", SCHEMES)
def test_eigenvector_signs_change_nothing(scheme, data):
    X, y, x0, grid = data
    model, flipped = FLRM(X, y, grid), FLRM(X, y, grid)
    signs = np.resize([-1, 1, -1], model.rank)[:, None]
    flipped._basis = replace(model._basis, axes=signs * model._basis.axes)
    pd.testing.assert_frame_equal(
        model.bootstrap(x0, *scheme, n_resamples=99, rng=0).intervals(),
        flipped.bootstrap(x0, *scheme, n_resamples=99, rng=0).intervals(),
        rtol=1e-10,
    )


def test_cell_widths_recover_a_slope_on_an_uneven_grid():
    grid = np.linspace(0, 1, 400) ** 2
    basis = bts.fourier(grid, 3).T
    scores = np.random.default_rng(0).normal(size=(50, 3)) * [3, 2, 1]
    model = FLRM(scores @ basis, scores @ [1, -2, 0.5], grid)
    np.testing.assert_allclose(model.slope(3), [1, -2, 0.5] @ basis, atol=0.05)
    assert model.eigenvalues.sum() == pytest.approx(scores.var(axis=0).sum(), rel=0.01)
    assert model.variance_explained.sum() == pytest.approx(1)
    np.testing.assert_allclose(FLRM(scores, scores[:, 0], [9, 7, 5]).weights, 2)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("distance", [0, 1e-7])
def test_at_the_mean_curve_the_interval_is_that_of_a_mean(method, distance, data):
    X, y, x0, _ = data
    model = FLRM(X, y)
    centre = X.mean(axis=0) + distance * x0[0]
    boot = model.bootstrap([centre, x0[0]], method, k=3, h=4, rng=0)
    expected = 2 * 1.96 * model.residuals(3).std() / len(y) ** 0.5
    for kind in ("symmetric", "clt"):
        assert np.ptp(ends(boot.intervals(kind=kind))[:, 0]) == pytest.approx(expected, rel=0.35)
    simultaneous_widths = np.ptp(ends(boot.intervals(simultaneous=True)), axis=0)
    ratios = simultaneous_widths / np.ptp(ends(boot.intervals()), axis=0)
    assert ((ratios >= 1) & (ratios < 1.4)).all()
