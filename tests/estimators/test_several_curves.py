"""Models of several curves for each unit, alone and with every other feature."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.decomposition import PCA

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
from btsinflrm.datasets import load_tecator
from btsinflrm.fitted.summary import cautions
from tests.visits import quick_fit_to, study

RNG = np.random.default_rng(0)
N = 80
IDS = pd.Index([f"p{i}" for i in range(N)], name="patient")
NIR = pd.DataFrame(RNG.normal(size=(N, 12)).cumsum(axis=1), IDS, np.arange(900, 1020, 10))
RAMAN = pd.DataFrame(1e3 * RNG.normal(size=(N, 6)), IDS, [1, 2, 4, 8, 16, 32])
X = {"nir": NIR, "raman": RAMAN}
Y = (NIR[950] + RAMAN[8] / 1e3 + 0.3 * RNG.normal(size=N)).rename("fat")


fitted = quick_fit_to(X, Y)


@pytest.fixture(scope="module")
def model():
    return fitted()


def test_a_dict_of_one_curve_gives_what_the_table_gives():
    named, plain = fitted({"nir": NIR}, preprocess="auto"), fitted(NIR, preprocess="auto")
    pd.testing.assert_frame_equal(named.intervals({"nir": NIR}), plain.intervals(NIR))
    np.testing.assert_allclose(named.effects(3)["upper"], plain.effects(3)["upper"])


def test_rows_are_matched_by_label_and_curves_by_name(model):
    shuffled = {"raman": RAMAN.iloc[::-1, ::-1], "nir": NIR}
    pd.testing.assert_frame_equal(model.intervals(shuffled), model.intervals(X))
    refit = fitted({"nir": NIR, "raman": RAMAN.iloc[::-1]}, Y.sort_index())
    np.testing.assert_allclose(refit.predict(X), model.predict(X))


def test_the_units_of_a_curve_do_not_matter(model):
    rescaled = X | {"nir": 1e6 * NIR + 1e7}
    pd.testing.assert_frame_equal(fitted(rescaled).intervals(rescaled), model.intervals(X))


def test_noise_falls_below_the_faint_components_of_spectra():
    rng = np.random.default_rng(1)
    meat = load_tecator()
    first = np.unique(meat.sample, return_index=True)[1]
    spectra, fat = meat.spectra[first], meat.fat[first]
    both = fitted({"spectra": spectra, "noise": rng.normal(size=(len(fat), 60))}, fat)
    alone = fitted(spectra, fat)
    errors = [np.std(each.fitted().fit.left_out.residuals) for each in (both, alone)]
    assert errors[0] < 1.05 * errors[1]
    assert both.fitted().branches[1].weight < 1e-5


def test_a_curve_that_matters_only_by_its_square_is_not_weighed_away():
    rng = np.random.default_rng(1)
    level = np.tile([-2.0, -1, 0, 1, 2], N // 5)
    curves = {"nir": NIR, "level": level[:, None] + rng.normal(0, 0.05, (N, 4))}
    y = NIR[950] / 3 + level**2 + rng.normal(0, 0.1, N)
    assert (
        fitted(curves, y, nonlinear="auto").score(curves, y)
        > 0.95
        > 0.6
        > fitted(curves, y).score(curves, y)
    )


def test_the_regression_vector_includes_each_curves_own_steps():
    model = fitted(preprocess={"nir": "savgol:5:2:1"}, grid={"raman": np.arange(6.0)})
    np.testing.assert_allclose(
        np.hstack([NIR, RAMAN]) @ model.coef_ + model.intercept_, model.predict(X)
    )
    assert model.regression_vector().loc["raman"].index.tolist() == list(range(6))
    np.testing.assert_array_equal(model.preprocessed_curves(X)["raman"], RAMAN)


def test_an_effect_is_the_contrast_of_raising_that_window(model):
    effect = model.effects({"raman": [(8, 8)]}).iloc[0]
    raised = RAMAN.iloc[:1].copy()
    raised[8] += 1 / 6  # the width of that point's cell is 6
    first = {"nir": NIR.iloc[:1], "raman": RAMAN.iloc[:1]}
    contrast = model.contrast(first | {"raman": raised}, first).iloc[0]
    assert effect.name == "raman: 8 to 8"
    assert effect["estimate"] == pytest.approx(contrast["estimate"])
    assert contrast["upper"] <= effect["upper"] < 1.05 * contrast["upper"]
    assert effect["lower"] < 1e-3 / 6 < effect["upper"]


def test_importance_is_the_error_of_a_model_without_the_curve(model):
    table, folds = model.importance(), model.fitted().folds
    errors = [
        fitted(RAMAN[folds != k], Y[folds != k]).predict(RAMAN[folds == k]) - Y[folds == k]
        for k in range(10)
    ]
    held_out = model.held_out()
    assert table.loc["nir", "error_without"] == pytest.approx(
        np.sqrt(np.mean(pd.concat(errors) ** 2))
    )
    assert table.loc["nir", "error"] ** 2 == pytest.approx(np.mean((held_out.estimate - Y) ** 2))
    assert ((table.lower > 0) & (table.lower < table.rise) & (table.rise < table.upper)).all()
    assert "'raman' has the weight" in model.summary()
    assert "Does any curve matter?" in model.summary()
    assert "raman: 1 to 2" in model.summary()


def test_plots_take_one_curve_at_a_time(model):
    for plot, table in [
        (plots.effects, model.effects()),
        (plots.regression_vector, model.regression_vector()),
    ]:
        ax = plot(table, curve="nir")
        assert ax.get_xlabel().startswith("nir: ")
        assert 850 < ax.get_xlim()[0] < 910
        with pytest.raises(ValueError, match="give curve= as one of 'nir', 'raman'"):
            plot(table)
    plt.close("all")


def test_gaps_are_filled_within_a_curve_or_drop_the_whole_row():
    gappy = X | {"raman": RAMAN.mask((RAMAN.index == "p2")[:, None] & (RAMAN.columns == 1))}
    with pytest.raises(ValueError, match=r"X\['raman'\]\[2, 0\] \(row 'p2'"):
        fitted(gappy)
    with pytest.warns(MissingDataWarning, match="'p2'"):
        assert (
            "79 units with 2 curves each; 1 more dropped"
            in fitted(gappy, missing="drop").describe()
        )
    with pytest.warns(MissingDataWarning):
        filled = fitted(gappy, missing="interpolate").preprocessed_curves(gappy)
    assert filled.loc["p2", ("raman", 1)] == RAMAN.loc["p2", 2]


def test_scans_are_found_in_one_curve_despite_noise_in_another():
    rng = np.random.default_rng(1)
    scans = np.repeat(NIR.to_numpy(), 2, axis=0) + rng.normal(0, 0.01, (2 * N, 12))
    curves = {"noise": rng.normal(0, 1e6, (2 * N, 30)), "nir": scans}
    with pytest.warns(RepeatedCurvesWarning, match="scans of 80 samples"):
        model = fitted(curves, np.repeat(Y.to_numpy(), 2))
    assert model.fitted().training.n_rows == N


def test_a_new_curve_on_another_grid_is_brought_onto_its_own(model):
    finer = NIR.T.reindex(np.arange(900, 1011, 5)).interpolate().T
    np.testing.assert_allclose(model.predict(X | {"nir": finer}), model.predict(X))


def test_a_transformer_may_change_the_number_of_columns():
    model = fitted(preprocess={"nir": PCA(4)})
    assert model.score(X, Y) > 0.8
    assert len(model.effects({"raman": 2})) == 2
    with pytest.raises(ValueError, match="curve 'nir': effects needs the grid"):
        model.effects()


@pytest.mark.parametrize(
    ("curves", "options", "message"),
    [
        (
            X | {"raman": RAMAN.drop("p7")},
            {},
            r"X\['raman'\] lacks the row\(s\) 'p7' of X\['nir'\]",
        ),
        (
            X | {"nir": NIR.rename({"p7": "q"})},
            {},
            r"'q' of X\['nir'\], and X\['nir'\] lacks .*'p7'",
        ),
        (X | {"raman": np.ones((5, 3))}, {}, r"X\['raman'\] has 5 rows"),
        (X | {"raman": RAMAN * 0}, {}, r"X\['raman'\] is constant"),
        ({1: NIR}, {}, "a name in text"),
        ([NIR, RAMAN], {}, "Give several curves as a dict"),
        ({}, {}, "a name in text"),
        (X, {"grid": {"NIR": range(12)}}, "grid names the curve 'NIR'"),
        (X, {"grid": range(12)}, "For the curve 'raman': grid has shape"),
        (X, {"preprocess": {"uv": "snv"}}, "preprocess names the curve 'uv'"),
        (X, {"preprocess": "d1"}, "For the curve 'raman'"),
        (X, {"covariate_columns": 0}, "give covariates="),
        (NIR, {"preprocess": {"nir": "snv"}}, "X is no dict"),
        (NIR, {"grid": {"nir": range(12)}}, "X is no dict"),
    ],
)
def test_refusals_in_fitting(curves, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fitted(curves, **options)


@pytest.mark.parametrize(
    ("curves", "message"),
    [
        ({"nir": NIR}, "lacks the curve 'raman'"),
        (X | {"uv": NIR}, "has the curve 'uv', which the model lacks"),
        (NIR, "dict of the curves 'nir', 'raman'"),
        ({"nir": RAMAN, "raman": NIR}, r"X\['nir'\]"),
    ],
)
def test_refusals_of_new_curves(model, curves, message):
    with pytest.raises((ValueError, TypeError), match=message):
        model.predict(curves)


SPARSE = study(0, n=N)
MIXED = {"nir": NIR, "<b>$level$": SPARSE.visits[::-1]}
SIGNAL = SPARSE.y + NIR[950] / 2


@pytest.mark.parametrize(
    ("estimator", "y"),
    [
        (
            CurveRegressor(preprocess="auto", nonlinear=True, response_scale="log"),
            np.exp(SIGNAL / 3),
        ),
        (CurveRegressor(family="poisson"), RNG.poisson(np.exp(SIGNAL / 3))),
        (CurveRegressor(), pd.DataFrame({"a": SIGNAL, "b": Y})),
        (CurveClassifier(), SIGNAL > 0),
        (CurveClassifier(), np.digitize(SIGNAL, [-1, 1])),
    ],
)
def test_a_dense_and_a_sparse_curve_with_every_other_feature(estimator, y, tmp_path, monkeypatch):
    monkeypatch.setattr("btsinflrm.fitted.folds.N_FOLDS", 2)
    monkeypatch.setattr("btsinflrm.engine.sparse.learning._N_STEPS", 3)
    covariates = pd.DataFrame({"site": np.tile(["A", "B"], N // 2)}, IDS)
    model = clone(estimator).set_params(n_resamples=99)
    model.fit(MIXED, y, covariates, np.arange(N) // 2, sample_weight=np.linspace(1, 2, N))
    assert model.importance().loc["<b>$level$", "rise"].max() > 0

    model.save(tmp_path / "model")
    loaded = load_model(tmp_path / "model")
    for ask in (lambda m: m.intervals(MIXED, covariates=covariates), lambda m: m.importance()):
        pd.testing.assert_frame_equal(ask(loaded), ask(model))
    assert loaded.get_params() == model.get_params()

    with pytest.warns((RepeatedCurvesWarning, ReliabilityWarning)):
        validation = loaded.validate(MIXED, y, covariates=covariates)
    loaded.report(tmp_path / "page.html", MIXED, covariates=covariates, validation=validation)
    page = (tmp_path / "page.html").read_text()
    assert "What each curve adds" in page
    assert "A sparse curve is reconstructed." in page
    assert "<b>$level" not in page


@pytest.mark.parametrize("other", [RAMAN.iloc[::-1], SPARSE.visits[::-1]])
@pytest.mark.parametrize("unlabelled", [NIR.to_numpy(), NIR.reset_index(drop=True)])
def test_a_curve_without_labels_gets_a_warning_where_the_others_disagree(unlabelled, other):
    with pytest.warns(ReliabilityWarning, match=r"X\['a'\] has no row labels.*though y has"):
        fitted({"a": unlabelled, "b": other})


def test_row_numbers_are_not_silently_taken_for_the_ids_of_a_sparse_curve():
    table = SPARSE.table.assign(patient=SPARSE.table["patient"].str[1:].astype(int))
    visits = SparseCurves(table[::-1], id="patient", time="day", value="level")
    numbered = NIR.reset_index(drop=True)
    with pytest.warns(ReliabilityWarning, match="matched by label. Give every table the ids"):
        fitted({"a": numbered, "b": visits}, Y.to_numpy())
    with warnings.catch_warnings():
        warnings.simplefilter("error", ReliabilityWarning)
        fitted({"a": numbered.rename_axis("patient"), "b": visits}, Y.to_numpy())


def test_a_curve_that_different_samples_share_shows_no_repeats():
    is_wet = (np.arange(N) % 2)[:, None]
    curves = {"nir": NIR, "rain": RAMAN.abs() * is_wet}
    model = fitted({name: each[:50] for name, each in curves.items()}, Y[:50])
    with warnings.catch_warnings():
        warnings.simplefilter("error", RepeatedCurvesWarning)
        model.validate({name: each[50:] for name, each in curves.items()}, Y[50:])


def test_a_much_filled_curve_keeps_its_caution_beside_a_long_one(tmp_path):
    gappy = RAMAN.mask((np.arange(N)[:, None] + np.arange(6)) % 3 == 0)
    with pytest.warns((MissingDataWarning, ReliabilityWarning)):
        fitted(X | {"raman": gappy}, missing="interpolate").save(tmp_path / "model")
    assert "33% of the values" in " ".join(cautions(load_model(tmp_path / "model").fitted()))


def test_an_effect_is_still_held_if_its_curve_wrongly_gets_no_weight(monkeypatch):
    wrong = (np.array([1, 1e-40]), 0.0)
    monkeypatch.setattr("btsinflrm.fitted.fitting.choose_weights", lambda *_: wrong)
    weak = Y - 0.9 * RAMAN[8] / 1e3  # only a faint signal can be overlooked
    effect = fitted(y=weak).effects({"raman": [(8, 8)]}).iloc[0]
    assert effect["lower"] < 1e-4 / 6 < effect["upper"]
    assert effect["estimate"] + 3 * effect["se"] < 1e-4 / 6
