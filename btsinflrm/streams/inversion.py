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


def normal_quantiles(probabilities: Floats) -> Floats:
    """`ndtri`, but faster: 85% of values need only a ratio of polynomials, which vectorises."""
    offset = probabilities - 0.5
    argument = offset * offset
    np.subtract(0.180625, argument, out=argument)
    tails = np.flatnonzero(argument < 0)
    argument.put(tails, 0)
    offset *= _polynomial(_NUMERATOR, argument)
    offset /= _polynomial(_DENOMINATOR, argument)
    offset.put(tails, ndtri(probabilities.take(tails)))
    return offset


def _polynomial(coefficients: tuple[float, ...], x: Floats) -> Floats:
    total = coefficients[0] * x
    for coefficient in coefficients[1:-1]:
        total += coefficient
        total *= x
    total += coefficients[-1]
    return total
