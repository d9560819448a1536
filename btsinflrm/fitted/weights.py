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

DOUBT_ABOUT_REPEATS = (
    "The weights are whole numbers, so as in scikit-learn the estimates are those of repeated "
    "rows. Repeats pass for more evidence, which can make predictions on curves several times "
    "worse. To weight the rows without repeating them, divide the weights by their mean."
)


def repeats_for(weights: Floats) -> Ints | None:
    """Return how often to repeat each row, or None if the positive `weights` are not counts.

    A common factor is taken out, since repeating every row alike could only do harm.
    """
    if (weights % 1).any() or weights.max() > 2**53:
        return None
    counts = weights.astype(np.int64)
    counts //= np.gcd.reduce(counts)
    return counts if counts.mean() <= MOST_MEAN_REPEATS else None
