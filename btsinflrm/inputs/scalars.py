"""Checks of single options and of truncation levels."""

import math
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np

from btsinflrm._types import Ints
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.inputs.arrays import as_vector, finite_floats

_FEWEST_BEYOND = 2.5


def real_number(value: Any, name: str) -> float:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a single number, not {value!r}.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value}.")
    return float(value)


def whole_number(value: Any, name: str, minimum: int = 1) -> int:
    number = real_number(value, name)
    if not number.is_integer() or number < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value}.")
    return int(number)


def truncated(value: Any, name: str, minimum: int = 1) -> int:
    """A size, which R cuts down to a whole number."""
    number = real_number(value, name)
    if number < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {value}.")
    return int(number)


def positive_number(value: Any, name: str) -> float:
    number = real_number(value, name)
    if number <= 0:
        raise ValueError(f"{name} must be above 0, not {value}.")
    return number


def probability(value: Any, name: str, example: float) -> float:
    number = real_number(value, name)
    if not 0 < number < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, like {example}, not {value}.")
    return number


def choice(value: Any, name: str, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}.")
    return value


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def levels(value: Any, name: str) -> Ints:
    """One truncation level or several, in the order given."""
    if type(value) is int and 1 <= value < 2**53:  # the common case needs no conversion
        return np.array([value])
    values = as_vector(finite_floats(value, name), name)
    if np.asarray(value).dtype.kind == "b":
        raise TypeError(f"{name} must be whole numbers, not True or False.")
    if not len(values):
        raise ValueError(f"{name} is empty; give at least one truncation level.")
    invalid = (values != np.round(values)) | (values < 1)
    if invalid.any():
        raise ValueError(f"{name} must be whole numbers of at least 1, not {values[invalid][0]:g}.")
    return np.minimum(values, 2.0**53).astype(np.int64)


def warn_if_few_resamples(count: int, alpha: float, name: str) -> None:
    """An interval ends at a resample, so with hardly any beyond it, its level is not attained."""
    if count * alpha < _FEWEST_BEYOND - 1e-9:
        warn(
            f"{name} = {count} is too few resamples for a level of {100 * (1 - alpha):.6g}%, so "
            f"intervals are unsteady and tend to be too narrow. Use {round(50 / alpha)} or more.",
            ReliabilityWarning,
        )
