"""A few coordinates for each curve, in which distances are quick to take.

Scans of one sample may differ by noise, by offset and scatter, or by a baseline that dwarfs all
else. No one distance suits all of those, so there are several views.
"""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints

_MOST_BINS = 128
_MOST_COORDINATES = 20
_MOST_WHITENED = 10
_ROWS_PER_WHITENED = 6  # whitening as many components as there are rows makes all distances equal
_MOST_ROWS_FOR_AXES = 600
_BLOCK_CELLS = 2**17
_NEGLIGIBLE = 1e-6  # a spread this much smaller than the largest is taken for rounding error
# Curves of fewer values than this, such as daily scores, have equal shapes by chance.
_FEWEST_VALUES_FOR_SHAPE = 10
# If the responses leave less of the curves' variance than this, shapes only echo the responses.
_LEAST_UNEXPLAINED_SHARE = 0.02

_LINKS_PER_ROW = 8
_MOST_ROWS_LINKED_EXACTLY = 5000


def views(curves: Floats, rows: Ints, explained_by: Floats | None = None) -> Iterator[Floats]:
    """Yield the coordinates of these rows in each view, scaled to a mean square length of 1.

    The first view is of the curves as they are, and a later one of their shapes. After each comes
    its whitened form, in which the leading principal components count equally. Shapes are left
    out where the columns of `explained_by` predict the curves all but fully.
    """
    some_rows = rows[evenly_spaced(len(rows), _MOST_ROWS_FOR_AXES)]
    transforms: list[Callable[[Floats], Floats]] = [_binned]
    some_curves = np.sort(curves[some_rows[:50]], axis=1)
    if np.median((np.diff(some_curves) != 0).sum(axis=1) + 1) >= _FEWEST_VALUES_FOR_SHAPE:
        transforms.append(_shapes)

    for transform in transforms:
        points = _principal_scores(curves, rows, some_rows, transform)
        total = _mean_square(points)
        if not total:
            return
        points /= np.sqrt(total)
        yield points
        yield _whitened(points)
        if _mean_square(unexplained(points, explained_by)) < _LEAST_UNEXPLAINED_SHARE:
            return


def unexplained(points: Floats, explained_by: Floats | None) -> Floats:
    """Return the coordinates less what the columns of `explained_by` predict of them."""
    if explained_by is None:
        return points
    predicted = explained_by @ (np.linalg.pinv(explained_by) @ points)
    return np.subtract(points, predicted, out=predicted)


def evenly_spaced(length: int, most: int) -> Ints:
    """Return all positions below `length`, or `most` of them from end to end."""
    return np.linspace(0, length - 1, min(length, most)).round().astype(int)


def distances_between(points: Floats, rows: Ints, others: Ints) -> Floats:
    """Return the distances from each row to its own line of `others`. Rounding error is floored."""
    return np.maximum(np.linalg.norm(points[others] - points[rows, None], axis=2), _NEGLIGIBLE)


def linked(points: Floats, keys: Ints, radius: float) -> Ints:
    """Number the rows alike that have one key and are joined by steps shorter than `radius`."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    # One more coordinate puts rows of different keys out of each other's reach.
    placed = np.column_stack([2 * radius * keys, points])
    n_rows = len(placed)
    # A large search may miss a few of the longest links, which keeps its time near linear.
    slack = 0 if n_rows <= _MOST_ROWS_LINKED_EXACTLY else 2
    nearest = KDTree(placed).query(placed, k=_LINKS_PER_ROW, eps=slack, distance_upper_bound=radius)
    neighbours = np.asarray(nearest[1])
    starts, ranks = np.nonzero(neighbours < n_rows)
    links = coo_array(
        (np.ones(len(starts), dtype=bool), (starts, neighbours[starts, ranks])), (n_rows, n_rows)
    )
    return pd.factorize(connected_components(links, directed=False)[1])[0]


def _binned(curves: Floats) -> Floats:
    n_points = curves.shape[1]
    if n_points <= _MOST_BINS:
        return curves
    edges = evenly_spaced(n_points + 1, _MOST_BINS + 1)
    return np.add.reduceat(curves, edges[:-1], axis=1) / np.diff(edges)


def _shapes(curves: Floats) -> Floats:
    """Take each curve's offset, tilt and size out."""
    binned = _binned(curves)
    lines = np.linalg.qr(np.vander(np.linspace(-1, 1, binned.shape[1]), 2)).Q
    shapes = binned - (binned @ lines) @ lines.T
    sizes = np.linalg.norm(shapes, axis=1, keepdims=True)
    is_straight = sizes <= _NEGLIGIBLE**2 * np.linalg.norm(binned, axis=1, keepdims=True)
    return shapes / np.where(is_straight, np.inf, sizes)


def _principal_scores(
    curves: Floats, rows: Ints, rows_for_axes: Ints, transform: Callable[[Floats], Floats]
) -> Floats:
    """Return centred scores on the leading axes. Blocks of rows spare a copy of the curves."""

    def blocks_of(positions: Ints) -> Iterator[Floats]:
        n_blocks = min(len(positions) * curves.shape[1] // _BLOCK_CELLS + 1, len(positions))
        return (transform(curves[block]) for block in np.array_split(positions, n_blocks))

    sample = np.vstack(list(blocks_of(rows_for_axes)))
    centre = sample.mean(axis=0)
    unit = np.abs(sample).max() or 1.0  # so that no square overflows, whatever the units
    axes = np.linalg.svd((sample - centre) / unit, full_matrices=False).Vh[:_MOST_COORDINATES]

    scores = np.empty((len(rows), len(axes)))
    start = 0
    for block in blocks_of(rows):
        scores[start : start + len(block)] = (block - centre) @ axes.T / unit
        start += len(block)
    scores -= scores.mean(axis=0)
    if np.abs(scores).max() <= _NEGLIGIBLE**2:
        scores[:] = 0
    return scores


def _whitened(points: Floats) -> Floats:
    variances, axes = np.linalg.eigh(points.T @ points / len(points))  # in ascending order
    n_real = int(np.count_nonzero(variances > _NEGLIGIBLE**2 * variances[-1]))
    count = max(min(_MOST_WHITENED, len(points) // _ROWS_PER_WHITENED, n_real), 1)
    return points @ (axes[:, -count:] / np.sqrt(count * variances[-count:]))


def _mean_square(points: Floats) -> float:
    return float(np.vdot(points, points)) / len(points)
