"""The folds that set the limits beyond which a curve is unusual."""

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.range_check import RangeCheck
from btsinflrm.fitted.folds import N_FOLDS

# On real spectra in random order, two sets of folds seldom differ by more than a factor of 1.2.
_MOST_INFLATION = 2


def folds_for_limits(matrix: Floats, design: Design, shuffled_folds: Ints) -> Ints:
    """Return the folds in which to cross-validate T² and Q on the training matrix.

    The subjects join the folds in turn, so that the limits depend on no seed. But if every tenth
    subject is of one kind, such a fold holds out the whole kind, and the limits come out far too
    wide. The shuffled folds show that, and are then used instead.
    """
    folds_in_turn = design.subjects.codes % N_FOLDS
    with single_threaded_blas():
        in_turn = RangeCheck.of(matrix, design, folds_in_turn)
        shuffled = RangeCheck.of(matrix, design, shuffled_folds)

    mean_in_turn = in_turn.held_out.mean(axis=0)
    is_inflated = mean_in_turn > _MOST_INFLATION * shuffled.held_out.mean(axis=0)
    # Where the components cover the curves entirely, Q is rounding error, and shows nothing.
    is_inflated &= in_turn.limits > shuffled.limits
    return shuffled_folds if is_inflated.any() else folds_in_turn
