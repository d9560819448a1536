"""Each curve gets one group label, and groups get their mean curves."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm.inputs.groups import checked_groups, group_means

X = pd.DataFrame([[1, 2], [0, 1], [3, 6]], index=list("abc"), columns=[900, 910])
SITES = pd.Series(["west", "east", "west"], index=list("abc"), name="site")


def test_means_are_matched_by_label_and_keep_the_names():
    expected = pd.DataFrame(
        [[0.0, 1.0], [2.0, 4.0]], pd.Index(["east", "west"], name="site"), X.columns
    )
    pd.testing.assert_frame_equal(group_means(X, SITES[["b", "c", "a"]]), expected)


def test_plain_lists_go_by_position():
    means = group_means(X.to_numpy().tolist(), [7, 7, 5])
    assert means.to_dict("index") == {5: {0: 3, 1: 6}, 7: {0: 0.5, 1: 1.5}}
    assert means.index.name == "group"


def test_a_category_without_curves_has_no_mean():
    sites = SITES.astype(pd.CategoricalDtype(["west", "north", "east"]))
    assert group_means(X, sites).index.tolist() == ["west", "east"]


def test_means_need_a_matrix():
    with pytest.raises(ValueError, match="X must be a matrix"):
        group_means([1, 2, 3], SITES)


def test_groups_are_put_in_the_order_of_a_result_and_renumbered():
    groups = checked_groups(SITES, pd.Index(list("bca")))
    assert groups.to_dict() == {0: "east", 1: "west", 2: "west"}


@pytest.mark.parametrize("groups", ["abc", [1, 2], np.ones((3, 2))])
def test_any_other_shape_is_refused(groups):
    with pytest.raises(ValueError, match="give 3 labels, one for each curve"):
        checked_groups(groups, X.index)


def test_a_curve_without_a_group_is_named():
    with pytest.raises(ValueError, match="no label for curve 'b'"):
        checked_groups(["west", None, "east"], X.index)
