"""btsinflrm predict."""

import argparse
import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd

from btsinflrm.cli import data, fit, output
from btsinflrm.cli.messages import say
from btsinflrm.cli.showing import chosen_table
from btsinflrm.display.tables import has_several_responses
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.estimators.base import CurveEstimator
from btsinflrm.estimators.loading import load_model
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves, new_curves
from btsinflrm.fitted.report import write_report
from btsinflrm.fitted.storage.archive import is_model_file
from btsinflrm.fitted.tables import with_labels_as_columns
from btsinflrm.inputs.groups import checked_groups
from btsinflrm.inputs.names import listing, point_names
from btsinflrm.inputs.observations import observe
from btsinflrm.reading import CurveData

# Each flag that a saved model has settled, by the name of its argument.
_SETTLED_BY_A_MODEL = {
    "response": "--response",
    "covariates": "--covariates",
    "preprocess": "--preprocess",
    "family": "--family",
    "n_resamples": "--resamples",
    "seed": "--seed",
    "group": "--group",
}


@dataclass(frozen=True)
class _Task:
    """A model, and the curves to apply it to."""

    estimator: CurveEstimator
    new: CurveData | None  # None for the training curves, held out
    heading: str  # for the terminal
    notes: str  # for the report


def run(arguments: argparse.Namespace) -> int:
    """Fit or load a model, and print the table that ``--show`` names."""
    fit.check_options(arguments)
    output.require_writable(
        arguments.output, arguments.plot, data.input_files(arguments), arguments.report
    )
    task = _load_saved(arguments) if is_model_file(arguments.data) else _fit_now(arguments)
    model = task.estimator.fitted()
    new = None if task.new is None else _prepared(model, task.new)
    shown = chosen_table(model, new, arguments)

    say(f"{task.heading}\n{task.estimator.summary(arguments.level)}")
    flat_table = with_labels_as_columns(shown.table, shown.row_name)
    output.emit(flat_table, arguments.format, arguments.output)
    sys.stdout.flush()
    say("\n".join(shown.explanation))
    if new is not None:
        _warn_of_unusual_curves(shown.table)

    if arguments.plot:
        output.save_figure(shown.draw(), arguments.plot)
    if arguments.report:
        write_report(
            model,
            arguments.report,
            new=new,
            level=arguments.level,
            notes=task.notes,
            intervals=shown.intervals,
            progress=sys.stderr.isatty(),
        )
    return 0


def _fit_now(arguments: argparse.Namespace) -> _Task:
    if not arguments.response:
        raise ValueError(
            f"{arguments.data} is not a saved model. For data, give --response COLUMN."
        )
    inputs = data.load(arguments)
    estimator, remark = fit.fitted_estimator(inputs, arguments)
    new, n_new = inputs.new, None
    if new is not None:
        n_new = len(new.X) if new.groups is None else new.groups.nunique()
    return _Task(estimator, new, heading=inputs.understood(n_new) + remark, notes=inputs.notes)


def _load_saved(arguments: argparse.Namespace) -> _Task:
    for name, flag in _SETTLED_BY_A_MODEL.items():
        if getattr(arguments, name) is not None:
            raise ValueError(f"A saved model takes no {flag}; leave it out.")
    estimator = load_model(arguments.data)
    heading = f"{arguments.data.name}: a saved model"
    if not arguments.new:
        return _Task(estimator, None, heading, estimator.notes_)

    training = estimator.fitted().training
    arguments.missing = arguments.missing or training.origin.policy
    template = _template_of_points(estimator)
    new = data.read_new(
        arguments,
        like=template,
        covariates=[covariate.name for covariate in training.covariates],
        subject=(training.origin.groups_name or None) if template else None,
        also_from_flags=("curves", "id", "table", "grid"),
    )
    heading += f"\n{new}"
    if template is None:
        heading += "\nThe model's points have no names, so they are matched by position."
    return _Task(estimator, new, heading, notes=f"{estimator.notes_}\n{new}".strip())


def _template_of_points(estimator: CurveEstimator) -> CurveData | None:
    """Return data with the model's points and no rows, for the reader to match a file to."""
    training = estimator.fitted().training
    grid = training.curves.grid
    if training.column_labels is not None:
        names = [str(label) for label in training.column_labels]
    elif estimator.grid is not None:
        names = point_names(grid)
    else:
        return None
    return CurveData(X=pd.DataFrame(columns=names), y=None, grid=grid, groups=None, notes=())


def _prepared(model: FittedModel, curve_data: CurveData) -> NewCurves:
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


def _warn_of_unusual_curves(table: pd.DataFrame) -> None:
    if "unusual" not in table or not table["unusual"].any():
        return
    labels = table.index[table["unusual"]]
    names = labels.unique(level=0) if has_several_responses(table) else labels.unique()
    warn(
        f"{len(names)} curve(s) are unlike the training curves, so their intervals cannot be "
        f"trusted: {listing(names)}. Check their scans and units.",
        ReliabilityWarning,
    )
