"""The paired bootstrap, which draws curves with replacement, each with its own response.

Every resample has its own mean curve and principal components. It is held as counts of how often
each of the data's pairs was drawn, so that no curves are copied.
"""

from typing import NamedTuple

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.batches import Execution, run_batches
from btsinflrm.engine.truncation.head_and_tail import stacked_product
from btsinflrm.engine.truncation.problem import Problem, Replicates
from btsinflrm.engine.truncation.reweighted import Components, Reweighter
from btsinflrm.engine.truncation.sandwich import variances_from_covariances
from btsinflrm.engine.truncation.truncating import running_sums
from btsinflrm.engine.truncation.worlds import World
from btsinflrm.errors import DegenerateResampleError
from btsinflrm.streams.base import Stream


def paired_bootstrap(
    problem: Problem, worlds: list[World], stream: Stream, execution: Execution, *, required: int
) -> tuple[list[Replicates], int]:
    """Draw and refit the resamples of each world, all with the same pairs.

    The fit's basis must hold every component of the curves.

    Returns
    -------
    replicates_by_world : list of Replicates
        The estimates from each world's resamples.
    supported_level : int
        The highest truncation level, up to that of the fit, that every resample has the rank for.

    Raises
    ------
    DegenerateResampleError
        If the rank of a resample is below the truncation level `required`.
    """
    fit = problem.fit
    n = fit.n
    scores = fit.basis.scores(fit.curves)
    new_scores = fit.basis.scores(problem.new_curves)
    reweighter = Reweighter(scores, fit.top)
    # Residuals at level g are still correlated with later components, which would bias the
    # resamples' slopes. The paper subtracts that covariance, U_g = mean_i(c_i e_gi).
    bias_corrections = [world.errors @ scores / n for world in worlds]

    replicates_by_world = [Replicates.allocate(problem, scaled=True) for _ in worlds]
    ranks = np.empty(problem.n_resamples, dtype=np.intp)

    def evaluate(batch: slice, indices: Ints) -> None:
        counts = _count_draws(indices)
        components = reweighter.components(counts)
        ranks[batch] = components.ranks
        _require_rank(int(ranks[batch].min()), required)

        resamples = _describe_resamples(counts, components, new_scores, fit.divisor)
        for world, bias_correction, replicates in zip(
            worlds, bias_corrections, replicates_by_world, strict=True
        ):
            _refit(problem, resamples, world, bias_correction, replicates, batch)

    run_batches(
        total=problem.n_resamples,
        cells_per_row=reweighter.cells_per_resample + problem.cells_per_resample,
        reserve=lambda count: stream.reserve_indices((count, n), n),
        evaluate=evaluate,
        execution=execution,
    )
    return replicates_by_world, int(ranks.min())


class _Resamples(NamedTuple):
    """The curves of a batch of resamples, shared by all worlds. The first axis is the resample."""

    counts: Floats  # how often each curve was drawn, as (curve,)
    axes: Floats  # v*, as (component, component of the data)
    eigenvalues: Floats  # lambda*, as (component,)
    design: Floats  # a constant and then the scores z*, as (1 + component, curve)
    new_scores: Floats  # z0*, as (component, new curve)
    loadings: Floats  # z0* / lambda*, as (component, new curve)


def _count_draws(indices: Ints) -> Floats:
    """How often each resample drew each pair, as (resample, curve)."""
    n_resamples, n = indices.shape
    # Each resample has its own n bins, so that one bincount serves them all.
    bins = indices + n * np.arange(n_resamples)[:, None]
    counts = np.bincount(bins.ravel(), minlength=n_resamples * n)
    return counts.reshape(n_resamples, n).astype(float)


def _require_rank(rank: int, required: int) -> None:
    if rank < required:
        raise DegenerateResampleError(
            f"A paired resample has rank {rank}, below the truncation level {required}: it holds "
            "only about 63% of the distinct curves. Use lower levels, or the wild bootstrap."
        )


def _describe_resamples(
    counts: Floats, components: Components, new_scores: Floats, divisor: int
) -> _Resamples:
    """Express the curves and the new curves in each resample's own centred components."""
    n_resamples, n_components, n = components.scores.shape
    eigenvalues = components.scatter / divisor
    design = np.ones((n_resamples, n_components + 1, n))
    np.subtract(components.scores, components.centres, out=design[:, 1:])
    resampled_new_scores = stacked_product(components.axes, new_scores.T) - components.centres
    return _Resamples(
        counts=counts,
        axes=components.axes,
        eigenvalues=eigenvalues,
        design=design,
        new_scores=resampled_new_scores,
        loadings=resampled_new_scores / eigenvalues[:, :, None],
    )


def _refit(
    problem: Problem,
    resamples: _Resamples,
    world: World,
    bias_correction: Floats,
    replicates: Replicates,
    batch: slice,
) -> None:
    """Regress one world's responses in a batch of resamples, and store that in `replicates`."""
    n = problem.fit.n
    counts = resamples.counts
    design = resamples.design
    responses = world.responses

    # mean(y*), and then mean_i(z*_ij y*_i) for each component j
    moments = (design @ (counts * responses)[:, :, None])[:, :, 0] / n
    mean_response = moments[:, :1]
    # b*_j = (mean_i(z*_ij y*_i) - U_g . v*_j) / lambda*_j
    coefficients = (moments[:, 1:] - resamples.axes @ bias_correction) / resamples.eigenvalues
    # theta*_h = sum_{j<=h} b*_j z0*_j
    projections = running_sums(coefficients[:, :, None] * resamples.new_scores, problem.h_levels)

    replicates.projections[..., batch] = projections.transpose(1, 2, 0)
    replicates.mean_response[:, batch] = mean_response[:, 0]
    replicates.mean_signal[batch] = counts @ world.signal / n

    assert replicates.variances is not None  # they are allocated for every world
    for k_index, k in enumerate(problem.k_levels):
        fitted = (coefficients[:, None, :k] @ design[:, 1 : k + 1])[:, 0] + mean_response
        covariances = _product_scatter(design, responses - fitted, counts) / problem.fit.divisor
        variances = variances_from_covariances(
            covariances, resamples.loadings, problem.h_levels, problem.scale_with_mean
        )
        replicates.variances[k_index, ..., batch] = variances.transpose(1, 2, 0)


def _product_scatter(design: Floats, residuals: Floats, counts: Floats) -> Floats:
    """The scatter matrix of the residuals times each regressor, (e*, z*_1 e*, z*_2 e*, ...)."""
    n = counts.shape[1]
    counted_residuals = counts * residuals
    sums = design @ counted_residuals[:, :, None]
    counted_squares = counted_residuals * residuals
    sums_of_products = (design * counted_squares[:, None, :]) @ design.mT
    return sums_of_products - sums * sums.mT / n
