"""The limits beyond which a curve is unusual."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.shrinkage.range_check import Components, Projection, RangeCheck
from btsinflrm.fitted.folds import N_FOLDS
from btsinflrm.inputs.doubts import first_copies

# On real spectra in random order, two sets of folds seldom differ by more than a factor of 1.2.
_LARGEST_HARMLESS_RATIO = 2


@dataclass(frozen=True)
class Limits:
    """The range check, and the fold of each training row in setting its limits."""

    check: RangeCheck
    folds: Ints

    @classmethod
    def in_folds(cls, projection: Projection, design: Components, folds: Ints) -> Self:
        """Cross-validate T² and Q on the training curves."""
        with single_threaded_blas():
            return cls(RangeCheck.of_projection(projection, design, folds), folds)


def choose_limits(
    blocks: Iterable[Floats], design: Components, held_out_folds: Callable[[], Ints]
) -> Limits:
    """Return limits from folds that suit the training matrix, which comes in `blocks` of rows.

    The subjects join the folds in turn, so that the limits depend on no seed. That can fail in two
    ways. If every tenth subject is of one kind, a fold holds out the whole kind, and the limits
    come out far too wide. If copies of a curve are in several folds, they come out too narrow. The
    folds of `held_out` have neither fault, and are used where they show one.
    """
    row_hashes: list[int] = []  # to find copies by

    def hashed_blocks() -> Iterator[Floats]:
        for block in blocks:
            row_hashes.extend(hash(row.tobytes()) for row in block)
            yield block

    projection = Projection.of(hashed_blocks(), design)
    in_turn = Limits.in_folds(projection, design, design.subjects.codes % N_FOLDS)
    splits_copies = (in_turn.folds != in_turn.folds[first_copies(np.c_[row_hashes])]).any()
    if not splits_copies and not _may_be_too_wide(in_turn.check, projection):
        return in_turn

    as_in_held_out = Limits.in_folds(projection, design, held_out_folds())
    is_too_wide = _is_far_wider(in_turn.check, as_in_held_out.check)
    is_too_narrow = splits_copies and _is_far_wider(as_in_held_out.check, in_turn.check)
    return as_in_held_out if is_too_wide or is_too_narrow else in_turn


def _may_be_too_wide(check: RangeCheck, projection: Projection) -> bool:
    """Say whether other folds could give far smaller statistics, without trying any.

    A curve looks least strange when it is not held out at all, so the means over the training
    curves as fitted are a floor for any folds.
    """
    # Each standardised score has a variance of 1, and Q is the variance that the components leave.
    mean_t2 = len(check.variances)
    mean_q = projection.squared_distances.mean() - check.variances.sum()
    least_means = np.array([mean_t2, mean_q])
    return bool((check.held_out.mean(axis=0) > _LARGEST_HARMLESS_RATIO * least_means).any())


def _is_far_wider(check: RangeCheck, other: RangeCheck) -> bool:
    """Say whether `check` finds held-out curves far stranger than `other` does, by T² or by Q."""
    means, other_means = check.held_out.mean(axis=0), other.held_out.mean(axis=0)
    is_stranger = means > _LARGEST_HARMLESS_RATIO * other_means
    # Where the components cover the curves entirely, Q is rounding error, with equal limits.
    return bool((is_stranger & (check.limits > other.limits)).any())
