"""Values between the measured points of curves, from a cubic spline.

Straight lines would flatten every peak by the same pattern in all curves. A model of smooth
spectra depends on such fine detail, and its predictions can then be off by many times its RMSE.

Grids are ascending here.
"""

import numpy as np

from btsinflrm._types import Bools, Floats

_CELLS_PER_BLOCK = 1_000_000  # a spline holds several numbers for each cell
_MOST_CURVES_EXAMINED = 200
_FEWEST_POINTS_EXAMINED = 7


def interpolate(curves: Floats, points: Floats, wanted: Floats) -> Floats:
    """The curves at the `wanted` points, each of which lies between two of `points`.

    No spline runs across a missing value. The result is missing next to one, and infinite next to
    an infinite one, so that the usual rules for such values apply to it.
    """
    values = np.full((len(curves), len(wanted)), np.nan)
    is_known = np.isfinite(curves)
    is_complete = np.asarray(is_known.all(axis=1))

    complete_rows = np.flatnonzero(is_complete)
    rows_per_block = max(_CELLS_PER_BLOCK // len(points), 1)
    for start in range(0, len(complete_rows), rows_per_block):
        rows = complete_rows[start : start + rows_per_block]
        values[rows] = _spline(curves[rows], points, wanted)

    above = np.searchsorted(points, wanted)
    for row in np.flatnonzero(~is_complete):
        for run in runs_of(is_known[row]):
            is_within = (above > run.start) & (above < run.stop)
            if is_within.any():
                values[row, is_within] = _spline(curves[row, run], points[run], wanted[is_within])
        is_infinite = np.isinf(curves[row])
        values[row, is_infinite[above - 1] | is_infinite[above]] = np.inf
    return values


def errors_of_thinning(curves: Floats, points: Floats) -> Floats:
    """How far off every second value is if it is interpolated from the others, for some curves."""
    if len(points) < _FEWEST_POINTS_EXAMINED:
        return np.empty(0)
    curves = some_rows(curves)
    left_out = slice(1, -1, 2)
    interpolated = interpolate(curves[:, ::2], points[::2], points[left_out])
    measured = curves[:, left_out]
    is_usable = np.isfinite(interpolated) & np.isfinite(measured)
    return interpolated[is_usable] - measured[is_usable]


def some_rows(curves: Floats) -> Floats:
    """Enough of the curves, from all through the matrix, to judge what they are like."""
    return curves[:: len(curves) // _MOST_CURVES_EXAMINED + 1]


def runs_of(is_set: Bools) -> list[slice]:
    """The stretches in which a vector is True.

    >>> runs_of(np.array([True, True, False, True]))
    [slice(0, 2, None), slice(3, 4, None)]
    """
    edges = np.flatnonzero(np.diff(is_set, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def _spline(curves: Floats, points: Floats, wanted: Floats) -> Floats:
    from scipy.interpolate import CubicSpline  # slow to import

    return np.asarray(CubicSpline(points, curves, axis=-1, extrapolate=False)(wanted))
