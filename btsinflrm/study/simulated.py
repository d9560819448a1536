"""The record that a design hands to the methods of a study."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

from numpy.typing import ArrayLike

from btsinflrm._options import FamilyName
from btsinflrm.inputs.aliases import CovariatesLike, LabelsLike


@dataclass(frozen=True)
class Simulated:
    """One simulated data set, with the true values that its intervals should contain.

    Only `Estimator` uses all of `covariates`, `new_covariates`, `groups` and `family`. `FTest`
    uses `covariates`, and `Method` uses none of them.

    Parameters
    ----------
    X : array-like of shape (n, p)
        The training curves, one in each row.
    y : array-like of shape (n,) or (n, n_responses)
        Their responses.
    X_new : array-like of shape (n_new, p)
        The new curves, for which intervals are computed.
    truth : mapping of str to array-like
        For each target that is studied, such as "mean" or "response", the true value at each new
        curve. The reports "coefficients" and "contrast" of `Estimator` need entries of those
        names, and "effects" needs "slope", with a value for each grid point.
    grid : array-like of shape (p,), default=None
        The points at which the curves are observed.
    error_sd : array-like of shape (n_new,), default=None
        The standard deviation of the error at each new curve. Interval scores are divided by it.
    covariates : array-like or DataFrame, default=None
        The covariates of the training curves.
    new_covariates : array-like or DataFrame, default=None
        The covariates of the new curves.
    groups : array-like of shape (n,), default=None
        The subject of each training curve.
    family : {"gaussian", "binomial", "poisson"}, default="gaussian"
        Whether the responses are measurements, two classes or counts.

    See Also
    --------
    Design : Draws data sets from the paper's design.
    RealCurves : Draws data sets from real curves.
    """

    X: ArrayLike
    y: ArrayLike
    X_new: ArrayLike
    truth: Mapping[str, ArrayLike]
    grid: ArrayLike | None = None
    _: KW_ONLY
    error_sd: ArrayLike | None = None
    covariates: CovariatesLike | None = None
    new_covariates: CovariatesLike | None = None
    groups: LabelsLike | None = None
    family: FamilyName = "gaussian"
