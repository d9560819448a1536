"""The step from a sparse curve's observations to its values at the knots."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.sparse.learning import learn_population
from btsinflrm.engine.sparse.population import Population
from btsinflrm.features.step import Curves, Step, StoredStep

_ROUNDING = 1e-8  # of an eigenvalue, as a share of the largest


@dataclass(frozen=True)
class Reconstruction(Step):
    """Gives each unit's conditional mean. Its input is a row of sums for each unit."""

    kind: ClassVar[str] = "reconstruction"
    needs_grid: ClassVar[bool] = False
    centre: float  # which was subtracted from the observations
    learned: Population | None = None  # once fitted

    @property
    def population(self) -> Population:
        """What the step has learned."""
        assert self.learned is not None
        return self.learned

    def fitted(self, curves: Curves, y: Floats, weights: Floats | None) -> Self:
        return replace(self, learned=learn_population(curves.values, curves.grid))

    def apply(self, curves: Curves) -> Floats:
        return self.population.curves(curves.values) + self.centre

    def stored(self) -> StoredStep:
        population = self.population
        return StoredStep(
            self.kind,
            settings={"centre": self.centre, "noise_variance": population.noise_variance},
            arrays={"mean": population.mean, "covariance": population.covariance},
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
        return cls(float(stored.settings["centre"]), Population(mean, covariance, noise_variance))
