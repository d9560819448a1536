"""The mutation runner gives the known outcomes on a toy project."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tools.mutation.mutants import mutants_of

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="The runner needs fork.")

ROOT = Path(__file__).parents[2]
SOURCE = """
from dataclasses import dataclass
from functools import cache, cached_property

SIDES = 4
UNCHECKED = 7


@dataclass
class Square:
    side: float

    @cached_property
    def area(self):
        return self.side * self.side


@cache
def perimeter(side):
    return SIDES * side


def total(first, second):
    return first + second


def halve_until_small(size):
    while size.bit_length():
        size >>= size.bit_length()
    return size


def never_called(value):
    return -value


def with_margin(size, margin=10):
    return size - margin
"""
TESTS = """
import pytest
from toy.shapes import Square, halve_until_small, perimeter, total, with_margin

TOTAL_AT_COLLECTION = total(1, 2)


@pytest.fixture(scope="module")
def square():
    return Square(3)


def test_that_fills_the_caches_and_checks_nothing(square):
    square.area, perimeter(5), with_margin(1)


def test_area(square):
    assert square.area == 9


def test_perimeter():
    assert perimeter(5) == 20


def test_total():
    assert TOTAL_AT_COLLECTION == 3


def test_halving():
    assert halve_until_small(9) == 0
"""


@pytest.fixture
def project(tmp_path):
    for name, text in {"toy/shapes.py": SOURCE, "tests/test_shapes.py": TESTS}.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    return tmp_path


def run_mutation(project, *options):
    command = [sys.executable, "-m", "tools.mutation", "toy", "--memory", "0.3", *options]
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "PYTEST_ADDOPTS": ""}
    return subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True)


def statuses(project):
    """Each mutant's outcome, by its new text."""
    records = json.loads((project / "build/mutation.json").read_text())["mutants"]
    return {record["new"]: record["status"] for record in records.values()}


def test_outcomes_are_right_despite_caches_and_a_rerun_tries_only_survivors(project):
    first_run = run_mutation(project)
    outcomes = statuses(project)
    assert outcomes.pop("size <<= size.bit_length()") in ("memory", "timeout")
    assert outcomes == {
        "SIDES = 5": "failed",
        "UNCHECKED = 8": "survived",
        "self.side / self.side": "failed",
        "SIDES / side": "failed",
        "first - second": "failed",
        "value": "uncovered",
        "11": "survived",
        "size + margin": "survived",
    }
    assert (
        "toy/shapes.py:38: survived\n    - size - margin\n    + size + margin" in first_run.stdout
    )
    assert (project / "toy/shapes.py").read_text() == SOURCE

    (project / "toy/shapes.py").write_text("import math\n" + SOURCE)
    new_test = "from toy.shapes import *\ndef test_margin(): assert with_margin(12) == 2"
    (project / "tests/test_margin.py").write_text(new_test)
    second_run = run_mutation(project, "--survivors", "--tests", "tests/test_margin.py")
    outcomes = statuses(project)
    assert len(outcomes) == 9
    assert outcomes["11"] == outcomes["size + margin"] == outcomes["SIDES = 5"] == "failed"
    assert "toy/shapes.py:7: survived" in second_run.stdout


def test_a_test_that_fails_without_any_mutant_stops_the_run(project):
    (project / "tests/test_broken.py").write_text("def test_broken(): assert False")
    run = run_mutation(project)
    assert run.returncode == 1
    assert "test_broken" in run.stderr
    assert not (project / "build/mutation.json").exists()


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("a < b <= c", {"a <= b <= c", "a < b < c"}),
        ("a and not b", {"a or not b", "b"}),
        ("x = f(a, keep=True)", {"f(a)", "keep=False"}),
        ("x = min(a.any(), ~b)", {"max(a.any(), ~b)", "a.all", "b"}),
        ("for a in b: break", {"continue"}),
        ("check(a)", {"pass"}),
        ("raise ValueError(f'{a + 1}', 2)", {"pass"}),
        ("def f(a: Literal[1] | None): 'Words.'", set()),
    ],
)
def test_kinds_of_mutant(source, expected, tmp_path):
    file = tmp_path / "source.py"
    file.write_text(source)
    mutants = mutants_of(file)
    assert {mutant.new for mutant in mutants} == expected
    assert len({mutant.id for mutant in mutants}) == len(mutants)
