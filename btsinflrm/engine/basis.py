"""Principal components, with no centred copy of a tall X and no p x p matrix for a wide one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg

from btsinflrm._types import EPS, Floats

_BLOCK_CELLS = 2**21
# The covariance matrix loses eps lam_1 / lam_T; above this ratio that stays near 1e-11.
_WELL_CONDITIONED = 1e-5


@dataclass(frozen=True)
class Basis:
    """The mean curve and the leading right singular vectors v_j (rows) of the centred curves."""

    mean: Floats
    axes: Floats
    singular_values: Floats

    @property
    def size(self) -> int:
        """The numerical rank, unless fewer components were asked for."""
        return len(self.singular_values)

    def project(self, curves: Floats, directions: Floats) -> Floats:
        """(x_i - mean(x)) . u for each curve and each row u of `directions`."""
        products = np.empty((len(curves), len(directions)))
        for rows, centred in _centred_blocks(curves, self.mean):
            np.matmul(centred, directions.T, out=products[rows])
        return products

    def scores(self, curves: Floats, count: int | None = None) -> Floats:
        return self.project(curves, self.axes[:count])


def decompose(curves: Floats, needed: int | None = None) -> Basis:
    """Every component up to the numerical rank, or at least the first `needed` of them."""
    n, p = curves.shape
    # Averaging differences keeps the mean exact to rounding under a large offset.
    mean = curves[0] + sum(part.sum(axis=0) for _, part in _centred_blocks(curves, curves[0])) / n
    if needed is not None and needed < p <= n:
        singular_values, axes = _leading_by_covariance(curves, mean, needed)
        well_conditioned = singular_values[-1] ** 2 > _WELL_CONDITIONED * singular_values[0] ** 2
        if well_conditioned and _rank(singular_values, mean, n) == needed:
            return Basis(mean, axes, singular_values)
    singular_values, axes = _all_by_svd(curves, mean)
    rank = _rank(singular_values, mean, n)
    return Basis(mean, np.ascontiguousarray(axes[:rank]), singular_values[:rank])


def _centred_blocks(curves: Floats, centre: Floats) -> Iterator[tuple[slice, Floats]]:
    step = max(_BLOCK_CELLS // curves.shape[1], 4 * min(curves.shape))
    for start in range(0, len(curves), step):
        rows = slice(start, start + step)
        yield rows, curves[rows] - centre


def _leading_by_covariance(curves: Floats, mean: Floats, count: int) -> tuple[Floats, Floats]:
    p = len(mean)
    scatter = np.zeros((p, p))
    for _, centred in _centred_blocks(curves, mean):
        scatter += centred.T @ centred
    values, vectors = scipy.linalg.eigh(scatter, subset_by_index=(p - count, p - 1))
    return np.sqrt(np.maximum(values[::-1], 0)), np.ascontiguousarray(vectors.T[::-1])


def _all_by_svd(curves: Floats, mean: Floats) -> tuple[Floats, Floats]:
    n, p = curves.shape
    if n <= p:
        columns, singular_values, _ = np.linalg.svd((curves - mean).T, full_matrices=False)
        return singular_values, columns.T
    triangle: Any = np.empty((0, p))
    for _, centred in _centred_blocks(curves, mean):
        triangle = np.linalg.qr(np.vstack([triangle, centred]), mode="r")
    _, singular_values, axes = np.linalg.svd(triangle)
    return singular_values, axes


def _rank(singular_values: Floats, mean: Floats, n: int) -> int:
    # The second term is the rounding of the stored values, which centring does not remove.
    noise = EPS * (max(n, len(mean)) * singular_values[0] + 2 * np.sqrt(n) * np.linalg.norm(mean))
    return min(int(np.count_nonzero(singular_values > noise)), n - 1)
