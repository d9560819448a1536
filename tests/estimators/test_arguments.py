"""The estimators' arguments have their documented defaults, take effect, and are checked."""

from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveClassifier, CurveRegressor, load_model


@pytest.fixture
def model(labelled):
    """A regression with two covariates."""
    X, y, covariates, _ = labelled
    return CurveRegressor(n_resamples=99).fit(X, y, covariates)


@pytest.mark.parametrize("estimator", [CurveRegressor, CurveClassifier])
def test_the_default_is_a_thousand_resamples_from_the_seed_zero(estimator):
    assert (estimator().n_resamples, estimator().random_state) == (1000, 0)


def test_there_must_be_two_resamples(labelled):
    X, y, *_ = labelled
    assert CurveRegressor(n_resamples=2).fit(X, y).fitted().n_resamples == 2
    with pytest.raises(ValueError, match="n_resamples must be .*2"):
        CurveRegressor(n_resamples=1).fit(X, y)


def test_the_binomial_family_points_to_the_classifier(labelled):
    with pytest.raises(ValueError, match="use CurveClassifier"):
        CurveRegressor(family="binomial").fit(*labelled[:2])


@pytest.mark.parametrize("method", ["intervals", "contrast", "effects", "coefficients"])
def test_by_default_each_interval_holds_on_its_own_at_95_percent(method, model, labelled):
    X, _, covariates, _ = labelled
    arguments = {
        "intervals": {"X_new": X[:3], "covariates": covariates},
        "contrast": {"X_a": X[:3], "X_b": X[3:6]},
        "effects": {"windows": 3},
        "coefficients": {},
    }[method]
    ask = getattr(model, method)
    assert ask(**arguments).equals(ask(**arguments, level=0.95, simultaneous=False))
    assert not ask(**arguments).equals(ask(**arguments, level=0.95, simultaneous=True))


def test_cross_validation_and_the_summary_are_at_95_percent_too(model):
    assert model.held_out().equals(model.held_out(level=0.95))
    assert model.summary() == model.summary(level=0.95)


def test_by_default_there_are_ten_windows():
    rng = np.random.default_rng(0)
    model = CurveRegressor().fit(rng.normal(size=(20, 40)), rng.normal(size=20))
    assert len(model.effects()) == 10


def test_a_contrast_holds_the_covariates_equal_unless_both_sides_have_them(model, labelled):
    X = labelled[0]
    older, younger = {"age": 60, "site": "a"}, {"age": 50, "site": "a"}
    equal = model.contrast(X[:1], X[1:2]).estimate
    np.testing.assert_allclose(equal, model.predict(X[:1], older) - model.predict(X[1:2], older))

    unequal = model.contrast(X[:1], X[1:2], covariates_a=older, covariates_b=younger).estimate
    np.testing.assert_allclose(unequal - equal, 10 * model.coefficients().estimate["age"])
    for side in ("covariates_a", "covariates_b"):
        with pytest.raises(ValueError, match="Give both covariates_a and covariates_b"):
            model.contrast(X[:1], X[1:2], **{side: older})


def test_intervals_need_the_covariates(model, labelled):
    with pytest.raises(ValueError, match="covariates"):
        model.intervals(labelled[0])


def test_unusual_needs_no_covariates_and_averages_scans(model, labelled):
    X = labelled[0].to_numpy()[:2]
    averaged = model.unusual(np.vstack([X + 1, X - 1]), groups=list("abab"))
    pd.testing.assert_frame_equal(averaged, model.unusual(X).set_axis(averaged.index))


@pytest.mark.parametrize(
    ("name", "ask"),
    [
        ("X", lambda model, good, bad: model.predict(bad)),
        ("X", lambda model, good, bad: model.score(bad, [1, 2])),
        ("X_new", lambda model, good, bad: model.intervals(bad)),
        ("X_a", lambda model, good, bad: model.contrast(bad, good)),
        ("X_b", lambda model, good, bad: model.contrast(good, bad)),
    ],
)
def test_an_error_names_the_argument_that_holds_the_faulty_curves(name, ask, model, labelled):
    good = labelled[0][:2]
    with pytest.raises(ValueError, match=f"^{name} "):
        ask(model, good, good * np.inf)


def test_none_for_the_new_curves_points_to_held_out(model):
    with pytest.raises(ValueError, match=r"X_new is None.*held_out\(\)"):
        model.intervals(None)


def test_nothing_shows_progress_unless_asked(labelled, capsys, monkeypatch):
    monkeypatch.setattr("btsinflrm.inputs.resources._PATIENCE", 0)
    X, y, *_ = labelled
    CurveClassifier().fit(X, y > y.median())
    model = CurveRegressor(n_resamples=59).fit(X, y)
    model.held_out()
    assert not capsys.readouterr().err
    model.held_out(progress=True)
    assert "folds" in capsys.readouterr().err


def test_the_report_gets_its_options(model, labelled, monkeypatch):
    write_report = Mock()
    monkeypatch.setattr("btsinflrm.estimators.reporting.write_report", write_report)
    model.notes_ = "saved notes"

    model.report("a.html")
    defaults = {"level": 0.95, "notes": "saved notes", "progress": False}
    defaults |= {"command": "", "validation": None}
    assert write_report.call_args.kwargs == defaults

    X, _, covariates, _ = labelled
    model.report("a.html", X[:2], covariates=covariates, level=0.8, notes="new", progress=True)
    options = write_report.call_args.kwargs
    assert write_report.call_args.args[0][0].new is not None
    assert options == defaults | {"level": 0.8, "notes": "new", "progress": True}


def test_notes_are_kept_when_a_model_is_saved_again_and_cleared_by_a_refit(
    model, labelled, tmp_path
):
    model.save(tmp_path / "a", notes="first")
    load_model(tmp_path / "a").save(tmp_path / "b")
    loaded = load_model(tmp_path / "b")
    assert loaded.notes_ == "first"
    assert loaded.fit(*labelled[:2]).notes_ == ""


@pytest.mark.parametrize("columns", ["age", 8, np.str_("age")])
def test_a_single_covariate_column_is_saved_as_such(columns, labelled, tmp_path):
    X, y, covariates, _ = labelled
    CurveRegressor(covariate_columns=columns).fit(X.join(covariates.age), y).save(tmp_path / "a")
    assert load_model(tmp_path / "a").covariate_columns == columns


def test_a_grid_that_was_given_is_used_and_saved(labelled, tmp_path):
    X, y, *_ = labelled
    grid = np.arange(1, 9) ** 2
    model = CurveRegressor(grid).fit(X.to_numpy(), y.to_numpy())
    assert model.effects(1)[["start", "end"]].to_numpy().tolist() == [[1, 64]]
    model.save(tmp_path / "a")
    np.testing.assert_array_equal(load_model(tmp_path / "a").grid, grid)


def test_new_columns_are_matched_by_label_and_may_hold_the_covariates(model, labelled):
    X, y, covariates, _ = labelled
    table = X.join(covariates)
    among_columns = CurveRegressor(covariate_columns=["age", "site"]).fit(table, y)
    np.testing.assert_allclose(
        among_columns.predict(table.iloc[:, ::-1]), model.predict(X, covariates)
    )
