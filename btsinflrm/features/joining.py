"""The step that takes each of a unit's curves through its own steps, and joins the results."""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import ClassVar

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.features.chain import Features
from btsinflrm.features.reconstruction import Reconstruction
from btsinflrm.features.step import Curves, Step
from btsinflrm.inputs.parts import Part, naming


@dataclass(frozen=True)
class Branch:
    """The way of one curve, from its columns of the wide row to its columns of the matrix."""

    part: Part
    reconstruction: Reconstruction | None  # for a sparse curve
    features: Features  # from the curve on its grid; without a kernel
    n_columns: int  # that those give
    spread: float = 1.0  # the root of their total variance in training
    weight: float = 1.0  # on their variance, once that is scaled to 1

    @property
    def multiplier(self) -> float:
        """What the output of `features` is multiplied by."""
        return float(np.sqrt(self.weight) / self.spread)

    @property
    def grid_after(self) -> Floats | None:
        """The grid of the preprocessed curve, or None if a transformer has changed the columns."""
        return self.features.grid_after(self.part.grid)

    def on_grid(self, rows: Curves) -> Curves:
        """Take this curve from the wide rows, and reconstruct it if it is sparse."""
        return on_grid(self.part, self.reconstruction, rows)

    def block(self, curves: Curves) -> Floats:
        """Return the columns of the matrix, for curves that are `on_grid`."""
        with naming(self.part.name):
            return self.features.matrix(curves) * self.multiplier


@dataclass(frozen=True)
class Joining(Step):
    """Sets the branches' columns side by side. It is then the only step before any kernel."""

    kind: ClassVar[str] = "joining"
    needs_grid: ClassVar[bool] = False
    branches: tuple[Branch, ...]

    @property
    def takes_rows_singly(self) -> bool:
        steps = (step for branch in self.branches for step in branch.features.steps)
        return all(step.takes_rows_singly for step in steps)

    def apply(self, curves: Curves) -> Floats:
        return np.hstack([branch.block(branch.on_grid(curves)) for branch in self.branches])


def on_grid(part: Part, reconstruction: Reconstruction | None, rows: Curves) -> Curves:
    """Take a part's curves from the wide rows, through any reconstruction."""
    curves = Curves(rows.values[:, part.columns], part.grid, rows.labels)
    if reconstruction is None:
        return curves
    return Curves(reconstruction.apply(curves), part.grid, rows.labels)


def matrix_columns(branches: tuple[Branch, ...]) -> list[slice]:
    """Return each branch's columns of the matrix."""
    ends = accumulate((branch.n_columns for branch in branches), initial=0)
    return [slice(start, stop) for start, stop in pairwise(ends)]
