"""The shrinkage engine against brute force, and against statsmodels where nothing is shrunk."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize
from scipy.special import expit

from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.engine.shrinkage.fitting import Data, fit_model
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.profile import likelihood_reaches
from btsinflrm.engine.shrinkage.recipe import Recipe
from btsinflrm.engine.shrinkage.subjects import Subjects

N, P = 60, 6
RNG = np.random.default_rng(0)
X = RNG.normal(size=(N, P)).cumsum(axis=1) / 2
F = np.column_stack([np.ones(N), X[:, 2] + RNG.normal(size=N)])
CODES = np.repeat(np.arange(20), [1, 2, 4, 5] * 5)
ETA = X @ np.cos(np.arange(P)) / 2 + 0.3 * F[:, 1]
Y = ETA + RNG.normal(size=N) * (0.2 + np.abs(X[:, 0])) + RNG.normal(size=20)[CODES]
BOTH = np.hstack([F, X])
UNSHRUNK = {"strengths": (1e40,), "largest_share": 1, "weight_power": 0, "pseudo_rows": 0}
SUBJECTS = {"rows": np.arange(N), "visits": CODES}


def fitted(codes, y=Y, family="gaussian", **recipe):
    data = Data(X, F, y.reshape(N, -1), Subjects(codes), FAMILIES[family], Recipe(**recipe))
    fit, converged = fit_model(data)
    assert converged
    return fit


def every_coefficient(fit):
    unit = np.eye(P + 2)
    return Functionals(fit, unit[:, 2:], unit[:, :2])


def as_penalised(fit):
    """The fit as least squares on whitened rows, with the penalty that its shrinkage implies."""
    design, (factors,) = fit.design, fit.shrinkage_factors
    penalty = np.zeros((P + 2, P + 2))
    penalty[2:, 2:] = design.axes.T * (design.singular_values**2 * (1 / factors - 1)) @ design.axes
    return design.weigh(BOTH), design.weigh(Y[:, None])[:, 0], penalty


@pytest.mark.parametrize("kind", SUBJECTS)
def test_estimates_residuals_and_weights_equal_those_of_the_explicit_hat_matrix(kind):
    fit = fitted(SUBJECTS[kind])
    rows, y, penalty = as_penalised(fit)
    solver = np.linalg.solve(rows.T @ rows + penalty, rows.T)
    assert 0.5 < fit.shrinkage_factors.sum() < P - 0.01
    np.testing.assert_allclose(every_coefficient(fit).estimates[:, 0], solver @ y)
    np.testing.assert_allclose(every_coefficient(fit).response_weights[0], solver, atol=1e-10)
    np.testing.assert_allclose(fit.residuals[0], y - rows @ solver @ y, atol=1e-10)
    np.testing.assert_allclose(
        fit.design.leverage(fit.shrinkage_factors[0]), np.diag(rows @ solver)
    )


@pytest.mark.parametrize("kind", SUBJECTS)
def test_left_out_residuals_equal_refitting_without_each_subject(kind):
    codes, fit = SUBJECTS[kind], fitted(SUBJECTS[kind])
    assert (fit.design.subjects.correlation > 0) == (kind == "visits")
    rows, y, penalty = as_penalised(fit)
    expected = np.empty(N)
    for subject in np.unique(codes):
        rest = codes != subject
        refit = np.linalg.solve(rows[rest].T @ rows[rest] + penalty, rows[rest].T @ y[rest])
        expected[~rest] = Y[~rest] - BOTH[~rest] @ refit
    np.testing.assert_allclose(fit.left_out[0][:, 0], expected, rtol=1e-6)


def test_one_candidate_has_the_posterior_of_its_prior():
    fit = fitted(np.arange(N), strengths=(30.0,), decays=(1,), weight_power=0, extra_signal=0)
    s, (shrinkage,) = fit.design.singular_values, fit.shrinkages
    prior = 30 / s[0] ** 2  # the slope's variance on each later component, in error variances
    np.testing.assert_allclose(shrinkage.factors[1:], s[1:] ** 2 / (s[1:] ** 2 + 1 / prior))
    posterior = shrinkage.noise_variance / (s[1:] ** 2 + 1 / prior)
    np.testing.assert_allclose(
        (shrinkage.within_variances + shrinkage.noise_variance * shrinkage.factors**2)[1:]
        / s[1:] ** 2,
        posterior,
    )


def test_without_shrinkage_it_is_least_squares_with_the_sandwich():
    ours, theirs = (
        every_coefficient(fitted(np.arange(N), **UNSHRUNK)),
        sm.OLS(Y, BOTH).fit("pinv", "HC0"),
    )
    np.testing.assert_allclose(ours.estimates[:, 0], theirs.params)
    np.testing.assert_allclose(np.linalg.norm(ours.contributions[0], axis=1), theirs.bse)


@pytest.mark.parametrize("tau", [0, 0.6])
def test_without_shrinkage_visits_are_gee_with_the_cluster_sandwich(tau):
    ours = every_coefficient(fitted(CODES, correlations=(tau,), **UNSHRUNK))
    structure = sm.cov_struct.Exchangeable()
    structure.dep_params = tau
    theirs = sm.GEE(Y, BOTH, CODES, cov_struct=structure, update_dep=False).fit(ctol=1e-12)
    np.testing.assert_allclose(ours.estimates[:, 0], theirs.params, rtol=1e-6)
    np.testing.assert_allclose(np.linalg.norm(ours.contributions[0], axis=1), theirs.bse, rtol=1e-6)


@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_without_shrinkage_it_is_the_glm(family):
    rng = np.random.default_rng(1)
    y = rng.poisson(np.exp(1 + ETA)) if family == "poisson" else rng.random(N) < expit(ETA)
    ours = every_coefficient(fitted(np.arange(N), y.astype(float), family, **UNSHRUNK))
    theirs = sm.GLM(y.astype(float), BOTH, getattr(sm.families, family.title())()).fit(
        cov_type="HC0"
    )
    np.testing.assert_allclose(ours.estimates[:, 0], theirs.params, atol=1e-5)
    np.testing.assert_allclose(np.linalg.norm(ours.contributions[0], axis=1), theirs.bse, rtol=1e-3)


def test_the_joint_error_has_each_quantitys_own_variance():
    ours = Functionals(fitted(CODES), X[:4] + 1, F[:4])
    np.testing.assert_allclose(
        (ours.hidden_covariance_root() ** 2).sum(axis=1), ours.hidden_variances[0]
    )


@pytest.mark.parametrize("shape", [(30, 8), (8, 30)])
@pytest.mark.parametrize("decay", [0, 6])
def test_each_way_of_decomposing_gives_the_svd(shape, decay):
    curves = np.random.default_rng(2).normal(size=shape) / np.arange(1, shape[1] + 1) ** decay
    ones = np.ones(len(curves))
    design = Design.of(curves, ones[:, None], Subjects(np.arange(len(curves))), ones)
    centred = curves - curves.mean(axis=0)
    np.testing.assert_allclose(
        design.singular_values, np.linalg.svd(centred)[1][: len(design.singular_values)], rtol=1e-7
    )
    np.testing.assert_allclose(
        design.left_vectors * design.singular_values @ design.axes, centred, atol=1e-12
    )


@pytest.mark.parametrize("side", [-1, 1])
def test_the_ends_for_classes_are_where_a_constrained_optimiser_finds_them(side):
    y = (np.median(ETA) < ETA).astype(float)  # separated, so the likelihood is far from quadratic
    fit = fitted(np.arange(N), y, "binomial")
    assert fit.shrinkage_factors.min() > 0.02
    _, _, penalty = as_penalised(fit)
    eta, row = fit.evaluate(X, F)[:, 0], BOTH[ETA.argmax()]
    mean = expit(eta)

    def fall(change):
        moved = BOTH @ change
        by_row = np.logaddexp(0, eta + moved) - np.logaddexp(0, eta) - mean * moved
        return by_row.sum() + change @ penalty @ change / 2

    se = np.sqrt(row @ np.linalg.solve((BOTH.T * mean * (1 - mean)) @ BOTH + penalty, row))
    within = {"type": "ineq", "fun": lambda change: 2 - fall(change)}
    best = minimize(
        lambda change: -side * row @ change, np.zeros(P + 2), constraints=within, tol=1e-10
    )
    below, above = likelihood_reaches(
        Functionals(fit, row[None, 2:], row[None, :2]), np.array([[2 * se]]), eta
    )
    assert (above if side > 0 else below).item() == pytest.approx(-best.fun, rel=1e-4)
    assert below < 2 * se < above


@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson"])
def test_without_shrinkage_row_weights_give_the_weighted_glm(family):
    rng = np.random.default_rng(1)
    weights = rng.uniform(0.2, 3, N)
    weights /= weights.mean()
    y = {
        "gaussian": Y,
        "binomial": (rng.random(N) < expit(ETA)).astype(float),
        "poisson": rng.poisson(np.exp(1 + ETA)).astype(float),
    }[family]
    subjects, recipe = Subjects(np.arange(N)), Recipe(**UNSHRUNK)
    fit, _ = fit_model(Data(X, F, y[:, None], subjects, FAMILIES[family], recipe, None, weights))
    ours = every_coefficient(fit)
    theirs = sm.GLM(y, BOTH, getattr(sm.families, family.title())(), var_weights=weights).fit(
        cov_type="HC0"
    )
    np.testing.assert_allclose(ours.estimates[:, 0], theirs.params, atol=1e-5)
    np.testing.assert_allclose(np.linalg.norm(ours.contributions[0], axis=1), theirs.bse, rtol=1e-3)
