"""Limits on memory and cores, on a made-up machine, and the progress bars."""

import os

import joblib
import pytest

from btsinflrm.engine.batches import Execution
from btsinflrm.inputs import cgroups, resources

GIB = 2**30


@pytest.fixture
def uncached():
    """The limits are looked up once, and other tests must not see the made-up ones."""
    cached_functions = resources.memory_limit, resources.usable_cores
    for function in cached_functions:
        function.cache_clear()
    yield
    for function in cached_functions:
        function.cache_clear()


@pytest.fixture
def eight_cores(monkeypatch):
    monkeypatch.setattr(resources, "usable_cores", lambda: 8)


@pytest.mark.parametrize(
    ("group_limits", "limit"), [([], 2000), ([9000], 2000), ([3000, 901], 450)]
)
def test_half_of_the_least_memory_may_be_used(group_limits, limit, monkeypatch, uncached):
    machine = {"SC_PAGE_SIZE": 40, "SC_PHYS_PAGES": 100}
    monkeypatch.setattr(os, "sysconf", machine.__getitem__, raising=False)
    monkeypatch.setattr(cgroups, "memory_limits", lambda: group_limits)
    assert resources.memory_limit() == limit


@pytest.mark.parametrize("error", [AttributeError, ValueError, OSError])
def test_a_machine_that_does_not_say_is_taken_to_have_16_gib(error, monkeypatch, uncached):
    def unknown(name):
        raise error

    monkeypatch.setattr(os, "sysconf", unknown, raising=False)
    monkeypatch.setattr(cgroups, "memory_limits", list)
    assert resources.memory_limit() == 8 * GIB


def test_draws_may_fill_the_limit_but_not_exceed_it(monkeypatch):
    monkeypatch.setattr(resources, "memory_limit", lambda: 2 * GIB)
    floats_in_half_a_gib = GIB // 16
    resources.require_memory(4, floats_in_half_a_gib, "M")
    with pytest.raises(ValueError, match=r"^M = 5 needs 2.5 GiB.* is 2.0 GiB.* most 4 resamples"):
        resources.require_memory(5, floats_in_half_a_gib, "M")


@pytest.mark.parametrize(("group_limits", "cores"), [([], 8), ([16], 8), ([4, 3], 3)])
def test_the_least_number_of_cores_may_be_used(group_limits, cores, monkeypatch, uncached):
    monkeypatch.setattr(joblib, "cpu_count", lambda: 8)
    monkeypatch.setattr(cgroups, "core_limits", lambda: group_limits)
    assert resources.usable_cores() == cores


@pytest.mark.parametrize(
    ("n_jobs", "workers"), [(None, 1), (1, 1), (20.0, 20), (-1, 8), (-2.0, 7), (-8, 1), (-20, 1)]
)
def test_workers_are_counted_as_in_joblib(n_jobs, workers, eight_cores):
    count = resources.worker_count(n_jobs)
    assert (count, type(count)) == (workers, int)


@pytest.mark.parametrize(
    ("n_jobs", "error"), [(0, ValueError), (1.5, ValueError), ("2", TypeError)]
)
def test_other_numbers_of_workers_are_refused(n_jobs, error):
    with pytest.raises(error, match=f"^n_jobs must be .*{n_jobs}"):
        resources.worker_count(n_jobs)


def test_execution(eight_cores):
    assert resources.checked_execution(None, None) == Execution(batch_size=None, workers=1)
    assert resources.checked_execution(50.0, -1) == Execution(batch_size=50, workers=8)
    with pytest.raises(ValueError, match=r"^batch_size must be a whole number of at least 1"):
        resources.checked_execution(0, 1)


def test_nothing_is_shown_unless_asked_for(capsys):
    execution, items = Execution(), [1, 2]
    with resources.reporting(execution, 10, False) as reported:
        assert reported is execution
    with resources.counting("steps", False) as on_step:
        assert on_step is None
    assert resources.progress_of(items, 2, "files", False) is items
    assert capsys.readouterr() == ("", "")


def test_resamples_are_counted_on_standard_error(capsys):
    with resources.reporting(Execution(batch_size=5, workers=2), 10, True) as execution:
        execution.on_progress(7)
    assert (execution.batch_size, execution.workers) == (5, 2)
    output, errors = capsys.readouterr()
    assert output == ""
    assert "7/10" in errors
    assert " resamples" in errors


def test_quick_work_shows_no_bar(capsys):
    assert list(resources.progress_of([1, 2], 2, "files", True)) == [1, 2]
    with resources.counting("steps", True) as on_step:
        on_step()
    assert capsys.readouterr() == ("", "")


def test_slow_work_shows_a_bar_that_is_then_wiped(capsys, monkeypatch):
    monkeypatch.setattr(resources, "_PATIENCE", 0)
    assert list(resources.progress_of(iter([1, 2]), 2, "files", True)) == [1, 2]
    with resources.counting("steps", True) as on_step:
        on_step()
    errors = capsys.readouterr().err
    for part in ("0/2", " files/s", "\rFitting: 0 steps"):
        assert part in errors
    assert "\n" not in errors
