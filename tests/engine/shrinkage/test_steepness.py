"""The opening of intervals for nearly separated classes, against refits and known truths."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit

from btsinflrm.engine.shrinkage import profile
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.engine.shrinkage.fit import Fit, Responses
from btsinflrm.engine.shrinkage.fitting import Data, fit_model
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.recipe import RECIPE
from btsinflrm.engine.shrinkage.steepness import (
    LARGEST_FACTOR,
    Steepness,
    held_out_margins,
    held_out_variances,
)
from btsinflrm.engine.shrinkage.subjects import Subjects
from tests.engine.shrinkage.cases import VISITS, N, data_of, fit_of

N_NEW = 20


def simulated(seed, n, sd, n_points=12):
    """Training data whose log odds have this sd, new curves, and their true log odds."""
    rng = np.random.default_rng(seed)
    curves = rng.normal(size=(n + N_NEW, n_points)).cumsum(axis=1)
    log_odds = curves[:, n_points // 2] - curves[:, 1]
    log_odds *= sd / log_odds.std()
    y = (rng.random(n) < expit(log_odds[:n])).astype(float)
    data = Data(
        curves[:n], np.ones((n, 1)), y[:, None], Subjects(np.arange(n)), FAMILIES["binomial"]
    )
    return data, curves[n:], log_odds[n:]


def ends(data, new_curves, find_reaches=profile.reaches):
    """The lower and upper ends of the new curves' log odds, from two standard errors."""
    fit, _ = fit_model(data)
    quantities = Functionals(fit, new_curves, np.ones((len(new_curves), 1)))
    eta = fit.evaluate(data.curves, data.fixed)[:, 0]
    below, above = find_reaches(quantities, 2 * quantities.standard_errors, eta)
    return (quantities.estimates - below)[:, 0], (quantities.estimates + above)[:, 0]


@pytest.mark.parametrize(
    ("codes", "correlation"),
    [(np.arange(N), 0), (VISITS, 0), (VISITS, 0.8), (np.arange(N) % 3, 0.4)],
    ids=["independent", "visits", "correlated visits", "more visits than columns"],
)
def test_held_out_variances_are_those_of_a_refit_without_the_subject(codes, correlation):
    data = data_of("classes")
    root_weights = np.linspace(0.2, 0.5, N)
    design = Design.of(data.curves, data.fixed, Subjects(codes, correlation), root_weights)
    fit = Fit.of(design, Responses.of(4 * data.y), True, RECIPE)
    weighted = design.basis_rows(slice(None))
    rows = design.unweigh(weighted)
    penalty = np.diag(np.append([0, 0], 1 / fit.shrinkage_factors[0] - 1))

    expected = np.empty(N)
    for subject in np.unique(codes):
        own = codes == subject
        covariance = np.linalg.inv(weighted[~own].T @ weighted[~own] + penalty)
        expected[own] = np.diag(rows[own] @ covariance @ rows[own].T)
    assert_allclose(held_out_variances(fit), expected, rtol=1e-6)


@pytest.mark.parametrize("name", ["classes", "classes weights wide"])
def test_margins_are_held_out_log_odds_with_the_sign_of_the_class(name):
    data, fit = data_of(name), fit_of(name)
    eta = fit.evaluate(data.curves, data.fixed)[:, 0]
    working_response = (fit.responses.centre + fit.responses.components)[:, 0]
    leverages = fit.design.leverage(fit.shrinkage_factors[0])
    held_out = (eta - leverages * working_response) / (1 - leverages)
    margins = held_out_margins(fit, eta, data.root_row_weights**2)
    assert_allclose(margins, held_out * (2 * data.y[:, 0] - 1), rtol=1e-8)


@pytest.mark.parametrize(("n", "sd"), [(150, 0), (150, 1.5), (3000, 1.5), (3000, 6)])
def test_overlapping_classes_keep_their_ends_exactly(n, sd):
    for seed in range(3):
        data, new_curves, _ = simulated(seed, n, sd)
        unopened = ends(data, new_curves, profile.likelihood_reaches)
        assert_array_equal(ends(data, new_curves), unopened)


@pytest.mark.parametrize(("n", "sd"), [(40, 12), (1000, 30)])
def test_nearly_separated_classes_are_covered_only_once_opened(n, sd):
    def coverage(find_reaches):
        held = []
        for seed in range(8):
            data, new_curves, truth = simulated(seed, n, sd)
            lower, upper = ends(data, new_curves, find_reaches)
            held.append((lower <= truth) & (truth <= upper))
        return np.mean(held)

    assert coverage(profile.likelihood_reaches) < 0.6
    assert coverage(profile.reaches) > 0.95


def test_curves_of_fully_separated_classes_are_open_on_their_own_side_only():
    rng = np.random.default_rng(0)
    sides = np.resize([-1.0, 1.0], 30 + N_NEW)[:, None]
    curves = 0.2 * rng.normal(size=(30 + N_NEW, 60)).cumsum(axis=1) + sides * np.sin(np.arange(60))
    y = (sides[:30] + 1) / 2
    data = Data(curves[:30], np.ones((30, 1)), y, Subjects(np.arange(30)), FAMILIES["binomial"])

    both_ends = np.sort(sides[30:] * np.column_stack(ends(data, curves[30:])), axis=1)
    inner, outer = expit(both_ends).T
    assert np.isfinite(both_ends).all()
    assert (outer > 1 - 1e-12).all()
    unopened = np.column_stack(ends(data, curves[30:], profile.likelihood_reaches))
    assert np.mean(inner == expit((sides[30:] * unopened).min(axis=1))) >= 0.9


def test_a_fit_that_is_far_too_steep_gets_its_inner_ends_moved():
    """A high working correlation can make the fit of nearly separated classes overshoot."""
    data, new_curves, truth = simulated(0, 150, 6, n_points=40)
    data = replace(data, subjects=Subjects(np.arange(150) // 3, correlation=0.95))
    data = replace(data, recipe=replace(RECIPE, correlations=(0.95,)))

    def share_overshot(find_reaches):
        lower, upper = ends(data, new_curves, find_reaches)
        return np.mean(np.where(truth > 0, lower > truth, upper < truth))

    assert share_overshot(profile.likelihood_reaches) >= 0.25
    assert share_overshot(profile.reaches) <= 0.05


def test_ends_move_outwards_and_keep_their_signs():
    estimates = np.array([5.0, 2, 0, -5, 0])
    reaches = np.array([2.0, 3, 1, 2, 0])
    below, above = Steepness(least=0.5, most=3, boundary_share=0.5).opened(
        estimates, reaches, reaches
    )
    assert_allclose(estimates - below, [1.5, -1, -2, -19, 0])
    assert_allclose(estimates + above, [19, 12, 2, -1.5, 0])


def test_a_subject_that_alone_decides_a_coefficient_does_not_stop_the_opening():
    data, _, _ = simulated(0, 40, 30)
    fixed = np.column_stack([data.fixed, np.arange(40) < 2])
    data = Data(data.curves, fixed, data.y, Subjects(np.arange(40) // 2), data.family)
    fit, _ = fit_model(data)
    steepness = Steepness.of(fit, fit.evaluate(data.curves, fixed)[:, 0], np.ones(40))
    assert steepness.most == pytest.approx(LARGEST_FACTOR)
