"""What must change no answer: the order of labelled rows and columns, units, and saving."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.base import clone

from btsinflrm import CurveClassifier, CurveRegressor, load_model

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ENDS = ["estimate", "lower", "upper", "se"]
N_CURVES = 36


@dataclass
class Problem:
    estimator: CurveRegressor | CurveClassifier
    X: pd.DataFrame
    inputs: dict  # the other arguments of fit, all labelled
    rng: np.random.Generator

    def fitted(self, X=None, **changed):
        return clone(self.estimator).fit(self.X if X is None else X, **self.inputs | changed)

    def intervals(self, model, X=None):
        new = (self.X if X is None else X).iloc[5:9]
        return model.intervals(new, covariates=self.inputs["covariates"])

    def shuffled(self, table):
        return None if table is None else table.iloc[self.rng.permutation(len(table))]


@st.composite
def problems(draw, responses=("number", "count", "class", "several")):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    ids = pd.Index([f"s{number}" for number in range(N_CURVES)])
    X = pd.DataFrame(rng.normal(size=(N_CURVES, 7)).cumsum(axis=1), ids, 2.0 * np.arange(1, 8))
    y = X[8.0] / 2 + rng.normal(size=N_CURVES) / 2
    options = {"n_resamples": 59, "preprocess": draw(st.sampled_from([None, "savgol:3:1:1"]))}
    if draw(st.booleans()):
        X.iloc[[1, 20], 3] = np.nan
        options["missing"] = draw(st.sampled_from(["drop", "interpolate"]))

    estimator, y = {
        "number": (CurveRegressor(**options), y),
        "count": (CurveRegressor(family="poisson", **options), np.exp(y + 1).round()),
        "class": (CurveClassifier(**options), pd.qcut(y, 2)),
        "several": (CurveRegressor(**options), pd.DataFrame({"a": y, "b": np.sin(y)})),
    }[draw(st.sampled_from(responses))]
    optional = {
        "covariates": pd.DataFrame(
            {"age": rng.normal(size=N_CURVES), "site": list("abc") * 12}, ids
        ),
        "groups": pd.Series(np.arange(N_CURVES) * 2 // 3, ids),
        "sample_weight": pd.Series(
            np.resize(draw(st.sampled_from([[1, 2, 0, 1], [1, 1.7]])), 36), ids
        ),
    }
    inputs = {name: value if draw(st.booleans()) else None for name, value in optional.items()}
    return Problem(estimator, X, {"y": y, **inputs}, rng)


@given(problems())
def test_shuffling_labelled_inputs_and_new_columns_changes_nothing(problem):
    model = problem.fitted()
    shuffled = {name: problem.shuffled(table) for name, table in problem.inputs.items()}
    other = problem.fitted(**shuffled)
    other_columns = problem.shuffled(problem.X.T).T

    pd.testing.assert_frame_equal(problem.intervals(other, other_columns), problem.intervals(model))
    assert other.score(other_columns, **shuffled) == pytest.approx(
        model.score(problem.X, **problem.inputs)
    )


@given(problems(responses=("number", "several")))
def test_shuffling_the_training_curves_changes_no_estimate_and_no_fold(problem):
    """Intervals do move, by the bootstrap's own noise: its random signs go to the rows in turn."""
    model, other = problem.fitted(), problem.fitted(problem.shuffled(problem.X))
    pd.testing.assert_series_equal(
        problem.intervals(other).estimate, problem.intervals(model).estimate, rtol=1e-6
    )

    def companions_in_folds(estimator):
        labels = estimator.unusual().index.to_series()
        return set(labels.groupby(estimator.fits()[-1].folds).agg(frozenset))

    assert companions_in_folds(other) == companions_in_folds(model)


@given(problems(), st.floats(-6, 6), st.floats(-3, 3), st.floats(-3, 3))
def test_changing_units_changes_nothing(problem, curve_digits, grid_digits, other_digits):
    factor = 10**other_digits
    X = (problem.X + 3) * 10**curve_digits
    X = X.set_axis((X.columns + 100) * 10**grid_digits, axis=1)
    expected = problem.intervals(problem.fitted())

    inputs = problem.inputs
    is_measurement = getattr(problem.estimator, "family", None) == "gaussian"
    if is_measurement:
        inputs["y"] = inputs["y"] * factor + 5
        expected[ENDS] = expected[ENDS] * factor + [5, 5, 5, 0]
    if inputs["covariates"] is not None:
        inputs["covariates"] = inputs["covariates"].assign(age=lambda table: table.age * factor + 1)
    if inputs["sample_weight"] is not None:
        inputs["sample_weight"] = inputs["sample_weight"] * 1001  # whole weights stay whole
    pd.testing.assert_frame_equal(problem.intervals(problem.fitted(X), X), expected, rtol=1e-5)


@given(problem=problems())
def test_saving_and_loading_changes_nothing(problem, tmp_path_factory):
    model, folder = problem.fitted(), tmp_path_factory.mktemp("saved")
    model.save(folder / "first")
    loaded = load_model(folder / "first")

    pd.testing.assert_frame_equal(
        problem.intervals(loaded), problem.intervals(model), check_exact=True
    )
    assert loaded.summary() == model.summary()
    assert loaded.score(problem.X, **problem.inputs) == model.score(problem.X, **problem.inputs)
    loaded.save(folder / "second")
    assert (folder / "second").read_bytes() == (folder / "first").read_bytes()
