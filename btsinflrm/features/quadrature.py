"""Weighting the points of a curve by the share of the grid that each stands for."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.features.step import Curves, Step, StoredStep
from btsinflrm.inputs.grid import cell_widths


@dataclass(frozen=True)
class Quadrature(Step):
    """Multiplies each point by the square root of its cell's width.

    The dot product of two such rows is then the integral of the product of their curves.
    """

    kind: ClassVar[str] = "quadrature"
    root_widths: Floats | None = None  # once fitted

    def fitted(self, curves: Curves, y: Floats, weights: Floats | None) -> Self:
        return replace(self, root_widths=np.sqrt(cell_widths(curves.grid)))

    def apply(self, curves: Curves) -> Floats:
        assert self.root_widths is not None
        return np.multiply(curves.values, self.root_widths, order="C")

    def stored(self) -> StoredStep:
        assert self.root_widths is not None
        return StoredStep(self.kind, arrays={"root_widths": self.root_widths})

    @classmethod
    def restored(cls, stored: StoredStep) -> Self:
        return cls(stored.vector("root_widths"))
