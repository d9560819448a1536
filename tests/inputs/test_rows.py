"""The rule for rows: two labelled inputs are matched by label, or refused."""

import warnings

import numpy as np
import pandas as pd
import pytest

from btsinflrm import ReliabilityWarning
from btsinflrm.inputs.rows import RowMatcher, aligned

pytestmark = pytest.mark.filterwarnings("error")
VALUES = [10, 20, 30]
REVERSED = VALUES[::-1]


def matched(curve_labels, labels):
    matcher = RowMatcher(None if curve_labels is None else pd.Index(curve_labels), 3)
    return matcher.match(pd.Series(VALUES, labels), "y").tolist()


@pytest.mark.parametrize(
    ("curve_labels", "labels", "expected"),
    [
        (list("abc"), list("abc"), VALUES),
        (list("abc"), list("cba"), REVERSED),
        (list("aab"), list("aab"), VALUES),
        ([7, 8, 9], [9, 8, 7], REVERSED),
        ([0.1, 0.2, 0.3], [0.1 + 0.2, 0.2, 0.1], REVERSED),
        ([("a", 1), ("a", 2), ("b", 1)], [("b", 1), ("a", 2), ("a", 1)], REVERSED),
        (None, list("cba"), VALUES),
        (None, [2, 1, 0], VALUES),
    ],
)
def test_what_is_matched_without_a_word(curve_labels, labels, expected):
    assert matched(curve_labels, labels) == expected


@pytest.mark.parametrize(
    ("curve_labels", "labels", "expected", "message"),
    [
        ([0, 1, 2], [2, 1, 0], REVERSED, "labels 0 to 2 in different orders.*matched by label"),
        ([0, 1, 2], list("abc"), VALUES, "only numbered, so they are matched by position"),
        (list("cba"), [0, 1, 2], VALUES, "matched by position"),
        ([5, 0, 4], [0, 1, 2], VALUES, "matched by position"),
        ([0, 1, 2], [1, 2, 3], VALUES, "matched by position"),
        ([0, 1, 2], [903, 901, 902], VALUES, "matched by position"),
    ],
)
def test_a_default_index_is_a_guess_that_is_stated(curve_labels, labels, expected, message):
    with pytest.warns(ReliabilityWarning, match=message):
        assert matched(curve_labels, labels) == expected


@pytest.mark.parametrize(
    ("curve_labels", "labels"),
    [
        (list("abc"), list("abd")),
        (list("aab"), list("aba")),
        (list("abc"), list("aab")),
        (list("aab"), list("abc")),
        ([1, 2, 3], ["1", "2", "3"]),
        ([0, 1, 2], [3, 1, 2]),
        ([3, 1, 2], [0, 1, 2]),
        ([2, 1, 0], [0, 1, 2]),
    ],
)
def test_what_is_refused(curve_labels, labels):
    with pytest.raises(ValueError, match="row labels of y .* are not those of the curves"):
        matched(curve_labels, labels)


@pytest.mark.parametrize("curve_labels", [None, pd.RangeIndex(3)])
def test_without_labelled_curves_later_inputs_are_matched_to_the_first(curve_labels):
    matcher = RowMatcher(curve_labels, 3)
    with warnings.catch_warnings(action="ignore"):
        matcher.match(pd.Series(VALUES, list("abc")), "y")
        assert matcher.match(pd.Series(VALUES), "groups").tolist() == VALUES
    with pytest.warns(ReliabilityWarning, match="taken to be in the order of y"):
        assert matcher.match(pd.Series(VALUES, list("cba")), "groups").tolist() == REVERSED
    with pytest.raises(ValueError, match="are not those of y"):
        matcher.match(pd.Series(VALUES, list("xyz")), "groups")


def test_without_labelled_curves_shuffled_row_numbers_are_matched_to_a_numbered_input():
    matcher = RowMatcher(None, 3)
    matcher.match(pd.Series(VALUES), "y")
    with pytest.warns(ReliabilityWarning, match="taken to be in the order of y"):
        assert matcher.match(pd.Series(VALUES, [2, 1, 0]), "groups").tolist() == REVERSED


def test_arrays_and_wrong_lengths_are_left_to_the_caller():
    matcher = RowMatcher(pd.Index(list("abc")), 3)
    for values in (np.array(VALUES), pd.Series([1, 2], list("ba"))):
        assert matcher.match(values, "y") is values


def test_the_numbered_rows_of_a_result_are_not_taken_for_labels():
    groups = pd.Series(VALUES, [5, 0, 1])
    assert aligned(groups, pd.RangeIndex(3), "groups").tolist() == VALUES
    assert aligned(groups, pd.Index([1, 0, 5]), "groups").tolist() == REVERSED


@pytest.mark.parametrize(("n_other_numbers", "is_refused"), [(5, True), (6, False), (25, False)])
def test_a_random_split_goes_by_position_but_shifted_row_numbers_do_not(
    n_other_numbers, is_refused
):
    y = pd.Series(np.sin(np.arange(100)), np.arange(100)[::-1] + n_other_numbers)
    outcome = (
        pytest.raises(ValueError, match="row labels")
        if is_refused
        else pytest.warns(ReliabilityWarning)
    )
    with outcome:
        assert RowMatcher(pd.RangeIndex(100), 100).match(y, "y") is y


@pytest.mark.parametrize(
    ("values", "labels", "is_refused"),
    [
        ([1.5, 2.5, 3.5, 4.5], "cadb", True),
        ([4.5, 3.5, 2.5, 2.5], "cadb", True),
        ([1.5, 2.5, 3.5, 4.5], "abcd", False),
        ([1.5, 3.5, 2.5, 4.5], "cadb", False),
        ([0.0, 0.0, 1.0, 1.0], "cadb", False),
    ],
)
def test_measurements_that_were_sorted_are_refused_beside_numbered_curves(
    values, labels, is_refused
):
    y = pd.Series(values, list(labels))
    outcome = (
        pytest.raises(ValueError, match="row labels")
        if is_refused
        else pytest.warns(ReliabilityWarning)
    )
    with outcome:
        assert RowMatcher(pd.RangeIndex(4), 4).match(y, "y") is y


def test_levels_are_matched_by_their_names():
    rows = pd.MultiIndex.from_product([range(2), range(2)], names=["row", "column"])
    y = pd.Series([1, 2, 3, 4], rows).swaplevel().sort_index()
    assert RowMatcher(rows, 4).match(y, "y").tolist() == [1, 2, 3, 4]
