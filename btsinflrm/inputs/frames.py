"""Tables from other libraries as pandas ones, and their row and column labels."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import pandas as pd


def as_labelled(value: Any) -> Any:
    """Return xarray's and scikit-fda's objects as pandas ones, and anything else as it is.

    An array of shape (n, p, 1), as scikit-fda holds curves, becomes n x p. These libraries are
    recognised by their attributes, so that neither has to be installed.
    """
    if hasattr(value, "data_matrix") and hasattr(value, "grid_points"):
        return _from_fdatagrid(value)
    if getattr(value, "ndim", None) == 3 and value.shape[2] == 1:
        value = value[:, :, 0]
    is_data_array = all(hasattr(value, name) for name in ("coords", "to_pandas", "ndim"))
    if is_data_array and value.ndim in (1, 2):
        return _from_data_array(value)
    return value


def row_labels(curves: object, count: int) -> pd.Index:
    """Return a table's index, a single curve's name, or else 0, 1, ..., `count` - 1."""
    if isinstance(curves, pd.DataFrame):
        return curves.index
    if isinstance(curves, pd.Series) and curves.name is not None:
        return pd.Index([curves.name])
    return pd.RangeIndex(count)


def column_labels(table: object) -> pd.Index | None:
    """Return the labels of a table's columns, or None where they are only numbered from 0."""
    names = table.index if isinstance(table, pd.Series) else getattr(table, "columns", None)
    if names is None:
        return None
    labels = pd.Index(names)
    return None if is_default_index(labels) else labels


def is_default_index(labels: pd.Index) -> bool:
    """Say whether the labels are 0, 1, 2, ..., which pandas gives where it is given none."""
    return labels.dtype.kind in "iu" and labels.equals(pd.RangeIndex(len(labels)))


def is_table(value: object) -> bool:
    """Say whether this is a pandas or a polars DataFrame."""
    return isinstance(value, pd.DataFrame) or hasattr(value, "get_columns")


def from_polars(table: object, labels: list[Hashable] | None = None) -> pd.DataFrame:
    """Convert column by column, since polars' own conversion needs pyarrow."""
    columns = {}
    for column in table.get_columns():  # type: ignore[attr-defined]
        if labels is None or column.name in labels:
            values = pd.Series(column.to_numpy())
            zone = getattr(column.dtype, "time_zone", None)
            if zone:  # NumPy has no zones, and was given the times in UTC
                values = values.dt.tz_localize("UTC").dt.tz_convert(zone)
            columns[column.name] = values
    return pd.DataFrame(columns)


def _from_fdatagrid(curves: Any) -> pd.DataFrame:
    if curves.data_matrix.shape[2:] != (1,):
        raise ValueError("An FDataGrid must hold curves of one variable on one axis.")
    names = None if None in curves.sample_names else list(curves.sample_names)
    return pd.DataFrame(curves.data_matrix[..., 0], index=names, columns=curves.grid_points[0])


def _from_data_array(array: Any) -> pd.DataFrame | pd.Series:
    table = array.to_pandas()
    # A curve picked from a table keeps its label as a scalar coordinate.
    scalar_labels = [
        coordinate.item() for coordinate in array.coords.values() if not coordinate.ndim
    ]
    if array.ndim == 1 and len(scalar_labels) == 1:
        return table.rename(scalar_labels[0])
    return table
