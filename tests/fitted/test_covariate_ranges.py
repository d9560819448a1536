"""A covariate far outside its training range makes a row unusual, and the tables say why."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveRegressor
from btsinflrm.features.covariates import Covariate
from btsinflrm.fitted.covariate_ranges import CovariateCheck, covariate_checks
from btsinflrm.fitted.tables import side_by_side
from btsinflrm.fitted.unusual import unusual_reasons
from tests.fitted.small_data import ENDS, FAT, FAT_AND_WATER, X

TRAINING = pd.DataFrame({"site": np.resize(list("abc"), 40), "temp": np.linspace(18, 24, 40)})
CURVES = pd.DataFrame([X[0], X[1], 50 * X[2]], index=["ordinary", "hot", "large"])
FAR = {"site": ["a", "b", "c"], "temp": [25, 210, 21]}
NEAR = {"site": "a", "temp": 25}
HOT = "temp is 210, far outside the training range of 18 to 24"


@pytest.fixture(scope="module")
def model():
    return CurveRegressor(n_resamples=99).fit(X, FAT, TRAINING)


def test_the_reason_explains_every_unusual_row(model):
    table = model.intervals(CURVES, covariates=FAR)
    assert table.unusual.tolist() == [False, True, True]
    assert table.reason[:2].tolist() == ["", HOT]
    assert "t2 is" in table.reason["large"]


def test_without_a_far_covariate_the_table_has_no_text(model):
    table = model.intervals(CURVES, covariates=NEAR)
    assert list(table) == [*ENDS, "unusual"]
    assert table.unusual.tolist() == [False, False, True]


def test_a_row_with_several_faults_has_them_all(model):
    reason = model.intervals(CURVES, covariates={"site": "a", "temp": -5}).reason["large"]
    assert reason.startswith("temp is -5, far outside the training range of 18 to 24; the curve")


def test_the_table_of_unusual_curves_agrees_with_the_intervals(model):
    columns = ["unusual", "reason"]
    pd.testing.assert_frame_equal(
        model.unusual(CURVES, covariates=FAR)[columns],
        model.intervals(CURVES, covariates=FAR)[columns],
    )


def test_both_targets_side_by_side_keep_the_reason(model):
    tables = {
        target: model.intervals(CURVES, target, covariates=FAR) for target in ("mean", "response")
    }
    assert side_by_side(tables).reason["hot"] == HOT


@pytest.mark.parametrize("responses", [FAT_AND_WATER, FAT_AND_WATER.to_numpy()])
def test_every_response_of_the_row_has_the_reason(responses):
    several = CurveRegressor(n_resamples=99).fit(X, responses, TRAINING)
    assert several.intervals(CURVES, covariates=FAR).reason[:4].tolist() == ["", "", HOT, HOT]


@pytest.mark.parametrize(("covariates", "labels"), [(FAR, ["hot", "large"]), (NEAR, ["large"])])
def test_reasons_can_be_had_whatever_makes_rows_unusual(model, covariates, labels):
    (new,) = model._new_curves(CURVES, covariates)
    reasons = unusual_reasons(model.fitted(), new)
    assert reasons.index.tolist() == labels
    assert reasons["large"].startswith("the curve is more extreme")


def test_training_rows_are_judged_by_their_curves_even_in_folds_that_lose_a_category():
    covariates = TRAINING.copy()
    covariates.loc[0, "temp"] = 210
    covariates.loc[1, "site"] = "rare"
    model = CurveRegressor(n_resamples=99).fit(X, FAT, covariates)
    with pytest.warns(UserWarning, match="no held-out prediction of '1'"):
        table = model.held_out()
    assert "reason" not in table
    assert not table.unusual[0]


def test_the_long_tail_gets_more_room():
    values = np.array([-5.01, -5, 18, 18.01])
    check = CovariateCheck("dose", values, lowest=0, mean=2, highest=10)
    assert check.is_far.tolist() == [True, False, False, True]


@pytest.mark.parametrize(
    ("value", "lowest", "highest", "expected"),
    [
        (210000.0, 17.123456, 25000.0, "210000, far outside the training range of 17.12 to 25000"),
        (1700000900.0, 1700000000.0, 1700000060.0, "1700000900, .* 1700000000 to 1700000060"),
    ],
)
def test_numbers_have_the_digits_that_tell_them_apart(value, lowest, highest, expected):
    check = CovariateCheck("t", np.array([value]), lowest, (lowest + highest) / 2, highest)
    assert pd.Series([check.reason(0)]).str.fullmatch(f"t is {expected}").all()


@pytest.mark.parametrize(
    ("distribution", "most_flagged"),
    [("normal", 0.001), ("exponential", 0.005), ("lognormal", 0.01)],
)
def test_ordinary_values_are_seldom_far_from_forty_others(distribution, most_flagged):
    draw = getattr(np.random.default_rng(0), distribution)
    shares = []
    for _ in range(500):
        fixed = np.column_stack([np.ones(240), draw(size=240)])
        training = SimpleNamespace(covariates=[Covariate("z", None)], fixed=fixed[:40])
        (check,) = covariate_checks(training, fixed[40:])
        shares.append(check.is_far.mean())
    assert np.mean(shares) < most_flagged
