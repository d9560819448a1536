"""From a checked call to its result: drawing the resamples, and summarising them as R does."""

from btsinflrm._types import Floats
from btsinflrm.engine import multipliers
from btsinflrm.engine.batches import Execution
from btsinflrm.engine.truncation.conventions import CORRECTED, Conventions
from btsinflrm.engine.truncation.paired import paired_bootstrap
from btsinflrm.engine.truncation.residual import residual_bootstrap
from btsinflrm.engine.truncation.wild import wild_bootstrap
from btsinflrm.engine.truncation.worlds import fitted_world, null_worlds
from btsinflrm.mirror.arguments import Call
from btsinflrm.mirror.fields import residual_fields, robust_fields
from btsinflrm.mirror.result import RResult
from btsinflrm.streams.base import Stream


def resample(call: Call, multiplier: str | None, stream: Stream, execution: Execution) -> RResult:
    """Run the call's bootstrap. Only the wild one has a `multiplier`."""
    problem = call.problem
    # The engine's slopes multiply the curves in a plain sum, and R's in an integral.
    slopes = problem.fit.slopes() / call.point_weight
    inference_fields = _inference_fields(call, multiplier, stream, execution)
    return RResult(
        scheme=call.scheme,
        kn=tuple(problem.k_levels.tolist()),
        hn=tuple(problem.h_levels.tolist()),
        gn=tuple(call.g_levels),
        n=problem.fit.n,
        M_bts=problem.n_resamples,
        ap=call.alpha,
        multiplier=multiplier,
        corrected=problem.fit.conventions is CORRECTED,
        tGrid=call.grid.copy(),
        _estimates=problem.projections,
        _arrays=(slopes, *inference_fields),
        dependent_new_curves=call.dependent,
    )


def _inference_fields(
    call: Call, multiplier: str | None, stream: Stream, execution: Execution
) -> list[Floats]:
    """Every field but ``est``: the CLT intervals, the bootstrap's, and any p-values."""
    problem = call.problem
    # A world is a model to resample from. All the worlds of a call share the same random draws.
    worlds = [fitted_world(problem, g) for g in call.g_levels]
    if call.scheme == "RB":
        replicates, new_errors = residual_bootstrap(
            problem, worlds, stream, execution, scaled=False, predicting=True
        )
        return residual_fields(call, replicates, new_errors)

    worlds += null_worlds(problem, call.g_levels)  # for the p-values with the null enforced
    if multiplier is None:
        # Each paired resample is refitted at every k and h, so it needs that many components.
        needed_rank = int(max(problem.k_levels.max(), problem.h_levels.max()))
        replicates, _ = paired_bootstrap(problem, worlds, stream, execution, required=needed_rank)
    else:
        distribution = _multiplier_distribution(multiplier, problem.fit.conventions)
        replicates = wild_bootstrap(problem, worlds, distribution, stream, execution)
    return robust_fields(call, replicates)


def _multiplier_distribution(name: str, conventions: Conventions) -> multipliers.Multiplier:
    """The distribution that R's `multiplier` names. R's own "bin" and "HM" are D4 and D5."""
    distributions = {
        "normal": multipliers.normal,
        "bin": conventions.two_point,
        "HM": conventions.mammen,
    }
    return distributions[name]
