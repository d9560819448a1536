"""A table as CSV that is safe to open in a spreadsheet, or as JSON, whatever its labels are."""

import datetime
import json
import math
import numbers
import re
from collections.abc import Hashable
from decimal import Decimal

import numpy as np
import pandas as pd

# How a cell starts if a spreadsheet would run it as a formula. A signed number is harmless.
_FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[-+]\d+(?:\.\d+)?")


def as_csv(table: pd.DataFrame) -> str:
    """The table without its index, and with no cell or header that a spreadsheet would run."""
    guarded = table.copy(deep=False)
    for position in range(table.shape[1]):  # by position, since headers may repeat
        column = table.iloc[:, position]
        if column.dtype.kind not in "biufM":  # numbers and dates need no guard
            cells = [_without_formula(cell) for cell in column]
            guarded.isetitem(position, pd.Series(cells, dtype=object).to_numpy())

    levels = [table.columns.get_level_values(level) for level in range(table.columns.nlevels)]
    headers = [level.map(_without_formula) for level in levels]
    guarded.columns = headers[0] if len(headers) == 1 else pd.MultiIndex.from_arrays(headers)
    return guarded.to_csv(index=False, lineterminator="\n")


def as_json(table: pd.DataFrame) -> str:
    """A list with an object for each row.

    JSON has no NaN or infinity, so those become null. Dates and times become text in ISO 8601.
    Any other label for which JSON has no type becomes the text that Python prints for it.
    """
    keys = _json_keys(list(table.columns))
    columns = [_json_column(table.iloc[:, position]) for position in range(table.shape[1])]
    records = [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]
    return json.dumps(records, indent=1) + "\n"


def _without_formula(cell: object) -> object:
    """Put an apostrophe before a label that a spreadsheet would run as a formula."""
    if isinstance(cell, numbers.Real | Decimal):
        return cell
    text = str(cell)
    if _FORMULA_START.match(text) and not _SIGNED_NUMBER.fullmatch(text):
        text = "'" + text
    elif "\r" not in text:
        return cell
    return text.replace("\r", " ")  # a carriage return could start a new row


def _json_keys(headers: list[Hashable]) -> list[str]:
    """The headers as text. One that repeats gets a number, or its column would be lost."""
    keys: dict[str, None] = {}
    for header in headers:
        value = _json_value(header)
        name = value if isinstance(value, str) else json.dumps(value)
        key, n_repeats = name, 0
        while key in keys:
            n_repeats += 1
            key = f"{name}.{n_repeats}"
        keys[key] = None
    return list(keys)


def _json_column(column: pd.Series) -> list[object]:
    if column.dtype.kind == "M" and column.dt.tz is None:
        times = column.dropna()
        if (times == times.dt.normalize()).all():  # whole days are written as dates, as in CSV
            column = column.dt.date
    return [_json_value(cell) for cell in column]


def _json_value(cell: object) -> object:
    if isinstance(cell, np.datetime64):
        cell = pd.Timestamp(cell)
    elif isinstance(cell, np.timedelta64 | datetime.timedelta):
        cell = pd.Timedelta(cell)
    elif isinstance(cell, np.generic):
        cell = cell.item()

    if cell is None or cell is pd.NA or cell is pd.NaT:
        return None
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    if isinstance(cell, str | int):
        return cell
    if isinstance(cell, tuple | list):  # a label of several levels
        return [_json_value(part) for part in cell]
    if isinstance(cell, datetime.date | datetime.time | pd.Timedelta):
        return cell.isoformat()
    return str(cell)
