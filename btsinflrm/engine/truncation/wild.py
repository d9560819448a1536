"""The wild bootstrap, which multiplies each curve's own residual by a random number.

A resample's responses are y* = f_g + W e_k: the fitted values at level g, plus multipliers times
the residuals at level k. Each residual stays with its curve, so errors may have unequal variances.
"""

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.batches import Execution, run_batches
from btsinflrm.engine.multipliers import Multiplier
from btsinflrm.engine.truncation.problem import Problem, Replicates
from btsinflrm.engine.truncation.refit import Refit
from btsinflrm.engine.truncation.sandwich import Sandwich
from btsinflrm.engine.truncation.worlds import World
from btsinflrm.streams.base import Stream


def wild_bootstrap(
    problem: Problem,
    worlds: list[World],
    multiplier: Multiplier,
    stream: Stream,
    execution: Execution,
) -> list[Replicates]:
    """Draw and refit the resamples of each world, all with the same multipliers."""
    fit = problem.fit
    errors = problem.errors
    if fit.conventions.wild_errors_hold_intercept:
        intercepts = np.array([[fit.intercept(k)] for k in problem.k_levels])
        errors = errors + intercepts

    baselines = []
    replicates_by_world = []
    for world in worlds:
        if world.is_null and fit.conventions.wild_null_reuses_responses:
            baselines.append(world.responses)
            replicates_by_world.append(Replicates.allocate(problem, scaled=False))
        else:
            baselines.append(world.signal)
            replicates_by_world.append(Replicates.allocate(problem, scaled=True))
    refit = Refit(problem, baselines)
    sandwich = Sandwich(problem, problem.scale_with_mean)

    def evaluate(batch: slice, multipliers: Floats) -> None:
        for k_index, errors_at_k in enumerate(errors):
            noise = multipliers * errors_at_k
            noise_coefficients = refit.coefficients(noise)
            for world_index, replicates in enumerate(replicates_by_world):
                refit.record(noise_coefficients, world_index, replicates, k_index, batch)
                if replicates.variances is not None:
                    variances = sandwich(
                        refit.residuals(noise, noise_coefficients, world_index, k_index)
                    )
                    replicates.variances[k_index, ..., batch] = variances.transpose(1, 2, 0)

    run_batches(
        total=problem.n_resamples,
        cells_per_row=fit.n + problem.cells_per_resample,
        reserve=lambda count: multiplier(stream, (count, fit.n)),
        evaluate=evaluate,
        execution=execution,
    )
    return replicates_by_world
