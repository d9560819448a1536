"""The demo, intervals and verify commands."""

import argparse
import io
import json
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from btsinflrm import FLRM, group_means
from btsinflrm.cli import flags
from btsinflrm.parity import saved
from tests import FIXTURES

BASIC = "intervals data.csv --response y --seed 3 --k 3 --h 4"


@pytest.fixture
def table(data, tmp_path):
    X, y, _, grid = data
    frame = pd.DataFrame(X, [f"s{i}" for i in range(45)], grid.round(3))
    frame = frame.assign(y=y, kind=np.resize(["u", "v"], 45)).rename_axis("id")
    frame.to_csv(tmp_path / "data.csv")
    return frame


def parsed(text):
    exactly = dict.fromkeys(["estimate", "lower", "upper", "se"], float)
    return pd.read_csv(io.StringIO(text), index_col="curve", converters=exactly)


def assert_same(text, expected):
    pd.testing.assert_frame_equal(parsed(text), expected, check_exact=True, check_names=False)


def test_demo(run):
    status, out, err = run("demo")
    rows = pd.read_csv(io.StringIO(out.split("\n\n")[2]), sep=r"\s+")
    assert (status, err, len(rows)) == (0, "", 10)
    assert ((rows.lower < rows.estimate) & (rows.estimate < rows.upper)).all()
    assert (rows.estimate - rows.measured).abs().mean() < 3
    assert ((rows.lower < rows.measured) & (rows.measured < rows.upper)).sum() >= 9
    assert Path("btsinflrm-demo.png").read_bytes().startswith(b"\x89PNG")


def test_csv_equals_python_at_full_precision(run, table):
    options = "--method residual --target response --level 0.8 --resamples 200 --simultaneous --hc3"
    status, out, err = run(f"intervals data.csv --response y --seed 7 --format csv {options}")
    model = FLRM(table.iloc[:, :10], table.y, table.columns[:10].astype(float))
    boot = model.bootstrap(None, "residual", "response", n_resamples=200, hc3=True, rng=7)
    assert_same(out, boot.intervals(0.8, simultaneous=True))
    assert status == 0
    for phrase in ("45 on 10 points", "uneven", "response: y", "id:       id", "out: 'kind'"):
        assert phrase in err


def test_where_new_curves_come_from(run, table):
    X, grid = table.iloc[:, :10], table.columns[:10].astype(float)
    table.assign(y=table.y.mask(np.arange(45) < 2)).to_csv("data.csv")
    X.iloc[5:8, ::-1].to_csv("new.csv", sep=";", decimal=",")
    model = FLRM(X[2:], table.y[2:], grid)
    sources = {"": X[:2], "--new new.csv": X[5:8], "--group kind": group_means(X, table.kind)}
    for option, new in sources.items():
        expected = model.bootstrap(new, k=3, h=4, rng=3).intervals()
        assert_same(run(f"{BASIC} --format csv {option}")[1], expected)


def test_gaps_in_curves(run, table):
    table.iloc[4, 2] = np.nan
    table.to_csv("data.csv")
    assert "Curve 's4' at '1.826' is missing" in run(BASIC)[2]
    _, out, err = run(f"{BASIC} --missing drop --format json")
    assert "Dropped 1 of the 45" in err
    assert "s4" not in [row["curve"] for row in json.loads(out)]
    assert len(json.loads(run(f"{BASIC} --missing interpolate --format json")[1])) == 45


def test_output_files_and_formula_labels(run, table, tmp_path):
    labels = {"s0": "=1+1", "s1": "@x", "s2": "-5", "s3": "-a"}
    table.rename(labels).to_csv("data.csv")
    assert run(f"{BASIC} --output out.csv --plot out.png")[:2] == (0, "")
    assert parsed(Path("out.csv").read_text()).index[:4].tolist() == ["'=1+1", "'@x", "-5", "'-a"]
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")
    run(f"{BASIC} --output out.json")
    assert json.loads(Path("out.json").read_text())[0]["curve"] == "=1+1"
    assert len(list(tmp_path.iterdir())) == 4


def test_a_failed_write_leaves_the_old_output(run, table, tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError("No space left on device")

    Path("out.csv").write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    assert run(f"{BASIC} --output out.csv")[0] == 2
    assert Path("out.csv").read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--output data.csv", "already an input"),
        ("--output link.csv", "already an input"),
        ("--output a.png --plot a.png", "already an input or output"),
        ("--output none/a.csv", "folder does not exist"),
        ("--output a.xlsx", "writes text"),
        ("--plot a.doc", "must end in"),
        ("--level 95", "like 0.95"),
        ("--seed -1", "--seed must be"),
        ("--k many", "neither 'cv' nor"),
        ("--target response", "--target response needs --method residual"),
        ("--response z", "No column 'z' for --response"),
        ("--h 11", "numerical rank 10"),
        ("--curves q", "of --curves"),
        ("--new a.csv --group kind", "not allowed with"),
    ],
)
def test_errors_are_one_line(options, message, run, table):
    Path("link.csv").symlink_to("data.csv")
    before = Path("data.csv").read_bytes()
    status, out, err = run(f"{BASIC} {options}")
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert message in err
    assert Path("data.csv").read_bytes() == before


