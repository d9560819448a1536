"""The decomposition of the weighted curves and fixed columns, on which every fit is built."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy.linalg

from btsinflrm._types import EPS, Floats
from btsinflrm.engine.shrinkage.subjects import Subjects
from btsinflrm.engine.shrinkage.svd import thin_svd

_LARGEST_LEVERAGE = 1 - 1e-9  # left-out residuals divide by 1 - leverage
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
        weighted_curves = subjects.whiten(weighted_curves)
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
            left_vectors=np.ascontiguousarray(left_vectors[:, :rank]),
            singular_values=singular_values[:rank],
            axes=np.ascontiguousarray(axes[:rank]),
        )

    @property
    def rank(self) -> int:
        """The number of principal components of the curves (r in the formulas)."""
        return len(self.singular_values)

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
        basis = self.fixed_basis
        if self.subjects.independent:
            return (basis.T * (basis**2).sum(axis=1)) @ basis
        gram_by_subject = self.subjects.totals(basis.T[:, None] * basis.T)
        return np.einsum("ijg,jkg->ik", gram_by_subject, gram_by_subject)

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

    def hat_root(self, factors: Floats) -> Floats:
        """A matrix that, times its transpose, is the hat matrix for these shrinkage factors.

        The factors must descend. Components whose factor is zero get no column.
        """
        count = np.count_nonzero(factors > 0)
        shrunk_vectors = self.left_vectors[:, :count] * np.sqrt(factors[:count])
        return np.hstack([self.fixed_basis, shrunk_vectors])

    def leverage(self, factors: Floats) -> Floats:
        """The diagonal of the hat matrix for these shrinkage factors."""
        from_fixed = (self.fixed_basis**2).sum(axis=1)
        from_curves = np.einsum("ij,ij,j->i", self.left_vectors, self.left_vectors, factors)
        return np.minimum(from_fixed + from_curves, _LARGEST_LEVERAGE)

    def left_out_residuals(self, residuals: Floats, factors: Floats) -> Floats:
        """The residuals that each subject would have, were it left out of the fit."""
        if self.subjects.independent:
            return residuals / (1 - self.leverage(factors))
        return self.subjects.left_out_residuals(residuals, self.hat_root(factors))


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
