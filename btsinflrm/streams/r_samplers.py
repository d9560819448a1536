"""Single draws by the published algorithms that R uses, consuming the stream as R does."""

import math
from itertools import accumulate

from btsinflrm.streams.r_stream import RStream

_LOG_2 = math.log(2)
_EXPONENTIAL_STEPS = tuple(accumulate(_LOG_2**i / math.factorial(i) for i in range(1, 17)))

# Ahrens and Dieter (1982) as R has them, highest power first.
_OFFSET_SERIES = (2.424e-4, 2.4511e-4, -7.388e-5, 0.00144121, 0.00801191, 0.02083148, 0.04166669)
_QUOTIENT_SERIES = (0.1233795, -0.1367177, 0.1423657, -0.1662921, 0.2000062, -0.250003, 0.3333333)
_LAPLACE_CUTOFF = -0.71874483771719


def exponential(stream: RStream) -> float:
    """Ahrens and Dieter (1972), algorithm SA."""
    whole, fraction = 0.0, 2 * stream.next_uniform()
    while fraction <= 1:
        whole, fraction = whole + _LOG_2, 2 * fraction
    fraction -= 1
    if fraction <= _LOG_2:
        return whole + fraction
    count = 1 + sum(fraction > step for step in _EXPONENTIAL_STEPS)
    return whole + _LOG_2 * min(stream.next_uniform() for _ in range(count))


def gamma(stream: RStream, shape: float) -> float:
    """One gamma draw with scale 1."""
    if shape == 0:
        return 0.0
    if shape < 1:
        return _gamma_below_one(stream, shape)
    return _gamma_from_one(stream, shape)


def chi_square(stream: RStream, df: float) -> float:
    """One central chi-square draw with `df` degrees of freedom."""
    return 2 * gamma(stream, df / 2)


def student_t(stream: RStream, df: float) -> float:
    """One central t draw with `df` degrees of freedom, which may be infinite."""
    numerator = stream.next_normal()
    if math.isinf(df):
        return numerator
    denominator = math.sqrt(chi_square(stream, df) / df)
    return numerator / denominator if denominator else math.copysign(math.inf, numerator)


def _gamma_below_one(stream: RStream, shape: float) -> float:
    """Ahrens and Dieter (1974), algorithm GS."""
    bound = 1 + shape * math.exp(-1)
    while True:
        position = bound * stream.next_uniform()
        if position < 1:
            candidate = threshold = math.exp(math.log(position) / shape)
        else:
            candidate = -math.log((bound - position) / shape)
            threshold = (1 - shape) * math.log(candidate)
        if exponential(stream) >= threshold:
            return candidate


def _gamma_from_one(stream: RStream, shape: float) -> float:
    """Ahrens and Dieter (1982), algorithm GD: the square of a nearly normal variate."""
    centre = math.sqrt(shape - 0.5)
    deviate = stream.next_normal()
    if deviate < 0:
        uniform = stream.next_uniform()
        squeezed = (5.656854 - 12 * centre) * uniform <= deviate**3
        positive = centre + deviate / 2 > 0
        if not (squeezed or (positive and math.log(1 - uniform) <= _log_quotient(shape, deviate))):
            deviate = _laplace_deviate(stream, shape)
    return (centre + deviate / 2) ** 2


def _laplace_deviate(stream: RStream, shape: float) -> float:
    """GD's second stage: rejection under a double-exponential hat."""
    centre = math.sqrt(shape - 0.5)
    if shape <= 3.686:
        location, spread = 0.463 + centre + 0.178 * (shape - 0.5), 1.235
        height = 0.195 / centre - 0.079 + 0.16 * centre
    elif shape <= 13.022:
        location, spread = 1.654 + 0.0076 * (shape - 0.5), 1.68 / centre + 0.275
        height = 0.062 / centre + 0.024
    else:
        location, spread, height = 1.77, 0.75, 0.1515 / centre
    while True:
        distance = exponential(stream)
        signed = 2 * stream.next_uniform() - 1
        deviate = location + math.copysign(spread * distance, signed)
        if deviate < _LAPLACE_CUTOFF:
            continue
        excess = math.expm1(_log_quotient(shape, deviate))
        if excess > 0 and height * abs(signed) <= excess * math.exp(distance - deviate**2 / 2):
            return deviate


def _log_quotient(shape: float, deviate: float) -> float:
    """Log of the target density over the normal one."""
    centre = math.sqrt(shape - 0.5)
    offset = _power_series(_OFFSET_SERIES, 1 / shape)
    ratio = deviate / (2 * centre)
    if abs(ratio) <= 0.25:
        return offset + deviate**2 / 2 * _power_series(_QUOTIENT_SERIES, ratio)
    return offset - centre * deviate + deviate**2 / 4 + (2 * shape - 1) * math.log(1 + ratio)


def _power_series(coefficients: tuple[float, ...], x: float) -> float:
    total = 0.0
    for coefficient in coefficients:
        total = (total + coefficient) * x
    return total
