"""From a checked call to its result: drawing the resamples, and summarising them as R does."""

from btsinflrm._types import Floats
from btsinflrm.engine import multipliers
from btsinflrm.engine.batches import Execution
from btsinflrm.engine.truncation.conventions import CORRECTED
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
    slopes = problem.fit.slopes() / call.point_weight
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
        _arrays=(slopes, *_inference_fields(call, multiplier, stream, execution)),
        dependent_new_curves=call.dependent,
    )


def _inference_fields(
    call: Call, multiplier: str | None, stream: Stream, execution: Execution
) -> list[Floats]:
    """Every field but ``est``."""
    problem = call.problem
    worlds = [fitted_world(problem, g) for g in call.g_levels]
    if call.scheme == "RB":
        replicates, new_errors = residual_bootstrap(
            problem, worlds, stream, execution, scaled=False, predicting=True
        )
        return residual_fields(call, replicates, new_errors)

    worlds += null_worlds(problem, call.g_levels)
    if multiplier is None:
        required = int(max(problem.k_levels.max(), problem.h_levels.max()))
        replicates, _ = paired_bootstrap(problem, worlds, stream, execution, required=required)
    else:
        conventions = problem.fit.conventions
        laws = {
            "normal": multipliers.normal,
            "bin": conventions.two_point,
            "HM": conventions.mammen,
        }
        replicates = wild_bootstrap(problem, worlds, laws[multiplier], stream, execution)
    return robust_fields(call, replicates)
