"""The tables that ``btsinflrm predict --show`` offers, each with its explanation and picture."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from btsinflrm._options import Target
from btsinflrm.display import estimates
from btsinflrm.display.pictures import new_axes, picture_of
from btsinflrm.fitted.accuracy import accuracy_table, describe_accuracy
from btsinflrm.fitted.comparisons import coefficient_table, effect_table
from btsinflrm.fitted.figures import interval_figure
from btsinflrm.fitted.held_out import attainable_targets, held_out_tables
from btsinflrm.fitted.intervals import level_of_each_measurement
from btsinflrm.fitted.meanings import meanings, scope
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.tables import Tables, interval_table, linear_table, side_by_side
from btsinflrm.fitted.unusual import unusual_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Shown:
    """One table, and what goes with it."""

    table: pd.DataFrame
    row_name: str  # the header of its labels
    explanation: list[str]
    draw: Callable[[], Figure]
    intervals: Tables | None = None  # of predictions, which a report can use again


def chosen_table(model: FittedModel, new: NewCurves | None, arguments: argparse.Namespace) -> Shown:
    """Return the table that ``--show`` names. `new` is None for the training curves."""
    if arguments.show == "predictions":
        return _predictions(model, new, arguments)
    if arguments.show == "unusual":
        table = unusual_table(model, new)
        explanation = "t2 and q are multiples of their limits; above 1 is unusual."
        return Shown(table, "curve", [explanation], partial(_drawn, estimates.unusual, table))

    level, simultaneous = arguments.level, arguments.simultaneous
    if arguments.show == "effects":
        table = effect_table(model, arguments.windows, level, simultaneous)
        explanation = _explained(model, table, "the mean slope over each window")
        return Shown(table, "window", [explanation], partial(_drawn, estimates.effects, table))
    if arguments.show == "coefficients":
        table = coefficient_table(model, level, simultaneous)
        explanation = _explained(model, table, "each covariate's coefficient")
        return Shown(table, "covariate", [explanation], partial(picture_of, table))
    table = _contrasts_with_first(model, new, level, simultaneous)
    explanation = _explained(
        model, table, "the difference that the curves make, other things equal"
    )
    return Shown(table, "curve", [explanation], partial(picture_of, table))


def _predictions(model: FittedModel, new: NewCurves | None, arguments: argparse.Namespace) -> Shown:
    response = model.training.response
    level, simultaneous = arguments.level, arguments.simultaneous
    targets = _targets(model, new, arguments)

    tables: Tables
    if new is not None:
        tables = {t: interval_table(model, new, t, level, simultaneous) for t in targets}
    elif simultaneous and not response.is_several:
        raise ValueError("--simultaneous needs new curves: held-out ones come from several fits.")
    else:
        progress = sys.stderr.isatty()
        tables = held_out_tables(model, targets, level, progress=progress, bands=simultaneous)

    explanation = meanings(response, tables)
    if model.family.is_linear and "response" not in tables:
        explanation.append(
            "Single measurements vary more than their mean. For prediction intervals, where there "
            "are curves enough for the level, give --target response."
        )
    if new is None:
        explanation.append(
            "With no new curves, each row is predicted by a model that has not seen it."
        )
        explanation += describe_accuracy(accuracy_table(response, tables))
    return Shown(
        side_by_side(tables), "curve", explanation, partial(interval_figure, tables), tables
    )


def _targets(
    model: FittedModel, new: NewCurves | None, arguments: argparse.Namespace
) -> list[Target]:
    """Return the target asked for, or else all that the data allow."""
    wants_measurements = arguments.target in ("response", "measurement")
    if arguments.group and wants_measurements:
        raise ValueError("A group's mean curve has no measurement of its own; use --target mean.")
    if wants_measurements:
        return ["response"]
    if arguments.group or arguments.target == "mean":
        return ["mean"]

    level = arguments.level
    if new is not None:
        level = level_of_each_measurement(model, len(new.labels), level, arguments.simultaneous)
    return attainable_targets(model, level, in_folds=new is None)


def _contrasts_with_first(
    model: FittedModel, new: NewCurves | None, level: float, simultaneous: bool
) -> pd.DataFrame:
    if new is None or len(new.labels) < 2:
        raise ValueError("--show contrasts needs two new curves or more: give --new or --group.")
    labels = pd.Index([f"{label} - {new.labels[0]}" for label in new.labels[1:]])
    differences = new.matrix[1:] - new.matrix[0]
    equal_covariates = np.zeros_like(new.fixed[1:])
    return linear_table(
        model, differences, equal_covariates, labels=labels, level=level, simultaneous=simultaneous
    )


def _explained(model: FittedModel, table: pd.DataFrame, quantity: str) -> str:
    return (
        f"lower to upper: {100 * table.attrs['level']:g}% confidence intervals for {quantity}, in "
        f"{model.family.scale_name}, {scope(model.training.response, table.attrs['simultaneous'])}."
    )


def _drawn(plot: Callable[..., object], table: pd.DataFrame) -> Figure:
    (ax,) = new_axes()
    plot(table, ax=ax)
    return ax.figure
