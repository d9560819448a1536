"""The multivariate normal samplers of R's packages MASS and mvtnorm, on the shared stream.

Both multiply standard normal draws by a square root of the covariance matrix. They choose
different roots and fill the matrix of draws in different orders, so their numbers differ.
"""

from __future__ import annotations

import math
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from btsinflrm._options import Blas, MatrixRoot
from btsinflrm._types import EPS, Floats
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.inputs import scalars
from btsinflrm.inputs.arrays import as_vector, finite_floats
from btsinflrm.mirror.recording import remembered
from btsinflrm.mirror.recycling import require
from btsinflrm.mirror.reference_cholesky import pivoted_cholesky
from btsinflrm.mirror.reference_eigen import symmetric_eigen
from btsinflrm.mirror.session import stream_for

# A share of a matrix's largest entry or eigenvalue that rounding errors can account for.
_NEGLIGIBLE = math.sqrt(EPS)
_BLAS_CHOICES = get_args(Blas)
_ROOT_CHOICES = get_args(MatrixRoot)


@remembered
def mvrnorm(
    n: int = 1,
    mu: ArrayLike | None = None,
    Sigma: ArrayLike | None = None,
    tol: float = 1e-6,
    empirical: bool = False,
    EISPACK: bool = False,
    *,
    blas: Blas = "reference",
) -> Floats:
    """Draw from the multivariate normal distribution, as R's ``MASS::mvrnorm`` does.

    The numbers depend on R's linear algebra library; see the notes.

    Parameters
    ----------
    n : int, default=1
        The number of draws.
    mu : array_like of shape (p,)
        The means. They must be given: the default of None only lets `n` be left out, as in R.
    Sigma : array_like of shape (p, p)
        The covariance matrix, which may be singular. Required. It must be symmetric, where R
        would read its lower triangle alone.
    tol : float, default=1e-6
        How far below zero an eigenvalue of `Sigma` may lie, as a share of the largest.
    empirical : bool, default=False
        Whether the draws' own mean and covariance are to equal `mu` and `Sigma`. Needs n > p.
    EISPACK : bool, default=False
        Must be False, as in R.
    blas : {"reference", "scipy"}, default="reference"
        Whose rounding errors to follow: those of the reference BLAS that R ships with, or those of
        SciPy's own library. Try "scipy" if R's ``sessionInfo()`` names OpenBLAS. It is also much
        faster for several hundred variables.

    Returns
    -------
    ndarray of shape (n, p)
        One draw in each row. As in R, n = 1 gives a vector of shape (p,).

    See Also
    --------
    rmvnorm : Draws that do not depend on the signs of eigenvectors.

    Notes
    -----
    The draws depend on the signs of the eigenvectors of `Sigma`, and rounding errors decide those.
    So R itself gives different draws with different BLAS and LAPACK libraries. On x86-64 Linux,
    each choice of `blas` matched R with that kind of library on every matrix tried, and R with the
    other kind on about half. With MKL, Accelerate or another processor, neither may match. The
    draws then still have the right distribution, and the stream still ends where R's does.

    For the same reason `Sigma` must equal R's to the last bit. NumPy's ``**`` and ``exp`` can
    differ from R's in that bit, so build AR(1) correlations with ``np.float_power(rho, lags)``, or
    save the matrix in R and read it here.

    For numbers that agree everywhere, use `rmvnorm` in both scripts, or a Cholesky factor:
    ``matrix(rnorm(n * p), n) %*% chol(Sigma)`` in R is
    ``rnorm(n * p).reshape(n, p, order="F") @ np.linalg.cholesky(Sigma).T`` here.

    Examples
    --------
    >>> from btsinflrm import set_seed
    >>> set_seed(1)
    >>> mvrnorm(1, [1, 2], [[2, 1], [1, 3]]).round(4).tolist()
    [0.1899, 1.0999]
    """
    if mu is None or Sigma is None:
        raise TypeError("mvrnorm needs both mu and Sigma, as in mvrnorm(10, [0, 0], np.eye(2)).")
    count = scalars.whole_number(n, "n")
    means = _as_means(mu, "mu")
    covariance = _as_square_matrix(Sigma, "Sigma")
    _require_same_size(means, "mu", covariance, "Sigma")
    _require_symmetric(covariance, "Sigma")
    scalars.choice(blas, "blas", _BLAS_CHOICES)
    tolerance = scalars.real_number(tol, "tol")
    require(not scalars.flag(EISPACK, "EISPACK"), "EISPACK must be False; R has dropped it too")
    if scalars.flag(empirical, "empirical"):
        require(count > len(means), f"n must be above the {len(means)} means if empirical=True")

    values, vectors = _eigen(covariance, blas)
    require(
        values[-1] >= -tolerance * abs(values[0]),
        f"Sigma is not a covariance matrix: its eigenvalues run from {values[-1]:.3g} to "
        f"{values[0]:.3g}. Correct it, or raise tol if that is rounding error",
    )
    normals = _normals_by_column(count, len(means))
    if empirical:
        normals = _whitened(normals)
    root = (vectors * np.sqrt(np.maximum(values, 0))).T
    draws = means + normals @ root
    return draws[0] if count == 1 else draws


