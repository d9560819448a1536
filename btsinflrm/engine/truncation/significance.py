"""The joint test that the projection of every new curve is zero.

Observed values have the shape (..., new curve), and roots (..., new curve, resample).
"""

import numpy as np

from btsinflrm._types import Floats


def _sum_of_squares(values: Floats) -> Floats:
    """The sum of squares over the new curves, for each resample."""
    return np.einsum("...lr,...lr->...r", values, values)


def _largest_absolute(values: Floats) -> Floats:
    """The largest absolute value over the new curves, for each resample."""
    return np.abs(values).max(axis=-2)


STATISTICS = {"L2": _sum_of_squares, "max": _largest_absolute}


def joint_test(statistic: str, observed: Floats, roots: Floats) -> tuple[Floats, Floats]:
    """The observed value of one of `STATISTICS`, and its p-value.

    The p-value is the share of resamples whose statistic is strictly larger.
    """
    statistic_of = STATISTICS[statistic]
    observed_statistic = statistic_of(observed[..., None])
    is_larger = statistic_of(roots) > observed_statistic
    return observed_statistic[..., 0], is_larger.mean(axis=-1)


def both_pvalues(observed: Floats, roots: Floats) -> Floats:
    """The p-values of `joint_test` for "L2" and for "max", along a new first axis.

    Both arguments must hold absolute values, which saves a pass over the roots.
    """
    observed = observed[..., None]
    is_larger = [
        _sum_of_squares(roots) > _sum_of_squares(observed),
        roots.max(axis=-2) > observed.max(axis=-2),
    ]
    # Counting bits is several times as fast as adding up booleans.
    n_larger = np.bitwise_count(np.packbits(is_larger, axis=-1)).sum(axis=-1)
    return n_larger / roots.shape[-1]
