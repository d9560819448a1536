"""The test that the slope is zero, so that the curves add nothing to the covariates.

The response, with the covariates projected out, is compared with each leading principal component.
The statistic T_h adds up the squared studentised scores of the first h. The best h is unknown, so
several truncation levels are tried, and the wild bootstrap allows for taking the largest.
"""

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.draws import sign_batches
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.fitting import Data, fit_without_curves

_TRUNCATION_LEVELS = (1, 2, 4, 8, 16, 32)
_SUBJECTS_PER_COMPONENT = 4
_TIE = 1e-9  # a resample this close to the observed statistic counts as reaching it


def slope_test(data: Data, fit: Fit, n_resamples: int, seed: int) -> tuple[float, float]:
    """The test statistic, which is the largest standardised T_h, and its p-value."""
    design, residuals = _null_model(data, fit)
    truncation_levels = _truncation_levels(design)
    # A contiguous copy of the leading columns of U, as (component, row), is quicker to multiply.
    vectors = np.ascontiguousarray(design.left_vectors[:, : truncation_levels[-1]].T)

    # The data themselves come first, as the resample in which no sign is flipped.
    unflipped = np.ones((1, design.subjects.count))
    batches = [_statistics(design, residuals, unflipped, vectors)]
    for _, signs in sign_batches(design.subjects, n_resamples, seed):
        batches.append(_statistics(design, residuals, signs, vectors))
    statistics = np.vstack([batch[:, truncation_levels - 1] for batch in batches])

    standardised = (statistics - statistics.mean(axis=0)) / statistics.std(axis=0)
    largest = standardised.max(axis=1)
    observed = largest[0]
    return float(observed), float(np.mean(largest >= observed - _TIE))


def _null_model(data: Data, fit: Fit) -> tuple[Design, Floats]:
    """The design, and the residuals on the fixed columns alone, as (response component, row)."""
    if data.family.is_linear:
        return fit.design, fit.design.remove_fixed(fit.weighted_responses)

    # For classes and counts, the fit's own weights depend on the slope that is under test.
    working_response, root_weights = fit_without_curves(data)
    design = Design.of(data.curves, data.fixed, fit.design.subjects, root_weights)
    return design, design.remove_fixed(design.weigh(working_response).T)


def _truncation_levels(design: Design) -> Ints:
    """The numbers of components to try, in ascending order, capped at what the data support."""
    supported = design.subjects.count // _SUBJECTS_PER_COMPONENT
    highest = max(min(design.rank, supported), 1)
    return np.unique(np.minimum(_TRUNCATION_LEVELS, highest))


def _statistics(design: Design, residuals: Floats, signs: Floats, vectors: Floats) -> Floats:
    """T_h for each row of signs, and each h up to the number of `vectors`, as (resample, h).

    Several response components are added up, in the numerator and in the denominator.
    """
    subjects = design.subjects
    row_signs = subjects.repeat_for_rows(signs)

    # T_h = sum_{j<=h} (U_j . e)^2 / sum over subjects of (U_Gj . e_G)^2
    squared_scores = np.zeros((len(signs), len(vectors)))
    variances = np.zeros((len(signs), len(vectors)))
    for component_residuals in residuals:
        resampled = design.remove_fixed(row_signs * component_residuals)
        squared_scores += (resampled @ vectors.T) ** 2
        if subjects.independent:
            variances += resampled**2 @ (vectors**2).T
        else:
            for j, vector in enumerate(vectors):
                variances[:, j] += (subjects.totals(resampled * vector) ** 2).sum(axis=1)

    return np.cumsum(squared_scores / variances, axis=1)
