"""Principal components of curves.

Memory stays near the size of the data. Many curves are centred a block at a time, and curves with
more points than there are curves never form a p x p matrix.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg

from btsinflrm._types import EPS, Floats

# How many values are centred at a time.
_BLOCK_CELLS = 2**21
# An eigenvalue of the covariance matrix has a relative error of about eps times the largest one
# over itself. While it is at least this share of the largest, that stays near 1e-11.
_SMALLEST_ACCURATE_SHARE = 1e-5


@dataclass(frozen=True)
class Basis:
    """The mean curve and the leading principal components of a set of curves.

    Attributes
    ----------
    mean : ndarray of shape (point,)
        The mean curve.
    axes : ndarray of shape (component, point)
        The right singular vectors of the centred curves (v_j in the formulas).
    singular_values : ndarray of shape (component,)
        Their singular values, largest first.
    """

    mean: Floats
    axes: Floats
    singular_values: Floats

    @property
    def size(self) -> int:
        """The number of components: the numerical rank, unless fewer were asked for."""
        return len(self.singular_values)

    def project(self, curves: Floats, directions: Floats) -> Floats:
        """The dot product of each centred curve with each direction, as (curve, direction)."""
        products = np.empty((len(curves), len(directions)))
        for rows, centred in _centred_blocks(curves, self.mean):
            np.matmul(centred, directions.T, out=products[rows])
        return products

    def scores(self, curves: Floats, count: int | None = None) -> Floats:
        """The curves' scores on the first `count` components, or on all, as (curve, component)."""
        return self.project(curves, self.axes[:count])


def decompose(curves: Floats, needed: int | None = None) -> Basis:
    """Find the principal components of curves, given one in each row.

    The result has every component up to the numerical rank. If only the first `needed` are asked
    for, it may stop there, when the covariance matrix gives them sooner and as accurately.
    """
    n, p = curves.shape
    mean = _mean_curve(curves)

    if needed is not None and needed < p <= n:
        singular_values, axes = _leading_by_covariance(curves, mean, needed)
        is_accurate = singular_values[-1] ** 2 > _SMALLEST_ACCURATE_SHARE * singular_values[0] ** 2
        if is_accurate and _numerical_rank(singular_values, mean, n) == needed:
            return Basis(mean, axes, singular_values)

    singular_values, axes = _all_by_svd(curves, mean)
    rank = _numerical_rank(singular_values, mean, n)
    return Basis(mean, np.ascontiguousarray(axes[:rank]), singular_values[:rank])


def _mean_curve(curves: Floats) -> Floats:
    """Average the differences from the first curve, so that a large offset costs no digits."""
    first_curve = curves[0]
    total = sum(block.sum(axis=0) for _, block in _centred_blocks(curves, first_curve))
    return first_curve + total / len(curves)


def _centred_blocks(curves: Floats, centre: Floats) -> Iterator[tuple[slice, Floats]]:
    """Yield consecutive blocks of rows: their positions, and their curves less `centre`."""
    # `_all_by_svd` stacks a square matrix on each block, which should be small beside it.
    rows_per_block = max(_BLOCK_CELLS // curves.shape[1], 4 * min(curves.shape))
    for start in range(0, len(curves), rows_per_block):
        rows = slice(start, start + rows_per_block)
        yield rows, curves[rows] - centre


def _leading_by_covariance(curves: Floats, mean: Floats, count: int) -> tuple[Floats, Floats]:
    """The first `count` singular values and axes, from the p x p scatter matrix."""
    p = len(mean)
    scatter = np.zeros((p, p))
    for _, centred in _centred_blocks(curves, mean):
        scatter += centred.T @ centred

    # eigh gives the smallest first, and its vectors as columns.
    eigenvalues, eigenvectors = scipy.linalg.eigh(scatter, subset_by_index=(p - count, p - 1))
    singular_values = np.sqrt(np.maximum(eigenvalues[::-1], 0))
    return singular_values, np.ascontiguousarray(eigenvectors.T[::-1])


def _all_by_svd(curves: Floats, mean: Floats) -> tuple[Floats, Floats]:
    """All the singular values and axes of the centred curves."""
    n, p = curves.shape
    if n <= p:
        axes_in_columns, singular_values, _ = np.linalg.svd((curves - mean).T, full_matrices=False)
        return singular_values, axes_in_columns.T

    # The R of a QR decomposition has the same values and axes, and can be built block by block.
    triangle: Any = np.empty((0, p))  # NumPy's stubs do not know that mode="r" gives one array
    for _, centred in _centred_blocks(curves, mean):
        triangle = np.linalg.qr(np.vstack([triangle, centred]), mode="r")
    _, singular_values, axes = np.linalg.svd(triangle)
    return singular_values, axes


def _numerical_rank(singular_values: Floats, mean: Floats, n: int) -> int:
    """Count the singular values that are too large to be rounding error."""
    from_decomposition = max(n, len(mean)) * singular_values[0]
    # Centring removes an offset, but not the rounding of values that were stored with it.
    from_storage = 2 * np.sqrt(n) * np.linalg.norm(mean)
    rounding = EPS * (from_decomposition + from_storage)

    # n centred curves span at most n - 1 dimensions.
    return min(int(np.count_nonzero(singular_values > rounding)), n - 1)
