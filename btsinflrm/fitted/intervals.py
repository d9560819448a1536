"""Confidence and prediction intervals, as arrays."""

from dataclasses import dataclass, replace

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.shrinkage import bootstrap, measurement, profile
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.scale import distances
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.scan_noise import AddedNoise, added_bias, added_noise
from btsinflrm.fitted.unseen import error_clues, error_of_reconstruction, training_error_clues
from btsinflrm.inputs import scalars
from btsinflrm.inputs.resources import require_memory

_RESAMPLES_WANTED_BEYOND = 50  # the end of an interval, for it to be steady
_FLOATS_PER_RESAMPLE_AND_RESPONSE = 8
# Scan noise below this share of a standard error costs a 95% interval a quarter of a point at most.
_NEGLIGIBLE_NOISE = 0.15


@dataclass(frozen=True)
class Intervals:
    """Each array is (row, response)."""

    estimate: Floats
    lower: Floats
    upper: Floats
    se: Floats


def linear_intervals(
    model: FittedModel, matrix: Floats, fixed: Floats, level: float, simultaneous: bool
) -> Intervals:
    """Return confidence intervals for the linear predictor of each row.

    Means, contrasts, coefficients and effects are all such rows.
    """
    level, simultaneous = _checked(level, simultaneous)
    with single_threaded_blas():
        quantities = Functionals(model.fit_for_confidence, matrix, fixed)
        intervals = _bootstrap_intervals(model, quantities, level, simultaneous)
    return _around_reported_estimates(model, intervals, matrix, fixed)


def mean_intervals(
    model: FittedModel, new: NewCurves, level: float, simultaneous: bool
) -> Intervals:
    """Return confidence intervals for the mean response, probability or expected count."""
    on_link_scale = linear_intervals(model, new.matrix, new.fixed, level, simultaneous)
    # Bonferroni's share for each of the intervals that hold at once
    level_of_each = 1 - (1 - level) / on_link_scale.estimate.size if simultaneous else level
    on_link_scale = _widened(on_link_scale, error_of_reconstruction(model, new.raw), level_of_each)
    noise = added_noise(model, new.n_scans)
    if noise is not None:
        on_link_scale = _widened(on_link_scale, added_bias(model, noise), level_of_each)
        on_link_scale = _averaged_over_noise(model, on_link_scale, noise)
    return _in_own_units(model, on_link_scale)


def prediction_intervals(
    model: FittedModel, new: NewCurves, level: float, simultaneous: bool
) -> Intervals:
    """Return prediction intervals for one new measurement of each row."""
    matrix, fixed = new.matrix, new.fixed
    level, simultaneous = _checked(level, simultaneous)
    level_of_each = level_of_each_measurement(model, len(matrix), level, simultaneous)
    _require_prediction_intervals(model, level_of_each)

    with single_threaded_blas():
        quantities = Functionals(model.fit_for_confidence, matrix, fixed)
        of_mean = _bootstrap_intervals(model, quantities, level, simultaneous)
        if model.bias_allowance > 1:
            quantities = Functionals(model.fit, matrix, fixed)
        of_new = error_clues(model, distances(matrix, model.fit.design.mean_curve), new.raw)
        half_widths, spreads = measurement.measurement_half_widths(
            quantities, (of_new, training_error_clues(model)), level_of_each, simultaneous
        )
    # The mean's interval answers to large residuals nearby, which the scale model can miss.
    intervals = Intervals(
        estimate=of_mean.estimate,
        lower=np.minimum(of_mean.estimate - half_widths, of_mean.lower),
        upper=np.maximum(of_mean.estimate + half_widths, of_mean.upper),
        se=np.maximum(spreads, of_mean.se),
    )
    if simultaneous:  # Bonferroni's share for each response of a band
        level_of_each = 1 - (1 - level_of_each) / intervals.estimate.shape[1]
    intervals = _widened(intervals, added_noise(model, new.n_scans), level_of_each)
    return _in_own_units(model, _around_reported_estimates(model, intervals, matrix, fixed))


def level_of_each_measurement(
    model: FittedModel, n_curves: int, level: float, simultaneous: bool
) -> float:
    """Return the confidence level that each new curve's prediction interval or band needs."""
    if simultaneous and not model.training.response.is_several:
        return level ** (1 / n_curves)  # the errors of new measurements are independent
    return level


def _in_own_units(model: FittedModel, on_link_scale: Intervals) -> Intervals:
    family = model.family
    means = family.mean(on_link_scale.estimate)
    return Intervals(
        estimate=means,
        lower=family.mean(on_link_scale.lower),
        upper=family.mean(on_link_scale.upper),
        se=on_link_scale.se * family.weight(means),  # the delta method
    )


