"""Weights, hidden variances and standard errors against the literal formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from btsinflrm.engine.shrinkage import functionals
from btsinflrm.engine.shrinkage.functionals import Functionals
from tests.engine.shrinkage import literal
from tests.engine.shrinkage.cases import CASES, SINGLE, N, fit_of, new_means, new_rows


def mixed_quantities(name):
    """Mean responses, contrasts, and the covariate's coefficient."""
    curves, fixed = new_rows(name)
    return (
        np.vstack([curves, curves[1:] - curves[0], np.zeros_like(curves[0])]),
        np.vstack([fixed, fixed[1:] - fixed[0], [0, 1]]),
    )


@pytest.mark.parametrize("name", CASES)
def test_weights_hidden_variances_and_standard_errors(name):
    rows = mixed_quantities(name)
    actual = Functionals(fit_of(name), *rows)
    expected = [fit.quantities(*rows) for fit in literal.literal_fits(name)]
    assert_allclose(actual.response_weights, [each.w for each in expected], atol=1e-7)
    assert_allclose(actual.hidden_variances, [np.diag(each.hidden) for each in expected], rtol=1e-6)
    assert_allclose(actual.standard_errors, literal.standard_errors(name, *rows), rtol=1e-6)


@pytest.mark.parametrize("copies", [1, 26], ids=["few quantities", "more than the root's columns"])
@pytest.mark.parametrize("name", SINGLE)
def test_the_root_gives_the_whole_covariance_of_the_hidden_errors(name, copies):
    rows = [np.tile(matrix, (copies, 1)) for matrix in mixed_quantities(name)]
    root = Functionals(fit_of(name), *rows).hidden_covariance_root()
    expected = literal.literal_fits(name)[0].quantities(*mixed_quantities(name)).hidden
    assert_allclose(root @ root.T, np.tile(expected, (copies, copies)), rtol=1e-6, atol=1e-8)
    assert (root.shape[1] == len(root)) == (copies == 1)


@pytest.mark.parametrize(
    ("block_cells", "cells_each", "sizes"),
    [(1, 1, [1] * 5), (2, 1, [2, 2, 1]), (6 * N, 2 * N, [3, 2]), (5, 1, [5])],
)
def test_blocks_hold_every_quantity_once(block_cells, cells_each, sizes, monkeypatch):
    monkeypatch.setattr(functionals, "_BLOCK_CELLS", block_cells)
    quantities = new_means("plain")
    blocks = list(quantities.blocks(cells_each))
    assert [len(block) for _, block in blocks] == sizes
    assert (blocks[0][1] is quantities) == (len(sizes) == 1)
    assert_allclose(np.vstack([block.estimates for _, block in blocks]), quantities.estimates)
    for positions, block in blocks:
        assert_allclose(block.estimates, quantities.estimates[positions])


@pytest.mark.parametrize("name", ["plain", "wide"])
def test_the_root_is_compressed_only_if_it_has_more_columns_than_rows(name):
    rows = [np.tile(matrix, (26, 1)) for matrix in mixed_quantities(name)]
    root = Functionals(fit_of(name), *rows).hidden_covariance_root()
    n_columns = root.shape[1]
    square = Functionals(fit_of(name), *(matrix[:n_columns] for matrix in rows))
    assert_allclose(square.hidden_covariance_root(), root[:n_columns], atol=1e-12)


def test_a_direction_that_no_component_covers_is_its_own_root():
    """Its sign matters to seeded intervals."""
    fit = fit_of("wide")
    direction = np.linalg.svd(fit.design.axes)[2][-1]
    root = Functionals(
        fit, np.tile(direction, (300, 1)), np.zeros((300, 2))
    ).hidden_covariance_root()
    expected = np.sqrt(fit.shrinkages[0].outside_variance) * direction
    assert_allclose(root[0, : len(direction)], expected, atol=1e-9)
