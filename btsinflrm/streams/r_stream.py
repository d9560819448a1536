"""An R random stream: one of R's uniform generators, with normals by inversion.

A generator's raw outputs are whole numbers of 32 bits, called words. Each gives one uniform draw.
"""

import secrets
from collections.abc import Callable
from typing import Self

import numpy as np
from scipy.special import ndtri

from btsinflrm._types import Floats, Ints
from btsinflrm.streams import r_kinds
from btsinflrm.streams.base import Reserved
from btsinflrm.streams.inversion import normal_quantiles

INTEGER_MAX = 2**31 - 1  # R's .Machine$integer.max

# One uniform is too coarse for the normal's tails. So R takes two: the first picks one of so many
# equal slices of probability, and the second a point within that slice.
_SLICES = 2**27
_NORMALS_AT_ONCE = 2**16  # inversion makes thirty passes, so its arrays should stay in the cache


class RStream:
    """One R random stream. Make it with `from_seed` or `from_random_seed`.

    Parameters
    ----------
    generator : MersenneTwister or LEcuyer
        The source of uniform draws.
    kind_code : int
        The first entry of ``.Random.seed``, which encodes R's ``RNGkind()``.

    Attributes
    ----------
    next_uniform : callable
        Returns one uniform draw, strictly between 0 and 1.
    """

    def __init__(self, generator: r_kinds.UniformGenerator, kind_code: int) -> None:
        self._generator = generator
        self._kind_code = kind_code
        # Not a method of its own: the samplers call it in tight loops, where a second call shows.
        self.next_uniform: Callable[[], float] = generator.next_uniform

    @classmethod
    def from_seed(cls, seed: int | None, kind: str = r_kinds.DEFAULT_KIND) -> Self:
        """The stream after ``set.seed(seed, kind)``; for None, that of a new session."""
        generator_type = r_kinds.generator_named(kind)
        generator = generator_type.from_seed(secrets.randbits(32) if seed is None else seed)
        return cls(generator, r_kinds.default_code(generator.name))

    @classmethod
    def from_random_seed(cls, state: Ints) -> Self:
        """The stream that a saved ``.Random.seed`` describes."""
        kind_code = int(state[0])
        generator_type = r_kinds.generator_of_code(kind_code)
        expected_length = 1 + generator_type.state_length
        if len(state) != expected_length:
            raise ValueError(
                f"seed has {len(state)} entries, but a {generator_type.name} .Random.seed has "
                f"{expected_length}; pass the whole vector."
            )
        return cls(generator_type.from_state(state[1:]), kind_code)

    @property
    def random_seed(self) -> Ints:
        """The state as R's ``.Random.seed``."""
        head = np.array([self._kind_code], dtype=np.int32)
        return np.concatenate([head, self._generator.state])

    @property
    def kind(self) -> str:
        """R's name for the uniform generator."""
        return self._generator.name

    @property
    def samples_by_rejection(self) -> bool:
        """Whether ``sample.kind`` is the default of R 3.6 and later."""
        return r_kinds.samples_by_rejection(self._kind_code)

    def next_normal(self) -> float:
        """One standard normal draw, which takes two uniforms."""
        slice_number = int(_SLICES * self.next_uniform())
        return float(ndtri((slice_number + self.next_uniform()) / _SLICES))

    def reserve_uniform(self, shape: tuple[int, ...]) -> Reserved:
        """Advance the stream now, and return a function that gives the uniform draws."""
        words = self._generator.draw_words(shape)
        return lambda: self._generator.to_uniform(words)

    def reserve_indices(self, shape: tuple[int, ...], count: int) -> Callable[[], Ints]:
        """Advance the stream now, and return a function that gives the positions, once."""
        words = self._generator.draw_words(shape)
        return lambda: self._generator.to_indices(words, count)

    def reserve_normal(self, shape: tuple[int, ...]) -> Reserved:
        """Advance the stream now, and return a function that gives the normal draws."""
        pairs = self._generator.draw_words((*shape, 2)).reshape(-1, 2)

        def invert() -> Floats:
            normals = np.empty(len(pairs))
            for start in range(0, len(pairs), _NORMALS_AT_ONCE):
                part = slice(start, start + _NORMALS_AT_ONCE)
                # As in next_normal: (second uniform + slice number) / number of slices.
                probability = self._generator.to_uniform(pairs[part, 1])
                probability += self._generator.leading_bits(pairs[part, 0])
                probability *= 1 / _SLICES
                normals[part] = normal_quantiles(probability)
            return normals.reshape(shape)

        return invert
