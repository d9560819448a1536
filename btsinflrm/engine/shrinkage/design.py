"""The one weighted decomposition behind every fit: F = QR, and X - QQ'X = U S V'."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy.linalg

from btsinflrm._types import EPS, Floats
from btsinflrm.engine.shrinkage.subjects import Subjects

_BLOCK_CELLS = 2**20
# A Gram matrix loses eps lam_1 / lam_r; above this ratio that stays near 1e-8.
_WELL_CONDITIONED = 1e-8


@dataclass(frozen=True)
class Design:
    """Rows are multiplied by `root_weights`, then whitened within subjects."""

    subjects: Subjects
    root_weights: Floats
    mean_curve: Floats  # taken from every curve first, so that a large offset costs no digits
    fixed_basis: Floats  # Q
    fixed_triangle: Floats  # R
    curves_on_fixed: Floats  # Q'X
    left_vectors: Floats
    singular_values: Floats
    axes: Floats

    @classmethod
    def of(cls, curves: Floats, fixed: Floats, subjects: Subjects, root_weights: Floats) -> Self:
        """`fixed` is F: a column of ones, then the covariates."""
        q, triangle = np.linalg.qr(subjects.whiten(fixed * root_weights[:, None]))
        mean = curves.mean(axis=0)
        rows = curves - mean
        rows *= root_weights[:, None]
        rows = subjects.whiten(rows)
        # The second term is the rounding of the stored values, which centring does not remove.
        stored = 8 * np.linalg.norm(root_weights) * np.linalg.norm(mean)
        rounding = EPS * (max(curves.shape) * np.linalg.norm(rows) + stored)
        explained = q.T @ rows
        # In place: rows -= q @ explained.
        rows = scipy.linalg.blas.dgemm(-1, explained.T, q.T, 1, rows.T, overwrite_c=True).T
        u, s, vt = _thin_svd(rows, min(len(q) - q.shape[1], curves.shape[1]))
        rank = int(np.count_nonzero(s > rounding))
        if not rank:
            raise ValueError(
                "X is constant: all its curves are equal, or differ only as the covariates do. "
                "Pass curves that differ."
            )
        kept = np.ascontiguousarray(u[:, :rank]), s[:rank], np.ascontiguousarray(vt[:rank])
        return cls(subjects, root_weights, mean, q, triangle, explained, *kept)

    @property
    def freedom(self) -> int:
        """d."""
        return self.fixed_basis.shape[0] - self.fixed_basis.shape[1]

    @cached_property
    def absorbed(self) -> Floats:
        """The sum over subjects of (Q_g'Q_g)^2: the share of noise that fitting F absorbs."""
        if self.subjects.independent:
            return (self.fixed_basis.T * (self.fixed_basis**2).sum(axis=1)) @ self.fixed_basis
        blocks = self.subjects.totals(self.fixed_basis.T[:, None] * self.fixed_basis.T)
        return np.einsum("ijg,jkg->ik", blocks, blocks)

    def weigh(self, columns: Floats) -> Floats:
        return self.subjects.whiten(columns * self.root_weights[:, None])

    def unweigh(self, columns: Floats) -> Floats:
        return self.subjects.unwhiten(columns) / self.root_weights[:, None]

    def less_fixed(self, rows: Floats) -> Floats:
        """(I - QQ') times each row."""
        return rows - (rows @ self.fixed_basis) @ self.fixed_basis.T

    def residuals(self, rows: Floats, kept: Floats) -> Floats:
        """(I - H) times each row, for the shrinkage g."""
        fitted = ((rows @ self.left_vectors) * kept) @ self.left_vectors.T
        fitted += (rows @ self.fixed_basis) @ self.fixed_basis.T
        return np.subtract(rows, fitted, out=fitted)

    def hat_root(self, kept: Floats) -> Floats:
        """H is this times its transpose. `kept` descends, and its final zeros take no room."""
        count = np.count_nonzero(kept > 0)
        return np.hstack([self.fixed_basis, self.left_vectors[:, :count] * np.sqrt(kept[:count])])

    def leverage(self, kept: Floats) -> Floats:
        """H_ii."""
        shrunk = np.einsum("ij,ij,j->i", self.left_vectors, self.left_vectors, kept)
        return np.minimum((self.fixed_basis**2).sum(axis=1) + shrunk, 1 - 1e-9)

    def left_out(self, residuals: Floats, kept: Floats) -> Floats:
        """The residuals that each subject would have, were it left out of the fit."""
        if self.subjects.independent:
            return residuals / (1 - self.leverage(kept))
        return self.subjects.left_out(residuals, self.hat_root(kept))


def _blocks(matrix: Floats) -> list[slice]:
    step = max(_BLOCK_CELLS // matrix.shape[1], 1)
    return [slice(start, start + step) for start in range(0, len(matrix), step)]


def _thin_svd(matrix: Floats, count: int) -> tuple[Floats, Floats, Floats]:
    """The first `count` components. `matrix` is used up, so that a tall one is never copied."""
    tall = matrix.shape[1] == count
    values, vectors = np.linalg.eigh(matrix.T @ matrix if tall else matrix @ matrix.T)
    values, vectors = values[::-1][:count], np.ascontiguousarray(vectors[:, ::-1][:, :count])
    if not values[-1] > _WELL_CONDITIONED * values[0]:
        v, s, ut = scipy.linalg.svd(matrix.T, False, overwrite_a=True, check_finite=False)
        return ut.T[:, :count], s[:count], v.T[:count]
    s = np.sqrt(values)
    if not tall:
        return vectors, s, (vectors / s).T @ matrix
    for block in _blocks(matrix):
        matrix[block] = matrix[block] @ (vectors / s)
    return matrix, s, vectors.T
