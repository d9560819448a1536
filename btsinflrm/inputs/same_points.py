"""Finding a model's points among those of new curves, exactly or but for rounding.

Both grids are ascending here.
"""

import numpy as np

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.inputs.grid import gaps
from btsinflrm.inputs.points import rounding_tolerance
from btsinflrm.inputs.regression import is_even

_MOST_DECIMALS = 9
_MOST_SIGNIFICANT_DIGITS = 12
_SLACK = 1e-9  # relative; for a number that is exactly half way between two rounded ones
# As shares of the step between points:
_LARGEST_ROUNDING = 0.3  # with more, a point could be taken for its neighbour
_LARGEST_DOUBTFUL_ROUNDING = 0.05

#: A step this many times as long as its neighbours has lost a point.
ABSENT_POINT_RATIO = 1.5


def nearest_points(points: Floats, wanted: Floats) -> tuple[Ints, Bools]:
    """The position of the point nearest to each wanted one, and whether it is that very point."""
    above = np.clip(np.searchsorted(points, wanted), 1, len(points) - 1)
    is_below_nearer = wanted - points[above - 1] <= points[above] - wanted
    nearest = above - is_below_nearer
    tolerance = min(rounding_tolerance(wanted), rounding_tolerance(points))
    return nearest, np.abs(points[nearest] - wanted) <= tolerance


def differ_by_rounding(points: Floats, nearest: Ints, wanted: Floats) -> bool:
    """Whether the `nearest` points are the wanted ones, written with more or fewer digits."""
    # On a finer grid, some point is near to each wanted one by chance.
    n_steps = np.diff(nearest)
    if not ((n_steps == 1) | ((n_steps > 1) & gaps(wanted, ABSENT_POINT_RATIO))).all():
        return False

    matched = points[nearest]
    differences = matched - wanted
    largest_difference = np.abs(differences).max()
    steps = np.diff(wanted)
    shorter_step = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps))
    if (np.abs(differences) > _LARGEST_ROUNDING * shorter_step).any():
        return False

    # Rounding errors differ from point to point, and seldom leave a grid exactly even. Without
    # those signs, the grids may just as well be those of two instruments.
    last_digits = _last_digit(matched), _last_digit(wanted)
    rounded = matched if last_digits[0].max() > last_digits[1].max() else wanted
    is_shifted = np.ptp(differences) < largest_difference / 2
    is_doubtful = is_shifted or is_even(rounded)
    if is_doubtful and largest_difference > _LARGEST_DOUBTFUL_ROUNDING * steps.min():
        return False

    allowed = (last_digits[0] + last_digits[1]) / 2
    return bool((np.abs(differences) <= allowed * (1 + _SLACK)).all())


def _last_digit(points: Floats) -> Floats:
    """The value of the last digit of each point, as far as all of them together show it.

    They may be written with a fixed number of decimals, or of significant digits.

    >>> _last_digit(np.array([995.25, 999.5, 1003.8])).tolist()
    [0.01, 0.01, 0.1]
    """
    by_decimals = np.zeros(len(points))
    for decimals in range(_MOST_DECIMALS + 1):
        if _are_multiples(points, 10.0**-decimals):
            by_decimals[:] = 10.0**-decimals
            break

    magnitudes = np.floor(np.log10(np.where(points == 0, 1, np.abs(points))))
    for n_digits in range(1, _MOST_SIGNIFICANT_DIGITS + 1):
        by_digits = 10.0 ** np.minimum(magnitudes + 1 - n_digits, 0)
        if _are_multiples(points, by_digits):
            return np.maximum(by_decimals, by_digits)
    return by_decimals


def _are_multiples(points: Floats, unit: Floats | float) -> bool:
    multiples = points / unit
    return bool(np.allclose(multiples, np.round(multiples), rtol=1e-13, atol=0))
