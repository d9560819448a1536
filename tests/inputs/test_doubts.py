"""Signs of a response among the columns, of repeated rows, and of labels spelled in two ways."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import ReliabilityWarning, RepeatedCurvesWarning
from btsinflrm.inputs import doubts

pytestmark = pytest.mark.filterwarnings("error")
Y = np.array([3.0, 1, 4, 9, 5, 2, 6])
NOISE = np.random.default_rng(0).normal(size=7)


@pytest.mark.parametrize("column", [Y, 32 - 1.8 * Y, 1e-9 * Y, 1e9 * (Y + 1e-8 * NOISE)])
def test_the_first_column_that_is_the_response_in_any_unit_is_found(column):
    curves = np.column_stack([NOISE, np.ones(7), column, Y])
    assert doubts.column_equal_to(curves, Y) == 2


@pytest.mark.parametrize("row", range(7))
@pytest.mark.parametrize("unit", [1, 1e-9])
def test_one_row_off_the_line_clears_a_column(row, unit):
    column = Y.copy()
    column[row] += 1e-3
    assert doubts.column_equal_to(unit * column[:, None], Y) is None


@pytest.mark.parametrize(("n_missing", "column"), [(2, 0), (3, None)])
def test_five_rows_with_a_response_are_needed(n_missing, column):
    y = Y.copy()
    y[:n_missing] = np.nan
    assert doubts.column_equal_to(Y[:, None], y) == column


def test_a_constant_response_is_no_column():
    assert doubts.column_equal_to(np.ones((7, 2)), np.ones(7)) is None


@pytest.mark.parametrize(("labels", "name"), [(None, "1"), (pd.Index(["900", "fat"]), "fat")])
def test_any_of_several_responses_is_named_as_a_column(labels, name):
    curves = np.column_stack([NOISE, Y])
    doubts.warn_if_response_is_a_column(curves, Y**2, labels)
    with pytest.warns(ReliabilityWarning, match=f"response is also column '{name}' of X"):
        doubts.warn_if_response_is_a_column(curves, np.column_stack([Y**2, Y]), labels)


def test_copies_must_agree_in_every_column():
    rows = np.array([[1.0, 5, 2], [0, 5, 2], [1, 5, 2], [1, 6, 2], [0, 5, 2], [1, 5, 2]])
    assert doubts.first_copies(rows).tolist() == [0, 1, 0, 3, 1, 0]
    assert doubts.first_copies(rows[:, :1]).tolist() == [0, 1, 0, 0, 1, 0]


@pytest.mark.parametrize(("name", "where"), [(None, ""), ("patient", " in 'patient'")])
def test_repeated_ids_are_named_once(name, where):
    ids = pd.Index(list("abacade"), name=name)
    with pytest.warns(RepeatedCurvesWarning, match=f"The ids 'a'{where} repeat.* Give groups.$"):
        doubts.warn_if_repeated(NOISE[:, None], Y, ids, cure="Give groups.")


def test_a_row_is_a_repeat_only_with_all_its_responses():
    curves, labels = np.ones((3, 2)), pd.Index(list("abc"))
    doubts.warn_if_repeated(curves, np.array([1.0, 2, 3]), labels, cure="")
    doubt = doubts.doubt_about_repeats(curves, np.array([[1.0, 2], [1, 3], [1, 2]]), labels)
    assert doubt.startswith("1 row(s) repeat earlier ones exactly ('c').")


@pytest.mark.parametrize("variant", ["CAF\xc9", " caf\xe9", "caf\xe9.", "cafe\u0301"])
def test_labels_spelled_nearly_alike_give_one_warning(variant):
    doubts.warn_if_spelled_alike(["caf\xe9", "bar", "bar", 1], "groups")
    with pytest.warns(ReliabilityWarning) as caught:
        doubts.warn_if_spelled_alike(["caf\xe9", "bar", variant, "Bar"], "groups")
    assert len(caught) == 1
    assert f"groups has both 'caf\\xe9' and {variant!a}" in str(caught[0].message)