@pytest.mark.parametrize("function", ["RB", "PB", "WB", "Xsim", "lecuyer"])
def test_verify_agrees_with_calls_saved_in_format_1(function, run):
    status, out, _ = run(f"verify '{FIXTURES}/call_v1_{function}.rds'")
    assert status == 0
    assert "stream afterwards" in out
    assert out.endswith("Verdict: agree\n")


def test_verify_finds_the_tampered_entry(run):
    status, out, _ = run(f"verify '{FIXTURES}/call_tampered.rds'")
    assert status == 1
    assert "[kn=1, hn=3, gn=2, X0_2, upper, trunc, SI_std1]" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("call_box_muller.rds", 'RNGkind("Mersenne-Twister", "Box-Muller")'),
        ("frame.rds", "not a saved call"),
        ("absent.rds", "Cannot open"),
        ("call_v1_RB.rds --seed 2", "--seed is for a live check"),
        ("frame.rds --response y", "give --k and --h"),
    ],
)
def test_verify_could_not_run(arguments, message, run):
    status, out, err = run(f"verify '{FIXTURES}'/{arguments}")
    assert (status, out) == (2, "")
    assert message in err


def test_live_verify_without_r(run, table, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("R_HOME", raising=False)
    status, _, err = run("verify data.csv --response y --k 2 --h 3")
    assert status == 2
    assert "R was not found" in err


@pytest.mark.live_original
@pytest.mark.parametrize(
    ("options", "reports"), [("--multiplier all", 5), ("--method paired --group kind", 1)]
)
def test_live_verify(options, reports, run, table):
    status, out, _ = run(f"verify data.csv --response y --k 2 --h 2:4 --resamples 20 {options}")
    assert (status, out.count("Verdict: agree")) == (0, reports)


def test_verify_gives_one_verdict_on_a_folder_and_files_it(run, tmp_path):
    (tmp_path / "calls").mkdir()
    assert run("verify calls")[0] == 2
    for name in ("call_v1_RB.rds", "call_v1_WB.rds"):
        shutil.copy(FIXTURES / name, "calls")
    assert run("verify calls")[1].endswith("Overall verdict: agree (calls: 2 agree)\n")
    assert run(f"verify calls '{FIXTURES}/call_box_muller.rds'")[0] == 2
    status, out, _ = run(
        f"verify calls '{FIXTURES}/call_tampered.rds' --output a.json --report a.html"
    )
    filed = json.loads(Path("a.json").read_text())
    assert (status, out, filed["verdict"]) == (1, "", "differ")
    assert [call["verdict"] for call in filed["calls"]] == ["agree", "agree", "differ"]
    first = filed["calls"][0]
    assert first["data"].startswith("sha256:")
    assert {"seed", "levels", "resamples"} < first.keys()
    assert first["versions"]["numpy"] == np.__version__
    assert "Overall verdict: differ" in Path("a.html").read_text()


def test_errors_about_a_saved_call_name_the_arguments_of_r(run, monkeypatch):
    call = saved.load_call(FIXTURES / "call_v1_RB.rds")
    call.arguments["hn_vec"] = [999]
    monkeypatch.setattr(saved, "load_call", lambda path: call)
    assert "hn_vec" in run("verify call.rds")[2]


def test_intervals_states_its_level_and_points_to_predict(run, table):
    err = run(f"{BASIC} --level 0.9 --kind equal_tailed")[2]
    assert "90% intervals for that target: equal-tailed, studentised, each on its own" in err
    assert sum("btsinflrm predict" in line for line in err.splitlines()) == 1


def test_intervals_names_a_repeated_id_and_the_cure(run, table):
    pd.concat([table, table.assign(y=table.y + 0.01)]).to_csv("data.csv")
    assert "warning: The ids in 'id' repeat" in run(BASIC)[2]


def test_labels_stay_text_in_terminals_and_pictures(run, table):
    table.rename({"s0": "\x1b[31mred\x07", "s1": "$x^$", "s2": "\u202eabc"}).to_csv("data.csv")
    status, out, err = run(f"{BASIC} --format csv --plot a.svg")
    assert status == 0
    assert not set("\x1b\x07\u202e") & set(out + err)
    assert "$x^$ (h = 4)" in "".join(ElementTree.parse("a.svg").getroot().itertext())


@pytest.mark.parametrize("command", ["demo", "predict", "fit", "intervals", "verify", "study"])
def test_the_help_of_every_flag_says_more_than_its_default(command):
    parser = argparse.ArgumentParser()
    getattr(flags, command)(parser)
    assert parser.format_help()
    for action in parser._actions:
        if action.help == argparse.SUPPRESS:  # a flag of other commands, which is only refused
            continue
        description = action.help.partition("default:")[0]
        assert len(description.split()) >= 3, action.dest


def test_help_and_import_load_no_large_library():
    script = """
import sys, btsinflrm.cli
try:
    btsinflrm.cli.main(["predict", "--help"])
finally:
    print(sorted({"numpy", "pandas", "sklearn"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("[]\n")
