"""The paired bootstrap, with each resample held as counts of the original pairs."""

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.batches import Execution, run_batches
from btsinflrm.engine.truncation.head_and_tail import times
from btsinflrm.engine.truncation.problem import Problem, Replicates
from btsinflrm.engine.truncation.reweighted import Reweighter
from btsinflrm.engine.truncation.sandwich import nested_variances, running_sums
from btsinflrm.engine.truncation.worlds import World
from btsinflrm.errors import DegenerateResampleError
from btsinflrm.streams.base import Stream


def paired_bootstrap(
    problem: Problem, worlds: list[World], stream: Stream, execution: Execution, *, required: int
) -> tuple[list[Replicates], int]:
    """Each world's replicates, and the highest level up to T that every resample supports.

    The fit's basis must hold every component. A resample of rank below `required` is an error.
    """
    fit, n, top = problem.fit, problem.fit.n, problem.fit.top
    scores, new_scores = fit.basis.scores(fit.curves), fit.basis.scores(problem.new_curves)
    reweight = Reweighter(scores, top)
    corrections = [world.errors @ scores / n for world in worlds]  # U_g
    results = [Replicates.allocate(problem, scaled=True) for _ in worlds]
    ranks = np.empty(problem.n_resamples, dtype=np.intp)

    def evaluate(batch: slice, indices: Ints) -> None:
        counts = _counts(indices)
        components = reweight(counts)
        ranks[batch] = components.ranks
        _require_rank(int(components.ranks.min()), required)
        axes, eigenvalues = components.axes, components.scatter / fit.divisor
        design = np.ones((len(counts), top + 1, n))  # a constant, then z*
        np.subtract(components.scores, components.centres, out=design[:, 1:])
        new_design = times(axes, new_scores.T) - components.centres  # z0*
        loadings = new_design / eigenvalues[:, :, None]

        for world, correction, result in zip(worlds, corrections, results, strict=True):
            responses = world.responses
            moments = (design @ (counts * responses)[:, :, None])[:, :, 0] / n
            mean_response = moments[:, :1]
            slopes = (moments[:, 1:] - axes @ correction) / eigenvalues  # b*
            projections = running_sums(slopes[:, :, None] * new_design, problem.h_levels)
            result.projections[..., batch] = projections.transpose(1, 2, 0)
            result.mean_response[:, batch] = mean_response[:, 0]
            result.mean_signal[batch] = counts @ world.signal / n
            assert result.variances is not None
            for k_index, k in enumerate(problem.k_levels):
                fitted = (slopes[:, None, :k] @ design[:, 1 : k + 1])[:, 0] + mean_response
                covariances = _product_scatter(design, responses - fitted, counts) / fit.divisor
                variances = nested_variances(
                    covariances, loadings, problem.h_levels, problem.scale_with_mean
                )
                result.variances[k_index, ..., batch] = variances.transpose(1, 2, 0)

    run_batches(
        problem.n_resamples,
        reweight.cells_per_sample + problem.cells_per_resample,
        lambda count: stream.reserve_indices((count, n), n),
        evaluate,
        execution,
    )
    return results, int(ranks.min())


def _counts(indices: Ints) -> Floats:
    """How often each resample drew each pair."""
    resamples, n = indices.shape
    cells = indices + n * np.arange(resamples)[:, None]
    return np.bincount(cells.ravel(), minlength=resamples * n).reshape(resamples, n).astype(float)


def _product_scatter(design: Floats, residuals: Floats, counts: Floats) -> Floats:
    """The scatter matrix of (e*, z*_1 e*, ..., z*_T e*) over a resample's pairs."""
    weighted = counts * residuals
    sums = design @ weighted[:, :, None]
    squares = (design * (weighted * residuals)[:, None, :]) @ design.transpose(0, 2, 1)
    return squares - sums * sums.transpose(0, 2, 1) / counts.shape[1]


def _require_rank(rank: int, required: int) -> None:
    if rank < required:
        raise DegenerateResampleError(
            f"A paired resample has rank {rank}, below the truncation level {required}: it holds "
            "only about 63% of the distinct curves. Use lower levels, or the wild bootstrap."
        )
