"""Smoothing and derivatives by a Savitzky-Golay filter."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.features.moving_windows import filter_matrix, window_positions
from btsinflrm.features.step import Curves, LinearStep
from btsinflrm.inputs.grid import segments

_HIGHEST_DEGREE = 9  # higher powers lose too many digits
_GAP_RATIO = 1.5  # a filter counts points, so a single absent one is a gap
# Between neighbouring steps. Even wavenumbers, turned to wavelengths, stay below it.
_LARGEST_STEP_RATIO = 1.1


@dataclass(frozen=True)
class SavitzkyGolay(LinearStep):
    """Fits a polynomial in a moving window, and takes its value or a derivative."""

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
        filtered = np.empty_like(curves.values)
        for segment in segments(curves.grid, _GAP_RATIO):
            points = curves.grid[segment]
            self._require_suitable(points)
            filtered[:, segment] = self._filtered_evenly(curves.values[:, segment], points)
        return filtered

    def coefficients_before(self, coefficients: Floats, grid: Floats) -> Floats:
        before = np.empty_like(coefficients)
        for segment in segments(grid, _GAP_RATIO):
            weights = self._even_weights(grid[segment])
            before[segment] = filter_matrix(weights) @ coefficients[segment]
        return before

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

    def _require_suitable(self, points: Floats) -> None:
        """Refuse a stretch of the grid that is too short or too uneven to filter."""
        span = f"from {points[0]:g} to {points[-1]:g}"
        if len(points) < self.window:
            raise ValueError(
                f"A filter's window of {self.window} points is longer than the {len(points)} "
                f"{span}, and it never runs across a gap. Use a shorter one, as in savgol:5:2:1."
            )
        log_steps = np.log(np.abs(np.diff(points)))
        if (np.abs(np.diff(log_steps)) > np.log(_LARGEST_STEP_RATIO)).any():
            raise ValueError(
                f"The grid is uneven {span}, and a Savitzky-Golay filter needs even steps. "
                "Interpolate the curves first, or leave that step out."
            )
