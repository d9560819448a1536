"""The spectrum of blocks of columns that are joined with weights, for trying many weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy.linalg

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.draws import drawn_rows
from btsinflrm.engine.shrinkage.evidence import Spectrum
from btsinflrm.engine.shrinkage.subjects import Subjects

# A few settings need no more rows and scores than these. The fit itself has them all.
_MOST_ROWS = 5000
MOST_SCORES = 300

_SMALLEST_EIGENVALUE = 1e-13  # as a share of the largest; below it, a Gram matrix's are rounding


@dataclass(frozen=True)
class Sample:
    """The rows that a choice rests on, with their weights and working correlation."""

    positions: Ints
    subjects: Subjects
    root_weights: Floats
    fixed_basis: Floats

    @classmethod
    def of(cls, fixed: Floats, subjects: Subjects, root_weights: Floats, seed: int) -> Self:
        """All the rows, or a seeded choice of them."""
        positions = drawn_rows(len(fixed), _MOST_ROWS, seed)
        codes = np.unique(subjects.codes[positions], return_inverse=True)[1]
        subjects, root_weights = Subjects(codes, subjects.correlation), root_weights[positions]

        # The sample may lack a rare category, whose column is then left out.
        weighted_fixed = subjects.whiten(fixed[positions] * root_weights[:, None])
        lengths = np.linalg.norm(weighted_fixed, axis=0)
        fixed_basis = scipy.linalg.orth(weighted_fixed / np.where(lengths > 0, lengths, 1))
        return cls(positions, subjects, root_weights, fixed_basis)

    @property
    def degrees_of_freedom(self) -> int:
        """The number of rows less the number of fixed columns."""
        n_rows, n_fixed = self.fixed_basis.shape
        return n_rows - n_fixed

    def projected(self, columns: Floats) -> Floats:
        """Weight and whiten (row, column), and take out the fixed columns."""
        weighted = self.subjects.whiten(columns * self.root_weights[:, None])
        return weighted - self.fixed_basis @ (self.fixed_basis.T @ weighted)


class JoinedBlocks:
    """Blocks and responses that one `Sample` has projected. It keeps the smaller Gram matrix."""

    def __init__(self, blocks: Sequence[Floats], y: Floats, degrees_of_freedom: int) -> None:
        self._y, self._degrees_of_freedom = y, degrees_of_freedom
        self._widths = [block.shape[1] for block in blocks]
        self._is_wide = len(y) <= sum(self._widths)
        if self._is_wide:
            self._row_grams = [block @ block.T for block in blocks]
        else:
            columns = np.hstack(blocks)
            self._column_gram, self._products = columns.T @ columns, y.T @ columns

    def spectrum(self, weights: Sequence[float]) -> Spectrum:
        """The spectrum of the blocks side by side, each times the square root of its weight."""
        if self._is_wide:
            weighted = (w * gram for w, gram in zip(weights, self._row_grams, strict=True))
            eigenvalues, left_vectors = leading_eigenpairs(np.asarray(sum(weighted)))
            scores = self._y.T @ left_vectors
        else:
            scales = np.repeat(np.sqrt(weights), self._widths)
            eigenvalues, axes = leading_eigenpairs(self._column_gram * scales * scales[:, None])
            # u = V' X'y / s
            scores = (self._products * scales) @ axes / np.sqrt(eigenvalues)
        unexplained = np.maximum((self._y**2).sum(axis=0) - (scores**2).sum(axis=1), 0)
        return Spectrum(np.sqrt(eigenvalues), scores, unexplained, self._degrees_of_freedom)


def leading_eigenpairs(gram: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues that are more than rounding, in descending order, and their eigenvectors."""
    eigenvalues, eigenvectors = np.linalg.eigh(gram)
    kept = np.flatnonzero(eigenvalues > _SMALLEST_EIGENVALUE * max(eigenvalues[-1], 0))[::-1]
    return eigenvalues[kept], eigenvectors[:, kept]
