"""Removing a polynomial baseline."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.features.step import Curves, LinearStep

_HIGHEST_DEGREE = 9  # higher powers of the grid lose too many digits


@dataclass(frozen=True)
class Detrend(LinearStep):
    """Subtracts from each curve its least-squares polynomial."""

    kind: ClassVar[str] = "detrend"
    setting_names: ClassVar[tuple[str, ...]] = ("degree",)
    degree: int

    def __post_init__(self) -> None:
        if self.degree > _HIGHEST_DEGREE:
            raise ValueError(
                f"preprocess has {self.name!r}; the degree is at most {_HIGHEST_DEGREE}."
            )

    def apply(self, curves: Curves) -> Floats:
        polynomials = self._polynomials(curves.grid)
        return curves.values - curves.values @ polynomials @ polynomials.T

    def coefficients_before(self, coefficients: Floats, grid: Floats) -> Floats:
        polynomials = self._polynomials(grid)
        return coefficients - polynomials @ (polynomials.T @ coefficients)

    def _polynomials(self, grid: Floats) -> Floats:
        """Return an orthonormal basis of the baselines, as (point, term)."""
        n_terms = self.degree + 1
        if n_terms >= len(grid):
            raise ValueError(f"{self.name} leaves nothing of {len(grid)} points; lower the degree.")
        # Powers of a centred and scaled grid are far better conditioned.
        scaled_grid = (grid - grid.mean()) / np.ptp(grid)
        return np.linalg.qr(np.vander(scaled_grid, n_terms)).Q
