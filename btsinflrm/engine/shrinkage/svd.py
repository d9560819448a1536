"""A thin singular value decomposition that is quick, and makes no copy of a tall matrix."""

import numpy as np
import scipy.linalg

from btsinflrm._types import Floats

_BLOCK_CELLS = 2**20
_LEAST_BLOCK_HEIGHT = 16  # in rows for each column, so that the blocks' triangles are small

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
        block_size = max(_BLOCK_CELLS // count, _LEAST_BLOCK_HEIGHT * count)
        if is_tall and len(matrix) >= 2 * block_size:
            return _svd_by_blocks(matrix, len(matrix) // block_size)
        return _direct_svd(matrix, count)

    singular_values = np.sqrt(eigenvalues)
    if is_tall:
        # U = matrix V / s
        _multiply_in_place(matrix, eigenvectors / singular_values)
        return matrix, singular_values, eigenvectors.T
    # V' = (U / s)' matrix
    return eigenvectors, singular_values, (eigenvectors / singular_values).T @ matrix


def first_columns(matrix: Floats, count: int) -> Floats:
    """The first `count` columns, in C order. `matrix` may be overwritten."""
    n_rows, n_columns = matrix.shape
    if count == n_columns or 4 * count < n_columns or not matrix.flags.c_contiguous:
        return np.ascontiguousarray(matrix[:, :count])
    # A copy would be nearly as large, so the rows are moved up within the matrix's own memory.
    packed = matrix.reshape(-1)[: n_rows * count].reshape(n_rows, count)
    block_size = max(_BLOCK_CELLS // n_columns, 1)
    for start in range(0, n_rows, block_size):
        rows = slice(start, start + block_size)
        packed[rows] = matrix[rows, :count].copy()
    return packed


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


def _svd_by_blocks(matrix: Floats, n_blocks: int) -> tuple[Floats, Floats, Floats]:
    """The SVD of a tall matrix, as accurate as LAPACK's, with U written over the matrix."""
    # Each block of rows is Q_i R_i. If the stacked R_i are W S V', that block of U is Q_i W_i.
    blocks = np.array_split(matrix, n_blocks)
    triangles = []
    for block in blocks:
        block[:], triangle = scipy.linalg.qr(block, mode="economic", check_finite=False)
        triangles.append(triangle)
    rotations, singular_values, axes = _direct_svd(np.vstack(triangles), matrix.shape[1])
    for block, rotation in zip(blocks, np.split(rotations, n_blocks), strict=True):
        _multiply_in_place(block, rotation)
    return matrix, singular_values, axes


def _multiply_in_place(matrix: Floats, square: Floats) -> None:
    """Replace `matrix` by ``matrix @ square``, a block of rows at a time."""
    block_size = max(_BLOCK_CELLS // matrix.shape[1], 1)
    for start in range(0, len(matrix), block_size):
        rows = slice(start, start + block_size)
        matrix[rows] = matrix[rows] @ square
