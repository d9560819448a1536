"""From the rows of a file to the curves that get intervals."""

from dataclasses import replace

import pandas as pd

from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves, new_curves, new_group_means
from btsinflrm.fitted.new_scans import verdict_on_ids
from btsinflrm.inputs.groups import checked_groups, is_guess
from btsinflrm.inputs.observations import observe
from btsinflrm.reading import CurveData


def chosen_rows(
    model: FittedModel,
    curve_data: CurveData,
    subject: str | None = None,
    decider: FittedModel | None = None,
) -> tuple[NewCurves, str]:
    """Return the curves to predict, and what to say of any ids that repeat.

    The curves are the rows, each sample's scans averaged, or group means. `subject` is the value of
    ``--subject``. Several fits get the same curves if one of them is the `decider` for all.
    """
    # The reader has put the points in the model's order, whatever their spelling.
    column_labels = model.training.column_labels
    if column_labels is None:
        column_labels = pd.RangeIndex(curve_data.X.shape[1])
    observations = observe(
        curve_data.X.set_axis(column_labels, axis=1),
        covariates=curve_data.covariates,
        training_columns=model.training.columns,
        name="X_new",
    )
    if curve_data.groups is not None:
        groups = checked_groups(curve_data.groups, curve_data.X.index)
        return new_group_means(model, observations, groups), ""

    ids = curve_data.subjects
    if ids is None or ids.is_unique or subject == "none":
        return new_curves(model, observations), ""
    ids = checked_groups(ids, curve_data.X.index)
    training = (decider or model).training

    were_named = subject is not None and not is_guess(ids)
    verdict = verdict_on_ids(training, observations.curves, ids, were_named)
    if not verdict.averages:
        remark = f"New rows that share a value of {ids.name!r} are not averaged: {verdict.reason}."
        if not training.has_visits:
            remark += f" If they are scans of one sample, give --subject {ids.name}."
        return new_curves(model, observations), remark
    new = new_curves(model, replace(observations, subjects=ids))
    return new, (
        f"The {len(ids)} new rows are averaged into {len(new.labels)} by {ids.name!r}: "
        f"{verdict.reason}."
    )
