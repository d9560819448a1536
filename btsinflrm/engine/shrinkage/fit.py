"""One fit with given row weights: its slope, coefficients and residuals."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from btsinflrm._types import EPS, Floats
from btsinflrm.engine.shrinkage.candidates import Shrinkage, shrink
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.recipe import Recipe

_STACK_ROWS = 1024
_NEGLIGIBLE = 1e-9  # a spread this much smaller than another is taken for rounding error
_CENTRE_ROUNDING = 100 * EPS  # the relative error that a large mean leaves in centred responses


@dataclass(frozen=True)
class Responses:
    """The responses as principal components: ``y = centre + components @ rotation``.

    A single response is its own only component.
    """

    centre: Floats  # (response,)
    components: Floats  # (row, response component)
    rotation: Floats  # (response component, response)

    @classmethod
    def of(cls, y: Floats) -> Self:
        """Decompose (row, response). Each response is standardised, so units do not matter."""
        centre = y.mean(axis=0)
        if y.shape[1] == 1:
            return cls(centre=centre, components=y - centre, rotation=np.ones((1, 1)))

        # Dividing by infinity turns a constant response into exact zeros.
        varies = np.ptp(y, axis=0) > 0
        spread = y.std(axis=0)
        standardised = (y - centre) / np.where(varies, spread, np.inf)
        left_vectors, singular_values, axes = np.linalg.svd(standardised, full_matrices=False)
        rank = np.count_nonzero(singular_values > _NEGLIGIBLE * singular_values[0])

        # The signs of an SVD are arbitrary, but a seed must give the same intervals in any units.
        # So each component is made to point along one fixed, irregular vector.
        reference = np.cos(np.arange(len(y)))
        signs = np.sign(reference @ left_vectors[:, :rank])
        return cls(
            centre=centre,
            components=left_vectors[:, :rank] * singular_values[:rank] * signs,
            rotation=signs[:, None] * axes[:rank] * np.where(varies, spread, 0),
        )


class LeftOut(NamedTuple):
    """Leave-one-subject-out residuals in the responses' own units, as (row, response)."""

    residuals: Floats
    # Those times sqrt(1 - H_ii), which takes out the error of the fit and leaves the row's noise.
    standardised: Floats


