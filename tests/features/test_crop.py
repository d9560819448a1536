"""Keeping one stretch of the grid."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from btsinflrm import CurveRegressor, load_model
from btsinflrm.features.catalogue import requested_steps
from btsinflrm.features.crop import Crop
from btsinflrm.features.step import StoredStep
from tests.features.curves import random_curves

_rng = np.random.default_rng(0)
GRID = 900 + 2.5 * np.arange(40)
X = pd.DataFrame(_rng.normal(size=(30, 40)).cumsum(axis=1), columns=GRID)
Y = X[950.0] - X[930.0] + _rng.normal(size=30)


def retained_points(preprocess, grid):
    grid = np.array(grid, dtype=float)
    for step in requested_steps(preprocess):
        grid = step.grid_after(grid)
    return grid.tolist()


@pytest.mark.parametrize(
    ("preprocess", "grid", "expected"),
    [
        ("crop:20:40", [10, 20, 30, 40, 50], [20, 30, 40]),
        ("crop:40:20", [10, 20, 30, 40, 50], [20, 30, 40]),
        ("crop:20:40", [50, 40, 30, 20, 10], [40, 30, 20]),
        ("crop:20.1:1e3", [10, 20, 30, 40, 50], [30, 40, 50]),
        ("crop:-1.5:+.5", [-2, -1, 0, 1], [-1, 0]),
        ("crop:0.2:0.3", 0.1 * np.arange(5), [0.2, 0.1 * 3]),
        ("crop:10:40,crop:30:50", [10, 20, 30, 40, 50], [30, 40]),
    ],
)
def test_the_points_between_two_values_of_the_grid_are_kept(preprocess, grid, expected):
    assert retained_points(preprocess, grid) == expected


@pytest.mark.parametrize(
    ("preprocess", "message"),
    [
        ("crop:0:3", r"crop:0:3 keeps 0 point\(s\) of the grid, which runs from 10 to 50"),
        ("crop:20:20", r"keeps 1 point"),
        ("crop:10:20,crop:40:50", "from 10 to 20 at that step.*to keep separate bands"),
        ("crop:0:1e999", "must be finite"),
        ("crop:nan:3", "crop:FROM:TO takes two numbers"),
        ("crop:10", "crop:FROM:TO takes two numbers"),
        ("detrend:1.5", "the steps are .*crop:FROM:TO"),
    ],
)
def test_a_crop_that_leaves_no_curve_or_is_misspelled_is_refused(preprocess, message):
    with pytest.raises(ValueError, match=message):
        retained_points(preprocess, [10, 20, 30, 40, 50])


@pytest.mark.parametrize("name", ["crop:900:1000", "crop:-0.25:1234.5678901", "crop:1e-07:1e+20"])
def test_its_name_asks_for_the_same_step_again(name):
    (step,) = requested_steps(name)
    assert step.name == name
    assert Crop.restored(step.stored()) == step


def test_other_steps_cannot_be_restored_with_fractions():
    (step,) = requested_steps("detrend")
    with pytest.raises(ValueError, match="not whole numbers"):
        step.restored(StoredStep("detrend", {"degree": 1.5}))


def test_the_values_follow_the_grid():
    curves = random_curves([5, 4, 3, 2, 1])
    assert_array_equal(Crop(1, 3).apply(curves), curves.values[:, 2:])


@pytest.mark.parametrize("later_steps", [[], ["d1"], ["msc", "detrend"]])
def test_a_cropped_model_is_the_model_of_those_columns(later_steps):
    band = X.loc[:, 920:972.5]
    cropped = CurveRegressor(preprocess=["crop:920:972.5", *later_steps], n_resamples=99).fit(X, Y)
    of_band = CurveRegressor(preprocess=later_steps, n_resamples=99).fit(band, Y)
    pd.testing.assert_frame_equal(cropped.intervals(X[:3]), of_band.intervals(band[:3]))
    pd.testing.assert_frame_equal(cropped.effects(3), of_band.effects(3))
    pd.testing.assert_frame_equal(cropped.held_out(), of_band.held_out())
    pd.testing.assert_frame_equal(cropped.unusual(), of_band.unusual())


def test_what_is_outside_the_crop_makes_no_curve_unusual():
    model = CurveRegressor(preprocess="crop:920:970").fit(X, Y)
    spiked = X[:2].copy()
    spiked.loc[0, 900.0] = spiked.loc[1, 950.0] = 1000
    assert model.unusual(spiked).unusual.tolist() == [False, True]


def test_a_cropped_model_is_saved_and_loaded(tmp_path):
    model = CurveRegressor(preprocess="d1,crop:972.5:920,snv", n_resamples=99).fit(X, Y)
    model.save(tmp_path / "cropped.model")
    loaded = load_model(tmp_path / "cropped.model")
    assert loaded.preprocess == "savgol:11:2:1,crop:972.5:920,snv"
    assert_allclose(loaded.predict(X), model.predict(X))
    pd.testing.assert_frame_equal(loaded.effects(3), model.effects(3))
