"""Indexes of labels in a saved model, with their types.

Each has a "name" and a "kind", which says what else it has:

===========  ==========================================================================
range        start, stop and step
array        values: an array of numbers, booleans, durations or dates
zoned        values: an array of moments in UTC; and zone
periods      values: an array of ordinals; and frequency
intervals    left and right, each an index; and closed
categories   categories, an index; codes, an array; and ordered
levels       levels: an index for each level, with a label for every row
list         values: a list of single labels; and dtype, such as "str", "Int64" or "object"
===========  ==========================================================================

Dates and durations also have a frequency, which may be None.
"""

import re
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from btsinflrm.fitted.storage.label_values import (
    decode_label,
    decode_zone,
    encode_label,
    encode_zone,
)
from btsinflrm.inputs.responses import ClassLabels

StoredLabels: TypeAlias = dict[str, Any]

_LIST_DTYPES = re.compile(r"object|str|string|boolean|U?Int(8|16|32|64)|Float(32|64)")
_LONGEST_RANGE = 10**8  # a range takes no room in the file, so its size shows nothing


def encode_labels(labels: pd.Index) -> StoredLabels:
    """Return an index as plain values and arrays."""
    return {"name": encode_label(labels.name), **_contents(labels)}


def decode_labels(stored: StoredLabels, count: int | None = None) -> pd.Index:
    """Return the index that `encode_labels` was given. It must have `count` labels, if given."""
    labels = _index_from(stored)
    if count is not None and len(labels) != count:
        raise ValueError(f"it has {len(labels)} labels where {count} belong")
    if not isinstance(labels, pd.MultiIndex):
        labels.name = decode_label(stored["name"])
    return labels


def encode_classes(classes: ClassLabels) -> StoredLabels:
    """Return the classes as an array; if they are Python objects, as a list of single labels."""
    if classes.dtype.hasobject:
        return {"kind": "list", "values": [encode_label(label) for label in classes]}
    return {"kind": "array", "values": classes}


def decode_classes(stored: StoredLabels, count: int = 2) -> ClassLabels:
    """Return the `count` classes that `encode_classes` was given."""
    classes = stored["values"]
    if stored["kind"] == "list":
        classes = np.fromiter(map(decode_label, classes), dtype=object)
    if classes.shape != (count,):
        raise ValueError(f"it has {classes.size} classes")
    return classes


def _contents(labels: pd.Index) -> StoredLabels:
    match labels:
        case pd.RangeIndex():
            return {
                "kind": "range",
                "start": labels.start,
                "stop": labels.stop,
                "step": labels.step,
            }
        case pd.MultiIndex():
            # Without names, since pandas takes a number for a level's name before its position.
            unnamed = labels.set_names([None] * labels.nlevels)
            levels = [
                unnamed.get_level_values(position).rename(name)
                for position, name in enumerate(labels.names)
            ]
            return {"kind": "levels", "levels": [encode_in_full(level) for level in levels]}
        case pd.CategoricalIndex():
            return {
                "kind": "categories",
                "categories": encode_in_full(labels.categories),
                "codes": np.asarray(labels.codes),
                "ordered": bool(labels.ordered),
            }
        case pd.IntervalIndex():
            return {
                "kind": "intervals",
                "left": encode_in_full(labels.left),
                "right": encode_in_full(labels.right),
                "closed": labels.closed,
            }
        case pd.PeriodIndex():
            return {"kind": "periods", "values": labels.asi8, "frequency": labels.freqstr}
        case pd.DatetimeIndex() if labels.tz is not None:
            return {
                "kind": "zoned",
                "values": labels.tz_convert(None).to_numpy(),
                "zone": encode_zone(labels.tz),
                "frequency": labels.freqstr,
            }
    if isinstance(labels.dtype, np.dtype) and labels.dtype.kind in "biufmM":
        frequency = getattr(labels, "freqstr", None)
        return {"kind": "array", "values": labels.to_numpy(), "frequency": frequency}
    dtype = str(labels.dtype) if _LIST_DTYPES.fullmatch(str(labels.dtype)) else "object"
    return {"kind": "list", "values": [encode_label(label) for label in labels], "dtype": dtype}


def _index_from(stored: StoredLabels) -> pd.Index:
    match stored["kind"]:
        case "range":
            numbers = range(stored["start"], stored["stop"], stored["step"])
            if len(numbers) > _LONGEST_RANGE:
                raise ValueError(f"it claims {len(numbers)} labels")
            return pd.RangeIndex.from_range(numbers)
        case "levels":
            return pd.MultiIndex.from_arrays([decode_in_full(level) for level in stored["levels"]])
        case "categories":
            categories = decode_in_full(stored["categories"])
            return pd.CategoricalIndex(
                pd.Categorical.from_codes(stored["codes"], categories, stored["ordered"])
            )
        case "intervals":
            left, right = decode_in_full(stored["left"]), decode_in_full(stored["right"])
            return pd.IntervalIndex.from_arrays(left, right, stored["closed"])
        case "periods":
            return pd.PeriodIndex.from_ordinals(stored["values"], freq=stored["frequency"])
        case "zoned":
            moments = pd.DatetimeIndex(stored["values"]).tz_localize("UTC")
            local_times = moments.tz_convert(decode_zone(stored["zone"]))
            return _with_frequency(local_times, stored["frequency"])
        case "array":
            return _with_frequency(pd.Index(stored["values"]), stored["frequency"])
        case "list" if _LIST_DTYPES.fullmatch(stored["dtype"]):
            values = [decode_label(label) for label in stored["values"]]
            return pd.Index(values, dtype=stored["dtype"], tupleize_cols=False)
    raise ValueError(f"it has labels of the unknown kind {stored['kind']!r}")


def encode_in_full(labels: pd.Index) -> StoredLabels:
    """Encode an index whose length nothing else bounds. It is never stored as a range."""
    if isinstance(labels, pd.RangeIndex):
        labels = pd.Index(labels.to_numpy(), name=labels.name)
    return encode_labels(labels)


def decode_in_full(stored: StoredLabels) -> pd.Index:
    """Return the index that `encode_in_full` was given."""
    if stored["kind"] == "range":
        raise ValueError("it has a range where labels belong")
    return decode_labels(stored)


def _with_frequency(labels: pd.Index, frequency: str | None) -> pd.Index:
    if frequency is None or not isinstance(labels, pd.DatetimeIndex | pd.TimedeltaIndex):
        return labels
    try:
        return type(labels)(labels, freq=frequency)
    except ValueError:  # as for a calendar with holidays, whose name does not list them
        return labels
