"""Making intervals and p-values from the resamples, and arranging them as R's arrays.

Every axis is in the order of its labels in `labels`, which also explains them. Three terms recur:

- A *world* is the model that resamples are drawn from. Each level g has a fitted world, whose true
  slope is the estimate at that level. The tests add a null world, in which every projection is 0.
- A *root* is a resample's estimate at level h, less the truth in its world. Intervals come from the
  quantiles of the roots.
- A *truncated* root subtracts the truth cut off at level h. It differs only where h is below g.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.truncation import intervals
from btsinflrm.engine.truncation.intervals import Tails
from btsinflrm.engine.truncation.problem import Replicates
from btsinflrm.engine.truncation.sandwich import Sandwich
from btsinflrm.engine.truncation.significance import both_pvalues
from btsinflrm.mirror import labels
from btsinflrm.mirror.arguments import Call

_ROOTS_PER_BLOCK = 2**17  # about what the processor's cache holds

# The residual bootstrap has three roots: truncated, untruncated, and that of a prediction. Only the
# last holds a new error, whose variance is 1 in units of sigma^2.
_NEW_ERROR_VARIANCES = np.array([0.0, 0.0, 1.0])[:, None, None]
_PREDICTION_ROOT = 2
_CLT_ROOTS = slice(1, None)  # the untruncated root for CI, and the prediction root for PI

_LOWER, _UPPER = labels.ENDS.index("lower"), labels.ENDS.index("upper")
_CLT_PREDICTION = labels.CLT_INTERVALS.index("PI")
_TRUNCATED = labels.ROOTS.index("trunc")
_FITTED_WORLD, _NULL_WORLD = labels.WORLDS.index("hat"), labels.WORLDS.index("tilde")


class _Block(NamedTuple):
    """One k, a run of h and one g, each by its position in the call's list of such levels."""

    k: int
    h: slice
    g: int
    truncated_truth: Floats  # the projections at level min(h, g); shape (h, new curve, 1)
    truth: Floats  # the projections at level g; shape (1, new curve, 1)


class _Roots(NamedTuple):
    """One world's roots, each of shape (h, new curve, resample)."""

    plain: Floats
    studentized: Floats | None  # over each resample's standard error, if it has one (see D7)


def residual_fields(call: Call, worlds: list[Replicates], new_errors: Floats) -> list[Floats]:
    """The fields ``CLT`` and ``RBintervals``.

    `worlds` holds the resamples of each g. `new_errors` holds the resampled errors of the new
    curves, with shape (k, new curve, resample).
    """
    problem = call.problem
    # se / sigma = sqrt(t / n), or sqrt(t / n + 1) for a prediction, where t is a new curve's
    # squared Mahalanobis distance from the mean. Shape (root, h, new curve).
    relative_se = np.sqrt(problem.distances / problem.fit.n + _NEW_ERROR_VARIANCES)
    band_scales = relative_se.copy()
    if problem.fit.conventions.prediction_band_keeps_root_n:  # D6
        band_scales[_PREDICTION_ROOT] *= np.sqrt(problem.fit.n)

    intervals_shape = (len(problem.new_curves), len(labels.ENDS), len(labels.RESIDUAL_INTERVALS))
    table = np.empty(_levels_shape(call) + intervals_shape)
    for block in _blocks(call):
        table[block.k, block.h, block.g] = _residual_intervals(
            call,
            block,
            resampled=worlds[block.g].projections[block.k, block.h],
            new_errors=new_errors[block.k],
            relative_se=relative_se[:, block.h],
            band_scales=band_scales[:, block.h],
        )
    return [_residual_clt(call, relative_se), table]


