"""How far to shrink each component of one response, averaged over the candidates (c, a)."""

from dataclasses import dataclass

import numpy as np

from btsinflrm._types import EPS, Floats
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.recipe import Recipe

_NEGLIGIBLE_WEIGHT = 1e-12


@dataclass(frozen=True)
class Shrinkage:
    factors: Floats  # g
    response_scores: Floats  # u
    noise_variance: float  # E sigma2
    # The error that shrinking leaves: variances by component and outside them, and loadings.
    within_variances: Floats
    outside_variance: float
    between_loadings: Floats  # (candidate, component)
    evidence: float  # log(sum exp l)


def shrink(design: Design, response: Floats, known_scale: bool, recipe: Recipe) -> Shrinkage:
    """`response` is already weighted."""
    s, d = design.singular_values, design.freedom
    centred = design.less_fixed(response)
    scores = centred @ design.left_vectors
    rest = float(((centred - design.left_vectors @ scores) ** 2).sum())

    shapes = (s / s[0]) ** (2 * np.array(recipe.decays)[:, None])
    rho = (shapes[:, None] * np.array(recipe.strengths)[:, None]).reshape(-1, len(s))
    strength = np.tile(recipe.strengths, len(recipe.decays))
    ridge = np.repeat(recipe.decays, len(recipe.strengths)) == 1
    lost = 1 / (1 + rho)  # 1 - f
    # The first component is often a baseline, whose signal says little of the others'.
    lost[:, 0] = 0
    allowed = len(s) - lost.sum(axis=1) <= recipe.largest_share * d
    last_rho, lost, ridge = rho[allowed, -1], lost[allowed], ridge[allowed]

    total = np.maximum(lost @ scores**2 + rest, EPS**2 * (centred @ centred) + 1e-300)  # T
    misfit = total if known_scale else (d - 1) * np.log(total)
    likelihood = (np.log(lost[:, 1:]).sum(axis=1) - misfit) / 2
    tilt = recipe.binary_tilt if known_scale else recipe.tilt
    score = likelihood + tilt * np.log(strength[allowed])
    weights = (_normalised(score) + _normalised(np.where(ridge, score, -np.inf))) / 2
    used = weights > _NEGLIGIBLE_WEIGHT
    weights, lost = weights[used], lost[used]
    noises = weights if known_scale else weights * total[used] / (d - 3)

    mean_lost, noise = weights @ lost, float(noises.sum())
    # With few components the candidates' power law is fitted to little, so allow for more.
    unseen = recipe.unseen / len(s) * (1 - len(s) / d) ** 2 * noise * mean_lost**2
    spans_all = len(s) == design.axes.shape[1]
    return Shrinkage(
        factors=1 - mean_lost,
        response_scores=scores,
        noise_variance=noise,
        within_variances=noises @ (lost * (1 - lost)) + unseen,
        outside_variance=0.0 if spans_all else float(noises @ last_rho[used] / s[-1] ** 2),
        between_loadings=np.sqrt(weights)[:, None] * (mean_lost - lost) * scores,
        evidence=float(np.logaddexp.reduce(likelihood)),
    )


def _normalised(logs: Floats) -> Floats:
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()
