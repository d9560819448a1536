"""The ways in which large problems are computed, against the plain formulas."""

import tracemalloc
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit

from btsinflrm.engine.shrinkage import design, fitting, profile, screening, stacks, subjects, svd
from btsinflrm.engine.shrinkage.bootstrap import half_widths
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.engine.shrinkage.fitting import Data, fit_model
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.range_check import Projection
from btsinflrm.engine.shrinkage.resampling import Resamples
from btsinflrm.engine.shrinkage.subjects import Subjects
from tests.engine.shrinkage import literal
from tests.engine.shrinkage.cases import CASES, data_of, fit_of

SEED = 5
N_POINTS = 4
# Subjects of every size that is treated in its own way, with their rows mixed.
SIZES = [1] * 20 + [2] * 9 + [3] * 4 + [11, 13, 70]
UNEVEN = np.random.default_rng(0).permutation(np.repeat(np.arange(len(SIZES)), SIZES))


def simulated(codes, kind="plain"):
    rng = np.random.default_rng(1)
    n = len(codes)
    curves = rng.normal(size=(n, N_POINTS)).cumsum(axis=1)
    fixed = np.column_stack([np.ones(n), rng.normal(size=n)])
    signal = curves[:, :1] - curves[:, 2:3] / 2
    family, y = "gaussian", signal + rng.normal(size=(n, 1)) + rng.normal(size=(n, 1))[codes]
    if kind == "heavy tails":
        curves *= np.exp(rng.normal(size=(n, 1)))
        y = curves[:, :1] + rng.standard_t(2, size=(n, 1))
    elif kind == "rare categories":  # of 2, 3, 5 and 20 rows, which come first
        categories = np.repeat(np.arange(5), [2, 3, 5, 20, n - 30])
        fixed = np.column_stack([fixed, categories[:, None] == np.arange(4)])
    elif kind == "two responses":
        y = np.column_stack([y, rng.normal(size=n)])
    elif kind == "classes":
        family, y = "binomial", 1.0 * (rng.random((n, 1)) < expit(2 * signal))
    return Data(curves, fixed, y, Subjects(codes), FAMILIES[family])


def first_means(data, count):
    return Functionals(fit_model(data)[0], data.curves[:count], data.fixed[:count])


@cache
def uneven_means(count):
    return first_means(simulated(UNEVEN, "two responses"), count)


