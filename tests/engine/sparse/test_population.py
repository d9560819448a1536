"""The sums and batches against the textbook formulas, written out for each unit."""

import numpy as np
import pytest

from btsinflrm.engine.sparse import learning, sums
from btsinflrm.engine.sparse.population import Population
from tests.visits import NOISE, study, true_curves

KNOTS = np.array([0, 1, 2.5, 3, 5, 8.0])
RNG = np.random.default_rng(0)
TIMES = [
    [4.0],
    [0, 8],  # on the first and the last knot
    [1, 1, 1],  # one time, repeated
    [0.2, 0.4, 0.9, 2],  # more in one interval than its two knots can hold
    [2.5, 2.5 + 1e-9, 3],
    RNG.uniform(0, 8, 40),
    [7.0],
]
VALUES = [RNG.normal(size=len(times)) for times in TIMES]
BASES = [np.array([np.interp(t, KNOTS, row) for row in np.eye(6)]).T for t in TIMES]
UNITS = np.repeat(np.arange(len(TIMES)), [len(times) for times in TIMES])
SUMS = sums.sums_of(UNITS, len(TIMES), np.concatenate(TIMES), np.concatenate(VALUES), KNOTS)
POPULATION = Population(RNG.normal(size=6), np.exp(-np.abs(KNOTS[:, None] - KNOTS) / 3), 0.2)


def conditional(basis, values):
    precision = np.linalg.inv(POPULATION.covariance) + basis.T @ basis / 0.2
    covariance = np.linalg.inv(precision)
    shift = covariance @ basis.T @ (values - basis @ POPULATION.mean) / 0.2
    return POPULATION.mean + shift, covariance


MEANS, COVARIANCES = map(np.array, zip(*map(conditional, BASES, VALUES), strict=True))


@pytest.mark.parametrize("most_cells", [2**20, 7])
def test_conditional_means_and_variances(most_cells, monkeypatch):
    monkeypatch.setattr(sums, "_MOST_CELLS", most_cells)
    coefficients = np.random.default_rng(1).normal(size=(6, 9))
    variances = np.einsum("kc,ukl,lc->uc", coefficients, COVARIANCES, coefficients)
    np.testing.assert_allclose(POPULATION.curves(SUMS), MEANS, atol=1e-7)
    np.testing.assert_allclose(POPULATION.variances(SUMS, coefficients), variances, atol=1e-7)


def test_the_sums_count_the_observations():
    np.testing.assert_allclose(sums.observation_counts(SUMS), [len(times) for times in TIMES])


def test_an_em_step_has_the_conditional_moments_with_the_start_as_15_units():
    start = Population(np.ones(6), np.eye(6), 1.0)
    step = learning._em_step(learning._Sample.of(SUMS), POPULATION, start)

    all_means = np.vstack([MEANS, np.ones((15, 6))])
    within = (COVARIANCES.sum(axis=0) + 15 * np.eye(6)) / len(all_means)
    squares = [
        ((values - basis @ mean) ** 2).sum() + np.trace(basis @ covariance @ basis.T)
        for basis, values, mean, covariance in zip(BASES, VALUES, MEANS, COVARIANCES, strict=True)
    ]
    np.testing.assert_allclose(step.mean, all_means.mean(axis=0), atol=1e-7)
    np.testing.assert_allclose(step.covariance, np.cov(all_means.T, ddof=0) + within, atol=1e-7)
    assert step.noise_variance == pytest.approx(sum(squares) / len(UNITS))


def learned(table, knots):
    units = table["patient"].factorize()[0]
    days, levels = table["day"].to_numpy(), table["level"].to_numpy()
    return learning.learn_population(sums.sums_of(units, units[-1] + 1, days, levels, knots), knots)


def test_many_units_give_the_true_population():
    knots = np.linspace(0, 100, 40)
    population = learned(study(0, n=2500).table, knots)
    mean, *shifted = true_curves(np.eye(4)[:, 1:], knots)
    axes = np.array(shifted) - mean
    np.testing.assert_allclose(population.mean, mean, atol=0.12)
    np.testing.assert_allclose(population.covariance, axes.T @ axes, atol=0.3)
    assert np.sqrt(population.noise_variance) == pytest.approx(NOISE, rel=0.25)


def test_a_sharp_peak_in_the_mean_curve_is_found():
    knots, table = np.linspace(0, 100, 40), study(1, n=300).table
    peak = 30.0 * (np.arange(40) == 20)
    plain = learned(table, knots)
    peaked = learned(table.assign(level=table.level + np.interp(table.day, knots, peak)), knots)
    assert (peaked.mean - plain.mean)[20] == pytest.approx(30, abs=1.5)


def test_smooth_curves_keep_some_variance_in_every_direction():
    population = learned(study(2).table, np.linspace(0, 100, 40))
    assert np.linalg.eigvalsh(population.covariance)[0] > population.noise_variance / 20


def test_the_misfit_is_the_mahalanobis_distance_of_all_observations():
    expected = []
    for basis, values in zip(BASES, VALUES, strict=True):
        departures = values - basis @ POPULATION.mean
        covariance = basis @ POPULATION.covariance @ basis.T + 0.2 * np.eye(len(values))
        expected.append(departures @ np.linalg.solve(covariance, departures))
    np.testing.assert_allclose(POPULATION.misfits(SUMS), expected, atol=1e-6)
