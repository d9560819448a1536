"""Timing one bootstrap call in R and in the port."""

import warnings
from typing import Any

import btsinflrm
from benchmarks.measuring import Measured, measure
from btsinflrm.parity import Output, bridge
from btsinflrm.parity.replay import judge, run_port
from btsinflrm.study import Design

RESAMPLES = 1000
REPEATS = 4  # at least, on both sides: a process's first call is not like the others
# The environments of R's processes: one or two BLAS threads, and an allocator that keeps its
# memory, without which R's paired bootstrap can spend a third of its time in page faults.
R_SETTINGS = [
    {
        "OPENBLAS_NUM_THREADS": threads,
        "MALLOC_MMAP_THRESHOLD_": str(2**25),
        "MALLOC_TRIM_THRESHOLD_": str(2**30),
    }
    for threads in "12"
]


def simulated(design: Design, k: Any, h: Any) -> dict[str, Any]:
    data = design(rng=0)
    curves = {"X": data.X, "Y": data.y, "X0": data.X_new, "tGrid": data.grid}
    return {**curves, "kn_vec": k, "hn_vec": h, "gn_vec": k, "M_bts": RESAMPLES}


def time_port(function: str, arguments: dict[str, Any], n_jobs: int = -1) -> Measured:
    """Labelling the fields is included."""
    for category in (btsinflrm.RDepartureWarning, btsinflrm.ReliabilityWarning):
        warnings.simplefilter("ignore", category)

    def call(arguments: dict[str, Any]) -> None:
        dict(getattr(btsinflrm, function)(**arguments, seed=1, n_jobs=n_jobs))

    call(simulated(Design(20, n_points=10), 2, 2) | {"M_bts": 2})  # imports are not the call's
    return measure(lambda: call(arguments), fewest=REPEATS)


def time_original(
    function: str, arguments: dict[str, Any], resamples: int, budget: float = 1
) -> Measured:
    """R's own work, without converting arrays. Fails unless the port agrees with its result.

    With fewer than `RESAMPLES`, the time is extended along the line through one resample and these.
    """
    bridge.require_original()
    original, arguments = (
        bridge.evaluate(f"BTSinFLRM::{function}"),
        arguments | {"M_bts": resamples},
    )
    converted = {name: bridge.to_r(value) for name, value in arguments.items()}
    restart = bridge.evaluate("function() set.seed(1)")

    def call(**changes: Any) -> Any:
        restart()
        return original(**converted | changes)

    seconds, megabytes, result = measure(call, budget, fewest=REPEATS)
    if resamples < RESAMPLES:
        fixed = measure(lambda: call(M_bts=1), budget, most=2).seconds
        seconds = fixed + (seconds - fixed) * (RESAMPLES - 1) / (resamples - 1)
    theirs = Output(dict(zip(result.names, map(bridge.to_field, result), strict=True)))
    report = judge(function, arguments, run_port(function, arguments, 1), theirs)
    if not report.agrees:
        raise RuntimeError(str(report))
    return Measured(seconds, megabytes, None)
