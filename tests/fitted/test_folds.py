"""The folds of cross-validation, and the held-out tables that come from them."""

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from btsinflrm import (
    CurveClassifier,
    CurveRegressor,
    PerfectFitError,
    ReliabilityWarning,
    load_model,
)
from tests import FIXTURES
from tests.fixtures.write_labelled_models import MODELS

pytestmark = pytest.mark.filterwarnings("ignore::btsinflrm.RepeatedCurvesWarning")
RNG = np.random.default_rng(0)
X = RNG.normal(size=(100, 12)).cumsum(axis=1)
Y = X[:, 4] + 0.3 * RNG.normal(size=100)
POSITIONS = np.arange(100)


def folds_of(X, y, estimator=None, **arguments):
    return (estimator or CurveRegressor()).fit(X, y, **arguments).fitted().folds


def test_folds_are_even_seeded_and_follow_no_period():
    folds = folds_of(X, Y)
    assert np.bincount(folds).tolist() == [10] * 10
    assert np.mean(folds[10:] == folds[:-10]) < 0.3
    assert np.array_equal(folds_of(X, -Y), folds)
    assert not np.array_equal(folds_of(X, Y, CurveRegressor(random_state=1)), folds)


@pytest.mark.parametrize(("n_curves", "n_folds"), [(30, 30), (31, 10)])
def test_up_to_thirty_curves_are_left_out_one_by_one(n_curves, n_folds):
    assert len(set(folds_of(X[:n_curves], Y[:n_curves]))) == n_folds


@pytest.mark.parametrize("estimator", [CurveClassifier(), CurveRegressor(family="poisson")])
def test_a_rare_class_or_count_is_spread_over_all_folds(estimator):
    is_case = POSITIONS % 10 == 0
    assert sorted(folds_of(X, is_case, estimator)[is_case]) == list(range(10))


def test_with_a_case_in_every_tenth_row_all_rows_are_held_out():
    assert len(CurveClassifier().fit(X[:60], POSITIONS[:60] % 10 == 0).held_out()) == 60


def test_a_rare_category_is_spread_over_all_folds():
    is_rare = POSITIONS % 10 == 3
    covariates = {"age": np.sin(POSITIONS), "site": np.where(is_rare, "b", "a")}
    assert sorted(folds_of(X, Y, covariates=covariates)[is_rare]) == list(range(10))


def test_copies_of_a_curve_share_a_fold_whatever_their_responses():
    folds = folds_of(np.vstack([X[:50], X[:50]]), Y)
    assert np.array_equal(folds[:50], folds[50:])


