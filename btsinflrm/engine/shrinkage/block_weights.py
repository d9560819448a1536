"""Choosing by the evidence how much each of several blocks of columns counts."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.blocks import MOST_SCORES, JoinedBlocks, Sample, leading_eigenpairs
from btsinflrm.engine.shrinkage.evidence import MOST_RESPONSE_COMPONENTS, evidence
from btsinflrm.engine.shrinkage.recipe import RECIPE

# A weight is a power of ten. The signal of spectra can lie in components with 1e-8 of their
# variance, and a curve of noise must be able to fall below those.
_MOST_DECADES = 12
_COARSE_STEP = 2
_N_SWEEPS = 2
_PENALTY_PER_DECADE = 0.25  # in the evidence, so that a curve falls no further than it must


def best_weights(blocks: Sequence[Floats], y: Floats, sample: Sample) -> tuple[Floats, float]:
    """The weight on each block's variance, with 1 for the largest, and the gain over equal ones.

    The blocks have equal total variances. They and the response components `y` have all the rows.
    """
    joined = JoinedBlocks(
        [_leading_scores(sample.projected(_centred(block[sample.positions]))) for block in blocks],
        sample.projected(y[sample.positions, :MOST_RESPONSE_COMPONENTS]),
        sample.degrees_of_freedom,
    )

    @cache
    def merit(powers: tuple[int, ...]) -> float:
        if min(powers) < -_MOST_DECADES:
            return -np.inf
        spectrum = joined.spectrum([10.0**power for power in powers])
        penalty = _PENALTY_PER_DECADE * np.abs(np.array(powers) - np.median(powers)).sum()
        return evidence(spectrum, known_scale=False, recipe=RECIPE) - float(penalty)

    equal = powers = (0,) * len(blocks)
    coarse_moves = range(-_MOST_DECADES, _MOST_DECADES + 1, _COARSE_STEP)
    for moves in [coarse_moves] * _N_SWEEPS + [range(-1, 2)]:
        for block in range(len(blocks)):
            powers = max((_moved(powers, block, move) for move in moves), key=merit)
    return 10.0 ** np.array(powers), merit(powers) - merit(equal)


def _moved(powers: tuple[int, ...], block: int, move: int) -> tuple[int, ...]:
    """Move one power, and then all alike so that the largest is 0, since only ratios matter."""
    moved = [power + move if other == block else power for other, power in enumerate(powers)]
    return tuple(power - max(moved) for power in moved)


def _centred(block: Floats) -> Floats:
    return block - block.mean(axis=0)


def _leading_scores(block: Floats) -> Floats:
    """The block, or where it is large its first principal components."""
    if min(block.shape) <= MOST_SCORES:
        return block
    if len(block) > block.shape[1]:
        return block @ leading_eigenpairs(block.T @ block)[1][:, :MOST_SCORES]
    eigenvalues, left_vectors = leading_eigenpairs(block @ block.T)
    return (left_vectors * np.sqrt(eigenvalues))[:, :MOST_SCORES]
