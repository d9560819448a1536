"""The columns that have one value for each curve: responses, covariates, groups and subjects."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from btsinflrm.reading import numbers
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

    A column whose levels the file declares is a pandas Categorical with those levels.
    """
    names = table.names_at(positions)
    levels = table.levels(positions[0]) if len(positions) == 1 else None
    if levels is not None and variable.option != "subject":
        return pd.DataFrame({names[0]: _with_levels(table, positions[0], levels)})
    if variable.option in ("group", "subject"):
        return pd.DataFrame({names[0]: _labels(table, positions[0], missing=[""])})

    if len(positions) == 1 and not table.is_numeric(positions[0]):
        categories = _categories(table, positions[0], variable)
        if categories is not None:
            return pd.DataFrame({names[0]: categories})
    return pd.DataFrame(table.numbers(positions), columns=names)


def _categories(table: Table, position: int, variable: Variable) -> pd.Series | None:
    """A column that has text, as classes or categories.

    None means that it looks like numbers with a mistyped cell, which is then refused by its place.
    """
    is_covariate = variable.option == "covariates"
    labels = _labels(table, position, missing=numbers.missing_spellings(table.na))
    if is_covariate:  # "none" is a usual dose or treatment, and so is not missing here
        says_none = _labels(table, position, missing=[]).str.lower() == "none"
        labels = labels.mask(says_none, "none")

    levels = list(labels.dropna().unique())
    n_text_levels = sum(not numbers.looks_numeric(level) for level in levels)
    if is_covariate:  # categories may mix text with numbers, as in "placebo" and "10"
        return labels if 2 * n_text_levels >= len(levels) else None

    return labels if n_text_levels == len(levels) else None


def _with_levels(table: Table, position: int, levels: list[str]) -> pd.Categorical:
    """A column of declared levels. Only an empty one, or one named with `na`, is missing."""
    missing = ["", *(code.lower() for code in table.na)]
    categories = [level for level in levels if level.lower() not in missing]
    return pd.Categorical(_labels(table, position, missing), categories=categories)


def _labels(table: Table, position: int, missing: list[str]) -> pd.Series:
    """A column as text, with None for these spellings, which are in lower case."""
    labels = table.labels(position)
    is_missing = labels.str.to_lowercase().is_in(missing).to_numpy()
    text = np.array(labels.to_list(), dtype=object)
    text[is_missing] = None
    return pd.Series(text, dtype=object)
