"""Which tests can notice a mutant, and which of them to run first."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

from tools.mutation.mutants import Mutant

#: For each file, the numbers of the lines that were run.
LinesRun = dict[str, set[int]]

#: In place of a test file's name, for lines that run when the package itself is imported.
PACKAGE_IMPORT = ""

# How much likelier a test is to catch a mutant, once it has caught one nearby.
_WEIGHT_OF_FILE = 3
_WEIGHT_OF_SCOPE = 20
_WEIGHT_OF_LINE = 100
_WEIGHT_OF_MIRRORED_FOLDER = 3  # tests/inputs for btsinflrm/inputs
_TESTS_IN_STRICT_ORDER = 15


def file_of(test: str) -> str:
    """The file in a test's name, such as ``tests/test_a.py::test_b[case]``."""
    return test.partition("::")[0]


class Selection:
    """What each test runs, how long it takes, and where it has caught mutants so far."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self._tests_by_line: dict[str, dict[int, set[str]]] = defaultdict(dict)
        self._importers_by_line: dict[str, dict[int, set[str]]] = defaultdict(dict)
        self._catches: dict[str, Counter[str]] = defaultdict(Counter)

    def record_test(self, test: str, seconds: float, lines_run: LinesRun) -> None:
        """Note what a test ran, its fixtures included."""
        self.seconds[test] = seconds
        for file, lines in lines_run.items():
            for line in lines:
                self._tests_by_line[file].setdefault(line, set()).add(test)

    def record_import(self, importer: str, file: str, line: int) -> None:
        """Note that importing a test file, or the package, ran a line."""
        self._importers_by_line[file].setdefault(line, set()).add(importer)

    def record_catch(self, mutant: Mutant, test: str) -> None:
        """Note that a test caught a mutant, so that it goes first for the neighbours."""
        for place in _places(mutant):
            self._catches[place][test] += 1

    def tests_of_file(self, file: str) -> set[str]:
        """The tests that run any line of a file."""
        return set().union(*self._tests_by_line[file].values())

    def tests_that_run(self, mutant: Mutant) -> set[str]:
        """The tests that run the mutated statement."""
        return _at_lines(self._tests_by_line[mutant.file], mutant.statement_lines)

    def tests_that_import(self, mutant: Mutant) -> set[str]:
        """The tests that may use what the mutated statement computed during an import."""
        importers = _at_lines(self._importers_by_line[mutant.file], mutant.statement_lines)
        tests = {test for test in self.seconds if file_of(test) in importers}
        if PACKAGE_IMPORT in importers or not mutant.in_function:
            tests |= self.tests_of_file(mutant.file) | self._tests_that_mention(mutant)
        return tests

    def _tests_that_mention(self, mutant: Mutant) -> set[str]:
        """The tests that run a line, in any file, with the mutated constant's name in it."""
        names = re.findall(r"\w+", mutant.scope.rpartition(".")[2])
        public_names = {name for name in names if not name.startswith("_")}
        if not public_names:
            return set()
        tests = set()
        for file, tests_by_line in self._tests_by_line.items():
            lines = Path(file).read_text(encoding="utf-8").split("\n")
            for number, line in enumerate(lines, start=1):
                if any(name in line for name in public_names):
                    tests |= tests_by_line.get(number, set())
        return tests

    def ordered(self, tests: Iterable[str], mutant: Mutant) -> list[str]:
        """The tests with the best chance for their time first."""
        promise = {}
        cases_seen: Counter[str] = Counter()
        for test in sorted(tests, key=lambda test: (self.seconds[test], test)):
            # Each further case of one parametrised test is less likely to show something new.
            function = test.partition("[")[0]
            cases_seen[function] += 1
            chance = 1 / cases_seen[function]
            if Path(file_of(test)).parent.name in Path(mutant.file).parts:
                chance *= _WEIGHT_OF_MIRRORED_FOLDER
            for place, weight in _places(mutant).items():
                chance += weight * self._catches[place][test] ** 0.5
            promise[test] = chance / self.seconds[test]
        return sorted(promise, key=promise.__getitem__, reverse=True)


def grouped_by_file(tests: list[str]) -> list[str]:
    """Keep the first few in order and the rest file by file, so that they share their fixtures."""
    first, rest = tests[:_TESTS_IN_STRICT_ORDER], tests[_TESTS_IN_STRICT_ORDER:]
    files = list(dict.fromkeys(file_of(test) for test in rest))
    return first + sorted(rest, key=lambda test: files.index(file_of(test)))


def _places(mutant: Mutant) -> dict[str, int]:
    """The mutant's file, function and line, each with its weight."""
    return {
        mutant.file: _WEIGHT_OF_FILE,
        f"{mutant.file}::{mutant.scope}": _WEIGHT_OF_SCOPE,
        f"{mutant.file}:{mutant.line}": _WEIGHT_OF_LINE,
    }


def _at_lines(names_by_line: dict[int, set[str]], lines: range) -> set[str]:
    return set().union(*(names_by_line.get(line, set()) for line in lines))
