"""A fit's rows in small stacks of whole subjects, so that no work needs all the rows at once.

The bootstrap sees a subject only through B_G'B_G and B_G'e_G, where B = [Q U] is the design's
basis. So a subject of very many rows is rotated to as many rows as B has columns, and nothing
changes but the cost.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.design import Design

_STACK_ROWS = 256  # times a thousand resamples, this fits in the processor's cache
_ROTATED_AT_ONCE = 4096


class Stack(NamedTuple):
    """Some subjects with equally many rows."""

    subjects: Ints
    basis: Floats  # B, as (subject, its row, column)
    residuals: Floats  # e, as (response component, subject, its row)

    @property
    def scores(self) -> Floats:
        """B_G'e_G, as (response component, subject, column)."""
        return np.einsum("kgi,gij->kgj", self.residuals, self.basis)

    def times(self, matrix: Floats) -> Floats:
        """The first columns of B times `matrix`, as (subject, its row, column of `matrix`)."""
        n_subjects, size, n_columns = self.basis.shape
        rows = self.basis.reshape(-1, n_columns)[:, : len(matrix)]
        return (rows @ matrix).reshape(n_subjects, size, -1)


class Stacks:
    """The stacks of a design and its `residuals`, which are (response component, row)."""

    def __init__(self, design: Design, residuals: Floats) -> None:
        self._design = design
        self._residuals = residuals
        # A smaller subject would gain too little to pay for the rotation and its memory.
        self._is_large = design.subjects.sizes > 2 * design.n_columns
        self._rotated = [
            self._rotate(subject, rows)
            for (subject,), (rows,) in design.subjects.stacks(1, among=self._is_large)
        ]

    def __iter__(self) -> Iterator[Stack]:
        design = self._design
        for subjects, rows in design.subjects.stacks(_STACK_ROWS, among=~self._is_large):
            yield Stack(subjects, design.basis_rows(rows), self._residuals[:, rows])
        yield from self._rotated

    def _rotate(self, subject: int, rows: Ints) -> Stack:
        """The triangle of the QR decomposition of [B_G e_G], built from a run of rows at a time."""
        n_columns = self._design.n_columns
        triangle: Floats = np.empty((0, n_columns + len(self._residuals)))
        for start in range(0, len(rows), _ROTATED_AT_ONCE):
            run = rows[start : start + _ROTATED_AT_ONCE]
            further = np.hstack([self._design.basis_rows(run), self._residuals[:, run].T])
            triangle = np.asarray(np.linalg.qr(np.vstack([triangle, further]), "r"))[:n_columns]
        basis, residuals = np.hsplit(triangle, [n_columns])
        return Stack(np.array([subject]), basis.copy()[None], residuals.T[:, None].copy())
