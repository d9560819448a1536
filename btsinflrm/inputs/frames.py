"""Row and column labels of data frames, and matching by them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.inputs.labels import order_of_points, warn_if_other_points
from btsinflrm.inputs.names import listing


def as_labelled(value: Any) -> Any:
    """xarray's and scikit-fda's objects as pandas ones, and (n, p, 1) arrays as n x p."""
    if hasattr(value, "data_matrix") and hasattr(value, "grid_points"):  # an FDataGrid
        if value.data_matrix.shape[2:] != (1,):
            raise ValueError("An FDataGrid must hold curves of one variable on one axis.")
        names = None if None in value.sample_names else list(value.sample_names)
        return pd.DataFrame(value.data_matrix[..., 0], names, value.grid_points[0])
    if getattr(value, "ndim", None) == 3 and value.shape[2] == 1:
        value = value[:, :, 0]
    if hasattr(value, "coords") and hasattr(value, "to_pandas") and hasattr(value, "ndim"):
        if value.ndim not in (1, 2):
            return value
        table = value.to_pandas()
        # A curve picked from a table keeps its label as a scalar coordinate.
        picked = [own.item() for own in value.coords.values() if not own.ndim]
        return table.rename(picked[0]) if value.ndim == 1 and len(picked) == 1 else table
    return value


def has_row_labels(X: Any, y: Any = None) -> bool:
    return isinstance(X, pd.DataFrame) or isinstance(as_labelled(y), pd.Series | pd.DataFrame)


def row_labels(table: Any, count: int) -> pd.Index:
    if isinstance(table, pd.DataFrame):
        return table.index
    if isinstance(table, pd.Series) and table.name is not None:
        return pd.Index([table.name])
    return pd.RangeIndex(count)


def column_labels(table: Any) -> pd.Index | None:
    """None where the columns only have positions."""
    names = table.index if isinstance(table, pd.Series) else getattr(table, "columns", None)
    return None if names is None or is_positional(pd.Index(names)) else pd.Index(names)


def column_order(table: Any, trained: pd.Index | None, grid: Floats, name: str) -> Ints | None:
    """Where the training columns are in `table`; None if they are to be taken as they stand."""
    given = column_labels(table)
    if given is None:
        return None
    if trained is None:
        if given.dtype.kind in "iu" and is_positional(given.sort_values()):
            return np.argsort(given.to_numpy())
        if (order := order_of_points(given, None, grid)) is None:
            warn_if_other_points(given, grid, name)
        return order
    if given.equals(trained):
        return None
    respelled = set(map(str, given)) != set(map(str, trained))
    if respelled and (order := order_of_points(given, trained, grid)) is not None:
        return order
    if given.dtype.kind not in "iuf" or trained.dtype.kind not in "iuf":
        given, trained = given.astype(str), trained.astype(str)
    absent, extra = trained.difference(given), given.difference(trained)
    if len(absent) or len(extra):
        problems = [f"lacks {listing(absent)}"] if len(absent) else []
        problems += [f"has {listing(extra)}, which X has not"] if len(extra) else []
        raise ValueError(
            f"{name} is matched to X by column name, but {' and '.join(problems)}. Give it the "
            f"columns of X, or pass {name}.to_numpy() to match by position."
        )
    if given.equals(trained):
        return None
    if given.has_duplicates or trained.has_duplicates:
        raise ValueError(f"{name} or X repeats a column name; put their columns in the same order.")
    return given.get_indexer(trained)


def is_positional(labels: pd.Index) -> bool:
    return labels.dtype.kind in "iu" and labels.equals(pd.RangeIndex(len(labels)))
