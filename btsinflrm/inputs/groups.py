"""Groups of curves."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.inputs.arrays import finite_floats, require_matrix
from btsinflrm.inputs.frames import as_labelled, column_labels, row_labels
from btsinflrm.inputs.rows import aligned


def checked_groups(groups: Any, rows: pd.Index) -> pd.Series[Any]:
    """One group label for each of `rows`, with a positional index."""
    groups = aligned(groups, rows, "groups")
    if np.ndim(groups) != 1 or len(groups) != len(rows):
        raise ValueError(
            f"groups has shape {np.shape(groups)}; give {len(rows)} labels, one a curve."
        )
    series = groups if isinstance(groups, pd.Series) else pd.Series(list(groups), name="group")
    series = series.reset_index(drop=True)
    if series.isna().any():
        row = rows[int(series.isna().argmax())]
        raise ValueError(f"groups has no label for curve {str(row)!r}; give every curve a group.")
    return series


def group_means(X: Any, groups: Any) -> pd.DataFrame:
    """The mean curve of each group, one in each row, ready to be used as new curves.

    >>> group_means([[1, 2], [3, 6], [0, 1]], ["a", "a", "b"]).loc["a"].tolist()
    [2.0, 4.0]
    """
    X = as_labelled(X)
    curves: Floats = finite_floats(X, "X")
    require_matrix(curves, "X")
    labels = checked_groups(groups, row_labels(X, len(curves)))
    return pd.DataFrame(curves, columns=column_labels(X)).groupby(labels, observed=True).mean()
