"""Steps are fitted one after another, and quadrature weights come last."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import zscore
from sklearn.preprocessing import FunctionTransformer

from btsinflrm.features.catalogue import requested_steps
from btsinflrm.features.chain import fit_features
from tests.features.curves import curves_of, random_curves

GRID = [0, 1, 3, 7]
CELL_WIDTHS = np.array([1, 1.5, 3, 4])
TRAINING = random_curves(GRID)
NEW = curves_of([[1, 4, 2, 8]], GRID)
DROP_FIRST_POINT = FunctionTransformer(lambda values: values[:, 1:])


def fitted(preprocess, weights=None):
    return fit_features(requested_steps(preprocess), TRAINING, np.zeros(3), weights)


def test_the_dot_product_of_two_rows_is_the_integral_of_their_curves():
    features, matrix = fitted(None)
    integrals = (TRAINING.values * CELL_WIDTHS) @ TRAINING.values.T
    assert_allclose(matrix @ matrix.T, integrals)
    assert_allclose(features.root_widths**2, CELL_WIDTHS)
    assert features.preprocessing == []


def test_only_the_matrix_is_weighted_by_the_grid():
    features, matrix = fitted("snv")
    assert_allclose(matrix, zscore(TRAINING.values, axis=1) * np.sqrt(CELL_WIDTHS))
    assert_allclose(features.matrix(NEW), zscore(NEW.values, axis=1) * np.sqrt(CELL_WIDTHS))
    assert_allclose(features.preprocessed(NEW), zscore(NEW.values, axis=1))
    assert_allclose(features.root_widths**2, CELL_WIDTHS)


def test_a_step_learns_from_the_weighted_output_of_the_one_before():
    features, _ = fitted("snv,msc", weights=np.array([3.0, 1, 0]))
    standardised = zscore(TRAINING.values, axis=1)
    assert_allclose(features.steps[1].reference, (3 * standardised[0] + standardised[1]) / 4)


def test_columns_that_are_no_longer_points_are_not_weighted():
    features, matrix = fitted([DROP_FIRST_POINT, DROP_FIRST_POINT])
    assert_allclose(matrix, TRAINING.values[:, 2:])
    assert features.matrix(NEW).tolist() == [[2, 8]]
    assert features.root_widths is None


def test_a_named_step_cannot_follow_one_that_drops_points():
    with pytest.raises(ValueError, match="detrend:1 needs the grid; put it before"):
        fitted([DROP_FIRST_POINT, "detrend:1"])
