"""The residual bootstrap, which draws residuals with replacement.

A resample's responses are y* = f_g + e_k[indices]: the fitted values at level g, plus residuals at
level k. Any residual can go to any curve, so all errors are taken to share one distribution.
"""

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
    """Draw and refit the resamples of each world, all with the same indices.

    If `scaled`, each resample's residual variance is computed too. If `predicting`, each resample
    draws one more residual for each new curve, as the error of a new response.

    Returns
    -------
    replicates_by_world : list of Replicates
        The estimates from each world's resamples.
    new_errors : ndarray of shape (k, new curve, resample)
        The errors of new responses. Unless `predicting`, the second axis is empty.
    """
    n = problem.fit.n
    k_count = len(problem.k_levels)
    n_new_errors = len(problem.new_curves) if predicting else 0
    # As in R, a resample draws n indices that serve every k, and then the new errors of each k.
    draws_per_resample = n + k_count * n_new_errors

    refit = Refit(problem, baselines=[world.signal for world in worlds])
    # HC3 residuals do not sum to zero.
    centred_errors = problem.errors - problem.errors.sum(axis=1, keepdims=True) / n
    replicates_by_world = [Replicates.allocate(problem, scaled=scaled, pooled=True) for _ in worlds]
    new_errors = np.empty((k_count, n_new_errors, problem.n_resamples))

    def evaluate(batch: slice, indices: Ints) -> None:
        for k_index, errors_at_k in enumerate(centred_errors):
            # Every index is in range, and "clip" skips the check of that.
            drawn_errors = errors_at_k.take(indices, mode="clip")
            start = n + k_index * n_new_errors
            new_errors[k_index, :, batch] = drawn_errors[:, start : start + n_new_errors].T

            noise = drawn_errors[:, :n]
            noise_coefficients = refit.coefficients(noise)
            for world_index, replicates in enumerate(replicates_by_world):
                refit.record(noise_coefficients, world_index, replicates, k_index, batch)
                if replicates.variances is not None:
                    residuals = refit.residuals(noise, noise_coefficients, world_index, k_index)
                    replicates.variances[k_index, 0, 0, batch] = residuals.var(axis=1)

    run_batches(
        total=problem.n_resamples,
        cells_per_row=n + problem.cells_per_resample,
        reserve=lambda count: stream.reserve_indices((count, draws_per_resample), n),
        evaluate=evaluate,
        execution=execution,
    )
    return replicates_by_world, new_errors
