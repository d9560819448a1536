"""Where the grid comes from, where it has gaps, and what its points weigh."""

import datetime

import numpy as np
import pandas as pd
import pytest

from btsinflrm import ReliabilityWarning
from btsinflrm.inputs.grid import cell_widths, checked_grid, gaps, segments

pytestmark = pytest.mark.filterwarnings("error")

DATES = ["2021-03-05", "2021-03-02", "2021-03-01"]


def grid_of_labels(labels):
    return checked_grid(None, pd.Index(labels), (9, len(labels))).tolist()


def with_steps(*steps):
    return np.cumsum([0.0, *steps])


def test_without_a_grid_or_labels_the_points_are_counted():
    np.testing.assert_array_equal(checked_grid(None, None, (9, 3)), np.arange(3.0), strict=True)


@pytest.mark.parametrize(
    ("grid", "points"),
    [
        ([5], [5]),
        (5, [5]),
        ([0.1, 0.2, 0.4], [0.1, 0.2, 0.4]),
        ([[4], [2], [1]], [4, 2, 1]),
        (pd.to_datetime(DATES), [4, 1, 0]),
        (np.array(DATES, dtype="M8[D]"), [4, 1, 0]),
        ([datetime.date.fromisoformat(date) for date in DATES], [4, 1, 0]),
        (pd.to_datetime(["2021-03-01 00:00", "2021-03-01 06:00"]), [0, 0.25]),
    ],
)
def test_a_given_grid(grid, points):
    assert checked_grid(grid, None, (9, len(points))).tolist() == points


def test_the_grid_is_a_copy():
    grid = np.arange(3.0)
    assert not np.shares_memory(checked_grid(grid, None, (9, 3)), grid)


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ([1, 1, 2, 3], r"strictly ascending or descending, but grid\[1\] = 1 follows 1\. Sort"),
        ([1, 2, 5, 4], r"grid\[3\] = 4 follows 5\."),
        ([4, 2, 3, 5], r"grid\[2\] = 3 follows 2\."),
        ([1, 2, 3], r"^grid has shape \(3,\) but X has shape \(9, 4\)"),
        ([1, 2, 3, np.nan], "^grid has 1 missing"),
        ([[1, 2], [3, 4]], "^grid must be a vector"),
    ],
)
def test_an_unusable_grid_is_refused(grid, message):
    with pytest.raises(ValueError, match=message):
        checked_grid(grid, None, (9, 4))


@pytest.mark.parametrize("labels", [[1, 2, 4], [10, 20, 50], ["a", "b", "c"]])
def test_a_given_grid_comes_before_the_labels(labels):
    assert checked_grid([1, 2, 4], pd.Index(labels), (9, 3)).tolist() == [1, 2, 4]


@pytest.mark.parametrize("labels", [[4, 2, 1], ["X1", "X4", "X2"]])
def test_labels_that_are_the_grid_in_another_order_are_doubted(labels):
    with pytest.warns(ReliabilityWarning, match="points of grid, but in another order"):
        assert checked_grid([1, 2, 4], pd.Index(labels), (9, 3)).tolist() == [1, 2, 4]


@pytest.mark.parametrize(
    ("labels", "points"),
    [
        ([900, 902, 910], [900, 902, 910]),
        (["910 nm", "902 nm", "900 nm"], [910, 902, 900]),
        (DATES, [4, 1, 0]),
        (["a", "b", "c"], [0, 1, 2]),
    ],
)
def test_labels_give_the_grid_if_they_are_in_order(labels, points):
    assert grid_of_labels(labels) == points


@pytest.mark.parametrize(
    ("labels", "reason"),
    [
        (
            [1, 7, 2, 3, 4],
            r"^The column labels of X \('1', '7', \.{3}, '3', '4'\) are not in order",
        ),
        ([10, 30, 20], "are not in order"),
        (["01/02/2020", "01/03/2020"], r"'01/03/2020'\) could be read in several ways"),
        (
            ["1", "2", "4", "age"],
            r"^The column\(s\) 'age' of X are not named like the other points",
        ),
    ],
)
def test_labels_that_nearly_give_a_grid_are_doubted(labels, reason):
    with pytest.warns(ReliabilityWarning, match=f"{reason}, so all columns are taken as evenly"):
        assert grid_of_labels(labels) == list(range(len(labels)))


@pytest.mark.parametrize(
    ("steps", "positions"),
    [
        ((), []),
        ((1, 100, 1), []),  # too few steps to judge
        ((1, 100, 1, 1), [1]),
        ((1, 1, 5, 1, 1), []),  # exactly five times is not more
        ((1, 1, 5.1, 1, 1), [2]),
        ((0.1, 0.1, 0.6, 0.1, 0.1), [2]),
        ((1, 1, 1, 10, 2, 2, 2), []),  # it must stand out on both sides
        ((2, 2, 2, 10, 1, 1, 1), []),
        ((2, 2, 2, 10.1, 1, 1, 1), [3]),
        ((1, 1, 1, 9, 9, 1, 1, 1), [3, 4]),
        ((1, 1, 3, 3, 9, 1, 1), []),  # the median of three steps, and not the least
        ((1, 1, 3, 9, 3, 1, 1), [3]),  # three steps, and not only the nearest
        ((3, 3, 1, 1, 3, 9, 3, 1, 1, 3, 3), [5]),
        ((1, 1, 9, 3, 3, 1, 1), []),
        ((1, 3, 9, 1, 3), [2]),  # of two steps, the shorter
        ((9, 1, 1, 1), [0]),
        ((1, 1, 1.9, 9), [3]),
        ((1, 1, 2, 9), []),  # at an end, the steps before must be steady
        ((9, 2, 1, 1), []),
        ((1, 10, 100, 1000), []),
    ],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_gaps(steps, positions, direction):
    is_gap = gaps(direction * with_steps(*steps))
    assert (is_gap.dtype, len(is_gap)) == (bool, len(steps))
    assert np.flatnonzero(is_gap).tolist() == positions


def test_segments_lie_between_gaps():
    grid = with_steps(1, 1, 9, 1, 1, 3, 1, 1)
    assert segments(grid) == [slice(0, 3), slice(3, 9)]
    assert segments(grid, ratio=2) == [slice(0, 3), slice(3, 6), slice(6, 9)]
    assert segments(grid, ratio=10) == [slice(0, 9)]


@pytest.mark.parametrize(
    ("steps", "widths"),
    [
        ((), [1]),
        ((3,), [3, 3]),
        ((1, 2, 4), [1, 1.5, 3, 4]),
        ((1, 50, 2, 2, 2), [1, 1, 2, 2, 2, 2]),
        ((2, 2, 3, 50), [2, 2, 2.5, 3, 2.5]),  # a lone point gets the median step
    ],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_cell_widths(steps, widths, direction):
    assert cell_widths(direction * with_steps(*steps)).tolist() == widths
