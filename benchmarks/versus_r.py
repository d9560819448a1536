"""The original and the port on the same data: python -m benchmarks.versus_r WEATHER_FOLDER"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import Measured, in_new_process, machine, measure, print_header, print_row
from benchmarks.sides import R_SETTINGS, RESAMPLES, simulated, time_original, time_port
from btsinflrm import group_means
from btsinflrm.engine.basis import decompose
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.streams.r_stream import RStream
from btsinflrm.study import Design

SCHEMES = ("RB", "WB", "PB")
WORK = ("small", "large", "noisy", "weather")


def workloads(weather_folder: Path) -> dict[str, dict[str, Any]]:
    from docs.examples.us_weather import load

    X, y, regions = load(weather_folder)
    weather = {"X": X, "Y": y, "X0": group_means(X, regions), "tGrid": np.arange(365.0)}
    weather = {name: np.ascontiguousarray(value) for name, value in weather.items()}
    return {
        "small": simulated(Design(50, n_points=100, n_new=3), 4, 5),
        "large": simulated(Design(1000, n_points=250), 6, 7),
        "noisy": simulated(Design(1000, n_points=250, noise_sd=0.05), 6, 7),
        "weather": {
            **weather,
            "kn_vec": 6,
            "hn_vec": np.arange(1, 21),
            "gn_vec": 6,
            "M_bts": RESAMPLES,
        },
    }


def time_floor(scheme: str, arguments: dict[str, Any]) -> Measured:
    """Drawing the random numbers and decomposing X once, on one thread."""
    stream, n, top = RStream.from_seed(1), len(arguments["X"]), int(np.max(arguments["hn_vec"]))
    reserve = stream.reserve_normal if scheme == "WB" else stream.reserve_uniform

    def call() -> None:
        decompose(arguments["X"], top)
        for _ in range(10):  # in pieces that stay in the cache
            reserve((RESAMPLES // 10, n))()

    with single_threaded_blas():
        return measure(call)


def one_round(scheme: str, arguments: dict[str, Any], resamples: int) -> dict[str, Measured]:
    function = f"{scheme}inFLRM"
    in_r = [in_new_process(time_original, function, arguments, resamples, **s) for s in R_SETTINGS]
    ours = in_new_process(time_port, function, arguments)
    times = {"R": min(in_r), "ours": ours, "alone": time_port(function, arguments, n_jobs=1)}
    return times if scheme == "PB" else times | {"floor": time_floor(scheme, arguments)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weather_folder", type=Path)
    parser.add_argument("--paired-resamples", type=int, default=50, help="timed in R, then scaled")
    parser.add_argument("--rounds", type=int, default=2, help="passes over the whole table")
    parser.add_argument("--only", choices=WORK, help="one kind of work")
    options = parser.parse_args()
    cells = {
        (name, scheme): (
            scheme,
            arguments,
            options.paired_resamples if scheme == "PB" else RESAMPLES,
        )
        for name, arguments in workloads(options.weather_folder).items()
        if options.only in (None, name)
        for scheme in SCHEMES
    }
    rounds = [{cell: one_round(*cells[cell]) for cell in cells} for _ in range(options.rounds)]

    print(machine(), end="\n\n")
    print_header(
        "Work",
        "",
        "R, s",
        "Ours, ms",
        "Times faster",
        "One thread, ms",
        "Floor, ms",
        "Ours over floor",
        "Peak MB, R / ours",
    )
    for cell in cells:
        name, scheme = cell
        best = {side: min(run[cell][side] for run in rounds) for side in rounds[0][cell]}
        ratio = best["R"].seconds / best["ours"].seconds
        milliseconds = {side: f"{1000 * time.seconds:.2f}" for side, time in best.items()}
        print_row(
            name,
            scheme,
            f"{best['R'].seconds:.3g}",
            milliseconds["ours"],
            f"**{ratio:.0f}**",
            milliseconds["alone"],
            milliseconds.get("floor", ""),
            f"{best['ours'].seconds / best['floor'].seconds:.1f}" if "floor" in best else "",
            f"{best['R'].megabytes:.0f} / {best['ours'].megabytes:.0f}",
        )


if __name__ == "__main__":
    main()
