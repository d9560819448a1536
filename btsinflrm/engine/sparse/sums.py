"""Each unit's observations as a row of sums, which hold all that the model needs of them.

The row is the diagonal of B'B, the band beside that diagonal, B'v, and last v'v: 3K numbers,
however many observations there are. The rest of B'B is zero.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import Bools, Floats, Ints

SUMS_PER_KNOT = 3
_ROUNDING = 1e-10  # a pivot below this share of its diagonal entry is zero
_MOST_CELLS = 2**20  # of a batch's arrays of knots by observations


def sums_of(units: Ints, n_units: int, times: Floats, values: Floats, knots: Floats) -> Floats:
    """The row of each unit. `times` must lie within the ascending `knots`."""
    n_knots = len(knots)
    left = np.clip(np.searchsorted(knots, times, side="right") - 1, 0, n_knots - 2)
    right_share = (times - knots[left]) / (knots[left + 1] - knots[left])
    left_share = 1 - right_share

    sums = np.zeros((n_units, SUMS_PER_KNOT * n_knots))
    diagonal, band, products, squares = _split(sums)
    for knot, share in ((left, left_share), (left + 1, right_share)):
        np.add.at(diagonal, (units, knot), share**2)
        np.add.at(products, (units, knot), share * values)
    np.add.at(band, (units, left), left_share * right_share)
    np.add.at(squares, units, values**2)
    return sums


def observation_counts(sums: Floats) -> Floats:
    """The number of observations of each unit. It is 1'B'B1, since each row of B sums to 1."""
    diagonal, band, _, _ = _split(sums)
    return diagonal.sum(axis=1) + 2 * band.sum(axis=1)


def last_knots(sums: Floats) -> Ints:
    """The last knot that each unit's observations touch."""
    diagonal = _split(sums)[0]
    return diagonal.shape[1] - 1 - (diagonal[:, ::-1] > 0).argmax(axis=1)


def share_an_observation(first: Floats, second: Floats) -> Bools:
    """Mark the pairs of rows that have the very same observations around some knot."""
    (diagonal, _, products, _), (other_diagonal, _, other_products, _) = map(
        _split, (first, second)
    )
    are_same = (diagonal > 0) & (diagonal == other_diagonal) & (products == other_products)
    return np.asarray(are_same.any(axis=1))


def squares_of(sums: Floats) -> Floats:
    """Each unit's v'v."""
    return _split(sums)[3]


def pooled(sums: Floats) -> tuple[Floats, Floats, float]:
    """B'B, B'v and v'v for the observations of all units together."""
    diagonal, band, products, squares = _split(sums.sum(axis=0, keepdims=True))
    gram = np.diag(diagonal[0]) + np.diag(band[0], 1) + np.diag(band[0], -1)
    return gram, products[0], float(squares[0])


@dataclass(frozen=True)
class Batch:
    """Units whose sums are those of equally many observations z = R theta + noise.

    R is the Cholesky factor of B'B without its rows of zeros. Like B, it has two neighbouring
    entries in each row, but it never has more than K rows. What R cannot hold of the observations
    is pure noise, as where a time is repeated.
    """

    rows: Ints  # the positions of the units among the sums
    knots: Ints  # (unit, observation): the first of the two columns of R
    first_entries: Floats  # (unit, observation)
    second_entries: Floats  # (unit, observation); zero at the last knot
    values: Floats  # z, as (unit, observation)
    n_knots: int

    @classmethod
    def all_of(cls, sums: Floats) -> list[Self]:
        """Sort the units into batches."""
        first, second, values = _factored(sums)
        n_knots, ranks = first.shape[1], np.count_nonzero(first, axis=1)
        batches = []
        for rank in np.unique(ranks):
            members = np.flatnonzero(ranks == rank)
            n_batches = len(members) * rank * n_knots // _MOST_CELLS + 1
            for rows in np.array_split(members, n_batches):
                knots = np.nonzero(first[rows])[1].reshape(len(rows), rank)
                cells = (rows[:, None], knots)
                batches.append(
                    cls(rows, knots, first[cells], second[cells], values[cells], n_knots)
                )
        return batches

    def applied_to(self, matrix: Floats) -> Floats:
        """R times a matrix with a row for each knot, as (unit, observation, column)."""
        product = self.first_entries[..., None] * matrix[self.knots]
        product += self.second_entries[..., None] * matrix[self._next_knots]
        return product

    def departures(self, mean: Floats) -> Floats:
        """z - R mu, as (unit, observation)."""
        return self.values - self.applied_to(mean[:, None])[..., 0]

    def covariances(self, covariance: Floats) -> Floats:
        """R Sigma R', as (unit, observation, observation)."""
        total = np.zeros((*self.knots.shape, self.knots.shape[1]))
        for row_knots, column_knots, weights in self._corners():
            total += weights * covariance[row_knots, column_knots]
        return total

    def summed_on_knots(self, matrices: Floats) -> Floats:
        """The sum of R'AR over the units, for A as (unit, observation, observation)."""
        total = np.zeros(self.n_knots**2)
        for row_knots, column_knots, weights in self._corners():
            cells = (row_knots * self.n_knots + column_knots).ravel()
            total += np.bincount(cells, (weights * matrices).ravel(), minlength=len(total))
        return total.reshape(self.n_knots, self.n_knots)

    def on_knots(self, vectors: Floats) -> Floats:
        """R'a for each unit's vector a, as (unit, knot)."""
        result = np.zeros((len(vectors), self.n_knots + 1))
        units = np.arange(len(vectors))[:, None]
        result[units, self.knots] = self.first_entries * vectors
        result[units, self.knots + 1] += self.second_entries * vectors
        return result[:, :-1]

    @property
    def _next_knots(self) -> Ints:
        return np.minimum(self.knots + 1, self.n_knots - 1)

    def _corners(self) -> list[tuple[Ints, Ints, Floats]]:
        """The four pairs of knots that join two observations, each with its weight."""
        sides = [(self.knots, self.first_entries), (self._next_knots, self.second_entries)]
        return [
            (rows[:, :, None], columns[:, None], row_entries[:, :, None] * column_entries[:, None])
            for rows, row_entries in sides
            for columns, column_entries in sides
        ]


def _split(sums: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Views of the diagonal, the band, B'v and v'v."""
    n_knots = sums.shape[1] // SUMS_PER_KNOT
    diagonal, band, products, _ = np.split(sums, [n_knots, 2 * n_knots - 1, -1], axis=1)
    return diagonal, band, products, sums[:, -1]


def _factored(sums: Floats) -> tuple[Floats, Floats, Floats]:
    """The two diagonals of R, and the z for which R'z = B'v. Each is (unit, knot)."""
    # LAPACK's banded Cholesky takes one matrix at a time, and none that is singular, as most are.
    diagonal, band, products, _ = (np.ascontiguousarray(part.T) for part in _split(sums))
    first, second, values = (np.zeros_like(diagonal) for _ in range(3))
    for knot in range(len(diagonal)):
        # At the first knot, [knot - 1] is the last one, which still holds zeros.
        pivots = diagonal[knot] - second[knot - 1] ** 2
        counts = pivots > _ROUNDING * diagonal[knot]
        first[knot] = np.sqrt(np.where(counts, pivots, 0))
        divisors = np.where(counts, first[knot], np.inf)
        values[knot] = (products[knot] - second[knot - 1] * values[knot - 1]) / divisors
        if knot < len(band):
            second[knot] = band[knot] / divisors
    return first.T, second.T, values.T
