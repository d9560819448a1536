"""The settings of one bootstrap, from which its resamples are drawn, and can be drawn again."""

import copy
from dataclasses import dataclass, replace

import numpy as np

from btsinflrm._types import Ints
from btsinflrm.engine.batches import Execution
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.truncation.problem import Problem
from btsinflrm.engine.truncation.roots import Roots
from btsinflrm.engine.truncation.schemes import Scheme
from btsinflrm.engine.truncation.worlds import fitted_world, null_worlds
from btsinflrm.inputs import resources
from btsinflrm.inputs.regression import require_off_mean
from btsinflrm.streams.base import NumpyStream


@dataclass(frozen=True)
class Run:
    """Everything that decides a bootstrap's resamples.

    Attributes
    ----------
    problem : Problem
        The fit, the new curves, and the truncation levels k and h.
    scheme : Scheme
        The way of resampling, and the target.
    g : int
        The truncation level of the slope that the bootstrap takes as true.
    initial_generator : numpy.random.Generator
        A copy of the random generator as it stood before the first draw.
    execution : Execution
        The batch size and the number of threads.
    """

    problem: Problem
    scheme: Scheme
    g: int
    initial_generator: np.random.Generator
    execution: Execution

    def target_roots(
        self, generator: np.random.Generator, required_level: int, progress: bool
    ) -> Roots:
        """Draw the roots of the target at every h, advancing the caller's `generator`.

        A paired resample whose rank is below `required_level` is an error.
        """
        problem = self.problem
        world = fitted_world(problem, self.g)
        stream = NumpyStream(generator)
        with resources.reporting(self.execution, problem.n_resamples, progress) as execution:
            return self.scheme.run(problem, world, stream, execution, required_level)

    def projection_roots(self, h: Ints, enforce_null: bool) -> Roots:
        """Draw again for the joint test: the roots of each new curve's projection at its own h."""
        scheme = replace(self.scheme, target=self.scheme.target.tested)
        problem = self.problem
        if scheme.target.vanishes_at_mean:
            problem, h = _without_mean_curves(problem, h)
        problem = replace(problem, h_levels=np.unique(h))

        stream = NumpyStream(copy.deepcopy(self.initial_generator))
        # At a level that belongs to another curve, a curve's root may be 0/0. It is not used.
        with single_threaded_blas(), np.errstate(invalid="ignore", divide="ignore"):
            if enforce_null:
                (world,) = null_worlds(problem, [self.g])
            else:
                world = fitted_world(problem, self.g)
            roots = scheme.run(problem, world, stream, self.execution, required_level=int(h.max()))
        return roots.at(np.searchsorted(problem.h_levels, h))


def _without_mean_curves(problem: Problem, h: Ints) -> tuple[Problem, Ints]:
    """Leave out the new curves that equal the mean curve in their first h components.

    Their projection is zero whatever the slope, so they say nothing about the null hypothesis.
    """
    at_mean_by_level = problem.fit.at_mean(problem.new_scores, problem.h_levels)
    positions = np.searchsorted(problem.h_levels, h)
    is_informative = ~at_mean_by_level[positions, np.arange(len(h))]
    if not is_informative.any():
        require_off_mean(problem, "X_new", "There is nothing to test; add other curves.")
    return replace(problem, new_curves=problem.new_curves[is_informative]), h[is_informative]