def peak_bytes(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("count", [1, 60])
def test_resampled_noise_and_variances_equal_a_loop_over_resamples(count, monkeypatch):
    monkeypatch.setattr(stacks, "_STACK_ROWS", 8)
    monkeypatch.setattr(stacks, "_ROTATED_AT_ONCE", 30)
    # Refits skip the last components, so that one quantity and many are summed in different ways.
    fit, data = uneven_means(2).fit, simulated(UNEVEN)
    factors = np.array([[1, 0.5, 0.04, 0.01], [1, 0.03, 0.02, 0.01]])
    shrinkages = [replace(each, factors=g) for each, g in zip(fit.shrinkages, factors, strict=True)]
    fit = replace(fit, shrinkages=tuple(shrinkages))
    quantities = Functionals(fit, data.curves[:count], data.fixed[:count])
    loadings = quantities.basis_loadings
    basis = np.hstack([fit.design.fixed_basis, fit.design.left_vectors])
    membership = np.eye(len(SIZES))[UNEVEN]

    noise, variances = np.zeros((2, 2, count, 9))
    for k, (w, e) in enumerate(zip(quantities.response_weights, fit.residuals, strict=True)):
        factors = np.append([1, 1], fit.shrinkage_factors[k])
        hat = basis * np.where(factors > 0.05, factors, 0) @ basis.T
        for m, signs in enumerate(literal.signs(len(SIZES), 9, SEED)):
            flipped = signs[UNEVEN] * e
            noise[k, :, m] = w @ flipped
            variances[k, :, m] = ((w * (flipped - hat @ flipped) @ membership) ** 2).sum(axis=1)

    ((_, resamples),) = Resamples.in_batches(fit, loadings, 9, SEED, batch_size=9)
    assert_allclose(resamples.noise, noise, atol=1e-12)
    assert_allclose(resamples.variances(loadings), variances)
    assert_allclose(resamples.select(np.array([7, 2])).variances(loadings), variances[..., [7, 2]])
    chosen = np.random.default_rng(2).integers(9, size=(count, 3))
    expected = np.take_along_axis(variances, chosen[None], axis=2)
    assert_allclose(resamples.variances_at(loadings, chosen), expected)


@pytest.mark.parametrize("count", [2, 60])
def test_sums_made_once_for_all_quantities_equal_sums_over_rows(count):
    quantities = uneven_means(count)
    w, e = quantities.response_weights, quantities.fit.residuals
    by_subject = w * e[:, None] @ np.eye(len(SIZES))[UNEVEN]
    covariances = np.einsum("kqg,lqg->qkl", by_subject, by_subject)
    assert_allclose(quantities.noise_covariances, covariances, atol=1e-12)
    row_weights = np.random.default_rng(2).random((len(UNEVEN), 2))
    assert_allclose(quantities.weighted_squares(row_weights), w**2 @ row_weights)


def test_subjects_of_any_size_have_the_left_out_residuals_and_noise_of_the_formulas(monkeypatch):
    monkeypatch.setattr(design, "_BLOCK_CELLS", 20)
    fit = uneven_means(2).fit
    fresh, factors, residuals = replace(fit.design), fit.shrinkage_factors[0], fit.residuals[0]
    same_subject = UNEVEN[:, None] == UNEVEN
    Q, U = fresh.fixed_basis, fresh.left_vectors
    own_hat = (Q @ Q.T + U * factors @ U.T) * same_subject
    left_out = np.linalg.solve(np.eye(len(UNEVEN)) - own_hat, residuals)
    assert_allclose(fresh.left_out_residuals(residuals, factors), left_out, atol=1e-7)
    assert_allclose(fresh.absorbed_noise, Q.T @ (Q @ Q.T * same_subject) @ Q)


@pytest.mark.parametrize("level", [0.8, 0.95])
@pytest.mark.parametrize(
    ("kind", "rows_each"),
    [("plain", 1), ("plain", 2), ("heavy tails", 1), ("rare categories", 1), ("classes", 1)],
)
def test_screening_finds_the_critical_values_of_all_the_resamples(
    kind, rows_each, level, monkeypatch
):
    data = simulated(np.arange(2500).repeat(rows_each), kind)
    data.curves[-1] = data.fixed[-1] = 0  # which makes the last quantity known exactly
    rows = np.r_[:250, -1]
    quantities = Functionals(fit_model(data)[0], data.curves[rows], data.fixed[rows])
    assert screening.is_worthwhile(quantities, 1000)
    screened = half_widths(quantities, level, False, 1000, SEED)
    monkeypatch.setattr(screening, "_FEWEST_SUBJECTS", np.inf)
    assert_allclose(screened, half_widths(quantities, level, False, 1000, SEED), rtol=1e-9)


def test_screening_leaves_most_statistics_uncomputed(monkeypatch):
    computed, variances = [], Resamples.variances

    def counted(resamples, loadings):
        computed.append(loadings.shape[1] * resamples.signs.n_resamples)
        return variances(resamples, loadings)

    monkeypatch.setattr(Resamples, "variances", counted)
    half_widths(first_means(simulated(np.arange(5000)), 300), 0.95, False, 1000, SEED)
    assert sum(computed) < 0.02 * 300 * 1000


def test_bounding_the_likelihood_changes_no_end(monkeypatch):
    data = simulated(np.arange(2500), "classes")
    quantities = first_means(data, 60)
    eta = quantities.fit.evaluate(data.curves, data.fixed)[:, 0]
    widths = quantities.standard_errors * np.linspace(0.1, 3, 60)[:, None]
    below, above = profile.reaches(quantities, widths, eta)
    assert 5 < np.sum(below == widths) < 55

    def none_is_sure(likelihood, changes, allowed_falls):
        return np.zeros(len(changes), dtype=bool)

    monkeypatch.setattr(profile._Likelihood, "is_surely_quadratic", none_is_sure)
    assert_allclose([below, above], profile.reaches(quantities, widths, eta), rtol=1e-9)


def test_an_ill_conditioned_svd_by_blocks_is_accurate_and_in_place(monkeypatch):
    monkeypatch.setattr(svd, "_BLOCK_CELLS", 1)
    rng = np.random.default_rng(2)
    left, right = (np.linalg.qr(rng.normal(size=(n, 3)))[0] for n in (200, 3))
    values = np.array([1, 1e-4, 1e-9])
    matrix = left * values @ right.T
    original = matrix.copy()
    U, s, axes = svd.thin_svd(matrix, 3)
    assert U is matrix
    assert_allclose(s, values, rtol=1e-6)
    assert_allclose(U.T @ U, np.eye(3), atol=1e-13)
    assert_allclose(U * s @ axes, original, atol=1e-15)


@pytest.mark.parametrize("count", [1, 2, 7, 8])
def test_the_first_columns_are_copied_only_if_they_are_few(count, monkeypatch):
    monkeypatch.setattr(svd, "_BLOCK_CELLS", 24)
    matrix = np.arange(80.0).reshape(10, 8)
    expected = matrix[:, :count].copy()
    columns = svd.first_columns(matrix, count)
    assert_array_equal(columns, expected)
    assert columns.flags.c_contiguous
    assert np.shares_memory(columns, matrix) == (count > 1)


@pytest.mark.parametrize("name", [name for name in CASES if "visits" in name])
def test_saving_memory_changes_no_fit_with_subjects(name, monkeypatch):
    expected = fit_of(name)
    monkeypatch.setattr(fitting, "_MOST_CELLS_HELD_TWICE", 0)
    monkeypatch.setattr(subjects, "_BLOCK_CELLS", 3 * len(data_of(name).y))
    fit, _ = fit_model(data_of(name))
    assert fit.design.subjects.correlation == expected.design.subjects.correlation > 0
    assert_allclose(fit.slope, expected.slope)


def test_the_projection_does_not_depend_on_the_blocks():
    curves, fit = data_of("plain").curves, fit_of("plain")
    whole = Projection.of([curves], fit.design)
    in_blocks = Projection.of(np.array_split(curves, 5), fit.design)
    assert_allclose(in_blocks.scores, whole.scores, atol=1e-12)
    assert_allclose(in_blocks.squared_distances, whole.squared_distances)


@pytest.mark.parametrize("rows_each", [1, 2])
def test_many_categories_need_no_array_of_categories_squared_by_rows(rows_each):
    data = simulated(np.arange(1000).repeat(rows_each))
    fixed = np.eye(200)[np.arange(len(data.y)) % 200]
    fixed[:, 0] = 1
    of_categories = Design.of(data.curves, fixed, data.subjects, np.ones(len(fixed)))
    assert peak_bytes(lambda: of_categories.absorbed_noise) < 10 * fixed.nbytes


def test_a_subject_of_many_rows_needs_no_array_of_rows_by_rows():
    data = simulated(np.minimum(np.arange(4000), 50))
    peak = peak_bytes(lambda: half_widths(first_means(data, 500), 0.95, False, 99, SEED))
    assert peak < 4000 * 4000  # an eighth of such an array
