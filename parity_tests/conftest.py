"""Counts the comparisons with the original, for the figures in docs/parity.md."""

from collections import defaultdict

import pytest

_worst = defaultdict(list)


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
