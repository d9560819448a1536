"""Smoothing and derivatives by a Savitzky-Golay filter."""

from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.features.moving_windows import filter_matrix, polynomial_weights, window_positions
from btsinflrm.features.step import Curves, LinearStep
from btsinflrm.inputs.grid import gaps, segments

_HIGHEST_DEGREE = 9  # higher powers lose too many digits
_GAP_RATIO = 1.5  # the filter for even grids counts points, so a single absent one is a gap
# Between neighbouring steps. Even wavenumbers, turned to wavelengths, stay below it.
_LARGEST_STEP_RATIO = 1.1
# On an uneven grid, a gap is this many times as long as the longest of so many steps around it.
_WIDE_GAP_RATIO = 4
_NEARBY_STEPS = 20


@dataclass(frozen=True)
class SavitzkyGolay(LinearStep):
    """Fits a polynomial in a moving window, and takes its value or a derivative.

    Where the steps of the grid are even, or change only slowly, this is SciPy's filter, which
    counts points. On any other grid the polynomial is fitted in the grid's own units.
    """

    kind: ClassVar[str] = "savgol"
    setting_names: ClassVar[tuple[str, ...]] = ("window", "degree", "derivative")
    window: int
    degree: int
    derivative: int

    def __post_init__(self) -> None:
        is_odd = self.window % 2 == 1
        if not (is_odd and self.window > self.degree >= self.derivative):
            raise ValueError(
                f"preprocess has {self.name!r}, but the window must be odd and above the degree, "
                "and the derivative no more than the degree, as in savgol:11:2:1."
            )
        if self.degree > _HIGHEST_DEGREE:
            raise ValueError(
                f"preprocess has {self.name!r}; the degree is at most {_HIGHEST_DEGREE}."
            )

    def apply(self, curves: Curves) -> Floats:
        stretches, are_even = self._stretches(curves.grid)
        filtered = np.empty_like(curves.values)
        for stretch in stretches:
            values, points = curves.values[:, stretch], curves.grid[stretch]
            if are_even:
                filtered[:, stretch] = self._filtered_evenly(values, points)
            else:
                filtered[:, stretch] = values @ filter_matrix(self._uneven_weights(points))
        return filtered

    def coefficients_before(self, coefficients: Floats, grid: Floats) -> Floats:
        stretches, are_even = self._stretches(grid)
        weights_at = self._even_weights if are_even else self._uneven_weights
        before = np.empty_like(coefficients)
        for stretch in stretches:
            before[stretch] = filter_matrix(weights_at(grid[stretch])) @ coefficients[stretch]
        return before

    def _stretches(self, grid: Floats) -> tuple[list[slice], bool]:
        """Return the runs of points that are filtered apart, and whether all are evenly spaced."""
        stretches = segments(grid, _GAP_RATIO)
        if all(len(grid[part]) >= self.window and _is_even(grid[part]) for part in stretches):
            return stretches, True

        stretches = _between_wide_gaps(grid)
        for stretch in stretches:
            self._require_whole_window(grid[stretch])
        return stretches, False

    def _uneven_weights(self, points: Floats) -> Floats:
        return polynomial_weights(points, self.window, self.degree, self.derivative)

    def _filtered_evenly(self, values: Floats, points: Floats) -> Floats:
        from scipy.signal import savgol_filter  # slow to import

        filtered: Floats = savgol_filter(values, self.window, self.degree, self.derivative)
        if self.derivative:  # SciPy's is per point, and ours per unit of the grid
            filtered /= np.gradient(points) ** self.derivative
        return filtered

    def _even_weights(self, points: Floats) -> Floats:
        """Return the weights that `_filtered_evenly` uses, as (point, place in its window)."""
        # A comb is 1 at every `window`-th point. Each window holds exactly one tooth of each comb,
        # so the filtered comb is the weight of that tooth.
        comb_of_point = np.arange(len(points)) % self.window
        combs = (comb_of_point == np.arange(self.window)[:, None]).astype(float)
        weights_by_comb = self._filtered_evenly(combs, points).T
        combs_in_windows = comb_of_point[window_positions(len(points), self.window)]
        return np.take_along_axis(weights_by_comb, combs_in_windows, axis=1)

    def _require_whole_window(self, points: Floats) -> None:
        if len(points) < self.window:
            raise ValueError(
                f"A filter's window of {self.window} points is longer than the {len(points)} from "
                f"{points[0]:g} to {points[-1]:g}, and it never runs across a gap. Use a shorter "
                "one, as in savgol:5:2:1, or filter before any crop."
            )


def _is_even(points: Floats) -> bool:
    """Whether each step is about as long as the one before it."""
    log_steps = np.log(np.abs(np.diff(points)))
    return bool((np.abs(np.diff(log_steps)) <= np.log(_LARGEST_STEP_RATIO)).all())


def _between_wide_gaps(grid: Floats) -> list[slice]:
    """Return the runs of points between the gaps of an uneven grid.

    Among irregular times, a long step between short ones often comes about by chance. So a gap
    must also be far longer than every ordinary step near it.
    """
    steps = np.abs(np.diff(grid))
    stands_out = gaps(grid)
    ordinary = np.flatnonzero(~stands_out)
    boundaries = [0]
    for candidate in np.flatnonzero(stands_out):
        nearest = ordinary[np.argsort(np.abs(ordinary - candidate), kind="stable")[:_NEARBY_STEPS]]
        if steps[candidate] > _WIDE_GAP_RATIO * steps[nearest].max():
            boundaries.append(int(candidate) + 1)
    return [slice(start, stop) for start, stop in pairwise([*boundaries, len(grid)])]
