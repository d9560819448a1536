"""The evidence, against the normal density that it stands for."""

import numpy as np
import pytest
from scipy import linalg, special, stats

from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.evidence import Spectrum, evidence, likeliest_decay
from btsinflrm.engine.shrinkage.recipe import RECIPE, Recipe
from btsinflrm.engine.shrinkage.subjects import Subjects

RNG = np.random.default_rng(0)
FIXED = np.column_stack([np.ones(30), RNG.normal(size=30)])
FEW = Recipe(strengths=(0.5, 20), decays=(0.5, 1))


def spectrum_of(X, y, fixed):
    design = Design.of(X, fixed, Subjects(np.arange(len(X))), np.ones(len(X)))
    return Spectrum.of(design, np.atleast_2d(y))


def literal_evidence(X, y, known_scale):
    """The average density of the contrasts that are free of the fixed columns."""
    contrasts = linalg.null_space(FIXED.T).T
    z, (U, s, _) = contrasts @ y, np.linalg.svd(contrasts @ X, full_matrices=False)
    densities = []
    for decay in FEW.decays:
        for strength in FEW.strengths:
            covariance = np.eye(len(z)) + strength * (U * (s / s[0]) ** (2 * decay)) @ U.T
            # Integrating sigma2 out gives the same as its best value, but for a constant.
            scale = 1 if known_scale else z @ np.linalg.solve(covariance, z) / len(z)
            densities.append(stats.multivariate_normal(cov=scale * covariance).logpdf(z))
    return special.logsumexp(densities)


@pytest.mark.parametrize("known_scale", [False, True])
def test_matrices_of_any_width_and_units_compare_as_their_likelihoods_do(known_scale):
    first, second = RNG.normal(size=(30, 4)), 1e4 * RNG.normal(size=(30, 9)).cumsum(axis=1)
    y = first[:, 0] + RNG.normal(size=30)
    ours = [evidence(spectrum_of(X, y, FIXED), known_scale, FEW) for X in (first, second)]
    literal = [literal_evidence(X, y, known_scale) for X in (first, second)]
    assert ours[0] - ours[1] == pytest.approx(literal[0] - literal[1])


def test_response_components_add_up():
    X, y = RNG.normal(size=(30, 4)), RNG.normal(size=(2, 30))
    each = [evidence(spectrum_of(X, one, FIXED), False, FEW) for one in y]
    assert evidence(spectrum_of(X, y, FIXED), False, FEW) == pytest.approx(sum(each))


@pytest.mark.parametrize("decay", [0.25, 1])
def test_the_decay_of_the_true_signal_is_found(decay):
    rng = np.random.default_rng(1)
    sizes = np.logspace(0, -3, 60)
    scores = rng.normal(size=(600, 60))
    y = scores @ (30 * sizes**decay * rng.choice([-1, 1], 60)) + rng.normal(size=600)
    assert (
        likeliest_decay(spectrum_of(scores * sizes, y, np.ones((600, 1))), False, RECIPE) == decay
    )
