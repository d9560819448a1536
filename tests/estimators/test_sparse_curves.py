"""Models of curves that are seen a few times each."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.model_selection import cross_val_predict

from btsinflrm import (
    CurveClassifier,
    CurveRegressor,
    MissingDataWarning,
    ReliabilityWarning,
    RepeatedCurvesWarning,
    SparseCurves,
    load_model,
    plots,
)
from btsinflrm.fitted.unseen import unseen_variances
from tests.visits import NOISE, quick_fit_to, study, true_curves

TRAINING, NEW = study(0), study(1, n=12)
VISITS, Y = TRAINING.visits, TRAINING.y


def visits_of(table):
    return SparseCurves(table, id="patient", time="day", value="level")


def one_unit(days, level=11.0, name="new"):
    return pd.DataFrame({"patient": name, "day": days, "level": level})


fitted = quick_fit_to(VISITS, Y)


@pytest.fixture(scope="module")
def model():
    return fitted()


def test_intervals_hold_for_units_with_one_observation_and_with_many():
    covered, widths = [], []
    for seed in range(4):
        training = study(seed, n=250, counts=(3, 10), error_sd=0.3)
        model = fitted(training.visits, training.y)
        tests = [study(10 + seed, 400, counts, error_sd=0.3) for counts in [(1, 1), (9, 10)]]
        tables = [model.intervals(test.visits, "response") for test in tests]
        covered.append(
            [t.y.between(r.lower, r.upper).mean() for t, r in zip(tests, tables, strict=True)]
        )
        widths.append([(table.upper - table.lower).mean() for table in tables])
    np.testing.assert_allclose(np.mean(covered, axis=0), 0.95, atol=0.03)
    assert all(with_one > 2 * with_many for with_one, with_many in widths)


def test_the_band_holds_the_true_curves(model):
    new = study(2, n=300)
    table = model.reconstruct(new.visits)
    truth = true_curves(new.scores, np.linspace(0, 100, 40)).ravel()
    assert 0.92 < ((table.lower < truth) & (truth < table.upper)).mean() < 0.99
    assert table.index.names == ["patient", "day"]
    assert (model.reconstruct(new.visits, target="observation").se > table.se).all()


def test_repeating_a_time_narrows_the_band_there(model):
    once, thrice = (model.reconstruct(visits_of(one_unit([0.0] * k))).se for k in (1, 3))
    assert thrice.iloc[0] < 0.7 * once.iloc[0] < 0.3 * once.iloc[-1]


def test_the_regression_vector_is_for_the_reconstructed_curve(model):
    curves = model.reconstruct(NEW.visits)["estimate"].unstack().loc[NEW.y.index]
    by_hand = curves.to_numpy() @ model.preprocessed_coef_ + model.preprocessed_intercept_
    np.testing.assert_allclose(by_hand, model.predict(NEW.visits))
    with pytest.raises(AttributeError, match="must first be reconstructed"):
        _ = model.coef_


def test_the_unseen_variance_is_that_of_the_slope_times_the_curve(model):
    fit = model.fitted()
    population = fit.branches[0].reconstruction.population
    expected = population.variances(fit.training.curves.values, model.preprocessed_coef_[:, None])
    np.testing.assert_allclose(unseen_variances(fit, fit.training.curves), expected, rtol=1e-6)


@pytest.mark.parametrize(
    "y", [Y.iloc[::-1], Y.to_numpy(), Y.iloc[::-1].to_dict(), Y.rename_axis(None).sort_index()]
)
def test_responses_go_by_id_or_by_first_appearance(model, y):
    np.testing.assert_allclose(fitted(y=y).predict(NEW.visits), model.predict(NEW.visits))


def test_ids_from_zero_are_labels_even_if_they_appear_out_of_order(model):
    numbered = TRAINING.table.assign(patient=lambda t: t.patient.str[1:].astype(int))
    y = pd.Series(Y.to_numpy(), pd.RangeIndex(len(Y), name="patient"))
    shuffled = fitted(visits_of(numbered.sample(frac=1, random_state=0)), y)
    np.testing.assert_allclose(shuffled.predict(NEW.visits), model.predict(NEW.visits), atol=1e-6)


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (Y.drop("p3"), r"y lacks the row\(s\) 'p3' of X"),
        (Y.rename({"p3": "q"}), r"y lacks .*'p3'.* X lacks .*'q'"),
        (TRAINING.table["level"], "for 80 units. Give one for each unit"),
    ],
)
def test_other_responses_are_refused_by_name(y, message):
    with pytest.raises(ValueError, match=message):
        fitted(y=y)


@pytest.mark.parametrize(
    "change",
    [
        {"level": lambda t: 1e9 + 1e3 * t.level},
        {"day": lambda t: 1.7e9 + 86400 * t.day},
        {"day": lambda t: pd.to_timedelta(t.day, unit="D")},
        {"day": lambda t: pd.Timestamp("2020-01-01", tz="UTC") + pd.to_timedelta(t.day, unit="D")},
    ],
)
def test_units_and_origins_do_not_matter_and_survive_saving(model, change, tmp_path):
    fitted(visits_of(TRAINING.table.assign(**change))).save(tmp_path / "model")
    other, new = load_model(tmp_path / "model"), visits_of(NEW.table.assign(**change))
    pd.testing.assert_frame_equal(
        other.intervals(new, "response"), model.intervals(NEW.visits, "response"), rtol=1e-4
    )
    figure = plots.reconstruction(other.reconstruct(new), new)
    assert [len(ax.lines[1].get_xdata()) for ax in figure.axes] == new.counts[:6].tolist()
    plt.close(figure)


def test_times_of_another_kind_are_refused(model):
    with pytest.raises(ValueError, match="are dates without a time zone, but .* numbers"):
        model.predict(visits_of(one_unit([pd.Timestamp("2020-01-01")])))


def test_observations_beyond_the_range_are_not_used_and_are_named(model):
    with pytest.warns(ReliabilityWarning, match="1 observation.*0 to 100.*'new'"):
        with_late = model.predict(visits_of(one_unit([50.0, 200], [11, 99])))
    assert with_late == model.predict(visits_of(one_unit([50.0])))
    assert model.predict(visits_of(one_unit([101.0]))) == model.predict(
        visits_of(one_unit([100.0]))
    )


def test_a_unit_seen_only_beyond_the_range_is_refused_or_dropped(model):
    new = visits_of(pd.concat([one_unit([50.0]), one_unit([-30.0, 200], name="late")]))
    for ask in (model.predict, model.reconstruct):
        with pytest.raises(ValueError, match="only outside .*'late'"):
            ask(new)
    dropping = fitted(missing="drop")
    with pytest.warns(ReliabilityWarning), pytest.warns(MissingDataWarning, match="'late'"):
        assert np.isnan(dropping.predict(new)).tolist() == [False, True]


def test_a_value_in_other_units_is_unusual(model):
    new = visits_of(pd.concat([one_unit([50.0]), one_unit([50.0], 110.0, "odd")]))
    assert model.intervals(new)["unusual"].tolist() == [False, True]


def test_a_far_time_gets_a_warning_and_a_grid_cures_it(model):
    visits = visits_of(pd.concat([TRAINING.table, one_unit([5000.0], name="p0")]))
    with pytest.warns(ReliabilityWarning, match="nine in ten"):
        fitted(visits)
    with pytest.warns(ReliabilityWarning, match="outside the model's range"):
        cured = fitted(visits, grid=np.linspace(0, 100, 40))
    np.testing.assert_allclose(cured.predict(NEW.visits), model.predict(NEW.visits), atol=1e-3)


@pytest.mark.parametrize(
    ("change", "message"), [({"day": 3}, "1 distinct time"), ({"level": 3.3}, "is constant")]
)
def test_what_makes_no_curve_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        fitted(visits_of(TRAINING.table.assign(**change)))


def test_single_observations_that_agree_by_chance_are_no_copies():
    table = study(3, counts=(1, 1)).table.assign(
        day=lambda t: t.day // 50, level=lambda t: t.level // 2
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error", RepeatedCurvesWarning)
        model = CurveClassifier().fit(visits_of(table), table["level"].to_numpy() > 4)
    assert np.isfinite(model.intervals(visits_of(table))["estimate"]).all()


def test_validating_on_the_training_units_is_noticed(model):
    with pytest.warns(RepeatedCurvesWarning):
        model.validate(VISITS, Y)


def test_cross_validation_learns_the_population_without_the_fold(model):
    folds = model.fitted().folds
    splits = [(np.flatnonzero(folds != k), np.flatnonzero(folds == k)) for k in range(10)]
    by_sklearn = cross_val_predict(CurveRegressor(np.linspace(0, 100, 40)), VISITS, Y, cv=splits)
    np.testing.assert_allclose(by_sklearn, model.held_out()["estimate"], atol=1e-6)


def test_a_kernel_finds_a_bend():
    training, new = study(4, n=200, counts=(5, 8)), study(5, n=200, counts=(5, 8))
    y, truth = training.scores[:, 0] ** 2 + training.y / 10, new.scores[:, 0] ** 2
    model = fitted(training.visits, y, nonlinear="auto")
    table = model.intervals(new.visits, "response")
    assert np.corrcoef(table["estimate"], truth)[0, 1] > 0.8
    assert (truth + new.y / 10).between(table.lower, table.upper).mean() > 0.88


def test_the_wrong_form_of_curves_is_refused(model):
    dense = fitted(TRAINING.scores, Y.to_numpy())
    with pytest.raises(TypeError, match="must be SparseCurves"):
        model.predict(np.ones((2, 40)))
    with pytest.raises(TypeError, match="single table"):
        dense.predict(VISITS)
    with pytest.raises(ValueError, match="no sparse curve"):
        dense.reconstruct(VISITS)


@pytest.mark.parametrize("n_classes", [None, 2, 3])
def test_visits_that_end_with_the_outcome_get_a_warning(n_classes):
    table, is_high = TRAINING.table, Y.gt(Y.median())
    ends_early = table["patient"].map(is_high)
    cut_short = visits_of(table[~ends_early | (table["day"] < 40) | ~table["patient"].duplicated()])
    model = CurveClassifier() if n_classes else CurveRegressor()
    y = pd.qcut(Y, n_classes, labels=False) if n_classes else Y
    with pytest.warns(ReliabilityWarning, match="observations? in X goes with outcome"):
        model.fit(cut_short, y)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".* goes with")
        model.fit(VISITS, y)
        if not n_classes:  # a covariate that explains the visits leaves the response nothing to add
            model.fit(cut_short, y, covariates={"site": is_high})


def test_every_fit_holds_for_one_observation_where_all_training_units_had_six():
    new = study(20, n=500, counts=(1, 1))
    for seed in range(12):
        training = study(seed, n=150, counts=(6, 6))
        table = fitted(training.visits, training.y).intervals(new.visits, "response")
        assert new.y.between(table.lower, table.upper).mean() > 0.87


def test_observations_that_contradict_each_other_are_unusual(model):
    odd = one_unit([50.0, 50.0], [16.0, 6.0], "odd")
    table = model.intervals(visits_of(pd.concat([one_unit([50.0, 50.0]), odd])))
    assert table["estimate"].iloc[0] == pytest.approx(table["estimate"].iloc[1])
    assert table["unusual"].tolist() == [False, True]
    assert "fit no likely curve" in table.loc["odd", "reason"]


def test_scans_of_a_sample_pool_their_observations(model):
    table = TRAINING.table
    halves = table.assign(patient=table["patient"] + np.where(table.index % 2, "a", "b"))
    visits = visits_of(halves)
    samples = visits.ids.str[:-1]
    pooled = CurveRegressor(n_resamples=99).fit(visits, Y[samples].to_numpy(), groups=samples)
    np.testing.assert_allclose(pooled.predict(visits, groups=samples), model.predict(VISITS), 1e-6)


def test_training_units_with_a_visit_fewer_are_repeats_but_namesakes_are_not(model):
    table = TRAINING.table
    with pytest.warns(RepeatedCurvesWarning):
        model.validate(visits_of(table[table["patient"].duplicated()]), Y)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RepeatedCurvesWarning)
        model.validate(NEW.visits, NEW.y)


def test_units_that_are_equal_by_chance_do_not_crowd_one_fold():
    table = study(3, counts=(1, 1)).table
    coarse = table.assign(day=table["day"] // 90, level=table["level"] // 3)
    assert np.bincount(fitted(visits_of(coarse)).fitted().folds).tolist() == [8] * 10


def test_confidence_intervals_hold_the_mean_of_all_units_with_the_same_single_visit():
    new, covered = study(30, n=200, counts=(1, 1)), []
    days, levels = new.table["day"].to_numpy(), new.table["level"].to_numpy()
    mean, *shifted = true_curves(np.eye(4)[:, 1:], days)
    axes = np.array(shifted) - mean
    truth = (axes[0] + axes[1]) * (levels - mean) / ((axes**2).sum(axis=0) + NOISE**2)
    for seed in range(10):
        training = study(seed, n=400, error_sd=0.1)
        table = fitted(training.visits, training.y).intervals(new.visits)
        covered.append(((table.lower < truth) & (truth < table.upper)).mean())
    assert np.mean(covered) > 0.93


def test_new_times_in_another_unit_are_refused(model):
    in_weeks = SparseCurves(
        NEW.table.rename(columns={"day": "week"}), id="patient", time="week", value="level"
    )
    wide = SparseCurves(pd.DataFrame([[11.0, 12.0]], columns=["week 1", "week 2"]))
    for new in (in_weeks, wide):
        with pytest.raises(ValueError, match="in weeks, but those of the training curves in days"):
            model.predict(new)


def test_swapped_sparse_curves_get_a_warning():
    table = TRAINING.table.assign(other=np.cos(TRAINING.table.index))
    other = SparseCurves(table, id="patient", time="day", value="other")
    model = fitted({"a": VISITS, "b": other})
    with pytest.warns(ReliabilityWarning, match="not swapped"):
        model.predict({"a": other, "b": VISITS})


def test_tables_with_the_column_of_ids_go_by_it():
    ages = pd.DataFrame({"age": np.cos(range(len(Y)))}, Y.index)
    expected = CurveRegressor().fit(VISITS, Y, ages).covariate_coef_
    y, ages = (pl.DataFrame(each[::-1].reset_index().to_dict("list")) for each in (Y, ages))
    pd.testing.assert_series_equal(CurveRegressor().fit(VISITS, y, ages).covariate_coef_, expected)


def test_a_typing_error_in_training_is_named():
    table = TRAINING.table.copy()
    table.loc[table.index[table["patient"] == "p9"][0], "level"] *= 10
    with pytest.warns(ReliabilityWarning, match="'p9' have values far from all others"):
        fitted(visits_of(table))


def test_scores_at_scheduled_visits_are_no_copies():
    rng = np.random.default_rng(0)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RepeatedCurvesWarning)
        model = CurveClassifier().fit(
            SparseCurves(rng.integers(3, size=(90, 3))), rng.random(90) < 0.5
        )
    assert np.bincount(model.fitted().folds).tolist() == [9] * 10


def test_a_visit_when_no_training_unit_was_seen_does_not_blow_up_the_interval():
    table = TRAINING.table
    model = fitted(visits_of(table.assign(day=table["day"] * 0.7)), grid=np.linspace(0, 100, 40))
    new = pd.concat(
        [one_unit([20.0, 60], name="usual"), one_unit([20.0, 60, 80, 95], [11, 11, 12, 10])]
    )
    intervals = model.intervals(visits_of(new), "response")
    usual_width, width = intervals["upper"] - intervals["lower"]
    assert width < 10 * usual_width  # with every direction kept, it is over 50 times as wide
    assert intervals["unusual"].tolist() == [False, True]
