"""The row labels of result tables.

A table has a row for each curve, labelled as the user labelled it, perhaps with several levels.
With several responses it has a row for each curve and response instead. Its index then has exactly
two levels: the curve's label (a tuple, if the user's had several levels) and "point".
"""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from btsinflrm._types import Bools
from btsinflrm.inputs.names import listing


def has_several_responses(table: pd.DataFrame) -> bool:
    """Whether the table has a row for each curve and response, and not one for each curve.

    The table says so in ``attrs["several_responses"]``. Where that entry is absent, as after
    some of pandas' operations, the index decides.
    """
    if "several_responses" in table.attrs:
        return bool(table.attrs["several_responses"])
    return table.index.nlevels == 2 and table.index.names[-1] == "point"


def label_text(label: object) -> str:
    """A label as text, with the parts of a tuple joined by commas.

    >>> label_text((("north", 2), "fat"))
    'north, 2, fat'
    """
    if isinstance(label, tuple):
        return ", ".join(label_text(part) for part in label)
    return str(label)


def curve_labels(table: pd.DataFrame) -> pd.Index:
    """The curve of each row, in a table of several responses."""
    return table.index.get_level_values(0)


def response_labels(table: pd.DataFrame) -> pd.Index:
    """The response of each row, in a table of several responses."""
    return table.index.get_level_values(1)


def rows_labelled(label: Hashable, labels: pd.Index, name: str) -> Bools:
    """Mark where `labels` are `label`, which the user passed as the argument `name`.

    A label of several levels must be given whole, as a tuple. A date may be given as text.
    """
    rows = _matches(label, labels.to_flat_index())
    if not rows.any():
        raise ValueError(f"{name} must be one of {listing(labels.unique())}, not {label!r}.")
    return rows


def one_response(table: pd.DataFrame, point: Hashable) -> pd.DataFrame:
    """From a table of several responses, the table that the response `point` would have alone."""
    rows = rows_labelled(point, response_labels(table), "point")
    part = table[rows].droplevel(1)
    response = label_text(response_labels(table)[rows][0])
    part.attrs = {**table.attrs, "response": response, "several_responses": False}
    return part


def units_as_attrs(units: Mapping[str | None, Mapping[str, str | None]]) -> dict[Hashable, object]:
    """The entry of ``attrs`` for the units of the only curve, or of each named one."""
    return {"units": units[None]} if None in units else {"units_by_curve": units}


def one_curve(table: pd.DataFrame, curve: str | None) -> pd.DataFrame:
    """From effects or a regression vector, the rows of one of several curves.

    By default that is the only curve in the table. The result has its name in ``attrs["curve"]``.
    """
    is_level = table.index.names[0] == "curve" and "units_by_curve" in table.attrs
    if not is_level and "curve" not in table:
        if curve is not None:
            raise ValueError("The model has a single curve without a name; leave out curve.")
        return table
    names = table.index.get_level_values(0) if is_level else pd.Index(table["curve"])
    if curve is None and names.nunique() > 1:
        raise ValueError(
            f"Each curve has its own axis; give curve= as one of {listing(names.unique())}."
        )
    curve = names[0] if curve is None else curve
    part = table[rows_labelled(curve, names, "curve")]
    part = part.droplevel(0) if is_level else part.drop(columns="curve")
    units = table.attrs.get("units_by_curve", {}).get(curve, {})
    part.attrs = {**table.attrs, "curve": curve, "units": units}
    return part


def _matches(label: Hashable, labels: pd.Index) -> Bools:
    if isinstance(label, tuple) and _are_tuples(labels, len(label)):
        # Level by level, since pandas reads text as a date only in an index of dates.
        levels = pd.MultiIndex.from_tuples(list(labels))
        matches_by_level = [
            _matches(part, levels.get_level_values(level)) for level, part in enumerate(label)
        ]
        return np.logical_and.reduce(matches_by_level)

    positions = labels.get_indexer_for(pd.Index([label], tupleize_cols=False))
    return np.isin(np.arange(len(labels)), positions)


def _are_tuples(labels: pd.Index, length: int) -> bool:
    return all(isinstance(label, tuple) and len(label) == length for label in labels)