def _residual_clt(call: Call, relative_se: Floats) -> Floats:
    """The normal approximation's intervals, with shape (h, end, new curve, CI or PI, k)."""
    problem = call.problem
    sigma = np.sqrt((problem.errors**2).sum(axis=1) / problem.fit.n)
    se = sigma[:, None, None, None] * relative_se[_CLT_ROOTS]
    ends = intervals.normal(problem.projections, se, call.alpha)  # (k, CI or PI, h, new curve, end)
    if problem.fit.conventions.clt_prediction_collapses:  # D1
        ends[:, _CLT_PREDICTION, ..., _LOWER] = ends[:, _CLT_PREDICTION, ..., _UPPER]
    return ends.transpose(2, 4, 3, 1, 0)


def _residual_intervals(
    call: Call,
    block: _Block,
    *,
    resampled: Floats,
    new_errors: Floats,
    relative_se: Floats,
    band_scales: Floats,
) -> Floats:
    """One block of ``RBintervals``, with shape (h, new curve, end, interval)."""
    alpha = call.alpha
    conventions = call.problem.fit.conventions
    estimates = call.problem.projections[block.h]
    prediction_roots = resampled - block.truth
    prediction_roots -= new_errors

    # Subtracting a truth keeps the order, so the first two roots share one sort.
    resampled_tails = Tails.of(resampled, alpha)
    tail_values = [
        resampled_tails.ends - block.truncated_truth,
        resampled_tails.ends - block.truth,
        Tails.of(prediction_roots, alpha).ends,
    ]
    tails = resampled_tails.with_ends(np.array(tail_values))

    if conventions.simultaneous_axes_swapped:  # D2: only each curve's largest root counts
        roots = tails.largest
    else:
        roots = np.array(
            [resampled - block.truncated_truth, resampled - block.truth, prediction_roots]
        )
    standardised_roots = roots / relative_se[..., None]

    by_kind = [
        tails.equal_tailed(estimates, 1),
        tails.symmetric(estimates, 1),
        intervals.simultaneous(estimates, roots, 1, alpha, conventions),
        intervals.simultaneous(estimates, standardised_roots, band_scales, alpha, conventions),
    ]
    # From (kind, root, h, new curve, end). R joins the four kinds and three roots in one axis.
    ends = np.array(by_kind).transpose(2, 3, 4, 0, 1)
    return ends.reshape(*ends.shape[:-2], -1)


def robust_fields(call: Call, worlds: list[Replicates]) -> list[Floats]:
    """The CLT intervals, bootstrap intervals and p-values of the paired or the wild bootstrap.

    Those two are robust to unequal error variances. `worlds` holds the resamples of each g's fitted
    world, followed by those of each g's null world.
    """
    problem = call.problem
    fitted_worlds = worlds[: len(call.g_levels)]
    null_worlds = worlds[len(call.g_levels) :]
    estimates = problem.projections
    se = np.sqrt(Sandwich(problem, None)(problem.errors) / problem.fit.n)  # (k, h, new curve)

    intervals_shape = (
        len(problem.new_curves),
        len(labels.ENDS),
        len(labels.ROOTS),
        len(labels.ROBUST_INTERVALS),
    )
    pvalues_shape = (len(labels.SCALINGS), len(labels.STATISTICS), len(labels.WORLDS))
    table = np.empty(_levels_shape(call) + intervals_shape)
    pvalues = np.empty(_levels_shape(call) + pvalues_shape)

    def roots_in(world: Replicates, k: int, h: slice | Ints, truth: Floats | None) -> _Roots:
        """The roots at these positions of k and h. A null world has no truth to subtract."""
        plain = world.projections[k, h]
        if truth is not None:
            plain = plain - truth
        if world.variances is None:
            return _Roots(plain, studentized=None)
        studentized = intervals.studentize(plain, world.variances[k, h], se[k, h], problem.fit.n)
        return _Roots(plain, studentized)

    for k, h, g, truncated_truth, truth in _blocks(call):
        # The untruncated root's intervals go in for both roots, and are replaced where h < g.
        roots = roots_in(fitted_worlds[g], k, h, truth)
        table[k, h, g] = _robust_intervals(call, estimates[h], se[k, h], roots)[..., None, :]
        below_g = np.flatnonzero(problem.h_levels[h] < call.g_levels[g])
        if len(below_g):
            low_h = h.start + below_g
            truncated = roots_in(fitted_worlds[g], k, low_h, truncated_truth[below_g])
            of_truncated_root = table[k, :, g, ..., _TRUNCATED, :]
            of_truncated_root[low_h] = _robust_intervals(
                call, estimates[low_h], se[k, low_h], truncated
            )

        null_roots = roots_in(null_worlds[g], k, h, truth=None)
        pvalues[k, h, g, ..., _FITTED_WORLD] = _pvalues(estimates[h], se[k, h], roots)
        pvalues[k, h, g, ..., _NULL_WORLD] = _pvalues(estimates[h], se[k, h], null_roots)

    # From (k, h, new curve, end) to R's (h, end, new curve, k).
    clt = intervals.normal(estimates, se, call.alpha).transpose(1, 3, 2, 0)
    return [clt, table, pvalues]


