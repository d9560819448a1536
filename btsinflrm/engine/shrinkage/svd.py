"""A thin singular value decomposition that is quick, and makes no copy of a tall matrix."""

import numpy as np
import scipy.linalg

from btsinflrm._types import Floats

_BLOCK_CELLS = 2**20

# The smallest eigenvalue of a Gram matrix has a relative error of eps * largest / smallest. While
# smallest / largest is above this ratio, that error is at most about 1e-8.
_WELL_CONDITIONED = 1e-8


def thin_svd(matrix: Floats, count: int) -> tuple[Floats, Floats, Floats]:
    """U, s and V' for the first `count` components. `matrix` may be overwritten.

    The eigenvectors of the smaller Gram matrix give these much faster than an SVD does, so they
    are used wherever they are accurate enough.
    """
    is_tall = matrix.shape[1] == count
    gram = matrix.T @ matrix if is_tall else matrix @ matrix.T
    eigenvalues, eigenvectors = _leading_eigenpairs(gram, count)
    del gram  # it can be as large as the matrix

    well_conditioned = eigenvalues[-1] > _WELL_CONDITIONED * eigenvalues[0]
    if not well_conditioned:
        return _direct_svd(matrix, count)

    singular_values = np.sqrt(eigenvalues)
    if is_tall:
        # U = matrix V / s
        _multiply_in_place(matrix, eigenvectors / singular_values)
        return matrix, singular_values, eigenvectors.T
    # V' = (U / s)' matrix
    return eigenvectors, singular_values, (eigenvectors / singular_values).T @ matrix


def _leading_eigenpairs(gram: Floats, count: int) -> tuple[Floats, Floats]:
    """The `count` largest eigenvalues, in descending order, and their eigenvectors as columns."""
    eigenvalues, eigenvectors = np.linalg.eigh(gram)
    return eigenvalues[::-1][:count], np.ascontiguousarray(eigenvectors[:, ::-1][:, :count])


def _direct_svd(matrix: Floats, count: int) -> tuple[Floats, Floats, Floats]:
    """LAPACK's SVD. The transpose is already in Fortran order, so it needs no copy."""
    right_as_columns, singular_values, left_as_rows = scipy.linalg.svd(
        matrix.T, full_matrices=False, overwrite_a=True, check_finite=False
    )
    return left_as_rows.T[:, :count], singular_values[:count], right_as_columns.T[:count]


def _multiply_in_place(matrix: Floats, square: Floats) -> None:
    """Replace `matrix` by ``matrix @ square``, a block of rows at a time."""
    block_size = max(_BLOCK_CELLS // matrix.shape[1], 1)
    for start in range(0, len(matrix), block_size):
        rows = slice(start, start + block_size)
        matrix[rows] = matrix[rows] @ square
