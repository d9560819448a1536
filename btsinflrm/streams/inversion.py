"""The inverse normal distribution function, for long arrays."""

import numpy as np
from scipy.special import ndtri

from btsinflrm._types import Floats

# Wichura (1988), algorithm AS 241, for |p - 1/2| <= 0.425. Highest power first.
_NUMERATOR = (
    2509.0809287301226727,
    33430.575583588128105,
    67265.770927008700853,
    45921.953931549871457,
    13731.693765509461125,
    1971.5909503065514427,
    133.14166789178437745,
    3.387132872796366608,
)
_DENOMINATOR = (
    5226.495278852854561,
    28729.085735721942674,
    39307.89580009271061,
    21213.794301586595867,
    5394.1960214247511077,
    687.1870074920579083,
    42.313330701600911252,
    1.0,
)
# The same for the tails, while sqrt(-log p) <= 5.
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
    """`ndtri` but faster: ratios of polynomials vectorise, and its branches do not."""
    quantiles = probabilities - 0.5
    argument = 0.180625 - quantiles * quantiles
    tails = np.flatnonzero(argument < 0)
    np.abs(argument, out=argument)  # the tails' values are replaced, but must stay finite
    quantiles *= _polynomial(_NUMERATOR, argument)
    quantiles /= _polynomial(_DENOMINATOR, argument)
    quantiles.put(tails, _tail_quantiles(probabilities.take(tails)))
    return quantiles


def _tail_quantiles(probabilities: Floats) -> Floats:
    depth = np.sqrt(-np.log(np.minimum(probabilities, 1 - probabilities)))
    if (depth > 5).any():  # about one draw in 10^10
        return ndtri(probabilities)
    depth -= 1.6
    sizes = _polynomial(_TAIL_NUMERATOR, depth) / _polynomial(_TAIL_DENOMINATOR, depth)
    return np.copysign(sizes, probabilities - 0.5)


def _polynomial(coefficients: tuple[float, ...], x: Floats) -> Floats:
    total = coefficients[0] * x
    for coefficient in coefficients[1:-1]:
        total += coefficient
        total *= x
    total += coefficients[-1]
    return total