def test_subjects_stay_whole_and_join_those_that_hold_a_copy():
    curves = X.copy()
    curves[[2, 4, 6, 8]] = curves[[1, 3, 5, 7]]  # which chains the first five subjects
    folds = folds_of(curves, Y, groups=POSITIONS // 2)
    assert np.array_equal(folds[::2], folds[1::2])
    assert len(set(folds[:10])) == 1
    assert len(set(folds)) == 10


def test_a_baseline_that_all_subjects_share_does_not_join_them():
    curves = np.where(POSITIONS[:, None] % 2, X, 0)
    assert np.bincount(folds_of(curves, Y, groups=POSITIONS // 2)).tolist() == [10] * 10


@pytest.mark.parametrize("several", [False, True])
def test_held_out_rows_are_in_training_order_and_come_from_their_folds_model(several):
    labels = [f"s{position}" for position in range(40, 0, -1)]
    curves = pd.DataFrame(X[:40], labels)
    y = np.column_stack([Y, np.sin(Y)])[:40] if several else Y[:40]
    model = CurveRegressor(n_resamples=59).fit(curves, y)
    table = model.held_out("response", 0.9)
    np.testing.assert_array_equal(table.measured, y.ravel())

    in_fold = model.fitted().folds == 7
    other_folds = CurveRegressor(n_resamples=59).fit(curves[~in_fold], y[~in_fold])
    expected = other_folds.intervals(curves[in_fold], "response", 0.9)
    pd.testing.assert_frame_equal(table.loc[expected.index, expected.columns], expected)


def test_a_row_whose_category_no_other_has_is_named_and_left_out():
    sites = np.where(POSITIONS[:40] == 7, "a", np.where(POSITIONS[:40] % 2, "b", "c"))
    model = CurveRegressor(n_resamples=59).fit(X[:40], Y[:40], {"site": sites})
    with pytest.warns(ReliabilityWarning, match="no held-out prediction of '7':"):
        table = model.held_out()
    assert table.index.tolist() == [row for row in range(40) if row != 7]
    np.testing.assert_array_equal(table.measured, np.delete(Y[:40], 7))


def test_a_kind_of_curve_in_every_tenth_row_does_not_hide_strange_curves():
    rng = np.random.default_rng(1)
    curves = 0.3 * rng.normal(size=(100, 40)).cumsum(axis=1)
    curves[::10] += 2 * rng.normal(size=40)
    model = CurveRegressor().fit(curves, curves[:, 3] + rng.normal(size=100))
    assert model.unusual(curves + 1.2 * rng.normal(size=curves.shape)).unusual.all()
    assert model.unusual().unusual.mean() < 0.05


def test_each_of_two_rare_categories_is_spread_over_all_folds():
    sites = np.array(list("aaabaaacaa"))[POSITIONS % 10]
    covariates = {"age": np.sin(POSITIONS), "site": sites, "dose": np.cos(POSITIONS)}
    folds = folds_of(X, Y, covariates=covariates)
    assert sorted(folds[sites == "b"]) == sorted(folds[sites == "c"]) == list(range(10))


def test_numeric_covariates_change_no_fold():
    covariates = {"age": np.sin(POSITIONS), "site": ["a", "b"] * 50, "dose": np.cos(POSITIONS)}
    expected = folds_of(X, Y, covariates={"site": covariates["site"]})
    assert np.array_equal(folds_of(X, Y, covariates=covariates), expected)


def test_curves_that_differ_in_a_single_point_are_no_copies():
    curves = X[:20].copy()
    curves[[5, 9]] = curves[2]
    curves[9, -1] += 1e-9
    assert folds_of(curves, Y[:20]).tolist() == [0, 1, 2, 3, 4, 2, *range(5, 19)]


@pytest.mark.parametrize(("n_sharing", "n_folds"), [(2, 19), (10, 11), (11, 20)])
def test_a_shared_curve_joins_up_to_half_of_the_subjects(n_sharing, n_folds):
    curves = X[:40].copy()
    curves[: 2 * n_sharing : 2] = curves[0]
    folds = folds_of(curves, Y[:40], groups=POSITIONS[:40] // 2)
    assert sorted(set(folds)) == list(range(n_folds))


def test_folds_do_not_depend_on_the_order_of_the_rows():
    order = np.random.default_rng(1).permutation(100)
    assert np.array_equal(folds_of(X[order], Y[order]), folds_of(X, Y)[order])


def test_adding_one_baseline_to_all_curves_changes_no_fold():
    assert np.array_equal(folds_of(X + 10 * np.arange(12), Y), folds_of(X, Y))


def test_the_number_of_visits_makes_no_stratum():
    # The ten subjects of site "b" are cases. Half of them, and some other cases, have two visits.
    subjects = np.r_[0:60, 5:15]
    covariates = {"site": np.where(subjects < 10, "b", "a"), "day": POSITIONS[:70] % 7}
    is_case = subjects < 30
    folds = folds_of(X[:70], is_case, CurveClassifier(), covariates=covariates, groups=subjects)
    assert sorted(folds[:10]) == list(range(10))


def test_a_subject_that_was_entered_again_under_a_new_name_shares_its_fold():
    rows = np.r_[0:38, 0, 1]
    folds = folds_of(X[rows], Y[rows], groups=POSITIONS[:40] // 2)
    assert folds.tolist() == (rows // 2).tolist()


def test_a_shared_baseline_does_not_part_the_copies_of_other_curves():
    curves = np.where(POSITIONS[:, None] % 2, X, 0)
    curves[51::2] = curves[1:50:2]
    folds = folds_of(curves, Y, groups=POSITIONS // 2)
    assert np.array_equal(folds[:50], folds[50:])


def test_copies_in_the_training_set_do_not_make_ordinary_curves_unusual():
    curves = np.random.default_rng(2).normal(size=(121, 60)).cumsum(axis=1)
    model = CurveRegressor().fit(curves[:21].repeat(3, axis=0), Y[:63])
    assert model.unusual(curves[21:]).unusual.mean() < 0.1


def test_a_copy_that_makes_the_fit_perfect_is_named_as_the_cause():
    rows = [0, *range(10)]
    with pytest.warns(ReliabilityWarning, match="only 11 curves"):
        model = CurveRegressor().fit(X[rows], Y[rows])
    with pytest.raises(PerfectFitError, match="Some rows repeat others.*give groups="):
        model.intervals(X[0])


def test_nineteen_curves_give_prediction_intervals_but_not_in_cross_validation(tmp_path):
    model = CurveRegressor().fit(X[:19], Y[:19])
    with pytest.raises(ValueError, match="takes 19 independent curves.*a fold leaves 18"):
        model.held_out("response")
    model.report(tmp_path / "report.html", X[20:22])
    assert "measurement_lower" in (tmp_path / "report.html").read_text()
    assert len(CurveRegressor().fit(X[:20], Y[:20]).held_out("response")) == 20


def test_copies_that_would_chain_most_subjects_do_not_join_them():
    curves = X.copy()
    curves[2:80:2] = curves[1:79:2]  # each of forty subjects shares a curve with the next
    assert np.bincount(folds_of(curves, Y, groups=POSITIONS // 2)).tolist() == [10] * 10


def test_a_seed_gives_the_folds_that_it_gave_in_a_stored_model():
    estimator, table, classes = MODELS["plots"]
    stored = load_model(FIXTURES / "models_v2" / "plots.model")
    assert np.array_equal(folds_of(table, classes, clone(estimator)), stored.fitted().folds)
