"""The folds that set the limits beyond which a curve is unusual."""

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.range_check import RangeCheck
from btsinflrm.fitted.folds import N_FOLDS
from btsinflrm.inputs.doubts import first_copies

# On real spectra in random order, two sets of folds seldom differ by more than a factor of 1.2.
_LARGEST_HARMLESS_RATIO = 2


def folds_for_limits(matrix: Floats, design: Design, held_out_folds: Ints) -> Ints:
    """Return the folds in which to cross-validate T² and Q on the training matrix.

    The subjects join the folds in turn, so that the limits depend on no seed. That can fail in two
    ways. If every tenth subject is of one kind, a fold holds out the whole kind, and the limits
    come out far too wide. If copies of a curve are in several folds, they come out too narrow. The
    folds of `held_out` have neither fault, and are used where they show one.
    """
    folds_in_turn = design.subjects.codes % N_FOLDS
    with single_threaded_blas():
        in_turn = RangeCheck.of(matrix, design, folds_in_turn)
        sound = RangeCheck.of(matrix, design, held_out_folds)

    splits_copies = (folds_in_turn != folds_in_turn[first_copies(matrix)]).any()
    if _is_far_wider(in_turn, sound) or (splits_copies and _is_far_wider(sound, in_turn)):
        return held_out_folds
    return folds_in_turn


def _is_far_wider(check: RangeCheck, other: RangeCheck) -> bool:
    """Say whether `check` finds held-out curves far stranger than `other` does, by T² or by Q."""
    is_stranger = check.held_out.mean(axis=0) > _LARGEST_HARMLESS_RATIO * other.held_out.mean(
        axis=0
    )
    # Where the components cover the curves entirely, Q is rounding error, with equal limits.
    return bool((is_stranger & (check.limits > other.limits)).any())
