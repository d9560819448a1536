"""Which points of the grid each window holds."""

import numpy as np
import pytest

from btsinflrm.fitted.windows import points_of_windows

EVEN = np.arange(10.0, 17)
WITH_GAPS = np.r_[0:4, 100:112, 200:204].astype(float)


def windows_of(grid, windows):
    return [points.tolist() for points in points_of_windows(grid, windows)]


def test_the_points_are_shared_out_evenly():
    assert windows_of(EVEN, 3) == [[0, 1, 2], [3, 4], [5, 6]]


def test_there_are_never_more_windows_than_points():
    assert windows_of(EVEN, 50) == [[point] for point in range(7)]


@pytest.mark.parametrize(
    ("count", "sizes"), [(2, [10, 10]), (3, [4, 12, 4]), (4, [4, 6, 6, 4]), (5, [4] * 5)]
)
def test_no_window_spans_a_gap_if_there_are_windows_enough(count, sizes):
    windows = points_of_windows(WITH_GAPS, count)
    assert [len(points) for points in windows] == sizes
    assert np.concatenate(windows).tolist() == list(range(20))


def test_each_stretch_gets_windows_in_proportion_to_its_points():
    windows = points_of_windows(np.r_[0:8, 100:106].astype(float), 4)
    assert [len(points) for points in windows] == [4, 4, 3, 3]


def test_both_ends_belong_to_a_window_in_either_order():
    assert windows_of(EVEN, [(11, 13), (15, 12.5)]) == [[1, 2, 3], [3, 4, 5]]


def test_a_single_pair_needs_no_list_around_it():
    assert windows_of(EVEN, (11, 12)) == [[1, 2]]


@pytest.mark.parametrize(
    ("windows", "message"),
    [
        ([10, 12, 14], "pairs of ends"),
        ([[(10, 12), (13, 14)]], "pairs of ends"),
        ([(11.2, 11.8)], "from 11.2 to 11.8 has no point of the grid, which runs from 10 to 16"),
        ([(11, np.nan)], "windows has 1 missing"),
        (0, "windows must be"),
    ],
)
def test_faulty_windows_are_refused(windows, message):
    with pytest.raises(ValueError, match=message):
        points_of_windows(EVEN, windows)
