"""One weighted fit, of each principal component of the responses."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from btsinflrm._types import EPS, Floats
from btsinflrm.engine.shrinkage.candidates import Shrinkage, shrink
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.recipe import Recipe


@dataclass(frozen=True)
class Responses:
    """The n x T responses are ``centre + components @ rotation``. One response is T = 1."""

    centre: Floats
    components: Floats  # (row, component)
    rotation: Floats  # (component, T)

    @classmethod
    def of(cls, y: Floats) -> Self:
        centre = y.mean(axis=0)
        if y.shape[1] == 1:
            return cls(centre, y - centre, np.ones((1, 1)))
        spread = np.where(np.ptp(y, axis=0) > 0, y.std(axis=0), np.inf)  # so units do not matter
        left, values, axes = np.linalg.svd((y - centre) / spread, full_matrices=False)
        count = np.count_nonzero(values > 1e-9 * values[0])
        # An SVD's signs are arbitrary, and random draws must meet the same ones in any units.
        signs = np.sign(np.cos(np.arange(len(y))) @ left[:, :count])
        rotation = signs[:, None] * axes[:count] * np.where(np.isinf(spread), 0, spread)
        return cls(centre, left[:, :count] * values[:count] * signs, rotation)


@dataclass(frozen=True)
class Fit:
    design: Design
    responses: Responses
    shrinkages: tuple[Shrinkage, ...]  # one for each component of the responses
    known_scale: bool

    @classmethod
    def of(cls, design: Design, responses: Responses, known_scale: bool, recipe: Recipe) -> Self:
        weighted = design.weigh(responses.components).T
        parts = tuple(shrink(design, response, known_scale, recipe) for response in weighted)
        return cls(design, responses, parts, known_scale)

    @cached_property
    def weighted(self) -> Floats:
        """y, as (component, row)."""
        return np.ascontiguousarray(self.design.weigh(self.responses.components).T)

    @cached_property
    def shrinkage_factors(self) -> Floats:
        """g, as (component of y, component of X)."""
        return np.array([part.factors for part in self.shrinkages])

    @cached_property
    def residuals(self) -> Floats:
        """e = y - Hy, as (component, row)."""
        return self.design.residuals(self.weighted, self.shrinkage_factors)

    @cached_property
    def slope(self) -> Floats:
        """beta, as (point, T)."""
        scores = np.array([part.response_scores for part in self.shrinkages])
        return (
            self.design.axes.T
            @ (self.shrinkage_factors * scores / self.design.singular_values).T
            @ self.responses.rotation
        )

    @cached_property
    def coefficients(self) -> Floats:
        """gamma, for curves less their mean, as (column of F, T)."""
        design = self.design
        projected = (self.weighted @ design.fixed_basis).T @ self.responses.rotation
        gamma = np.linalg.solve(
            design.fixed_triangle, projected - design.curves_on_fixed @ self.slope
        )
        gamma[0] += self.responses.centre
        return gamma

    @cached_property
    def left_out(self) -> tuple[Floats, Floats]:
        """r and t = r sqrt(1 - H_ii), in the responses' own units, as (row, T)."""
        design, pairs = self.design, zip(self.residuals, self.shrinkage_factors, strict=True)
        r = design.unweigh(np.array([design.left_out(*pair) for pair in pairs]).T)
        leverage = np.array([design.leverage(kept) for kept in self.shrinkage_factors]).T
        return r @ self.responses.rotation, (r * np.sqrt(1 - leverage)) @ self.responses.rotation

    @property
    def evidence(self) -> float:
        """The log likelihood of the design's working correlation, up to a constant."""
        volume = np.log(np.abs(np.diag(self.design.fixed_triangle))).sum()
        shared = self.design.subjects.log_determinant - volume
        return float(sum(part.evidence + shared for part in self.shrinkages))

    def evaluate(self, curves: Floats, fixed: Floats) -> Floats:
        """x0 . beta + f0 . gamma, as (row, T)."""
        return curves @ self.slope + fixed @ self.coefficients - fixed[:, :1] * self._at_mean

    def is_perfect(self) -> bool:
        """Whether some response leaves only rounding, though there are rows to spare."""
        design, rotation = self.design, self.responses.rotation
        spare = len(design.singular_values) < design.freedom
        left = (
            design.residuals(self.weighted, np.full(len(design.singular_values), float(spare))).T
            @ rotation
        )
        spread = (self.weighted.T @ rotation).std(axis=0)
        rounding = 1e-9 * spread + 100 * EPS * np.abs(self.responses.centre)
        return bool(((left.std(axis=0) <= rounding) & (spread > 0)).any())

    @property
    def _at_mean(self) -> Floats:
        return self.design.mean_curve @ self.slope
