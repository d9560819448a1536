"""Time and peak memory of one call, each measured in a process of its own; and a shared main."""

import argparse
import multiprocessing
import os
import platform
import re
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
import scipy


class Measured(NamedTuple):
    seconds: float  # the fastest call, since other load can only add time
    megabytes: float  # the first call's peak, beyond what the process held before it
    result: Any


def measure(
    call: Callable[[], Any], budget: float = 0.6, most: int = 1000, fewest: int = 1
) -> Measured:
    """Repeat `call` until `budget` seconds are spent, and at least `fewest` times."""
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before, times, peak = _status("VmRSS"), [], 0.0
    while len(times) < fewest or (sum(times) < budget and len(times) < most):
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
        peak = peak or _status("VmHWM")
    return Measured(min(times), peak - before, result)


def in_new_process(function: Callable[..., Any], *args: Any, **variables: str) -> Any:
    """`variables` go into the new process's environment."""
    context = multiprocessing.get_context("spawn")
    with patch.dict(os.environ, variables), ProcessPoolExecutor(1, context) as pool:
        return pool.submit(function, *args).result()


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores; Python "
        f"{platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}"
    )


def print_row(*cells: Any) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_header(*names: str) -> None:
    print_row(*names)
    print_row(*["---"] * len(names))


def _status(field: str) -> float:
    return int(Path("/proc/self/status").read_text().partition(f"{field}:")[2].split()[0]) / 1024


def run_parts(description: str | None, parts: Mapping[str, Callable[[Path], None]]) -> None:
    """Run the parts that the command line names, or else all, on its folder of data."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; default: all")
    options = parser.parse_args()
    print(machine())
    for name in options.parts or parts:
        print()
        parts[name](options.folder)
