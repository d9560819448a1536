"""Regression of resampled responses on unchanged curves: the residual and wild bootstraps."""

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.problem import Problem, Replicates
from btsinflrm.engine.sandwich import truncated


class Refit:
    """Three matrix products serve a whole batch of responses y* (rows)."""

    def __init__(self, problem: Problem) -> None:
        fit = problem.fit
        self._problem = problem
        self._design = np.vstack([np.ones(fit.n), fit.scores.T])
        self._solver = self._design / (fit.n * np.append(1, fit.eigenvalues))[:, None]
        self._new_design = truncated(problem.new_scores.T, problem.h_levels)

    def coefficients(self, responses: Floats) -> Floats:
        """Rows of (mean(y*), b*_1, ..., b*_T)."""
        return responses @ self._solver.T

    def record(self, coefficients: Floats, into: Replicates, k_index: int, batch: slice) -> None:
        """Store theta* and mean(y*)."""
        projections = self._new_design @ coefficients[:, 1:].T
        into.projections[k_index, ..., batch] = projections.reshape(
            *self._problem.projections.shape, -1
        )
        into.mean_response[k_index, batch] = coefficients[:, 0]

    def residuals(self, responses: Floats, coefficients: Floats, k_index: int) -> Floats:
        """e*, at level k."""
        used = self._problem.k_levels[k_index] + 1
        residuals = coefficients[:, :used] @ self._design[:used]
        np.subtract(responses, residuals, out=residuals)
        if self._problem.hc3:
            residuals *= self._problem.inflation[k_index]
        return residuals
