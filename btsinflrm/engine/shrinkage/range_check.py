"""Is a curve like the fitted ones? Hotelling's T2 and Q, against cross-validated limits."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.scale import distances

_MOST_COMPONENTS = 10
_QUANTILE = 0.99
_MARGIN = 1.5  # in a small sample, the 99% quantile is no more than the largest value


@dataclass(frozen=True)
class RangeCheck:
    mean: Floats
    axes: Floats
    variances: Floats
    limits: Floats  # of T2 and Q
    held_out: Floats  # T2 and Q of each fitted curve, with its fold left out

    @classmethod
    def of(cls, curves: Floats, design: Design, folds: Ints) -> Self:
        """`folds` holds the fold number (0, 1, ...) of each row."""
        n, subjects = len(curves), design.subjects
        count = max(min(_MOST_COMPONENTS, subjects.count // 4, len(design.singular_values) // 2), 1)
        # Every fold's leading components lie in a few more of the fit's, so no fold needs an SVD.
        frame = design.axes[: 2 * count]
        scores = curves @ frame.T - design.mean_curve @ frame.T
        lengths = distances(curves, design.mean_curve) ** 2
        beyond = np.maximum(lengths - (scores**2).sum(axis=1), 0)
        floor = 1e-10 * lengths.mean()

        def components(rows: Floats) -> tuple[Floats, Floats, Floats]:
            centre = rows.mean(axis=0)
            values, vectors = np.linalg.eigh((rows - centre).T @ (rows - centre) / len(rows))
            return centre, vectors[:, -count:].T, np.maximum(values[-count:], floor)

        held_out = np.empty((n, 2))
        for fold in np.unique(folds):
            out = folds == fold
            held_out[out] = _statistics(scores[out], *components(scores[~out]))
        held_out[:, 1] += beyond
        limits = _MARGIN * np.quantile(held_out, _QUANTILE, axis=0, method="higher")
        _, axes, variances = components(scores)
        return cls(
            design.mean_curve, axes @ frame, variances, np.maximum(limits, [0, floor]), held_out
        )

    def __call__(self, curves: Floats) -> Floats:
        """T2 and Q over their limits, as (curve, 2)."""
        return _statistics(curves, self.mean, self.axes, self.variances) / self.limits


def _statistics(curves: Floats, mean: Floats, axes: Floats, variances: Floats) -> Floats:
    centred = curves - mean
    scores = centred @ axes.T
    return np.column_stack([scores**2 @ (1 / variances), ((centred - scores @ axes) ** 2).sum(1)])
