"""mvrnorm and rmvnorm against MASS and mvtnorm, whichever BLAS and LAPACK R uses."""

import platform
from pathlib import Path

import numpy as np
import pytest

import btsinflrm as bts
from btsinflrm.parity import bridge
from r_reference.covariances import DRAWS, covariances, draws_on_both_sides

pytestmark = [
    pytest.mark.live_r,
    pytest.mark.filterwarnings("ignore::btsinflrm.ReliabilityWarning"),
]

NEARLY_SINGULAR = ("Gaussian kernel", "low rank")


def call_in_r(call, covariance):
    """The value of `call`, in which S is `covariance`, and the stream's state afterwards."""
    with bridge.seeded(1):
        value = bridge.evaluate(f"function(S) suppressWarnings({call})")(bridge.to_r(covariance))
        return bridge.to_field(value).values, bridge.random_seed()


def relative_difference(ours, theirs):
    return np.abs(ours - theirs).max() / np.abs(theirs).max()


@pytest.mark.parametrize("blas", ["reference", "scipy"])
def test_mvrnorm_differs_from_r_at_most_in_the_signs_of_eigenvectors(blas):
    for family, covariance in covariances():
        if family != "sample covariance":  # the others may have repeated eigenvalues
            continue
        size = len(covariance)
        theirs, state = call_in_r(f"MASS::mvrnorm(7, numeric({size}), S)", covariance)
        bts.set_seed(1)
        ours = bts.mvrnorm(7, np.zeros(size), covariance, blas=blas)
        np.testing.assert_array_equal(bts.get_random_seed(), state)
        _, vectors = np.linalg.eigh(covariance)
        our_scores, their_scores = ours @ vectors, theirs @ vectors
        signs = np.sign((our_scores * their_scores).sum(axis=0))
        assert relative_difference(our_scores * signs, their_scores) < 1e-10


@pytest.mark.parametrize("blas", ["reference", "scipy"])
@pytest.mark.parametrize("method", ["eigen", "svd"])
def test_rmvnorm_by_the_symmetric_root(method, blas):
    for family, covariance in covariances():
        ours, theirs = draws_on_both_sides(method, covariance, blas)
        # A rounding error of 1e-14 in an eigenvalue of zero has a square root of 1e-7.
        tolerance = 1e-6 if family in NEARLY_SINGULAR else 1e-11
        assert relative_difference(ours, theirs) < tolerance, (family, len(covariance))


@pytest.mark.parametrize("blas", ["reference", "scipy"])
def test_rmvnorm_by_cholesky_where_no_pivots_tie(blas):
    for family, covariance in covariances():
        if family in ("sample covariance", "AR(1), unequal variances", "low rank"):
            ours, theirs = draws_on_both_sides("chol", covariance, blas)
            assert relative_difference(ours, theirs) < 1e-11, (family, len(covariance))


@pytest.mark.parametrize("sampler", ["mvrnorm", "eigen", "chol"])
def test_every_matrix_matches_where_r_uses_the_reference_libraries(sampler):
    paths = bridge.evaluate('c(extSoftVersion()[["BLAS"]], La_library())')
    folders = [Path(path).parent.name for path in paths]
    if folders != ["blas", "lapack"] or platform.machine() != "x86_64":
        pytest.skip("R does not use Debian's reference BLAS and LAPACK on x86-64.")
    for family, covariance in covariances():
        ours, theirs = draws_on_both_sides(sampler, covariance, "reference")
        assert relative_difference(ours, theirs) < 1e-11, (family, len(covariance))


@pytest.mark.parametrize("blas", ["reference", "scipy"])
@pytest.mark.parametrize("method", ["eigen", "svd", "chol"])
@pytest.mark.parametrize("covariance", [[[2, 0], [1, 3]], [[2, 1], [0, 3]], [[1, 2], [2, 1]]])
def test_rmvnorm_on_matrices_that_are_no_covariances(covariance, method, blas):
    call = f"mvtnorm::rmvnorm(5, 1:2, S, '{method}', checkSymmetry = FALSE)"
    theirs, state = call_in_r(call, covariance)
    bts.set_seed(1)
    ours = bts.rmvnorm(5, [1, 2], covariance, method, checkSymmetry=False, blas=blas)
    assert relative_difference(ours, theirs) < 1e-12
    np.testing.assert_array_equal(bts.get_random_seed(), state)


def test_the_cholesky_recipe_in_the_docstring():
    covariance = 0.5 ** np.abs(np.subtract.outer(np.arange(6), np.arange(6)))
    theirs, _ = call_in_r(f"matrix(stats::rnorm({DRAWS} * 6), {DRAWS}) %*% chol(S)", covariance)
    bts.set_seed(1)
    ours = bts.rnorm(DRAWS * 6).reshape(DRAWS, 6, order="F") @ np.linalg.cholesky(covariance).T
    assert relative_difference(ours, theirs) < 1e-12
