"""Refitting the regression when only the responses change: the residual and wild bootstraps."""

from functools import cached_property

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.truncation.problem import Problem, Replicates
from btsinflrm.engine.truncation.truncating import truncated_rows


class Refit:
    """Regressions of resampled responses, y* = baseline + noise, on the data's own curves.

    Each bootstrap world has its own baseline, usually its fitted values, and all share the noise.
    Coefficients are linear in y*, so a batch of noise is regressed only once, and each world adds
    the coefficients of its baseline. Noise has the shape (resample, curve).
    """

    def __init__(self, problem: Problem, baselines: list[Floats]) -> None:
        fit = problem.fit
        self._problem = problem
        # The regressors, as rows: a constant, and then the scores.
        self._design = np.concatenate([np.ones((1, fit.n)), fit.scores.T])
        # They are orthogonal, so least squares only has to divide by their sums of squares.
        sums_of_squares = fit.n * np.concatenate([[1], fit.eigenvalues])
        self._least_squares = self._design / sums_of_squares[:, None]
        self._new_design = truncated_rows(problem.new_scores.T, problem.h_levels)
        self._baselines = baselines
        self._baseline_coefficients = [self.coefficients(baseline) for baseline in baselines]

    def coefficients(self, responses: Floats) -> Floats:
        """For each row of responses, their mean and then the coefficient of each component."""
        return responses @ self._least_squares.T

    def record(
        self,
        noise_coefficients: Floats,
        world_index: int,
        replicates: Replicates,
        k_index: int,
        batch: slice,
    ) -> None:
        """Store a batch's projections and mean responses in one world's `replicates`."""
        coefficients = noise_coefficients + self._baseline_coefficients[world_index]
        # theta*_h = sum_{j<=h} b*_j z0_j
        projections = self._new_design @ coefficients[:, 1:].T
        h_count, n_new = self._problem.projections.shape
        replicates.projections[k_index, ..., batch] = projections.reshape(h_count, n_new, -1)
        replicates.mean_response[k_index, batch] = coefficients[:, 0]

    def residuals(
        self, noise: Floats, noise_coefficients: Floats, world_index: int, k_index: int
    ) -> Floats:
        """Each resample's residuals at level k, as (resample, curve) (e* in the formulas)."""
        n_terms = self._problem.k_levels[k_index] + 1  # with the constant
        baseline_coefficients = self._baseline_coefficients[world_index]

        # e* = noise - (fitted values - baseline). The baseline enters the product as one more
        # regressor, with a coefficient of 1, which saves a pass over the large array.
        coefficients = np.ones((len(noise), n_terms + 1))
        coefficients[:, 1:] = noise_coefficients[:, :n_terms] + baseline_coefficients[:n_terms]
        fitted_less_baseline = coefficients @ self._extended_designs[world_index][: n_terms + 1]
        residuals = np.subtract(noise, fitted_less_baseline, out=fitted_less_baseline)

        if self._problem.hc3:
            residuals *= self._problem.hc3_factors[k_index]
        return residuals

    @cached_property
    def _extended_designs(self) -> list[Floats]:
        """For each world, minus its baseline as a first row, and the regressors up to the top k."""
        regressors = self._design[: self._problem.k_levels.max() + 1]
        return [np.vstack([-baseline, regressors]) for baseline in self._baselines]
