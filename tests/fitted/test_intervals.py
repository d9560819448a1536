"""Confidence intervals, prediction intervals and bands, and what they refuse."""

import re
import warnings

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import norm

from btsinflrm import ReliabilityWarning
from btsinflrm.errors import PerfectFitError
from btsinflrm.fitted.intervals import linear_intervals
from tests.fitted.small_data import ENDS, FAT, FAT_AND_WATER, NEW, X, fitted_to, regressor, widths


@pytest.mark.parametrize(("kind", "inverse_link"), [("count", np.exp), ("class", expit)])
def test_the_interval_of_a_mean_is_that_of_its_link_transformed(kind, inverse_link):
    estimator = fitted_to(kind)
    model, table = estimator.fitted(), estimator.intervals(X[:3])
    link = linear_intervals(model, model.training_matrix()[:3], np.ones((3, 1)), 0.95, False)
    for end in ("estimate", "lower", "upper"):
        np.testing.assert_allclose(table[[end]], inverse_link(getattr(link, end)))

    step = 1e-6
    derivative = (inverse_link(link.estimate + step) - inverse_link(link.estimate)) / step
    np.testing.assert_allclose(table[["se"]], link.se * derivative, rtol=1e-4)


@pytest.mark.parametrize("target", ["mean", "response"])
def test_intervals_of_a_number_are_symmetric_around_the_prediction(target):
    model = fitted_to("number")
    table = model.intervals(NEW, target)
    np.testing.assert_allclose(table.estimate, model.predict(NEW))
    np.testing.assert_allclose((table.lower + table.upper) / 2, table.estimate)


def test_simultaneous_prediction_intervals_multiply_to_the_level():
    model = fitted_to("number")
    together = model.intervals(NEW, "response", level=0.9**3, simultaneous=True)
    np.testing.assert_allclose(together[ENDS], model.intervals(NEW, "response", level=0.9)[ENDS])


@pytest.mark.parametrize("target", ["mean", "response"])
def test_a_band_is_wider_than_its_intervals_and_ignores_the_other_curves(target):
    model = fitted_to("several")
    bands = model.intervals(NEW, target, 0.8, simultaneous=True)
    assert (widths(bands) > widths(model.intervals(NEW, target, 0.8))).all()
    alone = model.intervals(NEW[:1], target, 0.8, simultaneous=True)
    np.testing.assert_allclose(bands[ENDS][:2], alone[ENDS])


def test_with_normal_errors_prediction_intervals_and_bands_have_the_widths_of_theory():
    rng = np.random.default_rng(0)
    curves, noise_sizes = rng.normal(size=(2000, 4)), np.array([0.5, 1, 2])
    model = regressor().fit(curves, curves[:, :3] + noise_sizes * rng.normal(size=(2000, 3)))

    # The three errors are independent, so a band of 80% needs 80% ** (1 / 3) for each.
    for simultaneous, level_of_each in [(False, 0.8), (True, 0.8 ** (1 / 3))]:
        table = model.intervals(curves[:1], "response", 0.8, simultaneous)
        expected = 2 * norm.ppf((1 + level_of_each) / 2) * noise_sizes
        np.testing.assert_allclose(widths(table), expected, rtol=0.08)
        np.testing.assert_allclose(table.se, noise_sizes, rtol=0.08)


def test_a_prediction_interval_of_95_percent_takes_19_curves():
    assert len(fitted_to("number", n_rows=19).intervals(NEW, "response")) == 3
    with pytest.raises(ValueError, match="95% for each .* from 18 independent curves: it takes 19"):
        fitted_to("number", n_rows=18).intervals(NEW, "response")


def test_a_level_of_95_percent_takes_19_resamples():
    assert len(regressor(n_resamples=19).fit(X, FAT).intervals(NEW)) == 3
    with pytest.raises(ValueError, match="with n_resamples = 18. Raise it to 1000,"):
        regressor(n_resamples=18).fit(X, FAT).intervals(NEW)


def test_few_resamples_are_warned_of_only_at_a_high_level():
    model = regressor(n_resamples=30).fit(X, FAT)
    with pytest.warns(ReliabilityWarning, match="too few resamples for a confidence level of 95%"):
        model.intervals(NEW)
    with warnings.catch_warnings(action="error"):
        model.intervals(NEW, level=0.8)


def test_resamples_that_exceed_the_memory_are_refused_and_more_responses_allow_fewer(monkeypatch):
    models = [regressor(n_resamples=1000).fit(X, y) for y in (FAT, FAT_AND_WATER)]
    monkeypatch.setattr("btsinflrm.inputs.resources.memory_limit", lambda: 12_800)
    most_resamples = []
    for model in models:
        with pytest.raises(ValueError, match="n_resamples = 1000 needs") as error:
            model.intervals(NEW)
        most_resamples.append(int(re.search(r"at most (\d+)", str(error.value))[1]))
    assert most_resamples[0] == 2 * most_resamples[1]


@pytest.mark.parametrize("target", ["mean", "response"])
def test_a_percentage_for_the_level_and_text_for_the_scope_are_refused(target):
    model = fitted_to("number")
    with pytest.raises(ValueError, match="level must lie .* like 0.95, not 95"):
        model.intervals(NEW, target, level=95)
    with pytest.raises(TypeError, match="simultaneous must be True or False"):
        model.intervals(NEW, target, simultaneous="False")


def test_an_unknown_target_is_refused():
    with pytest.raises(ValueError, match="target must be one of 'mean', 'response'"):
        fitted_to("number").intervals(NEW, "measurement")


@pytest.mark.parametrize("question", ["test", "held_out", "effects"])
def test_a_perfect_fit_answers_no_question_about_its_errors(question):
    model = regressor().fit(X, X.sum(axis=1))
    with pytest.raises(PerfectFitError, match="its residuals are zero"):
        getattr(model, question)()


def test_a_response_among_the_columns_is_warned_of_and_gets_no_intervals():
    with pytest.warns(ReliabilityWarning, match="also column '3' of X"):
        model = regressor().fit(X, X[:, 3])
    with pytest.raises(PerfectFitError, match="the response is also column '3' of X"):
        model.intervals(NEW)
