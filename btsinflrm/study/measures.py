"""What a study records about an interval or a test on one data set."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats
from btsinflrm.inputs.arrays import finite_floats
from btsinflrm.study.simulated import Simulated

# The numbers recorded for each row of the table on each data set, in the order of storage:
#   hit     the share of intervals that contain the truth, or 1 if a test rejects
#   width   the mean width of the intervals, or their mean interval score
#   k, h    the truncation levels that were used
#   stable  the share of new curves for which a stable h was found
MEASURES = ("hit", "width", "k", "h", "stable")

# The reports that are tests, and whether each enforces the null hypothesis when it resamples.
TESTS = {"test": True, "test_unenforced": False}


class Row(NamedTuple):
    """What tells one row of a study's table from the other rows of its method."""

    report: str
    level: float  # the confidence level
    h: int | None  # a fixed truncation level, or None if it is chosen from the data
    r: int | None  # the setting of the stability rule, if that rule chooses h


class Performance(NamedTuple):
    """The first two of the `MEASURES`, which say how an interval or a test did."""

    hit: float
    width: float


def true_values(data: Simulated, name: str, n_intervals: int) -> Floats:
    """The entry `name` of the data set's truth, as one value for each interval."""
    truth = np.ravel(finite_floats(data.truth.get(name, []), "truth"))
    if len(truth) != n_intervals:
        raise ValueError(
            f"truth[{name!r}] has {len(truth)} values; give one for each of the {n_intervals} new "
            "curves."
        )
    return truth


def bounds_of(intervals: pd.DataFrame) -> Floats:
    """A table of intervals as an array with two columns, the lower and the upper bounds."""
    return np.column_stack([intervals["lower"], intervals["upper"]])


def individual_coverage(bounds: Floats, truth: Floats) -> Performance:
    """The share of intervals that contain the truth, and their mean width."""
    return Performance(hit=_contains(bounds, truth).mean(), width=_mean_width(bounds))


def simultaneous_coverage(bounds: Floats, truth: Floats, n_bands: int = 1) -> Performance:
    """The share of bands that contain the truth throughout, and the intervals' mean width.

    The intervals are divided, in order, into `n_bands` bands of equal length.
    """
    by_band = _contains(bounds, truth).reshape(n_bands, -1)
    return Performance(hit=by_band.all(axis=1).mean(), width=_mean_width(bounds))


def interval_score(bounds: Floats, truth: Floats, level: float, data: Simulated) -> Performance:
    """The share of intervals that contain the truth, and their mean interval score.

    The score is the width plus a penalty for a miss, in units of the error's standard deviation.
    """
    lower, upper = bounds.T
    distance_outside = np.abs(truth - np.clip(truth, lower, upper))
    # score = width + (2 / alpha) * distance outside
    scores = upper - lower + 2 / (1 - level) * distance_outside

    error_sd = np.ones(1) if data.error_sd is None else finite_floats(data.error_sd, "error_sd")
    scaled_scores = scores.reshape(len(error_sd), -1) / error_sd[:, None]
    return Performance(hit=_contains(bounds, truth).mean(), width=scaled_scores.mean())


def rejection(pvalue: float, level: float) -> Performance:
    """Whether a test rejects at the significance level 1 - `level`."""
    # 1 - 0.95 is slightly above 0.05 in floating point, which would reject a p-value of 0.05.
    alpha = round(1 - level, 12)
    return Performance(hit=float(pvalue < alpha), width=np.nan)


def _contains(bounds: Floats, truth: Floats) -> Bools:
    lower, upper = bounds.T
    return (lower <= truth) & (truth <= upper)


def _mean_width(bounds: Floats) -> float:
    lower, upper = bounds.T
    return (upper - lower).mean()
