"""Several curves, or a sparse one, as one wide row for each unit."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.inputs import missing
from btsinflrm.inputs.arrays import as_float_curves, require_matrix
from btsinflrm.inputs.columns import TrainingColumns, grid_and_units
from btsinflrm.inputs.frames import as_labelled, column_labels, row_labels
from btsinflrm.inputs.knots import sparse_part, sums_on_knots
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.new_points import on_training_grid
from btsinflrm.inputs.parts import Part, name_within, naming, require_known_curves
from btsinflrm.inputs.rows import RowMatcher, are_true_labels, require_same_rows
from btsinflrm.inputs.sparse import SparseCurves
from btsinflrm.inputs.units import Units, difference_in_units

_CURE_FOR_LABELS = "Give every table the ids of its units as a named index."


@dataclass(frozen=True)
class JoinedCurves:
    """The wide rows. They have NaN only where a row is to be dropped."""

    values: Floats
    labels: pd.Index | None  # None if no curve had any
    parts: tuple[Part, ...]
    n_interpolated: int
    largest_filled_share: float  # of any one curve's values
    # Where only some curves have labels, the name of one that has none and of one that has
    by_position: tuple[str, str] | None

    def warn_if_in_other_order(self, labels: pd.Index, name: str) -> None:
        """Warn if an input with these labels suggests another order for a curve without any."""
        if self.by_position is None or self.labels is None or labels.equals(self.labels):
            return
        unlabelled, labelled = self.by_position
        warn(
            f"{unlabelled} has no row labels, and is taken to be in the order of {labelled}, "
            f"though {name} has its rows in another. {_CURE_FOR_LABELS}",
            ReliabilityWarning,
        )


@dataclass(frozen=True)
class _Block:
    """One curve of all units, in the order in which it was given."""

    part: Part
    values: Floats
    labels: pd.Index | None
    n_interpolated: int = 0

    @property
    def has_true_labels(self) -> bool:
        """Whether the labels are more than row numbers. A sparse curve's ids always are."""
        return self.labels is not None and (self.part.is_sparse or are_true_labels(self.labels))


def has_parts(X: object) -> bool:
    """Say whether `X` is a dict of curves or a sparse curve, and not one plain table."""
    # SciPy's sparse matrices of the format DOK are dicts too.
    return isinstance(X, SparseCurves) or (isinstance(X, Mapping) and not hasattr(X, "shape"))


def joined_training_curves(X: object, grid: object, policy: str) -> JoinedCurves:
    """Join training curves, and learn their parts. `grid` is the user's option."""
    curves = _by_name(X, "X")
    grids = _grids_by_name(grid, list(curves))
    blocks: list[_Block] = []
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
    return _joined(blocks, "X")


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
    return _joined(blocks, argument)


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


def _sparse_block(curves: SparseCurves, part: Part, policy: str, argument: str) -> _Block:
    if not len(curves):
        raise ValueError(f"{part.within(argument)} has no units; give it some.")
    return _Block(part, sums_on_knots(curves, part, policy, part.within(argument)), curves.ids)


def _dense_block(source: object, values: Floats, part: Part, policy: str, argument: str) -> _Block:
    rows = row_labels(source, len(values))
    is_named_curve = isinstance(source, pd.Series) and source.name is not None
    labels = rows if isinstance(source, pd.DataFrame) or is_named_curve else None
    if policy != "interpolate":
        return _Block(part, values, labels)
    name = part.within(argument)
    filled = missing.clean(values, rows=rows, grid=part.grid, name=name, policy=policy)
    return _Block(part, filled.curves, labels, filled.n_interpolated)


def _joined(blocks: list[_Block], argument: str) -> JoinedCurves:
    """Put every block in the order of the first, and set them side by side."""
    first = blocks[0]
    matcher = RowMatcher(
        first.labels, len(first.values), first.part.within(argument), _CURE_FOR_LABELS
    )
    values = first.values
    if len(blocks) > 1:
        values = np.empty((len(first.values), blocks[-1].part.columns.stop))
        values[:, first.part.columns] = first.values
    for position, block in enumerate(blocks[1:], start=1):
        order = _order(block, blocks[:position], matcher, argument)
        values[:, block.part.columns] = block.values[order]
    labelled = [block for block in blocks if block.has_true_labels]
    unlabelled = [block for block in blocks if not block.has_true_labels]
    by_position = None
    if labelled and unlabelled:
        by_position = (unlabelled[0].part.within(argument), labelled[0].part.within(argument))
    joined = JoinedCurves(
        values=values,
        labels=matcher.labels,
        parts=tuple(block.part for block in blocks),
        n_interpolated=sum(block.n_interpolated for block in blocks),
        largest_filled_share=max(block.n_interpolated / block.values.size for block in blocks),
        by_position=by_position,
    )
    for block in labelled[1:]:
        assert block.labels is not None
        joined.warn_if_in_other_order(block.labels, block.part.within(argument))
    return joined


def _order(block: _Block, earlier: list[_Block], matcher: RowMatcher, argument: str) -> Ints:
    """Return the position in `block` of each row of the first curve."""
    name, n_rows = block.part.within(argument), len(block.values)
    for other in earlier:
        if block.labels is not None and other.labels is not None:
            are_labels = block.has_true_labels and other.has_true_labels
            if are_labels or n_rows != len(other.values):
                require_same_rows(block.labels, name, other.labels, other.part.within(argument))
    if n_rows != matcher.n_rows:
        raise ValueError(
            f"{name} has {n_rows} rows, but {earlier[0].part.within(argument)} has "
            f"{matcher.n_rows}. Give every curve one row for each unit."
        )

    if block.labels is None:
        return np.arange(n_rows)
    wanted = matcher.labels
    are_both_labelled = block.has_true_labels and any(each.has_true_labels for each in earlier)
    if are_both_labelled and wanted is not None and block.labels.is_unique:
        positions = block.labels.get_indexer(wanted)
        if (positions >= 0).all() and wanted.is_unique:
            return positions
    return matcher.match(pd.Series(np.arange(n_rows), block.labels), name).to_numpy()
