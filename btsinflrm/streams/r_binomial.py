"""Binomial and multinomial draws by the published algorithms that R uses.

A small mean is drawn by inversion. A large one is drawn by algorithm BTPE of Kachitvichyanukul and
Schmeiser (1988), whose constants appear here as published. The paper's symbols are in brackets.
"""

import math

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.streams.r_stream import INTEGER_MAX, RStream

_INVERSION_BELOW_MEAN = 30
_COUNTS_TRIED_BY_INVERSION = 112  # after these, R gives up on a uniform and takes another
_EXACT_RATIO_WITHIN = 20  # of the mode, where a product of probabilities is quick


def binomial(stream: RStream, size: int, prob: float) -> int:
    """Draw the number of successes in `size` trials."""
    if size == 0 or prob in (0, 1):
        return int(size * prob)
    if size >= INTEGER_MAX:
        from scipy.stats import binom

        return int(binom.isf(stream.next_uniform(), size, prob))

    # Both algorithms count the rarer of the two outcomes.
    rarer_prob = min(prob, 1 - prob)
    if size * rarer_prob < _INVERSION_BELOW_MEAN:
        count = _by_inversion(stream, size, rarer_prob)
    else:
        count = _by_rejection(stream, size, rarer_prob)
    return size - count if prob > 0.5 else count


def multinomial(stream: RStream, count: int, size: int, weights: Floats) -> Ints:
    """Make `count` draws, one in each column.

    Each class in turn takes a binomial share of the objects that the earlier ones left.
    """
    chances = _conditional_chances(weights)
    draws = np.zeros((len(weights), count), dtype=np.int64)
    for column in range(count):
        remaining = size
        for row, chance in enumerate(chances):
            taken = binomial(stream, remaining, chance)
            draws[row, column] = taken
            remaining -= taken
    return draws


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
    """Subtract the probabilities of 0, 1, 2, ... from a uniform until it is used up."""
    odds = prob / (1 - prob)
    while True:
        remaining = stream.next_uniform()
        mass = (1 - prob) ** size
        for count in range(_COUNTS_TRIED_BY_INVERSION):
            if remaining < mass:
                return count
            remaining -= mass
            # P(count + 1) / P(count) = odds (size - count) / (count + 1)
            mass *= odds * (size + 1) / (count + 1) - odds


def _by_rejection(stream: RStream, size: int, prob: float) -> int:
    """Draw points under an envelope until one lies under the probabilities too (BTPE).

    The envelope is a triangle around the mode, two parallelograms above its sides, and two
    exponential tails. Heights are relative to the probability of the mode.
    """
    failure_prob = 1 - prob
    peak = size * prob + prob  # its whole part is the mode
    middle = int(peak) + 0.5
    radius = int(2.195 * math.sqrt(size * prob * failure_prob) - 4.6 * failure_prob) + 0.5
    left, right = middle - radius, middle + radius
    edge_height = 0.134 + 20.5 / (15.3 + int(peak))  # [c]

    left_slope = (peak - left) / (peak - left * prob)
    right_slope = (right - peak) / (right * failure_prob)
    left_rate = left_slope * (1 + left_slope / 2)
    right_rate = right_slope * (1 + right_slope / 2)

    # Running totals of the regions' areas [p2, p3, p4]. The triangle's [p1] equals its radius.
    body_area = radius * (1 + 2 * edge_height)
    area_with_left_tail = body_area + edge_height / left_rate
    total_area = area_with_left_tail + edge_height / right_rate

    while True:
        area = stream.next_uniform() * total_area  # picks the region
        height = stream.next_uniform()
        if area <= radius:  # the triangle lies wholly under the probabilities
            return int(middle - radius * height + area)
        if area <= body_area:
            position = left + (area - radius) / edge_height
            height = height * edge_height + 1 - abs(middle - position) / radius
        elif area <= area_with_left_tail:
            position = left + math.log(height) / left_rate
            height *= (area - body_area) * left_rate
        else:
            position = right - math.log(height) / right_rate
            height *= (area - area_with_left_tail) * right_rate

        count = int(position)
        if 0 < height <= 1 and 0 <= count <= size and _is_accepted(height, count, size, prob):
            return count


def _is_accepted(height: float, count: int, size: int, prob: float) -> bool:
    """Whether `height` is at most P(count) / P(mode)."""
    mode = int(size * prob + prob)
    odds = prob / (1 - prob)
    variance = size * prob * (1 - prob)
    distance = abs(count - mode)

    if distance <= _EXACT_RATIO_WITHIN or distance >= variance / 2 - 1:
        between = range(min(count, mode) + 1, max(count, mode) + 1)
        ratio = math.prod(odds * (size + 1) / i - odds for i in between)
        return height <= ratio if count >= mode else height * ratio <= 1

    # The log of the ratio is within `margin` of the normal curve's, -distance^2 / (2 variance).
    # R squares in 32-bit integers, which wrap around for sizes from about 1e8.
    margin = distance / variance * ((distance * (distance / 3 + 0.625) + 1 / 6) / variance + 0.5)
    negative_square = (2**31 - distance**2) % 2**32 - 2**31
    normal_log_ratio = negative_square / (2 * variance)
    log_height = math.log(height)
    if abs(log_height - normal_log_ratio) > margin:
        return log_height < normal_log_ratio

    # Too close to call, so use Stirling's formula. Each factorial k! in the ratio is Gamma(k + 1).
    mode_successes, mode_failures = mode + 1, size + 1 - mode
    successes, failures = count + 1, size - count + 1
    return log_height <= (
        (mode + 0.5) * math.log(mode_successes / successes)
        + (size - mode + 0.5) * math.log(mode_failures / failures)
        + (count - mode) * math.log(failures * odds / successes)
        + sum(map(_stirling_remainder, (mode_successes, mode_failures, successes, failures)))
    )


def _stirling_remainder(x: float) -> float:
    """What Stirling's formula leaves out of log Gamma(x): 1 / (12 x) - 1 / (360 x^3) + ..."""
    return (13860 - (462 - (132 - (99 - 140 / x**2) / x**2) / x**2) / x**2) / x / 166320
