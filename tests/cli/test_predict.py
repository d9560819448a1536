"""The predict and fit commands, and studies on a user's own file."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveClassifier, CurveRegressor

BASIC = "predict data.csv --response y --format csv"
POINTS = [str(900 + 2 * i) for i in range(10)]


@pytest.fixture
def table(data, tmp_path):
    frame = pd.DataFrame(data[0], pd.Index([f"s{i}" for i in range(45)], name="sample"), POINTS)
    frame = frame.assign(y=data[1], z=np.sin(9 * data[1]), age=np.arange(45) % 7 + 20.0)
    frame = frame.assign(site=np.resize(["u", "v"], 45), ripe=np.where(data[1] > 1, "yes", "no"))
    frame.to_csv(tmp_path / "data.csv")
    frame.drop(columns="y")[:3].iloc[:, ::-1].to_csv(tmp_path / "new.csv")
    return frame


def parsed(text):
    return pd.read_csv(io.StringIO(text))


def test_both_intervals_by_default_and_held_out_without_new_curves(run, table):
    status, out, err = run(BASIC)
    model, found = CurveRegressor().fit(table[POINTS], table.y), parsed(out)
    assert status == 0
    for word, target in (("mean", "mean"), ("measurement", "response")):
        ends = found[[f"{word}_lower", f"{word}_upper", "measured"]]
        np.testing.assert_allclose(ends, model.held_out(target)[["lower", "upper", "measured"]])
    assert not np.allclose(found.estimate, model.predict(table[POINTS]))
    for phrase in (
        "95% confidence intervals for the average y",
        "95% prediction intervals for one new measurement of y",
        "Held out in cross-validation, y: RMSE",
        "p = ",
    ):
        assert phrase in err


def test_one_target_with_every_option_of_the_model(run, table):
    options = "--covariates age,site --preprocess detrend:1 --seed 3 --resamples 300"
    out = run(f"{BASIC} --new new.csv --target mean --level 0.8 --simultaneous {options}")[1]
    model = CurveRegressor(preprocess="detrend:1", n_resamples=300, random_state=3)
    model.fit(table[POINTS], table.y, table[["age", "site"]])
    expected = model.intervals(table[POINTS][:3], "mean", 0.8, True, table[["age", "site"]][:3])
    pd.testing.assert_frame_equal(parsed(out).set_index("curve"), expected, check_names=False)


def test_a_saved_model_predicts_as_its_data_do(run, table):
    options = "--covariates site --preprocess snv"
    assert run(f"fit data.csv --response y {options} --output kept")[0] == 0
    direct = run(f"{BASIC} {options} --new new.csv")[1]
    assert run("predict kept --new new.csv --format csv")[:2] == (0, direct)
    assert "takes no --preprocess" in run("predict kept --preprocess d1")[2]
    Path("kept").write_bytes(Path("kept").read_bytes()[:-200])
    assert "is damaged" in run("predict kept --new new.csv")[2]


def test_a_repeated_id_is_used_and_said_in_new_curves_too(run, table):
    expected = parsed(run(f"{BASIC} --new new.csv")[1])
    for name in ("data.csv", "new.csv"):
        once = pd.read_csv(name)
        pd.concat([once.assign(**{"904": once["904"] + shift}) for shift in (-0.1, 0.1)]).to_csv(
            name, index=False
        )
    _, out, err = run(f"{BASIC} --new new.csv")
    pd.testing.assert_frame_equal(parsed(out), expected)
    assert "sample, found because its values repeat; 45 subjects" in err


def test_two_text_values_are_taken_as_binary(run, table):
    _, out, err = run("predict data.csv --response ripe --new new.csv --format csv")
    expected = CurveClassifier().fit(table[POINTS], table.ripe).intervals(table[POINTS][:3])
    np.testing.assert_allclose(parsed(out).lower, expected.lower)
    assert "taken as binary" in err
    assert "probability that ripe is 'yes'" in err


def test_several_responses(run, table):
    found = parsed(run(f"{BASIC} --response z --new new.csv --plot a.png")[1])
    assert found.point.tolist() == ["y", "z"] * 3
    assert Path("a.png").stat().st_size


@pytest.mark.parametrize(
    ("options", "first"),
    [
        ("effects --windows 900:906,908:918", "900 to 906"),
        ("coefficients --covariates site", "site[v]"),
        ("contrasts --group site", "v - u"),
        ("unusual", "s0"),
    ],
)
def test_other_tables_and_their_plots(options, first, run, table):
    status, out, _ = run(f"{BASIC} --plot a.svg --show {options}")
    assert (status, parsed(out).iloc[0, 0]) == (0, first)


def test_an_unusual_new_curve_is_named(run, table):
    table[POINTS][:2].mul([1, 100], axis=0).to_csv("new.csv")
    assert "cannot be trusted: 's1'" in run(f"{BASIC} --new new.csv")[2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("predict data.csv", "not a saved model. For data, give --response"),
        (f"{BASIC} --preprocess sg", "the steps are"),
        (f"{BASIC} --target response --level 0.999", "cannot be attained"),
        (f"{BASIC} --covariates agee", "Did you mean 'age'"),
        (f"{BASIC} --report data.csv", "already an input"),
        ("predict data.csv --response ripe --family poisson", "response is text"),
        ("predict data.csv --response ripe --target response --level 0.99", "takes 99"),
        ("fit data.csv --response y --output data.csv", "already an input"),
        ("intervals data.csv --response ripe", "use btsinflrm predict"),
        ("study --data data.csv", "need --data and --response"),
    ],
)
def test_errors_are_one_line(line, message, run, table):
    status, out, err = run(line)
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert message in err


def test_a_study_on_ones_own_file_resumes_and_notices_other_data(run, table):
    line = "study --data data.csv --response y --truth ridge --replicates 4 --jobs 1"
    line += " --output s --format csv"
    status, out, _ = run(line)
    assert (status, parsed(out).method.tolist()) == (0, ["estimator", "wild normal"])
    assert run(line)[1] == out
    table.assign(y=table.z).to_csv("data.csv")
    assert "holds a study with other designs" in run(line)[2]
