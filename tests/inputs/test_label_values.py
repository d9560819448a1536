"""The points that column labels name, and matching new curves' columns by them."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import ReadError, ReliabilityWarning
from btsinflrm.inputs.labels import label_values, order_of_points, warn_if_other_points

pytestmark = pytest.mark.filterwarnings("error")

DATES = ["2021-03-03", "2021-03-01", "2021-03-02"]
AMBIGUOUS = ["01/02/2020", "01/03/2020", "01/04/2020"]
GRID = np.array([10.0, 20, 40])


def listed(array):
    return None if array is None else array.tolist()


@pytest.mark.parametrize(
    ("labels", "values"),
    [
        (pd.Index([-5]), [-5]),
        (pd.Index([5], dtype="uint8"), [5]),
        (pd.Index([2.5]), [2.5]),
        (pd.Index([2.5], dtype=object), [2.5]),
        (pd.Index([1, np.inf], dtype=object), [1, np.inf]),
        (pd.Index(["X900", "X902.5"]), [900, 902.5]),
        (pd.Index(["06:00", "06:30"]), [6, 6.5]),
        (pd.Index(["X900"]), None),
        (pd.Index(["fat", "water"]), None),
        (pd.Index(["jan", "feb"]), None),
    ],
)
@pytest.mark.parametrize("dates", [True, False])
def test_numbers(labels, values, dates):
    assert listed(label_values(labels, dates)) == values


def test_whole_numbers_become_floats():
    assert label_values(pd.Index([1, 2])).dtype == float


@pytest.mark.parametrize(
    ("labels", "values"),
    [
        (pd.Index(DATES), [2, 0, 1]),
        (pd.to_datetime(DATES), [2, 0, 1]),
        (pd.to_datetime(DATES).tz_localize("UTC"), [2, 0, 1]),
        (pd.to_timedelta(["60min", "90min", "3h"]), [0, 0.5, 2]),
    ],
)
def test_dates_are_days_and_durations_hours_unless_left_out(labels, values):
    assert label_values(labels).tolist() == values
    assert label_values(labels, dates=False) is None


@pytest.mark.parametrize("labels", [AMBIGUOUS, ["0930", "0945", "1000"]])
def test_labels_with_two_readings_are_refused(labels):
    with pytest.raises(ReadError, match="could be"):
        label_values(pd.Index(labels))


@pytest.mark.parametrize(
    ("new", "training", "order"),
    [
        (["X40", "X10", "X20"], None, [1, 2, 0]),
        (["X40", "X10", "X20"], ["a", "b", "c"], [1, 2, 0]),  # by the grid
        (["X40", "X10", "X20"], DATES, [1, 2, 0]),
        (["X7", "X5", "X6"], ["7 nm", "6 nm", "5 nm"], [0, 2, 1]),  # by the labels
        ([10, 20, 41], None, None),
        (["a", "b", "c"], None, None),
        (DATES, [0, 1, 2], None),  # days since the earliest are not comparable
        (AMBIGUOUS, None, None),
        ([10, 20, 40], AMBIGUOUS, None),
        (["rain0", "rain1", "rain2"], ["temp0", "temp1", "temp2"], None),
        (["rain2", "rain1", "rain3"], ["temp1", "temp2", "temp3"], None),
        (["rain2", "rain3", "rain4"], ["temp2", "temp3", "temp4"], [0, 1, 2]),  # not counts
        (["rain1", "rain2", "rain4"], ["temp1", "temp2", "temp4"], [0, 1, 2]),
        (["TEMP2", "TEMP1", "TEMP3"], ["temp1", "temp2", "temp3"], [1, 0, 2]),
        ([2, 1, 3], ["temp1", "temp2", "temp3"], [1, 0, 2]),
        (["temp2", "temp1", "temp3"], [1, 2, 3], [1, 0, 2]),
    ],
)
def test_columns_are_matched_by_value(new, training, order):
    training = None if training is None else pd.Index(training)
    assert listed(order_of_points(pd.Index(new), training, GRID)) == order


@pytest.mark.parametrize(
    ("labels", "grid"),
    [
        (AMBIGUOUS, GRID),
        (DATES, GRID),
        (["a", "b", "c"], GRID),
        ([70, 80], GRID),  # the wrong number of points is an error elsewhere
        ([70], [10]),
        ([0, 1, 2], GRID),
        (["V1", "V2", "V3"], GRID),
        ([15, 20, 35], GRID),  # within half of the shortest step
        ([35, 20, 15], GRID[::-1]),
        ([900, 800, 910], [0, 1, 2]),
        ([900, 910, 900], [0, 1, 2]),
    ],
)
def test_labels_that_do_not_contradict_the_grid_pass(labels, grid):
    warn_if_other_points(pd.Index(labels), np.array(grid), "X_new")


@pytest.mark.parametrize(
    ("labels", "grid", "message"),
    [
        ([15.1, 20, 40], GRID, "from 15.1 to 40, and the training curves run from 10 to 40"),
        ([10, np.nan, 40], GRID, "from 10 to 40"),
        ([70, 80], [10, 20], "from 70 to 80"),
        ([2, 3, 4], GRID, "from 2 to 4"),
        ([1, 2, 4], GRID, "from 1 to 4"),
        ([902, 905, 900], [0, 1, 2], "from 902 to 900, and the training curves had no labels or"),
    ],
)
def test_labels_of_other_points_are_doubted(labels, grid, message):
    with pytest.warns(ReliabilityWarning, match=f"^The points of X_new run {message}.*by position"):
        warn_if_other_points(pd.Index(labels), np.array(grid), "X_new")
