"""The ends of intervals for two classes against a constrained optimiser."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import brentq, minimize
from scipy.special import expit

from btsinflrm.engine.shrinkage import profile
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.profile import likelihood_reaches
from tests.engine.shrinkage.cases import N, data_of, fit_of, new_means, new_rows


def fitted_log_odds(name):
    return fit_of(name).evaluate(data_of(name).curves, data_of(name).fixed)[:, 0]


def literal_reaches(data, fit, curve, fixed, half_width):
    """The two ends, by optimising over gamma and over the whole slope in units of its prior."""
    design, (shrinkage,) = fit.design, fit.shrinkages
    g, s, V = shrinkage.factors, design.singular_values, design.axes.T
    informed = g > 0.02
    outside = np.linalg.svd(V)[0][:, design.rank :]
    directions = np.hstack([V / s, outside * np.sqrt(shrinkage.outside_variance)])
    n_fixed, n_outside = data.fixed.shape[1], outside.shape[1]
    precisions = np.concatenate([np.zeros(n_fixed), 1 / g - informed, np.ones(n_outside)])
    affects_rows = np.concatenate([np.ones(n_fixed), informed, np.zeros(n_outside)])

    # Each direction of the slope comes with the change in gamma that best offsets it.
    centred = data.curves - design.mean_curve
    offset = np.linalg.lstsq(design.weigh(data.fixed), design.weigh(centred))[0]
    rows = np.hstack([data.fixed, (centred - data.fixed @ offset) @ directions]) * affects_rows
    loading = np.append(fixed, (curve - design.mean_curve - fixed @ offset) @ directions)

    eta = fit.evaluate(data.curves, data.fixed)[:, 0]
    mu, omega = expit(eta), np.ones(N) if data.row_weights is None else data.row_weights
    curvature = rows.T @ np.diag(omega * mu * (1 - mu)) @ rows + np.diag(precisions)
    allowed_fall = half_width**2 / (loading @ np.linalg.solve(curvature, loading)) / 2
    # In coordinates in which the curvature is the identity, the optimiser needs few steps.
    scaling = np.linalg.cholesky(np.linalg.inv(curvature))

    def room(scaled):
        change = scaling @ scaled
        moves = rows @ change
        by_row = np.log1p(mu * np.expm1(moves)) - mu * moves
        return allowed_fall - omega @ by_row - precisions @ change**2 / 2

    def end(objective):
        start, within = np.zeros(len(loading)), {"type": "ineq", "fun": room}
        return -minimize(lambda scaled: objective @ scaled, start, constraints=within, tol=1e-9).fun

    return end(loading @ scaling), end(-loading @ scaling)


@pytest.mark.parametrize("faint", [False, True], ids=["as fitted", "with faint components"])
@pytest.mark.parametrize("name", ["classes", "classes weights wide"])
def test_each_end_is_the_furthest_within_the_allowed_fall(name, faint, monkeypatch):
    monkeypatch.setattr(profile, "_NEARLY_QUADRATIC", 0)
    data, fit, (curves, fixed) = data_of(name), fit_of(name), new_rows(name)
    if faint:
        factors = np.geomspace(0.9, 0.002, fit.design.rank)
        fit = Fit(fit.design, fit.responses, (replace(fit.shrinkages[0], factors=factors),), True)
    quantities = Functionals(fit, curves[:2], fixed[:2])
    half_widths = 3 * quantities.standard_errors
    eta = fit.evaluate(data.curves, data.fixed)[:, 0]

    actual = np.hstack(likelihood_reaches(quantities, half_widths, eta, data.row_weights))
    for i in range(2):
        expected = literal_reaches(data, fit, curves[i], fixed[i], half_widths[i, 0])
        assert_allclose(actual[i], expected, rtol=1e-5)


def test_an_end_stays_put_only_where_it_would_barely_move(monkeypatch):
    half_widths = np.geomspace(0.05, 3, 12)[:, None]
    curves, fixed = (matrix[[0] * 12] for matrix in new_rows("classes"))
    arguments = Functionals(fit_of("classes"), curves, fixed), half_widths
    quick = np.hstack(likelihood_reaches(*arguments, fitted_log_odds("classes")))
    assert 0 < np.isclose(quick, half_widths, rtol=1e-12).mean() < 1
    monkeypatch.setattr(profile, "_NEARLY_QUADRATIC", 0)
    assert_allclose(
        quick, np.hstack(likelihood_reaches(*arguments, fitted_log_odds("classes"))), rtol=0.02
    )


def test_short_intervals_stay_symmetric():
    half_widths = np.linspace(0.01, 0.02, 5)[:, None]
    actual = likelihood_reaches(new_means("classes"), half_widths, fitted_log_odds("classes"))
    assert_allclose(actual, [half_widths, half_widths], rtol=1e-12)


def test_a_quantity_that_is_known_exactly_reaches_nowhere():
    zeros = Functionals(fit_of("classes"), np.zeros((1, 8)), np.zeros((1, 2)))
    assert_array_equal(likelihood_reaches(zeros, np.zeros((1, 1)), fitted_log_odds("classes")), 0)


def test_probabilities_of_exactly_one_give_finite_ends():
    assert np.isfinite(
        likelihood_reaches(new_means("classes"), np.ones((5, 1)), np.full(N, 40.0))
    ).all()


@pytest.mark.parametrize("slope", [12, 30])
def test_the_end_towards_even_odds_is_found_for_widely_separated_classes(slope):
    """The symmetric end is far out, where a full Newton step would overshoot."""
    x = np.array([-1, -0.7, 0, 0.8, 1])
    likelihood = profile._Likelihood(x[:, None], np.zeros(1), slope * x, np.ones(5))
    allowed_fall, downwards = 2, np.array([-1])
    start = downwards * np.sqrt(2 * allowed_fall / likelihood.curvature(np.zeros(1))[0])

    expected = brentq(lambda reach: likelihood.fall(reach * downwards) - allowed_fall, 0, 1000)
    found = likelihood.furthest(downwards[None], start[None], np.array([allowed_fall]))
    assert found == pytest.approx([expected])


def test_ends_found_together_are_those_found_one_by_one():
    rng = np.random.default_rng(0)
    regressors, loadings = rng.normal(size=(1500, 4)), rng.normal(size=(20, 4))
    weights = rng.uniform(0.5, 2, size=1500)
    likelihood = profile._Likelihood(regressors, np.ones(4), regressors @ [6, 3, 0, 1], weights)
    curvature = likelihood.curvature(np.zeros(4))
    inverse, allowed_falls = np.linalg.inv(curvature), np.full(20, 2.0)
    directions = loadings @ inverse
    starts = 2 * directions / np.sqrt((directions * loadings).sum(axis=1))[:, None]

    together = likelihood._search_together(loadings, starts, allowed_falls, curvature, inverse)
    alone = list(map(likelihood._search_alone, loadings, starts, allowed_falls))
    assert np.sum(np.abs(alone / (loadings * starts).sum(axis=1) - 1) > 0.01) >= 10
    assert_allclose(together, alone, rtol=1e-9)
