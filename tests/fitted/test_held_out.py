"""Cross-validation, against models that are fitted by hand without each fold."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveClassifier, ReliabilityWarning
from btsinflrm.errors import PerfectFitError
from btsinflrm.fitted.held_out import attainable_targets, held_out_tables
from tests.fitted.small_data import (
    COVARIATES,
    ENDS,
    FAT,
    FAT_AND_WATER,
    ROWS,
    X,
    fitted_to,
    regressor,
)

pytestmark = pytest.mark.filterwarnings("ignore:With only")


@pytest.mark.parametrize("bands", [False, True])
def test_every_line_is_in_training_order_and_comes_from_the_other_subjects(bands):
    # The eight subjects are interleaved and the labels descend, so no order is right by chance.
    labels = pd.Index([f"s{99 - row}" for row in ROWS])
    curves, y, ages = pd.DataFrame(X, labels), FAT_AND_WATER.set_axis(labels), COVARIATES.age.values
    subjects = ROWS * 3 % 8
    model = regressor().fit(curves, y, ages, subjects).fitted()
    tables = held_out_tables(model, ["mean", "response"], 0.8, bands=bands)

    by_hand = {"mean": [], "response": []}
    for subject in range(8):
        rest = subjects != subject
        refit = regressor().fit(curves[rest], y[rest], ages[rest], subjects[rest])
        for target, parts in by_hand.items():
            parts.append(refit.intervals(curves[~rest], target, 0.8, bands, ages[~rest]))

    lines = [(label, name) for label in labels for name in ("fat", "water")]
    for target, table in tables.items():
        assert table.index.tolist() == lines
        assert table.measured.tolist() == [y.loc[line] for line in lines]
        expected = pd.concat(by_hand[target]).loc[lines]
        pd.testing.assert_frame_equal(table.drop(columns="measured"), expected)
        assert table.attrs == {**by_hand[target][0].attrs, "held_out": True}


def test_by_default_the_intervals_are_no_bands_and_no_progress_is_shown(capsys, monkeypatch):
    monkeypatch.setattr("btsinflrm.inputs.resources._PATIENCE", 0)
    model = fitted_to("several", n_rows=7).fitted()
    assert held_out_tables(model, ["mean"], 0.8)["mean"].attrs["simultaneous"] is False
    assert not capsys.readouterr().err


def test_a_copy_with_the_same_response_does_not_help_to_predict_its_original():
    rows = np.r_[0:14, 3]
    with pytest.warns(match="repeat earlier ones"):
        table = regressor().fit(X[rows], FAT.values[rows]).held_out()
    others = np.delete(np.arange(14), 3)
    expected = regressor().fit(X[others], FAT.values[others]).intervals(X[[3, 3]])
    np.testing.assert_allclose(table[ENDS].iloc[[3, 14]], expected[ENDS])


def test_the_only_member_of_a_class_is_named_and_left_out():
    model = CurveClassifier(n_resamples=59).fit(X[:8], ROWS[:8] == 2)
    with pytest.warns(ReliabilityWarning, match="no held-out prediction of '2':"):
        assert model.held_out().index.tolist() == [0, 1, 3, 4, 5, 6, 7]


def test_a_fold_is_fitted_as_long_as_one_of_several_responses_varies():
    y = pd.DataFrame({"fat": FAT[:8], "salt": 1.0})
    assert len(regressor().fit(X[:8], y).held_out()) == 16


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_only_the_visit_with_an_unseen_covariate_is_left_out_in_any_units(unit):
    # Without the first subject, neither covariate varies. Its first and last visits are ordinary.
    covariates = {"dose": unit * (ROWS == 1), "heat": 1.0 * (ROWS == 2)}
    model = regressor().fit(X, FAT, covariates, groups=ROWS // 4)
    with pytest.warns(ReliabilityWarning, match="no held-out prediction of '1', '2':"):
        table = model.held_out()
    expected = regressor().fit(X[4:], FAT[4:], groups=ROWS[4:] // 4).intervals(X[[0, 3]])
    np.testing.assert_allclose(table[ENDS][:2], expected[ENDS])


def test_cross_validation_is_refused_if_no_fold_can_be_predicted():
    # Each of the two folds holds a site that the other lacks.
    model = fitted_to("number", covariates={"site": ["a", "b"] * 20}).fitted()
    model = replace(model, stored_folds=ROWS % 2)
    with pytest.raises(ValueError, match="No curve has a held-out prediction"):
        held_out_tables(model, ["mean"], 0.9)


@pytest.mark.parametrize(
    ("n_rows", "in_folds", "has_prediction_intervals"),
    [(18, False, False), (19, False, True), (19, True, False), (20, True, True)],
)
def test_prediction_intervals_of_95_percent_need_19_curves_to_fit(
    n_rows, in_folds, has_prediction_intervals
):
    targets = attainable_targets(fitted_to("number", n_rows).fitted(), 0.95, in_folds)
    assert targets == (["mean", "response"] if has_prediction_intervals else ["mean"])


def test_the_largest_fold_decides_the_targets_and_is_counted_in_subjects():
    # 32 subjects, so the largest fold has four and leaves 28. A level of k / (k + 1) needs k.
    model = fitted_to("number", groups=(ROWS - 8).clip(0)).fitted()
    assert attainable_targets(model, 28 / 29, in_folds=True) == ["mean", "response"]
    assert attainable_targets(model, 29 / 30, in_folds=True) == ["mean"]


@pytest.mark.parametrize("kind", ["count", "class"])
def test_counts_and_classes_have_no_prediction_intervals(kind):
    assert attainable_targets(fitted_to(kind).fitted(), 0.5, in_folds=False) == ["mean"]


def test_one_fold_that_can_be_predicted_is_enough():
    y = np.column_stack([np.where(ROWS < 10, 1, FAT), np.where(ROWS < 10, 2, X[:, 0] ** 2)])
    # Both responses are constant in the first fold, so it cannot predict the second.
    model = replace(regressor().fit(X, y).fitted(), stored_folds=np.where(ROWS < 10, 0, 1))
    with pytest.warns(ReliabilityWarning, match="no held-out prediction of '10', '11'"):
        table = held_out_tables(model, ["mean"], 0.9)["mean"]
    np.testing.assert_allclose(table.estimate, regressor().fit(X[10:], y[10:]).predict(X[:10]).flat)


def test_a_perfect_fit_is_refused_even_if_its_folds_are_too_small_to_show_it():
    with pytest.raises(PerfectFitError):
        regressor().fit(X[:10], X[:10].sum(axis=1)).held_out()
