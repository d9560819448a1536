"""The critical values of many quantities, from only the resamples that decide them.

A critical value is one of the sorted statistics, and needs each resample's own standard error. In
cross-validation there are as many quantities as rows, so that all those cost rows x rows x
resamples. But with many subjects, a resample's standard error is nearly the observed one. A
statistic that is far from the critical value then stays on its side, and need not be computed.
"""

import numpy as np

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.resampling import Resamples

# With fewer, it is as quick to compute every statistic.
_FEWEST_SUBJECTS = 2500
_FEWEST_QUANTITIES = 250
_FEWEST_RESAMPLES = 200
_MOST_RESAMPLES = 10_000  # all are held at once

_NEAREST_SHARE = 0.008  # of the resamples, which are computed for every quantity
_FEWEST_NEAREST = 8
# How far a resample's own standard error is allowed to move its statistic, in standard deviations
# of such moves. A move beyond that could make a neighbour of the critical value take its place.
_MARGIN = 8


def is_worthwhile(quantities: Functionals, n_resamples: int) -> bool:
    """Whether screening can serve for these quantities, and would save time."""
    fit = quantities.fit
    return (
        fit.responses.rotation.shape == (1, 1)
        and fit.design.subjects.count >= _FEWEST_SUBJECTS
        and len(quantities) >= _FEWEST_QUANTITIES
        and _FEWEST_RESAMPLES <= n_resamples <= _MOST_RESAMPLES
    )


def critical_values(
    quantities: Functionals, resamples: Resamples, normals: Floats, rank: int
) -> Floats:
    """Each quantity's statistic of this `rank`, from 1, among all the resamples.

    `normals` holds each resample's draw for the hidden error. The fit has a single response.
    """
    loadings = quantities.basis_loadings
    hidden_variances = quantities.hidden_variances[0, :, None]
    observed_se = np.sqrt(np.maximum(quantities.noise_covariances[:, 0], 0) + hidden_variances)
    errors = np.abs(resamples.noise[0] + np.sqrt(hidden_variances) * normals)

    def moves_for(noise_variances: Floats, which: Ints | slice) -> Floats:
        """A statistic over its rough value, which has the observed standard error."""
        return ratio(observed_se[which], np.sqrt(noise_variances[0] + hidden_variances[which]))

    rough = ratio(errors, observed_se)
    nearest = _nearest(rough, rank)
    moves = moves_for(resamples.variances_at(loadings, nearest), slice(None))
    least_move, largest_move = _range_of(moves)

    # A statistic lies between these two, which are equal once it is computed.
    lowest, highest = rough * least_move, rough * largest_move
    for bound in (lowest, highest):
        np.put_along_axis(bound, nearest, np.take_along_axis(rough, nearest, 1) * moves, axis=1)

    critical, is_in_doubt = _settled(lowest, highest, rank)
    unsettled = np.flatnonzero(is_in_doubt.any(axis=1))
    if len(unsettled):
        wanted = np.flatnonzero(is_in_doubt.any(axis=0))
        cells = np.ix_(unsettled, wanted)
        variances = resamples.select(wanted).variances(loadings[:, unsettled])
        lowest[cells] = rough[cells] * moves_for(variances, unsettled)
        critical[unsettled] = _of_rank(lowest[unsettled], rank)
    return critical[:, 0]


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """The ratio, or 0 for a quantity known exactly, such as a curve's difference from itself."""
    zeros = np.zeros(np.broadcast_shapes(numerator.shape, denominator.shape))
    return np.divide(numerator, denominator, out=zeros, where=denominator > 0)


def _nearest(statistics: Floats, rank: int) -> Ints:
    """The resamples whose statistics are nearest to that of this rank, as (quantity, choice)."""
    count = max(round(_NEAREST_SHARE * statistics.shape[1]), _FEWEST_NEAREST)
    gaps = np.abs(statistics - _of_rank(statistics, rank))
    return np.ascontiguousarray(np.argpartition(gaps, count)[:, :count])


def _range_of(moves: Floats) -> tuple[Floats, Floats]:
    """The least and the largest move to allow for, each as (quantity, 1), from a few of them."""
    centre = moves.mean(axis=1, keepdims=True)
    spread = moves.std(axis=1, ddof=1, keepdims=True)
    # So few moves can be alike by chance, so no quantity is given less than the usual spread.
    margin = _MARGIN * np.maximum(spread, np.median(spread))
    return np.clip(centre - margin, 0, 1), np.maximum(centre + margin, 1)


def _settled(lowest: Floats, highest: Floats, rank: int) -> tuple[Floats, Bools]:
    """The least that the statistic of this rank can be, and which unknown ones could change it."""
    least, most = _of_rank(lowest, rank), _of_rank(highest, rank)
    return least, (lowest < highest) & (highest >= least) & (lowest <= most)


def _of_rank(statistics: Floats, rank: int) -> Floats:
    return np.partition(statistics, rank - 1)[:, [rank - 1]]
