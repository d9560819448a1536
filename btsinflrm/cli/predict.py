"""btsinflrm predict."""

import argparse
import sys
from typing import Any

import numpy as np
import pandas as pd

from btsinflrm._options import Target
from btsinflrm.cli import data, fit, output
from btsinflrm.cli.messages import say
from btsinflrm.display import estimates
from btsinflrm.display.pictures import new_axes, picture_of
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.estimators import predictions
from btsinflrm.estimators.base import CurveEstimator
from btsinflrm.estimators.calibration import Calibration, NewCurves
from btsinflrm.estimators.held_out import attainable_targets, held_out
from btsinflrm.estimators.report import picture, write_report
from btsinflrm.estimators.storage import is_model_file, load_model
from btsinflrm.inputs.groups import checked_groups
from btsinflrm.inputs.names import listing, point_names
from btsinflrm.reading import CurveData

_FIXED_BY_A_MODEL = (
    "response",
    "covariates",
    "preprocess",
    "family",
    "n_resamples",
    "seed",
    "group",
)


def run(arguments: argparse.Namespace) -> int:
    fit.check_options(arguments)
    paths = arguments.output, arguments.plot, data.input_files(arguments), arguments.report
    output.require_writable(*paths)
    is_saved = is_model_file(arguments.data)
    if not is_saved and not arguments.response:
        raise ValueError(
            f"{arguments.data} is not a saved model. For data, give --response COLUMN."
        )
    model, given, heading, notes = (_saved if is_saved else _fitted_now)(arguments)
    fitted, tables = model.fitted(), None
    new = None if given is None else _new_curves(fitted, given)
    if arguments.show == "predictions":
        tables = _intervals(fitted, new, arguments)
        table, closing = predictions.side_by_side(tables), _closing(fitted, tables, new is None)
    else:
        table, closing = _other(model, new, arguments)
    say(f"{heading}\n{model.summary(arguments.level)}")
    first = {"effects": "window", "coefficients": "covariate"}.get(arguments.show, "curve")
    output.emit(predictions.flat(table, first), arguments.format, arguments.output)
    sys.stdout.flush()
    say("\n".join(closing))
    if "unusual" in table and len(odd := table.index[table.unusual].unique(0)) and new:
        warn(
            f"{len(odd)} curve(s) are unlike the fitted ones, so their intervals cannot be "
            f"trusted: {listing(odd)}. Check their scans and units.",
            ReliabilityWarning,
        )
    if arguments.plot:
        output.save_figure(picture(tables) if tables else _picture(table), arguments.plot)
    if arguments.report:
        progress = sys.stderr.isatty()
        write_report(model, arguments.report, new, arguments.level, notes, tables, progress)
    return 0


def _fitted_now(arguments: argparse.Namespace) -> tuple[CurveEstimator, CurveData | None, str, str]:
    inputs = data.load(arguments)
    model, remark = fit.fitted_model(inputs, arguments)
    new = inputs.new
    count = None if new is None else len(new.X) if new.groups is None else new.groups.nunique()
    return model, new, inputs.understood(count) + remark, inputs.notes


def _saved(arguments: argparse.Namespace) -> tuple[CurveEstimator, CurveData | None, str, str]:
    for name in _FIXED_BY_A_MODEL:
        if getattr(arguments, name) is not None:
            raise ValueError(f"A saved model takes no --{name.removeprefix('n_')}; leave it out.")
    model = load_model(arguments.data)
    training, notes = model.fitted().training, model.notes_
    heading, sample = f"{arguments.data.name}: a saved model", training.sample
    if not arguments.new:
        return model, None, heading, notes
    arguments.missing = arguments.missing or sample.policy
    like = None
    if sample.columns is not None or model.grid is not None:
        names = point_names(sample.grid) if sample.columns is None else map(str, sample.columns)
        like = CurveData(pd.DataFrame(columns=list(names)), None, sample.grid, None, ())
    own = {name: getattr(arguments, name) for name in ("curves", "id", "table", "grid")}
    subject = training.grouped_by if like else None
    covariates = [covariate.name for covariate in training.covariates]
    new = data.read_new(arguments, like, covariates, subject or None, **own)
    unnamed = "" if like else "\nThe model's points have no names, so they are matched by position."
    return model, new, f"{heading}\n{new}{unnamed}", f"{notes}\n{new}".strip()


