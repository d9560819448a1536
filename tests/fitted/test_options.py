"""Options of the questions to a fitted model that are easy to get wrong."""

import numpy as np
import pytest

from btsinflrm import CurveRegressor


def test_windows_of_a_grid_of_large_numbers_have_distinct_names(data):
    model = CurveRegressor(1.7e9 + np.arange(10)).fit(*data[:2])
    assert model.effects(2).index.tolist() == [
        "1700000000 to 1700000004",
        "1700000005 to 1700000009",
    ]


@pytest.mark.parametrize("windows", [[], np.empty((0, 2)), [(1, 2), (3,)]])
def test_empty_or_ragged_windows_are_refused_by_name(windows, data):
    with pytest.raises(ValueError, match="^windows "):
        CurveRegressor().fit(*data[:2]).effects(windows)


def test_a_summarys_level_is_checked_without_covariates_too(data):
    with pytest.raises(ValueError, match="level must lie"):
        CurveRegressor().fit(*data[:2]).summary(95)
