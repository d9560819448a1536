"""Gates for tests that need R, the original or the real data sets, and a clean random stream."""

import os
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

from btsinflrm import ParityUnavailableError, set_seed
from btsinflrm.parity import bridge

settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")
os.environ.setdefault("MPLBACKEND", "Agg")

_NEEDS = {"live_r": bridge.interface, "live_original": bridge.require_original}


def pytest_addoption(parser):
    parser.addoption(
        "--require-live",
        choices=["r", "original"],
        help="fail, not skip, the tests that need R (r), or R or BTSinFLRM (original)",
    )


@cache
def _why_missing(marker):
    try:
        _NEEDS[marker]()
    except ParityUnavailableError as error:
        return str(error)
    return None


def pytest_runtest_setup(item):
    required = {None: [], "r": ["live_r"], "original": _NEEDS}[item.config.option.require_live]
    for marker in _NEEDS:
        if item.get_closest_marker(marker) and (reason := _why_missing(marker)):
            if marker in required:
                pytest.fail(reason, pytrace=False)
            pytest.skip(reason)


@pytest.fixture(autouse=True)
def _restore_default_generator():
    """set_seed(1) keeps the current generator, so a test's choice would reach the next test."""
    yield
    set_seed(None, kind="default")


@pytest.fixture(scope="session")
def data_dir():
    folder = os.environ.get("BTSINFLRM_DATA")
    if not folder:
        pytest.skip("Set BTSINFLRM_DATA to the folder of real data sets (docs/development.md).")
    return Path(folder)
