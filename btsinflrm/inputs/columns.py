"""The points that the training curves' columns stand for, and matching new columns to them."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.inputs.attrs import recorded_axis, units_of_table
from btsinflrm.inputs.frames import column_labels, is_default_index
from btsinflrm.inputs.grid import checked_grid
from btsinflrm.inputs.labels import order_of_points, warn_if_other_points
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.parts import Part
from btsinflrm.inputs.points import order_by_value
from btsinflrm.inputs.units import Units


@dataclass(frozen=True)
class TrainingColumns:
    """What new curves are matched to."""

    grid: Floats
    labels: pd.Index | None  # None if the training curves had no column labels
    n_curves: int  # for messages, which give the shape of the training curves
    units: Units = field(default_factory=Units)
    curves: Floats | None = None  # the training curves, to judge errors of interpolation by
    parts: tuple[Part, ...] = ()  # of several curves, or of a sparse one

    def of_part(self, part: Part) -> Self:
        """Return what the columns of one of several curves are matched to."""
        curves = None if self.curves is None else self.curves[:, part.columns]
        return type(self)(part.grid, part.labels, self.n_curves, part.units, curves)


def grid_and_units(grid: object, table: object, curves: Floats) -> tuple[Floats, Units]:
    """The user's grid, or else the one that the reader recorded, or else that of the labels."""
    recorded = recorded_axis(table)
    if grid is None and recorded is not None:
        steps = np.diff(recorded.values)
        if (steps > 0).all() or (steps < 0).all():  # the columns may have been shuffled since
            grid = recorded.values
    points = checked_grid(grid, column_labels(table), curves.shape)

    units = units_of_table(table, curves)
    if recorded is not None and order_by_value(points, recorded.values) is None:
        units = replace(units, points=None)  # the file's unit is not that of the user's own grid
    return points, units


def column_order(new_curves: object, training: TrainingColumns, name: str) -> Ints | None:
    """Return the position of each training point among the columns of `new_curves`.

    None means that the columns are taken as they stand.
    """
    labels = column_labels(new_curves)
    if labels is None:
        _refuse_doubtful_numbering(new_curves, training.labels, name)
        return None
    if training.labels is None:
        return _order_by_grid(labels, training.grid, name)
    if labels.equals(training.labels):
        return None

    is_spelled_otherwise = set(map(str, labels)) != set(map(str, training.labels))
    if is_spelled_otherwise:
        order = order_of_points(labels, training.labels, training.grid)
        if order is not None:
            return order
    return _order_by_name(labels, training.labels, name)


def _refuse_doubtful_numbering(
    new_curves: object, training_labels: pd.Index | None, name: str
) -> None:
    """pandas' columns 0, 1, 2, ... may be labels if the training curves had those, reordered."""
    is_pandas = isinstance(new_curves, pd.DataFrame | pd.Series)
    if is_pandas and training_labels is not None and _are_shuffled_positions(training_labels):
        raise ValueError(
            f"{name} and the training curves have the column labels 0 to "
            f"{len(training_labels) - 1} in different orders. Put them in the same order, or pass "
            f"{name}.to_numpy() to match by position."
        )


def _are_shuffled_positions(labels: pd.Index) -> bool:
    return labels.dtype.kind in "iu" and is_default_index(labels.sort_values())


def _order_by_grid(labels: pd.Index, grid: Floats, name: str) -> Ints | None:
    """Match labelled new curves to training curves that had no column labels."""
    order = order_of_points(labels, None, grid)
    if order is not None:
        return order
    if _are_shuffled_positions(labels):
        return np.argsort(labels.to_numpy())
    warn_if_other_points(labels, grid, name)
    return None


def _order_by_name(labels: pd.Index, training_labels: pd.Index, name: str) -> Ints | None:
    both_are_numbers = labels.dtype.kind in "iuf" and training_labels.dtype.kind in "iuf"
    if not both_are_numbers:
        labels, training_labels = _as_text(labels), _as_text(training_labels)

    problems = []
    absent = training_labels.difference(labels)
    if len(absent):
        problems.append(f"lacks {listing(absent)}")
    extra = labels.difference(training_labels)
    if len(extra):
        problems.append(f"has {listing(extra)}, which they have not")
    if problems:
        raise ValueError(
            f"{name} is matched to the training curves by column name, but "
            f"{' and '.join(problems)}. Give it their columns, or pass {name}.to_numpy() to match "
            "by position."
        )

    if labels.equals(training_labels):
        return None
    if labels.has_duplicates or training_labels.has_duplicates:
        raise ValueError(
            f"{name} or the training set repeats a column name; put the columns in the same order."
        )
    return labels.get_indexer(training_labels)


def _as_text(labels: pd.Index) -> pd.Index:
    return labels.to_flat_index().astype(str)
