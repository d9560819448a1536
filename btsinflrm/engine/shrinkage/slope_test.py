"""The test that the slope is zero, so that the curves add nothing to the covariates.

The response, with the covariates projected out, is compared with each leading principal component.
The statistic T_h adds up the squared studentised scores of the first h. The best h is unknown, so
several truncation levels are tried, and the wild bootstrap allows for taking the largest.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.draws import sign_batches
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.fitting import Data, fit_without_curves

_TRUNCATION_LEVELS = (1, 2, 4, 8, 16, 32)
_SUBJECTS_PER_COMPONENT = 4
_TIE = 1e-9  # a resample this close to the observed statistic counts as reaching it


def slope_test(
    data: Data, fit: Fit, n_resamples: int, seed: int, matrices: Iterable[Floats] | None = None
) -> tuple[float, float]:
    """The test statistic, which is the largest standardised T_h, and its p-value.

    A matrix that the response has helped to choose would pass too easily. So all the `matrices`
    that could have been chosen then take its place, and the largest is taken over them too.
    """
    by_design = [
        _observed_and_resampled(design, residuals, n_resamples, seed)
        for design, residuals in _null_models(data, fit, matrices)
    ]
    statistics = np.hstack(by_design)
    standardised = (statistics - statistics.mean(axis=0)) / statistics.std(axis=0)
    largest = standardised.max(axis=1)
    observed = largest[0]
    return float(observed), float(np.mean(largest >= observed - _TIE))


def _null_models(
    data: Data, fit: Fit, matrices: Iterable[Floats] | None
) -> Iterator[tuple[Design, Floats]]:
    """Each design, and the residuals on the fixed columns alone, as (response component, row)."""
    if data.family.is_linear and matrices is None:
        yield fit.design, fit.design.remove_fixed(fit.weighted_responses)
        return

    if data.family.is_linear:
        responses, root_weights = fit.responses.components, fit.design.root_weights
    else:
        # For classes and counts, the fit's own weights depend on the slope that is under test.
        responses, root_weights = fit_without_curves(data)
    for matrix in [data.curves] if matrices is None else matrices:
        design = Design.of(matrix, data.fixed, fit.design.subjects, root_weights)
        yield design, design.remove_fixed(design.weigh(responses).T)


def _observed_and_resampled(
    design: Design, residuals: Floats, n_resamples: int, seed: int
) -> Floats:
    """T_h as (resample, truncation level). A seed gives the same signs for every design."""
    truncation_levels = _truncation_levels(design)
    # A contiguous copy of the leading columns of U, as (component, row), is quicker to multiply.
    vectors = np.ascontiguousarray(design.left_vectors[:, : truncation_levels[-1]].T)

    # The data themselves come first, as the resample in which no sign is flipped.
    unflipped = np.ones((1, design.subjects.count))
    batches = [_statistics(design, residuals, unflipped, vectors)]
    for _, signs in sign_batches(design.subjects, n_resamples, seed):
        batches.append(_statistics(design, residuals, signs, vectors))
    return np.vstack([batch[:, truncation_levels - 1] for batch in batches])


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
