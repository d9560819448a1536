"""What a resampling scheme is asked, and what it returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from btsinflrm._types import EPS, Bools, Floats, Ints
from btsinflrm.engine.truncation.fit import Fit


def centred_span(new_curves: Floats, mean: Floats) -> Floats:
    """Orthonormal rows that span the centred new curves, less directions made of rounding."""
    columns, singular_values, _ = np.linalg.svd((new_curves - mean).T, full_matrices=False)
    size = np.linalg.norm(new_curves) + np.linalg.norm(mean)
    return columns.T[singular_values > max(*new_curves.shape, 100) * EPS * size]


@dataclass(frozen=True)
class Problem:
    fit: Fit
    new_curves: Floats
    k_levels: Ints
    h_levels: Ints
    n_resamples: int
    hc3: bool = False
    # (h, new curve): where the scaling uses 1 + a for a, and so counts the error of mean(y).
    scale_with_mean: Bools | None = None

    @cached_property
    def new_scores(self) -> Floats:
        """z0."""
        return self.fit.basis.scores(self.new_curves, self.fit.top)

    @cached_property
    def new_span(self) -> Floats:
        """Orthonormal rows that span the centred new curves."""
        return centred_span(self.new_curves, self.fit.basis.mean)

    @cached_property
    def projections_by_level(self) -> Floats:
        """theta at every level from 1 to T, as (level, new curve)."""
        return self.fit.projections(self.new_scores, np.arange(1, self.fit.top + 1))

    @cached_property
    def projections(self) -> Floats:
        """theta, as (h, new curve)."""
        return self.projections_by_level[self.h_levels - 1]

    @cached_property
    def distances(self) -> Floats:
        """t, as (h, new curve)."""
        return self.fit.distances(self.new_scores, self.h_levels)

    @cached_property
    def inflation(self) -> Floats:
        """What multiplies residuals, as (k, curve): 1 / (1 - leverage) under HC3, else 1."""
        if not self.hc3:
            return np.ones((len(self.k_levels), self.fit.n))
        return np.array([1 / (1 - self.fit.leverage(k)) for k in self.k_levels])

    @cached_property
    def errors(self) -> Floats:
        """The residuals that are resampled, as (k, curve)."""
        residuals = np.array([self.fit.residuals(k) for k in self.k_levels.tolist()])
        return residuals * self.inflation if self.hc3 else residuals

    @property
    def cells_per_resample(self) -> int:
        """The size of one resample's array of estimates at every level."""
        return self.fit.top * len(self.new_curves)


@dataclass(frozen=True)
class Replicates:
    """The resamples of one world. Resamples are the last axis, where sorting is fastest."""

    projections: Floats  # theta*: (k, h, new curve, resample)
    mean_response: Floats  # mean(y*) - mean(y): (k, resample)
    mean_signal: Floats  # (mean(x*) - mean(x)) . B: (resample,)
    variances: Floats | None  # s* like theta*, or sigma2* as (k, 1, 1, resample)

    @classmethod
    def allocate(cls, problem: Problem, *, scaled: bool, pooled: bool = False) -> Self:
        k, resamples = len(problem.k_levels), problem.n_resamples
        shape = (k, *problem.projections.shape, resamples)
        variances = np.empty((k, 1, 1, resamples) if pooled else shape) if scaled else None
        return cls(np.empty(shape), np.empty((k, resamples)), np.zeros(resamples), variances)
