"""Arranging the engine's intervals and tests as R's arrays, in the order of `labels`."""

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

_WORKING_CELLS = 2**17


class _Block(NamedTuple):
    """One k, a run of h and one g, by their positions, with what the roots subtract there."""

    k: int
    hs: slice
    g: int
    trunc_centre: Floats  # theta_min(h,g), as (h, new curve, 1)
    centre: Floats  # theta_g, as (1, new curve, 1)


def residual_fields(call: Call, worlds: list[Replicates], new_errors: Floats) -> list[Floats]:
    """CLT and RBintervals."""
    problem, n, conventions = call.problem, call.problem.fit.n, call.problem.fit.conventions
    theta, alpha = problem.projections, call.alpha
    # The three roots are the truncated one, the untruncated one and that of a prediction. Their
    # standard errors over sigma, as (root, h, new curve):
    spreads = np.sqrt(problem.distances / n + np.array([0.0, 0.0, 1.0])[:, None, None])
    band_scales = spreads.copy()
    if conventions.prediction_band_keeps_root_n:
        band_scales[2] *= np.sqrt(n)

    sigma = np.sqrt((problem.errors**2).sum(axis=1) / n)
    clt = intervals.normal(theta, sigma[:, None, None, None] * spreads[1:], alpha)
    if conventions.clt_prediction_collapses:
        clt[:, 1, ..., 0] = clt[:, 1, ..., 1]

    table = np.empty((*_levels_shape(call), theta.shape[1], 2, 4, 3))
    for k, hs, g, trunc_centre, centre in _blocks(call):
        draws = worlds[g].projections[k, hs]
        predicted = draws - centre
        predicted -= new_errors[k]
        # A shift keeps the order, so the first two roots share a sort.
        of_draws, of_predicted = Tails.of(draws, alpha), Tails.of(predicted, alpha)
        tails = of_draws.with_ends(
            np.array([of_draws.ends - trunc_centre, of_draws.ends - centre, of_predicted.ends])
        )
        roots = tails.largest  # all that counts under D2
        if not conventions.simultaneous_axes_swapped:
            roots = np.array([draws - trunc_centre, draws - centre, predicted])
        standardised = roots / spreads[:, hs, :, None]
        kinds = [
            tails.equal_tailed(theta[hs], 1),
            tails.symmetric(theta[hs], 1),
            intervals.simultaneous(theta[hs], roots, 1, alpha, conventions),
            intervals.simultaneous(theta[hs], standardised, band_scales[:, hs], alpha, conventions),
        ]
        # From (kind, root, h, new curve, end).
        table[k, hs, g] = np.array(kinds).transpose(2, 3, 4, 0, 1)
    # CLT is (k, CI or PI, h, new curve, end) so far.
    return [clt.transpose(2, 4, 3, 1, 0), table.reshape(*table.shape[:-2], -1)]


def robust_fields(call: Call, worlds: list[Replicates]) -> list[Floats]:
    """CLT, intervals and p-values, from each g's fitted world followed by each g's null world."""
    fitted, null = worlds[: len(call.g_levels)], worlds[len(call.g_levels) :]
    problem, n = call.problem, call.problem.fit.n
    theta = problem.projections
    se = np.sqrt(Sandwich(problem, None)(problem.errors) / n)
    table = np.empty((*_levels_shape(call), theta.shape[1], 2, 2, len(labels.ROBUST_INTERVALS)))
    pvalues = np.empty((*_levels_shape(call), len(labels.SCALINGS), len(labels.STATISTICS), 2))

    def roots_of(world: Replicates, k: int, hs: slice | Ints, centre: Floats | None) -> _Roots:
        plain = world.projections[k, hs] if centre is None else world.projections[k, hs] - centre
        if world.variances is None:
            return _Roots(plain, None)
        return _Roots(plain, intervals.studentize(plain, world.variances[k, hs], se[k, hs], n))

    for k, hs, g, trunc_centre, centre in _blocks(call):
        untrunc = roots_of(fitted[g], k, hs, centre)
        table[k, hs, g] = _robust_intervals(call, theta[hs], se[k, hs], untrunc)[..., None, :]
        below_g = np.flatnonzero(problem.h_levels[hs] < call.g_levels[g])
        if len(below_g):  # only there does the truncated root differ
            at = hs.start + below_g
            trunc = roots_of(fitted[g], k, at, trunc_centre[below_g])
            table[k, :, g, ..., 0, :][at] = _robust_intervals(call, theta[at], se[k, at], trunc)
        for world, roots in enumerate([untrunc, roots_of(null[g], k, hs, None)]):
            pvalues[k, hs, g, ..., world] = _pvalues(theta[hs], se[k, hs], roots)
    return [intervals.normal(theta, se, call.alpha).transpose(1, 3, 2, 0), table, pvalues]


class _Roots(NamedTuple):
    """One world's roots, as (h, new curve, resample)."""

    plain: Floats
    over_own_se: Floats | None  # None where the resamples have no standard error of their own


def _robust_intervals(call: Call, theta: Floats, se: Floats, roots: _Roots) -> Floats:
    """As (h, new curve, end, kind of interval)."""
    alpha, conventions = call.alpha, call.problem.fit.conventions
    plain, over_own_se = roots
    assert over_own_se is not None  # only null worlds lack it
    tails, studentized = Tails.of(plain, alpha), Tails.of(over_own_se, alpha)
    if conventions.simultaneous_axes_swapped:  # only each curve's largest root counts
        plain, over_own_se = tails.largest, studentized.largest
    kinds = [
        tails.equal_tailed(theta, 1),
        tails.symmetric(theta, 1),
        studentized.equal_tailed(theta, se),
        studentized.symmetric(theta, se),
        intervals.simultaneous(theta, plain, 1, alpha, conventions),
        intervals.simultaneous(theta, plain / se[..., None], se, alpha, conventions),
        intervals.simultaneous(theta, over_own_se, se, alpha, conventions),
    ]
    return np.array(kinds).transpose(1, 2, 3, 0)


def _pvalues(theta: Floats, se: Floats, roots: _Roots) -> Floats:
    """As (h, scaling, statistic)."""
    sizes = np.abs(roots.plain)
    plain = both_pvalues(np.abs(theta), sizes)
    sizes /= se[..., None]
    observed = np.abs(theta / se)
    over_se = over_own_se = both_pvalues(observed, sizes)
    if roots.over_own_se is not None:
        over_own_se = both_pvalues(observed, np.abs(roots.over_own_se, out=sizes))
    return np.array([plain, over_se, over_own_se]).transpose(2, 0, 1)


def _levels_shape(call: Call) -> tuple[int, int, int]:
    return len(call.problem.k_levels), len(call.problem.h_levels), len(call.g_levels)


def _blocks(call: Call) -> Iterator[_Block]:
    """Every combination of levels, in pieces that stay near the processor's cache."""
    problem = call.problem
    theta_by_level = problem.projections_by_level[..., None]
    step = max(_WORKING_CELLS // (len(problem.new_curves) * problem.n_resamples), 1)
    for g, level in enumerate(call.g_levels):
        trunc_centres = theta_by_level[np.minimum(problem.h_levels, level) - 1]
        centre = theta_by_level[level - 1 : level]
        for k in range(len(problem.k_levels)):
            for start in range(0, len(problem.h_levels), step):
                hs = slice(start, start + step)
                yield _Block(k, hs, g, trunc_centres[hs], centre)
