"""Estimating the population of curves from the observations of all units.

It starts from a smooth mean and a Matern covariance with a rough part. Steps of the EM algorithm
then let the data depart from those, which count as a few further units.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import softmax

from btsinflrm._types import Floats
from btsinflrm.engine.sparse.population import Population
from btsinflrm.engine.sparse.sums import Batch, observation_counts, pooled

_LENGTHS = tuple(np.geomspace(0.03, 4, 9))  # as shares of the range of times
_NOISE_SHARES = tuple(np.geomspace(0.003, 0.7, 8))
ROUGH_SHARE = 0.5  # of what looks like noise
_ROUGH_LENGTH = 0.05
_MEAN_PENALTIES = tuple(np.logspace(-4, 6, 21))  # over the information at an average knot
_MOST_UNITS_FOR_THE_START = 2000
_N_STEPS = 25
_UNITS_IN_THE_START = 15
_LEAST_VARIANCE = 1e-100  # of observations that all lie on the mean curve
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
    distances = np.abs(places[:, None] - places)
    pilot = _matern_population(few, _pooled_mean(sums), distances)
    start = _matern_population(few, _likeliest_mean(sample, pilot), distances)
    start = _with_rough_part(start, distances)

    population = start
    for _ in range(_N_STEPS):
        population = _em_step(sample, population, start)
    return population


def _pooled_mean(sums: Floats) -> Floats:
    """The curve through all observations, with a penalty on its second differences."""
    gram, products, _ = pooled(sums)
    penalty = gram.sum() / len(gram) * _roughness(len(gram))
    # If all observations are at one time, no slope is fixed, and the shortest solution is taken.
    return np.linalg.lstsq(gram + penalty, products)[0]


def _likeliest_mean(sample: _Sample, pilot: Population) -> Floats:
    """The mean by generalised least squares, with the penalty that has the largest evidence."""
    n_knots = len(pilot.mean)
    information, score = np.zeros((n_knots, n_knots)), np.zeros(n_knots)
    for batch in sample.batches:
        precisions = np.linalg.inv(pilot.observed_covariances(batch))
        information += batch.summed_on_knots(precisions)
        score += batch.on_knots((precisions @ batch.values[..., None])[..., 0]).sum(axis=0)

    evidences, means = [], []
    for penalty in np.trace(information) / n_knots * np.array(_MEAN_PENALTIES):
        precision = information + penalty * _roughness(n_knots)
        means.append(np.linalg.lstsq(precision, score)[0])
        log_determinant = np.linalg.slogdet(precision).logabsdet
        evidences.append(score @ means[-1] + (n_knots - 2) * np.log(penalty) - log_determinant)
    return means[np.argmax(evidences)]


def _roughness(n_knots: int) -> Floats:
    """The P for which theta' P theta is the sum of squared second differences."""
    differences = np.diff(np.eye(n_knots), n=2, axis=0)
    return differences.T @ differences


def _matern_population(sample: _Sample, mean: Floats, distances: Floats) -> Population:
    """Average over the lengths and the shares of noise, each by its likelihood."""
    shares = np.array(_NOISE_SHARES)
    correlations = np.array([_matern(distances / length) for length in _LENGTHS])
    totals, misfits = np.swapaxes([_profile(sample, mean, each) for each in correlations], 0, 1)
    weighted_totals = softmax(-misfits / 2) * totals  # (length, share)
    return Population(
        mean=mean,
        covariance=np.tensordot(weighted_totals @ (1 - shares), correlations, axes=1),
        noise_variance=float((weighted_totals @ shares).sum()),
    )


def _matern(distances: Floats) -> Floats:
    """The Matern correlation of smoothness 5/2, for distances in units of its length."""
    scaled = np.sqrt(5) * distances
    return (1 + scaled + scaled**2 / 3) * np.exp(-scaled)


def _profile(sample: _Sample, mean: Floats, correlation: Floats) -> tuple[Floats, Floats]:
    """For each share of noise, the likeliest total variance, and -2 log likelihood with that."""
    shares = np.array(_NOISE_SHARES)
    squares, log_determinants = sample.spare_squares / shares, sample.n_spare * np.log(shares)
    for batch in sample.batches:
        # In the eigenvectors of each unit's correlations, its observations are independent.
        eigenvalues, eigenvectors = np.linalg.eigh(batch.covariances(correlation))
        rotated = (batch.departures(mean)[:, None] @ eigenvectors).reshape(-1, 1)
        variances = (1 - shares) * eigenvalues.clip(0).reshape(-1, 1) + shares
        squares += (rotated**2 / variances).sum(axis=0)
        log_determinants += np.log(variances).sum(axis=0)
    totals = np.maximum(squares / sample.n_observations, _LEAST_VARIANCE)
    return totals, sample.n_observations * np.log(totals) + log_determinants


def _with_rough_part(population: Population, distances: Floats) -> Population:
    """Take part of the noise for quick changes of the curve, from which few visits cannot tell it.

    EM hardly raises a variance that starts near zero. Without this part, the reconstructions keep
    only faint traces of such changes, and the regression overlooks any signal that lies in them.
    """
    rough_variance = ROUGH_SHARE * population.noise_variance
    return Population(
        mean=population.mean,
        covariance=population.covariance + rough_variance * np.exp(-distances / _ROUGH_LENGTH),
        noise_variance=population.noise_variance - rough_variance,
    )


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
