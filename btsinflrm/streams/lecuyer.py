"""R's L'Ecuyer-CMRG generator, which is MRG32k3a, and the jumps between its streams.

L'Ecuyer (1999), Operations Research 47, gives the generator: the difference of two linear
recurrences. L'Ecuyer, Simard, Chen and Kelton (2002), Operations Research 50, cut its period into
streams and substreams.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from btsinflrm._types import Floats, Ints
from btsinflrm.streams.base import as_indices
from btsinflrm.streams.seeding import DROPPED_ITERATES, INVALID_STATE, next_iterate

# A recurrence's last three values, oldest first.
_History: TypeAlias = tuple[int, int, int]

STREAM_LENGTH = 2**127
SUBSTREAM_LENGTH = 2**76

_BLOCK_LENGTH = 4096  # long enough to hide NumPy's overhead, short enough to stay in the cache
_FEWEST_FOR_BLOCKS = 24  # fewer words are quicker one by one


@dataclass(frozen=True)
class _Recurrence:
    """Each value is a weighted sum of the three before it, modulo a prime."""

    weights: tuple[int, int, int]
    modulus: int


_FIRST = _Recurrence(weights=(-810728, 1403580, 0), modulus=2**32 - 209)
_SECOND = _Recurrence(weights=(-1370589, 0, 527612), modulus=2**32 - 22853)
_WORD_TO_UNIT = 1 / (_FIRST.modulus + 1)


class LEcuyer:
    """The generator MRG32k3a, seeded as R seeds it.

    Parameters
    ----------
    first, second : tuple of three int
        The last three values of each recurrence, oldest first.
    """

    name = "L'Ecuyer-CMRG"
    state_length = 6

    def __init__(self, first: _History, second: _History) -> None:
        self._first = first
        self._second = second

    @classmethod
    def from_seed(cls, seed: int) -> Self:
        """The generator after ``set.seed(seed, kind = "L'Ecuyer-CMRG")``."""
        word = seed
        for _ in range(DROPPED_ITERATES):
            word = next_iterate(word)
        words: list[int] = []
        while len(words) < cls.state_length:
            word = next_iterate(word)
            if word < _SECOND.modulus:  # the smaller modulus, so the word suits either recurrence
                words.append(word)
        return cls.from_state(np.array(words, dtype=np.int64))

    @classmethod
    def from_state(cls, state: Ints) -> Self:
        """The generator at `state`, which is ``.Random.seed`` without its first entry."""
        words = state.astype(np.uint32).tolist()  # R stores unsigned words as signed integers
        first = words[0], words[1], words[2]
        second = words[3], words[4], words[5]
        if not (0 < max(first) < _FIRST.modulus and 0 < max(second) < _SECOND.modulus):
            raise ValueError(INVALID_STATE)
        return cls(first, second)

    @property
    def state(self) -> Ints:
        """``.Random.seed`` without its first entry."""
        return np.array([*self._first, *self._second], dtype=np.uint32).view(np.int32)

    def jump(self, draws: int) -> None:
        """Move on as if `draws` uniforms had been drawn."""
        self._first = _history_after(_FIRST, self._first, draws)
        self._second = _history_after(_SECOND, self._second, draws)

    def next_uniform(self) -> float:
        """One uniform draw, strictly between 0 and 1."""
        return self._next_word() * _WORD_TO_UNIT

    def draw_words(self, shape: tuple[int, ...]) -> Ints:
        """The generator's next outputs, as whole numbers."""
        words = np.empty(math.prod(shape), dtype=np.int64)
        for start in range(0, len(words), _BLOCK_LENGTH):
            block = words[start : start + _BLOCK_LENGTH]
            if len(block) < _FEWEST_FOR_BLOCKS:
                block[:] = [self._next_word() for _ in range(len(block))]
            else:
                block[:] = self._next_block(len(block))
        return words.reshape(shape)

    @staticmethod
    def to_uniform(words: Ints) -> Floats:
        """The uniform draw u that each word stands for."""
        return words * _WORD_TO_UNIT

    @classmethod
    def to_indices(cls, words: Ints, count: int) -> Ints:
        """floor(count u) for the uniform draw u that each word stands for."""
        return as_indices(cls.to_uniform(words), count)

    @staticmethod
    def leading_bits(words: Ints) -> Ints:
        """floor(2^27 u) for the uniform draw u that each word stands for."""
        return (words * (2**27 * _WORD_TO_UNIT)).astype(np.int64)

    def _next_word(self) -> int:
        """The next output: the difference of the two recurrences, from 1 to the modulus."""
        self._first = _step(_FIRST, self._first)
        self._second = _step(_SECOND, self._second)
        difference = self._first[2] - self._second[2]
        return difference if difference > 0 else difference + _FIRST.modulus

    def _next_block(self, count: int) -> Floats:
        """What `count` calls of `_next_word` would give, as floats."""
        first_values = _next_values(_FIRST, self._first, count)
        second_values = _next_values(_SECOND, self._second, count)
        self._first = _last_three(first_values)
        self._second = _last_three(second_values)
        differences = first_values - second_values
        # Add the modulus where a difference is not positive. This is faster than a masked sum.
        differences += (differences <= 0) * float(_FIRST.modulus)
        return differences