@remembered
def rmvnorm(
    n: int,
    mean: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    method: MatrixRoot = "eigen",
    pre0_9_9994: bool = False,
    checkSymmetry: bool = True,
    *,
    blas: Blas = "reference",
) -> Floats:
    """Draw from the multivariate normal distribution, as R's ``mvtnorm::rmvnorm`` does.

    Parameters
    ----------
    n : int
        The number of draws.
    mean : array_like of shape (p,), default=None
        The means; zeros by default. Give at least one of `mean` and `sigma`.
    sigma : array_like of shape (p, p), default=None
        The covariance matrix; the identity by default.
    method : {"eigen", "svd", "chol"}, default="eigen"
        How the square root of `sigma` is found. The first two give the symmetric root, and "chol"
        a Cholesky factor with pivoting.
    pre0_9_9994 : bool, default=False
        R's ``pre0.9_9994``: fill the matrix of draws column by column, as old versions did.
    checkSymmetry : bool, default=True
        Whether to refuse a `sigma` that is not symmetric.
    blas : {"reference", "scipy"}, default="reference"
        Whose rounding errors to follow, as in `mvrnorm`. It matters little, except for "chol".

    Returns
    -------
    ndarray of shape (n, p)
        One draw in each row, also for n = 1.

    Warns
    -----
    ReliabilityWarning
        If the draws do not have covariance `sigma`: it has a negative eigenvalue, or "chol" met a
        singular matrix. They are R's draws all the same.

    See Also
    --------
    mvrnorm : The sampler of the package MASS.

    Notes
    -----
    The symmetric root is unique, so "eigen" and "svd" match R whichever linear algebra library it
    uses: to about 12 digits, or about 7 if `sigma` is nearly singular. "chol" takes the largest
    remaining variance first. Where two are equal but for rounding, as with AR(1) correlations,
    another library may take them in another order and give other draws, so the notes of `mvrnorm`
    apply.

    Examples
    --------
    >>> from btsinflrm import set_seed
    >>> set_seed(1)
    >>> rmvnorm(1, [1, 2], [[2, 1], [1, 3]]).round(4).tolist()
    [[0.1974, 2.1089]]
    """
    count = scalars.whole_number(n, "n")
    means, covariance = _with_defaults(mean, sigma)
    scalars.choice(method, "method", _ROOT_CHOICES)
    scalars.choice(blas, "blas", _BLAS_CHOICES)
    by_column = scalars.flag(pre0_9_9994, "pre0_9_9994")
    if scalars.flag(checkSymmetry, "checkSymmetry"):
        _require_symmetric(covariance, "sigma")

    if method == "eigen":
        root = _root_by_eigen(covariance, blas)
    elif method == "svd":
        root = _root_by_svd(covariance)
    else:
        root = _root_by_cholesky(covariance, blas)
    _warn_unless_root(root, covariance, method)
    if by_column:
        normals = _normals_by_column(count, len(means))
    else:
        normals = stream_for(None).reserve_normal((count, len(means)))()
    return means + normals @ root


def _normals_by_column(rows: int, columns: int) -> Floats:
    """Standard normal draws that fill a matrix column by column, as R's ``matrix`` does."""
    return stream_for(None).reserve_normal((columns, rows))().T


