"""Turning NumPy, list, pandas and polars input into checked float arrays.

Throughout, `name` is the argument's name as the user knows it, for messages. `source` is what
the user passed, so that a message can quote its row and column labels.
"""

import numbers
from decimal import Decimal
from typing import TypeGuard, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from btsinflrm._types import Bools, Floats

Scalar = TypeVar("Scalar", bound=np.generic)

_REMOVE_OR_FILL = "Remove or fill in such values first."
_MOST_CELLS_TO_REORDER = 2**24

# NumPy's one-letter codes for kinds of data.
_REAL_KINDS = ("b", "i", "u", "f")
_TIME_KINDS = ("m", "M")
_COMPLEX_KIND = "c"


def as_floats(value: object, name: str) -> Floats:
    """Convert to C-ordered float64, with NaN for whatever is missing or masked.

    The result may be the caller's own array, so it must not be changed in place.
    """
    # NumPy would drop the masks of a list of masked rows.
    if isinstance(value, list | tuple) and any(map(np.ma.isMaskedArray, value)):
        value = [as_floats(row, name) for row in value]

    try:
        array = np.asarray(_table_values(value))
    except ValueError as error:
        raise ValueError(f"{name} has rows of different lengths; make them equal.") from error

    if array.dtype.kind == _COMPLEX_KIND:
        cell = locate(value, name, array.imag != 0)
        raise TypeError(f"{name} is complex (first at {cell}); pass real numbers.")
    if array.dtype.kind in _TIME_KINDS:
        raise TypeError(f"{name} holds dates or durations; convert them to numbers.")
    if array.dtype.kind not in _REAL_KINDS:
        array = _objects_to_floats(value, name)

    array = np.asarray(array, dtype=np.float64, order="C")
    if _has_masked_cells(value):
        array = np.where(np.ma.getmaskarray(value), np.nan, array)
    return array


def as_float_curves(value: object, name: str) -> Floats:
    """Convert as `as_floats` does, but let a very large table of floats stay in column order.

    pandas stores columns, so C order would take a copy of all the curves.
    """
    if not isinstance(value, pd.DataFrame) or value.size <= _MOST_CELLS_TO_REORDER:
        return as_floats(value, name)
    if any(dtype != np.float64 for dtype in value.dtypes):
        return as_floats(value, name)
    return value.to_numpy()


def finite_floats(value: object, name: str) -> Floats:
    """Convert as `as_floats` does, and refuse missing or infinite values."""
    array = as_floats(value, name)
    require_finite(array, value, name)
    return array


def require_finite(array: Floats, source: object, name: str, cure: str = _REMOVE_OR_FILL) -> None:
    """Refuse infinite and missing values. `cure` says what to do about missing ones."""
    if np.isfinite(array).all():
        return
    reject_infinite(array, source, name)

    missing = np.isnan(array)
    description = "masked or missing" if _has_masked_cells(source) else "missing"
    raise ValueError(
        f"{name} has {missing.sum()} {description} value(s) (NaN), the first at "
        f"{locate(source, name, missing)}. {cure}"
    )


def reject_infinite(array: Floats, source: object, name: str) -> None:
    """Refuse infinite values, but let missing ones pass."""
    infinite = np.isinf(array)
    if infinite.any():
        raise ValueError(
            f"{name} has {infinite.sum()} infinite value(s), the first at "
            f"{locate(source, name, infinite)}. {_REMOVE_OR_FILL}"
        )


def locate(source: object, name: str, flagged: Bools) -> str:
    """Name the first flagged cell, by zero-based position and by any labels that it has.

    >>> table = pd.DataFrame({"fat": [1, -1]}, index=["a", "b"])
    >>> locate(table, "y", table.to_numpy() < 0)
    "y[1, 0] (row 'b', column 'fat')"
    """
    if flagged.ndim == 0:
        return name
    position = [int(i) for i in np.unravel_index(flagged.argmax(), flagged.shape)]
    cell = f"{name}{position}"

    labels = []
    # The lengths differ where a Series is one curve; its index then labels points, not rows.
    if isinstance(source, pd.DataFrame | pd.Series) and len(source) == len(flagged):
        labels.append(f"row {str(source.index[position[0]])!r}")
    if hasattr(source, "columns") and flagged.ndim == 2:
        labels.append(f"column {str(source.columns[position[1]])!r}")

    if not labels:
        return cell
    return f"{cell} ({', '.join(labels)})"


def as_vector(array: NDArray[Scalar], name: str) -> NDArray[Scalar]:
    """Flatten a scalar, a vector, a single row or a single column, and refuse anything larger."""
    is_row_or_column = array.ndim == 2 and 1 in array.shape
    if array.ndim > 1 and not is_row_or_column:
        raise ValueError(f"{name} must be a vector, but has shape {array.shape}; pass one column.")
    return array.reshape(-1)


def require_matrix(array: Floats, name: str) -> None:
    """Refuse anything but a matrix with at least one row and one column."""
    if array.ndim != 2 or array.size == 0:
        raise ValueError(
            f"{name} must be a matrix with one curve in each row, but has shape {array.shape}."
        )


def _table_values(value: object) -> object:
    """The array inside a pandas, polars or xarray object; anything else as it is."""
    if hasattr(value, "to_numpy"):
        return value.to_numpy()
    return value


def _has_masked_cells(value: object) -> TypeGuard[np.ndarray]:
    return isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value)


def _objects_to_floats(value: object, name: str) -> Floats:
    """Convert cell by cell. Text is refused even where it spells a number."""
    cells = np.asarray(_table_values(value), dtype=object)
    if cells.ndim == 0 and not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be numbers or an array of them, not {type(value).__name__}.")

    is_missing = np.asarray(pd.isna(cells))
    is_number = np.reshape([_is_real(cell) for cell in cells.flat], cells.shape)
    is_invalid = ~np.logical_or(is_missing, is_number)
    if is_invalid.any():
        raise TypeError(
            f"{name} must hold real numbers, but {locate(value, name, is_invalid)} is "
            f"{cells[is_invalid][0]!r}. Convert it, or leave that column out."
        )
    return np.where(is_missing, np.nan, cells).astype(np.float64)


def _is_real(cell: object) -> bool:
    # Neither Decimal nor NumPy's boolean counts as a `numbers.Real`.
    return isinstance(cell, numbers.Real | Decimal | np.bool_)
