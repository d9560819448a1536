"""Shapes that do not fit, and regressions that leave nothing to bootstrap, are refused."""

from types import SimpleNamespace

import numpy as np
import pytest

from btsinflrm import MeanCurveError, PerfectFitError
from btsinflrm.inputs import regression


def test_three_curves_are_enough():
    regression.require_one_response_each(np.zeros((3, 1)), np.zeros(3), "Y")


@pytest.mark.parametrize(
    ("shape", "n_responses", "message"),
    [
        ((4,), 4, "^X must be a matrix"),
        ((2, 5), 2, r"^X has 2 curve\(s\); at least 3 are needed"),
        ((4, 5), 3, r"^X has shape \(4, 5\) but Y has shape \(3,\). Give one response for each"),
        ((4, 5), 5, r"\(5,\). Curves go in rows: transpose X \(X.T\).$"),
    ],
)
def test_each_curve_needs_a_response(shape, n_responses, message):
    with pytest.raises(ValueError, match=message):
        regression.require_one_response_each(np.zeros(shape), np.zeros(n_responses), "Y")


@pytest.mark.parametrize("new", [[1, 2, 3], [[1, 2, 3]]])
def test_one_new_curve_may_be_a_vector(new):
    assert regression.as_new_curves(np.array(new), "X0", (9, 3)).tolist() == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ((0, 3), "^X0 must be a matrix"),
        ((4,), r"^X0 has shape \(4,\) but X has shape \(9, 3\). New curves need the same grid"),
        ((3, 2), r"\(9, 3\). Curves go in rows: transpose X0 \(X0.T\).$"),
    ],
)
def test_new_curves_need_the_points_of_the_training_set(shape, message):
    with pytest.raises(ValueError, match=message):
        regression.as_new_curves(np.zeros(shape), "X0", (9, 3))


def test_a_grid_with_a_point_for_each_column_passes():
    regression.require_one_point_each(np.zeros(3), "t", (9, 3))


@pytest.mark.parametrize(
    ("n_points", "message"),
    [
        (4, r"^t has shape \(4,\) but X has shape \(9, 3\). Give one grid point for each column"),
        (9, r"\(9, 3\). Curves go in rows: transpose X \(X.T\).$"),
    ],
)
def test_each_column_needs_a_point(n_points, message):
    with pytest.raises(ValueError, match=message):
        regression.require_one_point_each(np.zeros(n_points), "t", (9, 3))


@pytest.mark.parametrize(
    ("grid", "expected"),
    [
        ([], True),
        ([1], True),
        ([1, 5], True),
        ([1, 2, 4], False),
        ([1000, 1199, 1400], True),  # the steps differ by 1% of their mean
        ([1400, 1199, 1000], True),
        ([1000, 1198.9, 1400], False),
        ([0, 0.33, 0.67, 1], False),
        ([0, 0.333, 0.667, 1], True),
    ],
)
def test_even_but_for_rounding(grid, expected):
    assert regression.is_even(np.array(grid)) is expected


def test_curves_must_vary():
    regression.require_variation(SimpleNamespace(size=1))
    with pytest.raises(ValueError, match=r"^X is constant"):
        regression.require_variation(SimpleNamespace(size=0))


def test_a_truncation_level_may_reach_the_rank_but_not_exceed_it():
    basis = SimpleNamespace(size=4)
    regression.require_within_rank(4, "h", basis)
    with pytest.raises(ValueError, match=r"^h asks for level 5, .* rank 4\. .* at most 4\."):
        regression.require_within_rank(np.array([2, 5, 3]), "h", basis)


def fit_that_is_perfect_from_level_3(y_centred):
    return SimpleNamespace(y_centred=np.array(y_centred), is_perfect=lambda level: level >= 3)


def test_a_fit_must_leave_residuals():
    fit = fit_that_is_perfect_from_level_3([-1, 1])
    regression.require_residuals(fit, 2, "kn", "Y")
    with pytest.raises(PerfectFitError, match=r"^With kn = 3 the fit is perfect.*lower kn.* Y is"):
        regression.require_residuals(fit, 3, "kn", "Y")


def test_a_constant_response_is_named_as_the_cause():
    with pytest.raises(PerfectFitError, match=r"^Y is constant"):
        regression.require_residuals(fit_that_is_perfect_from_level_3([0, 0]), 3, "kn", "Y")


def problem_with_scores(new_scores):
    def at_mean(scores, levels):
        return np.array([~scores[:, :level].any(axis=1) for level in levels])

    fit = SimpleNamespace(at_mean=at_mean)
    return SimpleNamespace(fit=fit, new_scores=np.array(new_scores), h_levels=np.array([1, 2, 3]))


def test_new_curves_must_differ_from_the_mean_at_every_truncation_level():
    regression.require_off_mean(problem_with_scores([[1, 0, 0]]), "X0", "Drop it.")

    problem = problem_with_scores([[1, 0, 0], [0, 0, 1], [0, 0, 0]])
    with pytest.raises(MeanCurveError, match=r"^X0\[1\] .* first 2 component.*\. Drop it\.$"):
        regression.require_off_mean(problem, "X0", "Drop it.")
