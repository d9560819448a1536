"""Checks of single options and of truncation levels.

Each takes what the user passed and the argument's name, and returns the value as a plain type.
"""

import math
import numbers
from collections.abc import Collection

import numpy as np

from btsinflrm._types import Ints
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.inputs.arrays import as_vector, finite_floats

_LARGEST_EXACT_INTEGER = 2**53  # in a float

# How many resamples are expected to fall outside an interval.
_FEWEST_OUTSIDE = 2.5
_ADVISED_OUTSIDE = 50
_ROUNDING = 1e-9  # 25 * (1 - 0.9) is a little under 2.5


def real_number(value: object, name: str) -> float:
    """A finite number, or an array that holds just one. True and False do not count."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a single number, not {value!r}.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value}.")
    return float(value)


def whole_number(value: object, name: str, minimum: int = 1) -> int:
    """A whole number of at least `minimum`. It may be written as a float, such as 1e3."""
    number = real_number(value, name)
    if not number.is_integer() or number < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value}.")
    return int(number)


def truncated(value: object, name: str, minimum: int = 1) -> int:
    """A size of at least `minimum`, with any fraction cut off as R does."""
    number = real_number(value, name)
    if number < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {value}.")
    return int(number)


def positive_number(value: object, name: str) -> float:
    """A finite number above zero."""
    number = real_number(value, name)
    if number <= 0:
        raise ValueError(f"{name} must be above 0, not {value}.")
    return number


def probability(value: object, name: str, example: float) -> float:
    """A number strictly between 0 and 1. The message offers `example` as a usual value."""
    number = real_number(value, name)
    if not 0 < number < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, like {example}, not {value}.")
    return number


def choice(value: object, name: str, allowed: Collection[str]) -> str:
    """One of the `allowed` strings."""
    if not isinstance(value, str) or value not in allowed:
        options = ", ".join(repr(option) for option in allowed)
        raise ValueError(f"{name} must be one of {options}, not {value!r}.")
    return value


def flag(value: object, name: str) -> bool:
    """True or False. Nothing else is taken, since the text "False" would count as true."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def levels(value: object, name: str) -> Ints:
    """One truncation level or several, as a vector in the user's order."""
    # The common case needs no conversion. `isinstance` would let True through.
    if type(value) is int and 1 <= value < _LARGEST_EXACT_INTEGER:
        return np.array([value])

    requested = as_vector(finite_floats(value, name), name)
    if np.asarray(value).dtype == bool:
        raise TypeError(f"{name} must be whole numbers, not True or False.")
    if len(requested) == 0:
        raise ValueError(f"{name} is empty; give at least one truncation level.")

    is_invalid = (requested != np.round(requested)) | (requested < 1)
    if is_invalid.any():
        first_invalid = requested[is_invalid][0]
        raise ValueError(f"{name} must be whole numbers of at least 1, not {first_invalid:g}.")

    # A huge level must not overflow, so that it can be refused later for exceeding the rank.
    return np.minimum(requested, _LARGEST_EXACT_INTEGER).astype(np.int64)


def warn_if_few_resamples(count: int, alpha: float, name: str) -> None:
    """Warn if `count` resamples are too few for a confidence level of 1 - `alpha`.

    An interval ends at one of the resamples. With hardly any beyond that end, the interval
    cannot attain its confidence level.
    """
    expected_outside = count * alpha
    if expected_outside < _FEWEST_OUTSIDE - _ROUNDING:
        advised_count = round(_ADVISED_OUTSIDE / alpha)
        warn(
            f"{name} = {count} is too few resamples for a confidence level of "
            f"{100 * (1 - alpha):.6g}%, so intervals are unsteady and tend to be too narrow. Use "
            f"{advised_count} or more.",
            ReliabilityWarning,
        )