def _whitened(normals: Floats) -> Floats:
    """Principal component scores, scaled so that their sample covariance is the identity."""
    centred = normals - normals.mean(axis=0)
    _, _, directions = linalg.svd(centred, full_matrices=False)
    scores = centred @ directions.T
    return scores / scores.std(axis=0, ddof=1)


def _eigen(covariance: Floats, blas: Blas) -> tuple[Floats, Floats]:
    """Eigenvalues, largest first, and eigenvectors in columns."""
    if blas == "reference":
        return symmetric_eigen(covariance)
    values, vectors = linalg.eigh(covariance, lower=True, driver="evr")  # R's choice of routine
    return values[::-1], vectors[:, ::-1]


def _root_by_eigen(covariance: Floats, blas: Blas) -> Floats:
    """The symmetric square root, with negative eigenvalues taken as zero."""
    # Signs cancel here, so SciPy's faster routine will do, unless an eigenvalue is so small that
    # the square root magnifies its rounding error.
    values, vectors = _eigen(covariance, "scipy")
    if blas == "reference" and values[-1] < _NEGLIGIBLE * values[0]:
        values, vectors = _eigen(covariance, "reference")
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def _root_by_svd(covariance: Floats) -> Floats:
    """The symmetric square root, from the singular value decomposition."""
    left, values, right = linalg.svd(covariance)
    return (left * np.sqrt(values)) @ right


def _root_by_cholesky(covariance: Floats, blas: Blas) -> Floats:
    """The pivoted Cholesky factor, with its columns back in the order of the variables."""
    if blas == "reference":
        factor, pivots = pivoted_cholesky(covariance)
    else:
        factor, pivots, _, _ = linalg.lapack.dpstrf(covariance)
    return np.triu(factor)[:, np.argsort(pivots)]


def _warn_unless_root(root: Floats, covariance: Floats, method: str) -> None:
    """Warn if draws made with `root` would not have the covariance that was asked for."""
    error = np.abs(root.T @ root - covariance).max()
    if error <= _NEGLIGIBLE * np.abs(covariance).max():
        return
    cure = "Make sigma symmetric, with no negative eigenvalue"
    if method == "chol":
        cure += ', and use method="eigen" if it is singular'
    warn(
        f"As in R, the covariance of these draws differs from sigma, by up to {error:.3g}. {cure}.",
        ReliabilityWarning,
    )


def _with_defaults(mean: ArrayLike | None, sigma: ArrayLike | None) -> tuple[Floats, Floats]:
    """The means and the covariance for `rmvnorm`, where either gives the size of the other."""
    if sigma is None:
        if mean is None:
            raise TypeError("rmvnorm needs mean or sigma, to know the number of variables.")
        means = _as_means(mean, "mean")
        return means, np.eye(len(means))
    covariance = _as_square_matrix(sigma, "sigma")
    means = np.zeros(len(covariance)) if mean is None else _as_means(mean, "mean")
    _require_same_size(means, "mean", covariance, "sigma")
    return means, covariance


def _as_means(value: ArrayLike, name: str) -> Floats:
    means = as_vector(finite_floats(value, name), name)
    require(len(means) > 0, f"{name} must not be empty")
    return means


def _as_square_matrix(value: ArrayLike, name: str) -> Floats:
    array = finite_floats(value, name)
    if array.size == 1:
        return array.reshape(1, 1)
    require(
        array.ndim == 2 and array.shape[0] == array.shape[1] > 0,
        f"{name} must be a square matrix, but has shape {array.shape}; for independent variables, "
        "pass np.diag(variances)",
    )
    return array


def _require_same_size(means: Floats, mean_name: str, covariance: Floats, matrix_name: str) -> None:
    require(
        len(means) == len(covariance),
        f"{mean_name} has {len(means)} value(s) but {matrix_name} has shape {covariance.shape}; "
        f"give one mean for each row of {matrix_name}",
    )


def _require_symmetric(covariance: Floats, name: str) -> None:
    asymmetry = np.abs(covariance - covariance.T).max()
    require(
        asymmetry <= _NEGLIGIBLE * np.abs(covariance).max(),
        f"{name} must be symmetric, but differs from its transpose by up to {asymmetry:.3g}. To "
        f"use its lower triangle, pass np.tril({name}) + np.tril({name}, -1).T",
    )
