"""Timing one bootstrap call in R and in the port."""

import warnings
from typing import Any

import btsinflrm
from benchmarks.measuring import Measured, in_new_process, measure
from btsinflrm.parity import bridge, run_original
from btsinflrm.parity.replay import judge, run_port
from btsinflrm.study import Design

RESAMPLES = 1000
# Without these, R's paired bootstrap can spend a third of its time in page faults.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**30)}


def simulated(design: Design, k: Any, h: Any) -> dict[str, Any]:
    data = design(rng=0)
    curves = {"X": data.X, "Y": data.y, "X0": data.X_new, "tGrid": data.grid}
    return {**curves, "kn_vec": k, "hn_vec": h, "gn_vec": k, "M_bts": RESAMPLES}


def time_port(function: str, arguments: dict[str, Any], n_jobs: int = -1) -> Measured:
    """Labelling the fields is included."""
    warnings.simplefilter("ignore", btsinflrm.RDepartureWarning)

    def call(arguments: dict[str, Any]) -> None:
        dict(getattr(btsinflrm, function)(**arguments, seed=1, n_jobs=n_jobs))

    call(simulated(Design(20, n_points=10), 2, 2) | {"M_bts": 2})  # imports are not the call's
    return measure(lambda: call(arguments))


def time_original(
    function: str, arguments: dict[str, Any], resamples: int, budget: float = 3
) -> tuple[Measured, int]:
    """R's better time of one and two BLAS threads, and that count. Fails unless the port agrees.

    With fewer than `RESAMPLES`, the time is extended along the line through one resample and these.
    """
    arguments = arguments | {"M_bts": resamples}
    runs = {
        t: in_new_process(
            _time_in_r, function, arguments, budget, OPENBLAS_NUM_THREADS=str(t), **_KEEP_MEMORY
        )
        for t in (1, 2)
    }
    threads = min(runs, key=lambda count: runs[count].seconds)
    report = judge(function, arguments, run_port(function, arguments, 1), runs[threads].result)
    if not report.agrees:
        raise SystemExit(str(report))
    return runs[threads], threads


def _time_in_r(function: str, arguments: dict[str, Any], budget: float) -> Measured:
    """Only R's own work is timed, not the conversion of arrays."""
    bridge.require_original()
    original = bridge.evaluate(f"BTSinFLRM::{function}")
    converted = {name: bridge.to_r(value) for name, value in arguments.items()}
    with bridge.seeded(1):
        seconds, megabytes, _ = measure(lambda: original(**converted), budget)
        if arguments["M_bts"] < RESAMPLES:
            fixed = measure(lambda: original(**converted | {"M_bts": 1}), budget, most=3).seconds
            seconds = fixed + (seconds - fixed) * (RESAMPLES - 1) / (arguments["M_bts"] - 1)
    return Measured(seconds, megabytes, run_original(function, seed=1, **arguments))
