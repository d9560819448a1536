"""Which rows are unlike the training set, by their curve or by a covariate, and why."""

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats
from btsinflrm.fitted.covariate_ranges import covariate_checks
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.odd_observations import odd_observations
from btsinflrm.fitted.scan_noise import limit_factors

_CURVE_REASONS = {
    "t2": "the curve is more extreme than the training curves (t2 is {:,.2f} times its limit)",
    "q": "the curve's shape is unlike the training curves' (q is {:,.2f} times its limit)",
}


def are_unusual(model: FittedModel, new: NewCurves) -> Bools:
    """Mark the new rows whose T² or Q is beyond its limit, or that have a far covariate."""
    return unusual_table(model, new)["unusual"].to_numpy()


def unusual_table(model: FittedModel, new: NewCurves | None) -> pd.DataFrame:
    """Return T² and Q as multiples of their limits, and whether each row is `unusual`.

    None stands for the training rows, held out. They are judged by their curves alone, since their
    covariates are what sets the range. Only if some new row has a covariate far outside that range,
    or odd observations, is there a column of text, `reason`.
    It explains every unusual row, and is empty for the others.
    """
    check = model.limits.check
    ratios: Floats
    if new is None:
        ratios, labels = check.held_out / check.limits, model.training.curves.labels
    else:
        ratios, labels = _ratios_to_limits(model, new), new.labels
    table = pd.DataFrame(ratios, index=labels, columns=list(_CURVE_REASONS))
    table["unusual"] = ratios.max(axis=1) > 1

    other_reasons = {} if new is None else _other_reasons(model, new)
    if other_reasons:
        reasons = _all_reasons(table, other_reasons)
        table["unusual"] = [bool(reason) for reason in reasons]
        table["reason"] = reasons
    return table


def unusual_reasons(model: FittedModel, new: NewCurves | None) -> pd.Series:
    """Return in words why each unusual row is so, by its label. Other rows are left out."""
    table = unusual_table(model, new)
    if "reason" not in table:
        table["reason"] = _all_reasons(table, other_reasons={})
    return table["reason"][table["unusual"].to_numpy()]


def _ratios_to_limits(model: FittedModel, new: NewCurves) -> Floats:
    """Return T² and Q of new curves as multiples of their limits.

    A curve of fewer scans than the training curves had is noisier. Where that noise can explain
    why it is beyond a limit, it is put on the limit, and so is not unusual.
    """
    ratios = model.limits.check(model.features.curve_rows(new.matrix))
    is_within_noise = ratios <= limit_factors(model, new.n_scans)
    return np.where(is_within_noise, np.minimum(ratios, 1), ratios)


def _other_reasons(model: FittedModel, new: NewCurves) -> dict[int, list[str]]:
    """Return the reasons by position, for the rows with a far covariate or odd observations."""
    reasons: dict[int, list[str]] = {}
    for check in covariate_checks(model.training, new.fixed):
        for row in np.flatnonzero(check.is_far).tolist():
            reasons.setdefault(row, []).append(check.reason(row))
    if new.raw is not None:
        for row, reason in odd_observations(model, new.raw):
            reasons.setdefault(row, []).append(reason)
    return reasons


def _all_reasons(table: pd.DataFrame, other_reasons: dict[int, list[str]]) -> list[str]:
    """Return a text for every row of a table of T² and Q, which is empty for an ordinary row."""
    reasons = [list(other_reasons.get(row, [])) for row in range(len(table))]
    for statistic, wording in _CURVE_REASONS.items():
        ratios = table[statistic].to_numpy()
        for row in np.flatnonzero(ratios > 1):
            reasons[row].append(wording.format(ratios[row]))
    return ["; ".join(of_row) for of_row in reasons]
