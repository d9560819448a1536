"""Matching measured responses to the fitted ones."""

import pandas as pd
import pytest

from btsinflrm.fitted.response_order import response_order

DAYS = pd.date_range("2024-01-30", periods=3)


@pytest.mark.parametrize(
    ("labels", "fitted", "order"),
    [
        (["b", "c", "a"], ["a", "b", "c"], [2, 0, 1]),
        (["1.0", "0.50", "0.0"], [0, 0.5, 1], [2, 1, 0]),
        (["X1", "X0.5", "X0"], [0, 0.5, 1], [2, 1, 0]),
        (["1.0", "0.5", "0.1"], [0, 0.5, 1], None),
        (["01/02/2024", "31/01/2024", "30/01/2024"], DAYS, [2, 1, 0]),
        (["2024-01-31", "2024-02-01", "2024-02-02"], DAYS, None),
        (["2024-01-30", "2024-01-31", "2024-02-01"], DAYS.tz_localize("UTC"), None),
        (["2 days", "1 days", "0 days"], DAYS - DAYS[0], [2, 1, 0]),
        (["rain_10", "rain_20", "rain_40"], ["heat_10", "heat_20", "heat_40"], None),
        (["1", "2", "3"], ["a", "b", "c"], None),
        (["a", "b"], ["a", "b", "c"], None),
    ],
)
def test_names_are_matched_as_text_and_points_by_value(labels, fitted, order):
    found = response_order(pd.Index(labels), pd.Index(fitted))
    assert (None if found is None else found.tolist()) == order
