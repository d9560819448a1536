"""CurveRegressor and CurveClassifier, as their users meet them."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.signal import savgol_filter
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import btsinflrm as bts
from btsinflrm import CurveClassifier, CurveRegressor
from btsinflrm.datasets import load_tecator
from btsinflrm.study import Estimator, RealCurves, run_study

MEAT = load_tecator()
ONCE = np.unique(MEAT.sample) - 1
ENDS = ["estimate", "lower", "upper", "se"]


@pytest.fixture
def covariates():
    rng = np.random.default_rng(3)
    return pd.DataFrame({"age": rng.uniform(20, 70, 45), "site": np.resize(list("abc"), 45)})


def assert_close(first, second, rtol=1e-7):
    np.testing.assert_allclose(first[ENDS], second[ENDS], rtol=rtol)


@pytest.mark.filterwarnings("ignore::UserWarning")
@parametrize_with_checks([CurveRegressor(), CurveRegressor(family="poisson"), CurveClassifier()])
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


def test_pipelines_and_searches_with_covariates_among_the_columns(data, covariates):
    X, y, *_ = data
    table = pd.concat([pd.DataFrame(X).add_prefix("x"), covariates], axis=1)
    y = y + 0.1 * covariates.age
    model = CurveRegressor(covariate_columns=["age", "site"])
    apart = CurveRegressor().fit(X, y, covariates).predict(X, covariates)
    np.testing.assert_allclose(clone(model).fit(table, y).predict(table), apart)
    assert cross_val_score(make_pipeline(FunctionTransformer(), model), table, y).mean() > 0.7
    search = GridSearchCV(model, {"preprocess": [None, "detrend:7"]}, cv=3).fit(table, y)
    assert search.best_params_ == {"preprocess": None}


@pytest.mark.parametrize("target", ["mean", "response"])
def test_the_same_answer_on_every_run_and_in_any_units(target, data):
    X, y, new, grid = data
    before = X.copy(), y.copy()
    first = CurveRegressor(grid).fit(X, y).intervals(new, target)
    assert first.equals(CurveRegressor(grid).fit(X, y).intervals(new, target))
    other = (
        CurveRegressor(grid * 1e3 + 5)
        .fit(X * 1e-6 + 1, y * 40 + 7)
        .intervals(new * 1e-6 + 1, target)
    )
    other[ENDS] = (other[ENDS] - [7, 7, 7, 0]) / 40
    assert_close(other, first, 1e-5)
    assert np.array_equal(X, before[0])
    assert np.array_equal(y, before[1])


def test_intervals_widen_with_level_target_and_scope(data):
    model = CurveRegressor().fit(*data[:2])

    def widths(*arguments):
        table = model.intervals(data[2], *arguments)
        return (table.upper - table.lower).to_numpy()

    assert (widths("mean", 0.8) < widths("mean", 0.9)).all()
    assert (widths("mean", 0.9) < widths("mean", 0.9, True)).all()
    assert (widths("mean", 0.9) < widths("response", 0.9)).all()
    assert (widths("response", 0.9) < widths("response", 0.9, True)).all()
    assert_close(model.intervals(data[2][1]), model.intervals(data[2])[1:2])


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda X, y: CurveRegressor().fit(X[:5], y[:5]), "too few curves: 5"),
        (lambda X, y: CurveRegressor().fit(X, 0 * y), "y is constant"),
        (lambda X, y: CurveRegressor().fit(X, X.sum(axis=1)).intervals(X[0]), "fit is perfect"),
        (lambda X, y: CurveRegressor().fit(X, y).intervals(X[0], "response", 0.99), "it takes 99"),
        (
            lambda X, y: CurveRegressor().fit(X, y).intervals(X[0], level=0.9999),
            "n_resamples = 1000",
        ),
        (lambda X, y: CurveRegressor(family="poisson").fit(X, np.arange(45) - 1), "-1 in row.*'0'"),
        (lambda X, y: CurveRegressor(family="poisson").fit(X, X**2), "several responses are not"),
        (lambda X, y: CurveClassifier().fit(X, np.arange(45)), "45 classes"),
        (lambda X, y: CurveClassifier().fit(X, y > 1).intervals(X, "response", 0.99), "takes 99"),
        (lambda X, y: CurveRegressor(preprocess="sg").fit(X, y), "the steps are snv"),
    ],
)
def test_bad_input_names_its_cause(act, message, data):
    with pytest.raises(ValueError, match=message):
        act(*data[:2])


def test_covariates_are_matched_by_label_and_their_coefficients_found(data, covariates):
    rows = pd.Index([f"s{i}" for i in range(45)])
    y = pd.Series(
        data[1] + 0.1 * covariates.age.to_numpy() + 3 * (covariates.site == "c").to_numpy(), rows
    )
    model = CurveRegressor().fit(pd.DataFrame(data[0], rows), y, covariates.set_axis(rows)[::-1])
    table = model.coefficients(simultaneous=True)
    assert table.index.tolist() == ["age", "site[b]", "site[c]"]
    assert ((table.lower < [0.1, 0, 3]) & (table.upper > [0.1, 0, 3])).all()
    assert (table.lower[["age", "site[c]"]] > 0).all()
    with pytest.raises(ValueError, match="'site' is 'd'.*knows only"):
        model.intervals(data[2], covariates={"age": 30, "site": "d"})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c: c.assign(months=12 * c.age), "'months' is collinear with 'age'"),
        (lambda c: c.assign(age=c.age.mask(c.index == 4)), "'age' is missing for 1 curve.*'4'"),
        (lambda c: c.assign(site="a"), "'site' is constant"),
    ],
)
def test_faulty_covariates_are_refused_by_name(change, message, data, covariates):
    with pytest.raises(ValueError, match=message):
        CurveRegressor().fit(*data[:2], change(covariates))


def test_triplicate_scans_give_what_their_averages_give(data):
    X, y, new, _ = data
    noise = np.random.default_rng(0).normal(0, 0.01, (48, 3, 10))
    scans = np.vstack([X, new])[:, None] + noise
    model = CurveRegressor().fit(
        scans[:45].reshape(-1, 10), y.repeat(3), groups=np.arange(135) // 3
    )
    found = model.intervals(scans[45:].reshape(-1, 10), "response", groups=list("aaabbbccc"))
    means = scans.mean(axis=1)
    assert_close(found, CurveRegressor().fit(means[:45], y).intervals(means[45:], "response"))
    assert found.index.tolist() == list("abc")


def test_visits_that_tie_by_chance_are_not_averaged(data):
    X, y, *_ = data
    y = np.where(np.arange(45) == 1, y[0], y)
    assert len(CurveRegressor().fit(X, y, groups=np.arange(45) // 3).held_out()) == 45


def test_held_out_predictions_leave_out_whole_subjects(data):
    X, y, *_ = data
    subjects = np.arange(45) // 2
    held = CurveRegressor(preprocess="msc").fit(X, y, groups=subjects).held_out("response")
    without = CurveRegressor(preprocess="msc").fit(X[2:], y[2:], groups=subjects[2:])
    assert_close(held[:2], without.intervals(X[:2], "response"))
    np.testing.assert_array_equal(held.measured, y)


def test_the_test_tells_a_curve_that_matters_from_one_that_only_echoes_a_covariate(data):
    X, *_ = data
    echo = X.mean(axis=1) + np.random.default_rng(0).normal(0, 0.2, 45)
    y = 3 * echo + np.random.default_rng(1).normal(0, 0.5, 45)
    assert CurveRegressor().fit(X, y).test().pvalue < 0.01
    given = CurveRegressor().fit(X, y, echo)
    assert given.test().pvalue > 0.1
    assert f"given the covariates? p = {given.test().pvalue:.3g}" in given.summary()


def test_contrasts_and_effects_are_differences_of_predictions(data):
    X, y, new, grid = data
    model = CurveRegressor(grid).fit(X, y)
    np.testing.assert_allclose(
        model.contrast(new[1:], new[0]).estimate, (model.predict(new) - model.predict(new[:1]))[1:]
    )
    inside = (grid >= 2) & (grid <= 5)
    length = np.gradient(grid)[inside].sum()
    raised = model.contrast(new[0] + inside, new[0])
    np.testing.assert_allclose(model.effects([(2, 5)])[ENDS] * length, raised[ENDS])


def test_strange_spectra_are_flagged_and_few_ordinary_ones():
    X, y = MEAT.spectra[ONCE], MEAT.fat[ONCE]
    model, new = CurveRegressor().fit(X[::2], y[::2]), X[1::2]
    assert model.intervals(new).unusual.mean() <= 0.06
    for strange in (new[:, ::-1], 100 * new, new + 0.5 * (np.arange(100) == 40)):
        assert model.unusual(strange).unusual.all()


def test_preprocessing_equals_doing_it_beforehand_and_no_filter_crosses_a_gap():
    X, y = MEAT.spectra[ONCE][:, np.r_[:40, 60:100]], MEAT.fat[ONCE]
    grid = np.r_[:40, 60:100] * 2.0
    snv = (X - X.mean(axis=1, keepdims=True)) / X.std(axis=1, keepdims=True)
    ready = np.hstack([savgol_filter(half, 11, 2, 1, 2.0) for half in np.hsplit(snv, 2)])
    inside = CurveRegressor(grid, "snv,d1").fit(X[5:], y[5:]).intervals(X[:5])
    assert_close(inside, CurveRegressor(grid).fit(ready[5:], y[5:]).intervals(ready[:5]), 1e-5)
    scaled = StandardScaler().fit(X[5:]).transform(X)
    found = CurveRegressor(preprocess=StandardScaler()).fit(X[5:], y[5:]).predict(X[:5])
    np.testing.assert_allclose(found, CurveRegressor().fit(scaled[5:], y[5:]).predict(scaled[:5]))


@pytest.mark.parametrize("step", ["snv", "msc"])
def test_scatter_corrections_undo_gain_and_offset(step):
    model = CurveRegressor(preprocess=step).fit(MEAT.spectra[ONCE], MEAT.fat[ONCE])
    np.testing.assert_allclose(
        model.predict(1.7 * MEAT.spectra[:3] + 2), model.predict(MEAT.spectra[:3])
    )


def test_separated_classes_give_finite_and_sensible_probabilities(data):
    X = data[0] + 10 * (np.arange(45) % 2)[:, None]
    labels = np.resize(["no", "yes"], 45)
    model = CurveClassifier().fit(X, labels)
    table = model.intervals(X)
    assert model.predict(X).tolist() == labels.tolist()
    assert ((table.lower < table.estimate) & (table.estimate < table.upper)).all()
    assert (np.where(labels == "yes", table.upper, 1 - table.lower) > 1 - 1e-9).all()  # open ends
    np.testing.assert_allclose(table.estimate, model.predict_proba(X)[:, 1])
    means = model.intervals(bts.group_means(X, labels))
    assert means.upper["no"] < 0.3 < 0.7 < means.lower["yes"]


@pytest.mark.parametrize("option", ["separate", "curve"])
def test_several_responses_may_have_any_units(option):
    X, Y = MEAT.spectra[ONCE], np.column_stack([MEAT.fat, MEAT.water, MEAT.protein])[ONCE]
    names = ["fat", "water", "protein"]
    first = (
        CurveRegressor(several_responses=option)
        .fit(X[2:], pd.DataFrame(Y[2:], columns=names))
        .intervals(X[:2], simultaneous=True)
    )
    rescaled = CurveRegressor(several_responses=option).fit(X[2:], Y[2:] * [1e6, 1, 1e-6])
    second = rescaled.intervals(X[:2], simultaneous=True)
    assert first.index.tolist() == [(curve, name) for curve in (0, 1) for name in names]
    assert_close(second[ENDS].div([1e6, 1, 1e-6] * 2, axis=0), first, 1e-5)


@pytest.mark.parametrize("kind", ["binomial", "poisson", "curve"])
def test_every_question_can_be_asked_of_every_family(kind, data, covariates):
    X, y, new, _ = data
    response = {
        "binomial": y > np.median(y),
        "poisson": np.exp(y).round(),
        "curve": np.outer(y, [1, 2, 3]) + np.sin(9 * X[:, :3]),
    }[kind]
    model = {"binomial": CurveClassifier(), "poisson": CurveRegressor(family="poisson")}.get(
        kind, CurveRegressor()
    )
    model.fit(X, response, covariates, np.arange(45) // 2)
    for table in (model.contrast(new[0], new[1]), model.effects(2), model.coefficients()):
        assert ((table.lower < table.estimate) & (table.estimate < table.upper)).all()
    assert 0 < model.test().pvalue <= 1


def test_a_fit_that_does_not_converge_says_so(data, monkeypatch):
    monkeypatch.setattr("btsinflrm.engine.shrinkage.fitting.MAX_STEPS", 1)
    with pytest.warns(bts.ConvergenceWarning):
        assert "DID NOT CONVERGE" in CurveClassifier().fit(data[0], data[1] > 1).describe()


def test_intervals_hold_on_real_curves():
    """Seeded. 60 data sets tell 95% from the 80% of intervals that ignore what shrinking leaves."""
    design = RealCurves(MEAT.spectra, MEAT.fat, truth="pls", n=60)
    methods = [Estimator(), Estimator("measurement", target="response")]
    table = run_study(design, methods, n_replicates=60, n_resamples=200, n_jobs=1)
    assert table.coverage.between(0.91, 0.995).all()
    assert not table.failed.any()


@pytest.mark.parametrize("slip", ["Süd", "su\u0308d", "süd.", "\uff53üd"])
@pytest.mark.parametrize("argument", ["covariates", "groups"])
def test_labels_that_differ_by_a_slip_are_named(slip, argument, data):
    others = np.resize(
        ["süd", "b"] if argument == "covariates" else ["süd", *map(str, range(21))], 44
    )
    with pytest.warns(bts.ReliabilityWarning, match="has both .* spell them alike"):
        CurveRegressor().fit(*data[:2], **{argument: [slip, *others.tolist()]})


def test_progress_is_shown_on_request_and_changes_nothing(data, capsys, monkeypatch):
    monkeypatch.setattr("btsinflrm.inputs.resources._PATIENCE", 0)
    quiet = CurveRegressor().fit(*data[:2]).held_out()
    assert not capsys.readouterr().err
    assert CurveRegressor().fit(*data[:2], progress=True).held_out(progress=True).equals(quiet)
    assert re.search("(?s)Fitting.*steps.*folds", capsys.readouterr().err)


def test_a_new_category_may_be_in_another_case(data):
    model = CurveRegressor().fit(*data[:2], {"ok": np.arange(45) % 2 == 0})
    assert (
        model.predict(data[2], {"ok": "TRUE"}).tolist()
        == model.predict(data[2], {"ok": True}).tolist()
    )


@pytest.mark.parametrize("simultaneous", [False, True])
def test_a_measurements_interval_holds_that_of_its_mean(simultaneous):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(120, 12)).cumsum(axis=1)
    X[:2, 5] += 30  # two curves decide one direction, and disagree about it
    y = X[:, 3] + rng.normal(size=120)
    y[:2] += [15, -15]
    model = CurveRegressor().fit(X, y)
    mean, one = (model.intervals(X[:3], t, simultaneous=simultaneous) for t in ("mean", "response"))
    assert (one.lower <= mean.lower).all()
    assert (one.upper >= mean.upper).all()
    assert one.upper[2] > mean.upper[2] + 1
