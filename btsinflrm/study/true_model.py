"""The model from which `RealCurves` draws responses: a fit to the real ones, taken as the truth."""

from dataclasses import dataclass

import numpy as np

from btsinflrm._options import Truth
from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.families import Family
from btsinflrm.study.truths import fit_slope

# Of several responses, the curves predict only this many principal components.
_RESPONSE_COMPONENTS = 4
# The mean and the standard deviation of the linear predictor, for classes and for counts.
_PREDICTOR_MEAN_AND_SD = {"binomial": (0.0, 1.5), "poisson": (2.0, 0.7)}
# The error sd at the mean curve, as a share of its rise from there to an average curve.
_ERROR_SD_AT_THE_MEAN = 0.3


@dataclass(frozen=True)
class TrueModel:
    """The true slope, means and error sizes. A single response counts as one column."""

    slope: Floats  # (grid point, response): the weight of each point of a centred curve
    linear_predictor: Floats  # (curve, response)
    error_mixing: Floats  # independent errors of variance 1, times this, have the true covariance
    error_scales: Floats  # (curve,): multiplies the curve's error; the mean square is 1
    # (response,): the unit of the covariates' effects. It is the errors' sd, or for classes and
    # counts, half the sd of the linear predictor.
    effect_unit: Floats
    slope_norm: float  # of the first response, before `signal` multiplies the slope


def fit_true_model(
    curves: Floats, y: Floats, truth: Truth, family: Family, signal: float
) -> TrueModel:
    """Fit the slope in the way that `truth` names, and multiply it by `signal`."""
    y = y.reshape(len(y), -1)
    if not np.ptp(y, axis=0).all():
        raise ValueError("y is constant, so no truth can be fitted to it. Check y.")
    centred_curves = curves - curves.mean(axis=0)
    slope, error_mixing = _slope_and_error_mixing(curves, y, truth)

    if family.is_linear:
        predictor_mean = y.mean(axis=0)
        effect_unit = np.linalg.norm(error_mixing, axis=0)
    else:
        # The real response gives only the slope's shape. Its size is set on the link's scale.
        predictor_mean, predictor_sd = _PREDICTOR_MEAN_AND_SD[family.name]
        fitted_sd = (centred_curves @ slope).std() or 1  # 0 for the truth "zero"
        slope = slope * predictor_sd / fitted_sd
        effect_unit = np.array([predictor_sd / 2])

    true_slope = signal * slope
    return TrueModel(
        slope=true_slope,
        linear_predictor=predictor_mean + centred_curves @ true_slope,
        error_mixing=error_mixing,
        error_scales=_error_scales(centred_curves),
        effect_unit=effect_unit,
        slope_norm=float(np.linalg.norm(slope[:, 0])),
    )


def _slope_and_error_mixing(curves: Floats, y: Floats, truth: Truth) -> tuple[Floats, Floats]:
    """Fit each leading principal component of the responses, and return to their units."""
    centred_y = y - y.mean(axis=0)
    y_sd = y.std(axis=0)
    standardised_y = centred_y / y_sd
    response_axes = np.linalg.svd(standardised_y, full_matrices=False).Vh[:_RESPONSE_COMPONENTS]

    fits = [fit_slope(curves, standardised_y @ axis, truth) for axis in response_axes]
    slope = np.column_stack([fit.weights for fit in fits]) @ response_axes * y_sd
    if y.shape[1] == 1:
        return slope, fits[0].error_sd * y_sd[None]

    # The errors get the covariance of the real residuals, which is R'R / n if those are QR.
    residuals = centred_y - (curves - curves.mean(axis=0)) @ slope
    return slope, np.linalg.qr(residuals, mode="r") / np.sqrt(len(y))


def _error_scales(centred_curves: Floats) -> Floats:
    """Relative error sizes, which grow with a curve's distance from the mean curve."""
    distances = np.linalg.norm(centred_curves, axis=1)
    scales = distances + _ERROR_SD_AT_THE_MEAN * distances.mean()
    return scales / np.sqrt(np.mean(scales**2))
