"""Covariates, in whatever form they are given, as a table with a row for each curve."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.inputs.frames import as_labelled, is_default_index
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.rows import RowMatcher

#: The names or positions of some columns of a table, or of a single one.
ColumnsLike: TypeAlias = str | int | Sequence[str | int]


def covariate_table(covariates: object, matcher: RowMatcher, rows: pd.Index) -> pd.DataFrame:
    """Return a table with the index `rows`, which are the labels of the curves.

    Besides a row for each curve, `covariates` may be a single row that serves for all, or a
    labelled table of another length, in which each curve is looked up.
    """
    covariates = as_labelled(covariates)
    if isinstance(covariates, Mapping):
        covariates = _with_each_series_matched(covariates, matcher, rows)
    table = _as_table(covariates, rows)
    has_labels = isinstance(covariates, pd.DataFrame | pd.Series)
    has_ids = has_labels and table.index.is_unique and not is_default_index(table.index)

    curve_labels = matcher.labels if has_ids else None
    if len(table) == 1 and curve_labels is None:
        if has_ids and len(rows) == 1:
            _warn_if_of_another_curve(table.index, rows)
        return table.iloc[np.zeros(len(rows), dtype=int)].set_axis(rows)
    if len(table) == len(rows):
        return (matcher.match(table, "covariates") if has_labels else table).set_axis(rows)
    if curve_labels is not None and curve_labels.isin(table.index).all():
        return _looked_up(table, curve_labels).set_axis(rows)
    example = ", as with covariates.loc[X.index]" if has_labels else ""
    raise ValueError(
        f"covariates has {len(table)} rows for {len(rows)} curves; give one each{example}."
    )


def split_off_covariates(X: object, columns: ColumnsLike) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the curves and the covariates of a table that holds both."""
    table = X.to_frame().T if isinstance(X, pd.Series) else pd.DataFrame(_without_polars(X))
    positions = positions_among(table.columns, columns)

    curves = table.iloc[:, np.delete(np.arange(table.shape[1]), positions)].infer_objects()
    covariates = table.iloc[:, positions].infer_objects()
    if is_default_index(table.columns):
        curves = curves.set_axis(range(curves.shape[1]), axis=1)
        return curves, covariates.set_axis([f"x{position}" for position in positions], axis=1)
    # Without the covariates' names, the remaining labels may all be numbers or dates.
    return curves.set_axis(pd.Index(list(curves.columns)), axis=1), covariates


def covariate_positions(X: ArrayLike, columns: ColumnsLike | None) -> list[int]:
    """Return the position of each covariate in a table or array that also holds the curves."""
    if columns is None:
        return []
    labels = getattr(X, "columns", range(np.shape(X)[1]))
    return positions_among(pd.Index(labels), columns)


def positions_among(labels: pd.Index, columns: ColumnsLike) -> list[int]:
    """Return the position of each of `columns` in a table that has these column labels."""
    wanted = [columns] if isinstance(columns, str) or not isinstance(columns, Iterable) else columns
    return [_position_of(column, labels) for column in wanted]


def _position_of(column: str | int, labels: pd.Index) -> int:
    """Find a column. A whole number is a position, unless the table is too narrow for that."""
    width = len(labels)
    if not isinstance(column, str) and -width <= column < width:
        return int(column % width)
    if column in labels:
        return list(labels).index(column)
    raise ValueError(f"X has no column {column!r}, which covariate_columns names.")


def _as_table(covariates: Any, rows: pd.Index) -> pd.DataFrame:
    is_one_curve = len(rows) == 1
    if isinstance(covariates, Mapping) and not any(map(np.ndim, covariates.values())):
        covariates = [covariates]
    elif isinstance(covariates, pd.Series) and is_one_curve and covariates.name == rows[0]:
        covariates = covariates.to_frame().T  # one row of a table

    try:
        table = pd.DataFrame(_without_polars(covariates)).infer_objects()
    except (ValueError, TypeError) as error:
        raise ValueError(
            f"covariates must be a table with a row for each curve ({error})."
        ) from None

    is_plain_vector = table.shape[1] == 1 and is_default_index(table.index)
    if is_one_curve and is_plain_vector and len(table) > 1 and np.ndim(covariates) == 1:
        return table.T.infer_objects()  # the values of several covariates, for the one curve
    return table


def _with_each_series_matched(
    columns: Mapping[str, object], matcher: RowMatcher, rows: pd.Index
) -> dict[str, object]:
    """Put each labelled column in the order of the curves, apart from the others.

    pandas would instead align the columns with each other, and give their labels to plain arrays.
    """
    matched = dict(columns)
    for name, column in columns.items():
        column = as_labelled(column)
        if isinstance(column, pd.Series):
            matched[name] = covariate_table(column.to_frame(), matcher, rows).iloc[:, 0].array
    return matched


def _looked_up(table: pd.DataFrame, curve_labels: pd.Index) -> pd.DataFrame:
    if is_default_index(curve_labels):
        warn(
            f"covariates has {len(table)} rows, and the curves are only numbered, so the rows "
            f"labelled 0 to {len(curve_labels) - 1} are taken. Give the curves their own labels, "
            "or give one row of covariates for each curve.",
            ReliabilityWarning,
        )
    return table.loc[curve_labels]


def _warn_if_of_another_curve(label: pd.Index, curve_label: pd.Index) -> None:
    """A single curve may be asked about with any covariates, but another's are often a slip."""
    if not is_default_index(curve_label) and label[0] != curve_label[0]:
        warn(
            f"The curve {listing(curve_label)} is given the covariates of {listing(label)}. If "
            "that is meant, pass them as a dict.",
            ReliabilityWarning,
        )


def _without_polars(table: Any) -> Any:
    """Return polars' tables and columns in a form that pandas takes without pyarrow."""
    if hasattr(table, "get_columns"):
        return {column.name: _polars_values(column) for column in table.get_columns()}
    if isinstance(table, Mapping):
        return {name: _without_polars(column) for name, column in table.items()}
    if type(table).__module__.startswith("polars") and hasattr(table, "to_list"):
        return _polars_values(table)
    return table


def _polars_values(column: Any) -> list[object] | pd.Categorical:
    """Return a column's values. An Enum keeps the order of its categories."""
    if type(column.dtype).__name__ == "Enum":
        return pd.Categorical(column.to_list(), categories=column.dtype.categories.to_list())
    return column.to_list()
