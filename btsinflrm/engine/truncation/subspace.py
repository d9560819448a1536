"""The top principal components of paired resamples, by iteration from those of the data.

The search space is the whole head of the data's components, plus T directions in the tail. Each
step solves the small eigenproblem in that space, and then improves the T directions (Davidson
1975). No r x r matrix is ever formed.
"""

import math
from typing import NamedTuple

import numpy as np

from btsinflrm._types import Bools, Floats
from btsinflrm.engine.truncation.head_and_tail import (
    Approximation,
    HeadAndTail,
    centred_and_counted,
    lengths,
    times,
)
from btsinflrm.engine.truncation.refinement import NEAR_ENOUGH, refine

_MAX_ITERATIONS = 12
_DIGITS_WANTED = 13
# A head is worth trying only if the eigenvalue after it is this far below lam_T.
_SEPARATION = 0.02


class Eigenpairs(NamedTuple):
    """The top T principal components of each resample."""

    scatter: Floats  # d lam*, as (resample, T)
    axes: Floats  # v*, as (resample, T, r)
    scores: Floats  # of the data's curves along v*, not yet centred anew, as (resample, T, n)


def descending_eigh(matrices: Floats) -> tuple[Floats, Floats]:
    """Eigenvalues, largest first, and eigenvectors as rows."""
    values, vectors = np.linalg.eigh(matrices)
    return values[:, ::-1], np.ascontiguousarray(vectors.transpose(0, 2, 1)[:, ::-1])


def cheapest_head(scatter: Floats, top: int, n: int) -> int | None:
    """The size of the head with the fewest expected flops; None where a direct solve is cheaper."""
    rank = len(scatter)
    # Eigen and QR routines run far below matrix-product speed, hence the large factors.
    best, fewest = None, 2.0 * n * rank**2 + 20.0 * rank**3
    for size in range(top, rank // 2):
        ratio = scatter[size] / scatter[top - 1]
        if ratio < _SEPARATION:
            iterations = 1 - _DIGITS_WANTED / math.log10(2 * ratio)
            step = 4 * n * rank * top + 40 * rank * top**2 + 60 * (size + top) ** 3
            flops = 2 * n * rank * size + iterations * step
            if flops < fewest:
                best, fewest = size, flops
    return best


class SubspaceIteration:
    """Finds the top components of resamples of curves with these principal component `scores`."""

    def __init__(self, scores: Floats, top: int, head_size: int) -> None:
        # A power of two changes no digit.
        self._unit = 2.0 ** math.frexp(np.abs(scores[:, head_size]).max())[1]
        self._top, self._data = top, HeadAndTail(scores / self._unit, head_size)

    def __call__(self, counts: Floats) -> tuple[Eigenpairs, Bools]:
        """The eigenpairs for each row of `counts`, and which rows were solved to full accuracy."""
        data, top, (resamples, n) = self._data, self._top, counts.shape
        found = Eigenpairs(
            scatter=np.zeros((resamples, top)),
            axes=np.empty((resamples, top, len(data.head) + len(data.tail))),
            scores=np.empty((resamples, top, n)),
        )
        # No direction within the tail can have more scatter in a resample than this.
        tail_bounds = counts.max(axis=1) * data.tail_scatter[0]

        is_solved, unsolved = np.zeros(resamples, dtype=bool), np.arange(resamples)
        head_scatter = data.head_scatter(counts)
        current = self._within_head(head_scatter, counts)
        for _ in range(_MAX_ITERATIONS):
            current, head_values, head_vectors = self._improved(current, head_scatter, counts)
            near = (lengths(current.residuals) - NEAR_ENOUGH * current.values).max(axis=1) <= 0
            if not near.any():
                continue
            head_pairs = head_values[near], head_vectors[near]
            refined, solved = refine(
                current.rows(near), data, counts[near], head_scatter[near], head_pairs
            )
            rows, refined = unsolved[near][solved], refined.rows(solved)
            is_solved[rows] = True
            found.scatter[rows], found.scores[rows] = refined.values, refined.scores * self._unit
            found.axes[rows] = np.concatenate([refined.in_head, refined.in_tail], axis=2)

            left = ~is_solved[unsolved]
            if not left.any():
                break
            unsolved, counts, head_scatter = unsolved[left], counts[left], head_scatter[left]
            current = current.rows(left)
        # Small residuals prove eigenpairs, not that they are the top ones. Above the bound on the
        # tail, none was overlooked.
        is_solved &= found.scatter[:, -1] > 2 * tail_bounds
        return found._replace(scatter=found.scatter * self._unit**2), is_solved

    def _within_head(self, head_scatter: Floats, counts: Floats) -> Approximation:
        """A first guess, which ignores the tail."""
        values, in_head = (part[:, : self._top] for part in descending_eigh(head_scatter))
        scores = times(in_head, self._data.head)
        residuals = self._data.rough_tail_image(scores, counts)
        return Approximation(values, in_head, np.zeros_like(residuals), scores, residuals)

    def _improved(
        self, current: Approximation, head_scatter: Floats, counts: Floats
    ) -> tuple[Approximation, Floats, Floats]:
        """One step. It also gives as many eigenvalues as the head has, and their vectors in it."""
        data, top, head_size = self._data, self._top, len(self._data.head)
        in_tail = current.in_tail + data.tail_step(current.residuals, current.values)
        directions = np.ascontiguousarray(np.linalg.qr(in_tail.mT)[0].mT)
        along = times(directions, data.tail)
        weighted = centred_and_counted(along, counts)

        # The scatter matrix within the search space, of which eigh reads the lower triangle alone.
        scatter = np.zeros((len(counts), head_size + top, head_size + top))
        scatter[:, :head_size, :head_size] = head_scatter
        scatter[:, head_size:, :head_size] = times(weighted, data.head.T)
        scatter[:, head_size:, head_size:] = weighted @ along.mT
        all_values, vectors = descending_eigh(scatter)

        values = all_values[:, :top]
        in_head, in_directions = vectors[:, :top, :head_size], vectors[:, :top, head_size:]
        in_tail = in_directions @ directions
        scores = times(in_head, data.head)
        scores += in_directions @ along
        residuals = times(centred_and_counted(scores, counts), data.tail.T)
        residuals -= values[:, :, None] * in_tail
        improved = Approximation(values, in_head, in_tail, scores, residuals)
        return improved, all_values[:, :head_size], vectors[:, :head_size, :head_size]
