"""Each plot draws the model's numbers on the axes it is given."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import FLRM, CurveRegressor, plots
from btsinflrm.study import plot_panel
from tests.display.drawn import legend


@pytest.fixture
def model(data):
    return FLRM(data[0], data[1], data[3])


def test_curves(model, ax, data):
    assert plots.curves(model, np.resize(["a", "b"], 45), ax=ax) is ax
    assert legend(ax) == ["a", "b"]
    np.testing.assert_allclose(ax.lines[-1].get_ydata(), data[0][1::2].mean(axis=0))


def test_slope_and_cross_validation(model, ax):
    assert plots.slope(model, [2, 4], ax=ax) is ax
    np.testing.assert_allclose(ax.lines[1].get_ydata(), model.slope(4))
    marked = plots.cross_validation(model).lines[1]
    assert marked.get_xydata().tolist() == [[model.k_cv, model.cv_errors.min()]]


def test_residuals(model, ax):
    plots.residuals(model, np.resize(["a", "b"], 45), k=3, ax=ax)
    expected = np.column_stack([model.predict(k=3), model.residuals(3)])[::2]
    np.testing.assert_allclose(ax.collections[0].get_offsets(), expected)


def test_intervals(model, ax, data):
    boot = model.bootstrap(data[2], k=3, h=4, rng=0)
    assert boot.plot(ax, level=0.8) is ax
    drawn = np.array(ax.collections[0].get_segments())[..., 0]
    np.testing.assert_allclose(drawn, boot.intervals(0.8)[["lower", "upper"]])


def test_intervals_by_h(model, ax, data):
    options = {"k": 2, "h": [3, 5, 4], "h_candidates": range(1, 8), "rng": 0}
    boots = [model.bootstrap(data[2], method, **options) for method in ("wild", "paired")]
    plots.intervals_by_h(boots, 1, ax=ax)
    assert legend(ax) == ["wild", "paired", "Chosen h"]
    assert len(ax.collections[0].get_segments()) == 7
    assert round(ax.lines[-1].get_xdata()[0]) == 5
    with pytest.raises(ValueError, match="curve must be one of"):
        plots.intervals_by_h(boots, "West")


def test_no_legend_covers_the_plot_and_no_title_is_a_bare_number(model, ax, data):
    plots.residuals(model, np.resize(["_a", "b"], 45), ax=ax).figure.canvas.draw()
    assert not ax.get_legend().get_window_extent().overlaps(ax.get_window_extent())
    assert legend(ax) == [" _a", "b"]
    boot = model.bootstrap(data[2], k=3, h=4, rng=0)
    assert plots.intervals_by_h(boot).get_title() == "95% confidence intervals for new curve 0"


def test_a_coverage_band_stops_at_one(ax):
    rows = {"design": "d", "method": "m", "report": "symmetric", "level": 0.95, "r": 1}
    table = pd.DataFrame({"h": [1, 2], "coverage": [0.99, 0.9], "mc_se": 0.02, **rows})
    assert plot_panel(table, ax=ax).collections[0].get_paths()[0].vertices[:, 1].max() == 1


def test_the_estimators_plots_draw_their_tables(data, ax):
    X, y, new, grid = data
    model = CurveRegressor(grid).fit(X, y)
    table = model.intervals(new, "response", 0.9)
    assert (
        plots.predictions(table, ax=ax).get_title() == "90% prediction intervals for a measurement"
    )
    np.testing.assert_allclose(
        np.array(ax.collections[0].get_segments())[..., 0], table[["lower", "upper"]]
    )
    windows = model.effects(3)
    bars = sorted(plots.effects(windows).patches, key=lambda bar: bar.get_x())
    np.testing.assert_allclose([bar.get_y() for bar in bars], windows.lower)
    held = model.held_out()
    np.testing.assert_allclose(
        plots.held_out(held).lines[0].get_xydata(), held[["measured", "estimate"]]
    )
    assert (
        plots.unusual(model.unusual(new * [[1], [1], [50]])).get_title() == "1 of 3 curves unusual"
    )
    curves = CurveRegressor().fit(X, X[:, ::-1] ** 2).intervals(new, simultaneous=True)
    np.testing.assert_allclose(plots.band(curves, 2).lines[0].get_ydata(), curves.estimate[2])
    with pytest.raises(TypeError, match=r"model.effects\(\)"):
        plots.effects(table)


def test_a_bootstrap_of_a_new_response_has_prediction_intervals(model, data):
    boot = model.bootstrap(data[2], "residual", target="response", k=3, h=4, rng=0)
    title = plots.intervals_by_h({"mine": boot}, level=0.9).get_title()
    assert title == "90% prediction intervals for new curve 0"


def test_options_reach_the_bootstraps_intervals(model, ax, data):
    boot = model.bootstrap(data[2], k=3, h=4, rng=0)
    plots.intervals(boot, 0.8, ax=ax, kind="clt")
    drawn = np.array(ax.collections[0].get_segments())[..., 0]
    np.testing.assert_allclose(drawn, boot.intervals(0.8, kind="clt")[["lower", "upper"]])


def test_no_bootstraps_are_refused():
    with pytest.raises(ValueError, match="boots is empty"):
        plots.intervals_by_h([])
