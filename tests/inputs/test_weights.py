"""Sample weights are matched to the curves, and checked."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm.inputs.rows import RowMatcher
from btsinflrm.inputs.weights import matched_weights

ROWS = pd.Index(list("abc"))


def matched(sample_weight):
    return matched_weights(sample_weight, RowMatcher(ROWS, 3), ROWS).tolist()


def test_weights_are_matched_by_label_and_may_be_zero():
    assert matched(pd.Series({"c": 2, "a": 0, "b": 0.5})) == [0, 0.5, 2]


def test_a_single_number_serves_for_all():
    assert matched(2) == [2, 2, 2]


@pytest.mark.parametrize(
    ("sample_weight", "message"),
    [
        ([1, 2], r"has shape \(2,\); give 3 weights"),
        (np.ones((3, 2)), r"has shape \(3, 2\)"),
        ([0, -0.1, 1], r"negative for curve\(s\) 'b'\."),
        ([1, np.nan, 1], "sample_weight has 1 missing"),
        ([0, 0, 0], "Every sample_weight is zero"),
    ],
)
def test_unusable_weights_are_refused(sample_weight, message):
    with pytest.raises(ValueError, match=message):
        matched(sample_weight)
