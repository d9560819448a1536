"""Estimating the population of curves from the observations of all units.

It starts from a smooth mean and the likeliest Matern covariance. Steps of the EM algorithm then
let the data depart from those, which count as a few further units.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.sparse.population import Population
from btsinflrm.engine.sparse.sums import Batch, observation_counts, pooled

_LENGTHS = tuple(np.geomspace(0.03, 4, 9))  # as shares of the range of times
_NOISE_SHARES = tuple(np.geomspace(0.003, 0.7, 8))
_MOST_UNITS_FOR_THE_START = 2000
_N_STEPS = 25
_UNITS_IN_THE_START = 15
_LEAST_NOISE_SHARE = 1e-6  # keeps the covariance of exact observations invertible


@dataclass(frozen=True)
class _Sample:
    """Some units' observations."""

    batches: list[Batch]
    n_units: int
    n_observations: float
    # Of the observations that the batches do not hold, which are pure noise
    n_spare: float
    spare_squares: float

    @classmethod
    def of(cls, sums: Floats) -> Self:
        batches = Batch.all_of(sums)
        n_observations = float(observation_counts(sums).sum())
        held_squares = sum(float((batch.values**2).sum()) for batch in batches)
        return cls(
            batches=batches,
            n_units=len(sums),
            n_observations=n_observations,
            n_spare=n_observations - sum(batch.values.size for batch in batches),
            spare_squares=max(pooled(sums)[2] - held_squares, 0),
        )


def learn_population(sums: Floats, knots: Floats) -> Population:
    """Estimate mu, Sigma and s2 from a row of sums for each unit."""
    places = (knots - knots[0]) / (knots[-1] - knots[0])
    sample = _Sample.of(sums)
    stride = -(-len(sums) // _MOST_UNITS_FOR_THE_START)  # rounded up
    few = sample if stride == 1 else _Sample.of(sums[::stride])
    start = _likeliest_matern(few, _smooth_mean(sums), places)

    population = start
    for _ in range(_N_STEPS):
        population = _em_step(sample, population, start)
    return population


def _smooth_mean(sums: Floats) -> Floats:
    """The curve through all observations, with a penalty on its second differences."""
    gram, products, _ = pooled(sums)
    differences = np.diff(np.eye(len(gram)), n=2, axis=0)
    penalty = gram.sum() / len(gram) * differences.T @ differences
    # If all observations are at one time, no slope is fixed, and the shortest solution is taken.
    return np.linalg.lstsq(gram + penalty, products)[0]


def _likeliest_matern(sample: _Sample, mean: Floats, places: Floats) -> Population:
    """Try every length with every share of noise. The total variance is profiled out."""
    shares = np.array(_NOISE_SHARES)[:, None]
    best_misfit, best = np.inf, None
    for length in _LENGTHS:
        distances = np.sqrt(5) * np.abs(places[:, None] - places) / length
        correlation = (1 + distances + distances**2 / 3) * np.exp(-distances)

        # In the eigenvectors of each unit's correlations, its observations are independent.
        squares, log_determinants = sample.spare_squares / shares, sample.n_spare * np.log(shares)
        for batch in sample.batches:
            eigenvalues, eigenvectors = np.linalg.eigh(batch.covariances(correlation))
            rotated = (batch.departures(mean)[:, None] @ eigenvectors).ravel()
            variances = (1 - shares) * eigenvalues.clip(0).ravel() + shares
            squares += (rotated**2 / variances).sum(axis=1, keepdims=True)
            log_determinants += np.log(variances).sum(axis=1, keepdims=True)

        totals = np.maximum(squares / sample.n_observations, np.finfo(float).tiny ** 0.25)
        misfits = sample.n_observations * np.log(totals) + log_determinants
        if misfits.min() < best_misfit:
            best_misfit = misfits.min()
            total, share = totals.flat[misfits.argmin()], shares.flat[misfits.argmin()]
            best = Population(mean, total * (1 - share) * correlation, float(total * share))
    assert best is not None
    return best


def _em_step(sample: _Sample, current: Population, start: Population) -> Population:
    """One step, in which `start` counts as some further units."""
    # With a = C^-1 (z - R mu), a unit's conditional mean is mu + Sigma R'a, and its conditional
    # covariance Sigma - Sigma R' C^-1 R Sigma. Its noise has the mean s2 a.
    sigma, s2 = current.covariance, current.noise_variance
    first_moment, second_moment = np.zeros(len(sigma)), np.zeros_like(sigma)
    noise_squares = sample.spare_squares
    for batch in sample.batches:
        precisions = np.linalg.inv(current.observed_covariances(batch))
        solved = precisions @ batch.departures(current.mean)[..., None]
        surprises = solved @ solved.mT - precisions
        first_moment += batch.on_knots(solved[..., 0]).sum(axis=0)
        second_moment += batch.summed_on_knots(surprises)
        noise_squares += s2 * (batch.values.size + s2 * np.einsum("uii->", surprises))

    # Sums over the units of E[theta - mu] and E[(theta - mu)(theta - mu)'], with the start's added
    to_start = start.mean - current.mean
    shifts = sigma @ first_moment + _UNITS_IN_THE_START * to_start
    scatter = sample.n_units * sigma + sigma @ second_moment @ sigma
    scatter += _UNITS_IN_THE_START * (start.covariance + np.outer(to_start, to_start))

    n_units = sample.n_units + _UNITS_IN_THE_START
    shift = shifts / n_units
    covariance = scatter / n_units - np.outer(shift, shift)
    least_noise = _LEAST_NOISE_SHARE * covariance.diagonal().mean()
    return Population(
        mean=current.mean + shift,
        covariance=(covariance + covariance.T) / 2,
        noise_variance=float(max(noise_squares / sample.n_observations, least_noise)),
    )
