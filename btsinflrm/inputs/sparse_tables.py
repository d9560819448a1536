"""The observations in a long table, or in a wide one with gaps."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.errors import MissingDataWarning, RepeatedCurvesWarning, warn
from btsinflrm.inputs.arrays import as_floats, reject_infinite, require_matrix
from btsinflrm.inputs.doubts import warn_if_spelled_alike
from btsinflrm.inputs.frames import as_labelled, from_polars, is_table
from btsinflrm.inputs.labels import units_of_labels
from btsinflrm.inputs.names import brief, listing
from btsinflrm.inputs.times import as_times, times_of_labels

_FEWEST_COPIES = 5
_MOST_AGREEING_REPEATS = 0.8


class ColumnNames(NamedTuple):
    """What the three columns of a long table are called."""

    id: Hashable
    time: Hashable
    value: Hashable


class Visits(NamedTuple):
    """The units, and for each observation its unit's position among them, its time and value."""

    ids: pd.Index
    units: Ints
    times: pd.Index
    values: Floats
    names: ColumnNames


def visits_of_long(table: object, names: ColumnNames) -> Visits:
    """Take the observations of a table that has a row for each."""
    if len(set(names)) < len(names):
        raise ValueError(f"id, time and value are {listing(names)}; name three different columns.")
    id_column, time_column, value_column = (
        _column(table, label, argument) for argument, label in names._asdict().items()
    )
    if id_column.empty:
        raise ValueError("The table has no rows; give it some observations.")
    _require_everywhere(id_column.notna().to_numpy(), id_column)
    values = _finite_or_missing(value_column, f"table[{names.value!r}]")
    times = as_times(time_column, f"table[{names.time!r}]")
    is_observed = ~np.isnan(values)
    _require_everywhere(_are_known(times) | ~is_observed, time_column)

    units, ids = pd.factorize(id_column)
    if ids.inferred_type == "string":
        warn_if_spelled_alike(ids, f"The column {names.id!r}")
    if not is_observed.all():
        warn(
            f"{(~is_observed).sum()} of the {len(values)} rows have no {names.value!r}, and so are "
            f"no observations: rows {listing(value_column.index[~is_observed])}.",
            MissingDataWarning,
        )
    _warn_of_doubled_rows(units[is_observed], times[is_observed], values[is_observed])
    return Visits(
        ids=pd.Index(np.asarray(ids) if ids.dtype == "category" else ids, name=names.id),
        units=units[is_observed],
        times=times[is_observed],
        values=values[is_observed],
        names=names,
    )


def visits_of_wide(table: object, id_label: Hashable | None, times: object) -> Visits:
    """Take the cells that are not empty, from a table with a row for each unit."""
    table = as_labelled(table)
    if not is_table(table):
        cells = as_floats(table, "table")
        require_matrix(cells, "table")
        table = pd.DataFrame(cells, copy=False)
    frame = table if isinstance(table, pd.DataFrame) else from_polars(table)
    if id_label is not None:
        id_column = _column(frame, id_label, "id")
        _require_everywhere(id_column.notna().to_numpy(), id_column)
        frame = frame.set_index(id_label)
        frame = frame.set_axis(pd.Index(list(frame.columns)), axis=1)  # they may all be numbers now

    column_times = times_of_labels(frame.columns) if times is None else _given_times(times)
    if len(column_times) != frame.shape[1] or not _are_known(column_times).all():
        raise ValueError(
            f"The table has {frame.shape[1]} columns, and {_are_known(column_times).sum()} known "
            "times. Give times= with one time for each column."
        )
    if frame.index.has_duplicates:
        raise ValueError(
            f"The ids {listing(frame.index[frame.index.duplicated()].unique())} have several rows "
            "of the wide table. Give each unit one row, or use a long table."
        )
    cells = _finite_or_missing(frame, "table")
    require_matrix(cells, "table")
    units, columns = np.nonzero(~np.isnan(cells))
    has_own_unit = times is None and column_times.dtype.kind == "f"
    time_name = units_of_labels(frame.columns).points if has_own_unit else None
    names = ColumnNames(frame.index.name or "id", time_name or "time", "value")
    return Visits(frame.index.copy(), units, column_times[columns], cells[units, columns], names)


def _warn_of_doubled_rows(units: Ints, times: pd.Index, values: Floats) -> None:
    """Copies look like repeated measurements without noise. True repeats seldom all agree."""
    rows = pd.DataFrame({"unit": units, "time": times, "value": values})
    n_copies, n_repeats = rows.duplicated().sum(), rows.duplicated(["unit", "time"]).sum()
    if n_copies >= _FEWEST_COPIES and n_copies > _MOST_AGREEING_REPEATS * n_repeats:
        warn(
            f"{n_copies} rows repeat the id, time and value of another. Each counts as a further "
            "observation, so the noise will seem too small. If they are copies, as after a join, "
            "remove them.",
            RepeatedCurvesWarning,
        )


def _given_times(times: object) -> pd.Index:
    if np.ndim(np.asarray(times)) != 1:
        raise ValueError("times must be a vector, with one time for each column of the table.")
    return as_times(pd.Series(times), "times")


def _finite_or_missing(source: pd.Series | pd.DataFrame, name: str) -> Floats:
    values = as_floats(source, name)
    reject_infinite(values, source, name)
    return values


def _are_known(times: pd.Index) -> Bools:
    return np.asarray(np.isfinite(times) if times.dtype.kind == "f" else times.notna())


def _require_everywhere(is_known: Bools, column: pd.Series) -> None:
    if not is_known.all():
        raise ValueError(
            f"The column {column.name!r} is missing or infinite in the row(s) "
            f"{listing(column.index[~is_known])}. Complete those rows, or remove them."
        )


def _column(table: object, label: Hashable, argument: str) -> pd.Series:
    """Return a column of a pandas or polars table, or a level of a pandas index."""
    if not is_table(table):
        raise TypeError(
            f"A long table must be a pandas or polars DataFrame, not a {type(table).__name__}. "
            "Convert it, or collect it if it is lazy."
        )
    labels = list(table.columns)  # type: ignore[attr-defined]
    if isinstance(table, pd.DataFrame) and label not in labels and label in table.index.names:
        return pd.Series(table.index.get_level_values(table.index.names.index(label)), name=label)
    if labels.count(label) != 1:
        raise ValueError(
            f"{argument}={label!r} must name one column of the table, which has "
            f"{brief([str(each) for each in labels])}."
        )
    if isinstance(table, pd.DataFrame):
        return table[label]
    return from_polars(table, [label])[label]
