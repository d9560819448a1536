"""A whole run: collect the tests, learn what each covers, check the runner, try the mutants."""

import contextlib
import gc
import os
import sys
import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from types import CodeType

from coverage import Coverage

from tools.mutation import patching
from tools.mutation.children import Children, Stopped, limit_time
from tools.mutation.mutants import Mutant
from tools.mutation.results import CAUGHT, NOT_TRIED, Outcome, Results
from tools.mutation.selection import LinesRun, Selection, file_of, grouped_by_file
from tools.mutation.suite import Failure, Suite

_SECONDS_FOR_UNMUTATED_TEST = 300
_SECONDS_TO_COLLECT = 60
_SPARE_SECONDS = 3  # a test may take this, plus _SLOWDOWN times what it took unmutated
_SLOWDOWN = 5
_SECONDS_BETWEEN_SAVES = 20
_NEVER_IMPORTED_AHEAD = ("rpy2", "_rinterface")  # these would start R in the parent


@dataclass(frozen=True)
class _Survey:
    """What one test did, alone and on unmutated code."""

    seconds: float
    lines_run: LinesRun
    modules_imported: list[str]


class Trials:
    """Tries mutants against the tests of the project in the working directory.

    `seconds` caps the time of the tests that are chosen for one mutant.
    """

    def __init__(
        self, mutants: list[Mutant], results: Results, children: Children, seconds: float
    ) -> None:
        self._mutants = mutants
        self._results = results
        self._children = children
        self._seconds = seconds
        self._root = Path.cwd()
        self._packages = sorted({Path(mutant.file).parts[0] for mutant in mutants})
        self._selection = Selection()
        self._problem = "The run was interrupted. The same command resumes it."

    def run(self, pending: list[Mutant], pytest_arguments: Sequence[str]) -> str:
        """Try the `pending` mutants, and return what stopped the run early, if anything."""
        imports = self._start_coverage()
        self._import_packages()

        def after_collection(suite: Suite) -> None:
            imports.stop()
            self._record_imports(imports)
            patching.clear_caches(self._root)
            self._suite = suite
            self._functions = patching.LiveFunctions(self._root)
            # Otherwise each child's garbage collector visits, and so copies, all of the memory.
            gc.freeze()

            if problem := self._survey_tests() or self._check_unmutated(pending):
                self._problem = f"Without any mutant, {problem}"
            else:
                self._problem = self._try_all(pending)

        suite = Suite(after_collection, before_each_file=imports.switch_context)
        suite.open(pytest_arguments)
        if suite.failure:
            imports.stop()
            return f"The tests could not be collected: {suite.failure.message}"
        return self._problem

    # Before the first mutant

    def _start_coverage(self) -> Coverage:
        patterns = [f"{self._root / package}/*" for package in self._packages]
        coverage = Coverage(data_file=None, config_file=False, include=patterns)
        coverage.set_option("run:disable_warnings", ["no-data-collected"])
        coverage.start()
        return coverage

    def _relative(self, file: str) -> str:
        return Path(file).relative_to(self._root).as_posix()

    def _import_packages(self) -> None:
        """Import even the modules that load lazily, since only live functions can be swapped."""
        for package in self._packages:
            for file in sorted(Path(package).rglob("*.py")):
                if file.stem != "__main__":
                    import_module(".".join(file.with_suffix("").parts).removesuffix(".__init__"))

    def _record_imports(self, imports: Coverage) -> None:
        data = imports.get_data()
        for file in data.measured_files():
            for line, importers in data.contexts_by_lineno(file).items():
                for importer in importers:
                    self._selection.record_import(importer, self._relative(file), line)

    def _survey_tests(self) -> str:
        """Run each test in a process of its own, and return what went wrong, if anything.

        Run together, only the first user of a shared fixture or a cache would seem to need it.
        """
        print(f"Finding the lines that each of {len(self._suite.tests)} tests runs.", flush=True)
        self._start_coverage().stop()  # the first start is slow, so spare the children that
        problems = []
        for test, survey in self._children.run(self._survey, self._suite.tests):
            if isinstance(survey, _Survey):
                self._selection.record_test(test, survey.seconds, survey.lines_run)
                self._results.record_test(test, self._suite.fingerprint(test))
                _import_ahead(survey.modules_imported)
            else:
                problems.append(f"{test}\n{survey}")
        gc.freeze()
        if not problems:
            return ""
        return "\n".join(["these tests fail when run alone (mend or --deselect them):", *problems])

    def _survey(self, test: str) -> _Survey | Failure:
        modules_before = set(sys.modules)
        coverage = self._start_coverage()
        start = _processor_seconds()
        failure = self._suite.run({test: _SECONDS_FOR_UNMUTATED_TEST})
        seconds = _processor_seconds() - start
        coverage.stop()

        data = coverage.get_data()
        lines = {
            self._relative(file): set(data.lines(file) or ()) for file in data.measured_files()
        }
        modules = [name for name in sys.modules if name not in modules_before]
        return failure or _Survey(seconds, lines, modules)

    def _check_unmutated(self, pending: list[Mutant]) -> str:
        """Both ways of patching must pass with the original code, or every catch is in doubt."""
        print("Checking that the unmutated code passes under the runner.", flush=True)
        files = {mutant.file for mutant in pending}
        tests = set().union(*(self._selection.tests_of_file(file) for file in files))
        ordered_tests = grouped_by_file(self._selection.ordered(tests, pending[0]))
        originals = []
        for file in sorted(files):
            path = self._root / file
            originals.append(compile(path.read_bytes(), str(path), "exec", dont_inherit=True))

        def check(way: str) -> Failure | None:
            if way == "importing again":
                return self._run_after_import(originals[0], ordered_tests)
            for code in originals:
                self._functions.swap(code)
            return self._suite.run(self._time_limits(ordered_tests))

        for way, failure in self._children.run(check, ["swapping code", "importing again"]):
            if failure:
                return f"the tests fail after {way}: {failure}"
        return ""

    # The mutants

    def _try_all(self, pending: list[Mutant]) -> str:
        for mutant in self._mutants:
            self._selection.record_catch(mutant, self._results.outcome(mutant).test)

        start = last_save = time.monotonic()
        caught = 0
        try:
            for done, (mutant, outcome) in enumerate(self._children.run(self._try, pending), 1):
                if isinstance(outcome, Stopped) and outcome.reason == "error":
                    return f"The runner failed on {mutant.id}:\n{outcome.detail}"
                if isinstance(outcome, Stopped):
                    outcome = Outcome(outcome.reason)
                self._record(mutant, outcome)
                caught += outcome.status in CAUGHT

                if time.monotonic() - last_save > _SECONDS_BETWEEN_SAVES:
                    self._results.save()
                    last_save = time.monotonic()
                    minutes = (last_save - start) / 60
                    print(f"{done}/{len(pending)}, {caught} caught, {minutes:.1f} min", flush=True)
        finally:
            self._results.save()
        return ""

    def _record(self, mutant: Mutant, outcome: Outcome) -> None:
        self._selection.record_catch(mutant, outcome.test)
        # A rerun with only the new tests says nothing about a line that they do not reach.
        if outcome.status != "uncovered" or self._results.outcome(mutant).status == NOT_TRIED:
            self._results.record(mutant, outcome)

    def _try(self, mutant: Mutant) -> Outcome:
        """Try one mutant. This spoils the process, so it runs in a child."""
        start = _processor_seconds()
        outcome = self._outcome(mutant)
        return replace(outcome, seconds=_processor_seconds() - start)

    def _outcome(self, mutant: Mutant) -> Outcome:
        with warnings.catch_warnings(action="ignore", category=SyntaxWarning):
            code = mutant.compiled(str(self._root / mutant.file))
        running_tests = self._selection.tests_that_run(mutant)
        importing_tests = self._selection.tests_that_import(mutant)
        if not running_tests and not importing_tests:
            return Outcome("uncovered")

        if not mutant.in_function or not self._functions.swap(code):
            importing_tests |= running_tests
            running_tests = set()

        after_swap = self._chosen(running_tests, mutant)
        after_import = self._chosen(importing_tests, mutant)
        failure = self._suite.run(self._time_limits(after_swap))
        failure = failure or self._run_after_import(code, after_import)
        if failure:
            return Outcome("failed", failure.test)
        if len(after_swap) < len(running_tests) or len(after_import) < len(importing_tests):
            return Outcome("undecided")
        return Outcome("survived")

    def _chosen(self, tests: set[str], mutant: Mutant) -> list[str]:
        """The most promising tests that fit in the time allowed, in the order to run them."""
        # A mutant that is tried again has already passed the likeliest of the older tests.
        new_tests = tests & self._results.tests_newer_than(mutant)
        candidates = self._selection.ordered(new_tests, mutant)
        candidates += self._selection.ordered(tests - new_tests, mutant)

        chosen = []
        seconds = 0.0
        for test in candidates:
            if seconds >= self._seconds:
                break
            chosen.append(test)
            seconds += self._selection.seconds[test]
        return grouped_by_file(chosen)

    def _time_limits(self, tests: list[str]) -> dict[str, float]:
        return {test: _SPARE_SECONDS + _SLOWDOWN * self._selection.seconds[test] for test in tests}

    def _run_after_import(self, code: CodeType, tests: list[str]) -> Failure | None:
        """Import the project again with one file's code replaced, and run the tests."""
        if not tests:
            return None
        limit_time(_SECONDS_TO_COLLECT)
        patching.use_on_next_import(code, self._root)

        def run_tests(suite: Suite) -> None:
            # A mutant can change the cases of a parametrised test.
            suite.run(self._time_limits([test for test in tests if test in suite.tests]))

        suite = Suite(run_tests)
        suite.open(sorted({file_of(test) for test in tests}))
        return suite.failure


def _import_ahead(modules: list[str]) -> None:
    """Import what a test loaded lazily, so that no later child has to."""
    for name in modules:
        if not name.startswith(_NEVER_IMPORTED_AHEAD) and not name.endswith("__main__"):
            with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
                import_module(name)


def _processor_seconds() -> float:
    """The time that this process has computed for, with that of the programs it has run."""
    programs = os.times()
    return time.process_time() + programs.children_user + programs.children_system
