"""R's default uniform generator, the Mersenne-Twister, on NumPy's MT19937."""

from typing import Self

import numpy as np

from btsinflrm._types import Floats, Ints

_KEY_LENGTH = 624
_DROPPED_SEED_WORDS = 51
_WORD_TO_UNIT = 2.0**-32
_SMALLEST_UNIFORM = 0.5 / (2.0**32 - 1)  # R's stand-in for an exact zero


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
    state_length = 1 + _KEY_LENGTH

    def __init__(self, key: Ints, position: int) -> None:
        self._twister = np.random.MT19937(0)
        self._twister.state = {
            "bit_generator": "MT19937",
            "state": {"key": key.astype(np.uint32).tolist(), "pos": position},
        }

    @classmethod
    def from_seed(cls, seed: int) -> Self:
        """The generator after ``set.seed(seed)``."""
        # The iterates of s -> 69069 s + 1 in closed form; uint32 arithmetic is mod 2^32.
        powers = np.full(_DROPPED_SEED_WORDS + _KEY_LENGTH, 69069).cumprod(dtype=np.uint32)
        words = powers * np.uint32(seed % 2**32) + (powers.cumsum(dtype=np.uint32) - powers + 1)
        return cls(words[_DROPPED_SEED_WORDS:], _KEY_LENGTH)

    @classmethod
    def from_state(cls, state: Ints) -> Self:
        """The generator at `state`, which is ``.Random.seed`` without its first entry."""
        position, key = int(state[0]), state[1:]
        if not 1 <= position <= _KEY_LENGTH or not key.any():
            raise ValueError("seed is not a state that R writes; save .Random.seed again.")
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

    @staticmethod
    def leading_bits(words: Ints) -> Ints:
        """floor(2^27 u) for the uniform draw u that each word stands for."""
        return words >> 5
