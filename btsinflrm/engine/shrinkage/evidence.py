"""The evidence: how likely a matrix makes the response, in a form that compares matrices.

It is the candidates' average marginal likelihood, on a log scale. A fit never shrinks the first
component, which differs from matrix to matrix. Here that is shrunk like the others, so that every
matrix gives a likelihood of the very same data.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import EPS, Floats
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.recipe import Recipe

#: The later principal components of a response curve are mostly noise, and take no part in choices.
MOST_RESPONSE_COMPONENTS = 5


@dataclass(frozen=True)
class Spectrum:
    """All that the evidence needs of a matrix and the weighted responses."""

    singular_values: Floats  # s, in descending order
    scores: Floats  # u = U'y, as (response component, component)
    unexplained: Floats  # |y - QQ'y - Uu|^2, for each response component
    degrees_of_freedom: int

    @classmethod
    def of(cls, design: Design, weighted_responses: Floats) -> Self:
        """Project the responses, which are (response component, row), on a design."""
        centred = design.remove_fixed(weighted_responses[:MOST_RESPONSE_COMPONENTS])
        scores = centred @ design.left_vectors
        unexplained = ((centred - scores @ design.left_vectors.T) ** 2).sum(axis=1)
        return cls(design.singular_values, scores, unexplained, design.degrees_of_freedom)


def evidence(spectrum: Spectrum, known_scale: bool, recipe: Recipe) -> float:
    """The log of the candidates' average likelihood, summed over the response components."""
    by_candidate = _log_likelihoods(spectrum, known_scale, recipe)
    by_candidate = by_candidate.reshape(-1, len(spectrum.scores))
    return float((np.logaddexp.reduce(by_candidate) - np.log(len(by_candidate))).sum())


def likeliest_decay(spectrum: Spectrum, known_scale: bool, recipe: Recipe) -> float:
    """The decay a of the likeliest candidate. Each response component has its own strength."""
    by_decay = _log_likelihoods(spectrum, known_scale, recipe).max(axis=1).sum(axis=1)
    return recipe.decays[int(by_decay.argmax())]


def _log_likelihoods(spectrum: Spectrum, known_scale: bool, recipe: Recipe) -> Floats:
    """Each candidate's log likelihood, as (decay, strength, response component)."""
    # 1 - f_j = 1 / (1 + c (s_j / s_1)^(2a))
    relative_values = spectrum.singular_values / spectrum.singular_values[0]
    powers = relative_values ** (2 * np.array(recipe.decays)[:, None, None])
    removed = 1 / (1 + np.array(recipe.strengths)[:, None] * powers)

    # P = sum_j (1 - f_j) u_j^2 + |y - QQ'y - Uu|^2
    squared_scores = spectrum.scores**2
    rounding = EPS**2 * (squared_scores.sum(axis=1) + spectrum.unexplained) + np.finfo(float).tiny
    sums_of_squares = np.maximum(removed @ squared_scores.T + spectrum.unexplained, rounding)

    # l = (sum_j log(1 - f_j) - misfit) / 2
    misfit = sums_of_squares
    if not known_scale:
        misfit = spectrum.degrees_of_freedom * np.log(sums_of_squares)
    log_likelihoods = (np.log(removed).sum(axis=2, keepdims=True) - misfit) / 2

    freedom_used = (1 - removed).sum(axis=2, keepdims=True)
    is_allowed = freedom_used <= recipe.largest_share * spectrum.degrees_of_freedom
    return np.where(is_allowed, log_likelihoods, -np.inf)
