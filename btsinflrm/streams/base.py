"""What the engine asks of a random stream, and NumPy's way of giving it.

Drawing has two steps. *Reserving* takes raw bits from the stream, and so must happen in order. It
returns a function that turns those bits into numbers. That is the slow part for R's normal draws,
and any thread may do it later. To draw at once, write ``stream.reserve_normal(shape)()``.
"""

from collections.abc import Callable
from typing import Protocol, TypeAlias

import numpy as np

from btsinflrm._types import Floats, Ints

# Draws that have been taken from a stream. Calling it gives their values.
Reserved: TypeAlias = Callable[[], Floats]


class Stream(Protocol):
    """A source of draws. It fills arrays row by row, so that batching the rows changes no draw."""

    def reserve_uniform(self, shape: tuple[int, ...]) -> Reserved:
        """Reserve uniform draws between 0 and 1."""

    def reserve_normal(self, shape: tuple[int, ...]) -> Reserved:
        """Reserve standard normal draws."""

    def reserve_indices(self, shape: tuple[int, ...], count: int) -> Callable[[], Ints]:
        """Reserve positions from 0 to count - 1. Call the result only once."""


def as_indices(uniforms: Floats, count: int) -> Ints:
    """Positions from 0 to count - 1, one for each uniform draw."""
    return (uniforms * count).astype(np.intp)


class NumpyStream:
    """A ``numpy.random.Generator`` as a `Stream`. It draws as soon as it reserves."""

    def __init__(self, generator: np.random.Generator) -> None:
        self._generator = generator

    def reserve_uniform(self, shape: tuple[int, ...]) -> Reserved:
        uniforms = self._generator.random(shape)
        return lambda: uniforms

    def reserve_normal(self, shape: tuple[int, ...]) -> Reserved:
        normals = self._generator.standard_normal(shape)
        return lambda: normals

    def reserve_indices(self, shape: tuple[int, ...], count: int) -> Callable[[], Ints]:
        uniforms = self._generator.random(shape)
        return lambda: as_indices(uniforms, count)
