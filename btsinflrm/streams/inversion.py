"""The inverse normal distribution function, for long arrays.

This is algorithm AS 241 of Wichura (1988): one ratio of polynomials for the centre, and another for
the tails. It is faster than SciPy's `ndtri`, because whole arrays go through it without branching.
"""

import numpy as np
from scipy.special import ndtri

from btsinflrm._types import Floats

_CENTRE_RADIUS_SQUARED = 0.180625  # the centre is |p - 1/2| <= 0.425
# In the tails, the polynomials take the depth sqrt(-log p), less the depth at which tails begin.
_SMALLEST_DEPTH = 1.6
_LARGEST_DEPTH = 5

# Coefficients, with the highest power first.
_CENTRE_NUMERATOR = (
    2509.0809287301226727,
    33430.575583588128105,
    67265.770927008700853,
    45921.953931549871457,
    13731.693765509461125,
    1971.5909503065514427,
    133.14166789178437745,
    3.387132872796366608,
)
_CENTRE_DENOMINATOR = (
    5226.495278852854561,
    28729.085735721942674,
    39307.89580009271061,
    21213.794301586595867,
    5394.1960214247511077,
    687.1870074920579083,
    42.313330701600911252,
    1.0,
)
_TAIL_NUMERATOR = (
    7.7454501427834140764e-4,
    0.0227238449892691845833,
    0.24178072517745061177,
    1.27045825245236838258,
    3.64784832476320460504,
    5.7694972214606914055,
    4.6303378461565452959,
    1.42343711074968357734,
)
_TAIL_DENOMINATOR = (
    1.05075007164441684324e-9,
    5.475938084995344946e-4,
    0.0151986665636164571966,
    0.14810397642748007459,
    0.68976733498510000455,
    1.6763848301838038494,
    2.05319162663775882187,
    1.0,
)


def normal_quantiles(probabilities: Floats) -> Floats:
    """The standard normal quantile of each probability."""
    # In the centre, quantile = (p - 1/2) numerator(r) / denominator(r), r = 0.425^2 - (p - 1/2)^2.
    quantiles = probabilities - 0.5
    argument = _CENTRE_RADIUS_SQUARED - quantiles * quantiles
    tails = np.flatnonzero(argument < 0)
    np.abs(argument, out=argument)  # the tails' values are replaced, but must stay finite
    quantiles *= _polynomial(_CENTRE_NUMERATOR, argument)
    quantiles /= _polynomial(_CENTRE_DENOMINATOR, argument)
    quantiles.put(tails, _tail_quantiles(probabilities.take(tails)))
    return quantiles


def _tail_quantiles(probabilities: Floats) -> Floats:
    """The quantiles of probabilities outside the centre, on either side."""
    depth = np.sqrt(-np.log(np.minimum(probabilities, 1 - probabilities)))
    if (depth > _LARGEST_DEPTH).any():  # about one draw in 10^10
        return ndtri(probabilities)
    depth -= _SMALLEST_DEPTH
    sizes = _polynomial(_TAIL_NUMERATOR, depth) / _polynomial(_TAIL_DENOMINATOR, depth)
    return np.copysign(sizes, probabilities - 0.5)


def _polynomial(coefficients: tuple[float, ...], x: Floats) -> Floats:
    """Evaluate by Horner's rule, in one working array."""
    total = coefficients[0] * x
    for coefficient in coefficients[1:-1]:
        total += coefficient
        total *= x
    total += coefficients[-1]
    return total
