"""The multivariate normal samplers, by properties that hold with any linear algebra library."""

import numpy as np
import pytest

import btsinflrm as bts
from btsinflrm.mirror.reference_cholesky import pivoted_cholesky
from btsinflrm.mirror.reference_eigen import symmetric_eigen
from r_reference.covariances import covariances

SIGMA = np.array([[4.0, 1, 0.5], [1, 3, -1], [0.5, -1, 2]])
LOPSIDED = [[2, 0], [1, 3]]
INDEFINITE = [[1, 2], [2, 1]]


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_the_eigendecomposition_rebuilds_its_matrix(scale):
    for family, covariance in covariances():
        values, vectors = symmetric_eigen(scale * covariance)
        assert (np.diff(values) <= 0).all(), family
        np.testing.assert_allclose(vectors.T @ vectors, np.eye(len(values)), atol=1e-11)
        np.testing.assert_allclose(vectors * (values / scale) @ vectors.T, covariance, atol=1e-10)


def test_a_remembered_decomposition_cannot_be_spoilt():
    values, vectors = symmetric_eigen(SIGMA)
    values[:], vectors[:] = 0, 0
    values, vectors = symmetric_eigen(SIGMA)
    np.testing.assert_allclose(vectors * values @ vectors.T, SIGMA)


def test_the_cholesky_factor_rebuilds_its_matrix():
    for family, covariance in covariances():
        if family not in ("Gaussian kernel", "low rank"):
            factor, pivots = pivoted_cholesky(covariance)
            assert (np.diff(factor.diagonal()) < 1e-12).all(), family
            np.testing.assert_allclose(
                factor.T @ factor, covariance[np.ix_(pivots, pivots)], atol=1e-12
            )


@pytest.mark.parametrize("blas", ["reference", "scipy"])
def test_empirical_draws_have_the_given_moments(blas):
    draws = bts.mvrnorm(6, [1, 2, 3], SIGMA, empirical=True, blas=blas)
    np.testing.assert_allclose(draws.mean(axis=0), [1, 2, 3])
    np.testing.assert_allclose(np.cov(draws, rowvar=False), SIGMA)


def test_shapes_are_rs():
    assert bts.mvrnorm(mu=[0, 0, 0], Sigma=SIGMA).shape == (3,)
    assert bts.mvrnorm(4, 0, 2).shape == (4, 1)
    assert bts.rmvnorm(1, sigma=SIGMA).shape == (1, 3)


@pytest.mark.parametrize("blas", ["reference", "scipy"])
@pytest.mark.parametrize("order", ["C", "F"])
def test_the_callers_arrays_are_not_altered(order, blas):
    means, covariance = np.ones(3), SIGMA.copy(order=order)
    bts.mvrnorm(5, means, covariance, blas=blas)
    for method in ("eigen", "svd", "chol"):
        bts.rmvnorm(5, means, covariance, method, blas=blas)
    np.testing.assert_array_equal(means, 1)
    np.testing.assert_array_equal(covariance, SIGMA)


@pytest.mark.parametrize("blas", ["reference", "scipy"])
@pytest.mark.parametrize(
    ("sigma", "method"),
    [(INDEFINITE, "eigen"), (INDEFINITE, "svd"), (INDEFINITE, "chol"), (np.ones((3, 3)), "chol")],
)
def test_draws_with_the_wrong_covariance_come_with_a_warning(sigma, method, blas):
    with pytest.warns(bts.ReliabilityWarning, match="differs from sigma"):
        bts.rmvnorm(2, sigma=sigma, method=method, blas=blas)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["eigen", "svd"])
def test_a_singular_matrix_is_no_cause_for_a_warning(method):
    draws = bts.rmvnorm(4, sigma=np.ones((3, 3)), method=method)
    np.testing.assert_allclose(draws[:, 0], draws[:, 2], atol=1e-6)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: bts.mvrnorm(2, [0, 0]), "needs both mu and Sigma"),
        (lambda: bts.mvrnorm(0, 0, 1), "n must be a whole number"),
        (lambda: bts.mvrnorm(2, 0, SIGMA), "one mean for each row of Sigma"),
        (lambda: bts.mvrnorm(2, [0, 0], [1, 2]), "Sigma must be a square matrix"),
        (lambda: bts.mvrnorm(2, [0, 0], LOPSIDED), "Sigma must be symmetric"),
        (lambda: bts.mvrnorm(2, [0, 0], INDEFINITE), "from -1 to 3"),
        (lambda: bts.mvrnorm(2, [0, 0], np.diag([1, -1e-8]), tol=1e-9), "raise tol"),
        (lambda: bts.mvrnorm(2, [0, 0], np.eye(2), empirical=True), "n must be above the 2"),
        (lambda: bts.mvrnorm(2, 0, 1, EISPACK=True), "EISPACK must be False"),
        (lambda: bts.mvrnorm(2, 0, np.nan), "Sigma has 1 missing"),
        (lambda: bts.mvrnorm(2, 0, 1, blas="mkl"), "blas must be one of"),
        (lambda: bts.rmvnorm(2), "needs mean or sigma"),
        (lambda: bts.rmvnorm(2.5, [0]), "n must be a whole number"),
        (lambda: bts.rmvnorm(2, []), "mean must not be empty"),
        (lambda: bts.rmvnorm(2, [0, 0], SIGMA), "one mean for each row of sigma"),
        (lambda: bts.rmvnorm(2, sigma=LOPSIDED), "sigma must be symmetric"),
        (lambda: bts.rmvnorm(2, [0], method="qr"), "method must be one of"),
    ],
)
def test_bad_input_is_refused_before_anything_is_drawn(draw, message):
    before = bts.get_random_seed()
    with pytest.raises((ValueError, TypeError), match=message):
        draw()
    np.testing.assert_array_equal(bts.get_random_seed(), before)
