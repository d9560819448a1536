"""The metrics of measurements and counts."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats
from btsinflrm.fitted.validation.resampling import (
    Resampler,
    Studentised,
    share_interval,
    studentise,
)

METRICS = ("rmse", "bias", "sep", "slope", "r2", "rpd", "coverage", "width")
COLUMNS = ("estimate", "lower", "upper")
_SMOOTH_METRICS = ("rmse", "bias", "sep", "slope", "r2", "rpd", "width")
_UNSEEN_ERROR = 3.5  # in standard deviations of the errors that were seen
_ROUNDING = 1e-12  # as a share of the largest value


@dataclass(frozen=True)
class Measurements:
    """Predictions beside what was measured. Each array is (curve, point of the response)."""

    measured: Floats
    predicted: Floats
    # The ends of the prediction intervals, or None if the model gives none.
    limits: tuple[Floats, Floats] | None

    @property
    def errors(self) -> Floats:
        """Positive where the prediction is too high."""
        errors = self.predicted - self.measured
        # A point at which every response curve has the same value is predicted but for rounding.
        return np.where(np.abs(errors) <= _ROUNDING * np.abs(self.measured), 0, errors)

    @property
    def is_covered(self) -> Bools | None:
        """Whether each measurement is within its prediction interval."""
        if self.limits is None:
            return None
        lower, upper = self.limits
        return np.asarray((lower <= self.measured) & (self.measured <= upper) | (self.errors == 0))

    @property
    def hits(self) -> Floats | None:
        """For each curve, the share of its measurements within their prediction intervals."""
        is_covered = self.is_covered
        return None if is_covered is None else is_covered.mean(axis=1)


def measurement_metrics(test: Measurements, resampler: Resampler, level: float) -> pd.DataFrame:
    """Return the table of metrics, with NaN for what is undefined."""
    statistics = resampled_statistics(test, resampler)
    below, above = statistics.margins(level)
    with np.errstate(all="ignore"):
        shifts = _shifts_by_unseen_errors(test, resampler, level)
        below = np.hypot(below, np.minimum(shifts, 0))
        above = np.hypot(above, np.maximum(shifts, 0))
        estimates = statistics.estimates
        values = in_own_units(np.column_stack([estimates, estimates - below, estimates + above]))
    values[:, 1:] = np.sort(values[:, 1:], axis=1)  # R² falls as its statistic rises
    table = pd.DataFrame(values, index=_SMOOTH_METRICS, columns=COLUMNS)
    table = table.reindex(pd.Index(METRICS, name="metric"))

    if test.hits is None:
        table.loc["width"] = np.nan
    else:
        table.loc["coverage"] = share_interval(test.hits, resampler, level)
    if len(test.measured) == 1:
        table.loc["sep"] = np.nan
    if is_constant(test.measured):
        table.loc[["slope", "r2", "rpd"]] = np.nan
    if is_constant(test.predicted):
        table.loc["slope"] = np.nan
    if is_constant(test.errors):
        table.loc["rpd"] = np.nan
    return table


def is_constant(values: Floats) -> bool:
    """Whether all rows are the same, to rounding."""
    return bool((np.ptp(values, axis=0) <= _ROUNDING * np.abs(values).max(axis=0)).all())


def resampled_statistics(test: Measurements, resampler: Resampler) -> Studentised:
    """Resample the smooth metrics, on the scales that `in_own_units` undoes."""
    n_curves = len(test.measured)
    # A response curve is centred at each of its points, so that its mean shape earns no credit.
    measured, predicted, errors = (
        values - values.mean(axis=0) for values in (test.measured, test.predicted, test.errors)
    )
    widths = np.ones_like(errors) if test.limits is None else test.limits[1] - test.limits[0]
    terms = [
        np.ones_like(errors),
        test.errors,
        test.errors**2,
        measured,
        measured**2,
        predicted,
        predicted**2,
        errors**2,
        measured * predicted,
        widths,
    ]

    def formula(totals: Floats) -> Floats:
        # Means, with y for the measured and p for the predicted values
        bias, mse, y, yy, p, pp, squared_error, yp, width = totals[1:] / totals[0]
        measured_variance = yy - y**2
        error_variance = squared_error - (p - y) ** 2
        # Sizes go by their logarithms, whose errors depend less on the size itself.
        return np.array(
            [
                np.log(mse) / 2,
                bias,
                np.log(error_variance * n_curves / (n_curves - 1)) / 2,
                (yp - y * p) / (pp - p**2),
                np.log(mse / measured_variance),
                np.log(measured_variance / error_variance) / 2,
                np.log(width),
            ]
        )

    statistics = studentise(formula, [term.mean(axis=1) for term in terms], resampler)
    # A slope rests on the subjects that are far from the mean, and a skewed response has few.
    of_slope = _effective_count(resampler.totals((predicted**2).mean(axis=1)))
    most = np.where(np.array(_SMOOTH_METRICS) == "slope", of_slope, np.inf)
    return replace(statistics, degrees_of_freedom=np.minimum(statistics.degrees_of_freedom, most))


def _effective_count(contributions: Floats) -> float:
    """Return how many equal contributions would be as concentrated (Satterthwaite's rule)."""
    if not contributions.any():
        return np.inf
    return float(1 / np.sum((contributions / contributions.sum()) ** 2))


def in_own_units(statistics: Floats) -> Floats:
    """Turn the statistics that are resampled, as (statistic, ...), into the metrics."""
    log_rmse, bias, log_sep, slope, log_unexplained, log_rpd, log_width = statistics
    return np.array(
        [
            np.exp(log_rmse),
            bias,
            np.exp(log_sep),
            slope,
            1 - np.exp(log_unexplained),
            np.exp(log_rpd),
            np.exp(log_width),
        ]
    )


def _shifts_by_unseen_errors(test: Measurements, resampler: Resampler, level: float) -> Floats:
    """Return how far each statistic would move with large errors that the test set has missed.

    No resample can show them, and skewed errors have them. At 95%, n subjects can miss what
    happens to a share of 3 / n of all subjects.
    """
    missed_share = -np.log(1 - level) / resampler.effective_subjects
    variance = test.errors.var(axis=0).mean()
    added_variance = missed_share * _UNSEEN_ERROR**2 * variance
    in_log_mse = np.log1p(added_variance / np.mean(test.errors**2))
    in_log_variance = np.log1p(added_variance / variance)
    return np.array(
        [in_log_mse / 2, 0, in_log_variance / 2, 0, in_log_mse, -in_log_variance / 2, 0]
    )
