"""btsinflrm predict."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import repeat

import pandas as pd

from btsinflrm._options import Target
from btsinflrm.cli import by_curve, data, fit, output
from btsinflrm.cli.classes import chosen_class_table
from btsinflrm.cli.gaps import ids_of, select_rows
from btsinflrm.cli.messages import say
from btsinflrm.cli.new_rows import chosen_rows
from btsinflrm.cli.second_file import read_for_model
from btsinflrm.cli.showing import Shown, chosen_table
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.estimators.base import CurveEstimator
from btsinflrm.estimators.core import by_pairs, intakes
from btsinflrm.estimators.loading import load_model
from btsinflrm.fitted.multiclass.report import write_class_report
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.report import ReportPart, write_report
from btsinflrm.fitted.separate.questions import Fits
from btsinflrm.fitted.storage.archive import is_model_file
from btsinflrm.fitted.tables import with_labels_as_columns
from btsinflrm.fitted.unusual import unusual_reasons
from btsinflrm.inputs.names import listing
from btsinflrm.reading import CurveData, CurveSet

# Each flag that a saved model has settled, by the name of its argument.
_SETTLED_BY_A_MODEL = {
    "response": "--response",
    "covariates": "--covariates",
    "preprocess": "--preprocess",
    "nonlinear": "--nonlinear",
    "auto": "--auto",
    "response_scale": "--response-scale",
    "family": "--family",
    "n_resamples": "--resamples",
    "seed": "--seed",
    "group": "--group",
    "response_table": "--response-table",
    "categories": "--categories",
    "several_responses": "--several-responses",
    "positive_class": "--positive-class",
}


@dataclass(frozen=True)
class _Task:
    """A model, and the curves to apply it to."""

    estimator: CurveEstimator
    new: list[NewCurves] | None  # for each fit; None for the training curves, held out
    heading: str  # for the terminal
    notes: str  # for the report
    rows: CurveData | CurveSet | None = None  # the new curves as read, or else the training curves

    @property
    def retained_rows(self) -> CurveData | CurveSet | None:
        """Those rows, less any that ``--missing drop`` dropped for their times."""
        if self.rows is None or self.new is None:
            return self.rows
        retained = self.new[0].retained
        return (
            select_rows(self.rows, retained)
            if len(retained) == len(ids_of(self.rows))
            else self.rows
        )


def run(arguments: argparse.Namespace) -> int:
    """Fit or load a model, and print the table that ``--show`` names."""
    fit.check_options(arguments)
    by_curve.check_flags(arguments)
    output.require_writable(
        arguments.output, arguments.plot, data.input_files(arguments), arguments.report
    )
    task = _load_saved(arguments) if is_model_file(arguments.data) else _fit_now(arguments)
    estimator, new = task.estimator, task.new
    model = by_pairs(estimator, _target(arguments))
    by_curve.settle_windows(estimator, arguments)
    if arguments.show == "importance":
        shown = by_curve.shown_importance(estimator)
    elif arguments.show == "reconstruction":
        shown = by_curve.shown_reconstruction(estimator, task.retained_rows, arguments)
    elif model is None:
        shown = chosen_table(estimator.fits(), new, arguments)
    else:
        shown = chosen_class_table(model, new[0] if new else None, arguments)

    say(f"{task.heading}\n{estimator.summary(arguments.level)}")
    flat_table = with_labels_as_columns(shown.table, shown.row_name)
    flat_table = flat_table.rename(columns={"point": shown.second_name})
    # The terms of a regression vector nearly cancel, so a rounded one predicts something else.
    output.emit(
        flat_table, arguments.format, arguments.output, all_digits=arguments.show == "vector"
    )
    sys.stdout.flush()
    say("\n".join(shown.explanation))
    if new is not None and model is not None:
        _warn_of_unusual_rows(shown.table, [model.overall], [model.for_overall_fit(new[0])])
    elif new is not None:
        _warn_of_unusual_rows(shown.table, estimator.fits(), new)

    if arguments.plot:
        output.save_figure(shown.draw(), arguments.plot)
    if arguments.report:
        _write_report(task, shown, arguments)
    return 0


def _target(arguments: argparse.Namespace) -> Target:
    """Return "response" if the table is to be of prediction intervals or sets alone."""
    is_asked_for = arguments.target in ("response", "measurement")
    return "response" if is_asked_for and arguments.show == "predictions" else "mean"


def _write_report(task: _Task, shown: Shown, arguments: argparse.Namespace) -> None:
    estimator, new = task.estimator, task.new
    if (model := by_pairs(estimator)) is not None:
        write = partial(write_class_report, model, new[0] if new else None)
    else:
        two_classes = by_pairs(estimator, _target(arguments))
        if two_classes is not None and new is not None:
            new = [two_classes.for_overall_fit(new[0])]
        fits = estimator.fits()
        parts = map(ReportPart, fits, new or repeat(None), shown.intervals or repeat(None))
        write = partial(write_report, list(parts))
    write(
        arguments.report,
        level=arguments.level,
        notes=task.notes,
        command=arguments.command_line,
        progress=sys.stderr.isatty(),
    )


def _fit_now(arguments: argparse.Namespace) -> _Task:
    if not arguments.response:
        raise ValueError(
            f"{arguments.data} is not a saved model. For data, give --response COLUMN."
        )
    inputs = data.load(arguments)
    estimator, remark = fit.fitted_estimator(inputs, arguments)
    if inputs.new is None:
        heading = inputs.understood() + remark
        return _Task(estimator, None, heading, notes=inputs.notes, rows=inputs.fitted)

    new, on_ids = _new_curves(estimator, inputs.new, arguments)
    heading = inputs.understood(len(new[0].labels)) + remark + on_ids
    return _Task(estimator, new, heading, notes=inputs.notes + on_ids, rows=inputs.new)


def _load_saved(arguments: argparse.Namespace) -> _Task:
    for name, flag in _SETTLED_BY_A_MODEL.items():
        if getattr(arguments, name) is not None:
            raise ValueError(f"A saved model takes no {flag}; leave it out.")
    estimator = load_model(arguments.data)
    heading = f"{arguments.data.name}: a saved model"
    if not arguments.new:
        return _Task(estimator, None, heading, estimator.notes_)

    rows = read_for_model(arguments, estimator)
    new, on_ids = _new_curves(estimator, rows, arguments)
    as_read = f"\n{rows}{on_ids}"
    notes = f"{estimator.notes_}{as_read}".strip()
    return _Task(estimator, new, heading + as_read, notes, rows)


def _new_curves(
    estimator: CurveEstimator, rows: CurveData | CurveSet, arguments: argparse.Namespace
) -> tuple[list[NewCurves], str]:
    """Return the same curves for each fit, and a further line on any ids that repeat."""
    fits = intakes(estimator, _target(arguments))
    new, remark = chosen_rows(fits, rows, arguments.subject, arguments.missing)
    return new, f"\n{remark}" if remark else ""


def _warn_of_unusual_rows(table: pd.DataFrame, fits: Fits, new: Sequence[NewCurves]) -> None:
    if "unusual" not in table or not table["unusual"].any():
        return
    reasons = pd.concat(map(unusual_reasons, fits, new))
    names = reasons.index.unique()
    culprits = "scans, units and covariates" if "reason" in table else "scans and units"
    warn(
        f"{len(names)} curve(s) are unlike the training curves, so their intervals cannot be "
        f"trusted: {listing(names)}. In {listing(names[:1])}, {reasons.iloc[0]}. Check their "
        f"{culprits}.",
        ReliabilityWarning,
    )
