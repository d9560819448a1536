"""Regression of y* = start + noise on unchanged curves: the residual and wild bootstraps."""

from functools import cached_property

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.truncation.problem import Problem, Replicates
from btsinflrm.engine.truncation.sandwich import truncated


class Refit:
    """The fit is linear in y*, so a batch of noise (rows) is regressed once for every world."""

    def __init__(self, problem: Problem, starts: list[Floats]) -> None:
        fit = problem.fit
        self._problem = problem
        self._design = np.concatenate([np.ones((1, fit.n)), fit.scores.T])
        self._solver = self._design / (fit.n * np.concatenate([[1], fit.eigenvalues]))[:, None]
        self._new_design = truncated(problem.new_scores.T, problem.h_levels)
        self._start_responses = starts
        self._starts = [self.coefficients(start) for start in starts]

    @cached_property
    def _designs(self) -> list[Floats]:
        """With -start as a first row, one product gives the fitted values less the start."""
        used = self._design[: self._problem.k_levels.max() + 1]
        return [np.vstack([-start, used]) for start in self._start_responses]

    def coefficients(self, responses: Floats) -> Floats:
        """Rows of (mean(y), b_1, ..., b_T)."""
        return responses @ self._solver.T

    def record(
        self, of_noise: Floats, world: int, into: Replicates, k_index: int, batch: slice
    ) -> None:
        """Store theta* and mean(y*), given the `coefficients` of the noise."""
        coefficients = of_noise + self._starts[world]
        projections = self._new_design @ coefficients[:, 1:].T
        into.projections[k_index, ..., batch] = projections.reshape(
            *self._problem.projections.shape, -1
        )
        into.mean_response[k_index, batch] = coefficients[:, 0]

    def residuals(self, noise: Floats, of_noise: Floats, world: int, k_index: int) -> Floats:
        """e*, at level k."""
        used = self._problem.k_levels[k_index] + 1
        factors = np.ones((len(noise), used + 1))
        factors[:, 1:] = of_noise[:, :used] + self._starts[world][:used]
        residuals = factors @ self._designs[world][: used + 1]
        np.subtract(noise, residuals, out=residuals)
        if self._problem.hc3:
            residuals *= self._problem.inflation[k_index]
        return residuals
