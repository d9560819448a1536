"""Data as a linear model would give them, for the test of linearity to compare with."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.draws import sign_batches
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.recipe import RECIPE

_MOSTLY_SIGNAL = 0.5  # a component whose shrinkage factor is above this


class Samples(NamedTuple):
    """The data, or a batch of resamples. The first axis of each array is the sample."""

    residuals: Floats  # e, for each row
    residual_scores: Floats  # U'e, for each component
    fitted: Floats  # the index: what the curve adds to each fitted value, not weighted


@dataclass(frozen=True)
class NullModel:
    """The linear fit of one response component.

    Shrinking leaves some of a linear signal in the residuals, where it would pass for curvature.
    So the residuals here are free of every component that is mostly signal.
    """

    design: Design
    y: Floats  # weighted
    fitted_factors: Floats  # g, as in the fit
    factors: Floats  # the same, with 1 for those components

    @classmethod
    def of(cls, fit: Fit, response_component: int) -> Self:
        """Take one response component of a linear fit."""
        design, fitted_factors = fit.design, fit.shrinkage_factors[response_component]
        most = int(RECIPE.largest_share * design.degrees_of_freedom)
        factors = fitted_factors.copy()
        factors[: min(np.count_nonzero(fitted_factors > _MOSTLY_SIGNAL), most)] = 1
        return cls(design, fit.weighted_responses[response_component], fitted_factors, factors)

    @property
    def residual_size(self) -> float:
        """The standard deviation of the noise that the residuals suggest."""
        residuals = self.design.residuals(self.y, self.factors)
        return float(
            np.sqrt(residuals @ residuals / (1 - self.design.leverage(self.factors)).sum())
        )

    def observed_then_resampled(self, n_resamples: int, seed: int) -> Iterator[Samples]:
        """The data as a batch of one, and then the resamples in batches."""
        design = self.design
        yield self._samples(np.zeros(design.rank), self.y[None])

        signal = self.fitted_factors * (self.y @ design.left_vectors)
        noise = design.residuals(self.y, self.factors) / np.sqrt(1 - design.leverage(self.factors))
        for _, signs in sign_batches(design.subjects, n_resamples, seed):
            yield self._samples(signal, design.subjects.repeat_for_rows(signs) * noise)

    def _samples(self, signal: Floats, rest: Floats) -> Samples:
        """Fit the responses ``U signal + rest``."""
        design, vectors = self.design, self.design.left_vectors
        scores = signal + rest @ vectors
        return Samples(
            residuals=design.remove_fixed(rest) + (signal - self.factors * scores) @ vectors.T,
            residual_scores=(1 - self.factors) * scores,
            fitted=design.unweigh(vectors @ (self.fitted_factors * scores).T).T,
        )
