"""Filters that give each point a weighted sum of the points around it."""

from __future__ import annotations

from math import factorial
from typing import TYPE_CHECKING

import numpy as np

from btsinflrm._types import Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csc_array


def window_positions(n_points: int, window: int) -> Ints:
    """Return the positions in each point's window. Near an end, the window stops moving.

    >>> window_positions(4, 3).tolist()
    [[0, 1, 2], [0, 1, 2], [1, 2, 3], [1, 2, 3]]
    """
    starts = np.clip(np.arange(n_points) - window // 2, 0, n_points - window)
    return starts[:, None] + np.arange(window)


def polynomial_weights(points: Floats, window: int, degree: int, derivative: int) -> Floats:
    """Return the weights that give a derivative of each window's least-squares polynomial.

    They are (point, place in its window). The polynomial is in the units of the grid, so the result
    is exact for any curve that is a polynomial of this degree, however the points are spaced.
    """
    offsets = points[window_positions(len(points), window)] - points[:, None]
    # Powers of offsets between -1 and 1 are far better conditioned. A window of 1 has no reach.
    reach = np.abs(offsets).max(axis=1, keepdims=True) if window > 1 else np.ones_like(offsets)
    powers = (offsets / reach)[:, :, None] ** np.arange(degree + 1)
    basis, triangle = np.linalg.qr(powers)
    weights_by_power = np.linalg.solve(triangle, basis.transpose(0, 2, 1))
    # The k-th derivative at an offset of 0 is k! times the coefficient of the k-th power.
    return weights_by_power[:, derivative] * factorial(derivative) / reach**derivative


def filter_matrix(weights: Floats) -> csc_array:
    """Return the sparse A for which ``curves @ A`` is filtered by these weights."""
    from scipy.sparse import csc_array  # slow to import

    n_points, window = weights.shape
    positions = window_positions(n_points, window)
    column_starts = np.arange(n_points + 1) * window
    return csc_array((weights.ravel(), positions.ravel(), column_starts), (n_points, n_points))
