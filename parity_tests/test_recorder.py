"""R's recorder sees every call, changes nothing, and says when it cannot be sure."""

import subprocess
from pathlib import Path

import pytest

from btsinflrm import ParityUnavailableError, parity
from btsinflrm.parity import installation, watching
from parity_tests.reading_reports import text_of

pytestmark = [pytest.mark.live_r, pytest.mark.usefixtures("stand_in")]

START = "library(BTSinFLRM); set.seed(1)\n"
CALL = "Xsim(2, 1:2, diag(2))"
SEEDED_CALL = f"function(i) {{ set.seed(i); BTSinFLRM::{CALL} }}"


def checked(script, **options):
    Path("a.R").write_text(START + script)
    return parity.check_all("a.R", **options)


def recorded_by_hand(script):
    Path("record.R").write_text(parity.RECORDER.read_text())
    Path("a.R").write_text(script)
    subprocess.run(["Rscript", "a.R"], capture_output=True)
    return parity.check_all("btsinflrm-calls")


WAYS_TO_CALL = {
    "under a guard": (f"if (sys.nframe() == 0) {CALL}", 1),
    "after reloading": (f"{CALL}; unloadNamespace('BTSinFLRM'); library(BTSinFLRM); {CALL}", 2),
    "in forks": (f"parallel::mclapply(1:4, {SEEDED_CALL}, mc.cores = 2)", 4),
    "in a fork each": (
        f"{CALL}; parallel::mclapply(1:3, {SEEDED_CALL}, mc.cores = 2, mc.preschedule = FALSE)",
        4,
    ),
    "on vanilla workers that are left running": (
        "cl <- parallel::makeCluster(2, rscript_args = '--vanilla')\n"
        f"parallel::parLapply(cl, 1:5, {SEEDED_CALL})",
        5,
    ),
    "sent to workers as a function": (
        "cl <- parallel::makeCluster(1); parallel::parLapply(cl, 2:3, Xsim, 1:2, diag(2))\n"
        "parallel::stopCluster(cl)",
        2,
    ),
    "in another Rscript that outlives the script": (
        f"{CALL}; writeLines('Sys.sleep(1); BTSinFLRM::{CALL}', 'b.R')\n"
        "system2('Rscript', 'b.R', wait = FALSE)",
        2,
    ),
    "inside another call's argument": (f"Xsim(3, 1:2, {CALL})", 2),
    "with the recorder sourced too": (f"source('{parity.RECORDER}'); {CALL}", 1),
    "beside functions that mask base R's": (
        f"get <- cat <- Position <- identical <- function(...) stop('mine'); {CALL}",
        1,
    ),
    "after sourcing data as code": (
        f"big <- matrix(rnorm(1e5), 100); dump('big', 'big.R')\nsource('big.R'); {CALL}\n"
        f"writeLines(\"source('big.R'); BTSinFLRM::{CALL}\", 'b.R'); system2('Rscript', 'b.R')",
        2,
    ),
    "before an early quit": (f"{CALL}; quit(); {CALL}", 1),
}


@pytest.mark.parametrize("way", WAYS_TO_CALL)
def test_every_call_is_checked(way):
    script, count = WAYS_TO_CALL[way]
    assert checked(script).conclusion == f"agree (calls: {count} agree)"


def test_recording_changes_nothing_that_the_script_prints(capfd):
    script = """
    passing_on <- function(df) Xsim(2, 1:2, diag(2), nu_xi = df)  # never needed, so never missed
    passing_on()
    Xsim(2, 1:2, diag(2), nu_xi = stop("never evaluated"))
    Xsim(2, ev = runif(2), ef = matrix(runif(4), 2))  # ef draws first
    Xsim(2, 1:2, diag(2), , 3)
    cat(try(Xsim(2, 1:3, diag(2)), silent = TRUE))
    withCallingHandlers(dim(Xsim(13, 1:2, diag(2))),
                        warning = function(w) { print(w); invokeRestart("muffleWarning") })
    list(args(Xsim), environment(Xsim), ls(all.names = TRUE), search(), commandArgs(), runif(1))
    list(interactive(), getOption("keep.source"), getOption("from_profile"))
    """
    Path(".Rprofile").write_text("options(from_profile = 7)\n")
    outcome = checked(script, args=["--n", "two words"])
    command = [installation.find_rscript(), "a.R", "--n", "two words"]
    plain = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "[1] 7" in plain
    assert capfd.readouterr().err == plain
    assert outcome.conclusion == "agree (calls: 5 agree, 1 stop on both sides)"


