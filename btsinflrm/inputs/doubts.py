"""Signs that data would give confident wrong intervals."""

from collections.abc import Iterable
from unicodedata import normalize

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.errors import ReliabilityWarning, RepeatedCurvesWarning, warn
from btsinflrm.inputs.names import listing, normalised

TAKEN_AS_INDEPENDENT = (
    "Rows are taken as independent, so repeated scans or visits make the intervals too narrow."
)
_FEWEST_ROWS_TO_TELL = 5  # fewer could lie on a line by chance
_ROUNDING = 1e-6  # as a share of a column's range


def column_equal_to(curves: Floats, y: Floats) -> int | None:
    """Find a column that is `y` in other units, to rounding. Rows without a y are passed over."""
    answered = np.flatnonzero(~np.isnan(y))
    if len(answered) < _FEWEST_ROWS_TO_TELL or not np.ptp(y[answered]):
        return None

    # Such a column lies on the line through the rows with the lowest and the highest y.
    lowest = answered[y[answered].argmin()]
    highest = answered[y[answered].argmax()]
    place_on_line = (y - y[lowest]) / (y[highest] - y[lowest])
    rise = curves[highest] - curves[lowest]

    candidates = np.flatnonzero(rise)
    for rows in (answered[:_FEWEST_ROWS_TO_TELL], answered):  # few get past the first rows
        off_line = curves[np.ix_(rows, candidates)] - curves[lowest, candidates]
        off_line -= place_on_line[rows, None] * rise[candidates]
        is_on_line = np.abs(off_line) <= _ROUNDING * np.abs(rise[candidates])
        candidates = candidates[is_on_line.all(axis=0)]
    return int(candidates[0]) if len(candidates) else None


def response_column(curves: Floats, y: Floats, column_labels: pd.Index | None) -> str | None:
    """Return the name of a column of the curves that is also a response, if there is one."""
    for response in y.reshape(len(y), -1).T:
        column = column_equal_to(curves, response)
        if column is not None:
            return str(column if column_labels is None else column_labels[column])
    return None


def warn_if_response_is_a_column(curves: Floats, y: Floats, column_labels: pd.Index | None) -> None:
    """Warn of a response that was left among the columns of the curves."""
    name = response_column(curves, y, column_labels)
    if name is not None:
        warn(
            f"The response is also column {name!r} of X, so any interval would be far too narrow. "
            "Drop that column from X.",
            ReliabilityWarning,
        )


def first_copies(rows: Floats) -> Ints:
    """Return, for each row, the position of the first row that equals it."""
    first_positions = np.arange(len(rows))
    # Only rows that tie in one column can be copies, which spares comparing the others in full.
    middle_column = pd.Index(rows[:, rows.shape[1] // 2])
    position_of_content: dict[bytes, int] = {}
    for row in np.flatnonzero(middle_column.duplicated(keep=False)):
        first_positions[row] = position_of_content.setdefault(rows[row].tobytes(), int(row))
    return first_positions


def copied_rows(curves: Floats, y: Floats) -> Bools:
    """Mark the rows that repeat an earlier one, in both curve and response."""
    responses = y[:, None] if y.ndim == 1 else y
    originals = first_copies(curves)
    return (originals != np.arange(len(y))) & (responses[originals] == responses).all(axis=1)


def doubt_about_repeats(curves: Floats, y: Floats, row_labels: pd.Index) -> str | None:
    """Return a caution if ids repeat, or whole rows with their responses."""
    if row_labels.has_duplicates:
        repeated_ids = row_labels[row_labels.duplicated()].unique()
        where = f" in {str(row_labels.name)!r}" if row_labels.name else ""
        return f"The ids {listing(repeated_ids)}{where} repeat. {TAKEN_AS_INDEPENDENT}"

    is_copy = copied_rows(curves, y)
    if is_copy.any():
        return (
            f"{is_copy.sum()} row(s) repeat earlier ones exactly ({listing(row_labels[is_copy])}). "
            f"{TAKEN_AS_INDEPENDENT}"
        )
    return None


def warn_if_repeated(curves: Floats, y: Floats, row_labels: pd.Index, cure: str) -> None:
    """Warn if rows that are taken as independent seem to be repeats."""
    doubt = doubt_about_repeats(curves, y, row_labels)
    if doubt:
        warn(f"{doubt} {cure}", RepeatedCurvesWarning)


def warn_if_spelled_alike(labels: Iterable[object], name: str) -> None:
    """Warn of labels that differ only in case, spacing, Unicode form or a final stop."""
    first_spellings: dict[str, str] = {}
    for label in map(str, labels):
        simplified = normalised(normalize("NFKC", label)).rstrip(".")
        first_spelling = first_spellings.setdefault(simplified, label)
        if first_spelling != label:
            warn(
                f"{name} has both {first_spelling!a} and {label!a}, which are taken as different. "
                "If they are the same, spell them alike.",
                ReliabilityWarning,
            )
            return
