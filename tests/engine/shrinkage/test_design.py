"""Whitening, the decomposition, and the SVD behind it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from btsinflrm.engine.shrinkage import svd
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.subjects import Subjects
from tests.engine.shrinkage import literal
from tests.engine.shrinkage.cases import CASES, VISITS, N, fit_of

COLUMNS = np.random.default_rng(0).normal(size=(N, 3))


def unweighted_design(curves, covariate=None, codes=None):
    ones = np.ones(len(curves))
    fixed = ones[:, None] if covariate is None else np.column_stack([ones, covariate])
    subjects = Subjects(np.arange(len(curves)) if codes is None else codes)
    return Design.of(curves, fixed, subjects, ones)


@pytest.mark.parametrize("tau", [0, 0.2, 0.95])
def test_whitening_is_the_inverse_root_of_the_correlation_matrix(tau):
    subjects, matrix = Subjects(VISITS, tau), literal.whitening(VISITS, tau)
    assert_allclose(subjects.whiten(COLUMNS), matrix @ COLUMNS)
    assert_allclose(subjects.unwhiten(matrix @ COLUMNS), COLUMNS)
    assert subjects.log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1])


def test_values_go_between_rows_and_their_subjects():
    subjects = Subjects(np.array([0, 1, 0, 2, 1, 0]))
    assert (subjects.count, subjects.independent, subjects.correlation) == (3, False, 0)
    assert_array_equal(subjects.totals(np.array([[1.0, 2, 4, 8, 16, 32]])), [[37, 18, 8]])
    assert_array_equal(subjects.repeat_for_rows(np.array([[5.0, 6, 7]])), [[5, 6, 5, 7, 6, 5]])
    assert Subjects(np.arange(3)).independent


@pytest.mark.parametrize("name", CASES)
def test_the_design_is_the_svd_of_the_weighted_curves_less_the_fixed_columns(name):
    design, expected = fit_of(name).design, literal.literal_fits(name)[0]
    assert (design.rank, design.degrees_of_freedom) == (expected.r, N - 2)
    assert_allclose(design.singular_values, expected.s, rtol=1e-7)
    from_components = design.left_vectors * design.singular_values @ design.axes
    from_fixed = design.fixed_basis @ design.curves_on_fixed
    assert_allclose(from_fixed + from_components, expected.X, atol=1e-9)
    assert_allclose(design.weigh(COLUMNS), expected.weighing @ COLUMNS)
    assert_allclose(design.unweigh(expected.weighing @ COLUMNS), COLUMNS)


@pytest.mark.parametrize("block_cells", [1, 15, 2**20])
def test_a_tall_matrix_becomes_its_own_left_vectors_whatever_the_blocks(block_cells, monkeypatch):
    monkeypatch.setattr(svd, "_BLOCK_CELLS", block_cells)
    matrix = COLUMNS.copy()
    left_vectors, singular_values, axes = svd.thin_svd(matrix, 3)
    assert left_vectors is matrix
    assert_allclose(left_vectors.T @ left_vectors, np.eye(3), atol=1e-12)
    assert_allclose(left_vectors * singular_values @ axes, COLUMNS)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize("smallest", [1e-3, 1e-5, 1e-7])
def test_small_singular_values_keep_their_digits(smallest, unit):
    values = unit * np.array([1, 0.1, smallest])
    matrix = np.linalg.qr(COLUMNS)[0] * values @ np.linalg.qr(COLUMNS[:3])[0]
    assert_allclose(svd.thin_svd(matrix, 3)[1], values, rtol=1e-8)


@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
@pytest.mark.parametrize("offset", [0, 1e7])
def test_rounding_error_is_not_counted_as_a_component(offset, unit):
    curves = COLUMNS @ np.random.default_rng(1).normal(size=(3, 10))
    design = unweighted_design(unit * (curves + offset))
    assert design.rank == 3
    assert (design.left_vectors.shape, design.axes.shape) == ((N, 3), (3, 10))


def test_a_faint_component_is_counted():
    assert unweighted_design(COLUMNS * [1, 1, 1e-12] + 1).rank == 3


@pytest.mark.parametrize("slope", [0, 1])
def test_curves_that_differ_only_as_the_covariates_do_are_refused(slope):
    curves = 0.1 + slope * np.outer(COLUMNS[:, 0], [1, 2, 3])
    with pytest.raises(ValueError, match=r"^X is constant: .* Pass curves that differ\.$"):
        unweighted_design(curves, covariate=COLUMNS[:, 0])


def test_the_curves_are_not_overwritten():
    curves = COLUMNS.copy()
    unweighted_design(curves)
    assert_array_equal(curves, COLUMNS)


@pytest.mark.parametrize("codes", [np.arange(N), VISITS], ids=["rows", "visits"])
def test_a_subject_that_alone_decides_a_coefficient_has_a_finite_left_out_residual(codes):
    design, factors = unweighted_design(COLUMNS, covariate=codes == 0, codes=codes), np.ones(3)
    residuals = design.residuals(np.cos(np.arange(N)), factors)
    assert design.leverage(factors).max() < 1
    assert np.abs(design.left_out_residuals(residuals, factors)).max() < 10


def test_a_row_that_alone_decides_a_coefficient_keeps_a_billionth_of_its_freedom():
    design = unweighted_design(COLUMNS, covariate=np.arange(N) == 0)
    assert 1 - design.leverage(np.ones(3))[0] == pytest.approx(1e-9, rel=1e-6)


def test_with_many_rows_the_rank_is_the_one_that_numpy_finds():
    curves = np.random.default_rng(2).normal(size=(400, 2)) * [1, 1e-14]
    assert unweighted_design(curves).rank == np.linalg.matrix_rank(curves) == 1


def test_the_rounding_of_an_offset_is_no_component_however_many_rows_add_to_it():
    curves = np.outer(np.random.default_rng(2).normal(size=2000), [1, 2, 3]) + 1e9
    assert unweighted_design(curves).rank == 1


def test_several_small_singular_values_keep_their_digits():
    values = np.array([1, 2e-6, 1e-6])
    matrix = np.linalg.qr(COLUMNS)[0] * values @ np.linalg.qr(COLUMNS[:3])[0]
    assert_allclose(svd.thin_svd(matrix, 3)[1], values, rtol=1e-8)
