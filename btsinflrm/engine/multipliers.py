"""Distributions of the wild bootstrap's multipliers (W in the formulas).

Each function reserves random numbers for an array of shape (resample, curve), and returns a
function that turns them into multipliers. Only the reserving has to happen in the stream's order.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.streams.base import Reserved, Stream

Multiplier: TypeAlias = Callable[[Stream, tuple[int, int]], Reserved]

# The two-point distribution with mean 0, variance 1 and third moment 1.
_SQRT_5 = math.sqrt(5)
_LOW_POINT = (1 - _SQRT_5) / 2
_HIGH_POINT = (1 + _SQRT_5) / 2
_LOW_PROBABILITY = (_SQRT_5 + 1) / (2 * _SQRT_5)


def normal(stream: Stream, shape: tuple[int, int]) -> Reserved:
    """Standard normal multipliers."""
    return stream.reserve_normal(shape)


def two_point(stream: Stream, shape: tuple[int, int]) -> Reserved:
    """Multipliers that take two values, with mean 0, variance 1 and third moment 1."""
    uniforms = stream.reserve_uniform(shape)
    return _one_of_two(uniforms, _LOW_PROBABILITY, below=_LOW_POINT, above=_HIGH_POINT)


def two_point_swapped(stream: Stream, shape: tuple[int, int]) -> Reserved:
    """R's `two_point`, with the probabilities exchanged, so that the mean is 1 (departure D4)."""
    uniforms = stream.reserve_uniform(shape)
    return _one_of_two(uniforms, _LOW_PROBABILITY, below=_HIGH_POINT, above=_LOW_POINT)


def rademacher(stream: Stream, shape: tuple[int, int]) -> Reserved:
    """Multipliers that are -1 or 1 with equal probability."""
    uniforms = stream.reserve_uniform(shape)
    return _one_of_two(uniforms, 0.5, below=-1.0, above=1.0)


def mammen(stream: Stream, shape: tuple[int, int]) -> Reserved:
    """Continuous multipliers with mean 0, variance 1 and third moment 1."""
    n_resamples, n = shape
    reserved_normals = stream.reserve_normal((n_resamples, 2, n))

    def multipliers() -> Floats:
        first, second = reserved_normals().transpose(1, 0, 2)
        # W = U / sqrt(2) + (V^2 - 1) / 2, for independent normals U and V
        return first / math.sqrt(2) + (second * second - 1) / 2

    return multipliers


def mammen_one_normal(stream: Stream, shape: tuple[int, int]) -> Reserved:
    """R's `mammen`, from a single normal, so that the variance is 3/4 (departure D5)."""
    reserved_normals = stream.reserve_normal(shape)

    def multipliers() -> Floats:
        normals = reserved_normals()
        # W = V / 2 + (V^2 - 1) / 2
        return (normals + normals * normals - 1) / 2

    return multipliers


def _one_of_two(uniforms: Reserved, threshold: float, *, below: float, above: float) -> Reserved:
    """Multipliers that are `below` where the uniform draw is under `threshold`, else `above`."""

    def multipliers() -> Floats:
        is_below = uniforms() < threshold
        # Looking up by 0 or 1 is faster than np.where.
        return np.array([above, below]).take(is_below.view(np.uint8))

    return multipliers
