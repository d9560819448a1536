"""Put small faults in source files, one at a time, and list those that no test notices.

Run it from the project's root. It works on a copy, so the files can be edited meanwhile.
Mutants that have an outcome in the results file are skipped, so a stopped run resumes.

    python -m tools.mutation btsinflrm/inputs --tests tests/inputs tests/estimators
"""

import argparse
import contextlib
import os
import shlex
import shutil
import signal
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tools.mutation.children import Children
from tools.mutation.mutants import Mutant, mutants_of
from tools.mutation.results import NOT_CAUGHT, NOT_TRIED, Results
from tools.mutation.trials import Trials

_THREAD_SETTINGS = ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"]
_NOT_COPIED = shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "site", "venv")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m tools.mutation",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("sources", nargs="+", type=Path, help="files or folders to mutate")
    parser.add_argument("--tests", nargs="+", default=["tests"], help="test files or folders")
    parser.add_argument("--pytest", default="", help="more options, as --pytest='-k \"not slow\"'")
    parser.add_argument("--jobs", type=int, default=1, help="mutants to try at once (default: 1)")
    parser.add_argument(
        "--results",
        type=Path,
        default=Path("build/mutation.json"),
        help="the file of outcomes (default: %(default)s)",
    )
    parser.add_argument(
        "--survivors", action="store_true", help="also try again the mutants not caught so far"
    )
    parser.add_argument(
        "--seconds",
        type=float,
        default=2,
        help="how long to test each mutant for, or inf for all the tests that reach it; a mutant "
        "with tests left over is 'undecided' (default: %(default)s)",
    )
    parser.add_argument(
        "--memory", type=float, default=2, help="gigabytes for each job (default: %(default)s)"
    )
    parser.add_argument("--report", action="store_true", help="only print the stored outcomes")
    return parser


def _mutants_in(sources: list[Path]) -> list[Mutant]:
    files: set[Path] = set()
    for source in sources:
        path = source.resolve().relative_to(Path.cwd())
        files.update(path.rglob("*.py") if path.is_dir() else [path])
    return [mutant for file in sorted(files) for mutant in mutants_of(file)]


@contextlib.contextmanager
def _in_a_copy_of_the_project() -> Iterator[None]:
    """Work in a temporary copy, and import from it."""
    with tempfile.TemporaryDirectory(prefix="mutation-") as folder:
        copy = Path(folder).resolve() / "project"
        shutil.copytree(Path.cwd(), copy, ignore=_NOT_COPIED)
        sys.path.insert(0, str(copy))
        os.environ["PYTHONPATH"] = str(copy)
        sys.dont_write_bytecode = False  # some mutants import the whole project again
        with contextlib.chdir(copy):
            yield


def main() -> int:
    """Run the command. Its status is 0 if the run ended, whatever survived."""
    parser = _parser()
    arguments = parser.parse_args()
    if arguments.jobs < 1 or arguments.seconds <= 0:
        parser.error("--jobs and --seconds must be above 0")
    for source in arguments.sources:
        if not source.exists() or Path.cwd() not in source.resolve().parents:
            parser.error(f"{source} is not a file or folder below the working directory")

    mutants = _mutants_in(arguments.sources)
    results = Results(arguments.results.resolve())
    wanted = [NOT_TRIED, *NOT_CAUGHT] if arguments.survivors else [NOT_TRIED]
    pending = [mutant for mutant in mutants if results.outcome(mutant).status in wanted]

    if pending and not arguments.report:
        os.environ.update(dict.fromkeys(_THREAD_SETTINGS, "1"))  # read when NumPy is imported
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # save and tidy up, as on Ctrl-C
        children = Children(count=arguments.jobs, gigabytes=arguments.memory)
        with _in_a_copy_of_the_project():
            trials = Trials(mutants, results, children, seconds=arguments.seconds)
            problem = trials.run(pending, [*arguments.tests, *shlex.split(arguments.pytest)])
        if problem:
            print(problem, file=sys.stderr)
            return 1

    results.print_survivors(mutants)
    results.print_counts(mutants)
    return 0


if __name__ == "__main__":
    sys.exit(main())
