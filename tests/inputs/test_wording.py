"""The sentences that describe a user's curves."""

import numpy as np
import pytest

from btsinflrm import MissingDataWarning
from btsinflrm.inputs.sample import Sample
from btsinflrm.inputs.wording import (
    ShownAsText,
    Text,
    describe_curves,
    describe_gaps,
    describe_sample,
)


def test_text_shows_without_quotes_and_is_escaped_in_a_notebook():
    class Summary(ShownAsText):
        def __repr__(self):
            return "p < 0.05"

    assert repr(Text("two\nlines")) == "two\nlines"
    assert Summary()._repr_html_() == "<pre>p &lt; 0.05</pre>"


@pytest.mark.parametrize(
    ("n_gaps", "clause"),
    [
        (0, ""),
        (1, "; no weight for the gap from 4 to 100"),
        (3, "; no weight for the gap from 4 to 100, 104 to 200, 204 to 300"),
        (4, "; no weight for the gap from 4 to 100, 104 to 200, 204 to 300 and 1 more"),
    ],
)
def test_three_gaps_are_named_and_the_rest_counted(n_gaps, clause):
    bands = [100.0 * band + np.arange(5) for band in range(n_gaps + 1)]
    assert describe_gaps(np.concatenate(bands)) == clause


def test_an_uneven_grid_its_gap_and_interpolated_values_are_mentioned():
    grid = np.array([1.0, 2, 3, 4, 50, 51, 52, 53])
    assert describe_curves(9, grid, n_dropped=0, n_interpolated=2) == (
        "9 curves on 8 uneven points from 1 to 53; no weight for the gap from 4 to 50; "
        "2 values interpolated"
    )


def test_dropped_curves_are_counted_apart():
    with pytest.warns(MissingDataWarning):
        sample, _ = Sample.checked(np.eye(4), [1, 2, 3, np.nan], [8, 6, 4, 2], "drop")
    assert describe_sample(sample) == (
        "3 curves on 4 even points from 8 to 2; 1 more dropped for missing values"
    )