def _robust_intervals(call: Call, estimates: Floats, se: Floats, roots: _Roots) -> Floats:
    """The seven intervals of one root, with shape (h, new curve, end, interval)."""
    alpha = call.alpha
    conventions = call.problem.fit.conventions
    plain, studentized = roots
    assert studentized is not None  # only a null world can lack them

    plain_tails = Tails.of(plain, alpha)
    studentized_tails = Tails.of(studentized, alpha)
    if conventions.simultaneous_axes_swapped:  # D2: only each curve's largest root counts
        plain = plain_tails.largest
        studentized = studentized_tails.largest

    by_interval = [
        plain_tails.equal_tailed(estimates, 1),
        plain_tails.symmetric(estimates, 1),
        studentized_tails.equal_tailed(estimates, se),
        studentized_tails.symmetric(estimates, se),
        intervals.simultaneous(estimates, plain, 1, alpha, conventions),
        intervals.simultaneous(estimates, plain / se[..., None], se, alpha, conventions),
        intervals.simultaneous(estimates, studentized, se, alpha, conventions),
    ]
    return np.array(by_interval).transpose(1, 2, 3, 0)


def _pvalues(estimates: Floats, se: Floats, roots: _Roots) -> Floats:
    """One world's p-values for "every projection is 0", with shape (h, scaling, statistic)."""
    root_sizes = np.abs(roots.plain)  # this one array is reused for all three scalings
    nonstd = both_pvalues(np.abs(estimates), root_sizes)

    observed_sizes = np.abs(estimates / se)
    root_sizes /= se[..., None]
    std1 = both_pvalues(observed_sizes, root_sizes)

    if roots.studentized is None:  # D7
        std2 = std1
    else:
        np.abs(roots.studentized, out=root_sizes)
        std2 = both_pvalues(observed_sizes, root_sizes)
    return np.array([nonstd, std1, std2]).transpose(2, 0, 1)


def _levels_shape(call: Call) -> tuple[int, int, int]:
    """The lengths of the axes kn, hn and gn."""
    return len(call.problem.k_levels), len(call.problem.h_levels), len(call.g_levels)


def _blocks(call: Call) -> Iterator[_Block]:
    """Every combination of levels, with as many h at a time as fit in the processor's cache."""
    problem = call.problem
    projections_by_level = problem.projections_by_level[..., None]
    roots_per_h = len(problem.new_curves) * problem.n_resamples
    run_length = max(_ROOTS_PER_BLOCK // roots_per_h, 1)

    for g, g_level in enumerate(call.g_levels):
        truncated_truths = projections_by_level[np.minimum(problem.h_levels, g_level) - 1]
        truth = projections_by_level[g_level - 1 : g_level]
        for k in range(len(problem.k_levels)):
            for start in range(0, len(problem.h_levels), run_length):
                h = slice(start, start + run_length)
                yield _Block(k, h, g, truncated_truths[h], truth)
