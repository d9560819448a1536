"""Converting and checking each of several curves, or a sparse one, to be joined in a wide row."""

from collections.abc import Mapping

import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.inputs import missing
from btsinflrm.inputs.arrays import as_float_curves, require_matrix
from btsinflrm.inputs.columns import TrainingColumns, grid_and_units
from btsinflrm.inputs.frames import as_labelled, column_labels, row_labels
from btsinflrm.inputs.joined_rows import Block, JoinedCurves, side_by_side
from btsinflrm.inputs.knots import sparse_part, sums_on_knots
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.new_points import on_training_grid
from btsinflrm.inputs.parts import Part, name_within, naming, require_known_curves
from btsinflrm.inputs.sparse import SparseCurves
from btsinflrm.inputs.units import Units, difference_in_units


def has_parts(X: object) -> bool:
    """Say whether `X` is a dict of curves or a sparse curve, and not one plain table."""
    # SciPy's sparse matrices of the format DOK are dicts too.
    return isinstance(X, SparseCurves) or (isinstance(X, Mapping) and not hasattr(X, "shape"))


def joined_training_curves(X: object, grid: object, policy: str) -> JoinedCurves:
    """Join training curves, and learn their parts. `grid` is the user's option."""
    curves = _by_name(X, "X")
    grids = _grids_by_name(grid, list(curves))
    blocks: list[Block] = []
    for name, source in curves.items():
        first_column = blocks[-1].part.columns.stop if blocks else 0
        if isinstance(source, SparseCurves):
            part = sparse_part(source, name, grids.get(name), first_column)
            blocks.append(_sparse_block(source, part, policy, "X"))
            continue
        values = as_float_curves(source, name_within("X", name))
        require_matrix(values, name_within("X", name))
        with naming(name):
            points, units = grid_and_units(grids.get(name), source, values)
        columns = slice(first_column, first_column + len(points))
        part = Part(name, points, column_labels(source), units, columns)
        missing.require_allowed(values, source, part.within("X"), policy)
        blocks.append(_dense_block(source, values, part, policy, "X"))
    return side_by_side(blocks, "X")


def joined_new_curves(
    X: object, training: TrainingColumns, policy: str, argument: str
) -> JoinedCurves:
    """Join new curves as the training curves were joined. They are matched by name."""
    curves = _by_name(X, argument)
    _require_training_names(list(curves), training.parts, argument)
    blocks = []
    for part in training.parts:
        source = curves[part.name]
        if isinstance(source, SparseCurves) != part.is_sparse:
            form = "SparseCurves" if part.is_sparse else "a table or array"
            raise TypeError(f"{part.within(argument)} must be {form}, as it was in training.")
        if isinstance(source, SparseCurves):
            _check_names(source, part, training.parts, argument)
            blocks.append(_sparse_block(source, part, policy, argument))
        else:
            values = on_training_grid(source, training.of_part(part), policy, part.within(argument))
            blocks.append(_dense_block(source, values, part, policy, argument))
    return side_by_side(blocks, argument)


def _by_name(X: object, argument: str) -> dict[str | None, object]:
    if not isinstance(X, Mapping):
        return {None: X}
    if not X or not all(isinstance(name, str) and name for name in X):
        raise TypeError(
            f"As a dict, {argument} needs a name in text for each curve, as in "
            '{"nir": X1, "raman": X2}.'
        )
    return {name: as_labelled(source) for name, source in X.items()}


def _grids_by_name(grid: object, names: list[str | None]) -> Mapping[str | None, object]:
    if isinstance(grid, Mapping):
        require_known_curves(list(grid), names, "grid")
        return grid
    return dict.fromkeys(names, grid)


def _require_training_names(
    names: list[str | None], parts: tuple[Part, ...], argument: str
) -> None:
    wanted = [part.name for part in parts]
    if set(names) == set(wanted):
        return
    if not parts or wanted == [None]:
        form = "SparseCurves" if parts else "table of curves on a grid"
        raise TypeError(f"The model was fitted to a single {form}, so {argument} must be one too.")
    cure = f"Give a dict of the curves {listing(wanted)}, as in training."
    if names == [None]:
        raise TypeError(f"{argument} is a single curve without a name. {cure}")
    if absent := [name for name in wanted if name not in names]:
        raise ValueError(f"{argument} lacks the curve {listing(absent)}. {cure}")
    unknown = [name for name in names if name not in wanted]
    raise ValueError(f"{argument} has the curve {listing(unknown)}, which the model lacks. {cure}")


def _check_names(curves: SparseCurves, part: Part, parts: tuple[Part, ...], argument: str) -> None:
    """Check the units and the quantity of new sparse curves by what their columns are called."""
    assert part.timing is not None
    time_name, value_name = str(curves.names.time), str(curves.names.value)
    units = Units(time_name if part.timing.scale.kind == "numbers" else None, value_name)
    if difference := difference_in_units(units, part.units):
        raise ValueError(f"{part.within(argument)}: {difference} Then rename the column too.")
    names = {each.name: str(each.timing.names.value) for each in parts if each.timing is not None}
    if value_name != names[part.name] and value_name in names.values():
        warn(
            f"{part.within(argument)} has the values {value_name!r}, but in training it had "
            f"{names[part.name]!r}, and another curve had those. Check that they are not swapped.",
            ReliabilityWarning,
        )


def _sparse_block(curves: SparseCurves, part: Part, policy: str, argument: str) -> Block:
    if not len(curves):
        raise ValueError(f"{part.within(argument)} has no units; give it some.")
    return Block(part, sums_on_knots(curves, part, policy, part.within(argument)), curves.ids)


def _dense_block(source: object, values: Floats, part: Part, policy: str, argument: str) -> Block:
    rows = row_labels(source, len(values))
    is_named_curve = isinstance(source, pd.Series) and source.name is not None
    labels = rows if isinstance(source, pd.DataFrame) or is_named_curve else None
    if policy != "interpolate":
        return Block(part, values, labels)
    name = part.within(argument)
    filled = missing.clean(values, rows=rows, grid=part.grid, name=name, policy=policy)
    return Block(part, filled.curves, labels, filled.n_interpolated)
