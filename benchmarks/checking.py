"""Checking 1,000 calls, beside the time that R takes to make them: python -m benchmarks.checking"""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.measuring import machine, print_header, print_row
from benchmarks.sides import R_SETTINGS
from btsinflrm import parity
from btsinflrm.parity.rscript import recorder_variables

# Curves, grid points and resamples.
SIZES = {"small": (50, 100, 1000), "tiny": (30, 10, 50)}

R_SCRIPT = """
set.seed(1)
for (i in 1:{calls}) {{
  X <- t(apply(matrix(rnorm({n} * {p}), {p}), 2, cumsum))
  Y <- X[, 3] + rnorm({n})
  BTSinFLRM::{function}(X, Y, X[1:3, ], 1:{p}, 4, 5, 4, {resamples})
}}
"""
PYTHON_SCRIPT = """
import warnings
import btsinflrm as bts

warnings.simplefilter("ignore")
bts.set_seed(1)
for i in range({calls}):
    X = bts.rnorm({n} * {p}).reshape({n}, {p}).cumsum(axis=1)
    Y = X[:, 2] + bts.rnorm({n})
    bts.{function}(X, Y, X[:3], range(1, {p} + 1), 4, 5, 4, {resamples})
"""


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure_one(folder: Path, **setting: object) -> list[float]:
    """R alone; R with the recorder; the port on R's calls; and the Python script against them."""
    r_script, python_script, calls = folder / "a.R", folder / "a.py", folder / "calls"
    r_script.write_text(R_SCRIPT.format(**setting))
    python_script.write_text(PYTHON_SCRIPT.format(**setting))
    plain = {**os.environ, **R_SETTINGS[0]}
    recording = plain | recorder_variables(calls)
    return [
        seconds(lambda: subprocess.run(["Rscript", r_script], env=plain, check=True)),
        seconds(lambda: subprocess.run(["Rscript", r_script], env=recording, check=True)),
        seconds(lambda: parity.assert_agrees(calls)),
        seconds(lambda: parity.assert_agrees(parity.check_scripts(calls, python_script))),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=1000)
    calls = parser.parse_args().calls
    print(machine(), end="\n\n")
    print_header("Calls", "", "R", "R, recorded", "Check of the port", "Check of a Python script")
    for size, (n, p, resamples) in SIZES.items():
        for scheme in ("RB", "WB"):
            with tempfile.TemporaryDirectory() as folder:
                setting = {"calls": calls, "n": n, "p": p, "resamples": resamples}
                times = measure_one(Path(folder), function=f"{scheme}inFLRM", **setting)
            print_row(size, scheme, *(f"{time:.1f}" for time in times))


if __name__ == "__main__":
    main()
