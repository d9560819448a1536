"""Tables from other libraries become pandas ones, with their labels."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

from btsinflrm.inputs.frames import as_labelled, column_labels, is_default_index, row_labels

VALUES = np.arange(6.0).reshape(2, 3)
TABLE = pd.DataFrame(VALUES, index=["a", "b"], columns=[900, 910, 920])
DATA_ARRAY = xr.DataArray(VALUES, {"sample": ["a", "b"], "nm": [900, 910, 920]})


def fdatagrid(data_matrix, names):
    return SimpleNamespace(data_matrix=data_matrix, grid_points=[TABLE.columns], sample_names=names)


@pytest.mark.parametrize(
    "curves",
    [
        DATA_ARRAY,
        DATA_ARRAY.assign_coords(site="north"),
        DATA_ARRAY.expand_dims("channel", axis=2),
        fdatagrid(VALUES[:, :, None], names=("a", "b")),
    ],
)
def test_labels_come_along(curves):
    pd.testing.assert_frame_equal(as_labelled(curves), TABLE, check_names=False)


def test_curves_of_an_fdatagrid_are_numbered_unless_all_have_names():
    assert as_labelled(fdatagrid(VALUES[:, :, None], names=("a", None))).index.tolist() == [0, 1]


@pytest.mark.parametrize("shape", [(2, 3, 2), (2, 3, 1, 1)])
def test_an_fdatagrid_of_several_variables_or_axes_is_refused(shape):
    with pytest.raises(ValueError, match="one variable on one axis"):
        as_labelled(fdatagrid(np.ones(shape), names=("a", "b")))


def test_a_third_axis_of_length_one_is_dropped():
    np.testing.assert_array_equal(as_labelled(VALUES[:, :, None]), VALUES)


@pytest.mark.parametrize(
    "value",
    [
        None,
        VALUES,
        TABLE,
        np.ones((2, 3, 2)),
        xr.DataArray(np.ones((2, 3, 2))),
        pl.DataFrame(VALUES),
        pd.DataFrame({"grid_points": [1, 2]}),
    ],
)
def test_anything_else_is_left_as_it_is(value):
    assert as_labelled(value) is value


def test_a_curve_picked_from_a_data_array_keeps_its_label_if_it_has_just_one():
    curve = DATA_ARRAY.sel(sample="b")
    pd.testing.assert_series_equal(as_labelled(curve), TABLE.loc["b"], check_index=False)
    assert as_labelled(curve.assign_coords(site="north")).name is None


@pytest.mark.parametrize(
    ("curves", "count", "labels"),
    [
        (TABLE, 2, ["a", "b"]),
        (TABLE.loc["b"], 1, ["b"]),
        (pd.Series([1, 2]), 1, [0]),
        (VALUES, 2, [0, 1]),
    ],
)
def test_rows_are_labelled_or_else_numbered(curves, count, labels):
    assert row_labels(curves, count).tolist() == labels


def test_only_columns_that_someone_named_have_labels():
    assert column_labels(TABLE).tolist() == [900, 910, 920]
    assert column_labels(TABLE.loc["a"]).tolist() == [900, 910, 920]
    assert column_labels(pl.DataFrame({"fat": [1]})).tolist() == ["fat"]
    assert column_labels(pd.DataFrame(VALUES)) is None
    assert column_labels(VALUES) is None


def test_a_default_index_is_integers_that_count_from_zero():
    assert is_default_index(pd.Index([0, 1, 2]))
    for labels in ([1, 2, 3], [0, 2, 1], [0.0, 1.0, 2.0], ["0", "1", "2"]):
        assert not is_default_index(pd.Index(labels))