def _new_curves(model: Calibration, given: CurveData) -> NewCurves:
    """The reader has put the points in the model's order."""
    X = given.X.set_axis(range(given.X.shape[1]), axis=1)
    if given.groups is None:
        # Where the model has visits, a subject's rows may be visits too, and stay apart.
        scans = None if model.training.has_visits else given.subjects
        return model.new_curves(X, given.covariates, scans)
    new, groups = model.new_curves(X, given.covariates), checked_groups(given.groups, X.index)
    curves, fixed = (pd.DataFrame(part).groupby(groups).mean() for part in (new.curves, new.fixed))
    return NewCurves(curves.to_numpy(), fixed.to_numpy(), curves.index, np.ones(len(curves), bool))


def _intervals(
    model: Calibration, new: NewCurves | None, arguments: argparse.Namespace
) -> dict[Target, pd.DataFrame]:
    level, together = arguments.level, arguments.simultaneous
    targets: list[Target] = ["mean" if arguments.target == "mean" else "response"]
    if arguments.group and arguments.target not in (None, "mean"):
        raise ValueError("A group's mean curve has no measurement of its own; use --target mean.")
    if not arguments.target:
        each = model.level_of_each(new, level, together) if new else level
        targets = ["mean"] if arguments.group else attainable_targets(model, each, new is None)
    if new is not None:
        return {target: model.intervals(new, target, level, together) for target in targets}
    if together and model.training.points is None:
        raise ValueError("--simultaneous needs new curves: held-out ones come from several fits.")
    return held_out(model, targets, level, sys.stderr.isatty(), together)


def _closing(model: Calibration, tables: predictions.Tables, is_held_out: bool) -> list[str]:
    lines = predictions.meanings(model, tables)
    if model.family.is_linear and "response" not in tables:
        lines.append(
            "Single measurements vary more. For their intervals, where there are curves enough "
            "for the level, give --target response."
        )
    if is_held_out:
        lines.append("With no new curves, each row is predicted by a model that has not seen it.")
        lines += predictions.describe_errors(predictions.held_out_errors(model, tables))
    return lines


def _other(
    model: CurveEstimator, new: NewCurves | None, arguments: argparse.Namespace
) -> tuple[pd.DataFrame, list[str]]:
    fitted, shape = model.fitted(), (arguments.level, arguments.simultaneous)
    if arguments.show == "unusual":
        return fitted.unusual(new), ["t2 and q are multiples of their limits; above 1 is unusual."]
    if arguments.show == "effects":
        table, what = model.effects(arguments.windows, *shape), "the mean slope over each window"
    elif arguments.show == "coefficients":
        table, what = model.coefficients(*shape), "each covariate's coefficient"
    elif new is None or len(new.rows) < 2:
        raise ValueError("--show contrasts needs two new curves or more: give --new or --group.")
    else:
        rows = pd.Index([f"{label} - {new.rows[0]}" for label in new.rows[1:]])
        curves = new.curves[1:] - new.curves[0]
        table = fitted.linear_intervals(curves, np.zeros_like(new.fixed[1:]), rows, *shape)
        what = "the difference that the curves make, other things equal"
    scope = predictions.scope(fitted, arguments.simultaneous)
    level, scale = f"{100 * arguments.level:g}%", fitted.family.scale_name
    return table, [f"lower to upper: {level} intervals for {what}, in {scale}, {scope}."]


def _picture(table: pd.DataFrame) -> Any:
    if "t2" in table or "start" in table:
        draw: Any = estimates.unusual if "t2" in table else estimates.effects
        return draw(table, ax=new_axes()[0]).figure
    return picture_of(table)
