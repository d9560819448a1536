"""What the report on a script says of R's departures, and how it reads. Needs no R."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import btsinflrm as bts
from btsinflrm import parity
from btsinflrm.parity.saved import load_call
from parity_tests.reading_reports import text_of
from parity_tests.script_pairs import RECORDED

pytestmark = pytest.mark.filterwarnings("ignore::btsinflrm.RDepartureWarning")

FORMAT_2 = Path(__file__).parent.parent / "tests" / "fixtures" / "calls_v2"


def effects_in(pair):
    return {effect.code: effect for effect in parity.check_all(RECORDED / pair).departures}


@pytest.mark.parametrize(
    ("pair", "codes"),
    [("sockets", "D1 D2 D6 D8"), ("forks", "D2 D3 D7 D8"), ("splines", "D2 D3 D4 D5 D7 D8")],
)
def test_only_the_departures_that_touch_the_script_are_listed(pair, codes):
    assert list(effects_in(pair)) == [*codes.split(), "all"]


def test_each_departure_is_measured_alone():
    residual, wild = effects_in("sockets"), effects_in("splines")
    assert residual["D1"].width_ratio == 0
    assert residual["D6"].width_ratio == pytest.approx(np.sqrt(30))
    assert residual["D6"].where.endswith("SPI_std]")
    assert (wild["D4"].calls, wild["D7"].width_ratio) == (2, pytest.approx(1))
    assert not wild["D2"].changed_tests


def test_the_effect_of_all_is_that_of_corrected_true():
    ratios, changed = [], []
    for file in sorted((RECORDED / "splines").glob("*.rds")):
        call = load_call(file)
        in_r, corrected = (
            bts.WBinFLRM(**call.arguments, seed=call.seed, corrected=flag) for flag in (False, True)
        )
        for name in ("CLT", "WBintervals"):
            ratios += (in_r[name].diff("end") / corrected[name].diff("end")).values.ravel().tolist()
        flips = ((in_r.WBpvalues < 0.05) != (corrected.WBpvalues < 0.05)).values
        changed += in_r.WBpvalues.values[flips].tolist()
    effect = effects_in("splines")["all"]
    assert effect.width_ratio == pytest.approx(max(ratios, key=lambda ratio: abs(np.log(ratio))))
    assert changed
    assert ([test.in_r for test in effect.changed_tests], effect.tests) == (changed, 72)


def test_a_thousand_calls_take_no_more_room_than_a_few():
    few = parity.check_all(RECORDED / "sockets")
    many = parity.Reports(few.outcomes * 200, sites=few.sites * 200, departures=few.departures)
    assert "sockets.R, line 12 RBinFLRM 1,200 agree" in text_of(many)
    assert len(str(many).splitlines()) <= len(str(few).splitlines())


def test_a_scripts_text_stays_text_in_the_terminal_and_the_page(tmp_path):
    script = tmp_path / "a.py"
    code = "import btsinflrm; btsinflrm.Xsim(2, [1], [[1]])  # <script>alert(1)</script> \x1b[31m"
    script.write_text(code)
    folder = shutil.copytree(RECORDED / "notes", tmp_path / "<b>calls")
    outcome = parity.check_scripts(folder, script)
    outcome.report(tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text()
    assert "&lt;script&gt;alert" in page
    assert not any(danger in page for danger in ("<script", "<b>", "\x1b"))
    assert "</script> ?[31m" in text_of(outcome)
    assert json.loads(outcome.to_json())["partings"][0]["site"]["python_code"] == code


def test_a_folder_of_format_2_opens_whole():
    outcome = parity.check_all(FORMAT_2)
    assert outcome.conclusion == "incomplete (calls: 3 agree, 1 stop on both sides, 2 not checked)"
    assert [site.r_place for site in outcome.sites] == [
        f"write_calls.R, line {n}" for n in (3, 4, 5, 6, 8, 8)
    ]
    text = text_of(outcome)
    assert "The port returned numbers, with nothing to compare" in text
    assert "R returned numbers. The port stopped (DegenerateResampleError" in text


def test_calls_saved_without_a_log_are_not_said_to_be_a_whole_script(tmp_path):
    shutil.copy(FORMAT_2.parent / "call_v1_RB.rds", tmp_path)
    outcome = parity.check_all(tmp_path)
    assert (outcome.verdict, "has no log of its run" in text_of(outcome)) == ("agree", True)


def test_pickles_of_an_earlier_release_open():
    reports, *samplers = pickle.loads((FORMAT_2.parent / "reports_0.2.pickle").read_bytes())
    assert str(reports).endswith("Overall verdict: differ (calls: 1 agree, 1 differ)")
    assert samplers == [bts.rbinom, bts.rpois, bts.sample]
