"""Beta draws by the algorithms of Cheng (1978), Communications of the ACM 21, which R uses.

Both propose odds from a log-logistic distribution, and take two uniforms for each proposal. The
unnamed constants are the paper's.
"""

import math
import sys

from btsinflrm.streams.r_stream import RStream

# Rounded as in the paper: more digits would now and then accept another proposal than R does.
_LOG_4 = 1.3862944
_ONE_PLUS_LOG_5 = 2.609438

_LARGEST_FLOAT = sys.float_info.max
_LARGEST_EXPONENT = math.log(_LARGEST_FLOAT)


def beta(stream: RStream, shape1: float, shape2: float) -> float:
    """Draw from the beta distribution. A shape of zero or infinity gives its limit."""
    if shape1 == 0 and shape2 == 0:
        return 0.0 if stream.next_uniform() < 0.5 else 1.0
    if math.isinf(shape1) and math.isinf(shape2):
        return 0.5
    if math.isinf(shape1) or shape2 == 0:
        return 1.0
    if math.isinf(shape2) or shape1 == 0:
        return 0.0

    # The draw is one part's share of two, and the algorithms make just one of the parts random.
    smaller, larger = min(shape1, shape2), max(shape1, shape2)
    if smaller > 1:
        smaller_part = _both_shapes_above_one(stream, smaller, larger)
        larger_part = larger
    else:
        smaller_part = smaller
        larger_part = _one_shape_up_to_one(stream, smaller, larger)
    first_part = smaller_part if shape1 == smaller else larger_part
    return first_part / (smaller_part + larger_part)


def _both_shapes_above_one(stream: RStream, smaller: float, larger: float) -> float:
    """Algorithm BB. Returns W, such that W / (W + larger) is Beta(smaller, larger)."""
    total = smaller + larger
    spread = math.sqrt((total - 2) / (2 * smaller * larger - total))
    slope = smaller + 1 / spread
    while True:
        proposal_uniform = stream.next_uniform()
        test_uniform = stream.next_uniform()
        logistic = spread * math.log(proposal_uniform / (1 - proposal_uniform))
        proposal = _capped_exponential(smaller, logistic)
        height = proposal_uniform * proposal_uniform * test_uniform
        linear_term = slope * logistic - _LOG_4
        lower_bound = smaller + linear_term - proposal
        # Two quick ways to accept, and then the exact test.
        if lower_bound + _ONE_PLUS_LOG_5 >= 5 * height or lower_bound > math.log(height):
            return proposal
        if linear_term + total * math.log(total / (larger + proposal)) >= math.log(height):
            return proposal


def _one_shape_up_to_one(stream: RStream, smaller: float, larger: float) -> float:
    """Algorithm BC. Returns W, such that W / (W + smaller) is Beta(larger, smaller)."""
    total = smaller + larger
    spread = 1 / smaller
    gap = 1 + larger - smaller
    # Bounds that reject most bad proposals early (k1 and k2 in the paper).
    lower_half_bound = gap * (0.0138889 + 0.0416667 * smaller) / (larger * spread - 0.777778)
    upper_half_bound = 0.25 + (0.5 + 0.25 / gap) * smaller
    while True:
        proposal_uniform = stream.next_uniform()
        test_uniform = stream.next_uniform()
        height = proposal_uniform * proposal_uniform * test_uniform
        logistic = spread * math.log(proposal_uniform / (1 - proposal_uniform))
        proposal = _capped_exponential(larger, logistic)
        # Quick ways to decide, and then the exact test.
        if proposal_uniform < 0.5:
            if 0.25 * test_uniform + height - proposal_uniform * test_uniform >= lower_half_bound:
                continue
        elif height <= 0.25:
            return proposal
        elif height >= upper_half_bound:
            continue
        ratio = total / (smaller + proposal)  # underflows to 0 for tiny shapes
        if ratio > 0 and total * (math.log(ratio) + logistic) - _LOG_4 >= math.log(height):
            return proposal


def _capped_exponential(factor: float, exponent: float) -> float:
    """factor * exp(exponent), or the largest float where that overflows."""
    if exponent > _LARGEST_EXPONENT:
        return _LARGEST_FLOAT
    return min(factor * math.exp(exponent), _LARGEST_FLOAT)
