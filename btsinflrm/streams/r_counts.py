"""Binomial, multinomial and Poisson draws by the published algorithms that R uses."""

import math

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.streams.r_samplers import exponential
from btsinflrm.streams.r_stream import RStream

_INVERSION_BELOW = 30  # the binomial mean
_TABLE_BELOW = 10  # the Poisson mean
_INTEGER_MAX = 2**31 - 1
# Ahrens and Dieter (1982), highest power first.
_LOG_SERIES = (0.125006, -0.1384794, 0.1421878, -0.1661269, 0.2000118, -0.2500068, 0.3333333, -0.5)


def binomial(stream: RStream, size: int, prob: float) -> int:
    """The number of successes in `size` trials."""
    if size == 0 or prob in (0, 1):
        return int(size * prob)
    if size >= _INTEGER_MAX:
        from scipy.stats import binom

        return int(binom.isf(stream.next_uniform(), size, prob))
    rare = min(prob, 1 - prob)
    count = (_by_inversion if size * rare < _INVERSION_BELOW else _by_rejection)(stream, size, rare)
    return size - count if prob > 0.5 else count


def multinomial(stream: RStream, count: int, size: int, weights: Floats) -> Ints:
    """`count` draws, one in each column. Class by class, a binomial share of the rest is taken."""
    chances = _conditional_chances(weights)
    draws = np.zeros((len(weights), count), dtype=np.int64)
    for column in range(count):
        remaining = size
        for row, chance in enumerate(chances):
            taken = binomial(stream, remaining, chance)
            draws[row, column] = taken
            remaining -= taken
    return draws


def poisson(stream: RStream, mean: float) -> int:
    """Ahrens and Dieter (1982), algorithm PD."""
    if mean < _TABLE_BELOW:
        return _from_table(stream, mean) if mean else 0
    spread = math.sqrt(mean)
    normal = mean + spread * stream.next_normal()
    if normal >= 0:
        count = math.floor(normal)
        if count >= math.floor(mean - 1.1484):
            return count
        uniform = stream.next_uniform()
        if 6 * mean**2 * uniform >= (mean - count) ** 3:
            return count
        exact, approximate = _densities(mean, count)
        if approximate * (1 - uniform) <= exact:
            return count
    while True:  # under a double-exponential hat
        distance, signed = exponential(stream), 2 * stream.next_uniform() - 1
        deviate = 1.8 + math.copysign(distance, signed)
        if deviate > -0.6744:
            count = math.floor(mean + spread * deviate)
            exact, approximate = _densities(mean, count)
            if 0.1069 / mean * abs(signed) <= (exact - approximate) * math.exp(distance):
                return count


def _conditional_chances(weights: Floats) -> list[float]:
    """For each class, the chance that an object falls into it if it fell into no earlier one."""
    # The last bit matters, as `binomial` counts failures instead once a chance exceeds one half.
    # So these sums run in R's order, and the second one in R's extended precision.
    probabilities = (weights / np.cumsum(weights)[-1]).astype(np.longdouble)
    remaining = np.cumsum(probabilities)[-1]
    chances = []
    for probability in probabilities[:-1]:
        chances.append(float(probability / remaining) if probability < remaining else 1.0)
        remaining -= probability
    return [*chances, 1.0]


def _by_inversion(stream: RStream, size: int, prob: float) -> int:
    odds = prob / (1 - prob)
    while True:
        remaining, mass = stream.next_uniform(), (1 - prob) ** size
        for count in range(112):  # R gives up on a uniform here and takes another
            if remaining < mass:
                return count
            remaining -= mass
            mass *= odds * (size + 1) / (count + 1) - odds


