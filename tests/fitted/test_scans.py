"""Which rows are replicate scans, and how they are averaged."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.fitted.scans import Scans, average_rows, least_tied_share


def scans_among(subjects, responses, family="gaussian"):
    """Each letter of `subjects` is a row. The rows are labelled r0, r1 and so on."""
    return Scans.among(
        pd.Series(list(subjects)),
        shared=np.array(responses, float)[:, None],
        row_labels=pd.Index([f"r{row}" for row in range(len(subjects))]),
        least_tied_share=least_tied_share(FAMILIES[family]),
    )


@pytest.mark.parametrize("family", FAMILIES)
def test_subjects_with_one_response_each_become_one_curve_under_their_name(family):
    scans = scans_among("bacbd", [1, 0, 1, 1, 0], family)
    assert scans.curve_of_row.tolist() == [0, 1, 2, 0, 3]
    assert scans.first_rows.tolist() == [0, 1, 2, 4]
    assert scans.subjects.tolist() == [0, 1, 2, 3]
    assert scans.labels.tolist() == list("bacd")


def test_rows_keep_their_labels_if_nothing_is_averaged():
    assert scans_among("abc", [1, 1, 2]).labels.tolist() == ["r0", "r1", "r2"]


def test_visits_have_scans_if_four_rows_in_five_tie():
    scans = scans_among("aaabb", [7, 7, 3, 7, 7])
    assert scans.curve_of_row.tolist() == [0, 0, 1, 2, 2]
    assert scans.subjects.tolist() == [0, 0, 1]
    assert scans.labels.tolist() == ["r0", "r2", "r3"]


def test_fewer_ties_are_taken_for_chance():
    assert scans_among("aaaa", [7, 7, 7, 3]).curve_of_row.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_visits_with_tied_classes_or_counts_are_never_averaged(family):
    assert scans_among("aaaa", [0, 0, 1, 1], family).curve_of_row.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("codes", [[5, 2, 5, 2], [0, 0, 1, 2], [3, 2, 1, 0], [0, 2, 4, 6]])
@pytest.mark.parametrize("weights", [None, np.array([1.0, 2, 3, 5])])
def test_rows_are_averaged_in_the_order_of_their_codes(codes, weights):
    rows, codes = np.arange(12.0).reshape(4, 3) ** 2, np.array(codes)
    row_weights = np.ones(4) if weights is None else weights
    expected = [
        np.average(rows[codes == code], axis=0, weights=row_weights[codes == code])
        for code in sorted(set(codes))
    ]
    np.testing.assert_allclose(average_rows(rows, codes, weights), expected)
