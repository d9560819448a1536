"""The random numbers of the bootstrap. Each kind has its own stream under one seed."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.subjects import Subjects

_SIGN_STREAM = 0
_EVEN_NORMAL_STREAM = 1
_RANDOM_NORMAL_STREAM = 2
LANDMARK_STREAM = 3
REMAINDER_STREAM = 4

_BITS_PER_WORD = 64

# A batch of resamples should fit in the processor's cache. With many rows it is made larger, since
# matrix products are slow on thin batches, but never so large that memory matters.
_CACHE_CELLS = 2**16
_EFFICIENT_BATCH = 64
_MAX_CELLS = 2**22


class Signs:
    """The random signs of some resamples, at one bit each."""

    def __init__(self, packed: NDArray[np.uint8]) -> None:
        self._packed = np.ascontiguousarray(packed.T)  # (eight subjects, resample)
        self.n_resamples = len(packed)

    def select(self, positions: Ints) -> "Signs":
        """The signs of the resamples at these positions."""
        return Signs(self._packed.T[positions])

    def of(self, subjects: Ints) -> Floats:
        """The signs of these subjects, as (subject, resample)."""
        masks = (0b1000_0000 >> subjects % 8).astype(np.uint8)
        bits = (self._packed[subjects // 8] & masks[:, None]) > 0
        return (2 * bits.view(np.int8) - 1).astype(float)


def sign_batches(subjects: Subjects, n_resamples: int, seed: int) -> Iterator[tuple[slice, Floats]]:
    """Random signs, as (resample, subject), in batches, each batch with its positions."""
    batch_size = _batch_size(n_rows=len(subjects.codes))
    for positions, packed in _random_bytes(subjects, n_resamples, seed, batch_size):
        bits = np.unpackbits(packed, axis=1, count=subjects.count)
        yield positions, (2 * bits.view(np.int8) - 1).astype(float)


def packed_sign_batches(
    subjects: Subjects, n_resamples: int, seed: int, batch_size: int
) -> Iterator[tuple[slice, Signs]]:
    """The signs of `sign_batches`, for work that takes a few subjects at a time."""
    for positions, packed in _random_bytes(subjects, n_resamples, seed, batch_size):
        yield positions, Signs(packed)


def even_normals(n_variables: int, n_resamples: int, seed: int) -> Floats:
    """Evenly spaced normal quantiles in random order, as (variable, resample).

    They serve as well as random normal draws, and add less Monte Carlo error.
    """
    quantiles = ndtri((np.arange(n_resamples) + 0.5) / n_resamples)
    generator = np.random.default_rng([seed, _EVEN_NORMAL_STREAM])
    return generator.permuted(np.tile(quantiles, (n_variables, 1)), axis=1)


def random_normals(n_variables: int, n_resamples: int, seed: int) -> Floats:
    """Independent standard normal draws, as (variable, resample)."""
    generator = np.random.default_rng([seed, _RANDOM_NORMAL_STREAM])
    return generator.standard_normal((n_variables, n_resamples))


def _random_bytes(
    subjects: Subjects, n_resamples: int, seed: int, batch_size: int
) -> Iterator[tuple[slice, NDArray[np.uint8]]]:
    """A random bit for each subject, as (resample, eight subjects), in batches.

    Every resample starts on a new word of the generator, so the bits do not depend on the size of
    the batches.
    """
    generator = np.random.PCG64([seed, _SIGN_STREAM])
    words_each = math.ceil(subjects.count / _BITS_PER_WORD)
    for start in range(0, n_resamples, batch_size):
        stop = min(start + batch_size, n_resamples)
        # Little-endian words give the same bits on every machine.
        words = generator.random_raw((stop - start, words_each)).astype("<u8")
        yield slice(start, stop), words.view(np.uint8)


def _batch_size(n_rows: int) -> int:
    """How many resamples of this many rows to work on at once."""
    fits_in_cache = _CACHE_CELLS // n_rows
    efficient = min(_EFFICIENT_BATCH, _MAX_CELLS // n_rows)
    return max(fits_in_cache, efficient, 1)


def drawn_rows(n_rows: int, most: int, seed: int) -> Ints:
    """All rows, or `most` of them at random."""
    shuffled = np.random.default_rng([seed, LANDMARK_STREAM]).permutation(n_rows)
    return np.sort(shuffled[:most])
