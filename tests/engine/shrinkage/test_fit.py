"""The candidates' average, and what follows from it, against the literal formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.engine.shrinkage.fit import Fit, Responses
from btsinflrm.engine.shrinkage.recipe import RECIPE
from tests.engine.shrinkage.cases import CASES, N, data_of, fit_of, new_rows
from tests.engine.shrinkage.literal import literal_fits


@pytest.mark.parametrize("name", CASES)
def test_the_shrinkage_is_the_weighted_average_of_the_candidates(name):
    fit, expected = fit_of(name), literal_fits(name)
    assert_allclose(fit.shrinkage_factors, [each.g for each in expected], rtol=1e-6)
    assert_allclose([s.noise_variance for s in fit.shrinkages], [each.noise for each in expected])
    assert_allclose(fit.residuals, [each.e for each in expected], atol=1e-8)
    assert fit.evidence == pytest.approx(sum(each.evidence() for each in expected))


@pytest.mark.parametrize("name", CASES)
def test_the_slope_and_coefficients_follow_from_the_shrinkage(name):
    fit, expected = fit_of(name), literal_fits(name)
    beta = np.column_stack([each.V @ (each.g * each.u / each.s) for each in expected])
    y = np.column_stack([each.y for each in expected])
    first = expected[0]
    gamma = np.linalg.lstsq(first.Q @ first.R, y - first.X @ beta)[0] @ fit.responses.rotation
    gamma[0] += fit.responses.centre
    beta = beta @ fit.responses.rotation
    assert_allclose(fit.slope, beta, atol=1e-7)
    assert_allclose(fit.coefficients, gamma, atol=1e-7)

    curves, fixed = new_rows(name)
    means = fit.evaluate(curves, fixed)
    assert_allclose(means, (curves - first.mean_curve) @ beta + fixed @ gamma, atol=1e-6)
    contrasts = fit.evaluate(curves[1:] - curves[0], fixed[1:] - fixed[0])
    assert_allclose(contrasts, means[1:] - means[0])


@pytest.mark.parametrize("name", CASES)
def test_left_out_residuals_are_in_the_responses_own_units(name):
    fit = fit_of(name)
    residuals, t = np.transpose([each.left_out() for each in literal_fits(name)], (1, 2, 0))
    assert_allclose(fit.left_out.residuals, residuals @ fit.responses.rotation, atol=1e-6)
    assert_allclose(fit.left_out.standardised, t @ fit.responses.rotation, atol=1e-6)


def test_the_slope_has_no_outside_variance_where_the_components_cover_every_direction():
    assert fit_of("plain").shrinkages[0].outside_variance == 0
    assert fit_of("wide").shrinkages[0].outside_variance > 0


def test_one_response_is_only_centred():
    y = data_of("plain").y
    responses = Responses.of(y)
    assert_allclose(responses.components, y - y.mean())
    assert_array_equal(responses.rotation, [[1]])


def test_response_components_are_those_of_the_standardised_responses():
    y = data_of("several").y
    responses = Responses.of(y)
    assert_allclose(responses.centre + responses.components @ responses.rotation, y)
    eigenvalues = np.linalg.eigvalsh(np.corrcoef(y.T))[::-1]
    assert_allclose(np.cov(responses.components.T, ddof=0), np.diag(eigenvalues), atol=1e-12)
    assert (np.cos(np.arange(N)) @ responses.components > 0).all()


def test_response_components_do_not_depend_on_units_or_order():
    y = data_of("several").y
    changed = y[:, ::-1] * [1e-12, 3, 1e6]
    assert_allclose(Responses.of(changed).components, Responses.of(y).components)


def test_constant_and_repeated_responses_add_no_component():
    first, second, _ = data_of("several").y.T
    y = np.column_stack([first, np.full(N, 0.1), second, first - second])
    responses = Responses.of(y)
    assert responses.rotation.shape == (2, 4)
    assert not responses.rotation[:, 1].any()
    assert_allclose(responses.centre + responses.components @ responses.rotation, y)
    assert len(Responses.of(np.column_stack([first, first + 1e-7 * second])).rotation) == 2


@pytest.mark.parametrize(
    ("name", "columns", "perfect"),
    [
        ("plain", ["noisy"], False),
        ("plain", ["exact"], True),
        ("plain", ["nearly exact"], False),
        ("plain", ["exact to ten digits"], True),
        ("plain", ["exact with an offset"], True),
        ("plain", ["noisy with an offset"], False),
        ("plain", ["noisy and tiny"], False),
        ("plain", ["exact and tiny"], True),
        ("plain", ["noisy", "exact"], True),
        ("plain", ["noisy", "constant"], False),
        ("wide", ["exact"], False),
        ("wide", ["covariate"], True),
    ],
)
def test_a_fit_is_perfect_if_some_response_leaves_only_rounding(name, columns, perfect):
    data = data_of(name)
    exact, noisy = data.curves[:, 3], data.y[:, 0]
    responses = {
        "noisy": noisy,
        "exact": exact,
        "nearly exact": exact + 1e-7 * noisy,
        "exact to ten digits": 1e3 * (exact + 1e-11 * noisy),
        "exact with an offset": exact - 1e10,
        "noisy with an offset": noisy + 1e10,
        "noisy and tiny": 1e-20 * noisy,
        "exact and tiny": 1e-20 * exact,
        "constant": np.ones(N),
        "covariate": data.fixed[:, 1],
    }
    y = np.column_stack([responses[column] for column in columns])
    fit = Fit.of(fit_of(name).design, Responses.of(y), False, RECIPE)
    assert fit.is_perfect() is perfect


@pytest.mark.parametrize("name", FAMILIES)
def test_a_familys_link_inverts_its_mean_and_its_weight_is_the_derivative(name):
    family, eta = FAMILIES[name], np.array([-2, 0.5, 3])
    assert_allclose(family.link(family.mean(eta)), eta)
    derivative = (family.mean(eta + 1e-6) - family.mean(eta - 1e-6)) / 2e-6
    assert_allclose(family.weight(family.mean(eta)), derivative, rtol=1e-6)


def test_each_family_describes_itself():
    described = {
        name: (family.mean_name, family.scale_name, family.is_linear, family.known_scale)
        for name, family in FAMILIES.items()
    }
    assert described == {
        "gaussian": ("mean response", "the response's units", True, False),
        "binomial": ("probability", "log odds", False, True),
        "poisson": ("expected count", "log of the expected count", False, False),
    }


def test_a_huge_expected_count_is_infinite_without_a_warning():
    assert FAMILIES["poisson"].mean(np.array([1e4])) == np.inf


def test_responses_that_agree_to_ten_digits_are_one_component():
    first, second = np.random.default_rng(0).normal(size=(2, N))
    assert len(Responses.of(np.column_stack([first, first + 1e-10 * second])).rotation) == 1