def _step(recurrence: _Recurrence, history: _History) -> _History:
    """The history after one more value."""
    oldest, middle, newest = history
    weights = recurrence.weights
    total = weights[0] * oldest + weights[1] * middle + weights[2] * newest
    return middle, newest, total % recurrence.modulus


def _last_three(values: Floats) -> _History:
    return int(values[-3]), int(values[-2]), int(values[-1])


def _next_values(recurrence: _Recurrence, history: _History, count: int) -> Floats:
    """The next `count` values at once, for each is a known weighted sum of `history`.

    The history is cut into 16-bit halves. A half times a 32-bit weight is below 2^48, and the sum
    of six such products is below 2^51, so floating point makes no rounding error.
    """
    low_halves = [value % 2**16 for value in history]
    high_halves = [value // 2**16 for value in history]
    halves = np.array(low_halves + high_halves, dtype=np.float64)
    totals = halves @ _block_weights(recurrence)[:, :count]
    # The remainder, several times faster than by the % operator.
    totals -= np.floor(totals / recurrence.modulus) * recurrence.modulus
    return totals


@cache
def _block_weights(recurrence: _Recurrence) -> Floats:
    """Column k holds the weights of a history's three low and three high halves in value k."""
    rows = []
    for history in [(1, 0, 0), (0, 1, 0), (0, 0, 1)]:
        row = []
        for _ in range(_BLOCK_LENGTH):
            history = _step(recurrence, history)
            row.append(history[2])
        rows.append(row)
    low_weights = np.array(rows, dtype=np.int64)
    high_weights = low_weights * 2**16 % recurrence.modulus
    return np.vstack([low_weights, high_weights]).astype(np.float64)


def _history_after(recurrence: _Recurrence, history: _History, steps: int) -> _History:
    """The history after `steps` more values, without computing those between."""
    moved = _jump_matrix(recurrence, steps) @ np.array(history, dtype=object)
    oldest, middle, newest = moved % recurrence.modulus
    return oldest, middle, newest


@cache
def _jump_matrix(recurrence: _Recurrence, steps: int) -> NDArray[np.object_]:
    """The matrix of one step to the power `steps`, by repeated squaring.

    The entries are Python's integers, because their products would overflow NumPy's.
    """
    square = np.array([(0, 1, 0), (0, 0, 1), recurrence.weights], dtype=object)
    power = np.identity(3, dtype=object)
    while steps:
        if steps % 2:
            power = power @ square % recurrence.modulus
        square = square @ square % recurrence.modulus
        steps //= 2
    return power
