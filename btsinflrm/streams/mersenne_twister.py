"""R's default uniform generator, the Mersenne-Twister, on NumPy's MT19937."""

from typing import Self

import numpy as np
from numpy.random.bit_generator import ISeedSequence
from numpy.typing import DTypeLike, NDArray

from btsinflrm._types import Floats, Ints
from btsinflrm.streams.base import as_indices
from btsinflrm.streams.seeding import DROPPED_ITERATES, INVALID_STATE, SEED_MULTIPLIER

KEY_LENGTH = 624
ITERATES_BEFORE_KEY = DROPPED_ITERATES + 1  # R spends one on the position, and then overwrites it

_EXACT_UP_TO = 2**21  # a word times a larger number is rounded in floating point, and so in R
_WORD_TO_UNIT = 2.0**-32
_SMALLEST_UNIFORM = 0.5 / (2.0**32 - 1)  # R's stand-in for an exact zero

# For the multiplier a, seeding iterate number i is a^i seed + (1 + a + ... + a^(i - 1)), so all of
# them can be found at once. Arithmetic in uint32 is modulo 2^32.
_SEED_FACTORS = np.full(ITERATES_BEFORE_KEY + KEY_LENGTH, SEED_MULTIPLIER).cumprod(dtype=np.uint32)
_SEED_OFFSETS = _SEED_FACTORS.cumsum(dtype=np.uint32) - _SEED_FACTORS + 1


class _NoSeed(ISeedSequence):
    """Spares NumPy the work of mixing a state that is replaced at once."""

    def generate_state(self, n_words: int, dtype: DTypeLike = np.uint32) -> NDArray[np.uint32]:
        return np.zeros(n_words, dtype)


class MersenneTwister:
    """The generator of Matsumoto and Nishimura (1998), seeded as R seeds it.

    Parameters
    ----------
    key : ndarray of int
        The 624 words of the state.
    position : int
        How many words of `key` have been used.
    """

    name = "Mersenne-Twister"
    state_length = 1 + KEY_LENGTH

    def __init__(self, key: Ints, position: int) -> None:
        self._twister = np.random.MT19937(_NoSeed())  # type: ignore[arg-type]
        self._twister.state = {
            "bit_generator": "MT19937",
            "state": {"key": key.astype(np.uint32).tolist(), "pos": position},
        }

    @classmethod
    def from_seed(cls, seed: int) -> Self:
        """The generator after ``set.seed(seed)``."""
        words = _SEED_FACTORS * np.uint32(seed % 2**32) + _SEED_OFFSETS
        return cls(words[ITERATES_BEFORE_KEY:], KEY_LENGTH)

    @classmethod
    def from_state(cls, state: Ints) -> Self:
        """The generator at `state`, which is ``.Random.seed`` without its first entry."""
        position, key = int(state[0]), state[1:]
        if not 1 <= position <= KEY_LENGTH or not key.any():
            raise ValueError(INVALID_STATE)
        return cls(key, position)

    @property
    def state(self) -> Ints:
        """``.Random.seed`` without its first entry."""
        state = self._twister.state["state"]
        position = np.array([state["pos"]], dtype=np.int32)
        return np.concatenate([position, state["key"].view(np.int32)])

    def next_uniform(self) -> float:
        """One uniform draw, strictly between 0 and 1."""
        return self._twister.random_raw() * _WORD_TO_UNIT or _SMALLEST_UNIFORM

    def draw_words(self, shape: tuple[int, ...]) -> Ints:
        """The generator's next outputs, as whole numbers."""
        return self._twister.random_raw(shape).view(np.int64)

    @staticmethod
    def to_uniform(words: Ints) -> Floats:
        """The uniform draw u that each word stands for."""
        uniform = words * _WORD_TO_UNIT
        if not uniform.all():
            uniform[uniform == 0] = _SMALLEST_UNIFORM
        return uniform

    @classmethod
    def to_indices(cls, words: Ints, count: int) -> Ints:
        """floor(count u) for the uniform draw u that each word stands for. Overwrites `words`."""
        if count > _EXACT_UP_TO:
            return as_indices(cls.to_uniform(words), count)
        # u = word / 2^32, so whole numbers give the same result, and sooner.
        words *= count
        words >>= 32
        return words

    @staticmethod
    def leading_bits(words: Ints) -> Ints:
        """floor(2^27 u) for the uniform draw u that each word stands for."""
        return words >> (32 - 27)
