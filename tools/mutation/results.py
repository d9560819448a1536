"""The outcome of each mutant, kept in a JSON file, and the printed report."""

import json
import os
import textwrap
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

from tools.mutation.mutants import Mutant

#: A test failed, or the tests ran out of time or memory, or the process crashed.
CAUGHT = ("failed", "timeout", "memory", "crash")
#: Its tests passed; no test runs the line; or the tests that fitted in --seconds passed.
NOT_CAUGHT = ("survived", "uncovered", "undecided")
NOT_TRIED = "untried"

_CODE_WIDTH = 200


@dataclass(frozen=True)
class Outcome:
    """What became of a mutant, and which test caught it."""

    status: str
    test: str = ""
    seconds: float = 0.0


class Results:
    """The outcomes so far. Those of mutants outside this run stay in the file."""

    def __init__(self, file: Path) -> None:
        self._file = file
        stored = json.loads(file.read_text(encoding="utf-8")) if file.exists() else {}
        self._run = stored.get("runs", 0) + 1
        self._records = stored.get("mutants", {})
        self._tests = stored.get("tests", {})

    def record_test(self, test: str, fingerprint: str) -> None:
        """Note in which run a test was first seen in its present form."""
        if self._tests.get(test, {}).get("fingerprint") != fingerprint:
            self._tests[test] = {"fingerprint": fingerprint, "run": self._run}

    def tests_newer_than(self, mutant: Mutant) -> set[str]:
        """The tests added or changed since a mutant was last tried, if it ever was."""
        if mutant.id not in self._records:
            return set()
        last_run = self._records[mutant.id]["run"]
        return {test for test, record in self._tests.items() if record["run"] > last_run}

    def outcome(self, mutant: Mutant) -> Outcome:
        """The stored outcome, whose status is "untried" if there is none."""
        if record := self._records.get(mutant.id):
            return Outcome(record["status"], record["test"], record["seconds"])
        return Outcome(NOT_TRIED)

    def record(self, mutant: Mutant, outcome: Outcome) -> None:
        """Store an outcome, to be written by `save`."""
        self._records[mutant.id] = {
            "file": mutant.file,
            "line": mutant.line,
            "kind": mutant.kind,
            "old": mutant.old,
            "new": mutant.new,
            "status": outcome.status,
            "test": outcome.test,
            "seconds": round(outcome.seconds, 2),
            "run": self._run,
        }

    def save(self) -> None:
        """Write the file in one step, so that an interruption cannot leave half of it."""
        self._file.parent.mkdir(parents=True, exist_ok=True)
        draft = self._file.with_suffix(".draft")
        contents = {"runs": self._run, "mutants": self._records, "tests": self._tests}
        draft.write_text(json.dumps(contents, indent=1), encoding="utf-8")
        os.replace(draft, self._file)

    def print_survivors(self, mutants: list[Mutant]) -> None:
        """List the mutants that were not caught, on their present lines."""
        for mutant in sorted(mutants, key=lambda mutant: (mutant.file, mutant.line)):
            status = self.outcome(mutant).status
            if status in NOT_CAUGHT:
                old = textwrap.shorten(mutant.old, _CODE_WIDTH)
                new = textwrap.shorten(mutant.new, _CODE_WIDTH)
                print(f"{mutant.file}:{mutant.line}: {status}\n    - {old}\n    + {new}")

    def print_counts(self, mutants: list[Mutant]) -> None:
        """Count the outcomes in each folder."""
        counts: dict[str, Counter[str]] = defaultdict(Counter)
        for mutant in mutants:
            status = self.outcome(mutant).status
            column = "caught" if status in CAUGHT else status
            counts[Path(mutant.file).parent.as_posix()].update(["mutants", column])
        rows = {**dict(sorted(counts.items())), "all": sum(counts.values(), Counter())}

        columns = ["mutants", "caught", *NOT_CAUGHT, NOT_TRIED]
        width = max(len(folder) for folder in rows)
        print(" " * width, *(f"{column:>9}" for column in columns), " caught of those tried")
        for folder, row in rows.items():
            tried = row["mutants"] - row[NOT_TRIED]
            share = f" {row['caught'] / tried:.1%}" if tried else ""
            print(folder.ljust(width), *(f"{row[column]:>9}" for column in columns), share)
