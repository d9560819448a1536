"""The sample that the paper's method takes is complete, and weighted by the grid."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import MissingDataWarning
from btsinflrm.inputs.sample import Sample

X = pd.DataFrame([[1.0, 2], [3, 4], [5, 6], [7, 8]], index=list("abcd"), columns=["u", "v"])
X_WITH_GAP = X.replace(4, np.nan)
Y = np.array([10.0, 20, 30, 40])
GRID = [0, 9]  # each cell is 9 wide, so each point is multiplied by 3


def test_training_and_new_curves_are_weighted_alike():
    sample, _ = Sample.checked(X, Y, GRID, "raise")
    for new_curves in (None, X[["v", "u"]]):
        weighted, labels = sample.new_curves(new_curves)
        np.testing.assert_array_equal(weighted, 3 * X)
        assert labels.equals(X.index)
    assert not np.shares_memory(sample.y, Y)


def test_training_and_new_curves_are_dropped_alike():
    with pytest.warns(MissingDataWarning, match="curves of X for"):
        sample, retained = Sample.checked(X_WITH_GAP, Y, GRID, "drop")
    assert retained.tolist() == [True, False, True, True]
    assert sample.y.tolist() == [10, 30, 40]
    assert sample.dropped.tolist() == ["b"]

    with pytest.warns(MissingDataWarning, match="curves of X_new for"):
        weighted, labels = sample.new_curves(X_WITH_GAP[:2])
    assert weighted.tolist() == [[3, 6]]
    assert labels.tolist() == ["a"]


def test_several_responses_must_be_asked_for():
    responses = np.column_stack([Y, -Y])
    sample, _ = Sample.checked(X, responses, GRID, "raise", several=True)
    np.testing.assert_array_equal(sample.y, responses)
    with pytest.raises(ValueError, match="y must be a vector"):
        Sample.checked(X, responses, GRID, "raise")


def test_responses_and_three_curves_are_needed():
    with pytest.raises(TypeError, match="y is None"):
        Sample.checked(X, None, GRID, "raise")
    with pytest.raises(ValueError, match="at least 3 are needed"):
        Sample.checked(X[:2], Y[:2], GRID, "raise")
