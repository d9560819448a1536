"""Poisson draws by algorithm PD of Ahrens and Dieter (1982), which R uses.

The unnamed constants are the paper's. Other digits would now and then give other draws than R's.
"""

import math

from btsinflrm.streams.r_samplers import exponential
from btsinflrm.streams.r_stream import RStream

_INVERSION_BELOW_MEAN = 10
_COUNTS_TRIED_BY_INVERSION = 36  # after these, R gives up on a uniform and takes another
_FACTORIALS_BELOW = 10  # larger counts use Stirling's formula

# (log(1 + v) - v) / v^2 as a polynomial in v, highest power first.
_LOG_SERIES = (0.125006, -0.1384794, 0.1421878, -0.1661269, 0.2000118, -0.2500068, 0.3333333, -0.5)
_LOG_SERIES_RADIUS = 0.25


def poisson(stream: RStream, mean: float) -> int:
    """Draw one count.

    For a large mean, a normal draw that is rounded down is nearly right, and is mostly accepted.
    """
    if mean < _INVERSION_BELOW_MEAN:
        return _by_inversion(stream, mean) if mean else 0

    sd = math.sqrt(mean)
    normal = mean + sd * stream.next_normal()
    if normal >= 0:
        count = math.floor(normal)
        # Two quick ways to accept, and then the exact test.
        if count >= math.floor(mean - 1.1484):
            return count
        uniform = stream.next_uniform()
        if 6 * mean**2 * uniform >= (mean - count) ** 3:
            return count
        poisson_mass, normal_mass = _masses(mean, count)
        if normal_mass * (1 - uniform) <= poisson_mass:
            return count

    # Otherwise draw from what the Poisson law has in excess of the rounded normal, by rejection
    # under a double-exponential envelope.
    while True:
        distance = exponential(stream)
        signed_uniform = 2 * stream.next_uniform() - 1
        deviate = 1.8 + math.copysign(distance, signed_uniform)
        if deviate > -0.6744:  # there is no excess further left
            count = math.floor(mean + sd * deviate)
            poisson_mass, normal_mass = _masses(mean, count)
            excess = poisson_mass - normal_mass
            if 0.1069 / mean * abs(signed_uniform) <= excess * math.exp(distance):
                return count


def _by_inversion(stream: RStream, mean: float) -> int:
    """Add up the probabilities of 0, 1, 2, ... until they reach a uniform."""
    while True:
        uniform = stream.next_uniform()
        cumulative = 0.0
        mass = math.exp(-mean)
        for count in range(_COUNTS_TRIED_BY_INVERSION):
            cumulative += mass
            if uniform <= cumulative:
                return count
            mass *= mean / (count + 1)


def _masses(mean: float, count: int) -> tuple[float, float]:
    """The probability of `count` under the Poisson law, and under the normal rounded down."""
    shortfall = mean - count
    if count < _FACTORIALS_BELOW:
        poisson_mass = math.exp(-mean) * mean**count / math.factorial(count)
    else:
        # exponent = count log(1 + ratio) - shortfall, whose terms cancel if the ratio is small
        ratio = shortfall / count
        if abs(ratio) <= _LOG_SERIES_RADIUS:
            series = 0.0
            for coefficient in _LOG_SERIES:
                series = series * ratio + coefficient
            exponent = count * ratio**2 * series
        else:
            exponent = count * math.log(1 + ratio) - shortfall
        stirling_term = 1 / (12 * count)
        exponent = exponent - stirling_term + 4.8 * stirling_term**3
        poisson_mass = math.exp(exponent) / math.sqrt(2 * math.pi * count)

    # The normal density at count + 1/2, times a cubic in the squared z-score that turns it into
    # the integral from count to count + 1. b1, b2 and c3 are the paper's names.
    z_squared = (0.5 - shortfall) ** 2 / mean
    b1 = 1 / (24 * mean)
    b2 = 0.3 * b1**2
    c3 = b1 * b2 / 7
    cubic = c3 * z_squared + b2 - 15 * c3
    cubic = cubic * z_squared + b1 - 6 * b2 + 45 * c3
    cubic = cubic * z_squared + 1 - b1 + 3 * b2 - 15 * c3
    normal_mass = cubic * math.exp(-z_squared / 2) / math.sqrt(2 * math.pi * mean)
    return poisson_mass, normal_mass
