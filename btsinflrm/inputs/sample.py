"""Observations in the form that the paper's method takes: complete, and weighted by the grid."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats
from btsinflrm.inputs.columns import TrainingColumns
from btsinflrm.inputs.grid import cell_widths
from btsinflrm.inputs.interpolation import some_rows
from btsinflrm.inputs.observations import observe
from btsinflrm.inputs.regression import require_one_response_each
from btsinflrm.inputs.units import Units

# A plain default, unlike a factory, also serves an FLRM that an earlier release has pickled.
_NO_UNITS = Units()


@dataclass(frozen=True)
class Sample:
    """Training curves and their responses."""

    weighted: Floats  # curves times root_weights, so that a dot product is their inner product
    y: Floats
    grid: Floats
    root_weights: Floats  # the square root of the width of each grid point's cell
    rows: pd.Index
    columns: pd.Index | None
    policy: str  # for missing values
    dropped: pd.Index
    n_interpolated: int
    units: Units = _NO_UNITS

    @classmethod
    def checked(
        cls, X: object, y: object, grid: object, policy: str, several: bool = False
    ) -> tuple[Self, Bools]:
        """Return the sample, and which rows of X it retains. With `several`, y may be a table."""
        observations = observe(
            X, y, grid=grid, policy=policy, response_kind="numbers" if several else "number"
        )
        complete = observations.select(observations.retained)
        if complete.responses is None:
            raise TypeError("y is None; give one response for each curve.")
        responses = complete.responses.as_numbers()
        require_one_response_each(complete.curves, responses, "y")

        root_weights = np.sqrt(cell_widths(complete.grid))
        sample = cls(
            weighted=np.multiply(complete.curves, root_weights, order="C"),
            y=responses,
            grid=complete.grid,
            root_weights=root_weights,
            rows=complete.row_labels,
            columns=complete.column_labels,
            policy=policy,
            dropped=observations.dropped_labels,
            n_interpolated=observations.n_interpolated,
            units=observations.units,
        )
        return sample, observations.retained

    def new_curves(self, X_new: object) -> tuple[Floats, pd.Index]:
        """Return weighted new curves and their labels; for None, those of the sample."""
        if X_new is None:
            return self.weighted, self.rows
        some_curves = some_rows(self.weighted) / self.root_weights
        columns = TrainingColumns(self.grid, self.columns, len(self.y), self.units, some_curves)
        observations = observe(X_new, training_columns=columns, policy=self.policy, name="X_new")
        complete = observations.select(observations.retained)
        return complete.curves * self.root_weights, complete.row_labels
