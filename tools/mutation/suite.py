"""The tests, collected once by pytest and then run a few at a time."""

import hashlib
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import pytest

from tools.mutation.children import limit_time

_PYTEST_OPTIONS = [
    "--override-ini=addopts=",
    "--rootdir=.",
    "--capture=no",
    "--assert=plain",
    "--tb=line",
    "--no-header",
    "-qq",
    "-pno:cacheprovider",
    "-pno:faulthandler",
]


@dataclass(frozen=True)
class Failure:
    """The test that failed, or the file that could not be collected."""

    test: str
    message: str


class Suite:
    """A pytest plugin that hands the collected tests to `use`, in place of running them all."""

    def __init__(
        self,
        use: Callable[["Suite"], None],
        before_each_file: Callable[[str], object] | None = None,
    ) -> None:
        self._use = use
        self._before_each_file = before_each_file
        self.tests: dict[str, pytest.Item] = {}
        self.failure: Failure | None = None

    def open(self, pytest_arguments: Sequence[str]) -> None:
        """Collect the tests, and call `use` if that succeeds. If not, set `failure`."""
        status = pytest.main([*_PYTEST_OPTIONS, *pytest_arguments], plugins=[self])
        if status == pytest.ExitCode.INTERNAL_ERROR:
            raise RuntimeError("The runner or pytest itself failed.")
        if not self.tests and self.failure is None:
            self.failure = Failure("collection", f"pytest's exit status was {int(status)}")

    def run(self, time_limits: dict[str, float]) -> Failure | None:
        """Run the named tests in order, each within its seconds, up to the first that fails."""
        tests = [self.tests[name] for name in time_limits]
        for test, next_test in zip_longest(tests, tests[1:]):
            limit_time(time_limits[test.nodeid])
            test.config.hook.pytest_runtest_protocol(item=test, nextitem=next_test)
            if self.failure:
                break
        return self.failure

    def fingerprint(self, name: str) -> str:
        """A short text that changes when the test's function is edited."""
        function = getattr(self.tests[name], "function", None)  # a doctest has none
        source = inspect.getsource(function) if function else ""
        return hashlib.sha256(source.encode()).hexdigest()[:8]

    def pytest_collectstart(self, collector: pytest.Collector) -> None:
        if self._before_each_file and isinstance(collector, pytest.File):
            self._before_each_file(collector.nodeid)

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        self._note(report)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self._note(report)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self.tests = {test.nodeid: test for test in session.items}
        if self.tests and self.failure is None:
            self._use(self)
        return True

    def _note(self, report: pytest.CollectReport | pytest.TestReport) -> None:
        if report.failed and self.failure is None:
            self.failure = Failure(report.nodeid, report.longreprtext)
