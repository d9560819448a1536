"""Both fronts take labels and grids from pandas, xarray and scikit-fda as the reader does."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from btsinflrm import FLRM, CurveRegressor, ReliabilityWarning, RepeatedCurvesWarning
from btsinflrm.inputs.grid import cell_widths


@pytest.fixture(params=["FLRM", "CurveRegressor"])
def predictions(request):
    def fit_and_predict(X, y, X_new, grid=None):
        if request.param == "FLRM":
            return (
                FLRM(X, y, grid).bootstrap(X_new, k=3, h=4, rng=0).intervals().estimate.to_numpy()
            )
        return CurveRegressor(grid).fit(X, y).intervals(X_new).estimate.to_numpy()

    return fit_and_predict


def test_xarray_is_matched_by_its_coordinates(predictions, data):
    X, y, new, grid = data
    rows = [f"s{i}" for i in range(len(X))]
    found = predictions(
        xr.DataArray(X, {"sample": rows, "nm": grid}),
        xr.DataArray(y, {"sample": rows})[::-1],
        xr.DataArray(new, {"sample": list("abc"), "nm": grid})[:, ::-1],
    )
    np.testing.assert_allclose(found, predictions(X, y, new, grid), rtol=1e-10)


@pytest.mark.parametrize("header", ["{}", "X{}", "{} nm", "NIR.{} nm"])
def test_text_headers_give_the_grid(header, predictions, data):
    X, y, new, grid = data
    table = pd.DataFrame(X, columns=[header.format(point) for point in grid])
    spelled_otherwise = pd.DataFrame(new, columns=grid.astype("f4")).iloc[:, ::-1]
    expected = predictions(X, y, new, grid)
    np.testing.assert_allclose(predictions(table, y, spelled_otherwise), expected, rtol=1e-10)
    assert not np.allclose(predictions(X, y, new), expected)


def test_labelled_new_curves_are_matched_to_a_given_grid(predictions, data):
    X, y, new, grid = data
    backwards = pd.DataFrame(new, columns=grid).iloc[:, ::-1]
    np.testing.assert_allclose(predictions(X, y, backwards, grid), predictions(X, y, new, grid))


def test_other_variables_are_not_matched_by_their_numbers(predictions, data):
    X, y, new, _ = data
    with pytest.raises(ValueError, match="lacks 'temp0'"):
        predictions(pd.DataFrame(X).add_prefix("temp"), y, pd.DataFrame(new).add_prefix("rain"))


def test_fdatagrid_and_its_arrays(predictions, data):
    X, y, new, grid = data
    curves = SimpleNamespace(data_matrix=X[..., None], grid_points=[grid], sample_names=[None] * 45)
    np.testing.assert_allclose(predictions(curves, y, new[..., None]), predictions(X, y, new, grid))


@pytest.mark.parametrize(
    ("last", "message"), [("age", "'age' of X are not named like"), ("1.5", "not in order")]
)
def test_columns_that_spoil_the_grid_are_named(last, message, predictions, data):
    X, y, new, grid = data
    with pytest.warns(ReliabilityWarning, match=message):
        predictions(pd.DataFrame(X, columns=[*map(str, grid[:-1]), last]), y, new)


@pytest.mark.parametrize("fit", [FLRM, CurveRegressor().fit])
def test_a_response_among_the_columns_and_repeated_rows_are_named(fit, data):
    X, y, *_ = data
    with pytest.warns(ReliabilityWarning, match="response is also column '10'"):
        fit(np.column_stack([X, 100 * y + 3]), y)
    with pytest.warns(RepeatedCurvesWarning, match="45 row.*groups"):
        fit(X.repeat(2, axis=0), y.repeat(2))
    with pytest.warns(RepeatedCurvesWarning, match="ids '0', '1'.* in 'patient' repeat"):
        fit(pd.DataFrame(X, pd.Index(np.arange(45) // 3, name="patient")), y)


def test_a_gap_adds_no_weight():
    assert cell_widths(np.array([900.0, 910, 920, 930, 1400, 1410, 1420])).tolist() == [10] * 7


@pytest.mark.parametrize("has_grid", [False, True])
def test_labelled_new_curves_that_cannot_be_matched_by_value_are_named(has_grid, predictions, data):
    X, y, new, grid = data
    other = pd.DataFrame(new, columns=grid + 300 if has_grid else grid[::-1])
    with pytest.warns(ReliabilityWarning, match="matched by position"):
        predictions(X, y, other, grid if has_grid else None)
