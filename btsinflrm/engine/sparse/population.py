"""The population of curves, and what a unit's own observations add to it."""

from dataclasses import dataclass

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.sparse.sums import Batch, squares_of


@dataclass(frozen=True)
class Population:
    """The distribution of the curves' values at the knots, and the noise of an observation."""

    mean: Floats  # mu
    covariance: Floats  # Sigma
    noise_variance: float  # s2

    def observed_covariances(self, batch: Batch) -> Floats:
        """The covariance of each unit's observations: C = R Sigma R' + s2 I."""
        noise = self.noise_variance * np.eye(batch.values.shape[1])
        return batch.covariances(self.covariance) + noise

    def curves(self, sums: Floats) -> Floats:
        """Each unit's conditional mean, as (unit, knot)."""
        curves = np.empty((len(sums), len(self.mean)))
        for batch in Batch.all_of(sums):
            # mu + Sigma R' C^-1 (z - R mu)
            departures = batch.departures(self.mean)[..., None]
            solved = np.linalg.solve(self.observed_covariances(batch), departures)[..., 0]
            curves[batch.rows] = self.mean + batch.on_knots(solved) @ self.covariance
        return curves

    def misfits(self, sums: Floats) -> Floats:
        """The squared Mahalanobis distance of each unit's observations, which is chi-squared."""
        misfits = squares_of(sums) / self.noise_variance
        for batch in Batch.all_of(sums):
            # What the batch does not hold is pure noise, and keeps its part of v'v / s2.
            departures = batch.departures(self.mean)[..., None]
            solved = np.linalg.solve(self.observed_covariances(batch), departures)
            misfits[batch.rows] -= (batch.values**2).sum(axis=1) / self.noise_variance
            misfits[batch.rows] += (departures * solved).sum(axis=(1, 2))
        return misfits

    def variances(self, sums: Floats, coefficients: Floats) -> Floats:
        """Each unit's conditional variance of theta . b, for each column b of `coefficients`."""
        # b' Sigma b - b' Sigma R' C^-1 R Sigma b
        with_knots = self.covariance @ coefficients
        variances = np.tile((coefficients * with_knots).sum(axis=0), (len(sums), 1))
        for batch in Batch.all_of(sums):
            precisions = np.linalg.inv(self.observed_covariances(batch))
            # No more columns at once than there are knots, for which the batches are sized.
            for start in range(0, coefficients.shape[1], len(self.mean)):
                columns = slice(start, start + len(self.mean))
                with_observed = batch.applied_to(with_knots[:, columns])
                explained = (with_observed * (precisions @ with_observed)).sum(axis=1)
                variances[batch.rows, columns] -= explained
        return np.maximum(variances, 0)
