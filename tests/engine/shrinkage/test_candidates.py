"""Which candidates take part, and how their average follows the scale of the response."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from btsinflrm.engine.shrinkage.candidates import _Candidates, shrink
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.recipe import RECIPE, Recipe
from btsinflrm.engine.shrinkage.subjects import Subjects

N = 33
RNG = np.random.default_rng(7)
CURVES = RNG.normal(size=(N, 4)).cumsum(axis=1)
Y = CURVES[:, 1] + RNG.normal(size=N)


def design_of(curves):
    return Design.of(curves, np.ones((N, 1)), Subjects(np.arange(N)), np.ones(N))


def test_the_strengths_run_from_a_tenth_to_1e16_in_half_powers_of_ten():
    candidates = _Candidates.of(design_of(CURVES), RECIPE)
    assert_allclose(np.unique(candidates.strengths), np.geomspace(0.1, 1e16, 35))


def test_a_candidate_may_use_exactly_the_largest_share():
    """A single component uses one of the 32 degrees of freedom."""
    shrinkage = shrink(design_of(CURVES[:, :1]), Y, False, Recipe(largest_share=1 / 32))
    assert shrinkage.factors.tolist() == [1]


def test_tiny_units_change_no_factor():
    usual, tiny = (shrink(design_of(CURVES), unit * Y, False, RECIPE) for unit in (1, 1e-30))
    assert_allclose(tiny.factors, usual.factors)
    assert tiny.noise_variance / 1e-60 == pytest.approx(usual.noise_variance)


def test_a_huge_signal_in_the_first_component_does_not_pass_for_noise():
    design = design_of(CURVES)
    usual = shrink(design, Y, False, RECIPE)
    huge = shrink(design, Y + 1e10 * design.left_vectors[:, 0], False, RECIPE)
    assert huge.noise_variance == pytest.approx(usual.noise_variance, rel=1e-4)
