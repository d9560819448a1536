"""Keeping one stretch of the grid."""

from dataclasses import dataclass
from math import isfinite
from typing import ClassVar

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.features.step import Curves, LinearStep

# As a share of the shortest step. It lets crop:0.1:0.3 keep the point 0.30000000000000004.
_ROUNDING = 1e-3
_FEWEST_POINTS = 2


@dataclass(frozen=True)
class Crop(LinearStep):
    """Keeps the points between two values of the grid, which may come in either order.

    Both ends are included. Like any step, a second crop works on what the first has left.
    """

    kind: ClassVar[str] = "crop"
    setting_names: ClassVar[tuple[str, ...]] = ("from", "to")
    has_whole_settings: ClassVar[bool] = False
    start: float
    end: float

    def __post_init__(self) -> None:
        if not (isfinite(self.start) and isfinite(self.end)):
            raise ValueError(f"preprocess has {self.name!r}; its ends must be finite numbers.")

    def grid_after(self, grid: Floats) -> Floats:
        return grid[self._retained(grid)]

    def apply(self, curves: Curves) -> Floats:
        return curves.values[:, self._retained(curves.grid)]

    def coefficients_before(self, coefficients: Floats, grid: Floats) -> Floats:
        before = np.zeros((len(grid), coefficients.shape[1]))
        before[self._retained(grid)] = coefficients
        return before

    def _retained(self, grid: Floats) -> slice:
        """Return the positions that are kept. They are neighbours, since a grid is in order."""
        low, high = sorted((self.start, self.end))
        slack = _ROUNDING * np.abs(np.diff(grid)).min() if len(grid) > 1 else 0
        positions = np.flatnonzero((grid >= low - slack) & (grid <= high + slack))
        if len(positions) < _FEWEST_POINTS:
            raise ValueError(
                f"{self.name} keeps {len(positions)} point(s) of the grid, which runs from "
                f"{grid[0]:.10g} to {grid[-1]:.10g} at that step, and a curve needs at least "
                f"{_FEWEST_POINTS}. Give values of the grid, not positions. A second crop works on "
                "what the first has left: to keep separate bands, select their columns instead."
            )
        return slice(positions[0], positions[-1] + 1)
