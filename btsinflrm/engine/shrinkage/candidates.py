"""How far to shrink each principal component, for one response.

A candidate is a Gaussian prior for the slope, given by a strength c and a decay a. It fixes the
ratio of signal to noise in each component, and so how far that component is shrunk. No candidate
is selected: they are averaged by how well they explain the response.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import EPS, Bools, Floats
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.recipe import Recipe

_NEGLIGIBLE_WEIGHT = 1e-12
_SMALLEST_SUM_OF_SQUARES = 1e-300  # its logarithm is taken, even for a constant response


@dataclass(frozen=True)
class Shrinkage:
    """The average of the candidates for one response, and the error that shrinking leaves."""

    factors: Floats  # g, for each component
    response_scores: Floats  # u = U'y, for each component
    noise_variance: float  # sigma2

    # Shrinking biases an estimate. That bias is treated as a random error in three parts:
    within_variances: Floats  # its variance in each component's score
    outside_variance: float  # the slope's variance in any direction that no component covers
    between_loadings: Floats  # how the candidates disagree on the scores, as (candidate, component)

    evidence: float  # the log of the candidates' summed marginal likelihoods


@dataclass(frozen=True)
class _Candidates:
    """The candidate priors, with one entry or row for each."""

    strengths: Floats
    is_ridge: Bools
    removed: Floats  # 1 - f: the share of each component that is shrunk away
    last_signal_to_noise: Floats  # rho_r: that of the smallest component

    @classmethod
    def of(cls, design: Design, recipe: Recipe) -> Self:
        """Every pair of a decay and a strength that leaves enough degrees of freedom."""
        strengths = np.tile(recipe.strengths, len(recipe.decays))
        decays = np.repeat(recipe.decays, len(recipe.strengths))

        # rho_j = c (s_j / s_1)^(2a), with each power taken only once
        relative_values = design.singular_values / design.singular_values[0]
        powers = relative_values ** (2 * np.array(recipe.decays)[:, None])
        signal_to_noise = np.repeat(powers, len(recipe.strengths), axis=0) * strengths[:, None]

        # f_j = rho_j / (1 + rho_j)
        removed = 1 / (1 + signal_to_noise)
        # The first component is often a baseline, whose signal says little about that of the
        # others. It is never shrunk.
        removed[:, 0] = 0

        freedom_used = design.rank - removed.sum(axis=1)
        allowed = freedom_used <= recipe.largest_share * design.degrees_of_freedom
        return cls(
            strengths=strengths[allowed],
            is_ridge=decays[allowed] == 1,
            removed=removed[allowed],
            last_signal_to_noise=signal_to_noise[allowed, -1],
        )

    def sums_of_squares(self, design: Design, centred: Floats, scores: Floats) -> Floats:
        """Each candidate's penalised sum of squares, for a response with F projected out."""
        # P = sum_j (1 - f_j) u_j^2 + |y - QQ'y - Uu|^2
        unexplained = float(((centred - design.left_vectors @ scores) ** 2).sum())
        rounding = EPS**2 * (centred @ centred) + _SMALLEST_SUM_OF_SQUARES
        return np.maximum(self.removed @ scores**2 + unexplained, rounding)

    def log_likelihoods(
        self, design: Design, sums_of_squares: Floats, known_scale: bool, least_noise: float = 0
    ) -> Floats:
        """Each candidate's log marginal likelihood, up to a constant."""
        # l = (sum_{j>1} log(1 - f_j) - misfit) / 2
        if known_scale:
            misfit = sums_of_squares
        else:
            # Where P would make sigma2 too small, the misfit is that at the least one.
            freedom = design.degrees_of_freedom - 1
            allowed_sums = np.maximum(sums_of_squares, freedom * least_noise)
            misfit = freedom * (np.log(allowed_sums) + (sums_of_squares / allowed_sums - 1))
        return (np.log(self.removed[:, 1:]).sum(axis=1) - misfit) / 2

    def weights(self, log_likelihoods: Floats, prior_power: float) -> Floats:
        """Posterior weights: half is shared among all candidates, and half among the ridge ones."""
        log_posterior = log_likelihoods + prior_power * np.log(self.strengths)
        among_all = _probabilities(log_posterior)
        among_ridge = _probabilities(np.where(self.is_ridge, log_posterior, -np.inf))
        return (among_all + among_ridge) / 2


def shrink(design: Design, response: Floats, known_scale: bool, recipe: Recipe) -> Shrinkage:
    """Average the candidates for one response, which is already weighted."""
    centred = design.remove_fixed(response)
    scores = centred @ design.left_vectors

    candidates = _Candidates.of(design, recipe)
    sums_of_squares = candidates.sums_of_squares(design, centred, scores)
    log_likelihoods = candidates.log_likelihoods(
        design, sums_of_squares, known_scale, recipe.least_noise
    )
    prior_power = recipe.binary_prior_power if known_scale else recipe.prior_power
    all_weights = candidates.weights(log_likelihoods, prior_power)

    # Below, E is the weighted average over the candidates that matter.
    matters = all_weights > _NEGLIGIBLE_WEIGHT
    weights = all_weights[matters]
    removed = candidates.removed[matters]
    mean_removed = weights @ removed

    # Each candidate's weight times its sigma2, which is 1 or else P / (d - 3)
    if known_scale:
        weighted_noise = weights
    else:
        weighted_noise = weights * sums_of_squares[matters] / (design.degrees_of_freedom - 3)
        weighted_noise = np.maximum(weighted_noise, weights * recipe.least_noise)
    noise_variance = float(weighted_noise.sum())

    # E[sigma2 f_j (1 - f_j)]
    expected_variances = weighted_noise @ (removed * (1 - removed))
    extra_variances = _extra_signal(design, recipe) * noise_variance * mean_removed**2

    if design.rank == len(design.mean_curve):
        outside_variance = 0.0  # the components cover every direction
    else:
        # E[sigma2 rho_r] / s_r^2: the prior variance of the slope along the last component
        last_signal = weighted_noise @ candidates.last_signal_to_noise[matters]
        outside_variance = float(last_signal / design.singular_values[-1] ** 2)

    return Shrinkage(
        factors=1 - mean_removed,
        response_scores=scores,
        noise_variance=noise_variance,
        within_variances=expected_variances + extra_variances,
        outside_variance=outside_variance,
        # sqrt(weight) (f_j - g_j) u_j
        between_loadings=np.sqrt(weights)[:, None] * (mean_removed - removed) * scores,
        evidence=float(np.logaddexp.reduce(log_likelihoods)),
    )


def _extra_signal(design: Design, recipe: Recipe) -> float:
    """The signal to allow for in each component beyond the candidates', in noise variances.

    With few components, the candidates' power law is fitted to few points and may miss signal.
    """
    return recipe.extra_signal / design.rank * (1 - design.rank / design.degrees_of_freedom) ** 2


def _probabilities(log_weights: Floats) -> Floats:
    """Weights that sum to 1, from their logarithms and without overflow."""
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()
