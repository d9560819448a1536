"""Running the Mersenne-Twister backwards, to find the number that ``set.seed`` was given."""

import numpy as np
from numpy.typing import NDArray

from btsinflrm._types import Ints

# The generator's words satisfy x[k + 624] = x[k + 397] ^ twist(top bit of x[k], rest of x[k + 1]).
_KEY_LENGTH, _MIDDLE = 624, 397
_TWIST = np.uint32(0x9908B0DF)
_TOP_BIT = np.uint32(0x80000000)
_STEP = _KEY_LENGTH // 2  # the words of one step depend on none of each other

# R fills the first key with iterates of s -> 69069 s + 1, of which key[1] is number 53.
_SEED_FACTOR, _ITERATES_TO_SECOND_WORD = 69069, 53
_KEYS_SEARCHED = 20_000  # about 12 million draws


def seed_of(key: Ints) -> int | None:
    """The seed that led to these 624 words of state; None if it lies too far back."""
    words = key.astype(np.uint32)
    for _ in range(_KEYS_SEARCHED):
        # The first word is left out, since only its top bit ever reaches a later key.
        if (words[2:6] == words[1:5] * np.uint32(_SEED_FACTOR) + np.uint32(1)).all():
            return _seed_before(int(words[1]))
        words = _step_back(_step_back(words))
    return None


def _step_back(words: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """The window of 624 words that begins `_STEP` words earlier."""
    twisted = words[-_STEP - 1 :] ^ words[_MIDDLE - _STEP - 1 : _MIDDLE]
    # The twist halves a word, and adds a constant with the top bit set if the word was odd.
    was_odd = twisted >> 31
    joined = ((twisted ^ (was_odd * _TWIST)) << 1) | was_odd
    earlier = (joined[1:] & _TOP_BIT) | (joined[:-1] & ~_TOP_BIT)
    return np.concatenate([earlier, words[:-_STEP]])


def _seed_before(word: int) -> int:
    inverse = pow(_SEED_FACTOR, -1, 2**32)
    for _ in range(_ITERATES_TO_SECOND_WORD):
        word = (word - 1) * inverse % 2**32
    return word - 2**32 if word >= 2**31 else word  # R's seeds have a sign
