"""Responses, checked and with their names."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from btsinflrm._types import Bools, Floats
from btsinflrm.inputs.arrays import as_floats, as_vector, reject_infinite, require_finite
from btsinflrm.inputs.frames import column_labels
from btsinflrm.inputs.several_responses import are_separate

#: One number for each curve; a class label; or one or several numbers. Several are a response
#: curve ("numbers"), are separate quantities ("separate"), or are what their names show ("auto").
ResponseKind: TypeAlias = Literal["number", "class", "numbers", "separate", "auto"]
#: An array of class labels, which may be of any type.
ClassLabels: TypeAlias = NDArray[np.generic]

_MOST_NAMES_JOINED = 4
_CURE_FOR_MISSING = 'Responses cannot be interpolated; missing="drop" leaves such curves out.'
CURE_FOR_PARTLY_MISSING = (
    'For responses that are not the points of one curve, several_responses="separate" fits each '
    "on the curves that have it."
)
#: The key in a response's ``attrs`` which says that a file declared the order of its classes.
DECLARED_ORDER = "declared order of classes"


@dataclass(frozen=True)
class ObservedResponses:
    """The response of each curve."""

    values: Floats | ClassLabels  # a vector, or a matrix with a column for each of several
    name: str
    points: pd.Index | None  # the labels of several responses, or the points of a response curve
    are_separate: bool = False  # each column is then fitted alone, on the rows that have it
    positive_class: Hashable | None = None  # whose probability is modelled; None for the last

    def as_numbers(self) -> Floats:
        """Return a copy of responses that are numbers."""
        return np.array(self.values, dtype=float)

    @property
    def is_missing(self) -> Bools:
        """For each curve, whether any of its responses is missing. Separate ones may be."""
        if self.are_separate:
            return np.zeros(len(self.values), dtype=bool)
        by_cell = np.reshape(pd.isna(self.values), (len(self.values), -1))
        return np.asarray(by_cell.any(axis=1))


def as_responses(y: object, kind: ResponseKind, is_one_curve: bool = False) -> ObservedResponses:
    """Convert `y`, whose rows are already in the order of the curves."""
    if kind == "class":
        return ObservedResponses(
            as_vector(as_class_labels(y), "y"), _name_of_single(y), points=None
        )

    values = as_floats(y, "y")
    has_columns = values.ndim == 2 and values.shape[1] != 1
    # A single row holds the one response of each curve, unless there is only one curve.
    is_several = kind != "number" and has_columns and (len(values) > 1 or is_one_curve)
    if not is_several:
        return ObservedResponses(as_vector(values, "y"), _name_of_single(y), points=None)

    points = column_labels(y)
    if points is not None and len(points) <= _MOST_NAMES_JOINED:
        name = ", ".join(map(str, points))
    else:
        name = _name_or_y(y.columns.name if isinstance(y, pd.DataFrame) else None)
    if points is None:
        points = pd.RangeIndex(values.shape[1])
    is_separate = kind != "numbers" and kind != "number" and are_separate(list(points), kind)
    return ObservedResponses(values, name, points, is_separate)


def as_class_labels(y: object) -> ClassLabels:
    """Return labels as an array, in which a masked label, or a NaN among text, stays missing."""
    labels = np.asarray(y)
    if isinstance(y, np.ma.MaskedArray) and np.ma.is_masked(y):
        return np.array(y.tolist(), dtype=object)  # which has None for a masked label
    if labels.dtype.kind in "SU" and not isinstance(y, np.ndarray):
        objects = np.asarray(y, dtype=object)
        if np.any(pd.isna(objects)):
            return objects
    return labels


def require_usable(
    responses: ObservedResponses, y: object, kind: ResponseKind, policy: str
) -> None:
    """Refuse infinite responses, and missing ones unless their curves are to be dropped."""
    is_class = kind == "class"
    numbers = np.where(responses.is_missing, np.nan, 0.0) if is_class else responses.as_numbers()
    if responses.is_missing.all():
        raise ValueError("y is missing for every curve. Give the responses.")
    if policy == "drop" or responses.are_separate:
        reject_infinite(numbers, y, "y")
    elif kind == "auto" and responses.points is not None:
        require_finite(numbers, y, "y", f"{_CURE_FOR_MISSING} {CURE_FOR_PARTLY_MISSING}")
    else:
        require_finite(numbers, y, "y", _CURE_FOR_MISSING)


def _name_of_single(y: object) -> str:
    columns = getattr(y, "columns", None)
    if columns is not None and len(columns) == 1:
        return _name_or_y(columns[0])
    return _name_or_y(getattr(y, "name", None))


def _name_or_y(name: object) -> str:
    return name if isinstance(name, str) and name else "y"
