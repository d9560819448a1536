"""The simulator's moments and true values, and coverage on the paper's design."""

import math

import numpy as np
import pytest
from scipy import stats

from btsinflrm import FLRM, fourier
from btsinflrm.study import Design, Method, run_study


def scores_and_errors(design):
    """Recovered from a data set by least squares, without the simulator's internals."""
    data = design(rng=1)
    basis = fourier(data.grid, 15)
    scores, new = (np.linalg.lstsq(basis, curves.T)[0].T for curves in (data.X, data.X_new))
    slope = np.linalg.lstsq(new, data.truth["population_projection"])[0]
    return data, scores, slope, data.y - design.intercept - scores @ slope


def test_eigenvalues_have_the_papers_gaps():
    values = Design().eigenvalues
    np.testing.assert_allclose(-np.diff(values), 2 * np.arange(1, 15) ** -2.5)
    assert values[0] == pytest.approx(2 * 1.3414872572509)


def test_scores_are_uncorrelated_but_share_a_t_factor():
    design = Design(200_000, n_new=20, n_points=20)
    _, scores, slope, _ = scores_and_errors(design)
    standard = scores / np.sqrt(design.eigenvalues)
    np.testing.assert_allclose(np.cov(standard.T), np.eye(15), atol=0.1)
    # E|t(4)| = 1, so the factor of variance one has mean size 1 / sqrt 2.
    np.testing.assert_allclose(abs(standard).mean(axis=0), math.sqrt(1 / math.pi), rtol=0.015)
    assert stats.spearmanr(abs(standard[:, 0]), abs(standard[:, 1])).statistic > 0.4
    np.testing.assert_allclose(abs(slope), 3 * np.arange(1, 16) ** -3.5)
    assert set(np.sign(slope)) == {-1, 1}


@pytest.mark.parametrize("unequal", [False, True])
@pytest.mark.parametrize("tau2", [0.1, 3])
def test_errors_are_centred_lognormal_with_the_stated_variance(unequal, tau2):
    design = Design(50_000, unequal, tau2, n_new=20, n_points=20, intercept=3)
    _, scores, _, errors = scores_and_errors(design)
    variances = (scores**2).sum(axis=1) if unequal else design.eigenvalues.sum()
    mu = (np.log(variances / math.expm1(tau2)) - tau2) / 2  # the paper's formula
    normal = (np.log(errors + np.exp(mu + tau2 / 2)) - mu) / math.sqrt(tau2)
    assert (normal.mean(), normal.var(), stats.skew(normal)) == pytest.approx((0, 1, 0), abs=0.03)
    if tau2 < 1:
        unit = errors / np.sqrt(variances)
        assert (unit.mean(), unit.var(), stats.skew(unit)) == pytest.approx((0, 1, 1), abs=0.05)


def test_the_true_values_of_the_targets():
    data, scores, slope, _ = scores_and_errors(Design(40, n_new=20, intercept=3))
    truth = data.truth
    np.testing.assert_allclose(truth["mean"], 3 + truth["population_projection"])
    centre = scores.mean(axis=0) @ slope
    np.testing.assert_allclose(truth["projection"], truth["population_projection"] - centre)
    large = Design(20_000, False, n_new=400)(rng=0)
    predicted = FLRM(large.X, large.y).predict(large.X_new, 15)
    assert np.std(predicted - large.truth["mean"]) < 0.1
    assert np.var(large.truth["response"] - predicted) == pytest.approx(4.6, rel=0.25)
    null = Design(n_new=3, null_projections=True)(rng=0)
    np.testing.assert_allclose(null.truth["projection"], 0, atol=1e-12)


@pytest.mark.parametrize("bad", [{"n": 2}, {"tau2": -1}, {"latent_df": 2}, {"n_new": 1.5}])
def test_bad_parameters_are_named(bad):
    with pytest.raises(ValueError, match=f"{next(iter(bad))} must"):
        Design(**bad)


def test_seeded_coverage_is_about_the_documented():
    """n = 200, k = g = 4, h = 6, three new curves. The margin is three Monte Carlo errors."""
    levels = {"k": 4, "h": 6}
    methods = [Method(name, target=name, **levels) for name in ("mean", "population_projection")]
    designs = {"unequal": Design(n_new=3), "equal": Design(unequal_variance=False, n_new=3)}
    options = {"n_replicates": 300, "n_resamples": 300, "n_jobs": 1}
    table = run_study(designs, methods, **options)
    np.testing.assert_allclose(table.coverage, [0.93, 0.93, 0.95, 0.95], atol=0.03)
    paired = run_study({"unequal": designs["unequal"]}, Method("PB", "paired", **levels), **options)
    assert paired.coverage[0] == pytest.approx(0.97, abs=0.03)
