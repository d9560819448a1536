"""R's ``sample``, drawing from the shared stream."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from btsinflrm.inputs import scalars
from btsinflrm.inputs.arrays import as_vector, finite_floats
from btsinflrm.mirror.recycling import require
from btsinflrm.mirror.session import stream_for
from btsinflrm.streams import r_sampling


def sample(
    x: ArrayLike, size: float | None = None, replace: bool = False, prob: ArrayLike | None = None
) -> NDArray[Any]:  # the items may be of any type
    """R's ``sample``: a random selection or permutation.

    Parameters
    ----------
    x : int or array_like
        The items. As in R, a single number x means 1, ..., x, so subtract 1 to get indices.
    size : int, optional
        How many to pick. By default, as many as there are items.
    replace : bool, default False
        Whether an item may be picked more than once.
    prob : array_like, optional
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
    counting = len(items) == 1 and items.dtype.kind in "iuf" and items[0] >= 1
    population = scalars.truncated(items[0], "x") if counting else len(items)
    require(population < 2**31, "x above 2147483647 is not implemented")
    count = population if size is None else scalars.truncated(size, "size", minimum=0)
    if scalars.flag(replace, "replace"):
        require(population > 0 or not count, "x is empty, so size must be 0")
    else:
        require(count <= population, f"size exceeds the {population} items of x; set replace=True")
    if prob is None:
        picks = r_sampling.unweighted(stream, population, count, replace)
    else:
        weights = as_vector(finite_floats(prob, "prob"), "prob")
        require(len(weights) == population, f"prob must have {population} values, one an item")
        require(weights >= 0, "prob must not be negative")
        needed = 1 if replace else max(count, 1)
        require(np.count_nonzero(weights) >= needed, f"prob needs {needed} value(s) above 0")
        picks = r_sampling.weighted(stream, weights, count, replace)
    indices = np.array(picks, dtype=np.int64)
    return indices + 1 if counting else items[indices]
