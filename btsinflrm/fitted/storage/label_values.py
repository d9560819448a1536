"""Single labels as JSON. Text, numbers, True, False and None stand as they are.

Any other label is ``{"type": ..., "value": ...}``.
"""

import datetime as dt
from decimal import Decimal
from fractions import Fraction
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from btsinflrm.errors import ReliabilityWarning, warn

# Types whose constructor takes the text that str() gives.
_TEXT_TYPES = {"decimal": Decimal, "uuid": UUID}
# Subclasses come first: a datetime is a date.
_ISO_TYPES: dict[str, type[dt.datetime | dt.date | dt.time]] = {
    "datetime": dt.datetime,
    "date": dt.date,
    "time": dt.time,
}


def encode_label(label: object) -> object:
    """Return a label in a form that JSON keeps, with its type."""
    if isinstance(label, np.generic) and label.dtype.kind not in "mM":
        label = label.item()
    if isinstance(label, str | int | float | None):  # of an IntEnum, JSON writes the number
        return label
    tagged = _tagged(label)
    if tagged is None:
        warn(
            f"A model file cannot hold labels of type {type(label).__name__}, so they are saved "
            "as text. To keep them as they are, use text, numbers, dates or intervals.",
            ReliabilityWarning,
        )
        return str(label)
    return {"type": tagged[0], "value": tagged[1]}


def decode_label(stored: Any) -> object:
    """Return the label that `encode_label` was given."""
    if not isinstance(stored, dict):
        return stored
    kind, value = stored["type"], stored["value"]
    match kind:
        case "missing":
            return {"NA": pd.NA, "NaT": pd.NaT}[value]
        case "tuple":
            return tuple(map(decode_label, value))
        case "interval":
            left, right, closed = value
            return pd.Interval(decode_label(left), decode_label(right), closed)  # type: ignore[type-var]
        case "timestamp":
            count, unit, zone = value
            timestamp = pd.Timestamp(np.datetime64(count, unit))
            if zone is None:
                return timestamp
            return timestamp.tz_localize("UTC").tz_convert(decode_zone(zone))
        case "duration":
            count, unit = value
            return pd.Timedelta(np.timedelta64(count, unit))
        case "timedelta":
            return dt.timedelta(*value)
        case "period":
            ordinal, frequency = value
            return pd.Period(ordinal=ordinal, freq=frequency)
        case "fraction":
            numerator, denominator = value
            return Fraction(int(numerator), int(denominator))
        case "bytes":
            return bytes.fromhex(value)
    if kind in _ISO_TYPES:
        return _ISO_TYPES[kind].fromisoformat(value)
    return _TEXT_TYPES[kind](value)


def encode_zone(zone: dt.tzinfo | None) -> str | float | None:
    """Return a time zone's name, such as Europe/Paris, or its fixed offset in seconds."""
    if zone is None:
        return None
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)  # zoneinfo's, or pytz's
    if name is None and "zoneinfo/" in repr(zone):  # dateutil's zones show only their file
        name = repr(zone).rpartition("zoneinfo/")[2].rstrip("')")
    if name is not None:
        return str(name)
    offset = zone.utcoffset(None)
    if offset is None:
        warn(
            f"The time zone {zone} has no name that a model file can hold, so its times are saved "
            "in UTC. To keep it, use a zone such as Europe/Paris.",
            ReliabilityWarning,
        )
        return 0
    return offset.total_seconds()


def decode_zone(stored: str | float) -> dt.tzinfo | str:
    """Return the time zone that `encode_zone` was given.

    A name is checked, but left for pandas to look up, since its versions use different libraries.
    """
    if isinstance(stored, str):
        return ZoneInfo(stored).key
    return dt.timezone(dt.timedelta(seconds=stored))


def _tagged(label: object) -> tuple[str, object] | None:
    """Return the label's type and value, or None for a type that is not known."""
    if isinstance(label, np.datetime64):
        label = pd.Timestamp(label)
    elif isinstance(label, np.timedelta64):
        label = pd.Timedelta(label)
    if label is pd.NA or label is pd.NaT:
        return "missing", "NA" if label is pd.NA else "NaT"

    match label:
        case tuple():
            return "tuple", [encode_label(part) for part in label]
        case pd.Interval():
            return "interval", [encode_label(label.left), encode_label(label.right), label.closed]
        case pd.Timestamp():
            since_1970 = int(label.to_datetime64().astype(np.int64))  # in UTC, if it has a zone
            return "timestamp", [since_1970, label.unit, encode_zone(label.tz)]
        case pd.Timedelta():
            return "duration", [int(label.to_timedelta64().astype(np.int64)), label.unit]
        case dt.timedelta():
            return "timedelta", [label.days, label.seconds, label.microseconds]
        case pd.Period():
            return "period", [label.ordinal, label.freqstr]
        case Fraction():
            return "fraction", [label.numerator, label.denominator]
        case bytes():
            return "bytes", label.hex()
    for kind, iso_type in _ISO_TYPES.items():
        if isinstance(label, iso_type):
            return kind, label.isoformat()
    for kind, text_type in _TEXT_TYPES.items():
        if isinstance(label, text_type):
            return kind, str(label)
    return None
