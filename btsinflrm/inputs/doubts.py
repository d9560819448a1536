"""Signs that data would give confident wrong intervals."""

from collections.abc import Iterable
from unicodedata import normalize

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.errors import ReliabilityWarning, RepeatedCurvesWarning, warn
from btsinflrm.inputs.names import listing, normalised
from btsinflrm.inputs.sample import Sample

TAKEN_AS_INDEPENDENT = (
    "Rows are taken as independent, so repeated scans or visits make the intervals too narrow."
)


def column_equal_to(curves: Floats, y: Floats) -> int | None:
    """A column that is y in other units, to rounding. Rows without a y are passed over."""
    known = np.flatnonzero(~np.isnan(y))
    if len(known) < 5 or not np.ptp(y[known]):
        return None
    low, high = known[y[known].argmin()], known[y[known].argmax()]
    share, span = (y - y[low]) / (y[high] - y[low]), curves[high] - curves[low]
    columns = np.flatnonzero(span)
    for rows in (known[:5], known):  # few columns get past the first rows
        misses = curves[np.ix_(rows, columns)] - curves[low, columns]
        misses -= share[rows, None] * span[columns]
        columns = columns[(np.abs(misses) <= 1e-6 * np.abs(span[columns])).all(axis=0)]
    return int(columns[0]) if len(columns) else None


def response_column(sample: Sample) -> str | None:
    """The name of a column of X that is also a response."""
    for y in sample.y.reshape(len(sample.y), -1).T:
        if (column := column_equal_to(sample.weighted, y)) is not None:
            return str(column if sample.columns is None else sample.columns[column])
    return None


def warn_if_response_is_a_column(sample: Sample) -> None:
    if (name := response_column(sample)) is not None:
        warn(
            f"The response is also column {name!r} of X, so any interval would be far too narrow. "
            "Drop that column from X.",
            ReliabilityWarning,
        )


def first_copies(rows: Floats) -> Ints:
    """For each row, the position of the first one equal to it."""
    first = np.arange(len(rows))
    seen: dict[bytes, int] = {}
    for row in np.flatnonzero(pd.Index(rows[:, rows.shape[1] // 2]).duplicated(keep=False)):
        first[row] = seen.setdefault(rows[row].tobytes(), int(row))
    return first


def warn_if_repeated(sample: Sample, cure: str) -> None:
    if found := repeats(sample):
        warn(f"{found} {cure}", RepeatedCurvesWarning)


def repeats(sample: Sample) -> str:
    first, y = first_copies(sample.weighted), sample.y.reshape(len(sample.y), -1)
    copies = (first != np.arange(len(y))) & (y[first] == y).all(axis=1)
    if sample.rows.has_duplicates:
        where = f" in {str(sample.rows.name)!r}" if sample.rows.name else ""
        found = f"The ids {listing(sample.rows[sample.rows.duplicated()].unique())}{where} repeat"
    elif copies.any():
        found = (
            f"{copies.sum()} row(s) repeat earlier ones exactly ({listing(sample.rows[copies])})"
        )
    else:
        return ""
    return f"{found}. {TAKEN_AS_INDEPENDENT}"


def warn_if_spelled_alike(labels: Iterable[object], name: str) -> None:
    """Labels that differ only in case, spacing, Unicode form or a final stop are mostly slips."""
    seen: dict[str, str] = {}
    for label in map(str, labels):
        first = seen.setdefault(normalised(normalize("NFKC", label)).rstrip("."), label)
        if first != label:
            warn(
                f"{name} has both {first!a} and {label!a}, which are taken as different. If they "
                "are the same, spell them alike.",
                ReliabilityWarning,
            )
            return
