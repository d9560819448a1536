"""R's ``sample``, drawing from the shared stream."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from btsinflrm._types import Floats
from btsinflrm.inputs import scalars
from btsinflrm.inputs.arrays import as_vector, finite_floats
from btsinflrm.mirror.recycling import require
from btsinflrm.mirror.session import stream_for
from btsinflrm.streams import r_sampling
from btsinflrm.streams.r_stream import INTEGER_MAX


def sample(
    x: ArrayLike, size: float | None = None, replace: bool = False, prob: ArrayLike | None = None
) -> np.ndarray:
    """Pick items at random, or shuffle them, as R's ``sample`` does.

    Parameters
    ----------
    x : int or array_like
        The items. As in R, a single number x means 1, ..., x, so subtract 1 to get indices.
    size : int, default=None
        How many to pick. By default, as many as there are items.
    replace : bool, default=False
        Whether an item may be picked more than once.
    prob : array_like, default=None
        One weight for each item. They need not sum to 1. By default they are equal.

    Returns
    -------
    ndarray of shape (size,)
        The items, in the order in which they were picked.

    Examples
    --------
    >>> from btsinflrm import set_seed
    >>> set_seed(1)
    >>> sample(5).tolist()
    [1, 4, 3, 5, 2]
    """
    stream = stream_for(None)
    require(
        stream.samples_by_rejection,
        'The saved seed has sample.kind = "Rounding", which is not implemented; use "Rejection"',
    )

    items = np.atleast_1d(x)
    require(items.ndim == 1, "x must be a number or a vector")
    x_is_count = len(items) == 1 and items.dtype.kind in "iuf" and items[0] >= 1
    population = scalars.truncated(items[0], "x") if x_is_count else len(items)
    require(population <= INTEGER_MAX, f"x above {INTEGER_MAX} is not implemented")

    count = population if size is None else scalars.truncated(size, "size", minimum=0)
    if scalars.flag(replace, "replace"):
        require(population > 0 or not count, "x is empty, so size must be 0")
    else:
        require(count <= population, f"size exceeds the {population} items of x; set replace=True")

    if prob is None:
        picks = r_sampling.unweighted(stream, population, count, replace)
    else:
        distinct_items_needed = 1 if replace else max(count, 1)
        weights = _checked_weights(prob, population, distinct_items_needed)
        picks = r_sampling.weighted(stream, weights, count, replace)
    positions = np.array(picks, dtype=np.int64)
    return positions + 1 if x_is_count else items[positions]


def _checked_weights(prob: ArrayLike, population: int, fewest_positive: int) -> Floats:
    """`prob` as one weight for each item, of which enough are above 0."""
    weights = as_vector(finite_floats(prob, "prob"), "prob")
    require(len(weights) == population, f"prob must have {population} values, one for each item")
    require(weights >= 0, "prob must not be negative")
    require(
        np.count_nonzero(weights) >= fewest_positive,
        f"prob needs {fewest_positive} or more values above 0",
    )
    return weights
