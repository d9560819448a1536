"""Which rows belong to one subject, and the working correlation between those rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from btsinflrm._types import Bools, Floats, Ints

_BLOCK_CELLS = 2**20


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

    def whiten_in_place(self, columns: Floats) -> None:
        """Write `whiten` over `columns`, without a temporary of their size."""
        if self.correlation:
            step = max(_BLOCK_CELLS // len(columns), 1)
            for start in range(0, columns.shape[1], step):
                block = columns[:, start : start + step]
                block[:] = self.whiten(block)

    def unwhiten(self, columns: Floats) -> Floats:
        """The inverse of `whiten`."""
        if not self.correlation:
            return columns
        shares = -self._removed_shares / (1 - self._removed_shares)
        return self._subtract_means(columns, shares) * self._within_spread

    def stacks(self, most_rows: int, among: Bools | None = None) -> Iterator[tuple[Ints, Ints]]:
        """Subjects of equal size, and their rows as (subject, its row).

        A stack has up to `most_rows` rows, or else one subject. `among` marks the subjects wanted.
        """
        wanted = np.arange(self.count) if among is None else np.flatnonzero(among)
        sizes = self.sizes[wanted]
        for size in np.unique(sizes):
            of_this_size = wanted[sizes == size]
            step = max(most_rows // size, 1)
            for start in range(0, len(of_this_size), step):
                subjects = of_this_size[start : start + step]
                yield subjects, self._sorted_rows[self._starts[subjects, None] + np.arange(size)]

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
