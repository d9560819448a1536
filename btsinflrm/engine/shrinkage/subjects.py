"""Which rows belong to one subject, and the working correlation between those rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from btsinflrm._types import Floats, Ints

# A subject that alone decides a coefficient has no left-out residual. This keeps it solvable.
_RIDGE = 1e-9


@dataclass(frozen=True)
class Subjects:
    """The grouping of rows into subjects. Independent rows are subjects of one row each."""

    codes: Ints  # the subject of each row: 0, 1, ... in order of first appearance
    correlation: float = 0.0  # tau, between the errors of any two rows of one subject

    @cached_property
    def sizes(self) -> Ints:
        """The number of rows of each subject."""
        return np.bincount(self.codes)

    @property
    def count(self) -> int:
        """The number of subjects."""
        return len(self.sizes)

    @property
    def independent(self) -> bool:
        """Whether every subject has a single row."""
        return self.count == len(self.codes)

    @property
    def log_determinant(self) -> float:
        """The log determinant of the matrix that `whiten` applies."""
        from_means = np.log1p(-self._removed_shares).sum()
        return float(from_means - len(self.codes) * np.log(self._within_spread))

    def totals(self, values: Floats) -> Floats:
        """Each subject's sum: (..., row) becomes (..., subject)."""
        if self.independent:
            return values
        return np.add.reduceat(values[..., self._sorted_rows], self._starts, axis=-1)

    def repeat_for_rows(self, values: Floats) -> Floats:
        """Each subject's value on each of its rows: (..., subject) becomes (..., row)."""
        if self.independent:
            return values
        return values[..., self.codes]

    def whiten(self, columns: Floats) -> Floats:
        """Transform (row, column) so that correlated errors become uncorrelated.

        Their variance stays as it is.
        """
        if not self.correlation:
            return columns
        return self._subtract_means(columns, self._removed_shares) / self._within_spread

    def unwhiten(self, columns: Floats) -> Floats:
        """The inverse of `whiten`."""
        if not self.correlation:
            return columns
        shares = -self._removed_shares / (1 - self._removed_shares)
        return self._subtract_means(columns, shares) * self._within_spread

    def left_out_residuals(self, residuals: Floats, hat_root: Floats) -> Floats:
        """The residuals that each subject would have, were it left out of the fit.

        The hat matrix H is `hat_root` times its transpose.
        """
        left_out = np.empty_like(residuals)
        # Subjects of equal size are solved together, as a stack of matrices.
        for size in np.unique(self.sizes):
            starts = self._starts[self.sizes == size]
            rows = self._sorted_rows[starts[:, None] + np.arange(size)]  # (subject, its rows)

            # (I - H_GG)^-1 e_G, where G is the rows of one subject
            hat_blocks = hat_root[rows] @ hat_root[rows].mT
            complements = (1 + _RIDGE) * np.eye(size) - hat_blocks
            left_out[rows] = np.linalg.solve(complements, residuals[rows, None])[..., 0]
        return left_out

    @property
    def _within_spread(self) -> float:
        """The standard deviation of the part of a unit error that is not shared within subjects."""
        return float(np.sqrt(1 - self.correlation))

    @cached_property
    def _removed_shares(self) -> Floats:
        """The share of each subject's mean that whitening takes from its rows."""
        # 1 - sqrt((1 - tau) / (1 + (size - 1) tau))
        return 1 - self._within_spread / np.sqrt(1 + (self.sizes - 1) * self.correlation)

    @cached_property
    def _sorted_rows(self) -> Ints:
        """The row numbers, with those of each subject next to each other."""
        return np.argsort(self.codes, kind="stable")

    @cached_property
    def _starts(self) -> Ints:
        """Where each subject begins in `_sorted_rows`."""
        return np.cumsum(self.sizes) - self.sizes

    def _subtract_means(self, columns: Floats, shares: Floats) -> Floats:
        """Subtract from each row its subject's share of that subject's mean."""
        scaled_means = self.totals(columns.T) * shares / self.sizes
        return columns - scaled_means.T[self.codes]
