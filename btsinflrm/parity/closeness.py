"""Telling whether two scripts gave a function the same numbers, but for rounding."""

import numpy as np

from btsinflrm._types import Bools, Floats
from btsinflrm.parity.comparison import TOLERANCE


def same_numbers(first: Floats, second: Floats, tolerance: float = TOLERANCE) -> bool:
    """Whether two arrays have one shape, and differ only by rounding."""
    if first.shape != second.shape:
        return False
    return np.array_equal(first, second) or bool(close_cells(first, second, tolerance).all())


def close_cells(first: Floats, second: Floats, tolerance: float = TOLERANCE) -> Bools:
    """Where two arrays differ only by rounding. Unlike in a result, NaN matches NaN.

    A sum that nearly cancels keeps the rounding error of its terms. So a value near zero is judged
    by the usual size of the array's values.
    """
    # The smaller side, so that a wrong value cannot widen its own limit.
    sizes = np.nan_to_num(np.fmin(np.abs(first), np.abs(second)), posinf=0)
    allowed = tolerance * np.maximum(sizes, _usual_size(sizes))
    with np.errstate(invalid="ignore"):  # infinity less infinity
        is_near = np.abs(first - second) <= allowed
    return is_near | (first == second) | (np.isnan(first) & np.isnan(second))


def _usual_size(sizes: Floats) -> float:
    """The median; or the mean, if most sizes are zero."""
    if not sizes.size:
        return 0.0
    return float(np.median(sizes) or sizes.mean())
