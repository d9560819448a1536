"""Reading a sampler's arguments as R does: `n` counts the draws, and parameters are recycled."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from btsinflrm._types import Bools, Floats
from btsinflrm.inputs import scalars
from btsinflrm.inputs.arrays import as_floats, as_vector, finite_floats


def draw_count(n: ArrayLike) -> int:
    """The number of draws. As in R, a fraction is cut off and a vector stands for its length."""
    if np.ndim(n) == 0:
        return scalars.truncated(n, "n", minimum=0)
    if np.size(n) == 1:
        return draw_count(np.ravel(n)[0])
    return int(np.size(n))


def recycled(parameter: ArrayLike, name: str, count: int, *, finite: bool = True) -> Floats:
    """A new array with one value of `parameter` for each of `count` draws.

    With ``finite=False``, infinite and missing values are left for the caller to judge.
    """
    values = finite_floats(parameter, name) if finite else as_floats(parameter, name)
    require(values.size > 0, f"{name} must not be empty")
    return as_vector(values, name).take(np.arange(count) % values.size)


def require(holds: Bools | np.bool_ | bool, message: str) -> None:
    """Raise a ValueError with `message` unless the condition holds throughout."""
    if not np.all(holds):
        raise ValueError(f"{message}.")
