"""Principal components of paired resamples: the curves counted 0, 1, 2, ... times.

Every such sample lies in the span of the data, so the work is in the r scores, not the p points.
"""

from dataclasses import dataclass

import numpy as np

from btsinflrm._types import EPS, Floats, Ints
from btsinflrm.engine.truncation.head_and_tail import times
from btsinflrm.engine.truncation.subspace import (
    Eigenpairs,
    SubspaceIteration,
    cheapest_head,
    descending_eigh,
)


@dataclass(frozen=True)
class Components:
    """The top T eigenpairs of each sample's scatter matrix."""

    axes: Floats  # v*: (sample, T, r)
    scatter: Floats  # d lam*: (sample, T); infinite beyond a sample's rank, so those terms vanish
    scores: Floats  # of the data's curves along v*, from the data's mean: (sample, T, n)
    centres: Floats  # the sample's own mean of those: (sample, T, 1)

    @property
    def ranks(self) -> Ints:
        """How many of the T components each sample has."""
        return np.isfinite(self.scatter).sum(axis=1)


class Reweighter:
    """Finds the top components of samples of curves with these principal component `scores`."""

    def __init__(self, scores: Floats, top: int) -> None:
        self._scores, self._top = scores, top
        self._columns = np.ascontiguousarray(scores.T)
        self._scatter = np.einsum("ij,ij->j", scores, scores)
        self.head_size = cheapest_head(self._scatter, top, len(scores))
        self._iteration = SubspaceIteration(scores, top, self.head_size) if self.head_size else None

    @property
    def cells_per_sample(self) -> int:
        """The size of the largest array that one sample needs."""
        n, rank = self._scores.shape
        return n * (self.head_size or rank)

    def __call__(self, counts: Floats) -> Components:
        """The components of each row of `counts`, which sums to the number of curves."""
        if self._iteration is None:
            means = self._means(counts)
            found = self._solve_directly(counts, means)
            centres = found.axes @ means[:, :, None]
        else:
            found, solved = self._iteration(counts)
            for sample in np.flatnonzero(~solved):
                one = slice(sample, sample + 1)
                exact = self._solve_directly(counts[one], self._means(counts[one]))
                found.scatter[one], found.axes[one], found.scores[one] = exact
            centres = found.scores @ counts[:, :, None] / counts.shape[1]
        rounding = 8 * EPS * np.maximum(found.scatter[:, :1], self._scatter[0])
        scatter = np.where(found.scatter > rounding, found.scatter, np.inf)
        return Components(found.axes, scatter, found.scores, centres)

    def _means(self, counts: Floats) -> Floats:
        return counts @ self._scores / counts.sum(axis=1, keepdims=True)

    def _solve_directly(self, counts: Floats, means: Floats) -> Eigenpairs:
        matrices = (self._columns * counts[:, None, :]) @ self._scores
        matrices -= counts.sum(axis=1)[:, None, None] * means[:, :, None] * means[:, None, :]
        values, vectors = descending_eigh(matrices)
        axes = np.ascontiguousarray(vectors[:, : self._top])
        return Eigenpairs(values[:, : self._top], axes, times(axes, self._scores.T))
