"""Smoothing and derivatives by a Savitzky-Golay filter."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.features.step import Curves, Step
from btsinflrm.inputs.grid import segments

_HIGHEST_DEGREE = 9  # higher powers lose too many digits
_GAP_RATIO = 1.5  # a filter counts points, so a single absent one is a gap
# Between neighbouring steps. Even wavenumbers, turned to wavelengths, stay below it.
_LARGEST_STEP_RATIO = 1.1


@dataclass(frozen=True)
class SavitzkyGolay(Step):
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
        from scipy.signal import savgol_filter  # slow to import

        filtered = np.empty_like(curves.values)
        for segment in segments(curves.grid, _GAP_RATIO):
            points = curves.grid[segment]
            self._require_suitable(points)
            filtered[:, segment] = savgol_filter(
                curves.values[:, segment], self.window, self.degree, self.derivative
            )
            if self.derivative:  # SciPy's is per point, and ours per unit of the grid
                filtered[:, segment] /= np.gradient(points) ** self.derivative
        return filtered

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
