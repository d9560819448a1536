"""Large problems, and how time and memory grow: python -m benchmarks.scale [PART ...]

The parts are bootstraps, rows and memory. Without a name, all three are run.
"""

import argparse
import resource
import signal
import tempfile
import threading
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

import btsinflrm
from benchmarks.measuring import Measured, in_new_process, machine, measure, print_header, print_row
from benchmarks.sides import simulated, time_port
from btsinflrm import CurveClassifier, CurveRegressor
from btsinflrm._types import Floats
from btsinflrm.study import Design

# What is timed, and on which kind of data.
GROWTH_CASES = [
    ("held_out", "independent rows"),
    ("report", "independent rows"),
    ("held_out", "one subject with all but 200 rows"),
    ("report", "one subject with all but 200 rows"),
    ("held_out", "three visits each"),
    ("held_out", "200 categories"),
    ("held_out", "two classes"),
    ("held_out", "well-separated classes"),
    ("held_out", "a response curve of 6 points"),
]
MEMORY_CASES = ["an array", "a DataFrame", "curves of rank 15", "snv", "three visits each"]


def arguments_for(n: int, p: int, m: int = 1, h: Any = 7) -> dict[str, Any]:
    """Curves of full rank."""
    return simulated(Design(n, n_points=p, n_new=m, noise_sd=0.05), 6, h)


def time_mirror(scheme: str, resamples: int, *shape: Any) -> Measured:
    return time_port(f"{scheme}inFLRM", arguments_for(*shape) | {"M_bts": resamples})


def time_flrm(options: dict[str, Any], *shape: Any) -> Measured:
    warnings.simplefilter("ignore", btsinflrm.TruncationWarning)
    call = arguments_for(*shape)

    def analyse() -> None:
        btsinflrm.FLRM(call["X"], call["Y"]).bootstrap(call["X0"], **options, rng=0).intervals()

    return measure(analyse)


def time_interrupt() -> float:
    """From Ctrl-C in a long paired bootstrap to the caller's exception."""
    call, sent = arguments_for(1000, 250) | {"M_bts": 100_000}, []

    def interrupt() -> None:
        sent.append(time.perf_counter())
        signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(1, interrupt).start()
    try:
        btsinflrm.PBinFLRM(**call)
    except KeyboardInterrupt:
        return time.perf_counter() - sent[0]
    raise RuntimeError("The run ended before it was interrupted.")


