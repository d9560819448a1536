"""Bootstrap worlds: the models from which resamples are drawn, and whose truth is thus known."""

from dataclasses import dataclass

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.truncation.problem import Problem


@dataclass(frozen=True)
class World:
    """The data as they look when some slope (B in the formulas) is taken to be the true one.

    Attributes
    ----------
    signal : ndarray of shape (curve,)
        The true centred projection of each of the data's curves.
    errors : ndarray of shape (curve,)
        The residuals of the fit at level g.
    projections : ndarray of shape (new curve,)
        The true centred projection of each new curve.
    is_null : bool
        Whether the slope was changed to make the null hypothesis true.
    """

    signal: Floats
    errors: Floats
    projections: Floats
    is_null: bool

    @property
    def responses(self) -> Floats:
        """The centred responses in this world. In a fitted world they are the observed ones."""
        return self.signal + self.errors


def fitted_world(problem: Problem, g: int) -> World:
    """The world whose true slope is the estimate from g components."""
    fit = problem.fit
    return World(
        signal=fit.signal(g),
        errors=fit.residuals(g),
        projections=problem.new_scores[:, :g] @ fit.coefficients[:g],
        is_null=False,
    )


def null_worlds(problem: Problem, g_levels: list[int]) -> list[World]:
    """For each g, a world in which the projection of every new curve is zero.

    Its slope is the estimate from g components, less the part that lies in the span of the centred
    new curves: B = B_g - P B_g.
    """
    fit = problem.fit
    span = problem.new_span
    slopes = np.array([fit.slope(g) for g in g_levels])
    slopes_within_span = slopes @ span.T @ span
    signals_within_span = fit.basis.project(fit.curves, slopes_within_span).T
    zero_projections = np.zeros(len(problem.new_curves))

    worlds = []
    for g, signal_within_span in zip(g_levels, signals_within_span, strict=True):
        signal = fit.signal(g) - signal_within_span
        worlds.append(World(signal, fit.residuals(g), zero_projections, is_null=True))
    return worlds
