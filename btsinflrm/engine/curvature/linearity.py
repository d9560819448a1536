"""The test that the response is linear in the curve.

Several `probes` look for curvature in the residuals of the linear fit. The wild bootstrap of the
`null_model` allows for taking the largest of their statistics, and for errors of unequal size.
"""

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.curvature.kernel import FEW_LANDMARKS, N_SCORES, Landmarks
from btsinflrm.engine.curvature.metric import Metric
from btsinflrm.engine.curvature.null_model import NullModel
from btsinflrm.engine.curvature.probes import IndexProbe, KernelProbe
from btsinflrm.engine.shrinkage.draws import drawn_rows
from btsinflrm.engine.shrinkage.evidence import MOST_RESPONSE_COMPONENTS
from btsinflrm.engine.shrinkage.fit import Fit

_RELATIVE_WIDTHS = (1 / 4, 1, 4)
_MANY_ROWS = 5000
_ROUNDING = 1e-9


def resample_count(n_rows: int) -> int:
    """The number of resamples. Many rows make each one slow, and leave little in doubt."""
    return 999 if n_rows <= _MANY_ROWS else 199


def linearity_test(fit: Fit, curves: Floats, seed: int) -> tuple[float, float]:
    """The test statistic and its p-value, for a linear fit to these curves."""
    scores = Metric.of_fit(fit).scores(curves, N_SCORES)
    landmark_scores = scores[drawn_rows(len(scores), FEW_LANDMARKS, seed)]
    landmarks = [Landmarks.of(landmark_scores, width) for width in _RELATIVE_WIDTHS]

    # All response components have the same signs in a resample, so their statistics can be added.
    n_components = min(len(fit.shrinkages), MOST_RESPONSE_COMPONENTS)
    nulls = [NullModel.of(fit, component) for component in range(n_components)]
    by_component = [_statistics(null, scores, landmarks, seed) for null in nulls]
    largest = _standardised(np.sum(by_component, axis=0)).max(axis=1)
    if fit.known_scale and largest[0] > 0:
        # Separated classes leave minute residuals, which follow the fitted values and are no noise.
        # A pattern in them counts only by its size beside the noise that classes should have.
        largest[0] *= min(nulls[0].residual_size, 1)
    observed = largest[0]
    return float(observed), float(np.mean(largest >= observed - _ROUNDING))


def _statistics(null: NullModel, scores: Floats, landmarks: list[Landmarks], seed: int) -> Floats:
    """Every standardised statistic, as (sample, statistic). The data are the first sample."""
    kernel_probes = [KernelProbe.of(null, each.features(scores)) for each in landmarks]
    index_probe = IndexProbe.of(null.design, scores)
    of_kernels, of_terms = [], []
    for samples in null.observed_then_resampled(resample_count(len(scores)), seed):
        of_kernels.append(np.hstack([probe.statistics(samples) for probe in kernel_probes]))
        of_terms.append(index_probe.statistics(samples))

    # The square alone, with the cube, and with all the terms
    sums_of_squares = np.cumsum(_standardised(np.vstack(of_terms)) ** 2, axis=1)[:, [0, 1, -1]]
    return _standardised(np.hstack([np.vstack(of_kernels), np.sqrt(sums_of_squares)]))


def _standardised(statistics: Floats) -> Floats:
    """Each column over the data and the resamples together. A constant one becomes 0."""
    spreads = statistics.std(axis=0)
    return (statistics - statistics.mean(axis=0)) / np.where(spreads > _ROUNDING, spreads, np.inf)
