"""The command with several responses, a chosen class, far covariates, and the regression vector."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.special import expit

from btsinflrm.cli import main

RNG = np.random.default_rng(0)
POINTS = [str(point) for point in range(900, 948, 4)]
CURVES = pd.DataFrame(RNG.normal(size=(44, 12)).cumsum(axis=1), columns=POINTS)
TABLE = CURVES.assign(
    fat=20 + CURVES["920"] + 0.1 * RNG.normal(size=44),
    water=60 - CURVES["940"] + 2 * RNG.normal(size=44),
    grade=np.where(CURVES["920"] + 2 * RNG.normal(size=44) > 0, "high", "low"),
    temp=21 + RNG.normal(size=44),
    site=["east", "west"] * 22,
)
TRAINING, NEW = TABLE[:40], TABLE[40:]


@pytest.fixture
def table(run):
    """Run predict on the training file, and return its table and its messages."""
    TRAINING.to_csv("data.csv", index=False)
    NEW.to_csv("new.csv", index=False)

    def predict(flags, source="data.csv"):
        status, output, errors = run(f"predict {source} {flags} --format csv")
        assert status == 0, errors
        return pd.read_csv(io.StringIO(output)), errors

    return predict


def of_response(both, name):
    return both[both.iloc[:, 1] == name].drop(columns=both.columns[1]).reset_index(drop=True)


def test_each_named_response_is_predicted_as_if_alone_on_the_rows_that_have_it(table, run):
    TRAINING.assign(water=TRAINING.water.mask(TRAINING.index % 4 == 0)).to_csv(
        "data.csv", index=False
    )
    both, errors = table("--response fat,water --new new.csv")
    assert "'water' is missing for 10 of the 40 curves" in errors
    for name in ("fat", "water"):
        alone, _ = table(f"--response {name} --new new.csv")
        pd.testing.assert_frame_equal(of_response(both, name), alone)

    run("fit data.csv --response fat,water --output m.model")
    pd.testing.assert_frame_equal(table("--new new.csv", "m.model")[0], both)
    assert "ask for that response alone" in table("--response fat,water")[1]


def test_a_response_curve_with_a_gap_is_refused_with_the_flag_that_fits_it(table, run):
    days = {f"day{day}": TRAINING.fat * day + TRAINING.water for day in range(1, 6)}
    with_gap = TRAINING.assign(**days)
    with_gap.loc[3, "day2"] = np.nan
    with_gap.to_csv("data.csv", index=False)
    status, _, errors = run("predict data.csv --response day1:day5 --new new.csv")
    assert status == 2
    assert "--several-responses separate" in errors
    assert len(table("--response day1:day5 --new new.csv --several-responses separate")[0]) == 20


def test_the_positive_class_turns_the_probabilities_round(table):
    of_low, errors = table("--response grade --new new.csv")
    assert "the probability that grade is 'low'" in errors
    of_high, errors = table("--response grade --new new.csv --positive-class high")
    assert "the probability that grade is 'high'" in errors
    np.testing.assert_allclose(of_high.estimate, 1 - of_low.estimate, atol=1e-6)


def test_a_file_that_declares_the_order_of_its_classes_models_the_later_one(table):
    columns = {name: TRAINING[name].tolist() for name in [*POINTS, "grade"]}
    frame = pl.DataFrame(columns).cast({"grade": pl.Enum(["low", "high"])})
    frame.write_parquet("data.parquet")
    assert "the probability that grade is 'high'" in table("--response grade", "data.parquet")[1]


def test_a_far_covariate_is_explained_in_the_table_and_the_warning(table, run):
    NEW.assign(temp=[21, 21, 210, 21]).to_csv("new.csv", index=False)
    _, output, errors = run("predict data.csv --response fat --covariates temp --new new.csv")
    header, *rows = output.splitlines()
    assert rows[2][header.index("reason") :].startswith("temp is 210, far outside")
    assert re.search("warning: .* In '3', temp is 210", errors)


@pytest.mark.parametrize("steps", ["d2", "crop:904:940,detrend"])
def test_the_written_vector_gives_the_predictions(steps, table):
    flags = f"--response fat,water --preprocess {steps}"
    vector, _ = table(f"{flags} --show vector --plot v.png")
    predictions, _ = table(f"{flags} --new new.csv")
    assert vector["point"].tolist() == list(map(float, POINTS))
    assert Path("v.png").read_bytes().startswith(b"\x89PNG")
    for name in ("fat", "water"):
        sums = NEW[POINTS].to_numpy() @ vector[f"raw_coefficient[{name}]"]
        np.testing.assert_allclose(
            sums + vector[f"intercept[{name}]"][0], of_response(predictions, name).estimate
        )


def test_the_printed_vector_and_terms_of_covariates_give_the_log_odds(table, run):
    flags = "--response grade --positive-class high --covariates temp,site"
    _, output, errors = run(f"predict data.csv {flags} --show vector")
    assert "the log odds of 'high'" in errors
    vector = pd.read_csv(io.StringIO(output), sep=r"\s+")
    terms = {name: float(term) for name, term in map(str.split, errors.splitlines()[-3:])}

    log_odds = NEW[POINTS].to_numpy() @ vector.raw_coefficient + vector.intercept[0]
    log_odds += terms["temp"] * NEW.temp + [terms[f"site[{site}]"] for site in NEW.site]
    expected = table(f"{flags} --new new.csv")[0].estimate
    np.testing.assert_allclose(expit(log_odds), expected, rtol=1e-10)


def test_after_a_step_that_is_not_linear_the_vector_is_named_for_the_preprocessed_curve(table):
    vector, errors = table("--response fat --preprocess snv --show vector")
    assert list(vector) == ["point", "preprocessed_coefficient", "intercept"]
    assert "since snv is not linear" in errors


@pytest.mark.parametrize("name", ["time=3.csv", "my  id= 3.csv"])
def test_an_error_shows_the_name_of_the_file_as_it_is(name, run, capsys):
    assert main(["predict", name, "--response", "fat"]) == 2
    assert capsys.readouterr().err.startswith(f"error: {name}: Cannot open it")
