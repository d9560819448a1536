"""Each plot draws the model's numbers on the axes it is given."""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

from btsinflrm import FLRM, plots


@pytest.fixture
def model(data):
    return FLRM(data[0], data[1], data[3])


@pytest.fixture
def ax():
    yield plt.subplots()[1]
    plt.close("all")


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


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


def test_missing_matplotlib_names_the_cure(model, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        plots.slope(model)
