"""The leading principal components of paired resamples, by iteration from those of the data.

The search space is the whole head of the data's components, plus one direction in the tail for each
component that is wanted. Each step solves the small eigenvalue problem in that space, and then
improves the directions (Davidson 1975). A resample's whole scatter matrix is never formed.
"""

import math
from typing import NamedTuple

import numpy as np

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.engine.truncation.head_and_tail import (
    Approximation,
    HeadAndTail,
    centred_and_counted,
    lengths,
    stacked_product,
)
from btsinflrm.engine.truncation.refinement import START_TOLERANCE, refine

_MAX_ITERATIONS = 12
_DIGITS_WANTED = 13
# A head is worth trying only if the eigenvalue after it is below this share of the last one wanted.
_MAX_TAIL_RATIO = 0.02


class Eigenpairs(NamedTuple):
    """The leading principal components of each resample. The first axis is the resample."""

    scatter: Floats  # the eigenvalues of its scatter matrix, as (component,)
    axes: Floats  # their eigenvectors, as (component, component of the data)
    scores: Floats  # of the data's curves along the axes, not centred anew, as (component, curve)


def descending_eigh(matrices: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues of each symmetric matrix, largest first, and its eigenvectors as rows."""
    values, vectors = np.linalg.eigh(matrices)
    return values[:, ::-1], np.ascontiguousarray(vectors.mT[:, ::-1])


def cheapest_head(scatter: Floats, top: int, n: int) -> int | None:
    """The size of head that should find `top` components fastest, or None to solve directly.

    `scatter` holds the eigenvalues of the data's n curves. Costs are in floating-point operations.
    Eigenvalue and QR routines run far below the speed of matrix products, hence the large factors.
    """
    rank = len(scatter)
    best_size = None
    lowest_cost = 2.0 * n * rank**2 + 20.0 * rank**3  # of forming and decomposing the whole matrix

    for head_size in range(top, rank // 2):
        tail_ratio = scatter[head_size] / scatter[top - 1]
        if tail_ratio < _MAX_TAIL_RATIO:
            # Each iteration is expected to multiply the error by twice this ratio.
            iterations = 1 - _DIGITS_WANTED / math.log10(2 * tail_ratio)
            products_cost = 4 * n * rank * top
            qr_cost = 40 * rank * top**2
            eigh_cost = 60 * (head_size + top) ** 3
            setup_cost = 2 * n * rank * head_size
            cost = setup_cost + iterations * (products_cost + qr_cost + eigh_cost)
            if cost < lowest_cost:
                best_size = head_size
                lowest_cost = cost
    return best_size


class SubspaceIteration:
    """Finds the first `top` components of resamples of curves with these `scores`."""

    def __init__(self, scores: Floats, top: int, head_size: int) -> None:
        # Work in units in which the tail is near 1. Dividing by a power of two changes no digit.
        _, exponent = math.frexp(np.abs(scores[:, head_size]).max())
        self._unit = 2.0**exponent
        self._top = top
        self._data = HeadAndTail(scores / self._unit, head_size)

    def solve(self, counts: Floats) -> tuple[Eigenpairs, Bools]:
        """The eigenpairs for each row of `counts`, and which rows were solved to full accuracy."""
        eigenpairs, is_solved = self._iterate(counts)

        # Small residuals prove that these are eigenpairs, but not that they are the leading ones.
        # None was overlooked if they lie well above the most scatter that the tail can have.
        tail_bounds = counts.max(axis=1) * self._data.tail_scatter[0]
        is_solved &= eigenpairs.scatter[:, -1] > 2 * tail_bounds
        return eigenpairs._replace(scatter=eigenpairs.scatter * self._unit**2), is_solved

    def _iterate(self, counts: Floats) -> tuple[Eigenpairs, Bools]:
        """Eigenpairs, with eigenvalues in the working units, and which resamples converged.

        A resample is refined once it is near enough, and leaves the iteration once it is solved.
        """
        data = self._data
        n_resamples, n = counts.shape
        eigenpairs = Eigenpairs(
            scatter=np.zeros((n_resamples, self._top)),
            axes=np.empty((n_resamples, self._top, len(data.head) + len(data.tail))),
            scores=np.empty((n_resamples, self._top, n)),
        )
        is_solved = np.zeros(n_resamples, dtype=bool)
        active_rows = np.arange(n_resamples)

        head_scatter = data.head_scatter(counts)
        current = self._first_guess(head_scatter, counts)
        for _ in range(_MAX_ITERATIONS):
            current, head_values, head_vectors = self._improve(current, head_scatter, counts)
            excess = lengths(current.tail_residuals) - START_TOLERANCE * current.values
            is_near = excess.max(axis=1) <= 0
            if not is_near.any():
                continue

            refined, is_accurate = refine(
                current.select(is_near),
                data,
                counts[is_near],
                head_scatter=head_scatter[is_near],
                head_values=head_values[is_near],
                head_vectors=head_vectors[is_near],
            )
            solved_rows = active_rows[is_near][is_accurate]
            is_solved[solved_rows] = True
            self._store(refined.select(is_accurate), eigenpairs, solved_rows)

            stays_active = ~is_solved[active_rows]
            if not stays_active.any():
                break
            active_rows = active_rows[stays_active]
            counts = counts[stays_active]
            head_scatter = head_scatter[stays_active]
            current = current.select(stays_active)
        return eigenpairs, is_solved

    def _store(self, solution: Approximation, eigenpairs: Eigenpairs, rows: Ints) -> None:
        eigenpairs.scatter[rows] = solution.values
        eigenpairs.scores[rows] = solution.scores * self._unit
        eigenpairs.axes[rows] = np.concatenate([solution.in_head, solution.in_tail], axis=2)

    def _first_guess(self, head_scatter: Floats, counts: Floats) -> Approximation:
        """The leading eigenpairs within the head, as if there were no tail."""
        head_values, head_vectors = descending_eigh(head_scatter)
        in_head = head_vectors[:, : self._top]
        scores = stacked_product(in_head, self._data.head)
        tail_residuals = self._data.rough_tail_product(scores, counts)
        return Approximation(
            values=head_values[:, : self._top],
            in_head=in_head,
            in_tail=np.zeros_like(tail_residuals),
            scores=scores,
            tail_residuals=tail_residuals,
        )

    def _improve(
        self, current: Approximation, head_scatter: Floats, counts: Floats
    ) -> tuple[Approximation, Floats, Floats]:
        """Take one step of the iteration.

        Beside the better eigenpairs, it returns what `refine` needs: as many eigenvalues as the
        head has components, and their vectors within the head.
        """
        data = self._data
        top = self._top
        head_size = len(data.head)

        # New directions in the tail, as orthonormal rows.
        in_tail = current.in_tail + data.tail_step(current.tail_residuals, current.values)
        orthonormal_columns, _ = np.linalg.qr(in_tail.mT)
        directions = np.ascontiguousarray(orthonormal_columns.mT)
        direction_scores = stacked_product(directions, data.tail)

        # The scatter matrix within the search space, of which eigh reads the lower triangle alone.
        counted_scores = centred_and_counted(direction_scores, counts)
        scatter = np.zeros((len(counts), head_size + top, head_size + top))
        scatter[:, :head_size, :head_size] = head_scatter
        scatter[:, head_size:, :head_size] = stacked_product(counted_scores, data.head.T)
        scatter[:, head_size:, head_size:] = counted_scores @ direction_scores.mT
        all_values, all_vectors = descending_eigh(scatter)

        # Its leading eigenvectors, taken back from the search space to the head and the tail.
        values = all_values[:, :top]
        in_head = all_vectors[:, :top, :head_size]
        in_directions = all_vectors[:, :top, head_size:]
        in_tail = in_directions @ directions
        scores = stacked_product(in_head, data.head)
        scores += in_directions @ direction_scores

        # The search space holds the whole head, so residuals are left only in the tail.
        tail_residuals = stacked_product(centred_and_counted(scores, counts), data.tail.T)
        tail_residuals -= values[:, :, None] * in_tail

        improved = Approximation(values, in_head, in_tail, scores, tail_residuals)
        return improved, all_values[:, :head_size], all_vectors[:, :head_size, :head_size]
