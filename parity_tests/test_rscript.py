"""Checking an R script alone, and the way to R without rpy2."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from btsinflrm import ParityUnavailableError, Xsim, parity, set_seed
from btsinflrm.cli import main
from btsinflrm.mirror.session import stream_for
from btsinflrm.parity import bridge
from r_reference.cases import bootstraps, random_walks

SCRIPT = """
rm(list = ls())
first <- BTSinFLRM::Xsim(2, 1, matrix(1:3, 1))  # before any seed is set
library(BTSinFLRM)
setwd(tempdir())
set.seed(4)
second <- Xsim(ef = diag(2), 3, ev = runif(2))  # an argument that draws
more <- lapply(2:3, Xsim, ev = c(2, 1), ef = diag(2), xi = 1)
cat(format(c(second, runif(1)), digits = 17), file = Sys.getenv("RESULT"))
"""


@pytest.fixture
def without_rpy2(monkeypatch):
    def absent():
        raise ParityUnavailableError("rpy2 is not installed.")

    monkeypatch.setattr(bridge, "interface", absent)


@pytest.mark.live_r
def test_an_unedited_script_is_recorded_whole_and_computes_the_same(stand_in, tmp_path):
    (tmp_path / "my script.R").write_text(SCRIPT)
    subprocess.run(["Rscript", "my script.R"], check=True)
    plain = shutil.move("result", "plain")
    assert main(["verify", "my script.R", "--keep", "calls", "--output", "filed.json"]) == 0
    calls = json.loads((tmp_path / "filed.json").read_text())["calls"]
    assert [call["total"] for call in calls] == [6, 6, 4, 6]
    assert calls[0]["versions"]["BTSinFLRM"] == "0.0.1"
    assert (tmp_path / "result").read_text() == (tmp_path / plain).read_text()
    parity.assert_agrees("calls", complete=True)


@pytest.mark.live_r
@pytest.mark.parametrize(
    ("script", "why"),
    [("BTSinFLRM::Xsim(2, 1, matrix(1:3, 1)); stop('oh')", "R stopped"), ("1 + 1", "no call")],
)
def test_a_script_that_fails_or_calls_nothing_does_not_agree(script, why, stand_in, tmp_path):
    (tmp_path / "a.R").write_text(script)
    with pytest.raises(AssertionError, match=f"(?s){why}.*Overall verdict: incomplete"):
        parity.assert_agrees("a.R")


@pytest.mark.live_r
def test_r_alone_is_enough(stand_in, without_rpy2):
    report = parity.check("Xsim", 4, [2, 1], np.arange(6).reshape(2, 3), seed=7)
    assert (report.agrees, report.total, report.call["seed"]) == (True, 12, 7)
    with pytest.raises(ParityUnavailableError, match="stopped on this input: too many"):
        parity.check("Xsim", 100, [1], [[1, 2]])


@pytest.mark.live_r
def test_r_alone_takes_a_state_of_lecuyers_generator(stand_in, without_rpy2):
    assert parity.check("Xsim", 4, [2, 1], np.eye(2), seed=[10407, 1, 2, 3, 4, 5, 6]).agrees


@pytest.mark.live_original
@pytest.mark.parametrize("connection", ["rpy2", "Rscript"])
@pytest.mark.parametrize("shared", [True, False], ids=["the shared stream", "a private one"])
def test_a_running_stream_gives_its_state_and_does_not_move(connection, shared, request):
    if connection == "Rscript":
        request.getfixturevalue("without_rpy2")
    set_seed(3)
    seed = None if shared else stream_for(3)
    call = "Xsim", 4, [2, 1], np.eye(2)
    in_r = parity.run_original(*call, seed=seed)
    assert parity.compare(Xsim(*call[1:], seed=3), in_r).agrees
    assert parity.check(*call, seed=seed).agrees
    np.testing.assert_array_equal(stream_for(seed).random_seed, stream_for(3).random_seed)


@pytest.mark.live_r
def test_falling_back_from_an_rpy2_that_cannot_start_prints_nothing(stand_in, tmp_path):
    (tmp_path / "rpy2").mkdir()
    (tmp_path / "rpy2" / "__init__.py").touch()
    (tmp_path / "rpy2" / "rinterface.py").write_text(
        "import os; os.write(2, b'Error importing in API mode'); raise AttributeError('R_getVar')"
    )
    script = "from btsinflrm import parity; assert parity.check('Xsim', 3, [1], [[1, 2]])"
    broken = os.environ | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", script], env=broken, capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")


@pytest.mark.live_original
def test_the_original_through_rscript(without_rpy2, assert_agrees):
    for function, arguments in bootstraps(random_walks(0, 30, 9, 1), [2, 3], 4, 2, M_bts=60):
        assert_agrees(parity.check(function, **arguments))
