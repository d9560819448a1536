"""Shared fixtures, and the count of comparisons with the original that docs/parity.md quotes."""

from collections import defaultdict

import pytest

from parity_tests import stand_in as stand_in_package

collect_ignore = ["scripts"]  # looking for doctests in them would run them

# For each test, the worst of each call that it compared.
_relative_differences = defaultdict(list)
_shares_of_tolerance = defaultdict(list)


@pytest.fixture(scope="session")
def stand_in_library(tmp_path_factory):
    library = tmp_path_factory.mktemp("library")
    stand_in_package.install(tmp_path_factory.mktemp("source"), library)
    return library


@pytest.fixture
def stand_in(stand_in_library, monkeypatch, tmp_path):
    """An empty working folder, and an R that finds the stand-in in place of the original."""
    monkeypatch.setenv("R_LIBS", str(stand_in_library))
    monkeypatch.setenv("RESULT", str(tmp_path / "result"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def assert_agrees(request):
    """Fails unless a report agrees, and notes its worst difference for the run's summary."""

    def check(report):
        assert report.agrees, report
        rows = [row for row in report.fields if row.status == "agree" and row.allowed]
        test_name = request.node.originalname
        _relative_differences[test_name].append(max(row.relative for row in rows))
        _shares_of_tolerance[test_name].append(max(row.difference / row.allowed for row in rows))

    return check


def pytest_terminal_summary(terminalreporter):
    for name, differences in _relative_differences.items():
        terminalreporter.write_line(
            f"{name}: {len(differences)} calls agree; "
            f"worst relative difference {max(differences):.1e}, "
            f"at most {max(_shares_of_tolerance[name]):.1%} of the tolerance"
        )
