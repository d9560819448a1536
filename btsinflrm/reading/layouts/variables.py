"""The columns that have one value for each curve: responses, covariates, groups and subjects."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief
from btsinflrm.reading import numbers
from btsinflrm.reading.layouts import categories
from btsinflrm.reading.layouts.addresses import column_name
from btsinflrm.reading.layouts.selection import listed_columns
from btsinflrm.reading.options import Variable
from btsinflrm.reading.table import Table

_MARKS_OF_SEVERAL_COLUMNS = ",:*?"  # of a list, a range or a pattern


def locate_variables(
    table: Table,
    variables: Sequence[Variable],
    may_lack: Callable[[Variable], bool] | None = None,
) -> dict[Variable, list[int]]:
    """The positions of each variable's columns. An absent one is an error, unless `may_lack`."""
    positions = {}
    for variable in variables:
        name = variable.name
        position = table.position(name)
        if position is None and "$" in name:  # a column of R's may still be written d$column
            position = table.position(column_name(name))
        names_several = any(mark in name for mark in _MARKS_OF_SEVERAL_COLUMNS)

        if position is not None:
            positions[variable] = [position]
        elif variable.option == "response" and names_several:
            positions[variable] = listed_columns(table, name, variable.option)
        elif may_lack is None or not may_lack(variable):
            raise table.no_such_column(name, variable.option)
    return positions


def read_variable(table: Table, positions: Sequence[int], variable: Variable) -> pd.DataFrame:
    """A variable's columns, as floats or as labels, with NaN or None where a value is missing.

    Categories that the file or the user declares are a pandas Categorical.
    """
    names = table.names_at(positions)
    for position in positions:
        table.require_calculated(position)
    if variable.option in ("group", "subject") or len(positions) == 1:
        labels = _as_labels(table, positions[0], variable)
        if labels is not None:
            return pd.DataFrame({names[0]: labels})

    try:
        values = table.numbers(positions)
    except ReadError as error:
        if len(positions) > 1 or variable.reading == "numbers":
            raise
        if not categories.could_be_codes(_labels(table, positions[0], missing=[""])):
            raise
        raise ReadError(
            f'{error} If the column holds categories, give categories="{variable.name}".'
        ) from None
    percentages = [position for position in positions if table.has_percent_signs(position)]
    if percentages:
        table.notes.append(f"{brief(table.names_at(percentages))} in percent (5% is read as 5)")
    return pd.DataFrame(values, columns=names)


def _as_labels(table: Table, position: int, variable: Variable) -> pd.Series | None:
    """A column as labels, or None if it is to be read as numbers."""
    levels = table.levels(position)
    if levels is not None and variable.option != "subject":
        return _with_levels(table, position, levels)
    if variable.option in ("group", "subject"):
        return _labels(table, position, missing=[""])

    is_response = variable.option == "response"
    if variable.reading == "categories":
        labels = _classes(table, position) if is_response else _with_none(table, position)
        return categories.as_categorical(labels)
    if not table.is_text(position):
        return None
    if variable.reading == "numbers" and table.is_numeric(position):
        return None
    return (
        _guessed_classes(table, position) if is_response else _guessed_categories(table, position)
    )


def _guessed_classes(table: Table, position: int) -> pd.Series | None:
    """A response as classes, if it looks like them."""
    labels = _labels(table, position, missing=numbers.missing_spellings(table.na))
    return _classes(table, position) if categories.text_is_classes(labels) else None


def _guessed_categories(table: Table, position: int) -> pd.Series | None:
    """A covariate as categories, if it looks like them."""
    labels = _with_none(table, position)
    labels = labels.mask(labels.str.lower() == "none", "none")
    if table.is_numeric(position):
        are_categories = categories.numbers_are_codes(labels, table.has_types)
    else:
        are_categories = categories.text_is_categories(labels)
    if not are_categories:
        return None
    # Estimators take plain text that is mostly numbers for a mistake, but trust a Categorical.
    has_codes = any(label.isdecimal() for label in labels.dropna().unique())
    return categories.as_categorical(labels) if has_codes else labels


def _classes(table: Table, position: int) -> pd.Series:
    """A response as labels, among which "None" may be a class."""
    labels = _labels(table, position, missing=numbers.missing_spellings(table.na))
    if categories.none_is_a_class(list(labels.dropna().unique())):
        return _with_none(table, position)
    return labels


def _with_none(table: Table, position: int) -> pd.Series:
    """A column as labels, of which "none" is one, since it is a usual dose, treatment or grade."""
    missing = [spelling for spelling in numbers.MISSING if spelling != "none"]
    return _labels(table, position, missing=[*missing, *(code.lower() for code in table.na)])


def _with_levels(table: Table, position: int, levels: list[str]) -> pd.Series:
    """A column of declared levels. Only an empty one, or one named with `na`, is missing."""
    missing = ["", *(code.lower() for code in table.na)]
    dtype = pd.CategoricalDtype([level for level in levels if level.lower() not in missing])
    return _labels(table, position, missing).astype(dtype)


def _labels(table: Table, position: int, missing: list[str]) -> pd.Series:
    """A column as text, with None for these spellings, which are in lower case."""
    labels = table.labels(position)
    is_missing = labels.str.to_lowercase().is_in(missing).to_numpy()
    text = np.array(labels.to_list(), dtype=object)
    text[is_missing] = None
    return pd.Series(text, dtype=object)
