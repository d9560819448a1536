"""Responses get their shape and name, and are checked."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm.inputs.responses import as_responses, require_usable


def check(y, kind, policy):
    require_usable(as_responses(y, kind), y, kind, policy)


@pytest.mark.parametrize("kind", ["number", "numbers", "class"])
@pytest.mark.parametrize(
    ("y", "name"),
    [
        ([1, 2], "y"),
        ([[1, 2]], "y"),
        (pd.Series([1, 2], name="fat"), "fat"),
        (pd.Series([1, 2], name=""), "y"),
        (pd.Series([1, 2], name=7), "y"),
        (pd.DataFrame({"fat": [1, 2]}), "fat"),
        (pd.DataFrame({"a": [1], "b": [2]}), "y"),
    ],
)
def test_a_single_response_is_a_vector_with_a_name(y, name, kind):
    responses = as_responses(y, kind)
    assert responses.values.tolist() == [1, 2]
    assert responses.name == name
    assert responses.points is None


@pytest.mark.parametrize(
    ("columns", "name"),
    [
        (pd.Index(list("abcd")), "a, b, c, d"),
        (pd.Index(list("abcde")), "y"),
        (pd.Index(list("abcde"), name="month"), "month"),
        (pd.RangeIndex(3), "y"),
    ],
)
def test_up_to_four_responses_are_named_one_by_one(columns, name):
    responses = as_responses(pd.DataFrame(1.0, index=range(2), columns=columns), "numbers")
    assert responses.values.shape == (2, len(columns))
    assert responses.name == name
    assert responses.points.equals(columns)


@pytest.mark.parametrize("kind", ["number", "class"])
def test_a_table_is_refused_where_one_response_is_needed(kind):
    with pytest.raises(ValueError, match="y must be a vector"):
        as_responses(np.ones((3, 2)), kind)


@pytest.mark.parametrize(
    ("y", "kind"),
    [
        ([1, np.nan, 3], "number"),
        ([[1, 2], [np.nan, 4], [5, 6]], "numbers"),
        (["yes", None, "no"], "class"),
    ],
)
def test_a_missing_response_is_allowed_only_if_its_curve_is_dropped(y, kind):
    assert as_responses(y, kind).is_missing.tolist() == [False, True, False]
    check(y, kind, "drop")
    for policy in ("raise", "interpolate"):
        with pytest.raises(ValueError, match=r"first at y\[1.*cannot be interpolated"):
            check(y, kind, policy)


@pytest.mark.parametrize("policy", ["raise", "drop"])
def test_an_infinite_response_is_never_allowed(policy):
    with pytest.raises(ValueError, match="y has 1 infinite value"):
        check([1, np.inf], "number", policy)