def _by_rejection(stream: RStream, size: int, prob: float) -> int:
    """Kachitvichyanukul and Schmeiser (1988), BTPE: a triangle, parallelograms and two tails."""
    peak, other = size * prob + prob, 1 - prob
    middle = int(peak) + 0.5
    radius = int(2.195 * math.sqrt(size * prob * other) - 4.6 * other) + 0.5
    left, right, height = middle - radius, middle + radius, 0.134 + 20.5 / (15.3 + int(peak))
    slopes = (peak - left) / (peak - left * prob), (right - peak) / (right * other)
    left_rate, right_rate = (slope * (1 + slope / 2) for slope in slopes)
    body = radius * (1 + 2 * height)
    with_left = body + height / left_rate
    while True:
        area, level = (
            stream.next_uniform() * (with_left + height / right_rate),
            stream.next_uniform(),
        )
        if area <= radius:
            return int(middle - radius * level + area)
        if area <= body:
            place = left + (area - radius) / height
            level = level * height + 1 - abs(middle - place) / radius
        elif area <= with_left:
            place = left + math.log(level) / left_rate
            level *= (area - body) * left_rate
        else:
            place = right - math.log(level) / right_rate
            level *= (area - with_left) * right_rate
        if 0 < level <= 1 and 0 <= int(place) <= size and _under(level, int(place), size, prob):
            return int(place)


def _under(level: float, count: int, size: int, prob: float) -> bool:
    """Whether `level` is below the probability of `count` over that of the mode."""
    peak, odds, variance = size * prob + prob, prob / (1 - prob), size * prob * (1 - prob)
    mode = int(peak)
    away = abs(count - mode)
    if away <= 20 or away >= variance / 2 - 1:
        between = range(min(count, mode) + 1, max(count, mode) + 1)
        ratio = math.prod(odds * (size + 1) / i - odds for i in between)
        return level <= ratio if count >= mode else level * ratio <= 1
    margin = away / variance * ((away * (away / 3 + 0.625) + 1 / 6) / variance + 0.5)
    square = (2**31 - away**2) % 2**32 - 2**31  # R's wraps at 32 bits, for sizes from about 1e8
    log_level, normal = math.log(level), square / (2 * variance)
    if abs(log_level - normal) > margin:
        return log_level < normal
    terms = mode + 1, size + 1 - mode, count + 1, size - count + 1
    return log_level <= (
        (mode + 0.5) * math.log(terms[0] / terms[2])
        + (size - mode + 0.5) * math.log(terms[1] / terms[3])
        + (count - mode) * math.log(terms[3] * odds / terms[2])
        + sum(map(_stirling_rest, terms))
    )


def _stirling_rest(x: float) -> float:
    return (13860 - (462 - (132 - (99 - 140 / x**2) / x**2) / x**2) / x**2) / x / 166320


def _from_table(stream: RStream, mean: float) -> int:
    while True:
        uniform, total = stream.next_uniform(), 0.0
        mass = math.exp(-mean)
        for count in range(36):
            total += mass
            if uniform <= total:
                return count
            mass *= mean / (count + 1)


def _densities(mean: float, count: int) -> tuple[float, float]:
    """The Poisson probability of `count`, and that of the rounded normal."""
    below = mean - count
    if count < 10:
        exact = math.exp(-mean) * mean**count / math.factorial(count)
    else:
        rest, ratio, series = 1 / (12 * count), below / count, 0.0
        for coefficient in _LOG_SERIES:
            series = series * ratio + coefficient
        near = abs(ratio) <= 0.25
        power = count * ratio**2 * series if near else count * math.log(1 + ratio) - below
        exact = math.exp(power - rest + 4.8 * rest**3) / math.sqrt(2 * math.pi * count)
    b1 = 1 / (24 * mean)
    b2 = 0.3 * b1**2
    c3, x = b1 * b2 / 7, (0.5 - below) ** 2 / mean
    series = ((c3 * x + b2 - 15 * c3) * x + b1 - 6 * b2 + 45 * c3) * x + 1 - b1 + 3 * b2 - 15 * c3
    return exact, series * math.exp(-x / 2) / math.sqrt(2 * math.pi * mean)