def random_walks(n: int, p: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Curves of full rank, made without a copy, and their mean responses."""
    curves = rng.normal(scale=p**-0.5, size=(n, p))
    np.cumsum(curves, axis=1, out=curves)
    return curves, curves @ np.sin(np.linspace(0, 6, p)) * 6 / p


def fitted(kind: str, n: int, p: int) -> tuple[CurveRegressor | CurveClassifier, Floats]:
    """A model of this kind of data, and five of its curves."""
    rng = np.random.default_rng(0)
    X, means = random_walks(n, p, rng)
    y = means + rng.normal(scale=0.5, size=n)
    model = CurveRegressor(preprocess="snv" if kind == "snv" else None)

    if kind in ("two classes", "well-separated classes"):
        log_odds = means if kind == "two classes" else 10 * means
        return CurveClassifier().fit(X, rng.random(n) < expit(log_odds)), X[:5]
    if kind == "a response curve of 6 points":
        return model.fit(X, np.outer(y, np.linspace(1, 2, 6)) + rng.normal(size=(n, 6))), X[:5]
    if kind == "200 categories":
        sites = pd.DataFrame({"site": pd.Categorical(np.arange(n) % 200)})
        return model.fit(X, y, covariates=sites), X[:5]
    if kind == "one subject with all but 200 rows":
        return model.fit(X, y, groups=np.minimum(np.arange(n), 200)), X[:5]
    if kind == "three visits each":
        subjects = np.arange(n) // 3
        return model.fit(X, y + rng.normal(scale=0.5, size=n)[subjects], groups=subjects), X[:5]
    if kind == "a DataFrame":
        table = pd.DataFrame(X)
        del X
        return model.fit(table, y), table[:5].to_numpy()
    if kind == "curves of rank 15":
        X = X[:, :: p // 14] @ np.cos(np.outer(np.arange(15), np.linspace(0, 3, p)))
    return model.fit(X, y), X[:5]


def time_growth(task: str, kind: str, n: int) -> Measured:
    warnings.simplefilter("ignore", btsinflrm.ReliabilityWarning)
    with tempfile.TemporaryDirectory() as folder:

        def run(model: CurveRegressor | CurveClassifier) -> None:
            if task == "report":
                model.report(Path(folder, "report.html"))
            else:
                model.held_out()

        run(fitted("independent rows", 40, 10)[0])  # imports are not timed
        model, _ = fitted(kind, n, 100)
        return measure(lambda: run(model), budget=10)


def whole_process_mebibytes(kind: str, n: int) -> float:
    """The peak of a process that makes the curves, fits them, and gives both kinds of interval."""
    model, new_curves = fitted(kind, n, 365)
    model.intervals(new_curves)
    model.intervals(new_curves, "response")
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def rows(n: int = 2000) -> None:
    print_header("p = 100", "Data", f"n = {n:,}, s", f"n = {10 * n:,}, s", "Times", "Peak MB")
    for task, kind in GROWTH_CASES:
        small, large = (in_new_process(time_growth, task, kind, size) for size in (n, 10 * n))
        figures = (small.seconds, large.seconds, large.seconds / small.seconds)
        print_row(f"`{task}`", kind, *(f"{x:.1f}" for x in figures), f"{large.megabytes:.0f}")


def memory(n: int = 100_000) -> None:
    print_header(f"n = {n:,}, p = 365", "Peak of the whole process, GiB")
    for kind in MEMORY_CASES:
        print_row(kind, f"{in_new_process(whole_process_mebibytes, kind, n) / 1024:.2f}")


def bootstraps() -> None:
    print_header("p = 250, seconds", "n = 1000, M = 1000", "10 times n", "10 times M")
    for scheme in ("RB", "WB", "PB"):
        sizes = [(1000, 1000), (1000, 10_000), (10_000, 1000)]
        base, *larger = (in_new_process(time_mirror, scheme, *size, 250).seconds for size in sizes)
        print_row(scheme, f"{base:.3g}", *(f"{s:.3g} ({s / base:.1f} times)" for s in larger))

    print()
    print_header("1000 resamples", "Seconds", "Peak MB beyond the input")
    levels = list(range(1, 21))
    cases: dict[str, tuple[Any, ...]] = {
        "`WBinFLRM`, n = 10,000, p = 365": (time_mirror, "WB", 1000, 10_000, 365),
        "`WBinFLRM`, n = 100,000, p = 365": (time_mirror, "WB", 1000, 100_000, 365),
        "`FLRM` defaults, n = 100,000, p = 365": (time_flrm, {}, 100_000, 365),
        "`FLRM` defaults, n = 10,000, p = 365": (time_flrm, {}, 10_000, 365),
        "`WBinFLRM`, n = 100, p = 20,000": (time_mirror, "WB", 1000, 100, 20_000),
        "`PBinFLRM`, n = 100, p = 20,000": (time_mirror, "PB", 1000, 100, 20_000),
        "`FLRM` defaults, n = 100, p = 20,000": (time_flrm, {}, 100, 20_000),
        "`WBinFLRM`, n = 1000, 1000 new curves, 20 levels": (
            time_mirror,
            "WB",
            1000,
            1000,
            250,
            1000,
            levels,
        ),
        "`FLRM` defaults, n = 1000, 1000 new curves, 21 levels": (time_flrm, {}, 1000, 250, 1000),
    }
    for name, case in cases.items():
        measured = in_new_process(*case)
        print_row(name, f"{measured.seconds:.2f}", f"{measured.megabytes:.0f}")
    print(f"\nCtrl-C stops a paired bootstrap in {1000 * in_new_process(time_interrupt):.0f} ms.")


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        "bootstraps": bootstraps,
        "rows": rows,
        "memory": memory,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART")
    names = parser.parse_args().parts or list(parts)
    if not set(names) <= set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    print(machine())
    for name in names:
        print()
        parts[name]()


if __name__ == "__main__":
    main()
