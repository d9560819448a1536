"""The statistics of the test of linearity. Each looks for one kind of curvature in residuals."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.curvature.null_model import NullModel, Samples
from btsinflrm.engine.shrinkage.blocks import leading_eigenpairs
from btsinflrm.engine.shrinkage.design import Design

_MOST_DIRECTIONS = 100
# The ratios of signal to noise to look for in a kernel's leading direction
_STRENGTHS = np.array([1, 10, 100])
_N_INTERACTING_SCORES = 3
_BOUND = 2  # in standard deviations; it keeps one extreme curve from deciding the test
_ROUNDING = 1e-9


@dataclass(frozen=True)
class KernelProbe:
    """Looks for any smooth function of the curve, by how much of the residuals a kernel explains.

    That is a quadratic form e'Me. Large errors in single rows would raise it, and so would linear
    signal in single components. So the diagonal of M is taken off, for rows and for components.
    """

    directions: Floats  # D, as (row, direction); M = D diag(shares) D'
    shares: Floats  # (direction, strength)
    row_diagonal: Floats  # (row, strength)
    component_diagonal: Floats  # (component, strength)

    @classmethod
    def of(cls, null: NullModel, features: Floats) -> Self:
        """Find the combinations of the kernel features that the linear model fits least."""
        design = null.design
        weighted = design.weigh(features)
        unfitted = design.residuals(weighted.T, null.factors)

        # With the eigenvalues L and vectors A of phi'(I - H)phi, D = phi A L^(-1/2).
        eigenvalues, eigenvectors = leading_eigenpairs(unfitted @ weighted)
        n_real = np.count_nonzero(eigenvalues > _ROUNDING * np.linalg.norm(weighted) ** 2)
        kept = slice(min(n_real, _MOST_DIRECTIONS))
        rotation = eigenvectors[:, kept] / np.sqrt(eigenvalues[kept])
        directions = weighted @ rotation

        signal_to_noise = eigenvalues[kept, None] / eigenvalues.max(initial=0) * _STRENGTHS
        shares = signal_to_noise / (1 + signal_to_noise)

        row_diagonal = (unfitted.T @ rotation) ** 2 @ shares
        row_diagonal /= 1 - design.leverage(null.factors)[:, None]
        vectors = design.left_vectors
        from_rows = np.einsum("ij,ij,ik->jk", vectors, vectors, row_diagonal)
        component_diagonal = (vectors.T @ directions) ** 2 @ shares - from_rows
        return cls(directions, shares, row_diagonal, component_diagonal)

    def statistics(self, samples: Samples) -> Floats:
        """What the kernel explains, over what noise alone would, as (sample, strength)."""
        explained = (samples.residuals @ self.directions) ** 2 @ self.shares
        explained -= samples.residual_scores**2 @ self.component_diagonal
        return _ratios(explained, samples.residuals**2 @ self.row_diagonal)


@dataclass(frozen=True)
class IndexProbe:
    """Looks for the commonest curvature, as Ramsey's RESET does, and has more power for it.

    The response may level off as the fitted value rises, or the slope may depend on the curve's
    leading scores, as it does on the scatter in a spectrum.
    """

    design: Design
    leading_scores: Floats  # (score, row), standardised and bounded

    @classmethod
    def of(cls, design: Design, scores: Floats) -> Self:
        """Take the leading ones of the curves' scores, which are (row, score)."""
        return cls(design, _bounded(_standardised(scores[:, :_N_INTERACTING_SCORES].T)))

    def statistics(self, samples: Samples) -> Floats:
        """The t statistics of the index's square, cube and products with the scores.

        They are (sample, term). Each resample has its own index, since the index depends on y.
        """
        index = _standardised(samples.fitted)
        bounded = _bounded(index)
        by_term = []
        for factor in (bounded, bounded**2, *self.leading_scores):
            term = factor * bounded
            term -= term.mean(axis=1, keepdims=True)
            term -= index * np.vecdot(term, index)[:, None] / index.shape[1]
            products = self.design.weigh(term.T).T * samples.residuals
            by_subject = self.design.subjects.totals(products)
            spreads = np.sqrt(np.vecdot(by_subject, by_subject))
            # An index with two values has no square or cube of its own, but for rounding.
            spreads[np.abs(term).max(axis=1) < _ROUNDING] = 0
            by_term.append(_ratios(by_subject.sum(axis=1), spreads))
        return np.column_stack(by_term)


def _standardised(values: Floats) -> Floats:
    centred = values - values.mean(axis=1, keepdims=True)
    return _ratios(centred, centred.std(axis=1, keepdims=True))


def _bounded(standardised: Floats) -> Floats:
    return _BOUND * np.tanh(standardised / _BOUND)


def _ratios(numerators: Floats, denominators: Floats) -> Floats:
    """The quotients, with 0 where there is nothing to divide by."""
    return numerators / np.where(denominators > 0, denominators, np.inf)
