"""The points of a file of new curves, matched to those of ``like``.

They are matched by position where the file does not say where they lie, or else by name, or else by
value. Dates of another period may be matched by their place in the curve.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.errors import ReadError, ReliabilityWarning, warn
from btsinflrm.inputs.axis import (
    Axis,
    axis_of_labels,
    model_axis,
    model_axis_for_vector,
    on_scale_of,
)
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.inputs.periods import difference_in_place, with_starts
from btsinflrm.inputs.points import family, order_by_value
from btsinflrm.inputs.regridding import Regridding
from btsinflrm.inputs.units import Units, point_unit
from btsinflrm.reading.data import CurveData
from btsinflrm.reading.layouts.grid_points import Grid
from btsinflrm.reading.layouts.parts import Parts
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import counts_up


@dataclass(frozen=True)
class Matched:
    """New curves at the model's points."""

    values: Floats
    note: str = ""  # what was done to them, if more than putting their columns in order


def on_grid_of(
    like: CurveData, parts: Parts, grid: Grid, units: Units, options: ReadOptions
) -> Matched:
    """Bring the curves of a file, whose own points are `grid`, onto the grid of `like`."""
    model, new = _axes(like, parts, units, options)
    has_same_size = len(grid.values) == len(like.grid)
    _warn_of_unused_grids(like, parts, model, options)
    if has_same_size and parts.numbering_note:
        return Matched(parts.values, "matched by position, since its points have no names")

    columns = _columns_by_name(parts.point_names, like)
    if columns is not None and _names_give_points(parts, model, new):
        note = _note_on_others(parts, model, options) if parts.grid is None else "matched by name"
        return Matched(_taken(parts.values, columns), note)

    plan = _plan_by_value(like, grid, model, new)
    if isinstance(plan, Regridding):
        return _by_value(plan, parts, like)
    if has_same_size and (options.grid == "even" or _has_no_positions(parts, model, options)):
        return _by_position(parts, grid, model, new, options)
    return _by_place(like, parts, grid, model, new, refusal=plan)


def _axes(
    like: CurveData, parts: Parts, units: Units, options: ReadOptions
) -> tuple[Axis, Axis | None]:
    """The model's points, and the file's if it names any."""
    labels, date_format = like.X.columns, options.date_format
    if parts.grid is None:
        model = model_axis(labels, like.grid, date_format)
        new = axis_of_labels(pd.Index(parts.point_names), date_format)
    else:
        model = model_axis_for_vector(labels, like.grid, like.units, date_format)
        new = Axis(parts.grid, "numbers") if len(parts.grid) > 1 else None
    if new is None:
        return model, None
    new = replace(new, unit=new.unit or point_unit(units.points))
    return with_starts(model, like.units, new, units)


def _names_give_points(parts: Parts, model: Axis, new: Axis | None) -> bool:
    """Whether the same names are the same points.

    They need not be beside a vector of grid points, nor as times on the clocks of two zones.
    """
    if parts.grid is not None:
        return _is_grid_of_no_use(parts.grid, model)
    return new is None or new.first_date == model.first_date


def _has_no_positions(parts: Parts, model: Axis, options: ReadOptions) -> bool:
    """Whether the file or the model does not say where the points lie."""
    if parts.grid is not None:
        return _is_grid_of_no_use(parts.grid, model)
    return not options.header and parts.point_names[0].startswith("V")


def _is_grid_of_no_use(vector: Floats, model: Axis) -> bool:
    """Whether the model's points are only numbered, and not with the numbers of this vector."""
    return not model.is_physical and order_by_value(vector, model.values) is None


def _warn_of_unused_grids(like: CurveData, parts: Parts, model: Axis, options: ReadOptions) -> None:
    """Warn where a vector suggests other points, but the model has no grid to compare it with."""
    if options.grid == "even" or model.is_physical:
        return
    vector = parts.grid
    if vector is not None and len(vector) == len(like.grid):
        if not counts_up(np.sort(vector)):
            warn(
                f"The new curves have a grid from {vector[0]:g} to {vector[-1]:g}, but the model's "
                "points are only numbered, so they are matched by position. To compare them, fit "
                "the model on its grid.",
                ReliabilityWarning,
            )
        return
    for address, vector in parts.possible_grids.items():
        in_training = like.possible_grids.get(address, vector)
        order = order_by_value(vector, in_training)
        if len(vector) == len(in_training) and (order is None or order[0] != 0):
            warn(
                f"Both files hold a vector {address!r}, and they differ: it runs from "
                f"{in_training[0]:g} to {in_training[-1]:g} in the training file, and from "
                f"{vector[0]:g} to {vector[-1]:g} in the new one. The curves are matched by "
                f'position, which is wrong if it is their grid. If so, give grid="{address}".',
                ReliabilityWarning,
            )


def _plan_by_value(like: CurveData, grid: Grid, model: Axis, new: Axis | None) -> Regridding | str:
    """How to take the model's points from the file's, or else why that cannot be done."""
    on_one_scale = None if new is None else on_scale_of(model, new)
    if on_one_scale is None:
        return _other_points(grid, like, model, new)
    try:
        return Regridding.between(on_one_scale, model)
    except ReadError as error:
        return str(error)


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


def _by_position(
    parts: Parts, grid: Grid, model: Axis, new: Axis | None, options: ReadOptions
) -> Matched:
    if options.grid == "even" and new is not None and on_scale_of(model, new) is not None:
        warn(
            f"The new curves are labelled {new.span()}, and the training curves {model.span()}. "
            'They are matched by position, because of grid="even".',
            ReliabilityWarning,
        )
    return Matched(_taken(parts.values, grid.columns), "matched by position")


def _by_place(
    like: CurveData, parts: Parts, grid: Grid, model: Axis, new: Axis | None, refusal: str
) -> Matched:
    """Match points whose labels give only their place in a curve, or else raise the `refusal`.

    That is so for numbered points, and for the same stretch of another day, month or year.
    """
    order = order_by_value(grid.values, like.grid)
    if order is None:
        raise ReadError(refusal)
    if new is not None and new.kind == model.kind == "dates":
        difference = difference_in_place(model, new)
        if difference:
            raise ReadError(
                f"The new curves run from {new.span()}, and the model's from {model.span()}. "
                f"Curves are never extrapolated, and these cannot stand for the model's, since "
                f'{difference}. To match their points by position all the same, give grid="even".'
            )
    note = (
        f"matched by their place in the curve: {grid.names[order[0]]!r} stands for the model's "
        f"{like.X.columns[0]!r}, and so on"
    )
    return Matched(_taken(parts.values, grid.columns[order]), note)


def _other_points(grid: Grid, like: CurveData, model: Axis, new: Axis | None) -> str:
    like_names = list(like.X.columns)
    reason = ""
    if new is None or not (new.is_physical and model.is_physical):
        reason = ", since points that are only numbered or named do not say where they lie"
    if len(grid.names) == len(like_names):
        reason += '. If they are the same points in the same order, give grid="even"'
    return (
        f"Its {len(grid.names)} points ({brief(grid.names, limit=4)}) are not the "
        f"{len(like_names)} of the training set ({brief(like_names, limit=4)}). New curves need "
        f"the same grid{reason}."
    )


def _taken(values: Floats, columns: Ints) -> Floats:
    """The columns in that order. A large matrix that is in order already is not copied."""
    return values if np.array_equal(columns, np.arange(values.shape[1])) else values[:, columns]
