"""R's samplers of counts, drawing from the shared stream.

Parameters are recycled as in R. Where R would return NA with a warning, these raise an error.
"""

from __future__ import annotations

import sys

import numpy as np
from numpy.typing import ArrayLike

from btsinflrm._types import Floats, Ints
from btsinflrm.inputs import scalars
from btsinflrm.inputs.arrays import as_vector, finite_floats
from btsinflrm.mirror.recording import remembered
from btsinflrm.mirror.recycling import draw_count, recycled, require
from btsinflrm.mirror.session import stream_for
from btsinflrm.streams import r_binomial, r_poisson, r_samplers
from btsinflrm.streams.r_stream import INTEGER_MAX

_EXACT_BELOW = 2.0**52  # floats tell neighbouring counts apart up to here, about 4.5e15
_INFINITE_SIZE = sys.float_info.max / 2  # R's stand-in, so that the gamma draw stays finite


@remembered
def rpois(n: ArrayLike, lam: ArrayLike) -> Ints:
    """Draw Poisson counts, as R's ``rpois`` does.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    lam : float or array_like
        The means, recycled over the draws. This is R's ``lambda``, a word that Python reserves.

    Returns
    -------
    ndarray of int, shape (n,)
        The draws.
    """
    means = recycled(lam, "lam", draw_count(n))
    require((means >= 0) & (means < _EXACT_BELOW), "lam must be from 0 to 4.5e15")
    stream = stream_for(None)
    return np.array([r_poisson.poisson(stream, mean) for mean in means.tolist()], dtype=np.int64)


@remembered
def rbinom(n: ArrayLike, size: ArrayLike, prob: ArrayLike) -> Ints:
    """Draw numbers of successes in `size` trials, as R's ``rbinom`` does.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    size : int or array_like
        The numbers of trials, recycled over the draws.
    prob : float or array_like
        The probabilities of success, recycled.

    Returns
    -------
    ndarray of int, shape (n,)
        The draws.

    Examples
    --------
    >>> from btsinflrm import set_seed
    >>> set_seed(1)
    >>> rbinom(5, 1, 0.5).tolist()
    [0, 0, 1, 1, 0]
    """
    count = draw_count(n)
    sizes = recycled(size, "size", count)
    chances = recycled(prob, "prob", count)
    is_whole = (sizes == np.round(sizes)) & (sizes >= 0) & (sizes < _EXACT_BELOW)
    require(is_whole, "size must be a whole number from 0 to 4.5e15; R gives NA for a fraction")
    require((chances >= 0) & (chances <= 1), "prob must lie between 0 and 1")
    stream = stream_for(None)
    pairs = zip(sizes.tolist(), chances.tolist(), strict=True)
    draws = [r_binomial.binomial(stream, int(trials), chance) for trials, chance in pairs]
    return np.array(draws, dtype=np.int64)


@remembered
def rgeom(n: ArrayLike, prob: ArrayLike) -> Ints:
    """Draw numbers of failures before the first success, as R's ``rgeom`` does.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    prob : float or array_like
        The probabilities of success, recycled over the draws.

    Returns
    -------
    ndarray of int, shape (n,)
        The draws. They start at 0, where NumPy's geometric draws start at 1.
    """
    stream = stream_for(None)
    draws = []
    # A geometric count is a Poisson count whose mean is exponential.
    for odds in _odds_of_failure(prob, draw_count(n)).tolist():
        mean = odds * r_samplers.exponential(stream)
        draws.append(r_poisson.poisson(stream, mean))
    return np.array(draws, dtype=np.int64)


@remembered
def rnbinom(
    n: ArrayLike, size: ArrayLike, prob: ArrayLike | None = None, mu: ArrayLike | None = None
) -> Ints:
    """Draw numbers of failures before `size` successes, as R's ``rnbinom`` does.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    size : float or array_like
        The number of successes, or the dispersion: the variance is ``mu + mu**2 / size``. It is
        above 0, need not be whole, and may be infinite if `mu` is given. Recycled over the draws.
    prob, mu : float or array_like, default=None
        Give exactly one: the probabilities of success, or the means. Recycled.

    Returns
    -------
    ndarray of int, shape (n,)
        The draws.

    Examples
    --------
    >>> from btsinflrm import set_seed
    >>> set_seed(1)
    >>> rnbinom(5, size=2, mu=10).tolist()
    [7, 4, 7, 4, 6]
    """
    count = draw_count(n)
    sizes = recycled(size, "size", count, finite=False)
    require(sizes > 0, "size must be above 0")
    sizes[np.isinf(sizes)] = _INFINITE_SIZE
    means: Floats
    with np.errstate(over="ignore"):  # what overflows is refused below
        if prob is not None and mu is None:
            scales = _odds_of_failure(prob, count)
            means = sizes * scales
        elif mu is not None and prob is None:
            means = recycled(mu, "mu", count)
            require(means >= 0, "mu must not be negative")
            scales = means / sizes
        else:
            raise ValueError("Give exactly one of prob and mu.")
    require(
        (means < _EXACT_BELOW) & (scales < _EXACT_BELOW),
        "size and prob or mu give counts too large to be exact; keep the mean, and the mean "
        "divided by size, below 4.5e15",
    )
    sizes[scales == 0] = 0  # R draws nothing for a constant
    stream = stream_for(None)
    draws = []
    # A negative binomial count is a Poisson count whose mean has a gamma distribution.
    for shape, scale in zip(sizes.tolist(), scales.tolist(), strict=True):
        mean = scale * r_samplers.gamma(stream, shape)
        draws.append(r_poisson.poisson(stream, mean))
    return np.array(draws, dtype=np.int64)


def rmultinom(n: int, size: int, prob: ArrayLike) -> Ints:
    """Draw how many of `size` objects fall into each class, as R's ``rmultinom`` does.

    Parameters
    ----------
    n : int
        The number of draws. A vector is refused, where R would use its first value alone.
    size : int
        The number of objects in each draw. A vector is refused here too.
    prob : array_like of shape (classes,)
        The weights of the classes. They need not sum to 1.

    Returns
    -------
    ndarray of int, shape (classes, n)
        One draw in each column, as in R. NumPy's multinomial draws are rows.

    Examples
    --------
    >>> from btsinflrm import set_seed
    >>> set_seed(1)
    >>> rmultinom(1, 9, [1, 2, 3, 4]).tolist()
    [[0], [2], [3], [4]]
    """
    count = scalars.truncated(n, "n", minimum=0)
    objects = scalars.truncated(size, "size", minimum=0)
    require(objects <= INTEGER_MAX, f"size must be at most {INTEGER_MAX}, as in R")
    weights = as_vector(finite_floats(prob, "prob"), "prob")
    require(weights >= 0, "prob must not be negative")
    require(weights.any(), "prob needs a value above 0")
    return r_binomial.multinomial(stream_for(None), count, objects, weights)


def _odds_of_failure(prob: ArrayLike, count: int) -> Floats:
    """(1 - prob) / prob for each draw: the mean number of failures for each success."""
    chances = recycled(prob, "prob", count)
    require((chances > 0) & (chances <= 1), "prob must be above 0 and at most 1")
    require(chances > 1 / _EXACT_BELOW, "prob must be at least 2.3e-16 for the counts to be exact")
    return (1 - chances) / chances
