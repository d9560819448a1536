"""The kernel's columns, against the Gaussian process that they stand for."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from btsinflrm.engine.curvature import tuning
from btsinflrm.engine.curvature.kernel import CURVED_RECIPE, Kernel, Landmarks
from btsinflrm.engine.curvature.metric import Metric
from btsinflrm.engine.shrinkage import bootstrap, fitting
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.evidence import Spectrum, evidence
from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.subjects import Subjects

RNG = np.random.default_rng(0)
X, NEW = np.split(5 + RNG.normal(size=(26, 40)).cumsum(axis=1), [20])
ONES, SUBJECTS = np.ones((20, 1)), Subjects(np.arange(20))
METRIC = Metric.of(Design.of(X, ONES, SUBJECTS, np.ones(20)), decay=0.5)
KERNEL = Kernel(METRIC, Landmarks.of(METRIC.scores(X, 30), relative_width=0.5), weight=3)


def closeness(first, second):
    width = np.median(pdist(METRIC.scores(X, 30), "sqeuclidean"))
    return np.exp(
        -cdist(METRIC.scores(first, 30), METRIC.scores(second, 30), "sqeuclidean") / width
    )


def test_the_metric_has_unit_size_and_evens_out_the_components():
    scores = METRIC.scores(X, 30)
    assert (scores**2).sum(axis=1).mean() == pytest.approx(1)
    singular_values = np.linalg.svd(X - X.mean(axis=0))[1][:19]
    ratios = scores.std(axis=0) / np.sqrt(singular_values)
    np.testing.assert_allclose(ratios, ratios[0])


def test_products_of_rows_are_the_linear_kernel_plus_the_gaussian_one():
    linear = METRIC.stretched(NEW) @ METRIC.stretched(X).T
    products = KERNEL.rows(NEW) @ KERNEL.rows_to_fit(X).T
    np.testing.assert_allclose(products, linear + 3 * closeness(NEW, X), atol=1e-9)


def test_the_remainder_completes_a_new_curves_prior_variance():
    rows = KERNEL.rows(NEW)
    assert (rows[:, -1] > 0.1).all()
    np.testing.assert_allclose((rows[:, 40:] ** 2).sum(axis=1), 3)


def test_a_contrast_has_the_prior_variance_of_a_difference():
    rows = KERNEL.differences(KERNEL.rows(NEW), KERNEL.rows(NEW[:1]))
    expected = 3 * (2 - 2 * closeness(NEW, NEW[:1])[:, 0])
    np.testing.assert_allclose((rows[:, 40:] ** 2).sum(axis=1), expected, atol=1e-12)


def test_rows_give_back_their_curves_even_outside_the_components():
    np.testing.assert_allclose(KERNEL.curves_of(KERNEL.rows(NEW)), NEW)


def test_copies_among_the_landmarks_do_not_shrink_the_width():
    scores = np.array([[0.0]] * 9 + [[2.0]])
    assert Landmarks.of(scores, relative_width=1).width == 8


def test_intervals_that_hold_at_once_take_remainders_to_be_independent():
    data = fitting.Data(
        KERNEL.rows_to_fit(X), ONES, X[:, :1], SUBJECTS, FAMILIES["gaussian"], CURVED_RECIPE
    )
    remainders_alone = np.zeros((20, KERNEL.n_columns))
    remainders_alone[:, -1] = 1
    quantities = Functionals(fitting.fit_model(data)[0], remainders_alone, np.zeros((20, 1)))
    half_widths, se = bootstrap.half_widths(quantities, 0.95, True, 4000, 0, has_remainder=True)
    np.testing.assert_allclose(half_widths / se, 3.02, atol=0.08)  # the largest of 20 normals


@pytest.mark.parametrize(("n_rows", "most_landmarks"), [(30, 500), (90, 15)])
def test_the_tuned_gain_is_that_of_the_whole_matrix(n_rows, most_landmarks, monkeypatch):
    monkeypatch.setattr(tuning, "_MOST_LANDMARKS", most_landmarks)
    rng = np.random.default_rng(1)
    curves, fixed = rng.normal(size=(n_rows, 4)), np.c_[np.ones(n_rows), rng.normal(size=n_rows)]
    shared = rng.normal(size=n_rows // 3).repeat(3)
    y = curves[:, :1] ** 2 + 0.3 * rng.normal(size=(n_rows, 1)) + shared[:, None]
    subjects = Subjects(np.arange(n_rows) // 3)
    data = fitting.Data(curves, fixed, y, subjects, FAMILIES["gaussian"])
    fit, _ = fitting.fit_model(data)
    kernel, gain = tuning.best_kernel(fit, replace(data, recipe=CURVED_RECIPE), seed=0)

    def evidence_of(matrix):
        design = Design.of(matrix, fixed, fit.design.subjects, fit.design.root_weights)
        return evidence(Spectrum.of(design, fit.weighted_responses), False, CURVED_RECIPE)

    whole = evidence_of(kernel.rows_to_fit(curves)) - evidence_of(kernel.metric.stretched(curves))
    assert gain == pytest.approx(whole, abs=1e-3)
    assert gain > 3
