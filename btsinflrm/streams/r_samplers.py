"""Exponential, gamma, chi-square and t draws by the published algorithms that R uses.

Each takes as many uniforms from the stream as R does. The unnamed constants are those of the
papers, as R has them: other digits would now and then give other draws.
"""

import math
from itertools import accumulate

from btsinflrm.streams.r_stream import RStream

_LOG_2 = math.log(2)
# The partial sums of (log 2)^i / i!, which rise from log 2 to 1.
_EXPONENTIAL_STEPS = tuple(accumulate(_LOG_2**i / math.factorial(i) for i in range(1, 17)))

# The two series in `_log_quotient`, highest power first.
_OFFSET_SERIES = (2.424e-4, 2.4511e-4, -7.388e-5, 0.00144121, 0.00801191, 0.02083148, 0.04166669)
_QUOTIENT_SERIES = (0.1233795, -0.1367177, 0.1423657, -0.1662921, 0.2000062, -0.250003, 0.3333333)
_QUOTIENT_SERIES_RADIUS = 0.25
_LAPLACE_CUTOFF = -0.71874483771719  # below it, the normal density is the higher one


def exponential(stream: RStream) -> float:
    """Draw from the exponential with mean 1, by algorithm SA of Ahrens and Dieter (1972)."""
    # Each leading zero bit of a uniform adds log 2. The bits after them give the remainder.
    multiple_of_log_2 = 0.0
    fraction = 2 * stream.next_uniform()
    while fraction <= 1:
        multiple_of_log_2 += _LOG_2
        fraction *= 2
    fraction -= 1
    if fraction <= _LOG_2:
        return multiple_of_log_2 + fraction

    uniform_count = 1 + sum(fraction > step for step in _EXPONENTIAL_STEPS)
    smallest_uniform = min(stream.next_uniform() for _ in range(uniform_count))
    return multiple_of_log_2 + _LOG_2 * smallest_uniform


def gamma(stream: RStream, shape: float) -> float:
    """Draw from the gamma distribution with scale 1."""
    if shape == 0:
        return 0.0
    if shape < 1:
        return _gamma_below_one(stream, shape)
    return _gamma_from_one(stream, shape)


def chi_square(stream: RStream, df: float) -> float:
    """Draw from the central chi-square distribution with `df` degrees of freedom."""
    return 2 * gamma(stream, df / 2)


def student_t(stream: RStream, df: float) -> float:
    """Draw from the central t distribution with `df` degrees of freedom, which may be infinite."""
    numerator = stream.next_normal()
    if math.isinf(df):
        return numerator
    denominator = math.sqrt(chi_square(stream, df) / df)
    if not denominator:  # a tiny df underflows
        return math.copysign(math.inf, numerator)
    return numerator / denominator


def _gamma_below_one(stream: RStream, shape: float) -> float:
    """Draw for a shape below 1, by algorithm GS of Ahrens and Dieter (1974).

    It is rejection under the envelope x^(shape - 1) up to 1, and exp(-x) beyond.
    """
    total_area = 1 + shape * math.exp(-1)  # in units of the part up to 1
    while True:
        area = total_area * stream.next_uniform()
        if area < 1:
            candidate = math.exp(math.log(area) / shape)
            threshold = candidate
        else:
            candidate = -math.log((total_area - area) / shape)
            threshold = (1 - shape) * math.log(candidate)
        if exponential(stream) >= threshold:
            return candidate


def _gamma_from_one(stream: RStream, shape: float) -> float:
    """Draw for a shape of 1 or more, by algorithm GD of Ahrens and Dieter (1982).

    The draw is (centre + deviate / 2)^2, for a deviate that is nearly standard normal. So a normal
    one is tried first, and is always accepted unless it is negative.
    """
    centre = math.sqrt(shape - 0.5)
    deviate = stream.next_normal()
    if deviate < 0:
        # A quick way to accept, and then the exact test.
        uniform = stream.next_uniform()
        accepted = (5.656854 - 12 * centre) * uniform <= deviate**3
        if not accepted and centre + deviate / 2 > 0:
            accepted = math.log(1 - uniform) <= _log_quotient(shape, deviate)
        if not accepted:
            deviate = _laplace_deviate(stream, shape)
    return (centre + deviate / 2) ** 2


def _laplace_deviate(stream: RStream, shape: float) -> float:
    """Draw from what the deviate's density has in excess of the normal one.

    This is GD's second stage: rejection under a double-exponential envelope, which the paper fits
    to three ranges of the shape.
    """
    centre = math.sqrt(shape - 0.5)
    if shape <= 3.686:
        location = 0.463 + centre + 0.178 * (shape - 0.5)
        spread = 1.235
        height = 0.195 / centre - 0.079 + 0.16 * centre
    elif shape <= 13.022:
        location = 1.654 + 0.0076 * (shape - 0.5)
        spread = 1.68 / centre + 0.275
        height = 0.062 / centre + 0.024
    else:
        location = 1.77
        spread = 0.75
        height = 0.1515 / centre

    while True:
        distance = exponential(stream)
        signed_uniform = 2 * stream.next_uniform() - 1
        deviate = location + math.copysign(spread * distance, signed_uniform)
        if deviate < _LAPLACE_CUTOFF:
            continue
        excess = math.expm1(_log_quotient(shape, deviate))
        if excess <= 0:
            continue
        if height * abs(signed_uniform) <= excess * math.exp(distance - deviate**2 / 2):
            return deviate


def _log_quotient(shape: float, deviate: float) -> float:
    """The log of the deviate's true density over the standard normal density."""
    centre = math.sqrt(shape - 0.5)
    offset = _power_series(_OFFSET_SERIES, 1 / shape)
    ratio = deviate / (2 * centre)
    if abs(ratio) <= _QUOTIENT_SERIES_RADIUS:  # the terms of the closed form would cancel
        return offset + deviate**2 / 2 * _power_series(_QUOTIENT_SERIES, ratio)
    return offset - centre * deviate + deviate**2 / 4 + (2 * shape - 1) * math.log(1 + ratio)


def _power_series(coefficients: tuple[float, ...], x: float) -> float:
    """A polynomial without a constant term, with the coefficient of the highest power first."""
    total = 0.0
    for coefficient in coefficients:
        total = (total + coefficient) * x
    return total
