"""The original and the port on the same data: python -m benchmarks.versus_r WEATHER_FOLDER"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import in_new_process, machine, measure, print_header, print_row
from benchmarks.sides import RESAMPLES, simulated, time_original, time_port
from btsinflrm import group_means
from btsinflrm.engine.basis import decompose
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.streams.r_stream import RStream
from btsinflrm.study import Design

SCHEMES = ("RB", "WB", "PB")
TARGETS = {
    "small": (10, 25, 25),
    "large": (25, 150, 200),
    "noisy": (25, 150, 30),
    "weather": (100, 150, 200),
}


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


def time_floor(scheme: str, arguments: dict[str, Any]) -> float:
    """Drawing the random numbers and decomposing X once, on one thread."""
    stream, n, top = RStream.from_seed(1), len(arguments["X"]), int(np.max(arguments["hn_vec"]))
    reserve = stream.reserve_normal if scheme == "WB" else stream.reserve_uniform

    def call() -> None:
        decompose(arguments["X"], top)
        for _ in range(10):  # in pieces that stay in the cache
            reserve((RESAMPLES // 10, n))()

    time_port(f"{scheme}inFLRM", arguments)  # leaves the allocator as the port has it
    with single_threaded_blas():
        return measure(call).seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weather_folder", type=Path)
    parser.add_argument("--paired-resamples", type=int, default=100, help="timed in R, then scaled")
    options = parser.parse_args()
    print(machine(), end="\n\n")
    print_header(
        "Work",
        "",
        "R, s (threads)",
        "Ours, ms",
        "Times faster",
        "Target",
        "One thread, ms",
        "Floor, ms",
        "Peak MB, R / ours",
    )
    for name, arguments in workloads(options.weather_folder).items():
        for scheme, target in zip(SCHEMES, TARGETS[name], strict=True):
            function, paired = f"{scheme}inFLRM", scheme == "PB"
            resamples = options.paired_resamples if paired and name != "small" else RESAMPLES
            theirs, threads = time_original(function, arguments, resamples)
            ours, alone = (in_new_process(time_port, function, arguments, jobs) for jobs in (-1, 1))
            ratio = theirs.seconds / ours.seconds
            print_row(
                name,
                scheme,
                f"{theirs.seconds:.3g}{'*' if resamples < RESAMPLES else ''} ({threads})",
                f"{1000 * ours.seconds:.1f}",
                f"**{ratio:.0f}**",
                target if ratio >= target else f"{target}, missed",
                f"{1000 * alone.seconds:.1f}",
                "" if paired else f"{1000 * in_new_process(time_floor, scheme, arguments):.1f}",
                f"{theirs.megabytes:.0f} / {ours.megabytes:.0f}",
            )


if __name__ == "__main__":
    main()
