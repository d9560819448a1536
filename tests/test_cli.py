"""The demo, intervals and verify commands."""

import io
import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from btsinflrm import FLRM, group_means
from btsinflrm.cli import main

FIXTURES = Path(__file__).parent / "fixtures"
BASIC = "intervals data.csv --response y --seed 3 --k 3 --h 4"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(line):
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return command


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
    assert "not for single samples" in out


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


@pytest.mark.parametrize("function", ["RB", "PB", "WB", "Xsim"])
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
        ("call_other_rngkind.rds", 'RNGkind("L\'Ecuyer-CMRG", "Inversion")'),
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
