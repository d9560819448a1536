"""What sample weights mean for a fit.

A weight says how much a row counts beside the others. It never adds observations, so intervals do
not narrow when all weights grow. scikit-learn also promises that whole-number weights give the
predictions that repeating the rows gives. For such weights the estimates come from a second fit,
to the repeated rows.
"""

import numpy as np

from btsinflrm._types import Floats, Ints

# Larger numbers, such as populations, are not counts of rows, and would not fit in memory as such.
MOST_MEAN_REPEATS = 10
_ROUNDING = 1e-9

DOUBT_ABOUT_REPEATS = (
    "The weights are counts, so as in scikit-learn the estimates are those of repeated rows. "
    "Repeats pass for more evidence, which can make predictions on curves several times worse. To "
    "weight the rows without repeating them, give groups=range(len(y)) too."
)


def repeats_for(weights: Floats) -> Ints | None:
    """Return how often to repeat each row, or None if the positive `weights` are not counts.

    A common factor is taken out, so that the units of the weights do not matter.
    """
    if _are_whole(weights / weights.min()):
        counts = weights / weights.min()
    elif _are_whole(weights) and weights.max() < 2**53:
        counts = weights / np.gcd.reduce(weights.round().astype(np.int64))
    else:
        return None
    counts = counts.round()
    return counts.astype(np.int64) if counts.mean() <= MOST_MEAN_REPEATS else None


def _are_whole(numbers: Floats) -> bool:
    return np.allclose(numbers, numbers.round(), rtol=_ROUNDING, atol=0)
