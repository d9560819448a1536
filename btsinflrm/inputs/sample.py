"""The checked, weighted and labelled data of a model."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats
from btsinflrm.inputs import frames, missing, regression, scalars
from btsinflrm.inputs.arrays import as_floats, as_vector, require_finite, require_matrix
from btsinflrm.inputs.grid import cell_widths, checked_grid
from btsinflrm.inputs.rows import aligned


@dataclass(frozen=True)
class Sample:
    weighted: Floats  # curves times sqrt(weight), so that a plain dot is the inner product
    y: Floats
    grid: Floats
    root_weights: Floats
    rows: pd.Index
    columns: pd.Index | None
    policy: str
    dropped: pd.Index
    n_interpolated: int

    @classmethod
    def checked(
        cls, X: Any, y: Any, grid: Any, policy: str, several: bool = False
    ) -> tuple[Self, Bools]:
        """The sample, and which rows of X it keeps. With `several`, y may be a table."""
        scalars.choice(policy, "missing", missing.POLICIES)
        X, y = frames.as_labelled(X), frames.as_labelled(y)
        curves = as_floats(X, "X")
        require_matrix(curves, "X")
        rows, columns = frames.row_labels(X, len(curves)), frames.column_labels(X)
        if isinstance(X, pd.DataFrame):
            y = aligned(y, rows, "y")
        responses = as_floats(y, "y")
        if not (several and responses.ndim == 2 and 1 not in responses.shape):
            responses = as_vector(responses, "y")
        regression.require_one_response_each(curves, responses, "y")
        if (
            isinstance(y, pd.Series | pd.DataFrame)
            and len(y) == len(rows)
            and not isinstance(X, pd.DataFrame)
        ):
            rows = y.index
        points = checked_grid(grid, columns, curves.shape)
        missing.require_allowed(curves, X, "X", policy)
        if policy == "drop":
            missing.require_allowed(responses, y, "y", policy)
        else:
            cure = 'Responses cannot be interpolated; missing="drop" leaves such curves out.'
            require_finite(responses, y, "y", cure)
        unanswered = np.isnan(responses).reshape(len(responses), -1).any(axis=1)
        cleaned = missing.clean(curves, rows, points, "X", policy, unanswered)
        regression.require_one_response_each(cleaned.curves, responses[cleaned.kept], "y")
        root_weights = np.sqrt(cell_widths(points))
        sample = cls(
            weighted=cleaned.curves * root_weights,
            y=responses[cleaned.kept],
            grid=points,
            root_weights=root_weights,
            rows=rows[cleaned.kept],
            columns=columns,
            policy=policy,
            dropped=rows[~cleaned.kept],
            n_interpolated=cleaned.n_interpolated,
        )
        return sample, cleaned.kept

    def new_curves(self, X_new: Any) -> tuple[Floats, pd.Index]:
        """Weighted new curves and their labels; for None, the sample's own."""
        if X_new is None:
            return self.weighted, self.rows
        curves, rows, kept = self.matched(X_new)
        return curves, rows[kept]

    def matched(self, X_new: Any) -> tuple[Floats, pd.Index, Bools]:
        """Weighted new curves on the sample's grid, all their labels, and which are kept."""
        X_new = frames.as_labelled(X_new)
        curves = as_floats(X_new, "X_new")
        missing.require_allowed(curves, X_new, "X_new", self.policy)
        transposed = curves.ndim == 2 and len(curves) == len(self.grid) != curves.shape[1]
        order = None if transposed else frames.column_order(X_new, self.columns, self.grid, "X_new")
        curves = regression.as_new_curves(curves, "X_new", self.weighted.shape)
        rows = frames.row_labels(X_new, len(curves))
        curves = curves if order is None else curves[:, order]
        cleaned = missing.clean(curves, rows, self.grid, "X_new", self.policy, False)
        return cleaned.curves * self.root_weights, rows, cleaned.kept
