"""Whatever holds real numbers becomes floats, and anything else is refused by its cell."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

from btsinflrm.inputs import arrays

NAN = np.nan
MASKED = np.ma.array([1, 2, 3], mask=[False, True, False])


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (3, 3),
        (Fraction(1, 2), 0.5),
        ([], []),
        (np.empty((0, 2), dtype=object), np.empty((0, 2))),
        ([True, False], [1, 0]),
        (np.array([1, 2], dtype=np.uint8), [1, 2]),
        (np.array([0.5], dtype=np.float32), [0.5]),
        (np.asfortranarray([[1.0, 2], [3, 4]]), [[1, 2], [3, 4]]),
        ([Decimal("1.5"), Fraction(1, 4), np.True_, None, pd.NA], [1.5, 0.25, 1, NAN, NAN]),
        (pd.Series([1, None], dtype="Int64"), [1, NAN]),
        (pd.DataFrame({"a": [1, 2], "b": [True, None]}), [[1, 1], [2, NAN]]),
        (pl.DataFrame({"a": [1, None], "b": [3.0, 4.0]}), [[1, 3], [NAN, 4]]),
        (MASKED, [1, NAN, 3]),
        ([MASKED, [4, 5, 6]], [[1, NAN, 3], [4, 5, 6]]),
        ((MASKED,), [[1, NAN, 3]]),
    ],
)
def test_conversion(value, expected):
    array = arrays.as_floats(value, "X")
    np.testing.assert_array_equal(array, np.array(expected, dtype=float), strict=True)
    assert type(array) is np.ndarray
    assert array.flags.c_contiguous


def test_floats_are_not_copied():
    array = np.ones((2, 3))
    assert arrays.as_floats(array, "X") is array


def test_a_table_is_asked_for_its_array():
    class Table:
        def to_numpy(self):
            return np.array([1, None])

    np.testing.assert_array_equal(arrays.as_floats(Table(), "X"), [1, NAN])


@pytest.mark.parametrize(
    ("value", "error", "message"),
    [
        ([[1, 2], [3]], ValueError, "^X has rows of different lengths"),
        ([1, 2, 1j, 2j], TypeError, r"^X is complex \(first at X\[2\]\)"),
        (pd.Series([1, 1j], ["a", "b"]), TypeError, r"X\[1\] \(row 'b'\)"),
        (np.array(["2021-03-01"], dtype="M8[D]"), TypeError, "^X holds dates or durations"),
        (np.array([1], dtype="m8[s]"), TypeError, "^X holds dates or durations"),
        (None, TypeError, "^X must be numbers or an array of them, not NoneType"),
        ("1.5", TypeError, "not str"),
        ({"a": 1}, TypeError, "not dict"),
        ([1, None, "2", "b"], TypeError, r"^X must hold real numbers, but X\[2\] is '2'"),
        ([1, "2"], TypeError, r"X\[1\] is '2'"),
        ([MASKED, [4, "a", 6]], TypeError, "^X must hold real numbers"),
        (pd.DataFrame({"a": [1], "b": ["x"]}), TypeError, r"\(row '0', column 'b'\) is 'x'"),
    ],
)
def test_what_is_not_real_numbers_is_refused(value, error, message):
    with pytest.raises(error, match=message):
        arrays.finite_floats(value, "X")


def test_finite_values_pass():
    assert arrays.finite_floats([1, 2], "y").tolist() == [1, 2]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([1, NAN, NAN], r"^y has 2 missing value\(s\) \(NaN\), the first at y\[1\]. Remove or"),
        (MASKED, r"^y has 1 masked or missing value\(s\)"),
        (np.ma.array([1, NAN]), "^y has 1 missing"),
        (pd.Series([1, NAN], ["a", "b"]), r"y\[1\] \(row 'b'\)"),
        ([NAN, np.inf, -np.inf], r"^y has 2 infinite value\(s\), the first at y\[1\]. Remove or"),
        (pd.Series([1, np.inf], ["a", "b"]), r"y\[1\] \(row 'b'\)"),
    ],
)
def test_missing_and_infinite_values_are_counted_and_located(value, message):
    with pytest.raises(ValueError, match=message):
        arrays.finite_floats(value, "y")


def test_the_caller_can_offer_another_cure():
    with pytest.raises(ValueError, match=r"y\[0\]. Drop them.$"):
        arrays.require_finite(np.array([NAN]), None, "y", "Drop them.")


def test_rejecting_infinite_values_lets_missing_ones_pass():
    arrays.reject_infinite(np.array([1, NAN]), None, "y")


@pytest.mark.parametrize(
    ("source", "flagged", "cell"),
    [
        (None, True, "X"),
        (None, [False, True, True], "X[1]"),
        (None, [[False, False], [False, False], [False, True]], "X[2, 1]"),
        (pd.Series([0, 0], [7, 8]), [False, True], "X[1] (row '8')"),
        (pd.Series([0, 0], [7, 8]), [[False, True]], "X[0, 1]"),  # one curve, as a row
        (pd.DataFrame(0, ["a"], [5, 6]), [[False, True]], "X[0, 1] (row 'a', column '6')"),
        (pd.DataFrame(0, ["a", "b"], ["y"]), [False, True], "X[1] (row 'b')"),
        (pl.DataFrame({"u": [0], "v": [0]}), [[False, True]], "X[0, 1] (column 'v')"),
    ],
)
def test_a_cell_is_named_by_position_and_label(source, flagged, cell):
    assert arrays.locate(source, "X", np.array(flagged)) == cell


@pytest.mark.parametrize(
    ("shape", "size"), [((), 1), ((0,), 0), ((3,), 3), ((1, 3), 3), ((3, 1), 3)]
)
def test_a_row_or_a_column_is_a_vector(shape, size):
    assert arrays.as_vector(np.zeros(shape), "y").shape == (size,)


@pytest.mark.parametrize("shape", [(2, 2), (3, 1, 1)])
def test_anything_larger_is_not(shape):
    with pytest.raises(ValueError, match=rf"^y must be a vector, but has shape \({shape[0]}, "):
        arrays.as_vector(np.zeros(shape), "y")


def test_one_cell_is_a_matrix():
    arrays.require_matrix(np.zeros((1, 1)), "X")


@pytest.mark.parametrize("shape", [(3,), (2, 2, 2), (0, 3), (3, 0)])
def test_other_shapes_and_empty_arrays_are_not(shape):
    with pytest.raises(ValueError, match=rf"^X must be a matrix .* shape \({shape[0]},"):
        arrays.require_matrix(np.zeros(shape), "X")
