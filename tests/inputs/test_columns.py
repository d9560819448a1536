"""The columns of new curves are matched to those of the training curves."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import ReliabilityWarning
from btsinflrm.inputs.columns import TrainingColumns, column_order

pytestmark = pytest.mark.filterwarnings("error")
GRID = np.array([900.0, 910, 920])


def training_columns(labels):
    return TrainingColumns(GRID, None if labels is None else pd.Index(labels), n_curves=5)


def matched(labels, training_labels):
    """The values of a new curve that reads 10, 20, 30, once they are in the training order."""
    curve = pd.Series([10, 20, 30], index=labels)
    order = column_order(curve, training_columns(training_labels), "X_new")
    return curve.tolist() if order is None else curve.iloc[order].tolist()


@pytest.mark.parametrize(
    ("labels", "training_labels"),
    [
        (list("bca"), list("abc")),
        ([910, 920, 900], GRID),
        (["X910", "X920", "X900"], GRID),
        (["910", "920", "900"], [900, 910, 920]),
        ([910, 920, 900], None),
        ([1, 2, 0], None),
        ([("a", 2), ("b", 1), ("a", 1)], [("a", 1), ("a", 2), ("b", 1)]),
        (["7", "b", "a"], ["a", 7, "b"]),
    ],
)
def test_labelled_columns_are_put_in_the_training_order(labels, training_labels):
    assert matched(labels, training_labels) == [30, 10, 20]


@pytest.mark.parametrize(
    ("labels", "training_labels"),
    [
        (None, None),
        (None, list("cba")),
        (None, [3, 2, 1]),
        (None, [2.0, 1.0, 0.0]),
        (list("cba"), None),
        (list("aab"), list("aab")),
        (["a", "a", "7"], ["a", "a", 7]),
    ],
)
def test_columns_stand_if_the_labels_agree_or_one_side_has_none(labels, training_labels):
    assert matched(labels, training_labels) == [10, 20, 30]


def test_numbered_columns_are_refused_if_training_had_them_shuffled():
    with pytest.raises(ValueError, match="column labels 0 to 2 in different orders"):
        matched(None, [2, 0, 1])


def test_an_array_always_goes_by_position():
    assert column_order(np.ones((1, 3)), training_columns([2, 0, 1]), "X_new") is None


def test_points_that_are_not_those_of_the_grid_go_by_position_with_a_warning():
    with pytest.warns(ReliabilityWarning, match="X_new run from 500 to 520"):
        assert matched([500, 510, 520], None) == [10, 20, 30]


@pytest.mark.parametrize(
    ("labels", "training_labels", "message"),
    [
        (list("abc"), list("abcd"), "but lacks 'd'. Give"),
        (list("abc"), list("ab"), "but has 'c', which they have not. Give"),
        (list("abd"), list("abc"), "but lacks 'c' and has 'd', which"),
        ([900, 910, 930], GRID, "but lacks '920.0' and has '930', which"),
        (["900", "910", "fat"], [900, 910, 920], "but lacks '920' and has 'fat', which"),
        (list("aba"), list("aab"), "repeats a column name"),
        (list("aab"), list("ab"), "repeats a column name"),
        (list("abc"), list("abcc"), "repeats a column name"),
    ],
)
def test_columns_that_cannot_be_matched_are_named(labels, training_labels, message):
    with pytest.raises(ValueError, match=message):
        matched(labels, training_labels)
