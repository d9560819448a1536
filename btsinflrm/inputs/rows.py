"""The rule for matching rows."""

from __future__ import annotations

from typing import Any

import pandas as pd

from btsinflrm.inputs.frames import as_labelled, is_positional
from btsinflrm.inputs.names import listing


def aligned(values: Any, rows: pd.Index, name: str) -> Any:
    """`values` in the order of `rows`, if it is a pandas object labelled like them."""
    values = as_labelled(values)
    if not isinstance(values, pd.Series | pd.DataFrame) or len(values) != len(rows):
        return values
    own = values.index
    if own.dtype.kind == rows.dtype.kind == "f":  # 0.1 + 0.2 labels the same row as 0.3
        own, rows = (labels.map("{:.12g}".format) for labels in (own, rows))
    if own.equals(rows):
        return values
    reordered = own.is_unique and rows.is_unique and bool(rows.isin(own).all())
    if is_positional(own) or is_positional(rows):
        if not reordered:
            return values
    elif reordered:
        return values.iloc[own.get_indexer(rows)]
    raise ValueError(
        f"The row labels of {name} ({listing(own)}) are not those of the curves ({listing(rows)}). "
        f"Give both the same index, or pass {name}.to_numpy() to match by position."
    )
