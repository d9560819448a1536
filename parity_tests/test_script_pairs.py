"""Right translations agree, and each planted mistake is found and named."""

import shutil

import pytest

from btsinflrm import parity
from btsinflrm.parity import watching
from parity_tests.reading_reports import text_of
from parity_tests.script_pairs import ARGS, MISTAKES, PAIRS, RECORDED, SCRIPTS

CALLS = {"coverage": 10, "splines": 6, "spectra": 2, "forks": 5, "sockets": 6, "notes": 1}


@pytest.fixture(autouse=True)
def beside_the_scripts(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SCRIPTS, tmp_path / "scripts"))


def check_with(pair, *changes):
    """The check of a pair's recorded R calls against its translation, with text replaced."""
    script = PAIRS[pair][1]
    text = (SCRIPTS / script).read_text()
    for right, wrong in changes:
        assert text.count(right) == 1
        text = text.replace(right, wrong)
    with open(script, "w") as file:
        file.write(text)
    return parity.check_scripts(RECORDED / pair, script, args=ARGS)


@pytest.mark.parametrize("pair", PAIRS)
def test_a_right_translation_agrees_with_the_recorded_calls(pair):
    outcome = check_with(pair)
    parity.assert_agrees(outcome, complete=True)
    assert len(outcome.reports) == CALLS[pair]
    assert all(site.r_place and site.python_place for site in outcome.sites)


@pytest.mark.live_original
@pytest.mark.parametrize("pair", PAIRS)
def test_a_right_translation_agrees_with_the_r_script(pair):
    outcome = parity.check_scripts(*PAIRS[pair], args=ARGS)
    parity.assert_agrees(outcome, complete=True)
    assert len(outcome.reports) == CALLS[pair]


@pytest.mark.parametrize("name", MISTAKES)
def test_a_planted_mistake_is_found_and_named(name):
    mistake = MISTAKES[name]
    outcome = check_with(mistake.pair, (mistake.right, mistake.wrong))
    assert outcome.verdict == "differ", outcome
    (parting,) = outcome.partings  # whatever follows is counted, not listed
    assert parting.causes[0].kind == mistake.kind, outcome
    assert mistake.words in parting.causes[0].text
    r_script = PAIRS[mistake.pair][0]
    assert parting.site.r_place == (f"{r_script}, line {mistake.r_line}" if mistake.r_line else "")


def test_later_differences_are_counted_unless_they_are_mistakes_of_their_own():
    outcome = check_with("coverage", ("nu_xi=5", "nu_xi=4"), ("ap=1 - 0.9", "ap=0.05"))
    assert [parting.causes[0].text[:10] for parting in outcome.partings] == [
        "nu_xi is 4",
        "ap is 0.05",
    ]
    assert "Not listed: 7 more calls" in text_of(outcome)


def test_replicates_that_seed_themselves_may_run_in_any_order():
    assert check_with("coverage", ("range(1, replicates + 1)", "range(replicates, 0, -1)")).agrees


def test_a_python_script_that_stops_leaves_the_check_incomplete():
    outcome = check_with("spectra", ("residual = ", "raise SystemExit(3)\nresidual = "))
    assert outcome.conclusion == "incomplete (calls: 1 agree, 1 not checked)"
    assert "Python stopped with status 3" in text_of(outcome)


def test_a_python_script_that_fails_after_its_last_call_does_not_agree():
    assert check_with("spectra", ('["CLT"]', '["CTL"]')).verdict == "incomplete"


def test_a_recording_that_has_lost_a_file_is_incomplete(tmp_path):
    folder = shutil.copytree(RECORDED / "splines", tmp_path / "calls")
    sorted(folder.glob("*.rds"))[-1].unlink()
    for outcome in (parity.check_all(folder), parity.check_scripts(folder, "moved_splines.py")):
        assert outcome.verdict == "incomplete"
        assert "1 call(s) began but have no file" in text_of(outcome)


@pytest.mark.parametrize("lost", ["the logs", "a worker's log and calls"])
def test_a_recording_that_was_copied_in_part_is_incomplete(lost, tmp_path):
    folder = shutil.copytree(RECORDED / "forks", tmp_path / "calls")
    worker = sorted(folder.glob("*.txt"))[-1].stem.removeprefix("process_")
    for file in folder.glob("*.txt" if lost == "the logs" else f"*{worker}*"):
        file.unlink()
    assert parity.check_all(folder).verdict == "incomplete"


@pytest.mark.parametrize(
    ("start", "verdict", "words"),
    [
        ("Popen(CHILD, start_new_session=True)", "differ", "The R script does not make this call"),
        ("Popen(['sleep', '8'])", "incomplete", "still running"),
        ("run(CHILD, env={'OMP_NUM_THREADS': '1'})", "incomplete", "without passing on"),
    ],
)
def test_pythons_other_processes_are_followed(start, verdict, words, monkeypatch):
    if "sleep" in start:
        monkeypatch.setattr(watching, "_SECONDS_FOR_WORKERS_TO_END", 0.1)
    child = "import time, btsinflrm; time.sleep(2); btsinflrm.Xsim(2, [1], [1])"
    lines = f"import math, subprocess, sys\nCHILD = [sys.executable, '-c', {child!r}]\n"
    outcome = check_with("splines", ("import math", f"{lines}subprocess.{start}"))
    assert (outcome.verdict, words in text_of(outcome)) == (verdict, True)


def test_a_slip_inside_the_workers_is_not_blamed_on_their_streams():
    reversed_tasks = "[delayed(one_worker)(second, 2), delayed(one_worker)(first, 3)]"
    outcome = check_with(
        "forks",
        ("    Y = ", "    rnorm(1)\n    Y = "),
        ("[delayed(one_worker)(first, 3), delayed(one_worker)(second, 2)]", reversed_tasks),
        ("Parallel(2)", "Parallel(1)"),
    )
    assert outcome.partings[0].causes[0].kind in ("stream ahead", "stream behind")
