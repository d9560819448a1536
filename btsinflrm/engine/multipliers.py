"""Laws of the wild bootstrap's multipliers W."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.streams.base import Reserved, Stream

# Reserves the multipliers of (resamples, curves).
Multiplier: TypeAlias = Callable[[Stream, tuple[int, int]], Reserved]

_SQRT_5 = math.sqrt(5)
_GOLDEN_LOW, _GOLDEN_HIGH = (1 - _SQRT_5) / 2, (1 + _SQRT_5) / 2
_GOLDEN_CHANCE = (_SQRT_5 + 1) / (2 * _SQRT_5)


def normal(stream: Stream, shape: tuple[int, int]) -> Reserved:
    return stream.reserve_normal(shape)


def two_point(stream: Stream, shape: tuple[int, int]) -> Reserved:
    """Mean 0, variance 1, third moment 1."""
    return _either(stream.reserve_uniform(shape), _GOLDEN_CHANCE, _GOLDEN_LOW, _GOLDEN_HIGH)


def two_point_swapped(stream: Stream, shape: tuple[int, int]) -> Reserved:
    """Mean 1 (D4)."""
    return _either(stream.reserve_uniform(shape), _GOLDEN_CHANCE, _GOLDEN_HIGH, _GOLDEN_LOW)


def rademacher(stream: Stream, shape: tuple[int, int]) -> Reserved:
    return _either(stream.reserve_uniform(shape), 0.5, -1.0, 1.0)


def mammen(stream: Stream, shape: tuple[int, int]) -> Reserved:
    """U / sqrt 2 + (V^2 - 1) / 2: mean 0, variance 1, third moment 1."""
    normals = stream.reserve_normal((shape[0], 2, shape[1]))

    def combine() -> Floats:
        u, v = normals().transpose(1, 0, 2)
        return u / math.sqrt(2) + (v * v - 1) / 2

    return combine


def mammen_one_normal(stream: Stream, shape: tuple[int, int]) -> Reserved:
    """V / 2 + (V^2 - 1) / 2: variance 3/4 (D5)."""
    normals = stream.reserve_normal(shape)

    def combine() -> Floats:
        v = normals()
        return (v + v * v - 1) / 2

    return combine


def _either(uniforms: Reserved, chance: float, first: float, second: float) -> Reserved:
    return lambda: np.array([second, first]).take((uniforms() < chance).view(np.uint8))