@dataclass(frozen=True)
class Fit:
    """The shrunk regression of each response component on one design."""

    design: Design
    responses: Responses
    shrinkages: tuple[Shrinkage, ...]  # one for each response component
    known_scale: bool  # whether sigma2 is 1, as for two classes, or is estimated

    @classmethod
    def of(cls, design: Design, responses: Responses, known_scale: bool, recipe: Recipe) -> Self:
        """Choose the shrinkage of each response component. All else follows on demand."""
        weighted = design.weigh(responses.components).T
        shrinkages = tuple(shrink(design, response, known_scale, recipe) for response in weighted)
        return cls(design, responses, shrinkages, known_scale)

    @cached_property
    def weighted_responses(self) -> Floats:
        """The responses as they are fitted (y in the formulas), as (response component, row)."""
        return np.ascontiguousarray(self.design.weigh(self.responses.components).T)

    @cached_property
    def shrinkage_factors(self) -> Floats:
        """The share of each component that the fit keeps, as (response component, component)."""
        return np.array([shrinkage.factors for shrinkage in self.shrinkages])

    @cached_property
    def residuals(self) -> Floats:
        """The weighted residuals (e in the formulas), as (response component, row)."""
        return self.design.residuals(self.weighted_responses, self.shrinkage_factors)

    @cached_property
    def sandwich(self) -> Floats:
        """The sum over subjects of c_G c_G', where c_G = B_G'e_G and B = [Q U].

        It is (response component, column of B, response component, column of B).
        """
        shape = (len(self.residuals), self.design.n_columns)
        total = np.zeros((shape[0] * shape[1], shape[0] * shape[1]))
        for _, rows in self.design.subjects.stacks(_STACK_ROWS):
            basis = self.design.basis_rows(rows)
            scores = np.einsum("kgi,gij->gkj", self.residuals[:, rows], basis)
            scores = scores.reshape(len(rows), -1)
            total += scores.T @ scores
        return total.reshape(shape + shape)

    @cached_property
    def slope(self) -> Floats:
        """The coefficient of each point of the curve (beta), as (point, response)."""
        # beta = V (g u / s)
        scores = np.array([shrinkage.response_scores for shrinkage in self.shrinkages])
        along_axes = self.shrinkage_factors * scores / self.design.singular_values
        return self.design.axes.T @ along_axes.T @ self.responses.rotation

    @cached_property
    def coefficients(self) -> Floats:
        """The coefficients of the fixed columns (gamma), as (fixed column, response).

        The first is the intercept for centred curves: it holds at the mean curve, not at zero.
        """
        design = self.design
        # gamma = R^-1 (Q'y - Q'X beta)
        y_on_fixed = (self.weighted_responses @ design.fixed_basis).T @ self.responses.rotation
        not_from_curves = y_on_fixed - design.curves_on_fixed @ self.slope
        coefficients = np.linalg.solve(design.fixed_triangle, not_from_curves)
        coefficients[0] += self.responses.centre
        return coefficients

    @cached_property
    def left_out(self) -> LeftOut:
        """The residuals that each subject would have, were it left out of the fit."""
        design = self.design
        weighted_residuals = []
        leverages = []
        for residuals, factors in zip(self.residuals, self.shrinkage_factors, strict=True):
            weighted_residuals.append(design.left_out_residuals(residuals, factors))
            leverages.append(design.leverage(factors))

        unweighted = design.unweigh(np.array(weighted_residuals).T)
        standardised = unweighted * np.sqrt(1 - np.array(leverages).T)
        return LeftOut(
            residuals=unweighted @ self.responses.rotation,
            standardised=standardised @ self.responses.rotation,
        )

    @property
    def evidence(self) -> float:
        """The log likelihood of the design's working correlation, up to a constant."""
        # As in restricted maximum likelihood, integrating gamma out leaves 1 / |det R|.
        fixed_log_determinant = np.log(np.abs(np.diag(self.design.fixed_triangle))).sum()
        from_design = self.design.subjects.log_determinant - fixed_log_determinant
        return float(sum(shrinkage.evidence + from_design for shrinkage in self.shrinkages))

    def evaluate(self, curves: Floats, fixed: Floats) -> Floats:
        """The estimates of ``curve . beta + fixed . gamma``, as (row, response).

        The first fixed column is 1 for a mean response, and 0 for a contrast.
        """
        at_mean_curve = self.design.mean_curve @ self.slope
        return curves @ self.slope + fixed @ self.coefficients - fixed[:, :1] * at_mean_curve

    def allowing_for_bias(self, factor: float) -> Self:
        """The same fit, with `factor` times the variance of the bias from shrinking."""
        shrinkages = tuple(
            replace(
                shrinkage,
                within_variances=factor * shrinkage.within_variances,
                outside_variance=factor * shrinkage.outside_variance,
            )
            for shrinkage in self.shrinkages
        )
        return replace(self, shrinkages=shrinkages)

    def is_perfect(self) -> bool:
        """Whether least squares fits some response exactly, so that it has no errors to resample.

        With as many components as degrees of freedom, least squares fits any response. Then only
        an exact fit by the fixed columns counts. A constant response never counts.
        """
        design = self.design
        has_spare_rows = design.rank < design.degrees_of_freedom
        factors = np.ones(design.rank) if has_spare_rows else np.zeros(design.rank)
        residuals = design.residuals(self.weighted_responses, factors).T @ self.responses.rotation

        spread = (self.weighted_responses.T @ self.responses.rotation).std(axis=0)
        rounding = _NEGLIGIBLE * spread + _CENTRE_ROUNDING * np.abs(self.responses.centre)
        is_exact = residuals.std(axis=0) <= rounding
        return bool((is_exact & (spread > 0)).any())
