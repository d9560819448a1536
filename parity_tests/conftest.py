"""Shared fixtures, and the count of comparisons with the original that docs/parity.md quotes."""

from collections import defaultdict

import pytest

from parity_tests import stand_in as stand_in_package

collect_ignore = ["scripts"]  # looking for doctests in them would run them

_worst = defaultdict(list)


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
    def check(report):
        assert report.agrees, report
        numeric = [f for f in report.fields if f.status == "agree" and f.allowed]
        _worst[request.node.originalname].append(
            (max(f.relative for f in numeric), max(f.difference / f.allowed for f in numeric))
        )

    return check


def pytest_terminal_summary(terminalreporter):
    for name, rows in _worst.items():
        relative, share = (max(column) for column in zip(*rows, strict=True))
        terminalreporter.write_line(
            f"{name}: {len(rows)} calls agree; worst relative difference {relative:.1e}, "
            f"at most {share:.1%} of the tolerance"
        )
