"""How R's ``set.seed`` spreads one number over a generator's state.

It iterates s -> 69069 s + 1 modulo 2^32, drops the first 50 values, and fills the state with those
that follow.
"""

SEED_MULTIPLIER = 69069
DROPPED_ITERATES = 50

INVALID_STATE = "seed is not a state that R writes; save .Random.seed again."


def next_iterate(word: int) -> int:
    """The value that follows `word`."""
    return (SEED_MULTIPLIER * word + 1) % 2**32


def previous_iterate(word: int) -> int:
    """The value that `word` follows."""
    return (word - 1) * pow(SEED_MULTIPLIER, -1, 2**32) % 2**32
