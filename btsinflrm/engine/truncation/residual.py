"""The residual bootstrap: y* = f_g + e_k[indices]."""

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.batches import Execution, run_batches
from btsinflrm.engine.truncation.problem import Problem, Replicates
from btsinflrm.engine.truncation.refit import Refit
from btsinflrm.engine.truncation.worlds import World
from btsinflrm.streams.base import Stream


def residual_bootstrap(
    problem: Problem,
    worlds: list[World],
    stream: Stream,
    execution: Execution,
    *,
    scaled: bool,
    predicting: bool,
) -> tuple[list[Replicates], Floats]:
    """Each world's replicates, and errors for new responses as (k, new curve, resample).

    Those errors are drawn only when `predicting`, and sigma2* is computed only when `scaled`.
    """
    n, k_count = problem.fit.n, len(problem.k_levels)
    m = len(problem.new_curves) if predicting else 0
    refit = Refit(problem, [world.signal for world in worlds])
    # HC3 residuals do not sum to zero.
    errors = problem.errors - problem.errors.sum(axis=1, keepdims=True) / n
    results = [Replicates.allocate(problem, scaled=scaled, pooled=True) for _ in worlds]
    new_errors = np.empty((k_count, m, problem.n_resamples))

    def evaluate(batch: slice, indices: Ints) -> None:
        for k_index, k_errors in enumerate(errors):
            drawn = k_errors.take(
                indices, mode="clip"
            )  # all are in range, and this skips the check
            new_errors[k_index, :, batch] = drawn[:, n + k_index * m : n + (k_index + 1) * m].T
            noise = drawn[:, :n]
            coefficients = refit.coefficients(noise)
            for world, result in enumerate(results):
                refit.record(coefficients, world, result, k_index, batch)
                if result.variances is not None:
                    residuals = refit.residuals(noise, coefficients, world, k_index)
                    result.variances[k_index, 0, 0, batch] = residuals.var(axis=1)

    run_batches(
        problem.n_resamples,
        n + problem.cells_per_resample,
        lambda count: stream.reserve_indices((count, n + k_count * m), n),
        evaluate,
        execution,
    )
    return results, new_errors
