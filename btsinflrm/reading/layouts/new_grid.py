"""The points of a file of new curves, matched to those of ``like``.

They are matched by name, or else by value, or else, where nothing speaks against it, by position.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.errors import ReadError, ReliabilityWarning, warn
from btsinflrm.inputs.axis import Axis, axis_of_grid, axis_of_labels, model_axis, on_scale_of
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.inputs.points import family, order_by_value
from btsinflrm.inputs.regridding import Regridding
from btsinflrm.inputs.units import Units, difference_in_units, point_unit, with_lettered_values
from btsinflrm.reading.data import CurveData
from btsinflrm.reading.layouts.grid_points import Grid
from btsinflrm.reading.layouts.parts import Parts
from btsinflrm.reading.options import ReadOptions


@dataclass(frozen=True)
class Matched:
    """New curves at the model's points."""

    values: Floats
    note: str = ""  # what was done to them, if more than putting their columns in order


def require_same_units(parts: Parts, units: Units, like: CurveData) -> None:
    """Refuse a file whose points or values are known to be in other units than those of `like`."""
    difference = difference_in_units(
        with_lettered_values(units, pd.Index(parts.point_names)),
        with_lettered_values(like.units, like.X.columns),
    )
    if difference:
        raise ReadError(difference)


def on_grid_of(like: CurveData, parts: Parts, grid: Grid, options: ReadOptions) -> Matched:
    """Bring the curves of a file, whose own points are `grid`, onto the grid of `like`."""
    model = model_axis(like.X.columns, like.grid, options.date_format)
    has_same_size = len(grid.values) == len(like.grid)
    if parts.grid is None and parts.numbering_note and has_same_size:
        return Matched(parts.values, "matched by position, since its points have no names")

    if parts.grid is not None and model.kind == "numbers" and axis_of_grid(like.grid).is_physical:
        model = axis_of_grid(like.grid)  # which may have come from such a vector too
    # Beside a vector of grid points, the names may be mere numbers that agree whatever the grid.
    if parts.grid is None or not model.is_physical:
        columns = _columns_by_name(parts.point_names, like)
        if columns is not None:
            return Matched(_taken(parts.values, columns), _note_on_others(parts, model, options))

    new = _axis_of_file(parts, options)
    if new is not None and new.unit is None:
        new = replace(new, unit=point_unit(parts.units.completed_by(parts.units_of_columns).points))
    on_one_scale = None if new is None else on_scale_of(model, new)
    if on_one_scale is None:
        refusal = _other_points(grid, like, model, new)
    else:
        try:
            return _by_value(Regridding.between(on_one_scale, model), parts, like)
        except ReadError as error:
            refusal = error

    matched = _by_place(parts, grid, like, options) if has_same_size else None
    if matched is None:
        raise refusal
    if on_one_scale is not None and options.grid == "even":
        warn(
            f"The new curves are labelled {on_one_scale.span()}, and the training curves "
            f'{model.span()}. They are matched by position, because of grid="even".',
            ReliabilityWarning,
        )
    return matched


def _axis_of_file(parts: Parts, options: ReadOptions) -> Axis | None:
    if parts.grid is not None:
        return axis_of_grid(parts.grid) if len(parts.grid) > 1 else None
    return axis_of_labels(pd.Index(parts.point_names), options.date_format)


def _columns_by_name(names: list[str], like: CurveData) -> Ints | None:
    present = pd.Index([normalised(name) for name in names])
    wanted = pd.Index([normalised(name) for name in like.X.columns])
    if len(present) == len(wanted) and present.is_unique and wanted.isin(present).all():
        return present.get_indexer(wanted)
    return None


def _note_on_others(parts: Parts, model: Axis, options: ReadOptions) -> str:
    """Tell of further points in the file, where the model's were picked out by their names."""
    shared_family = family(parts.point_names[0])
    others = [name for name in parts.left_out if family(name) == shared_family]
    if shared_family is None or not others or options.curves:
        return ""
    n_points = len(parts.point_names)
    n_in_file = n_points + len(others)
    if not model.is_physical:
        warn(
            f"The new curves have {n_in_file} points and the model {n_points}, which are only "
            f"numbered. Those of the same names are used, and {brief(others, limit=4)} left out. "
            "That is right only if the same numbers stand for the same points.",
            ReliabilityWarning,
        )
    return f"the model's {n_points} points taken by name from {n_in_file}"


def _by_value(regridding: Regridding, parts: Parts, like: CurveData) -> Matched:
    doubt = regridding.doubt(parts.values, like.X.to_numpy())
    if doubt:
        warn(doubt, ReliabilityWarning)
    return Matched(regridding.apply(parts.values), regridding.describe())


def _by_place(parts: Parts, grid: Grid, like: CurveData, options: ReadOptions) -> Matched | None:
    """Match as many points as the model has, where their labels give only their place in a curve.

    That is so for numbered points, and for the days of another month or year.
    """
    has_no_headers = not options.header and not options.layout and not options.value
    if options.grid == "even" or (has_no_headers and parts.grid is None):
        return Matched(_taken(parts.values, grid.columns), "matched by position")

    order = order_by_value(grid.values, like.grid)
    if order is None:
        return None
    note = (
        f"matched by their place in the curve: {grid.names[order[0]]!r} stands for the model's "
        f"{like.X.columns[0]!r}, and so on"
    )
    return Matched(_taken(parts.values, grid.columns[order]), note)


def _other_points(grid: Grid, like: CurveData, model: Axis, new: Axis | None) -> ReadError:
    like_names = list(like.X.columns)
    reason = ""
    if new is None or not (new.is_physical and model.is_physical):
        reason = ", since points that are only numbered or named do not say where they lie"
    if len(grid.names) == len(like_names):
        reason += '. If they are the same points in the same order, give grid="even"'
    return ReadError(
        f"Its {len(grid.names)} points ({brief(grid.names, limit=4)}) are not the "
        f"{len(like_names)} of the training set ({brief(like_names, limit=4)}). New curves need "
        f"the same grid{reason}."
    )


def _taken(values: Floats, columns: Ints) -> Floats:
    """The columns in that order. A large matrix that is in order already is not copied."""
    return values if np.array_equal(columns, np.arange(values.shape[1])) else values[:, columns]
