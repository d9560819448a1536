"""Bending a binary response's intervals to the shape of its likelihood.

Where classes are well separated, the likelihood falls steeply towards even odds and hardly at all
away from them, so an interval that is symmetric in the log odds is wrong at both ends. Each end is
moved to where the penalised likelihood has fallen as far as its quadratic approximation falls at
the symmetric end (Venzon and Moolgavkar 1988). With much data, nothing moves.
"""

import numpy as np
from scipy.special import expit

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.functionals import Functionals

_FAINT = 0.02  # the data say next to nothing of a component with g below this
_NEARLY_QUADRATIC = 0.02
_MAX_STEPS = 60
_LONGEST_STEP = 2
_SETTLED = 1e-6


def reaches(
    quantities: Functionals, half_widths: Floats, eta: Floats, row_weights: Floats | None = None
) -> tuple[Floats, Floats]:
    """How far each interval reaches below and above its estimate. `eta` is the fitted rows'."""
    fit, design = quantities.fit, quantities.fit.design
    (kept,), (part,) = fit.shrinkage_factors, fit.shrinkages
    seen = kept > _FAINT
    on_fixed, on_components, outside = quantities.loadings()
    # The last coordinate stands for all that the rows do not see, with a standard normal prior.
    unseen = np.sqrt(on_components[:, ~seen] ** 2 @ kept[~seen] + outside * part.outside_variance)
    loadings = np.column_stack([on_fixed, on_components[:, seen], unseen])
    rows = design.unweigh(
        np.column_stack([design.fixed_basis, design.left_vectors[:, seen], np.zeros(len(eta))])
    )
    penalty = np.concatenate([np.zeros(design.fixed_basis.shape[1]), 1 / kept[seen] - 1, [1]])
    if row_weights is None:
        row_weights = np.ones(len(eta))
    likelihood = _Likelihood(rows, penalty, eta, row_weights)
    directions = np.linalg.solve(likelihood.curvature(np.zeros(len(penalty))), loadings.T).T
    found = np.zeros((2, len(loadings), 1))
    for i, (loading, direction, half) in enumerate(
        zip(loadings, directions, half_widths[:, 0], strict=True)
    ):
        if (variance := loading @ direction) > 0:
            start, fall = direction * half / variance, half**2 / variance / 2
            found[:, i, 0] = [likelihood.furthest(s * loading, s * start, fall) for s in (-1, 1)]
    return found[0], found[1]


class _Likelihood:
    """The fall of the penalised log likelihood, for a change in the coefficients from the fit."""

    def __init__(self, rows: Floats, penalty: Floats, eta: Floats, row_weights: Floats) -> None:
        self._row_weights = row_weights
        self._rows, self._penalty, self._eta = rows, penalty, eta
        self._mean, self._level = expit(eta), np.logaddexp(0, eta)

    def fall(self, change: Floats) -> float:
        moved = self._rows @ change
        by_row = np.logaddexp(0, self._eta + moved) - self._level - self._mean * moved
        return float((self._row_weights * by_row).sum() + self._penalty @ change**2 / 2)

    def curvature(self, change: Floats) -> Floats:
        mean = expit(self._eta + self._rows @ change)
        weights = self._row_weights * np.maximum(mean * (1 - mean), 1e-9)
        return (self._rows.T * weights) @ self._rows + np.diag(self._penalty)

    def furthest(self, loading: Floats, change: Floats, fall: float) -> float:
        """The largest loading . change within this fall, from the quadratic's answer."""
        if abs(self.fall(change) / fall - 1) < _NEARLY_QUADRATIC:
            return float(loading @ change)
        change = change * min(_LONGEST_STEP / np.abs(self._rows @ change).max(), 1)
        for _ in range(_MAX_STEPS):
            slope = (
                self._row_weights * (expit(self._eta + self._rows @ change) - self._mean)
            ) @ self._rows
            slope += self._penalty * change
            back, onward = np.linalg.solve(
                self.curvature(change), np.column_stack([slope, loading])
            ).T
            room = max(2 * (fall - self.fall(change)) + slope @ back, 0)
            step = np.sqrt(room / (loading @ onward)) * onward - back
            largest = np.abs(self._rows @ step).max()
            change = change + step / max(largest / _LONGEST_STEP, 1)
            if largest < _SETTLED:
                break
        return float(loading @ change)
