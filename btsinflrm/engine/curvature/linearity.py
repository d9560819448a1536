"""The test that the response is linear in the curve.

The residuals of the linear fit are compared with several sets of smooth functions of the curve. For
each set, and for weak to strong curvature within it, a statistic says how much of the residuals it
would explain. The wild bootstrap allows for taking the largest, and for errors of unequal size.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.curvature.kernel import N_SCORES, Landmarks, landmark_rows
from btsinflrm.engine.curvature.metric import Metric
from btsinflrm.engine.curvature.tuning import leading_eigenpairs
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.draws import SIGNAL_STREAM, sign_batches
from btsinflrm.engine.shrinkage.evidence import MOST_RESPONSE_COMPONENTS
from btsinflrm.engine.shrinkage.fit import Fit

N_RESAMPLES = 999

_RELATIVE_WIDTHS = (1 / 4, 1, 4)
_MOST_LANDMARKS = 250
_MOST_DIRECTIONS = 100
# The ratio of signal to noise that each statistic looks for in a set's leading direction
_STRENGTHS = np.array([1, 10, 100])
_NEGLIGIBLE = 1e-9


def linearity_test(fit: Fit, curves: Floats, seed: int) -> tuple[float, float]:
    """The test statistic and its p-value, for a linear fit to these curves."""
    scores = Metric.of_fit(fit).scores(curves, N_SCORES)
    n_components = min(len(fit.shrinkages), MOST_RESPONSE_COMPONENTS)
    explained, expected = 0.0, 0.0
    for component in range(n_components):
        null = _NullModel.of(fit, component)
        probes = [_Probe.of(null, functions) for functions in _smooth_functions(null, scores, seed)]
        batches = [
            np.concatenate([probe.sums(residuals) for probe in probes], axis=2)
            for residuals in null.observed_then_resampled(seed)
        ]
        sums = np.concatenate(batches, axis=1) / null.noise_variance
        explained, expected = explained + sums[0], expected + sums[1]

    statistics = np.sqrt(explained / np.maximum(expected, np.finfo(float).tiny))
    spreads = statistics.std(axis=0)
    standardised = (statistics - statistics.mean(axis=0)) / np.where(
        spreads > _NEGLIGIBLE, spreads, np.inf
    )
    largest = standardised.max(axis=1)
    return float(largest[0]), float(np.mean(largest >= largest[0] - _NEGLIGIBLE))


@dataclass(frozen=True)
class _NullModel:
    """The linear fit of one response component."""

    design: Design
    component: int
    factors: Floats
    response_scores: Floats
    noise_variance: float
    residuals: Floats
    predictions: Floats  # of each row without its subject, and not weighted

    @classmethod
    def of(cls, fit: Fit, component: int) -> Self:
        design, shrinkage = fit.design, fit.shrinkages[component]
        residuals = fit.residuals[component]
        errors = design.unweigh(design.left_out_residuals(residuals, shrinkage.factors)[:, None])
        return cls(
            design=design,
            component=component,
            factors=shrinkage.factors,
            response_scores=shrinkage.response_scores,
            noise_variance=shrinkage.noise_variance,
            residuals=residuals,
            predictions=fit.responses.components[:, component] - errors[:, 0],
        )

    def observed_then_resampled(self, seed: int) -> Iterator[Floats]:
        """The residuals of the data, and then of the resamples, in batches of (resample, row)."""
        yield self.residuals[None]
        design, factors = self.design, self.factors
        noise = self.residuals / np.sqrt(1 - design.leverage(factors))
        generator = np.random.default_rng([seed, SIGNAL_STREAM, self.component])
        for _, signs in sign_batches(design.subjects, N_RESAMPLES, seed):
            normals = generator.standard_normal((len(signs), design.rank))
            signal = factors * self.response_scores
            signal = signal + np.sqrt(self.noise_variance * factors.clip(0)) * normals
            y = design.subjects.repeat_for_rows(signs) * noise
            kept = (1 - factors) * signal - factors * (y @ design.left_vectors)
            yield design.remove_fixed(y) + kept @ design.left_vectors.T


@dataclass(frozen=True)
class _Probe:
    """A set of functions, turned into directions in which the residuals are uncorrelated."""

    directions: Floats  # (row, direction)
    shares: Floats  # (direction, strength)
    row_shares: Floats  # (row, strength)

    @classmethod
    def of(cls, null: _NullModel, functions: Floats) -> Self:
        weighted = null.design.weigh(functions)
        unfitted = null.design.residuals(weighted.T, null.factors)
        eigenvalues, eigenvectors = leading_eigenpairs(unfitted @ weighted)
        count = min(
            _MOST_DIRECTIONS, np.count_nonzero(eigenvalues > _NEGLIGIBLE * (weighted**2).sum())
        )
        eigenvalues, eigenvectors = eigenvalues[:count], eigenvectors[:, :count]
        rotation = eigenvectors / np.sqrt(eigenvalues)
        signal_to_noise = (eigenvalues / eigenvalues.max(initial=0))[:, None] * _STRENGTHS
        shares = signal_to_noise / (1 + signal_to_noise)
        row_shares = (unfitted.T @ rotation) ** 2 @ shares
        row_shares /= 1 - null.design.leverage(null.factors)[:, None]
        return cls(weighted @ rotation, shares, row_shares)

    def sums(self, residuals: Floats) -> Floats:
        explained = (residuals @ self.directions) ** 2 @ self.shares
        return np.array([explained, residuals**2 @ self.row_shares])


def _smooth_functions(null: _NullModel, scores: Floats, seed: int) -> Iterator[Floats]:
    landmarks = landmark_rows(len(scores), _MOST_LANDMARKS, seed)
    for relative_width in _RELATIVE_WIDTHS:
        yield Landmarks.of(scores[landmarks], relative_width).features(scores)
