"""R's samplers of continuous distributions, drawing from the shared stream.

Parameters are recycled as in R: a short vector is repeated until every draw has a value. Where R
would return NaN with a warning, these raise an error.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from btsinflrm._types import Bools, Floats
from btsinflrm.mirror.counts import rbinom as rbinom  # older pickles look for the samplers here
from btsinflrm.mirror.counts import rpois as rpois
from btsinflrm.mirror.recording import remembered
from btsinflrm.mirror.recycling import draw_count, recycled, require
from btsinflrm.mirror.sampling import sample as sample
from btsinflrm.mirror.session import stream_for
from btsinflrm.streams import r_beta, r_samplers

_LARGEST_BETA_SHAPE = 1e150  # the product of two shapes must not overflow


@remembered
def runif(n: ArrayLike, min: ArrayLike = 0, max: ArrayLike = 1) -> Floats:
    """Draw from the uniform distribution, as R's ``runif`` does.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    min : float or array_like, default=0
        The lower limits, recycled over the draws.
    max : float or array_like, default=1
        The upper limits, recycled. Where the two are equal, the stream does not move.

    Returns
    -------
    ndarray of float, shape (n,)
        The draws.

    Examples
    --------
    >>> from btsinflrm import set_seed
    >>> set_seed(1)
    >>> runif(3, max=10).round(4).tolist()
    [2.6551, 3.7212, 5.7285]
    """
    count = draw_count(n)
    values = recycled(min, "min", count)
    upper_limits = recycled(max, "max", count)
    require(values <= upper_limits, "max must not be below min")
    is_random = values < upper_limits  # R draws nothing for a constant
    values[is_random] += (upper_limits - values)[is_random] * _uniforms_for(is_random)
    return values


@remembered
def rnorm(n: ArrayLike, mean: ArrayLike = 0, sd: ArrayLike = 1) -> Floats:
    """Draw from the normal distribution, as R's ``rnorm`` does.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    mean : float or array_like, default=0
        The means, recycled over the draws.
    sd : float or array_like, default=1
        The standard deviations, recycled. Where one is 0, the stream does not move.

    Returns
    -------
    ndarray of float, shape (n,)
        The draws.

    Examples
    --------
    R fills a matrix column by column, so ``matrix(rnorm(4), 2)`` needs ``order="F"``:

    >>> from btsinflrm import set_seed
    >>> set_seed(1)
    >>> rnorm(4).reshape(2, 2, order="F").round(4).tolist()
    [[-0.6265, -0.8356], [0.1836, 1.5953]]
    """
    count = draw_count(n)
    values = recycled(mean, "mean", count)
    sds = recycled(sd, "sd", count)
    require(sds >= 0, "sd must not be negative")
    is_random = sds > 0
    values[is_random] += sds[is_random] * stream_for(None).reserve_normal((is_random.sum(),))()
    return values


@remembered
def rlnorm(n: ArrayLike, meanlog: ArrayLike = 0, sdlog: ArrayLike = 1) -> Floats:
    """Draw from the log-normal distribution, as R's ``rlnorm`` does.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    meanlog : float or array_like, default=0
        The means of the logarithm, recycled over the draws.
    sdlog : float or array_like, default=1
        The standard deviations of the logarithm, recycled.

    Returns
    -------
    ndarray of float, shape (n,)
        The draws.
    """
    count = draw_count(n)
    means = recycled(meanlog, "meanlog", count)
    sds = recycled(sdlog, "sdlog", count)
    require(sds >= 0, "sdlog must not be negative")
    if count == 0:
        return np.empty(0)
    return np.exp(rnorm(count, means, sds))


@remembered
def rexp(n: ArrayLike, rate: ArrayLike = 1) -> Floats:
    """Draw from the exponential distribution, as R's ``rexp`` does.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    rate : float or array_like, default=1
        One over the mean, recycled over the draws.

    Returns
    -------
    ndarray of float, shape (n,)
        The draws.
    """
    rates = recycled(rate, "rate", draw_count(n))
    require(rates > 0, "rate must be above 0")
    stream = stream_for(None)
    standard_draws = [r_samplers.exponential(stream) for _ in rates]
    return (1 / rates) * standard_draws  # R multiplies by the mean, which rounds unlike a division


@remembered
def rgamma(
    n: ArrayLike, shape: ArrayLike, rate: ArrayLike | None = None, scale: ArrayLike | None = None
) -> Floats:
    """Draw from the gamma distribution, as R's ``rgamma`` does.

    The mean is ``shape * scale``.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    shape : float or array_like
        The shapes, recycled over the draws.
    rate, scale : float or array_like, default=None
        Give one of them at most; ``scale = 1 / rate``. By default both are 1.

    Returns
    -------
    ndarray of float, shape (n,)
        The draws.
    """
    require(rate is None or scale is None, "Give rate or scale, not both")
    count = draw_count(n)
    shapes = recycled(shape, "shape", count)
    if rate is None:
        scales = recycled(1 if scale is None else scale, "scale", count)
    else:
        rates = recycled(rate, "rate", count)
        require(rates > 0, "rate must be above 0")
        scales = 1 / rates
    require((shapes >= 0) & (scales >= 0), "shape and scale must not be negative")
    shapes[scales == 0] = 0  # R draws nothing for a constant
    stream = stream_for(None)
    standard_draws = [r_samplers.gamma(stream, value) for value in shapes.tolist()]
    return scales * standard_draws


@remembered
def rchisq(n: ArrayLike, df: ArrayLike, ncp: None = None) -> Floats:
    """Draw from the central chi-square distribution, as R's ``rchisq`` does.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    df : float or array_like
        The degrees of freedom, recycled over the draws.
    ncp : None, default=None
        R's non-centrality parameter, which is not implemented.

    Returns
    -------
    ndarray of float, shape (n,)
        The draws.
    """
    _require_central(ncp)
    degrees = recycled(df, "df", draw_count(n))
    require(degrees >= 0, "df must not be negative")
    stream = stream_for(None)
    return np.array([r_samplers.chi_square(stream, value) for value in degrees.tolist()])


@remembered
def rt(n: ArrayLike, df: ArrayLike, ncp: None = None) -> Floats:
    """Draw from Student's central t distribution, as R's ``rt`` does.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    df : float or array_like
        The degrees of freedom, recycled over the draws. Infinity gives normal draws.
    ncp : None, default=None
        R's non-centrality parameter, which is not implemented.

    Returns
    -------
    ndarray of float, shape (n,)
        The draws.
    """
    _require_central(ncp)
    degrees = recycled(df, "df", draw_count(n), finite=False)
    require(degrees > 0, "df must be above 0")
    stream = stream_for(None)
    return np.array([r_samplers.student_t(stream, value) for value in degrees.tolist()])


@remembered
def rbeta(n: ArrayLike, shape1: ArrayLike, shape2: ArrayLike, ncp: None = None) -> Floats:
    """Draw from the central beta distribution, as R's ``rbeta`` does.

    The mean is ``shape1 / (shape1 + shape2)``.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    shape1, shape2 : float or array_like
        The shapes, recycled over the draws. Zero and infinity give the limiting distributions,
        whose values are 0, 1/2 or 1.
    ncp : None, default=None
        R's non-centrality parameter, which is not implemented.

    Returns
    -------
    ndarray of float, shape (n,)
        The draws.

    Examples
    --------
    >>> from btsinflrm import set_seed
    >>> set_seed(1)
    >>> rbeta(3, 2, 5).round(4).tolist()
    [0.1755, 0.3243, 0.1456]
    """
    _require_central(ncp)
    count = draw_count(n)
    first_shapes = _beta_shapes(shape1, "shape1", count)
    second_shapes = _beta_shapes(shape2, "shape2", count)
    stream = stream_for(None)
    pairs = zip(first_shapes.tolist(), second_shapes.tolist(), strict=True)
    return np.array([r_beta.beta(stream, first, second) for first, second in pairs])


@remembered
def rweibull(n: ArrayLike, shape: ArrayLike, scale: ArrayLike = 1) -> Floats:
    """Draw from the Weibull distribution, as R's ``rweibull`` does.

    A draw exceeds x with probability ``exp(-(x / scale)**shape)``.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    shape : float or array_like
        The shapes, recycled over the draws.
    scale : float or array_like, default=1
        The scales, recycled. Where one is 0, the value is 0 and the stream does not move.

    Returns
    -------
    ndarray of float, shape (n,)
        The draws.
    """
    count = draw_count(n)
    shapes = recycled(shape, "shape", count)
    values = recycled(scale, "scale", count)
    require(values >= 0, "scale must not be negative")
    is_random = values > 0
    require(shapes[is_random] > 0, "shape must be above 0")
    exponentials = -np.log(_uniforms_for(is_random))
    with np.errstate(over="ignore"):  # a tiny shape gives infinity, as in R
        values[is_random] *= exponentials ** (1 / shapes[is_random])
    return values


@remembered
def rlogis(n: ArrayLike, location: ArrayLike = 0, scale: ArrayLike = 1) -> Floats:
    """Draw from the logistic distribution, as R's ``rlogis`` does.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    location : float or array_like, default=0
        The medians, recycled over the draws. Where one is infinite, the stream does not move.
    scale : float or array_like, default=1
        The scales, recycled. Where one is 0, the stream does not move. As in R, a negative scale
        mirrors the draw.

    Returns
    -------
    ndarray of float, shape (n,)
        The draws.
    """
    count = draw_count(n)
    values = _locations(location, count)
    scales = recycled(scale, "scale", count)
    is_random = (scales != 0) & np.isfinite(values)
    uniforms = _uniforms_for(is_random)
    values[is_random] += scales[is_random] * np.log(uniforms / (1 - uniforms))
    return values


@remembered
def rcauchy(n: ArrayLike, location: ArrayLike = 0, scale: ArrayLike = 1) -> Floats:
    """Draw from the Cauchy distribution, as R's ``rcauchy`` does.

    Parameters
    ----------
    n : int or array_like
        The number of draws. A vector stands for its length.
    location : float or array_like, default=0
        The medians, recycled over the draws. Where one is infinite, the stream does not move.
    scale : float or array_like, default=1
        Half the interquartile range, recycled. Where it is 0, the stream does not move.

    Returns
    -------
    ndarray of float, shape (n,)
        The draws.
    """
    count = draw_count(n)
    values = _locations(location, count)
    scales = recycled(scale, "scale", count)
    require(scales >= 0, "scale must not be negative")
    is_random = (scales > 0) & np.isfinite(values)
    values[is_random] += scales[is_random] * np.tan(np.pi * _uniforms_for(is_random))
    return values


def _uniforms_for(is_random: Bools) -> Floats:
    """One uniform from the shared stream for each True in `is_random`."""
    return stream_for(None).reserve_uniform((is_random.sum(),))()


def _locations(location: ArrayLike, count: int) -> Floats:
    """One location for each draw. As in R, it may be infinite."""
    locations = recycled(location, "location", count, finite=False)
    require(~np.isnan(locations), "location must not be missing")
    return locations


def _beta_shapes(shape: ArrayLike, name: str, count: int) -> Floats:
    """One of the two shapes for each draw. As in R, it may be infinite."""
    shapes = recycled(shape, name, count, finite=False)
    require(shapes >= 0, f"{name} must not be negative or missing")
    usable = (shapes <= _LARGEST_BETA_SHAPE) | np.isinf(shapes)
    require(usable, f"{name} must be at most {_LARGEST_BETA_SHAPE:g}; pass np.inf for the limit")
    return shapes


def _require_central(ncp: object) -> None:
    require(ncp is None, "ncp is not implemented: only the central distribution matches R")
