"""The decomposition of the weighted curves and fixed columns, on which every fit is built."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy.linalg

from btsinflrm._types import EPS, Floats, Ints
from btsinflrm.engine.shrinkage.subjects import Subjects
from btsinflrm.engine.shrinkage.svd import first_columns, thin_svd

_LARGEST_LEVERAGE = 1 - 1e-9  # left-out residuals divide by 1 - leverage
# A subject that alone decides a coefficient has no left-out residual. This keeps it solvable.
_RIDGE = 1e-9
_BLOCK_CELLS = 2**18
_STORAGE_ROUNDING = 8  # a generous bound on a stored value's relative error, in units of EPS


@dataclass(frozen=True)
class Design:
    """The decompositions F = QR of the fixed columns and X - QQ'X = U S V' of the curves.

    Both are of weighted rows: each row is multiplied by its root weight, and the rows are then
    whitened within subjects.
    """

    subjects: Subjects
    root_weights: Floats  # (row,)
    mean_curve: Floats  # subtracted from every curve first, so that a large offset costs no digits
    fixed_basis: Floats  # Q, as (row, fixed column)
    fixed_triangle: Floats  # R, as (fixed column, fixed column)
    curves_on_fixed: Floats  # Q'X, as (fixed column, point)
    left_vectors: Floats  # U, as (row, component)
    singular_values: Floats  # s, in descending order
    axes: Floats  # V', as (component, point)

    @classmethod
    def of(cls, curves: Floats, fixed: Floats, subjects: Subjects, root_weights: Floats) -> Self:
        """Decompose the curves. `fixed` holds a column of ones, then the covariates."""
        weighted_fixed = subjects.whiten(fixed * root_weights[:, None])
        fixed_basis, fixed_triangle = np.linalg.qr(weighted_fixed)

        # The curves may be large, so one copy is made and then changed in place.
        mean_curve = curves.mean(axis=0)
        weighted_curves = curves - mean_curve
        weighted_curves *= root_weights[:, None]
        subjects.whiten_in_place(weighted_curves)
        rounding = _rounding_level(weighted_curves, mean_curve, root_weights)

        curves_on_fixed = fixed_basis.T @ weighted_curves
        weighted_curves = _subtract_product(weighted_curves, fixed_basis, curves_on_fixed)

        largest_rank = min(len(curves) - fixed_basis.shape[1], curves.shape[1])
        left_vectors, singular_values, axes = thin_svd(weighted_curves, largest_rank)
        rank = int(np.count_nonzero(singular_values > rounding))
        if rank == 0:
            raise ValueError(
                "X is constant: all its curves are equal, or differ only as the covariates do. "
                "Pass curves that differ."
            )

        return cls(
            subjects=subjects,
            root_weights=root_weights,
            mean_curve=mean_curve,
            fixed_basis=fixed_basis,
            fixed_triangle=fixed_triangle,
            curves_on_fixed=curves_on_fixed,
            left_vectors=first_columns(left_vectors, rank),
            singular_values=singular_values[:rank],
            axes=np.ascontiguousarray(axes[:rank]),
        )

    @property
    def rank(self) -> int:
        """The number of principal components of the curves (r in the formulas)."""
        return len(self.singular_values)

    @property
    def n_columns(self) -> int:
        """The number of fixed columns and components: the columns of the basis B = [Q U]."""
        return self.fixed_basis.shape[1] + self.rank

    @property
    def degrees_of_freedom(self) -> int:
        """The number of rows less the number of fixed columns (d in the formulas)."""
        n_rows, n_fixed = self.fixed_basis.shape
        return n_rows - n_fixed

    @cached_property
    def absorbed_noise(self) -> Floats:
        """The covariance of Q'y that the residuals miss, since fitting F absorbs some noise.

        It is in units of sigma2, as (fixed column, fixed column).
        """
        # The sum over subjects of (Q_G' Q_G)^2, where G is the rows of one subject
        n_fixed = self.fixed_basis.shape[1]
        total = np.zeros((n_fixed, n_fixed))
        for _, rows in self.subjects.stacks(_BLOCK_CELLS // n_fixed):
            basis = self.fixed_basis[rows]
            # The product goes through Q_G Q_G' or Q_G' Q_G, whichever is smaller.
            if rows.shape[1] <= n_fixed:
                cubed = (basis @ basis.mT) @ basis
            else:
                cubed = basis @ (basis.mT @ basis)
            total += basis.reshape(-1, n_fixed).T @ cubed.reshape(-1, n_fixed)
        return total

    def basis_rows(self, rows: Ints | slice) -> Floats:
        """Some rows of the orthonormal basis B = [Q U]. The columns are the last axis."""
        return np.concatenate([self.fixed_basis[rows], self.left_vectors[rows]], axis=-1)

    def weighted_gram(self, row_weights: Floats) -> Floats:
        """B' diag(row_weights) B, for weights that are not negative."""
        gram = np.zeros((self.n_columns, self.n_columns))
        step = max(_BLOCK_CELLS // self.n_columns, self.n_columns)
        for start in range(0, len(row_weights), step):
            rows = slice(start, start + step)
            weighted = self.basis_rows(rows) * np.sqrt(row_weights[rows, None])
            gram += weighted.T @ weighted
        return gram

    def weigh(self, columns: Floats) -> Floats:
        """Weight and whiten (row, column), as was done to the curves."""
        return self.subjects.whiten(columns * self.root_weights[:, None])

    def unweigh(self, columns: Floats) -> Floats:
        """The inverse of `weigh`."""
        return self.subjects.unwhiten(columns) / self.root_weights[:, None]

    def remove_fixed(self, responses: Floats) -> Floats:
        """The residuals of weighted responses, as (..., row), on the fixed columns alone."""
        # (I - QQ') y
        return responses - (responses @ self.fixed_basis) @ self.fixed_basis.T

    def residuals(self, responses: Floats, factors: Floats) -> Floats:
        """The residuals of weighted responses, as (..., row), under these shrinkage factors."""
        # y - U diag(g) U'y - QQ'y
        fitted = ((responses @ self.left_vectors) * factors) @ self.left_vectors.T
        fitted += (responses @ self.fixed_basis) @ self.fixed_basis.T
        return np.subtract(responses, fitted, out=fitted)

    def leverage(self, factors: Floats) -> Floats:
        """The diagonal of the hat matrix for these shrinkage factors."""
        from_fixed = (self.fixed_basis**2).sum(axis=1)
        from_curves = np.einsum("ij,ij,j->i", self.left_vectors, self.left_vectors, factors)
        return np.minimum(from_fixed + from_curves, _LARGEST_LEVERAGE)

    def left_out_residuals(self, residuals: Floats, factors: Floats) -> Floats:
        """The residuals that each subject would have, were it left out of the fit."""
        if self.subjects.independent:
            return residuals / (1 - self.leverage(factors))

        root_factors = np.sqrt(
            np.concatenate([np.ones(self.fixed_basis.shape[1]), factors.clip(0)])
        )
        left_out = np.empty_like(residuals)
        for _, rows in self.subjects.stacks(_BLOCK_CELLS // self.n_columns):
            hat_roots = self.basis_rows(rows)
            hat_roots *= root_factors
            left_out[rows] = _without_own_fit(hat_roots, residuals[rows, None])[..., 0]
        return left_out


def _without_own_fit(hat_roots: Floats, residuals: Floats) -> Floats:
    """(I - H_GG)^-1 e_G for a stack of subjects, where H_GG is a root L times its transpose."""
    _, size, n_columns = hat_roots.shape
    diagonal = 1 + _RIDGE
    if size <= n_columns:
        return np.linalg.solve(diagonal * np.eye(size) - hat_roots @ hat_roots.mT, residuals)
    # Woodbury's identity, (I - LL')^-1 = I + L (I - L'L)^-1 L', needs no matrix of rows by rows.
    complements = diagonal * np.eye(n_columns) - hat_roots.mT @ hat_roots
    refits = np.linalg.solve(complements, hat_roots.mT @ residuals)
    return (residuals + hat_roots @ refits) / diagonal


def _rounding_level(weighted_curves: Floats, mean_curve: Floats, root_weights: Floats) -> float:
    """The size up to which a singular value may be nothing but rounding error."""
    from_decomposing = max(weighted_curves.shape) * np.linalg.norm(weighted_curves)
    # The values were rounded when they were stored, and centring does not remove that error.
    from_storing = _STORAGE_ROUNDING * np.linalg.norm(root_weights) * np.linalg.norm(mean_curve)
    return float(EPS * (from_decomposing + from_storing))


def _subtract_product(matrix: Floats, left: Floats, right: Floats) -> Floats:
    """``matrix - left @ right``, written over `matrix` and without a temporary of its size."""
    # BLAS works in Fortran order, so it is given the transposes.
    transposed = scipy.linalg.blas.dgemm(
        alpha=-1, a=right.T, b=left.T, beta=1, c=matrix.T, overwrite_c=True
    )
    return transposed.T
