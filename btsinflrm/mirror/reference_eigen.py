"""Eigenvectors of a symmetric matrix, with the signs that R's ``eigen`` gives them.

LAPACK reduces the matrix to tridiagonal form by Householder reflections, and solves that. Rounding
errors in the reduction decide the signs of the eigenvectors, and which ones are chosen for a
repeated eigenvalue. SciPy's optimised BLAS rounds differently from the reference BLAS that R ships
with. So the reduction is done here, adding terms one by one in the reference order, and only the
tridiagonal problem is left to SciPy.

Do not tidy the arithmetic: ``@``, ``sum`` or merging two updates would each change the last bit.

The reduction is that of Golub and Van Loan, Matrix Computations, with the delayed updates of
Dongarra, Hammarling and Sorensen (1989).
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import eigh

from btsinflrm._types import Floats

# What LAPACK settles on, given the workspace that R offers it.
_PANEL_WIDTH = 28
_LARGEST_WITHOUT_PANELS = 32


@dataclass(frozen=True)
class _Reflection:
    """The matrix I - factor * vector vector', which acts on the last ``len(vector)`` rows."""

    vector: Floats
    factor: float
    off_diagonal: float  # all that the reflection leaves of its column below the diagonal


def symmetric_eigen(matrix: Floats) -> tuple[Floats, Floats]:
    """R's ``eigen(matrix, symmetric = TRUE)``.

    Parameters
    ----------
    matrix : ndarray of shape (p, p)
        Only its lower triangle is read.

    Returns
    -------
    values : ndarray of shape (p,)
        The eigenvalues, largest first.
    vectors : ndarray of shape (p, p)
        The eigenvectors, one in each column.
    """
    values, vectors = _remembered_eigen(matrix.astype(np.float64).tobytes(), len(matrix))
    return values.copy(), vectors.copy()


@lru_cache(maxsize=4)  # a simulation asks for the same few matrices in every replicate
def _remembered_eigen(content: bytes, size: int) -> tuple[Floats, Floats]:
    """Decompose a matrix that is given as bytes, since an array cannot be the key of a cache."""
    matrix = np.frombuffer(content).reshape(size, size).copy()
    reflections: list[_Reflection] = []
    while size - len(reflections) > _LARGEST_WITHOUT_PANELS:
        done = len(reflections)
        reflections += _reduce_panel(matrix[done:, done:])
    for column in range(len(reflections), size - 1):
        reflections.append(_reduce_column(matrix[column:, column:]))

    off_diagonal = [reflection.off_diagonal for reflection in reflections]
    tridiagonal = np.diag(matrix.diagonal()) + np.diag(off_diagonal, k=-1)
    values, vectors = eigh(tridiagonal, lower=True, driver="evr")

    # The signs are settled by now, so rounding no longer matters.
    vectors = np.ascontiguousarray(vectors)
    for reflection in reversed(reflections):
        rows = vectors[-len(reflection.vector) :]
        rows -= np.outer(reflection.factor * reflection.vector, reflection.vector @ rows)
    return values[::-1], vectors[:, ::-1]


def _reduce_column(matrix: Floats) -> _Reflection:
    """Reduce the first column, and update the rest of `matrix` in place."""
    reflection = _reflection_for(matrix[1:, 0])
    rest = matrix[1:, 1:]
    product = _symmetric_product(rest, reflection.vector, reflection.factor)
    _subtract_rank_two(rest, reflection.vector, _partner(reflection, product))
    return reflection


def _reduce_panel(matrix: Floats) -> list[_Reflection]:
    """Reduce the first columns, and only then update the rest of `matrix` in place."""
    reflections = []
    vectors = np.zeros((_PANEL_WIDTH, len(matrix)))
    partners = np.zeros((_PANEL_WIDTH, len(matrix)))
    for index in range(_PANEL_WIDTH):
        # This column, and the product below, must first catch up with the delayed updates.
        column = matrix[index:, index]
        _subtract_rows(column, vectors[:index, index:], partners[:index, index])
        _subtract_rows(column, partners[:index, index:], vectors[:index, index])
        reflection = _reflection_for(column[1:])

        below = slice(index + 1, None)
        earlier_vectors, earlier_partners = vectors[:index, below], partners[:index, below]
        product = _symmetric_product(matrix[below, below], reflection.vector, 1.0)
        _subtract_rows(product, earlier_vectors, _ordered_sum(earlier_partners * reflection.vector))
        _subtract_rows(product, earlier_partners, _ordered_sum(earlier_vectors * reflection.vector))

        vectors[index, below] = reflection.vector
        partners[index, below] = _partner(reflection, reflection.factor * product)
        reflections.append(reflection)

    rest = slice(_PANEL_WIDTH, None)
    for vector, partner in zip(vectors, partners, strict=True):
        _subtract_rank_two(matrix[rest, rest], vector[rest], partner[rest])
    return reflections


def _reflection_for(column: Floats) -> _Reflection:
    """The reflection that zeroes all of `column` but its first entry."""
    vector = np.ones(len(column))
    if not column[1:].any():
        return _Reflection(vector=vector, factor=0.0, off_diagonal=float(column[0]))

    # Scaling by a power of two is exact, and keeps the squares from overflowing or vanishing.
    _, exponent = math.frexp(np.abs(column).max())
    scaled = np.ldexp(column, -exponent)
    head, tail = float(scaled[0]), scaled[1:]
    shorter, longer = sorted([abs(head), math.sqrt(_ordered_sum(tail * tail))])
    ratio = shorter / longer
    new_head = -math.copysign(longer * math.sqrt(1 + ratio * ratio), head)
    vector[1:] = tail * (1 / (head - new_head))
    return _Reflection(
        vector=vector,
        factor=(new_head - head) / new_head,
        off_diagonal=math.ldexp(new_head, exponent),
    )


def _partner(reflection: _Reflection, product: Floats) -> Floats:
    """The vector w for which reflecting a matrix A on both sides gives A - v w' - w v'.

    Here v is the reflection's vector, and `product` is its factor times A v.
    """
    correction = -0.5 * reflection.factor * _ordered_sum(product * reflection.vector)
    return product + correction * reflection.vector


def _symmetric_product(matrix: Floats, vector: Floats, factor: float) -> Floats:
    """factor * matrix @ vector, from the lower triangle of `matrix`."""
    lower = np.tril(matrix)
    up_to_diagonal = _ordered_sum(lower * (factor * vector))
    np.fill_diagonal(lower, 0)
    return up_to_diagonal + factor * _ordered_sum(lower.T * vector)


def _subtract_rank_two(matrix: Floats, vector: Floats, partner: Floats) -> None:
    """Apply a reflection to both sides of `matrix`, in place; see `_partner`."""
    matrix -= np.outer(vector, partner)
    matrix -= np.outer(partner, vector)


def _subtract_rows(target: Floats, rows: Floats, weights: Floats) -> None:
    """Subtract ``weights @ rows`` from `target` in place, one row at a time."""
    for row, weight in zip(rows, weights, strict=True):
        target -= weight * row


def _ordered_sum(terms: Floats) -> Floats:
    """The sum along the last axis, strictly from left to right; `numpy.sum` adds in pairs."""
    return np.cumsum(terms, axis=-1)[..., -1]
