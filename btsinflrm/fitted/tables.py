"""Intervals as labelled tables."""

from collections.abc import Mapping
from typing import TypeAlias, get_args

import numpy as np
import pandas as pd

from btsinflrm._options import Target
from btsinflrm._types import Floats
from btsinflrm.display.tables import (
    curve_labels,
    has_several_responses,
    label_text,
    response_labels,
)
from btsinflrm.fitted.intervals import (
    Intervals,
    linear_intervals,
    mean_intervals,
    prediction_intervals,
)
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.unusual import unusual_table
from btsinflrm.inputs import scalars

#: The tables of the same curves for one target or for both, with "mean" first.
Tables: TypeAlias = Mapping[Target, pd.DataFrame]

#: What the names of a target's columns begin with, where both targets share a table.
COLUMN_PREFIXES: dict[Target, str] = {"mean": "mean_", "response": "measurement_"}


def interval_table(
    model: FittedModel, new: NewCurves, target: Target, level: float, simultaneous: bool
) -> pd.DataFrame:
    """Return the confidence or prediction intervals of new curves, and which are unusual."""
    scalars.choice(target, "target", get_args(Target))
    make_intervals = prediction_intervals if target == "response" else mean_intervals
    intervals = make_intervals(model, new, level, simultaneous)

    table = _labelled(model, intervals, new.labels, level, simultaneous)
    n_responses = intervals.estimate.shape[1]
    verdicts = unusual_table(model, new)
    for name in ("unusual", "reason"):
        if name in verdicts:
            table[name] = verdicts[name].to_numpy().repeat(n_responses)
    table.attrs["target"] = target
    return table


def linear_table(
    model: FittedModel,
    matrix: Floats,
    fixed: Floats,
    *,
    labels: pd.Index,
    level: float,
    simultaneous: bool,
) -> pd.DataFrame:
    """Return confidence intervals on the scale of the link, as for contrasts and coefficients."""
    intervals = linear_intervals(model, matrix, fixed, level, simultaneous)
    return _labelled(model, intervals, labels, level, simultaneous)


def side_by_side(tables: Tables) -> pd.DataFrame:
    """Return one table for people to read, with measured classes by name.

    With both targets, the ends are named mean_lower, measurement_lower and so on.
    """
    first_table = next(iter(tables.values()))
    if "measured" in first_table and first_table.attrs["family"] == "binomial":
        class_names = np.array(first_table.attrs["classes"])
        first_table = first_table.assign(measured=class_names[first_table["measured"].astype(int)])
    if len(tables) == 1:
        return first_table

    joined = first_table[["estimate"]].copy()
    for target, table in tables.items():
        for end in ("lower", "upper"):
            joined[COLUMN_PREFIXES[target] + end] = table[end].to_numpy()
    for name in ("unusual", "reason", "measured"):
        if name in first_table:
            joined[name] = first_table[name].to_numpy()
    return joined


def with_labels_as_columns(table: pd.DataFrame, name: str = "curve") -> pd.DataFrame:
    """Move the row labels into a first column `name`, and any points into a second."""
    flat = table.reset_index(drop=True)
    labels = table.index
    if has_several_responses(table):
        flat.insert(0, "point", _as_single_values(response_labels(table)))
        labels = curve_labels(table)
    flat.insert(0, name, _as_single_values(labels))
    return flat


def _as_single_values(labels: pd.Index) -> pd.Index:
    """Join the parts of labels that have several levels."""
    labels = labels.to_flat_index()
    return pd.Index(map(label_text, labels)) if isinstance(labels[0], tuple) else labels


def _labelled(
    model: FittedModel, intervals: Intervals, labels: pd.Index, level: float, simultaneous: bool
) -> pd.DataFrame:
    """Return the intervals as a table, whose `attrs` tell plots and reports what they are."""
    response = model.training.response
    table = pd.DataFrame(
        {
            "estimate": intervals.estimate.ravel(),
            "lower": intervals.lower.ravel(),
            "upper": intervals.upper.ravel(),
            "se": intervals.se.ravel(),
        },
        index=table_index(labels, response.points),
    )
    table.attrs = {
        "level": float(level),
        "simultaneous": bool(simultaneous),
        "response": response.name,
        "several_responses": response.is_several,
        "family": response.family.name,
        "classes": response.class_names,
        "scale": response.family.scale_name,
    }
    if response.family.is_log_scale:
        table.attrs["response_scale"] = "log"
    if model.training.has_sparse_curve:
        table.attrs["is_reconstructed"] = True
    return table


def table_index(labels: pd.Index, points: pd.Index | None) -> pd.Index:
    """Return the labels; with several responses, every pair of a label and a point."""
    if points is None:
        return labels
    # pandas would take a name that is a number for the position of a level.
    name = labels.name if isinstance(labels.name, str) and labels.name else "curve"
    point_positions = np.tile(np.arange(len(points)), len(labels))
    return pd.MultiIndex.from_arrays(
        [labels.to_flat_index().repeat(len(points)), points.to_flat_index()[point_positions]],
        names=[name, "point"],
    )
