"""What fitting passes to the steps, and what it records."""

from contextlib import nullcontext

import numpy as np
import pytest
from sklearn.base import BaseEstimator, TransformerMixin

from btsinflrm import ConvergenceWarning
from btsinflrm.engine.shrinkage import fitting
from tests.fitted.small_data import FAT, FAT_AND_WATER, ROWS, X, fitted_to, regressor


@pytest.mark.parametrize("y", [FAT, FAT_AND_WATER], ids=["one", "several"])
def test_a_step_sees_the_response_in_its_own_shape_and_cannot_spoil_it(y):
    responses_seen = []

    class Spoiler(TransformerMixin, BaseEstimator):
        def fit(self, X, y):
            responses_seen.append(y.copy())
            y[:] = 0
            return self

        def transform(self, X):
            return X

    model = regressor(preprocess=Spoiler()).fit(X, y)
    assert responses_seen[0].tolist() == y.to_numpy().tolist()
    np.testing.assert_allclose(model.predict(X), regressor().fit(X, y).predict(X))


@pytest.mark.parametrize("outcomes", [[True, False], [False, True]])
def test_with_counts_for_weights_both_fits_must_converge(outcomes, monkeypatch):
    real_fit, converges = fitting.fit_model, iter(outcomes)
    monkeypatch.setattr(fitting, "fit_model", lambda data: (real_fit(data)[0], next(converges)))
    with pytest.warns(ConvergenceWarning):
        fitted_to("number", sample_weight=1 + ROWS % 2)


def test_the_training_predictor_gives_the_training_curves_expected_counts():
    model = fitted_to("count")
    np.testing.assert_allclose(np.exp(model.fitted().training_predictor), model.predict(X))


def test_effective_components_are_those_of_the_response_that_needs_most():
    rng = np.random.default_rng(1)
    nearly_exact = 100 * X @ rng.normal(size=8) + 0.01 * rng.normal(size=40)  # which needs all 8
    model = regressor().fit(X, np.column_stack([nearly_exact, rng.normal(size=40)])).fitted()
    sums = [shrinkage_factors.sum() for shrinkage_factors in model.fit.shrinkage_factors]
    assert min(sums) < max(sums) <= 8
    assert model.effective_components == pytest.approx(max(sums))


def test_progress_counts_the_steps_of_both_fits_where_weights_are_counts(monkeypatch):
    steps = []
    counter = nullcontext(lambda: steps.append("step"))
    monkeypatch.setattr("btsinflrm.fitted.fitting.counting", lambda unit, shown: counter)
    fitted_to("number", sample_weight=1 + ROWS % 2, progress=True)
    assert len(steps) == 4  # each has a pilot fit and a weighted one


def test_curves_that_need_no_conversion_are_still_copied():
    curves = X.copy()
    model = regressor().fit(curves, FAT)
    curves[:] = 0
    np.testing.assert_array_equal(model.fitted().training.curves.values, X)
