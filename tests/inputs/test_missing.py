"""Missing values are refused, dropped or interpolated, and the user is told."""

import numpy as np
import pandas as pd
import pytest
from numpy import nan

from btsinflrm import MissingDataWarning, ReliabilityWarning
from btsinflrm.inputs.missing import POLICIES, clean, doubt_about_filling, require_allowed

pytestmark = pytest.mark.filterwarnings("error")
GRID = np.array([10.0, 11, 14, 15])
COMPLETE = [1.0, 2, 3, 4]


def cleaned(curves, policy, grid=GRID, **options):
    rows = pd.Index(list("abc")[: len(curves)])
    return clean(np.asarray(curves), rows=rows, grid=grid, name="X", policy=policy, **options)


@pytest.mark.parametrize("policy", POLICIES)
def test_complete_curves_pass_without_a_word(policy):
    result = cleaned([COMPLETE, COMPLETE], policy)
    assert result.curves.tolist() == [COMPLETE, COMPLETE]
    assert result.retained.tolist() == [True, True]
    assert result.retained.dtype == bool
    assert result.n_interpolated == 0


@pytest.mark.parametrize("policy", POLICIES)
def test_no_policy_allows_infinite_values(policy):
    with pytest.raises(ValueError, match="X has 1 infinite value"):
        require_allowed(np.array([[1, np.inf]]), None, "X", policy)


def test_only_the_policy_raise_refuses_missing_values():
    curves = np.array([[1, nan]])
    require_allowed(curves, None, "X", "drop")
    with pytest.raises(ValueError, match='X has 1 missing.*Use missing="drop"'):
        require_allowed(curves, None, "X", "raise")


def test_curves_with_a_gap_or_without_a_response_are_dropped():
    curves = [[1, nan, 3, 4], COMPLETE, COMPLETE]
    with pytest.warns(MissingDataWarning, match="Dropped 2 of the 3 curves of X .*: 'a', 'c'"):
        result = cleaned(curves, "drop", lacks_response=np.array([False, False, True]))
    assert result.retained.tolist() == [False, True, False]
    assert result.n_interpolated == 0


def test_dropping_every_curve_is_refused():
    with pytest.raises(ValueError, match="Every curve of X has a missing value"):
        cleaned([[1, nan, 3, 4]], "drop")


@pytest.mark.parametrize("grid", [GRID, -GRID, GRID - 12])
def test_gaps_are_filled_by_lines_over_the_grid_and_ends_are_held(grid):
    curves = np.array([[0, nan, 8, 1], COMPLETE, [nan, 5, 7, nan]])
    with pytest.warns(MissingDataWarning, match="Interpolated 3 missing .* 2 of the 3 curves"):
        result = cleaned(curves, "interpolate", grid)
    assert result.curves.tolist() == [[0, 2, 8, 1], COMPLETE, [5, 5, 7, 7]]
    assert result.retained.all()
    assert result.n_interpolated == np.isnan(curves).sum() == 3


def test_filling_more_than_a_quarter_is_doubted():
    assert doubt_about_filling(0.25, "X") is None
    assert doubt_about_filling(0.26, "X").startswith("26% of the values of X were filled in")
    with pytest.warns(MissingDataWarning), pytest.warns(ReliabilityWarning, match="50% of the"):
        cleaned([[1, nan, nan, 4]], "interpolate")


def test_an_empty_curve_cannot_be_interpolated():
    with pytest.raises(ValueError, match="Curve 'b' of X has no values at all"):
        cleaned([COMPLETE, [nan] * 4], "interpolate")


def test_every_message_on_mostly_empty_curves_points_to_sparse_curves():
    seen_once = [[1, nan, nan, nan], [nan, nan, 3, nan]]
    advice = "With 75% of the cells empty, these are sparse curves: fit the model with SparseCurves"
    with pytest.raises(ValueError, match=advice) as refused:
        require_allowed(np.array(seen_once), None, "X", "raise")
    with pytest.raises(ValueError, match=advice) as all_dropped:
        cleaned(seen_once, "drop")
    assert "interpolate" not in f"{refused.value} {all_dropped.value}"
    with pytest.raises(ValueError, match=r"no values at all.*SparseCurves"):
        cleaned([[nan] * 4, seen_once[0]], "interpolate")

    with pytest.warns(MissingDataWarning, match=r"Dropped 2 of the 3 .*SparseCurves"):
        cleaned([COMPLETE, [nan] * 4, seen_once[0]], "drop")
    with (
        pytest.warns(ReliabilityWarning, match="SparseCurves"),
        pytest.warns(MissingDataWarning, match="SparseCurves"),
    ):
        cleaned(seen_once, "interpolate")
