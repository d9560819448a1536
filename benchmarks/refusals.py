"""Refusing small files that claim or unpack to huge sizes: python -m benchmarks.refusals

Each file is read in a new process, whose address space may grow by no more than a cap.
"""

import resource
import tempfile
from concurrent.futures.process import BrokenProcessPool
from importlib import import_module
from pathlib import Path

import polars as pl
import psutil

from benchmarks.measuring import Measured, in_new_process, machine, measure, print_header, print_row
from btsinflrm import ReadError, read_curves
from tests.reading.huge_archives import write_huge_archives
from tests.reading.huge_matlab import write_huge_matlab_files
from tests.reading.huge_parquet import write_huge_parquet

CAP_MEGABYTES = 512
WRITERS = [write_huge_parquet, write_huge_matlab_files, write_huge_archives]
LONGEST_OUTCOME = 70


def read_under_cap(path: Path, cap_megabytes: int) -> Measured:
    """Read a file once, with so much memory to spare. The result is what `outcome` says."""
    import_module("btsinflrm.reading.dispatch")  # imports are not the file's
    pl.DataFrame({"a": [2, 1]}).sort("a")  # nor are the stacks of polars' threads
    cap = psutil.Process().memory_info().vms + cap_megabytes * 2**20
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    return measure(lambda: outcome(path), most=1)


def outcome(path: Path) -> str:
    """The message with which a file is refused, or "not refused"."""
    try:
        read_curves(path)
    except ReadError as error:
        return str(error).removeprefix(f"{path}: ")
    return "not refused"


def main() -> None:
    print(f"{machine()}; {CAP_MEGABYTES} MB to spare", end="\n\n")
    print_header("File", "kB", "Seconds", "Peak MB", "Outcome")
    with tempfile.TemporaryDirectory() as folder:
        paths = [path for write in WRITERS for path in write(Path(folder))]
        for path in paths:
            size = f"{path.stat().st_size / 1000:.1f}"
            try:
                seconds, megabytes, message = in_new_process(read_under_cap, path, CAP_MEGABYTES)
            except BrokenProcessPool:
                print_row(path.name, size, "", "", "the process aborted")
                continue
            print_row(
                path.name, size, f"{seconds:.2f}", f"{megabytes:.0f}", message[:LONGEST_OUTCOME]
            )


if __name__ == "__main__":
    main()
