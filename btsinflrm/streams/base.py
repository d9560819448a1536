"""What the engine asks of a random stream, and NumPy's way of giving it."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

import numpy as np

from btsinflrm._types import Floats, Ints

# Reserving advances the stream, and must happen in order. Turning the reserved bits into
# numbers is the slow part for R's normals, and any thread may do it later.
Reserved: TypeAlias = Callable[[], Floats]


class Stream(Protocol):
    """Fills arrays row by row, so that splitting rows into batches changes no draw."""

    def reserve_uniform(self, shape: tuple[int, ...]) -> Reserved: ...

    def reserve_normal(self, shape: tuple[int, ...]) -> Reserved: ...

    def reserve_indices(self, shape: tuple[int, ...], count: int) -> Callable[[], Ints]: ...


def as_indices(uniforms: Floats, count: int) -> Ints:
    """Positions from 0 to count - 1, one for each uniform draw."""
    return (uniforms * count).astype(np.intp)


class NumpyStream:
    """A ``numpy.random.Generator`` as a `Stream`."""

    def __init__(self, generator: np.random.Generator) -> None:
        self._generator = generator

    def reserve_uniform(self, shape: tuple[int, ...]) -> Reserved:
        values = self._generator.random(shape)
        return lambda: values

    def reserve_normal(self, shape: tuple[int, ...]) -> Reserved:
        values = self._generator.standard_normal(shape)
        return lambda: values

    def reserve_indices(self, shape: tuple[int, ...], count: int) -> Callable[[], Ints]:
        values = self._generator.random(shape)
        return lambda: as_indices(values, count)
