"""The joint test that every projection is zero."""

import numpy as np

from btsinflrm._types import Floats


def sum_of_squares(values: Floats) -> Floats:
    """Over the new curves of (..., new curve, resample)."""
    return np.einsum("...lr,...lr->...r", values, values)


def largest(values: Floats) -> Floats:
    return np.abs(values).max(axis=-2)


STATISTICS = {"L2": sum_of_squares, "max": largest}


def joint_test(statistic: str, observed: Floats, roots: Floats) -> tuple[Floats, Floats]:
    """The observed statistic, and the share of resamples strictly above it."""
    reduce = STATISTICS[statistic]
    value = reduce(observed[..., None])
    return value[..., 0], (reduce(roots) > value).mean(axis=-1)


def both_pvalues(observed: Floats, roots: Floats) -> Floats:
    """The p-values of `joint_test` for "L2" and "max", given absolute values to start from."""
    observed, count = observed[..., None], roots.shape[-1]
    exceeding = [
        sum_of_squares(roots) > sum_of_squares(observed),
        roots.max(axis=-2) > observed.max(axis=-2),
    ]
    # Counting bits is several times as fast as adding up booleans.
    return np.bitwise_count(np.packbits(exceeding, axis=-1)).sum(axis=-1) / count
