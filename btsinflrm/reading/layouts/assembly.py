"""The last step for every layout: put the points in order, label the curves, and check them."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.errors import ReadError
from btsinflrm.inputs import attrs
from btsinflrm.inputs.doubts import warn_if_spelled_alike
from btsinflrm.inputs.groups import as_guess
from btsinflrm.inputs.labels import units_of_labels
from btsinflrm.inputs.names import normalised
from btsinflrm.inputs.points import points
from btsinflrm.inputs.responses import DECLARED_ORDER
from btsinflrm.inputs.units import Units
from btsinflrm.reading.data import CurveData
from btsinflrm.reading.layouts.grid_points import grid_of_file, unit_with_start
from btsinflrm.reading.layouts.new_grid import on_grid_of
from btsinflrm.reading.layouts.new_quantity import require_same_quantity, warn_of_other_quantity
from btsinflrm.reading.layouts.notes import describe_reading
from btsinflrm.reading.layouts.parts import Parts
from btsinflrm.reading.options import ReadOptions, VariableOption
from btsinflrm.reading.table import NOT_A_VALUE

_SUMMARY_ROW = re.compile(r"(grand )?(total|sum|mean|average)s?:?")
_FEWEST_VALUES_TO_COMPARE = 3  # fewer could be equal by chance


def assemble(file_name: str, parts: Parts, options: ReadOptions) -> CurveData:
    """The finished data, with the notes on how they were read."""
    refuse_summary_row(parts)
    grid = grid_of_file(parts, options)
    units = _units(parts, options)
    like = options.like
    if like is None:
        is_in_file_order = (np.diff(grid.columns) == 1).all()  # then a large matrix is not copied
        values = parts.values if is_in_file_order else parts.values[:, grid.columns]
        has_grid_vector = parts.grid is not None
        units_of_X = units
    else:
        require_same_quantity(parts, units, like, options)
        matched = on_grid_of(like, parts, grid, units, options)
        has_other_name = warn_of_other_quantity(parts, units, like, options)
        has_grid_vector = attrs.recorded_axis(like.X) is not None
        units = replace(units, points=like.units.points or units.points)
        # A model need not warn of that name a second time.
        units_of_X = replace(units, values=None) if has_other_name else units
        values = matched.values
        origin = f"the model's; {matched.note}" if matched.note else grid.origin
        grid = replace(grid, values=like.grid, names=list(like.X.columns), origin=origin)

    X = pd.DataFrame(values, index=labels_of_rows(parts), columns=grid.names, copy=False)
    attrs.record(X, units_of_X, grid.values if has_grid_vector else None)
    data = replace(with_variables(X, grid.values, parts, options), units=units)
    return replace(data, notes=describe_reading(file_name, data, parts, grid, options))


def refuse_summary_row(parts: Parts) -> None:
    """Refuse a last curve that is called "Total" or the like."""
    if parts.ids and _SUMMARY_ROW.fullmatch(normalised(parts.ids[-1])):
        raise ReadError(f"Curve {parts.ids[-1]!r} looks like a summary row; remove it.")


def labels_of_rows(parts: Parts) -> pd.Index:
    """The ids of the curves, or else their numbers from 1."""
    return pd.Index(parts.ids) if parts.ids else pd.RangeIndex(1, parts.n_curves + 1)


def with_variables(X: pd.DataFrame, grid: Floats, parts: Parts, options: ReadOptions) -> CurveData:
    """The curves with their response, covariates, groups and subjects, but without notes."""
    row_labels = X.index
    responses = _variable_table("response", parts, options, row_labels)
    y: pd.Series | pd.DataFrame | None = responses
    if responses is not None:
        _refuse_response_among_points(responses, X.to_numpy(), list(X.columns))
        if responses.shape[1] == 1:
            y = responses.iloc[:, 0].rename(options.response_name)
            if isinstance(y.dtype, pd.CategoricalDtype):
                y.attrs[DECLARED_ORDER] = True

    groups = _variable_table("group", parts, options, row_labels)
    if groups is not None:
        warn_if_spelled_alike(groups.iloc[:, 0].dropna().unique(), f"The group {options.group!r}")
    return CurveData(
        X=X,
        y=y,
        grid=grid,
        groups=None if groups is None else groups.iloc[:, 0].rename(options.group),
        notes=(),
        covariates=_variable_table("covariates", parts, options, row_labels),
        subjects=_subjects(parts, options, row_labels),
        left_out=tuple(parts.left_out),
        possible_grids=parts.possible_grids,
    )


def _units(parts: Parts, options: ReadOptions) -> Units:
    """The units that the file declares, or else those that the names of its points show."""
    shown = units_of_labels(pd.Index(parts.point_names), options.date_format)
    if parts.time_zone:
        start = unit_with_start(points(parts.point_names, options.date_format), parts.time_zone)
        shown = Units(points=start).completed_by(shown)
    return parts.units.completed_by(shown).completed_by(parts.units_of_columns)


def _variable_table(
    option: VariableOption, parts: Parts, options: ReadOptions, row_labels: pd.Index
) -> pd.DataFrame | None:
    """All the columns that one option asked for, side by side, or None if it asked for none."""
    tables = []
    for variable in options.variables:
        if variable.option == option and variable in parts.variables:  # new curves may lack it
            labels = parts.variables[variable].select_dtypes(exclude="number")
            if labels.isin([NOT_A_VALUE]).any(axis=None):
                raise ReadError(
                    f"The {variable.role} {variable.name!r} holds lists or bytes. Give a column "
                    "with one number or label for each curve."
                )
            # After a join, the labels are rows of the second file, and may repeat.
            tables.append(parts.variables[variable].reset_index(drop=True))
    if not tables:
        return None
    return pd.concat(tables, axis=1).set_axis(row_labels)


def _subjects(parts: Parts, options: ReadOptions, row_labels: pd.Index) -> pd.Series | None:
    """The column of subjects that the user named, or else any ids that repeat."""
    if options.subject == "none":
        return None
    named_subjects = _variable_table("subject", parts, options, row_labels)
    if named_subjects is not None:
        return named_subjects.iloc[:, 0]

    if parts.ids and row_labels.has_duplicates and "" not in parts.ids:
        return as_guess(pd.Series(parts.ids, index=row_labels, name=parts.id_name or "row names"))
    if parts.repeated_ids is not None:
        name, labels = parts.repeated_ids
        return as_guess(pd.Series(labels, index=row_labels, name=name))
    return None


def _refuse_response_among_points(
    responses: pd.DataFrame, values: Floats, point_names: list[str]
) -> None:
    """Refuse a response that is also a point of the curves, which would predict it perfectly."""
    for response in responses.select_dtypes("number").to_numpy().T:
        rows = np.flatnonzero(~np.isnan(response))
        measured = response[rows]
        if len(measured) < _FEWEST_VALUES_TO_COMPARE or measured.min() == measured.max():
            continue

        # Only the points that agree with it in the first row need to be compared in full.
        for column in np.flatnonzero(values[rows[0]] == measured[0]):
            if np.array_equal(values[rows, column], measured):
                raise ReadError(
                    f"The response is also point {point_names[column]!r} of the curves. Leave "
                    "that point out with curves=."
                )
