"""The random draws, and confidence intervals against a loop over the resamples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import sqrtm
from scipy.stats import norm

from btsinflrm.engine.shrinkage import bootstrap, draws, functionals, stacks
from btsinflrm.engine.shrinkage.bootstrap import half_widths, rank_for
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.subjects import Subjects
from tests.engine.shrinkage import literal
from tests.engine.shrinkage.cases import CASES, SINGLE, N, fit_of, new_means, new_rows

M, SEED = 59, 11
LEVEL, RANK = 0.9, 54
SEVERAL = [name for name in CASES if name not in SINGLE]


def literal_statistics(name, jointly=False):
    """|Z| as (resample, quantity, response), and the standard errors."""
    fits, rotation = literal.literal_fits(name), fit_of(name).responses.rotation
    signs = literal.signs(len(fits[0].membership), M, SEED) @ fits[0].membership
    quantiles = np.tile(norm.ppf((np.arange(M) + 0.5) / M), (len(fits), 1))
    normals = np.random.default_rng([SEED, 1]).permuted(quantiles, axis=1)

    errors, variances, observed_variances = 0, 0, 0
    for fit, loadings, normal in zip(fits, rotation, normals, strict=True):
        quantities = fit.quantities(*new_rows(name))
        w, B2 = quantities.w, np.diag(quantities.hidden)
        if jointly:
            independent = np.random.default_rng([SEED, 2]).standard_normal((len(w), M))
            D = (sqrtm(quantities.hidden) @ independent).T
        else:
            D = np.outer(normal, np.sqrt(B2))
        H = fit.hat(np.where(fit.g > 0.05, fit.g, 0))
        residuals = [fit.e] + [(np.eye(N) - H) @ (v * fit.e) for v in signs]
        se2 = np.array([((fit.membership @ (w * e).T) ** 2).sum(axis=0) + B2 for e in residuals])

        errors += np.multiply.outer([w @ (v * fit.e) for v in signs] + D, loadings)
        observed_variances += np.outer(se2[0], loadings**2)
        variances += np.multiply.outer(se2[1:], loadings**2)

    se = literal.standard_errors(name, *new_rows(name))
    if name in SEVERAL:
        variances *= se**2 / observed_variances
    return np.abs(errors) / np.sqrt(variances), se


def quantile(statistics):
    return np.sort(statistics, axis=0)[RANK - 1]


@pytest.mark.parametrize("name", CASES)
def test_each_interval_uses_the_quantile_of_its_own_statistic(name):
    Z, se = literal_statistics(name)
    actual = half_widths(new_means(name), LEVEL, False, M, SEED)
    assert_allclose(actual, [se * quantile(Z), se], rtol=1e-6)


@pytest.mark.parametrize("name", SINGLE)
def test_simultaneous_intervals_use_the_largest_statistic_over_the_quantities(name):
    Z, se = literal_statistics(name)
    joint, _ = literal_statistics(name, jointly=True)
    critical_values = np.maximum(quantile(joint.max(axis=1)), quantile(Z))
    actual = half_widths(new_means(name), LEVEL, True, M, SEED)
    assert_allclose(actual, [se * critical_values, se], rtol=1e-6)


@pytest.mark.parametrize("name", SEVERAL)
def test_a_band_uses_the_largest_statistic_over_the_responses(name):
    Z, se = literal_statistics(name)
    actual = half_widths(new_means(name), LEVEL, True, M, SEED)
    assert_allclose(actual, [se * quantile(Z.max(axis=2, keepdims=True)), se], rtol=1e-6)


def test_a_simultaneous_interval_is_never_narrower_and_for_one_quantity_is_the_same():
    curves, fixed = new_rows("wide")
    alone = Functionals(fit_of("wide"), curves[:1], fixed[:1])
    twice = Functionals(fit_of("wide"), curves[[0, 0]], fixed[[0, 0]])
    ratios = []
    for seed in range(12):
        separate = half_widths(alone, LEVEL, False, M, seed)[0]
        assert_array_equal(half_widths(alone, LEVEL, True, M, seed)[0], separate)
        ratios.append(half_widths(twice, LEVEL, True, M, seed)[0] / separate)
    assert np.min(ratios) == pytest.approx(1)
    assert np.max(ratios) > 1.01


@pytest.mark.parametrize("simultaneous", [False, True])
@pytest.mark.parametrize("name", ["wide", "visits", "several"])
def test_blocks_and_batches_change_no_interval(name, simultaneous, monkeypatch):
    expected = half_widths(new_means(name), LEVEL, simultaneous, M, SEED)
    monkeypatch.setattr(functionals, "_BLOCK_CELLS", 4 * M)
    monkeypatch.setattr(bootstrap, "_SMALL_BATCH", 25)
    monkeypatch.setattr(stacks, "_STACK_ROWS", 7)
    assert_allclose(half_widths(new_means(name), LEVEL, simultaneous, M, SEED), expected)


@pytest.mark.parametrize("simultaneous", [False, True])
@pytest.mark.parametrize("name", ["plain", "several"])
def test_a_quantity_that_is_known_exactly_has_no_width(name, simultaneous):
    zeros = Functionals(fit_of(name), np.zeros((2, 8)), np.zeros((2, 2)))
    assert_array_equal(half_widths(zeros, LEVEL, simultaneous, M, SEED), 0)


@pytest.mark.parametrize(
    ("level", "count", "rank"),
    [(0.95, 999, 950), (0.95, 1000, 951), (0.95, 18, 19), (0.55, 99, 55), (0.500001, 1, 2)],
)
def test_the_rank_is_not_raised_by_rounding_error(level, count, rank):
    assert rank_for(level, count) == rank


@pytest.mark.parametrize("n_subjects", [5, 64, 65])
@pytest.mark.parametrize(
    ("cached", "efficient", "most", "sizes"),
    [(4, 2, 9, [4, 3]), (1, 3, 9, [3, 3, 1]), (1, 9, 5, [5, 2]), (0, 9, 0, [1] * 7)],
)
def test_signs_are_the_generators_bits_whatever_the_batches(
    n_subjects, cached, efficient, most, sizes, monkeypatch
):
    subjects = Subjects(np.repeat(np.arange(n_subjects), 2))
    monkeypatch.setattr(draws, "_CACHE_CELLS", cached * len(subjects.codes))
    monkeypatch.setattr(draws, "_EFFICIENT_BATCH", efficient)
    monkeypatch.setattr(draws, "_MAX_CELLS", most * len(subjects.codes))
    expected = literal.signs(n_subjects, 7, SEED)
    batches = list(draws.sign_batches(subjects, 7, SEED))
    assert [len(signs) for _, signs in batches] == sizes
    for positions, signs in batches:
        assert_array_equal(signs, expected[positions], strict=True)
