"""New curves from Python as a matrix on the model's grid: by value, by name or by position."""

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.errors import ReadError, ReliabilityWarning, warn
from btsinflrm.inputs import missing, regression
from btsinflrm.inputs.arrays import as_floats, require_matrix
from btsinflrm.inputs.attrs import recorded_axis, units_of_table
from btsinflrm.inputs.axis import (
    Axis,
    axis_of_labels,
    model_axis,
    model_axis_for_vector,
    on_scale_of,
    share_in_common,
)
from btsinflrm.inputs.columns import TrainingColumns, column_order
from btsinflrm.inputs.frames import column_labels, row_labels
from btsinflrm.inputs.labels import counts_other_variable
from btsinflrm.inputs.periods import difference_in_place, start_in, with_starts
from btsinflrm.inputs.points import order_by_value
from btsinflrm.inputs.quantities import doubt_about_quantity
from btsinflrm.inputs.regridding import Regridding
from btsinflrm.inputs.units import Units, difference_in_units, with_lettered_values

_LEAST_OVERLAP = 0.5  # of two ranges, for them to be on one scale if nothing else says so


def on_training_grid(
    new_curves: object, training: TrainingColumns, policy: str, name: str
) -> Floats:
    """Return new curves as a matrix with the columns of the training curves."""
    curves = as_floats(new_curves, name)
    if not _may_differ(new_curves, training):
        return _by_name_or_position(new_curves, curves, training, policy, name)

    labels, units = column_labels(new_curves), units_of_table(new_curves, curves)
    _require_same_units(labels, units, training, name)
    regridding = _regridding(new_curves, curves, units, training, name)
    if regridding is None:
        values = _by_name_or_position(new_curves, curves, training, policy, name)
    else:
        values = _by_value(new_curves, curves, regridding, training, policy, name)
    doubt = doubt_about_quantity(labels, units, training.labels, training.units)
    if doubt:
        warn(f"{name}: {doubt}", ReliabilityWarning)
    return values


def _by_value(
    new_curves: object,
    curves: Floats,
    regridding: Regridding,
    training: TrainingColumns,
    policy: str,
    name: str,
) -> Floats:
    curves = np.atleast_2d(curves)
    require_matrix(curves, name)
    values = regridding.apply(curves)
    if len(curves.T) == len(values.T) and not regridding.stretches:
        missing.require_allowed(curves, new_curves, name, policy)
    else:  # only the values that the model uses have to be there
        labels = training.grid if training.labels is None else training.labels
        table = pd.DataFrame(values, row_labels(new_curves, len(values)), labels, copy=False)
        missing.require_allowed(values, table, name, policy)

    if regridding.stretches:
        caution = regridding.doubt(curves, training.curves) or (
            "Intervals take these values as measured; validate the model on such curves."
        )
        warn(f"{name} is on another grid: {regridding.describe()}. {caution}", ReliabilityWarning)
    return values


def _may_differ(new_curves: object, training: TrainingColumns) -> bool:
    """Whether the curves say anything of their points or units that the training curves did not."""
    if getattr(new_curves, "attrs", None):
        return True
    labels = column_labels(new_curves)
    return labels is not None and not _are_training_labels(labels, training)


def _are_training_labels(labels: pd.Index, training: TrainingColumns) -> bool:
    return training.labels is not None and labels.equals(training.labels)


def _require_same_units(
    labels: pd.Index | None, units: Units, training: TrainingColumns, name: str
) -> None:
    difference = difference_in_units(
        with_lettered_values(units, labels),
        with_lettered_values(training.units, training.labels),
    )
    if difference:
        raise ValueError(
            f"{name}: {difference} If you have converted them, correct the labels of {name} and "
            f"clear {name}.attrs."
        )


def _regridding(
    new_curves: object, curves: Floats, units: Units, training: TrainingColumns, name: str
) -> Regridding | None:
    """Plan to match the points by value. None means that they cannot be, or need not be."""
    recorded = recorded_axis(new_curves)
    if recorded is None:
        own_axis = _labelled_axis(column_labels(new_curves), units, training)
        model = model_axis(training.labels, training.grid)
    else:
        own_axis = recorded
        model = model_axis_for_vector(training.labels, training.grid, training.units)
    if own_axis is None:
        return None
    model, own_axis = with_starts(model, training.units, own_axis, units)
    new = on_scale_of(model, own_axis)
    if new is None:
        return None

    try:
        return Regridding.between(new, model)
    except ReadError as error:
        if _looks_transposed(curves, training) and not share_in_common(new, model):
            return None
        if recorded is not None and _is_like_period(own_axis, model):
            return None
        are_both_declared = recorded is not None and training.units.points
        if not are_both_declared and _may_be_on_other_scale(new, model, training):
            return None
        raise ValueError(f"{name}: {error}") from None


def _labelled_axis(labels: pd.Index | None, units: Units, training: TrainingColumns) -> Axis | None:
    """The points that the labels name, or None if they are to be matched by name."""
    if labels is None:
        return None
    may_be_in_other_zone = start_in(units) is not None and units.points != training.units.points
    if _are_training_labels(labels, training) and not may_be_in_other_zone:
        return None
    new = axis_of_labels(labels)
    if new is None or new.kind != "numbers" or training.labels is None:
        return new
    return None if counts_other_variable(labels, new.values, training.labels) else new


def _is_like_period(new: Axis, model: Axis) -> bool:
    """Whether the points are the model's dates in another period, in the same order."""
    if not new.kind == model.kind == "dates" or difference_in_place(model, new):
        return False
    order = order_by_value(new.values, model.values)
    return order is not None and bool((np.diff(order) == 1).all())


def _may_be_on_other_scale(new: Axis, model: Axis, training: TrainingColumns) -> bool:
    """Whether the model's points are a grid of the user's, such as 0 to 1, for the same columns."""
    labelled = None if training.labels is None else axis_of_labels(training.labels)
    if labelled is not None and labelled.is_physical:
        return False
    return len(new.values) == len(model.values) and share_in_common(new, model) < _LEAST_OVERLAP


def _by_name_or_position(
    new_curves: object, curves: Floats, training: TrainingColumns, policy: str, name: str
) -> Floats:
    missing.require_allowed(curves, new_curves, name, policy)
    # For a transposed table, the error about its shape helps more than one about its labels.
    is_transposed = _looks_transposed(curves, training)
    order = None if is_transposed else column_order(new_curves, training, name)
    curves = regression.as_new_curves(curves, name, (training.n_curves, len(training.grid)))
    return curves if order is None else curves[:, order]


def _looks_transposed(curves: Floats, training: TrainingColumns) -> bool:
    n_points = len(training.grid)
    return curves.ndim == 2 and curves.shape[1] != n_points and len(curves) == n_points