def test_a_script_may_say_itself_where_the_package_is(stand_in_library, monkeypatch):
    monkeypatch.delenv("R_LIBS")
    Path("a.R").write_text(f".libPaths('{stand_in_library}')\n{START}{CALL}")
    assert parity.check_all("a.R").agrees


def test_a_missing_package_is_named_with_its_cure(monkeypatch, tmp_path):
    for variable in ("R_LIBS", "R_LIBS_USER", "R_LIBS_SITE"):
        monkeypatch.setenv(variable, str(tmp_path))
    with pytest.raises(ParityUnavailableError, match="BTSinFLRM is not in R's library path"):
        checked(CALL)


def test_each_call_has_its_own_line():
    Path("helpers.R").write_text(f"\nhelper <- function() {CALL}\n")
    lines = [
        CALL,
        CALL,
        f"first <- function() {{ 1; {CALL} }}",
        f"second <- function() {{ 2; {CALL} }}",
        "second(); first()",
        "list(a = Xsim(3, 1:2, diag(2)),",
        "     b = Xsim(4, 1:2, diag(2)))",
        "lapply(2, Xsim, 1:2, diag(2))",
        "do.call('Xsim', list(5, 1:2, diag(2)))",
        "6 |> Xsim(1:2, diag(2))",
        "source('helpers.R'); helper()",
    ]
    sites = checked("\n".join(lines)).sites
    expected = [f"a.R, line {line}" for line in (2, 3, 5, 4, 7, 8, 9, 10, 11)]
    assert [site.r_place for site in sites] == [*expected, "helpers.R, line 2"]
    assert sites[5].r_code == "b = Xsim(4, 1:2, diag(2)))"


@pytest.mark.parametrize(
    ("call", "verdict", "words"),
    [
        ("Xsim(2, 1:3, diag(2))", "agree", "not fit ef). The port stopped (ValueError: ev has"),
        ("Xsim(100, 1:2, diag(2))", "incomplete", "not tried, since R got no value for ev"),
        ("Xsim(2, 1:2, diag(2), xi_type = 3); Xsim(2, -(1:2), diag(2))", "incomplete",
         "R returned numbers. The port stopped (ValueError: ev holds variances"),
        ("tryCatch(Xsim(13, 1:2, diag(2)), warning = c)", "incomplete", "R abandoned the call"),
    ],
)  # fmt: skip
def test_a_call_that_stops_is_listed_with_what_each_side_did(call, verdict, words):
    outcome = checked(f"{CALL}\ntry({{ {call} }}, silent = TRUE)")
    assert outcome.verdict == verdict
    assert "a.R, line 3, Xsim, 1 call" in text_of(outcome)
    assert words in text_of(outcome)


def test_an_error_in_an_argument_names_the_call_as_written(capfd):
    checked("f <- function(values) Xsim(2, values, diag(2)); cat(try(f(), silent = TRUE))")
    assert capfd.readouterr().err.startswith("Error in Xsim(2, values, diag(2))")


@pytest.mark.parametrize(
    ("r_call", "python_call", "verdict"),
    [
        ("try(Xsim(2, 1:3, diag(2)))", "Xsim(2, [1, 2, 3], I)", "agree"),
        ("try(Xsim(2, 1:3, diag(2)))", "Xsim(2, [1, 2, 4], I)", "differ"),
        ("try(Xsim(2, 1:3, diag(2)))", "Xsim(2, [1, 2, 3], I, xi=1)", "incomplete"),
        ("", "Xsim(2, [1, 2], I, xi=1)", "incomplete"),
        ("try(Xsim(2, undefined, diag(2)))", "Xsim(2, [1, 2, 3], I)", "incomplete"),
        ("tryCatch(Xsim(13, 1:2, diag(2)), warning = c)", "Xsim(13, [-1, 2], I)", "incomplete"),
    ],
)
def test_two_stops_agree_only_if_the_calls_are_known_to_be_the_same(r_call, python_call, verdict):
    Path("a.R").write_text(f"{START}{CALL}\n{r_call}")
    Path("a.py").write_text(
        "from btsinflrm import *; set_seed(1); I = [[1, 0], [0, 1]]; Xsim(2, [1, 2], I)\n"
        f"try: {python_call}\nexcept (ValueError, TypeError): pass"
    )
    assert parity.check_scripts("a.R", "a.py").verdict == verdict


