"""Confidence intervals from the studentised wild bootstrap.

Each resample flips the sign of each subject's residuals at random, which imitates the noise. It
also draws a normal error for what the residuals do not show, such as the bias from shrinking.
Their sum, over the resample's own standard error, imitates the studentised error of an estimate.
"""

import math

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage import screening
from btsinflrm.engine.shrinkage.draws import REMAINDER_STREAM, even_normals, random_normals
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.resampling import Resamples
from btsinflrm.engine.shrinkage.screening import ratio

_ROUNDING = 1e-9
# Small batches stay in the processor's cache. In a large problem, each batch repeats too much work.
_SMALL_BATCH = 256
_LARGE_BATCH = 1024
_FEW_QUANTITIES = 50
_MANY_SUBJECTS = 5000


def round_up(value: float) -> int:
    """The ceiling, but a value that only rounding error has lifted past an integer stays there."""
    return math.ceil(value - _ROUNDING)


def rank_for(level: float, count: int) -> int:
    """Which of `count` sorted draws, from 1, a further draw stays under with chance `level`."""
    return round_up((count + 1) * level)


def half_widths(
    quantities: Functionals,
    level: float,
    simultaneous: bool,
    n_resamples: int,
    seed: int,
    has_remainder: bool = False,
) -> tuple[Floats, Floats]:
    """The half-widths of confidence intervals, and the standard errors, as (quantity, response).

    With a single response, simultaneous intervals cover all the quantities at once. With several,
    they form a band for each quantity, which covers all its responses at once.

    With `has_remainder`, the last column is a curved model's remainder. Each quantity's points in a
    direction of its own, so their errors are drawn independently.
    """
    n_response_components, n_responses = quantities.fit.responses.rotation.shape
    normals = even_normals(n_response_components, n_resamples, seed)

    if not simultaneous and screening.is_worthwhile(quantities, n_resamples):
        return _screened_half_widths(quantities, level, normals[0], seed)

    across_quantities = simultaneous and n_responses == 1 and len(quantities) > 1
    if across_quantities:
        hidden_root = quantities.hidden_covariance_root(without_remainder=has_remainder)
        remainder_generator = np.random.default_rng([seed, REMAINDER_STREAM])
        joint_normals = random_normals(hidden_root.shape[1], n_resamples, seed)

    critical_values = np.empty((len(quantities), n_responses))
    standard_errors = np.empty((len(quantities), n_responses))
    largest_statistics = np.zeros(n_resamples)
    cells_each = max(2 * n_resamples, quantities.fit.design.n_columns) * n_responses
    for positions, block in quantities.blocks(cells_each):
        standard_errors[positions] = block.standard_errors
        noise, noise_variances = _resample_noise(block, n_resamples, seed)
        resampled_se = _resampled_standard_errors(block, noise_variances)

        hidden = np.sqrt(block.hidden_variances)[..., None] * normals[:, None]
        statistics = _studentise(block.fit, noise + hidden, resampled_se)
        if simultaneous:
            statistics = statistics.max(axis=1, keepdims=True)
        critical_values[positions] = _quantile(statistics, level)

        # A maximum over quantities needs hidden errors that are correlated as the true ones are.
        if across_quantities:
            hidden = hidden_root[positions] @ joint_normals
            if has_remainder:
                own_normals = remainder_generator.standard_normal(hidden.shape)
                hidden += block.remainder_errors()[:, None] * own_normals
            statistics = _studentise(block.fit, noise + hidden, resampled_se)
            largest_statistics = np.maximum(largest_statistics, statistics.max(axis=(0, 1)))

    # The two sets of draws differ, so make sure that no interval is narrower than on its own.
    if across_quantities:
        critical_values = np.maximum(critical_values, _quantile(largest_statistics, level))
    return standard_errors * critical_values, standard_errors


def _screened_half_widths(
    quantities: Functionals, level: float, normals: Floats, seed: int
) -> tuple[Floats, Floats]:
    """The `half_widths` of many separate intervals for a single response."""
    fit, n_resamples = quantities.fit, len(normals)
    rank = rank_for(level, n_resamples)

    critical_values = np.empty((len(quantities), 1))
    standard_errors = np.empty((len(quantities), 1))
    for positions, block in quantities.blocks(max(2 * n_resamples, fit.design.n_columns)):
        standard_errors[positions] = block.standard_errors
        loadings = block.basis_loadings
        ((_, resamples),) = Resamples.in_batches(fit, loadings, n_resamples, seed, n_resamples)
        critical_values[positions, 0] = screening.critical_values(block, resamples, normals, rank)
    return standard_errors * critical_values, standard_errors


def _resample_noise(quantities: Functionals, n_resamples: int, seed: int) -> tuple[Floats, Floats]:
    """The noise in each resample's estimate, and the variance that its own residuals suggest.

    Both are (response component, quantity, resample).
    """
    loadings = quantities.basis_loadings
    noise = np.empty((*loadings.shape[:2], n_resamples))
    variances = np.empty_like(noise)
    n_subjects = quantities.fit.design.subjects.count
    is_small = len(quantities) <= _FEW_QUANTITIES and n_subjects < _MANY_SUBJECTS
    batch_size = _SMALL_BATCH if is_small else _LARGE_BATCH
    batches = Resamples.in_batches(quantities.fit, loadings, n_resamples, seed, batch_size)
    for batch, resamples in batches:
        noise[..., batch] = resamples.noise
        variances[..., batch] = resamples.variances(loadings)
    return noise, variances


def _resampled_standard_errors(quantities: Functionals, noise_variances: Floats) -> Floats:
    """Each resample's standard errors, as (quantity, response, resample)."""
    squared_rotation = quantities.fit.responses.rotation.T**2
    component_variances = noise_variances + quantities.hidden_variances[..., None]
    variances = squared_rotation @ component_variances.swapaxes(0, 1)
    n_responses = len(squared_rotation)
    if n_responses == 1:
        return np.sqrt(variances)

    # That sum leaves out the covariances between response components, which are too many to
    # resample. They are taken to change each variance by the same factor as in the data.
    observed_noise = np.einsum("qkk->kq", quantities.noise_covariances)
    without_covariances = (squared_rotation @ (observed_noise + quantities.hidden_variances)).T
    correction = ratio(quantities.standard_errors**2, without_covariances)
    return np.sqrt(variances * correction[..., None])


def _studentise(fit: Fit, component_errors: Floats, standard_errors: Floats) -> Floats:
    """The absolute errors over their standard errors, as (quantity, response, resample).

    `component_errors` is (response component, quantity, resample).
    """
    errors = fit.responses.rotation.T @ component_errors.swapaxes(0, 1)
    return ratio(np.abs(errors), standard_errors)


def _quantile(statistics: Floats, level: float) -> Floats:
    """The critical value for this confidence level, from the resamples along the last axis."""
    position = rank_for(level, statistics.shape[-1]) - 1
    return np.partition(statistics, position)[..., position]
