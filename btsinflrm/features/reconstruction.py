"""The step from a sparse curve's observations to its values at the knots."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.sparse.learning import learn_population
from btsinflrm.engine.sparse.population import Population
from btsinflrm.features.step import Curves, Step, StoredStep

_LEAST_SHARE_SEEN = 1e-3  # of the curves' variance in a direction
_ROUNDING = 1e-8  # of an eigenvalue, as a share of the largest


@dataclass(frozen=True)
class Reconstruction(Step):
    """Gives each unit's conditional mean. Its input is a row of sums for each unit.

    It leaves out the directions of which the training units showed next to nothing, such as a time
    at which hardly anyone was seen. No slope can be learned there, and a new unit that was seen
    then would get an enormous interval, though one without that visit would not.
    """

    kind: ClassVar[str] = "reconstruction"
    needs_grid: ClassVar[bool] = False
    centre: float  # which was subtracted from the observations
    learned: Population | None = None  # once fitted
    unseen_axes: Floats | None = None  # (direction, knot), orthonormal; once fitted

    @property
    def population(self) -> Population:
        """What the step has learned."""
        assert self.learned is not None
        return self.learned

    def fitted(self, curves: Curves, y: Floats, weights: Floats | None) -> Self:
        population = learn_population(curves.values, curves.grid)
        seen_variances, axes = np.linalg.eigh(np.cov(population.curves(curves.values).T))
        whole_variances = (axes * (population.covariance @ axes)).sum(axis=0)
        is_unseen = seen_variances < _LEAST_SHARE_SEEN * whole_variances
        is_unseen[-1] = False  # the regression needs some direction
        return replace(self, learned=population, unseen_axes=axes[:, is_unseen].T.copy())

    def apply(self, curves: Curves) -> Floats:
        assert self.unseen_axes is not None
        values = self.population.curves(curves.values)
        values -= (values - self.population.mean) @ self.unseen_axes.T @ self.unseen_axes
        return values + self.centre

    def stored(self) -> StoredStep:
        population = self.population
        assert self.unseen_axes is not None
        return StoredStep(
            self.kind,
            settings={"centre": self.centre, "noise_variance": population.noise_variance},
            arrays={
                "mean": population.mean,
                "covariance": population.covariance,
                "unseen_axes": self.unseen_axes,
            },
        )

    @classmethod
    def restored(cls, stored: StoredStep) -> Self:
        mean, covariance = stored.vector("mean"), stored.arrays["covariance"]
        noise_variance = float(stored.settings["noise_variance"])
        if covariance.shape != (len(mean), len(mean)) or not noise_variance > 0:
            raise ValueError("its reconstruction has no covariance or no noise")
        eigenvalues = np.linalg.eigvalsh(covariance)
        if not eigenvalues[0] >= -_ROUNDING * eigenvalues[-1]:
            raise ValueError("its reconstruction has a negative variance")
        population = Population(mean, covariance, noise_variance)
        unseen_axes = stored.arrays["unseen_axes"].reshape(-1, len(mean))
        return cls(float(stored.settings["centre"]), population, unseen_axes)