def test_streams_that_part_at_a_stopped_call_are_traced_to_it():
    Path("a.R").write_text(f"{START}try(Xsim(2, c(1, NA), diag(2)))\n{CALL}")
    Path("a.py").write_text(
        "from btsinflrm import *; set_seed(1); I = [[1, 0], [0, 1]]\n"
        "try: Xsim(2, [1, float('nan')], I)\nexcept ValueError: Xsim(2, [1, 2], I)"
    )
    (cause,) = parity.check_scripts("a.R", "a.py").partings[0].causes
    assert (cause.kind, "(a.R, line 2)" in cause.text) == ("stopped call", True)


def test_a_seed_counted_from_0_is_not_taken_for_another_scenario():
    Path("a.R").write_text(f"{START}for (i in 1:3) {{ set.seed(i); Xsim(i + 1, 1, diag(1)) }}")
    Path("a.py").write_text(
        "from btsinflrm import *\nfor i, n in enumerate([2, 3, 4]): set_seed(i); Xsim(n, [1], [1])"
    )
    (cause,) = parity.check_scripts("a.R", "a.py").partings[0].causes
    assert "set_seed(0), but R's at set.seed(1)" in cause.text


def test_calls_that_all_stop_prove_nothing():
    outcome = checked("try(Xsim(2, 1:3, diag(2)))")
    assert outcome.conclusion == "incomplete (calls: 1 stop on both sides)"


GAPS = {
    "1 of 1 cluster workers ran without the recorder": (
        "file <- Sys.getenv('R_TESTS'); Sys.unsetenv('R_TESTS'); cl <- parallel::makeCluster(1)\n"
        f"Sys.setenv(R_TESTS = file); parallel::parLapply(cl, 1, {SEEDED_CALL})"
    ),
    "loads callr": f"callr::r({SEEDED_CALL}, list(1))",
    "changes R_TESTS": "Sys.setenv(R_TESTS = Sys.getenv('R_TESTS'))",
    "started another R without passing on": (
        "system(paste('env -i', file.path(R.home('bin'), 'Rscript'), '-e 1'))"
    ),
    "a function Ysim of its own": "Ysim <- function(X) X",
    "1 call(s) began but have no file": (
        "parallel::mccollect(parallel::mcparallel("
        "Xsim(2, tools::pskill(Sys.getpid(), tools::SIGKILL), diag(2))))"
    ),
    "An R process was killed": "tools::pskill(Sys.getpid(), tools::SIGKILL)",
    "R stopped with status 1": "stop('oh')",
}


@pytest.mark.parametrize("reason", GAPS)
def test_a_recording_that_may_lack_calls_is_incomplete_and_stays_so(reason):
    live = checked(f"{CALL}\n{GAPS[reason]}", keep="calls")
    for outcome in (live, parity.check_all("calls")):
        assert outcome.conclusion == "incomplete (calls: 1 agree)"
        assert reason in text_of(outcome)


def test_a_process_that_is_still_running_makes_it_incomplete(monkeypatch):
    monkeypatch.setattr(watching, "_SECONDS_FOR_WORKERS_TO_END", 0.1)
    outcome = checked(f"{CALL}; system('sleep 2', wait = FALSE)")
    assert (outcome.verdict, "still running" in text_of(outcome)) == ("incomplete", True)


def test_an_internal_function_is_named_as_not_checked():
    outcome = checked(f"{CALL}\nif (FALSE) BTSinFLRM:::inferFLRM()")
    assert "a.R, line 3 uses the internal function BTSinFLRM:::inferFLRM" in text_of(outcome)


def test_the_recorder_sourced_by_hand_reaches_socket_workers():
    outcome = recorded_by_hand(
        f"library(BTSinFLRM)\nsource('record.R')\nset.seed(1); {CALL}; setwd(tempdir())\n"
        f"cl <- parallel::makeCluster(2)\nparallel::parLapply(cl, 1:3, {SEEDED_CALL})\n"
    )
    assert outcome.conclusion == "agree (calls: 4 agree)"
    assert {site.r_place for site in outcome.sites} == {"a.R, line 3", "a.R, line 5"}


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        (f"source('record.R')\n{START}{CALL}\nstop('oh')\n{CALL}", "stopped before the end"),
        (f"{START}{CALL}\nsource('record.R')\n{CALL}", "above the line that sources"),
    ],
)
def test_a_script_recorded_by_hand_in_part_is_incomplete(script, reason):
    outcome = recorded_by_hand(script)
    assert (outcome.verdict, reason in text_of(outcome)) == ("incomplete", True)


def test_a_folder_of_two_runs_cannot_stand_for_the_script():
    for _ in range(2):
        recorded_by_hand(f"source('record.R')\n{START}{CALL}")
    Path("a.py").touch()
    with pytest.raises(ValueError, match="holds the calls of 2 runs"):
        parity.check_scripts("btsinflrm-calls", "a.py")
