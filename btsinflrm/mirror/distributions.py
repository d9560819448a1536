"""R's samplers, drawing from the shared stream. Parameters are recycled as in R."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.inputs import scalars
from btsinflrm.inputs.arrays import as_floats, as_vector, finite_floats
from btsinflrm.mirror.session import stream_for
from btsinflrm.streams import r_samplers

# Beyond this, R samples a small share of a population by hashing, which draws differently.
_HASHED_POPULATION = 10**7


def runif(n: ArrayLike, min: ArrayLike = 0, max: ArrayLike = 1) -> Floats:
    """R's ``runif``."""
    values, high = _recycled(n, min=min, max=max)
    _require(values <= high, "max must not be below min")
    drawn = values < high  # R draws nothing for a constant
    values[drawn] += (high - values)[drawn] * stream_for(None).reserve_uniform((drawn.sum(),))()
    return values


def rnorm(n: ArrayLike, mean: ArrayLike = 0, sd: ArrayLike = 1) -> Floats:
    """R's ``rnorm``."""
    values, spread = _recycled(n, mean=mean, sd=sd)
    _require(spread >= 0, "sd must not be negative")
    drawn = spread > 0
    values[drawn] += spread[drawn] * stream_for(None).reserve_normal((drawn.sum(),))()
    return values


def rbinom(n: ArrayLike, size: ArrayLike, prob: ArrayLike) -> Ints:
    """R's ``rbinom``, for ``size * min(prob, 1 - prob) < 30``."""
    sizes, chances = _recycled(n, size=size, prob=prob)
    whole = (sizes == np.round(sizes)) & (sizes >= 0) & (sizes < 2**31 - 1)
    _require(whole, "size must be a whole number from 0 to 2147483646")
    _require((chances >= 0) & (chances <= 1), "prob must lie between 0 and 1")
    _require(
        sizes * np.minimum(chances, 1 - chances) < r_samplers.BINOMIAL_MEAN_LIMIT,
        "size * min(prob, 1 - prob) must be below 30: R's algorithm for larger values is not "
        "implemented. Draw them in R, or with NumPy if they need not match R",
    )
    stream = stream_for(None)
    pairs = zip(sizes.tolist(), chances.tolist(), strict=True)
    return np.array([r_samplers.binomial(stream, int(s), p) for s, p in pairs], dtype=np.int64)


def rchisq(n: ArrayLike, df: ArrayLike, ncp: None = None) -> Floats:
    """R's central ``rchisq``."""
    _require_central(ncp)
    (degrees,) = _recycled(n, df=df)
    _require(degrees >= 0, "df must not be negative")
    stream = stream_for(None)
    return np.array([r_samplers.chi_square(stream, value) for value in degrees.tolist()])


def rt(n: ArrayLike, df: ArrayLike, ncp: None = None) -> Floats:
    """R's central ``rt``; `df` may be infinite."""
    _require_central(ncp)
    degrees = _recycle(as_floats(df, "df"), "df", _count(n))
    _require(degrees > 0, "df must be above 0")
    stream = stream_for(None)
    return np.array([r_samplers.student_t(stream, value) for value in degrees.tolist()])


def sample(
    x: ArrayLike, size: int | None = None, replace: bool = False, prob: None = None
) -> NDArray[Any]:
    """R's ``sample`` with equal probabilities. As in R, a single number x means 1, ..., x."""
    stream = stream_for(None)
    _require(prob is None, "prob is not implemented: only equal probabilities match R")
    _require(
        stream.samples_by_rejection,
        'The saved seed has sample.kind = "Rounding", which is not implemented; use "Rejection"',
    )
    items = np.atleast_1d(x)
    _require(items.ndim == 1, "x must be a number or a vector")
    counting = len(items) == 1 and items.dtype.kind in "iuf" and items[0] >= 1
    population = scalars.whole_number(items[0], "x") if counting else len(items)
    _require(population < 2**31, "x above 2147483647 is not implemented")
    size = population if size is None else scalars.whole_number(size, "size", minimum=0)
    if scalars.flag(replace, "replace"):
        _require(population > 0 or not size, "x is empty, so size must be 0")
        picks = [r_samplers.index_below(stream, population) for _ in range(size)]
    else:
        _require(size <= population, f"size exceeds the {population} items of x; set replace=True")
        _require(
            population <= _HASHED_POPULATION,
            "x with more than 10,000,000 items is implemented only with replace=True",
        )
        picks = []
        moved: dict[int, int] = {}  # each pick's place goes to the last item left
        for left in range(population, population - size, -1):
            place = r_samplers.index_below(stream, left)
            picks.append(moved.get(place, place))
            moved[place] = moved.get(left - 1, left - 1)
    indices = np.array(picks, dtype=np.int64)
    return indices + 1 if counting else items[indices]


def _count(n: ArrayLike) -> int:
    """As in R, a vector stands for its length."""
    if np.ndim(n) == 0:
        return scalars.whole_number(n, "n", minimum=0)
    return _count(np.ravel(n)[0]) if np.size(n) == 1 else int(np.size(n))


def _recycled(n: ArrayLike, **parameters: ArrayLike) -> list[Floats]:
    return [_recycle(finite_floats(v, name), name, _count(n)) for name, v in parameters.items()]


def _recycle(values: Floats, name: str, count: int) -> Floats:
    _require(values.size > 0, f"{name} must not be empty")
    return as_vector(values, name).take(np.arange(count) % values.size)


def _require(holds: Bools | bool, message: str) -> None:
    if not np.all(holds):
        raise ValueError(f"{message}.")


def _require_central(ncp: object) -> None:
    _require(ncp is None, "ncp is not implemented: only the central distribution matches R")
