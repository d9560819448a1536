"""From the rows of a file to the curves that get intervals."""

import numpy as np
import pandas as pd

from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves, new_curves
from btsinflrm.inputs.groups import checked_groups
from btsinflrm.inputs.observations import observe
from btsinflrm.reading import CurveData


def new_rows(model: FittedModel, curve_data: CurveData) -> NewCurves:
    """Return the curves to predict: each row, each subject's scans averaged, or group means."""
    # Where the model has visits, a subject's new rows may be visits too, and stay apart.
    averages_scans = curve_data.groups is None and not model.training.has_visits
    # The reader has put the points in the model's order, whatever their spelling.
    column_labels = model.training.column_labels
    if column_labels is None:
        column_labels = pd.RangeIndex(curve_data.X.shape[1])
    observations = observe(
        curve_data.X.set_axis(column_labels, axis=1),
        covariates=curve_data.covariates,
        groups=curve_data.subjects if averages_scans else None,
        training_columns=model.training.columns,
        name="X_new",
    )
    new = new_curves(model, observations)
    if curve_data.groups is None:
        return new

    groups = checked_groups(curve_data.groups, curve_data.X.index)
    mean_rows = pd.DataFrame(new.matrix).groupby(groups).mean()
    mean_fixed = pd.DataFrame(new.fixed).groupby(groups).mean()
    every_group = np.ones(len(mean_rows), dtype=bool)
    return NewCurves(mean_rows.to_numpy(), mean_fixed.to_numpy(), mean_rows.index, every_group)
