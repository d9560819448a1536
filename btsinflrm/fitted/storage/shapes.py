"""Checking the arrays of a file that may be damaged."""

from typing import TypeVar

import numpy as np

Array = TypeVar("Array", bound=np.ndarray)

ANY = -1  # length of an axis


def shaped(array: Array, *shape: int, kinds: str = "f") -> Array:
    """Return the array, if it has this shape and a dtype of one of these kinds."""
    lengths_fit = (
        wanted in (length, ANY) for length, wanted in zip(array.shape, shape, strict=True)
    )
    if array.dtype.kind not in kinds or array.ndim != len(shape) or not all(lengths_fit):
        raise ValueError(f"it has an array of shape {array.shape} where {shape} belongs")
    return array
