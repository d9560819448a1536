"""The Cholesky factor with pivoting, with the pivots that R's ``chol`` picks.

Each step takes the variable with the largest remaining variance. In structured matrices several
are equal but for rounding, so terms are added one by one in the order of the reference BLAS, as in
`reference_eigen`. The algorithm is that of Hammarling, Higham and Lucas (2007).
"""

import math

import numpy as np

from btsinflrm._types import EPS, Floats, Ints

_PANEL_HEIGHT = 64  # LAPACK updates the rest of the matrix after so many rows


def pivoted_cholesky(matrix: Floats) -> tuple[Floats, Ints]:
    """R's ``chol(matrix, pivot = TRUE)``.

    Parameters
    ----------
    matrix : ndarray of shape (p, p)
        Only its upper triangle is read.

    Returns
    -------
    factor : ndarray of shape (p, p)
        Upper triangular. As in R 4.2, rows beyond the matrix's rank are left unfinished.
    pivots : ndarray of shape (p,)
        The variable that each column of `factor` stands for, counted from 0.
    """
    size = len(matrix)
    factor = np.triu(matrix) + np.triu(matrix, 1).T
    pivots = np.arange(size)
    negligible_variance = size * (EPS / 2) * max(matrix.diagonal().max(), 0)
    panel_start = 0
    for row in range(size):
        if row - panel_start == _PANEL_HEIGHT:
            panel = factor[panel_start:row, row:]
            factor[row:, row:] -= sum(np.outer(line, line) for line in panel)
            panel_start = row

        # Python's sum adds the finished rows of this panel in order, which NumPy's may not.
        panel = factor[panel_start:row, row:]
        variances = factor.diagonal()[row:] - sum(line * line for line in panel)
        best = row + int(variances.argmax())
        if variances.max() <= negligible_variance:
            factor[row, row] = variances.max()
            break

        pair, swapped = [row, best], [best, row]
        pivots[pair] = pivots[swapped]
        factor[pair, :] = factor[swapped, :]
        factor[:, pair] = factor[:, swapped]

        panel = factor[panel_start:row, row:]
        sd = math.sqrt(variances.max())
        factor[row, row:] -= sum(line[0] * line for line in panel)
        factor[row, row:] *= 1 / sd
        factor[row, row] = sd
    return np.triu(factor), pivots
