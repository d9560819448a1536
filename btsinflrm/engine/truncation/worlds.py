"""Bootstrap worlds: the slope B that plays the truth, fitted or with the null enforced."""

from dataclasses import dataclass

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.truncation.problem import Problem


@dataclass(frozen=True)
class World:
    signal: Floats  # c_i . B
    errors: Floats  # e_g
    projections: Floats  # (x0_l - mean(x)) . B
    is_null: bool

    @property
    def responses(self) -> Floats:
        """y, or ynull_g, centred."""
        return self.signal + self.errors


def fitted_world(problem: Problem, g: int) -> World:
    """B = B_g."""
    fit = problem.fit
    projections = problem.new_scores[:, :g] @ fit.coefficients[:g]
    return World(fit.signal(g), fit.residuals(g), projections, is_null=False)


def null_worlds(problem: Problem, g_levels: list[int]) -> list[World]:
    """B = B_g - P B_g, which every centred new curve is orthogonal to."""
    fit = problem.fit
    span = problem.new_span
    removed = np.array([fit.slope(g) for g in g_levels]) @ span.T @ span
    zeros = np.zeros(len(problem.new_curves))
    return [
        World(fit.signal(g) - part, fit.residuals(g), zeros, is_null=True)
        for g, part in zip(g_levels, fit.basis.project(fit.curves, removed).T, strict=True)
    ]
