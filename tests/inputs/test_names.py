"""How names are compared, and quoted in messages."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm.inputs.names import brief, listing, normalised, point_names


@pytest.mark.parametrize(
    ("names", "text"),
    [
        ([], ""),
        (["a", ""], "'a', (unnamed)"),
        (["a" * 41], repr("a" * 40)),
        (["a\nb"], r"'a\nb'"),
        (list("abcdefgh"), "'a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'"),
        (list("abcdefghi"), "'a', 'b', 'c', 'd', 'e', 'f', ..., 'h', 'i'"),
    ],
)
def test_brief_shows_both_ends(names, text):
    assert brief(names) == text


def test_brief_takes_a_limit():
    assert brief(list("abcd"), 3) == "'a', ..., 'c', 'd'"


@pytest.mark.parametrize(
    ("labels", "text"),
    [
        ([], ""),
        (np.array([1.5, 2]), "'1.5', '2.0'"),
        (range(5), "'0', '1', '2', '3', '4'"),
        (pd.Index(list("abcdef")), "'a', 'b', 'c', 'd', 'e' and 1 more"),
    ],
)
def test_listing_counts_what_it_leaves_out(labels, text):
    assert listing(labels) == text


def test_case_and_white_space_do_not_matter():
    assert normalised("  Maß \t In\ng ") == "mass in g"


def test_point_names_are_short_and_exact():
    grid = [900.0, -2.5, 1e-7, 0.1 + 0.2]
    assert point_names(grid) == ["900", "-2.5", "0.0000001", "0.30000000000000004"]
