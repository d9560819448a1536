"""T2 and Q against principal components that are recomputed for each fold."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.range_check import RangeCheck
from btsinflrm.engine.shrinkage.subjects import Subjects


def range_check(curves, codes, folds):
    ones = np.ones(len(curves))
    return RangeCheck.of(curves, Design.of(curves, ones[:, None], Subjects(codes), ones), folds)


def t2_and_q(curves, training, count):
    mean = training.mean(axis=0)
    axes = np.linalg.svd(training - mean, full_matrices=False)[2][:count]
    scores, variances = (curves - mean) @ axes.T, (training @ axes.T).var(axis=0)
    q = ((curves - mean) ** 2).sum(axis=1) - (scores**2).sum(axis=1)
    return np.column_stack([(scores**2 / variances).sum(axis=1), q])


@pytest.mark.parametrize(
    ("n", "n_points", "rows_each", "count"),
    [(40, 6, 1, 3), (40, 7, 1, 3), (40, 12, 2, 5), (12, 5, 4, 1), (150, 24, 1, 10)],
    ids=["half the rank", "an odd rank", "a quarter of the subjects", "at least 1", "at most 10"],
)
def test_statistics_and_limits(n, n_points, rows_each, count):
    rng = np.random.default_rng(5)
    curves, new = np.split(rng.normal(size=(n + 4, n_points)).cumsum(axis=1) + 7, [n])
    codes = np.arange(n) // rows_each
    folds = rng.permutation(codes.max() + 1)[codes] % 7
    check = range_check(curves, codes, folds)

    # Each fold's components are sought among twice as many of the whole training set's.
    centred = curves - curves.mean(axis=0)
    basis = np.linalg.svd(centred, full_matrices=False)[2][: 2 * count]
    projected = centred @ basis.T @ basis
    held_out = np.empty((n, 2))
    for fold in set(folds):
        held_out[folds == fold] = t2_and_q(centred[folds == fold], projected[folds != fold], count)
    # The 99% quantile, rounded up: the largest of up to 100 values, and the second largest of 150.
    limits = 1.5 * np.sort(held_out, axis=0)[-1 if n <= 100 else -2]

    assert_allclose(check.held_out, held_out)
    assert_allclose(check.limits, limits)
    assert_allclose(check(new), t2_and_q(new, curves, count) / limits)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_curves_on_a_line_are_usual_on_it_and_unusual_just_off_it(unit):
    curves = unit * np.outer(np.linspace(-1, 1, 20), [1, 2, 3])
    check = range_check(curves, np.arange(20), np.arange(20) % 10)
    assert check.limits[1] / curves.var(axis=0).sum() == pytest.approx(1e-10, abs=1e-15)
    assert check.held_out.min() >= 0
    assert check(curves).max() < 1
    assert (check(curves + unit * np.array([1e-3, 0, 0]))[:, 1] > 1).all()


def test_a_fold_that_holds_all_the_variation_has_finite_statistics():
    curves = np.zeros((12, 3))
    curves[0] = 1
    check = range_check(curves, np.arange(12), np.arange(12) % 10)
    assert np.isfinite(check.held_out).all()
    assert check.held_out[:, 0].argmax() == 0
