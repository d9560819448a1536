"""Principal components of paired resamples, in which each curve counts 0, 1, 2, ... times.

Every resample lies in the span of the data. So curves are given by their scores on all the data's
components, and the size of the work is the rank of the data, not the number of grid points.
"""

from dataclasses import dataclass

import numpy as np

from btsinflrm._types import EPS, Floats, Ints
from btsinflrm.engine.truncation.head_and_tail import stacked_product
from btsinflrm.engine.truncation.subspace import (
    Eigenpairs,
    SubspaceIteration,
    cheapest_head,
    descending_eigh,
)

# An eigenvalue below this share of the largest is rounding error.
_ROUNDING_SHARE = 8 * EPS


@dataclass(frozen=True)
class Components:
    """The leading principal components of each resample in a batch.

    Attributes
    ----------
    axes : ndarray of shape (resample, component, component of the data)
        The eigenvectors of the resample's scatter matrix (v* in the formulas).
    scatter : ndarray of shape (resample, component)
        Their eigenvalues. Beyond a resample's rank they are infinite, so that terms which divide by
        them vanish.
    scores : ndarray of shape (resample, component, curve)
        The scores of the data's curves along the axes, measured from the data's mean curve.
    centres : ndarray of shape (resample, component, 1)
        The mean of those scores within the resample.
    """

    axes: Floats
    scatter: Floats
    scores: Floats
    centres: Floats

    @property
    def ranks(self) -> Ints:
        """How many of these components each resample really has."""
        return np.isfinite(self.scatter).sum(axis=1)


class Reweighter:
    """Finds the first `top` components of resamples of curves with these `scores`.

    It iterates from the data's own components where that is expected to be cheaper, and otherwise
    decomposes each resample's whole scatter matrix. `head_size` is None in the second case.
    """

    def __init__(self, scores: Floats, top: int) -> None:
        self._scores = scores
        self._top = top
        self._scores_by_component = np.ascontiguousarray(scores.T)
        self._data_scatter = np.einsum("ij,ij->j", scores, scores)

        self.head_size = cheapest_head(self._data_scatter, top, len(scores))
        self._iteration = None
        if self.head_size is not None:
            self._iteration = SubspaceIteration(scores, top, self.head_size)

    @property
    def cells_per_resample(self) -> int:
        """The size of the largest array that one resample needs."""
        n, rank = self._scores.shape
        if self.head_size is None:
            return n * rank
        return n * self.head_size

    def components(self, counts: Floats) -> Components:
        """The components of each resample, a row of `counts` that sums to the number of curves."""
        if self._iteration is None:
            means = self._mean_scores(counts)
            eigenpairs = self._solve_directly(counts, means)
            centres = eigenpairs.axes @ means[:, :, None]
        else:
            eigenpairs = self._solve_by_iteration(self._iteration, counts)
            centres = eigenpairs.scores @ counts[:, :, None] / counts.shape[1]

        largest = np.maximum(eigenpairs.scatter[:, :1], self._data_scatter[0])
        within_rank = eigenpairs.scatter > _ROUNDING_SHARE * largest
        return Components(
            axes=eigenpairs.axes,
            scatter=np.where(within_rank, eigenpairs.scatter, np.inf),
            scores=eigenpairs.scores,
            centres=centres,
        )

    def _mean_scores(self, counts: Floats) -> Floats:
        """Each resample's mean curve, as (resample, component of the data)."""
        return counts @ self._scores / counts.sum(axis=1, keepdims=True)

    def _solve_directly(self, counts: Floats, means: Floats) -> Eigenpairs:
        """Form each resample's whole scatter matrix, and decompose it."""
        # sum_i count_i z_i z_i' - n mean(z) mean(z)'
        matrices = (self._scores_by_component * counts[:, None, :]) @ self._scores
        matrices -= counts.sum(axis=1)[:, None, None] * means[:, :, None] * means[:, None, :]

        values, vectors = descending_eigh(matrices)
        axes = np.ascontiguousarray(vectors[:, : self._top])
        return Eigenpairs(
            scatter=values[:, : self._top], axes=axes, scores=stacked_product(axes, self._scores.T)
        )

    def _solve_by_iteration(self, iteration: SubspaceIteration, counts: Floats) -> Eigenpairs:
        """Iterate, and solve directly any resample for which that falls short."""
        eigenpairs, is_solved = iteration.solve(counts)
        for resample in np.flatnonzero(~is_solved):
            row = slice(resample, resample + 1)
            exact = self._solve_directly(counts[row], self._mean_scores(counts[row]))
            eigenpairs.scatter[row] = exact.scatter
            eigenpairs.axes[row] = exact.axes
            eigenpairs.scores[row] = exact.scores
        return eigenpairs
