"""The eight places where the R package departs from the method (docs/differences.md)."""

from dataclasses import dataclass

from btsinflrm.engine import multipliers
from btsinflrm.engine.multipliers import Multiplier


@dataclass(frozen=True)
class Conventions:
    """One setting for each departure, D1 to D8. `ORIGINAL` has them all, and `CORRECTED` none."""

    # D1: both ends of the residual bootstrap's CLT prediction interval are the upper one.
    clt_prediction_collapses: bool
    # D2: simultaneous intervals take the maximum over resamples and the quantile over curves.
    simultaneous_axes_swapped: bool
    # D3: the wild bootstrap multiplies residuals from which the intercept was not removed.
    wild_errors_hold_intercept: bool
    # D4: the distribution of R's multiplier "bin".
    two_point: Multiplier
    # D5: the distribution of R's multiplier "HM".
    mammen: Multiplier
    # D6: studentised simultaneous prediction intervals are sqrt(n) times too wide.
    prediction_band_keeps_root_n: bool
    # D7: under the null hypothesis, the wild bootstrap adds its noise to the responses and not to
    # the fitted values, and its resamples have no standard errors of their own.
    wild_null_reuses_responses: bool
    # D8: variances divide by n - ddof, while the covariance with the response divides by n.
    ddof: int


ORIGINAL = Conventions(
    clt_prediction_collapses=True,
    simultaneous_axes_swapped=True,
    wild_errors_hold_intercept=True,
    two_point=multipliers.two_point_swapped,
    mammen=multipliers.mammen_one_normal,
    prediction_band_keeps_root_n=True,
    wild_null_reuses_responses=True,
    ddof=1,
)

CORRECTED = Conventions(
    clt_prediction_collapses=False,
    simultaneous_axes_swapped=False,
    wild_errors_hold_intercept=False,
    two_point=multipliers.two_point,
    mammen=multipliers.mammen,
    prediction_band_keeps_root_n=False,
    wild_null_reuses_responses=False,
    ddof=0,
)
