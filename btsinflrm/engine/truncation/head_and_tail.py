"""The scatter matrix of a paired resample, applied to vectors without ever being formed.

The data's principal components are split in two. The head is the first few, among which a
resample's top components mostly lie. The tail is all the others, each of much smaller variance.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from btsinflrm._types import Bools, Floats


class Approximation(NamedTuple):
    """Candidates for the top T eigenpairs. The first axis of each array is the resample."""

    values: Floats  # (T,)
    in_head: Floats  # the vectors' first coordinates, as (T, head)
    in_tail: Floats  # and their others, as (T, tail)
    scores: Floats  # of the data's curves along the vectors, as (T, curve)
    residuals: Floats  # scatter matrix times vector, less value times vector, as (T, tail)

    def rows(self, chosen: Bools) -> Self:
        """The chosen resamples alone."""
        return self if chosen.all() else type(self)(*(array[chosen] for array in self))


class HeadAndTail:
    """The data's principal component scores, split after the first `head_size`.

    They must be in units in which the tail is near 1, for the narrow range of single precision.
    """

    def __init__(self, scores: Floats, head_size: int) -> None:
        self.head = np.ascontiguousarray(scores[:, :head_size].T)  # (component, curve)
        self.tail = np.ascontiguousarray(scores[:, head_size:].T)
        self.tail_scatter = np.einsum("ji,ji->j", self.tail, self.tail)
        self._rough_tail = self.tail.astype(np.float32)  # its products take under half the time

    def head_scatter(self, counts: Floats) -> Floats:
        """Each resample's scatter matrix within the head."""
        return times(centred_and_counted(self.head, counts), self.head.T)

    def rough_scores(self, in_tail: Floats) -> Floats:
        """The curves' scores along vectors in the tail, to about seven digits."""
        return _rough_product(in_tail, self._rough_tail)

    def rough_tail_image(self, scores: Floats, counts: Floats) -> Floats:
        """The tail of the scatter matrix times the vectors with these `scores`, likewise."""
        return _rough_product(centred_and_counted(scores, counts), self._rough_tail.T)

    def tail_step(self, residuals: Floats, values: Floats) -> Floats:
        """The change that would cancel `residuals`, if the tail's scatter were still the data's."""
        # A resample of low rank can have a value that is not above the tail's.
        gaps = np.maximum(values[:, :, None], 2 * self.tail_scatter[0]) - self.tail_scatter
        return residuals / gaps


def centred_and_counted(rows: Floats, counts: Floats) -> Floats:
    """Rows with a value for each curve, centred within each resample and times its counts."""
    weighted = rows - rows @ counts[:, :, None] / counts.shape[1]
    weighted *= counts[:, None, :]
    return weighted


def times(rows: Floats, matrix: Floats) -> Floats:
    """Every resample's rows times one matrix, as a single product."""
    return (rows.reshape(-1, rows.shape[-1]) @ matrix).reshape(*rows.shape[:-1], -1)


def lengths(vectors: Floats) -> Floats:
    """The length of each vector along the last axis."""
    return np.sqrt(np.vecdot(vectors, vectors))


def _rough_product(rows: Floats, matrix: NDArray[np.float32]) -> Floats:
    return times(rows.astype(np.float32), matrix).astype(np.float64)