def _checked(level: float, simultaneous: bool) -> tuple[float, bool]:
    return scalars.probability(level, "level", 0.95), scalars.flag(simultaneous, "simultaneous")


def _bootstrap_intervals(
    model: FittedModel, quantities: Functionals, level: float, simultaneous: bool
) -> Intervals:
    _require_suitable_resamples(model, level)
    model.require_residuals()
    half_widths, se = bootstrap.half_widths(
        quantities, level, simultaneous, model.n_resamples, model.seed, model.is_curved
    )
    below = above = half_widths
    if model.family.known_scale:  # for classes, the ends follow the likelihood
        weights = model.training.relative_weights
        below, above = profile.reaches(quantities, half_widths, model.training_predictor, weights)
    estimates = quantities.estimates
    return Intervals(estimates, lower=estimates - below, upper=estimates + above, se=se)


def _widened(intervals: Intervals, noise: AddedNoise | None, level: float) -> Intervals:
    """Widen intervals by a further error, such as the noise of curves that average few scans."""
    if noise is None:
        return intervals
    estimate, reach = intervals.estimate, noise.half_widths(level)
    matters = noise.sd > _NEGLIGIBLE_NOISE * intervals.se
    # The two errors are independent, so their squares add.
    lower = estimate - np.hypot(estimate - intervals.lower, reach)
    upper = estimate + np.hypot(intervals.upper - estimate, reach)
    return Intervals(
        estimate=estimate,
        lower=np.where(matters, lower, intervals.lower),
        upper=np.where(matters, upper, intervals.upper),
        se=np.where(matters, np.hypot(intervals.se, noise.sd), intervals.se),
    )


def _averaged_over_noise(model: FittedModel, intervals: Intervals, noise: AddedNoise) -> Intervals:
    """Stretch intervals on the scale of the link, to hold the mean given a noisy curve too.

    Such a curve leaves the linear predictor uncertain, with a variance of up to N. Averaging over
    that moves a probability towards a half, and raises an expected count.
    """
    if model.family.is_linear:
        return intervals
    variance = np.where(noise.sd > _NEGLIGIBLE_NOISE * intervals.se, noise.sd**2, 0)
    lower, upper = intervals.lower, intervals.upper
    if not model.family.known_scale:
        return replace(intervals, upper=upper + variance / 2)
    flattening = 1 / np.sqrt(1 + np.pi / 8 * variance)  # as in `steepness`
    return replace(
        intervals,
        lower=np.minimum(lower, flattening * lower),
        upper=np.maximum(upper, flattening * upper),
    )


def _around_reported_estimates(
    model: FittedModel, intervals: Intervals, matrix: Floats, fixed: Floats
) -> Intervals:
    """Where the estimates come from repeated rows, stretch each interval towards its estimate.

    It then holds the interval that counts each row once, and so keeps its level.
    """
    if model.fit_to_repeats is None:
        return intervals
    estimates = model.linear_predictor(matrix, fixed)
    shifts = estimates - intervals.estimate
    return replace(
        intervals,
        estimate=estimates,
        lower=intervals.lower + np.minimum(shifts, 0),
        upper=intervals.upper + np.maximum(shifts, 0),
    )


def _require_suitable_resamples(model: FittedModel, level: float) -> None:
    n_resamples = model.n_resamples
    if bootstrap.rank_for(level, n_resamples) > n_resamples:
        raise ValueError(
            f"A level of {level:g} cannot be attained with n_resamples = {n_resamples}. "
            f"Raise it to {round(_RESAMPLES_WANTED_BEYOND / (1 - level))}, or lower the level."
        )
    scalars.warn_if_few_resamples(n_resamples, 1 - level, "n_resamples")
    n_responses = model.training.response.values.shape[1]
    require_memory(n_resamples, _FLOATS_PER_RESAMPLE_AND_RESPONSE * n_responses, "n_resamples")


def _require_prediction_intervals(model: FittedModel, level: float) -> None:
    family = model.family
    if not family.is_linear:
        raise ValueError(
            f'target="response" is not supported for the {family.name} family. Use '
            f'target="mean", a confidence interval for the {family.mean_name}.'
        )
    n_subjects, needed = model.training.n_subjects, measurement.fewest_subjects(level)
    if n_subjects < needed:
        raise ValueError(
            f"A level of {100 * level:.4g}% for each new measurement cannot be attained from "
            f"{n_subjects} independent curves: it takes {needed}. Lower the level, or use "
            'target="mean".'
        )
