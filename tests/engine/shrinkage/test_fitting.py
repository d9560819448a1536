"""How the row weights and the working correlation are chosen."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal

from btsinflrm.engine.shrinkage import fitting
from btsinflrm.engine.shrinkage.fit import Responses
from btsinflrm.engine.shrinkage.fitting import fit_model, fit_without_curves
from btsinflrm.engine.shrinkage.recipe import RECIPE, Recipe
from tests.engine.shrinkage import literal
from tests.engine.shrinkage.cases import GENERALISED, LINEAR, N, data_of, fit_of

CORRELATIONS = (0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95)


def sample_weights(data):
    return np.ones(N) if data.row_weights is None else data.row_weights


def mixed_response(data):
    """The response with one row's worth of its average mixed in, and that average."""
    average = sample_weights(data) @ data.y[:, 0] / N
    return (N * data.y[:, 0] + average) / (N + 1), average


def linearised(data, eta):
    """The working response z and the root weights at eta."""
    y, average = mixed_response(data)
    mu = data.family.mean(eta)
    W = np.maximum(data.family.weight(mu), data.family.weight(average) / N)
    return eta + (y - mu) / W, np.sqrt(W * sample_weights(data))


@pytest.mark.parametrize("name", LINEAR)
def test_the_second_fit_is_weighted_by_the_scale_of_the_first_fits_errors(name):
    data, design = data_of(name), fit_of(name).design
    responses, root_omega = Responses.of(data.y), np.sqrt(sample_weights(data))
    tau = design.subjects.correlation
    pilots = [literal.LiteralFit(data, y, root_omega, tau) for y in responses.components.T]
    t = np.column_stack([pilot.left_out()[1] for pilot in pilots]) @ responses.rotation
    sizes = root_omega * np.linalg.norm(t / data.y.std(axis=0), axis=1)

    features = literal.size(data.curves, data.curves)[:, None]
    m, _ = literal.scale_model(sizes, features)
    weights = sample_weights(data) / m(features)
    assert_allclose(design.root_weights**2, weights / weights.mean(), rtol=1e-6)


def test_the_working_correlation_has_the_highest_marginal_likelihood():
    data = data_of("visits")
    pilots = [literal.LiteralFit(data, data.y[:, 0], np.ones(N), tau) for tau in CORRELATIONS]
    best = CORRELATIONS[np.argmax([pilot.evidence() for pilot in pilots])]
    assert RECIPE.correlations == CORRELATIONS
    assert 0 < fit_of("visits").design.subjects.correlation == best


def test_for_counts_the_correlation_is_chosen_at_the_fit_that_assumes_none():
    data = data_of("counts visits")
    uncorrelated, _ = fit_model(replace(data, recipe=Recipe(correlations=(0,))))
    z, root_weights = linearised(data, uncorrelated.evaluate(data.curves, data.fixed)[:, 0])
    evidence = [literal.LiteralFit(data, z, root_weights, tau).evidence() for tau in CORRELATIONS]
    best = CORRELATIONS[np.argmax(evidence)]
    assert 0 < fit_of("counts visits").design.subjects.correlation == best


def assert_fixed_point(data, fit):
    z, root_weights = linearised(data, fit.evaluate(data.curves, data.fixed)[:, 0])
    assert_allclose(fit.design.root_weights, root_weights, rtol=1e-3)
    assert_allclose((fit.responses.centre + fit.responses.components)[:, 0], z, 2e-3, 2e-3)


@pytest.mark.parametrize("name", GENERALISED)
def test_classes_and_counts_end_at_the_fit_of_their_own_working_response(name):
    assert_fixed_point(data_of(name), fit_of(name))


def test_separated_classes_have_a_finite_fit_with_floored_weights():
    data = data_of("classes")
    data = replace(data, y=(data.curves[:, :1] > 2.5).astype(float))
    fit, converged = fit_model(data)
    assert converged
    assert_fixed_point(data, fit)
    assert fit.design.root_weights.min() ** 2 == pytest.approx(data.y.var() / N)


@pytest.mark.parametrize("name", GENERALISED)
def test_the_model_without_curves_is_the_glm_of_the_mixed_response(name):
    data = data_of(name)
    family = getattr(sm.families, data.family.name.title())()
    glm = sm.GLM(mixed_response(data)[0], data.fixed, family, var_weights=sample_weights(data))
    z, root_weights = linearised(data, data.fixed @ glm.fit().params)
    actual_z, actual_root_weights = fit_without_curves(data)
    assert_allclose(actual_z[:, 0], z, rtol=2e-3, atol=2e-3)
    assert_allclose(actual_root_weights, root_weights, rtol=1e-3)


@pytest.mark.parametrize("name", ["plain", "classes"])
def test_weights_of_one_change_nothing(name):
    fit, _ = fit_model(replace(data_of(name), row_weights=np.ones(N)))
    assert_array_equal(fit.slope, fit_of(name).slope)


@pytest.mark.parametrize(("name", "n_fits"), [("plain", 2), ("visits", len(CORRELATIONS) + 1)])
def test_progress_is_reported_after_each_fit(name, n_fits):
    calls = []
    fit_model(replace(data_of(name), on_step=lambda: calls.append(None)))
    assert len(calls) == n_fits


def test_a_constant_response_is_fitted_by_its_value():
    data = replace(data_of("plain"), y=np.full((N, 1), 4.0))
    fit, _ = fit_model(data)
    assert_allclose(fit.evaluate(data.curves, data.fixed), 4)
    assert_array_equal(fit.design.root_weights, 1)


def test_a_constant_response_beside_others_changes_no_weight():
    data = data_of("several")
    fit, _ = fit_model(replace(data, y=np.column_stack([data.y, np.ones(N)])))
    assert_allclose(fit.design.root_weights, fit_of("several").design.root_weights)


@pytest.mark.parametrize("name", ["counts weights", "counts visits"])
def test_a_fit_that_runs_out_of_steps_says_so(name, monkeypatch):
    monkeypatch.setattr(fitting, "MAX_STEPS", 1)
    assert fit_model(data_of(name))[1] is False


def test_the_steps_start_from_the_weighted_average_response(monkeypatch):
    monkeypatch.setattr(fitting, "MAX_STEPS", 1)
    data = data_of("counts weights")
    fit, _ = fit_model(data)
    assert_allclose(fit.design.root_weights**2, mixed_response(data)[1] * data.row_weights)


def test_steps_are_capped_halved_after_turning_back_and_then_lengthened_again():
    changes = [8, 1, -0.4, 0.4, -0.4, -1, -1, 0.0011, 0.0009]
    steps = [2, 1, -0.4, 0.2, -0.1, -0.3125, -0.390625, 0.0011 * 0.48828125]
    path = np.cumsum([0, *steps])
    targets = iter(path + changes)

    def refit(working_response, root_weights):
        return np.full((N, 1), next(targets))

    eta, converged = fitting._iterate(data_of("counts weights"), refit, np.zeros((N, 1)))
    assert converged
    assert_allclose(eta, path[-1])
    assert next(targets, None) is None


def test_one_error_of_zero_does_not_stop_the_second_fit(monkeypatch):
    monkeypatch.setattr(fitting, "_error_sizes", lambda data, pilot: np.arange(N, dtype=float))
    fit, _ = fit_model(data_of("plain"))
    assert np.ptp(fit.design.root_weights) > 0
