"""How far apart the rows are that share an id."""

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.inputs.scan_search.views import evenly_spaced, views

# Scans are at most this far apart, as a share of the distance between any two curves.
_RATIO_OF_SCANS = 0.5
_MULTIPLE_OF_TRAINING = 2  # another day's scans may well be this much noisier
_MOST_TRAINING_CURVES = 600
_ROUNDING = 1e-6


def are_alike_within(curves: Floats, ids: Ints) -> bool:
    """Say whether the rows of one id are much closer to each other than to the rest."""
    with single_threaded_blas():
        every_view = views(curves, np.arange(len(curves)))
        return any(np.median(_spreads(points, ids)) <= _RATIO_OF_SCANS for points in every_view)


def are_alike_beside(curves: Floats, ids: Ints, training_curves: Floats) -> bool:
    """Say whether the rows of one id are much closer to each other than training curves are."""
    others = training_curves[evenly_spaced(len(training_curves), _MOST_TRAINING_CURVES)]
    own_ids = ids.max() + 1 + np.arange(len(others))
    return are_alike_within(np.vstack([curves, others]), np.concatenate([ids, own_ids]))


def are_as_close_as_scans(
    curves: Floats, ids: Ints, *, scans: Floats, samples: Ints, training_curves: Floats
) -> bool:
    """Say whether the rows of each id are as close as the known `scans` of one of the `samples`.

    The answer is no if those scans were themselves hardly closer than other training curves, as
    closeness then shows nothing.
    """
    others = training_curves[evenly_spaced(len(training_curves), _MOST_TRAINING_CURVES)]
    together = np.vstack([others, scans, curves])
    comparisons = []
    with single_threaded_blas():
        for points in views(together, np.arange(len(together))):
            of_others, of_scans, of_new = np.split(points, np.cumsum([len(others), len(scans)]))
            between = max(np.sqrt(of_others.var(axis=0).sum()), _ROUNDING)
            known, new = _spreads(of_scans, samples), _spreads(of_new, ids)
            if new.max() > _MULTIPLE_OF_TRAINING * known.max() + _ROUNDING:
                return False
            comparisons.append((np.median(known) / between, np.median(new) / between))

    # In the view that tells scans apart best, the new rows must be nearer to scans than to
    # different samples, whose ratio is 1, on a logarithmic scale.
    known_ratio, new_ratio = min(comparisons, default=(1, 1))
    return bool(known_ratio <= _RATIO_OF_SCANS and new_ratio <= np.sqrt(known_ratio) + _ROUNDING)


def _spreads(points: Floats, ids: Ints) -> Floats:
    """Return the standard deviation of the rows of each id that has several, over all axes."""
    _, codes, sizes = np.unique(ids, return_inverse=True, return_counts=True)
    squares = np.zeros(len(sizes))
    for coordinate in points.T:
        means = np.bincount(codes, coordinate) / sizes
        squares += np.bincount(codes, (coordinate - means[codes]) ** 2)
    return np.sqrt(squares[sizes > 1] / (sizes[sizes > 1] - 1))
