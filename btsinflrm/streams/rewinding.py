"""Running the Mersenne-Twister backwards, to find the number that ``set.seed`` was given.

The generator's words satisfy x[k + 624] = x[k + 397] ^ twist(top bit of x[k], rest of x[k + 1]),
which can be solved for the earlier words. A freshly seeded key is easy to recognise, since each of
its words is the seeding iterate of the one before.
"""

import numpy as np
from numpy.typing import NDArray

from btsinflrm._types import Ints
from btsinflrm.streams.mersenne_twister import ITERATES_BEFORE_KEY, KEY_LENGTH
from btsinflrm.streams.seeding import SEED_MULTIPLIER, previous_iterate

_MIDDLE_OFFSET = 397
_TWIST_CONSTANT = np.uint32(0x9908B0DF)
_TOP_BIT = np.uint32(0x80000000)
_HALF_KEY = KEY_LENGTH // 2  # so many earlier words can be found at once
_KEYS_SEARCHED = 20_000  # about 12 million draws


def seed_of(key: Ints) -> int | None:
    """The seed that led to these 624 words of state, or None if it lies too far back."""
    words = key.astype(np.uint32)
    for _ in range(_KEYS_SEARCHED):
        # The first word is left out, since only its top bit ever reaches a later key.
        words_if_fresh = words[1:5] * np.uint32(SEED_MULTIPLIER) + np.uint32(1)
        if (words[2:6] == words_if_fresh).all():
            return _seed_from_second_word(int(words[1]))
        words = _half_key_earlier(_half_key_earlier(words))
    return None


def _half_key_earlier(words: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """The window of 624 words that begins 312 words before this one."""
    twisted = words[-_HALF_KEY - 1 :] ^ words[_MIDDLE_OFFSET - _HALF_KEY - 1 : _MIDDLE_OFFSET]
    # The twist halves a word, and adds a constant with the top bit set if the word was odd.
    was_odd = twisted >> 31
    untwisted = ((twisted ^ (was_odd * _TWIST_CONSTANT)) << 1) | was_odd
    # Each of those holds the top bit of one word, and the other bits of the next.
    earlier_words = (untwisted[1:] & _TOP_BIT) | (untwisted[:-1] & ~_TOP_BIT)
    return np.concatenate([earlier_words, words[:-_HALF_KEY]])


def _seed_from_second_word(word: int) -> int:
    """Undo the iterates that lead from a seed to the second word of its key."""
    for _ in range(ITERATES_BEFORE_KEY + 2):
        word = previous_iterate(word)
    return word - 2**32 if word >= 2**31 else word  # R's seeds have a sign
