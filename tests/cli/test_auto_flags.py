"""--auto, --nonlinear and --response-scale."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import load_model


@pytest.fixture(autouse=True)
def table(tmp_path):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(60, 6)).cumsum(axis=1)
    frame = pd.DataFrame(X, columns=range(900, 912, 2))
    frame["y"] = 1 + X[:, 2] ** 2 + rng.uniform(size=60)
    frame.to_csv(tmp_path / "data.csv", index=False)
    frame[:3].drop(columns="y").to_csv(tmp_path / "new.csv", index=False)


@pytest.mark.parametrize(
    ("flags", "preprocess", "nonlinear", "scale"),
    [
        ("", None, False, "identity"),
        ("--auto", "auto", "auto", "identity"),
        ("--preprocess auto", "auto", False, "identity"),
        ("--nonlinear --response-scale log", None, True, "log"),
        ("--auto --nonlinear --preprocess crop:900:908", "crop:900:908,auto", True, "identity"),
        ("--auto --preprocess AUTO,crop:900:908", "auto,crop:900:908", "auto", "identity"),
    ],
)
def test_flags_become_the_estimators_options(run, flags, preprocess, nonlinear, scale):
    assert run(f"fit data.csv --response y --output m.model {flags}")[0] == 0
    model = load_model("m.model")
    assert (model.preprocess, model.nonlinear) == (preprocess, nonlinear)
    assert model.response_scale == scale


def test_a_curved_model_shows_contrasts_but_no_slope(run, tmp_path):
    run("fit data.csv --response y --output m.model --auto")
    for shown in ("vector", "effects"):
        status, _, errors = run(f"predict m.model --show {shown}")
        assert status != 0
        assert "is curved" in errors
    run("predict m.model --new new.csv --show contrasts --output contrasts.csv")
    new = pd.read_csv(tmp_path / "new.csv")
    expected = load_model("m.model").contrast(new[1:], new[:1])
    np.testing.assert_allclose(pd.read_csv("contrasts.csv").upper, expected.upper, rtol=1e-5)


@pytest.mark.parametrize("flag", ["--auto", "--nonlinear", "--response-scale log"])
def test_a_saved_model_has_settled_them(run, flag):
    run("fit data.csv --response y --output m.model")
    assert f"takes no {flag.split()[0]};" in run(f"predict m.model {flag}")[2]


def test_a_study_takes_them(run, tmp_path):
    study = "study --data data.csv --response y --truth ridge --method estimator --replicates 2"
    assert run(f"{study} --jobs 1 --auto --output folder")[0] == 0
    settings = (tmp_path / "folder" / "settings.json").read_text()
    assert '"preprocess": "auto"' in settings
    assert '"nonlinear": "auto"' in settings
    assert "--auto is for --method estimator" in run(f"{study} --auto --method wild")[2]
