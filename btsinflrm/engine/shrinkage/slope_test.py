"""The test that the slope is zero, given the covariates."""

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.bootstrap import by_row, sign_batches
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.fitting import Data, fit_without_curves

_LEVELS = (1, 2, 4, 8, 16, 32)


def slope_test(data: Data, fit: Fit, n_resamples: int, seed: int) -> tuple[float, float]:
    """The largest standardised T_h, and its p-value."""
    design, response = fit.design, fit.weighted
    if not data.family.is_linear:  # the weights must not know the slope
        working, root_weights = fit_without_curves(data)
        design = Design.of(data.curves, data.fixed, design.subjects, root_weights)
        response = design.weigh(working).T
    subjects, errors = design.subjects, design.less_fixed(response)
    levels = np.unique(
        np.minimum(_LEVELS, max(min(len(design.singular_values), subjects.count // 4), 1))
    )
    axes = np.ascontiguousarray(design.left_vectors[:, : levels[-1]].T)

    def statistics(signs: Floats) -> Floats:
        """T_h as (resample, h). Several responses add up, above and below the line."""
        squares, variances = np.zeros((2, len(signs), len(axes)))
        for own in errors:
            rows = design.less_fixed(by_row(signs, subjects) * own)
            squares += (rows @ axes.T) ** 2
            if subjects.independent:
                variances += rows**2 @ (axes**2).T
            else:
                variances += np.array([(subjects.totals(rows * u) ** 2).sum(1) for u in axes]).T
        return np.cumsum(squares / variances, axis=1)[:, levels - 1]

    batches = (signs for _, signs in sign_batches(subjects, n_resamples, seed))
    values = np.vstack([statistics(np.ones((1, subjects.count))), *map(statistics, batches)])
    largest = ((values - values.mean(axis=0)) / values.std(axis=0)).max(axis=1)
    return float(largest[0]), float(np.mean(largest >= largest[0] - 1e-9))
