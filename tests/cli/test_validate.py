"""The validate command."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline

from btsinflrm import CurveRegressor, load_model
from tests.fitted.validation.populations import as_classes, draw

POINTS = [str(900 + 2 * i) for i in range(12)]
BASIC = "validate m.model test.csv --format csv"


def table(n, seed):
    X, fat = draw(n, seed)
    noise = np.random.default_rng([seed, 1]).normal(size=n)
    frame = pd.DataFrame(X, columns=POINTS).assign(fat=fat, water=X[:, 8] + noise)
    frame = frame.assign(state=as_classes(fat), ripe=(fat > 0).astype(int))
    frame = frame.assign(site=np.resize(["007", "A3"], n), tree=np.arange(n) // 2)
    return frame.set_axis(pd.Index([f"s{seed}_{i}" for i in range(n)], name="sample"))


TRAINING, TEST = table(80, 0), table(40, 1)


@pytest.fixture
def fit(run, tmp_path):
    TRAINING.to_csv(tmp_path / "training.csv")
    TEST.to_csv(tmp_path / "test.csv")

    def fit(flags="--response fat"):
        assert run(f"fit training.csv --output m.model {flags}")[0] == 0
        return load_model("m.model")

    return fit


def parsed(text, n_labels=1):
    return pd.read_csv(io.StringIO(text), index_col=list(range(n_labels)))


def test_the_command_gives_what_python_gives(run, fit):
    result = fit().validate(TEST[POINTS], TEST["fat"], level=0.9)
    status, out, err = run(f"{BASIC} --level 0.9")
    assert status == 0
    pd.testing.assert_frame_equal(parsed(out), result.metrics)
    assert err.endswith(f"{result.verdict}\n")


def test_subjects_and_covariates(run, fit):
    model = fit("--response fat --covariates site")
    rows = TEST[TEST["site"] == "007"].assign(tree=np.arange(20) // 2)
    rows.to_csv("test.csv")
    result = model.validate(rows[POINTS], rows["fat"], covariates=rows[["site"]], groups=rows.tree)
    pd.testing.assert_frame_equal(parsed(run(f"{BASIC} --subject tree")[1]), result.metrics)


def test_a_model_with_its_covariates_among_its_columns(run, fit):
    columns = [*POINTS, "site"]
    model = CurveRegressor(covariate_columns="site").fit(TRAINING[columns], TRAINING["fat"])
    model.save("m.model")
    expected = model.validate(TEST[columns], TEST["fat"]).metrics
    pd.testing.assert_frame_equal(parsed(run(BASIC)[1]), expected)


def test_another_column_and_rows_without_a_response(run, fit):
    fit()
    TEST.assign(lab=TEST["fat"].mask(TEST.index == "s1_3")).drop(columns="fat").to_csv("test.csv")
    status, _, err = run(BASIC)
    assert (status, "--response" in err) == (2, True)
    status, out, err = run(f"{BASIC} --response lab --show predictions")
    assert parsed(out).index.tolist() == TEST.index.drop("s1_3").tolist()
    assert "1 curve(s) have no response, and are left out: 's1_3'" in err


def test_only_check_makes_the_verdict_the_exit_status(run, fit):
    fit()
    assert run(f"{BASIC} --check")[0] == 0
    TEST.assign(fat=TEST["fat"] + 2).to_csv("test.csv")
    status, _, err = run(BASIC)
    assert (status, "The model no longer holds for fat" in err) == (0, True)
    assert run(f"{BASIC} --check")[0] == 1
    status, _, err = run("validate m.model training.csv --check")
    assert (status, err.count("80 of 80 test curves repeat")) == (2, 1)


def test_several_responses_or_one_of_them(run, fit):
    model = fit("--response fat,water")
    expected = model.validate(TEST[POINTS], TEST[["fat", "water"]]).metrics
    pd.testing.assert_frame_equal(parsed(run(BASIC)[1], 2), expected)
    water = parsed(run(f"{BASIC} --response water")[1])
    pd.testing.assert_frame_equal(water, expected.loc["water"])
    assert len(parsed(run(f"{BASIC} --show predictions")[1])) == 80


def test_a_response_that_the_file_lacks_or_leaves_empty(run, fit):
    expected = fit("--response fat,water").validate(TEST[POINTS], TEST["fat"]).metrics
    TEST.assign(water=np.nan).to_csv("test.csv")
    _, out, err = run(BASIC)
    pd.testing.assert_frame_equal(parsed(out), expected)
    assert "Not tested, since empty for every curve: 'water'" in err
    TEST.drop(columns="water").to_csv("test.csv")
    status, _, err = run(BASIC)
    assert (status, "to test only some, name them with --response" in err) == (2, True)


def test_a_file_on_a_finer_reversed_grid_and_its_repeats(run, fit):
    model = fit()
    rows = pd.concat([TEST, TRAINING[:3]])
    grid = np.arange(922, 899.5, -0.8)
    curves = CubicSpline(np.array(POINTS, float), rows[POINTS], axis=1)(grid)
    pd.DataFrame(curves, rows.index, grid.round(1)).assign(fat=rows["fat"]).to_csv("test.csv")
    predictions = parsed(run(f"{BASIC} --show predictions")[1])
    np.testing.assert_allclose(predictions["estimate"], model.predict(rows[POINTS]), atol=0.02)
    assert predictions.index[predictions["repeated"]].tolist() == TRAINING.index[:3].tolist()


@pytest.mark.parametrize("flags", ["--response state", "--response ripe --family binomial"])
def test_classes(run, fit, flags):
    fit(flags)
    assert parsed(run(BASIC)[1]).index.tolist() == ["auc", "log_loss", "accuracy"]
    confusion = parsed(run(f"{BASIC} --show confusion")[1])
    assert confusion.sum(axis=1).tolist() == np.bincount(TEST["ripe"]).tolist()


def test_files_are_written(run, fit):
    fit()
    assert run("validate m.model test.csv --output m.json --plot m.png --report m.html")[0] == 0
    assert json.loads(Path("m.json").read_text())[0]["metric"] == "rmse"
    assert Path("m.png").read_bytes().startswith(b"\x89PNG")
    assert "no sign that the model no longer holds" in Path("m.html").read_text()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("validate test.csv m.model", "Give the model first"),
        ("validate training.csv test.csv", "Make one with btsinflrm fit"),
        ("validate absent.model test.csv", "absent.model"),
        (f"{BASIC} --output m.model", "already an input"),
        (f"{BASIC} --show confusion", "needs a model of classes"),
        (f"{BASIC} --level 95", "--level"),
        (f"{BASIC} --response state", "state"),
    ],
)
def test_refusals(run, fit, command, message):
    fit()
    status, out, err = run(command)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize(
    "labels",
    [
        pd.Index(np.arange(12) / 2),
        pd.Index([0.5, 1.0, 1.5]),
        pd.date_range("2024-01-01", periods=12, name="day"),
        pd.date_range("2024-01-01", periods=12, freq="6h", tz="Europe/Oslo"),
        pd.timedelta_range(0, periods=12, freq="D"),
    ],
)
def test_a_response_curve_from_python_is_found_in_the_file_that_pandas_writes(run, labels):
    def curve(rows):
        noise = np.random.default_rng(len(rows)).normal(size=(len(rows), len(labels)))
        return pd.DataFrame(rows[["fat"]].to_numpy() + noise, rows.index, labels)

    model = CurveRegressor().fit(TRAINING[POINTS], curve(TRAINING))
    model.save("m.model")
    headers = curve(TEST).to_csv(index=False).splitlines()[0].split(",")
    TEST[POINTS].join(curve(TEST).set_axis(headers, axis=1).iloc[:, ::-1]).to_csv("test.csv")
    expected = model.validate(TEST[POINTS], curve(TEST)).metrics
    for flags in ("", f"--response '{','.join(headers[::-1])}'"):
        status, out, err = run(f"{BASIC} {flags}")
        assert status == 0, err
        np.testing.assert_allclose(pd.read_csv(io.StringIO(out))["estimate"], expected["estimate"])


@pytest.mark.parametrize("flags", ["", "--several-responses curve"])
def test_other_responses_are_refused_in_the_terms_of_the_command(run, fit, flags):
    fit(f"--response fat,water {flags}")
    status, _, err = run(f"{BASIC} --response fat,tree")
    assert (status, "Name those with --response" in err, "to_numpy" in err) == (2, True, False)


def test_subject_none_keeps_scans_apart(run, fit):
    fit()
    scans = TEST[[*POINTS, "fat"]].iloc[np.arange(120) // 3].reset_index(drop=True)
    scans[POINTS] += 0.01 * np.random.default_rng(0).normal(size=(120, 12))
    scans.to_csv("test.csv", index=False)
    assert "120 test curve(s) of 40 subject(s)." in run(BASIC)[2]
    assert "120 test curve(s)." in run(f"{BASIC} --subject none")[2]


def test_rows_that_lack_one_of_the_responses_are_named_once(run, fit):
    fit("--response fat,water")
    TEST.assign(water=TEST["water"].mask(TEST.index == "s1_3")).to_csv("test.csv")
    assert run(BASIC)[2].count("'s1_3'") == 1
