"""From the rows of a file to the curves that get intervals."""

from dataclasses import replace

import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.cli.gaps import ids_of
from btsinflrm.cli.model_curves import labelled_as
from btsinflrm.fitted.new_curves import NewCurves, new_curves, new_group_means
from btsinflrm.fitted.new_scans import Averaging, verdict_on_ids
from btsinflrm.fitted.separate.each import for_each_response, response_names
from btsinflrm.fitted.separate.questions import Fits
from btsinflrm.inputs.groups import checked_groups, is_guess
from btsinflrm.inputs.observations import observe
from btsinflrm.reading import CurveData, CurveSet


def chosen_rows(
    fits: Fits, curve_data: CurveData | CurveSet, subject: str | None, policy: str | None
) -> tuple[list[NewCurves], str]:
    """Return the curves that each fit is to predict, and what to say of any ids that repeat.

    The curves are the rows, each sample's scans averaged, or group means, and are the same for all
    fits. `subject` and `policy` are the values of ``--subject`` and ``--missing``.
    """
    training = fits[0].training
    observations = observe(
        labelled_as(training, curve_data),
        covariates=curve_data.covariates,
        training_columns=training.columns,
        policy=policy or "raise",  # a sparse unit may prove to have no time that the model knows
        name="the new data" if training.parts else "X_new",
    )
    names = response_names(fits)
    if curve_data.groups is not None:
        groups = checked_groups(curve_data.groups, ids_of(curve_data))
        means = for_each_response(names, lambda i: new_group_means(fits[i], observations, groups))
        return means, ""

    ids = curve_data.subjects
    if ids is None or ids.is_unique or subject == "none":
        return for_each_response(names, lambda i: new_curves(fits[i], observations)), ""

    ids = checked_groups(ids, ids_of(curve_data))
    were_named = subject is not None and not is_guess(ids)
    averaging = _averaging_for_all(fits, observations.curves, ids, were_named)
    if averaging.averages:
        observations = replace(observations, subjects=ids)
    new = for_each_response(names, lambda i: new_curves(fits[i], observations))
    return new, _remark(fits, averaging, ids, n_curves=len(new[0].labels))


def _averaging_for_all(fits: Fits, curves: Floats, ids: pd.Series, were_named: bool) -> Averaging:
    """Average only if every response allows it: one may differ by visit while another does not."""
    of_each = [verdict_on_ids(fit.training, curves, ids, were_named) for fit in fits]
    return next((averaging for averaging in of_each if not averaging.averages), of_each[0])


def _remark(fits: Fits, averaging: Averaging, ids: pd.Series, n_curves: int) -> str:
    if averaging.averages:
        return (
            f"The {len(ids)} new rows are averaged into {n_curves} by {ids.name!r}: "
            f"{averaging.reason}."
        )
    remark = f"New rows that share a value of {ids.name!r} are not averaged: {averaging.reason}."
    if not any(fit.training.has_visits for fit in fits):
        remark += f" If they are scans of one sample, give --subject {ids.name}."
    return remark
