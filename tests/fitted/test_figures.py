"""The report's figures, read back from matplotlib's objects without being rendered."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import same_color
from sklearn.decomposition import PCA

from btsinflrm.fitted import figures
from tests.fitted.small_data import FAT, NEW, X, fitted_to, regressor


def only_axes(figure):
    (ax,) = figure.axes
    return ax


def drawn_curves(figure):
    return np.array([line.get_ydata() for line in only_axes(figure).lines])


def model_of_responses(n_responses):
    """The responses differ in size, and the last of several is constant."""
    y = np.random.default_rng(0).normal(size=(40, n_responses)) * np.arange(n_responses, 0, -1)
    if n_responses > 1:
        y[:, -1] = 5
    return regressor().fit(X, y + X[:, :1] * y.std(axis=0))


def test_the_training_curves_are_drawn_before_and_after_preprocessing():
    drawn = figures.curve_figures(regressor(preprocess="snv").fit(X, FAT).fitted())
    assert list(drawn) == ["The training curves", "After preprocessing"]
    np.testing.assert_array_equal(drawn_curves(drawn["The training curves"]), X)
    after = drawn_curves(drawn["After preprocessing"])
    centred = X - X.mean(axis=1, keepdims=True)
    np.testing.assert_allclose(after / after.std(), centred / X.std(axis=1, keepdims=True))


@pytest.mark.parametrize("preprocess", [None, PCA(3)])
def test_there_is_no_second_figure_unless_preprocessing_gives_curves(preprocess):
    drawn = figures.curve_figures(regressor(preprocess=preprocess).fit(X, FAT).fitted())
    assert list(drawn) == ["The training curves"]


def test_no_line_crosses_a_gap_in_the_grid():
    model = regressor(grid=[0, 1, 2, 3, 100, 101, 102, 103]).fit(X, FAT).fitted()
    ax = only_axes(figures.curve_figures(model)["The training curves"])
    for line in ax.lines:  # matplotlib lifts the pen at NaN
        np.testing.assert_array_equal(line.get_xdata(), [0, 1, 2, 3, np.nan, 100, 101, 102, 103])
    assert ax.get_xlabel() == "Point of the curve"


@pytest.mark.parametrize(("n_curves", "stride", "remark"), [(150, 1, ""), (151, 2, " (one in 2)")])
def test_of_more_than_150_curves_only_some_are_drawn(n_curves, stride, remark):
    rng = np.random.default_rng(0)
    curves = rng.normal(size=(n_curves, 4))
    model = regressor().fit(curves, rng.normal(size=n_curves)).fitted()
    (figure,) = figures.curve_figures(model).values()
    np.testing.assert_array_equal(drawn_curves(figure), curves[::stride])
    assert only_axes(figure).get_title() == f"The training curves{remark}"


def test_crowded_curves_are_thin_translucent_pixels_of_one_colour():
    (figure,) = figures.curve_figures(fitted_to("number").fitted()).values()
    lines = only_axes(figure).lines
    assert len({line.get_color() for line in lines}) == 1
    assert lines[0].get_linewidth() < 1
    assert lines[0].get_alpha() < 1
    assert lines[0].get_rasterized()  # which keeps the page small


def residual_axes(n_responses):
    """Return the plot of residuals, and the predictions and residuals as (curve, response)."""
    model = model_of_responses(n_responses)
    response = model.fitted().training.response
    table = model.intervals(X).assign(measured=response.values.ravel())
    table.attrs["held_out"] = True
    drawn = figures.held_out_figures(model.fitted(), {"mean": table})
    ax = only_axes(drawn["Residuals against predictions"])
    predictions = model.predict(X).reshape(40, -1)
    return ax, predictions, response.values - predictions


@pytest.mark.parametrize("n_responses", [1, 5])
def test_residuals_of_one_response_or_of_a_curve_are_in_its_units(n_responses):
    ax, predictions, residuals = residual_axes(n_responses)
    points, zero_line = ax.lines
    np.testing.assert_allclose(points.get_xdata(), predictions.ravel())
    np.testing.assert_allclose(points.get_ydata(), residuals.ravel(), atol=1e-12)
    assert list(zero_line.get_ydata()) == [0, 0]
    names = {1: "Predicted y, cross-validated", 5: "Cross-validated prediction"}
    assert ax.get_xlabel() == names[n_responses]
    assert ax.get_ylabel() == "Measured less predicted"


@pytest.mark.parametrize("n_responses", [2, 4])
def test_residuals_of_a_few_responses_are_standardised_and_a_constant_one_stays_zero(n_responses):
    ax, predictions, residuals = residual_axes(n_responses)
    spreads = pd.DataFrame(residuals).std().to_numpy()[:-1]
    across, up = (values.reshape(40, -1) for values in ax.lines[0].get_data())
    np.testing.assert_allclose(up[:, :-1], residuals[:, :-1] / spreads)
    centred = predictions - predictions.mean(axis=0)
    np.testing.assert_allclose(across[:, :-1], centred[:, :-1] / spreads)
    assert not up[:, -1].any()
    assert ax.get_ylabel() == "Measured less predicted, standardised"


def test_residuals_are_translucent_pixels_in_a_figure_that_matches_its_neighbour():
    model = fitted_to("number")
    table = model.intervals(X).assign(measured=FAT)
    table.attrs["held_out"] = True
    drawn = figures.held_out_figures(model.fitted(), {"mean": table})
    beside, residuals = drawn.values()
    assert residuals.get_size_inches().tolist() == beside.get_size_inches().tolist()
    points, zero_line = only_axes(residuals).lines
    assert points.get_alpha() < 1
    assert points.get_rasterized()
    assert not same_color(zero_line.get_color(), points.get_color())


def test_with_both_targets_the_means_intervals_go_inside_the_prediction_intervals(monkeypatch):
    monkeypatch.setattr(figures, "picture_of", lambda outer, inner, width: (outer, inner))
    tables = {"mean": "confidence", "response": "prediction"}
    assert figures.interval_figure(tables) == ("prediction", "confidence")
    assert figures.interval_figure({"mean": "confidence"}) == ("confidence", None)


@pytest.mark.parametrize(
    ("n_responses", "endings"),
    [(1, [""]), (2, [", for 0", ", for 1"]), (5, [", for 0", ", for 2", ", for 4"])],
)
def test_effects_are_drawn_for_a_few_evenly_spaced_responses(n_responses, endings):
    model = model_of_responses(n_responses)
    drawn = figures.effect_figures(model.fitted(), model.effects(2))
    labels = {name: only_axes(figure).get_ylabel() for name, figure in drawn.items()}
    assert labels == {
        f"Effects by window, {number + 1}": f"Mean slope{ending}"
        for number, ending in enumerate(endings)
    }


def test_unusual_curves_are_counted_and_named():
    curves = pd.DataFrame(NEW * [[1], [50], [1]], list("abc"))
    ax = only_axes(figures.unusual_figure(fitted_to("number").unusual(curves)))
    assert ax.get_title() == "1 of 3 new curves unusual"
    assert [text.get_text() for text in ax.texts] == ["b"]
