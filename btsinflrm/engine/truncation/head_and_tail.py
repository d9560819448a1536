"""The scatter matrix of a paired resample, applied to vectors without ever being formed.

The data's principal components are split in two. The head is the first few, among which a
resample's leading components mostly lie. The tail is all the others, each of much smaller variance.

Here and in the modules that build on this one, a residual is that of an eigenvalue problem, not of
the regression: the scatter matrix times a vector, less the eigenvalue times the vector.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from btsinflrm._types import Bools, Floats


class Approximation(NamedTuple):
    """Approximate leading eigenvalues and eigenvectors. The first axis is the resample."""

    values: Floats  # the eigenvalues, as (vector,)
    in_head: Floats  # the vectors' coordinates in the head, as (vector, head)
    in_tail: Floats  # their coordinates in the tail, as (vector, tail)
    scores: Floats  # the scores of the data's curves along the vectors, as (vector, curve)
    tail_residuals: Floats  # the part of their residuals that lies in the tail, as (vector, tail)

    def select(self, is_selected: Bools) -> Self:
        """The selected resamples alone. Nothing is copied if that is all of them."""
        if is_selected.all():
            return self
        return type(self)(*(array[is_selected] for array in self))


class HeadAndTail:
    """The data's principal component scores, split after the first `head_size` components.

    The scores must be in units in which the tail is near 1, since single precision has a narrow
    range. The methods called rough use it, and are right to about seven digits.
    """

    def __init__(self, scores: Floats, head_size: int) -> None:
        # Both are (component, curve).
        self.head = np.ascontiguousarray(scores[:, :head_size].T)
        self.tail = np.ascontiguousarray(scores[:, head_size:].T)
        # The data's own eigenvalues in the tail, largest first.
        self.tail_scatter = np.einsum("ji,ji->j", self.tail, self.tail)
        self._rough_tail = self.tail.astype(np.float32)  # its products take under half the time

    def head_scatter(self, counts: Floats) -> Floats:
        """Each resample's scatter matrix within the head, as (resample, head, head)."""
        return stacked_product(centred_and_counted(self.head, counts), self.head.T)

    def rough_scores(self, in_tail: Floats) -> Floats:
        """The curves' scores along vectors that lie in the tail."""
        return _rough_product(in_tail, self._rough_tail)

    def rough_tail_product(self, scores: Floats, counts: Floats) -> Floats:
        """The scatter matrix times the vectors that have these `scores`, in the tail alone."""
        return _rough_product(centred_and_counted(scores, counts), self._rough_tail.T)

    def tail_step(self, tail_residuals: Floats, eigenvalues: Floats) -> Floats:
        """The change of the vectors that would cancel their residuals in the tail.

        It takes the resample's scatter matrix within the tail to be the data's, which is diagonal.
        """
        # A resample of low rank can have an eigenvalue that is not above those of the tail.
        safe_eigenvalues = np.maximum(eigenvalues[:, :, None], 2 * self.tail_scatter[0])
        gaps = safe_eigenvalues - self.tail_scatter
        return tail_residuals / gaps


def centred_and_counted(rows: Floats, counts: Floats) -> Floats:
    """Centre rows that have a value for each curve within each resample, and weight by its counts.

    The product of the result with other such rows is their scatter in the resample.
    """
    means = rows @ counts[:, :, None] / counts.shape[1]
    counted = rows - means
    counted *= counts[:, None, :]
    return counted


def stacked_product(rows: Floats, matrix: Floats) -> Floats:
    """``rows @ matrix`` for every resample, as one large product, which beats many small ones."""
    all_rows = rows.reshape(-1, rows.shape[-1])
    return (all_rows @ matrix).reshape(*rows.shape[:-1], -1)


def lengths(vectors: Floats) -> Floats:
    """The Euclidean length of each vector along the last axis."""
    return np.sqrt(np.vecdot(vectors, vectors))


def _rough_product(rows: Floats, matrix: NDArray[np.float32]) -> Floats:
    return stacked_product(rows.astype(np.float32), matrix).astype(np.float64)
