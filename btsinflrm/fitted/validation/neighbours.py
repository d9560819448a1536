"""Finding the nearest of many curves, without comparing every pair."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from btsinflrm._types import Floats, Ints

N_NEIGHBOURS = 10
_N_DIRECTIONS = 8  # in many more, a tree is no quicker than comparing every pair
_MOST_CURVES_FOR_DIRECTIONS = 500
_BATCH_CELLS = 2**20


@dataclass(frozen=True)
class Neighbours:
    """The reference curves near each curve, nearest first. Each array is (curve, neighbour)."""

    rows: Ints
    distances: Floats


def nearest_curves(curves: Floats, reference: Floats) -> Neighbours:
    """Find neighbours along the reference's main directions, and rank them by the whole curve.

    That may miss a true neighbour, but not one that is much nearer than the rest, as a copy is.
    """
    centre = reference.mean(axis=0)
    some_curves = reference[:: len(reference) // _MOST_CURVES_FOR_DIRECTIONS + 1] - centre
    directions = np.linalg.svd(some_curves, full_matrices=False)[2][:_N_DIRECTIONS].T
    ranks = np.arange(1, min(N_NEIGHBOURS, len(reference)) + 1)
    rows = np.asarray(KDTree(reference @ directions).query(curves @ directions, ranks)[1])

    distances = np.empty(rows.shape)
    batch_size = max(_BATCH_CELLS // (len(ranks) * curves.shape[1]), 1)
    for start in range(0, len(curves), batch_size):
        batch = slice(start, start + batch_size)
        distances[batch] = np.linalg.norm(reference[rows[batch]] - curves[batch, None], axis=2)
    order = np.argsort(distances, axis=1, kind="stable")
    return Neighbours(np.take_along_axis(rows, order, 1), np.take_along_axis(distances, order, 1))
