"""Matching the rows of several curves to each other, and other inputs to a sparse curve's ids."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.inputs.frames import from_polars, is_default_index, is_table
from btsinflrm.inputs.parts import Part
from btsinflrm.inputs.rows import RowMatcher, are_true_labels, require_same_rows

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
class Block:
    """One curve of all units, in the order in which it was given."""

    part: Part
    values: Floats
    labels: pd.Index | None
    n_interpolated: int = 0

    @property
    def has_true_labels(self) -> bool:
        """Whether the labels are more than row numbers. A sparse curve's ids always are."""
        return self.labels is not None and (self.part.is_sparse or are_true_labels(self.labels))


def side_by_side(blocks: list[Block], argument: str) -> JoinedCurves:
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


def _order(block: Block, earlier: list[Block], matcher: RowMatcher, argument: str) -> Ints:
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


def by_id(values: object, ids: pd.Index, name: str) -> object:
    """Put an input that goes with sparse curves in the order of their `ids`, where that is sure.

    It is sure for a dict by id, and for a column or an index that has the name of the ids, even if
    it is 0, 1, 2, ... All else is left to `RowMatcher`. Covariates may have further units.
    """
    values = _with_ids_as_index(values, ids.name, is_one_column=name != "covariates")
    if not isinstance(values, pd.Series | pd.DataFrame) or values.index.equals(ids):
        return values
    labels = values.index
    is_named_alike = ids.name is not None and labels.name == ids.name
    may_be_looked_up = is_named_alike and (len(labels) == len(ids) or name == "covariates")
    if may_be_looked_up and labels.is_unique and ids.isin(labels).all():
        return values.loc[ids]
    if name == "covariates" or (len(labels) == len(ids) and not is_named_alike):
        return values
    if labels.is_unique and (is_named_alike or not is_default_index(labels)):
        require_same_rows(labels, name, ids, "X")
    raise ValueError(
        f"{name} has {len(labels)} rows for {len(ids)} units. Give one for each unit, and not for "
        f"each observation, as with table.groupby({ids.name or 'id'!r})[column].first()."
    )


def _with_ids_as_index(values: object, id_name: Hashable, is_one_column: bool) -> object:
    """Label a table by its column of ids, and a dict of single values by its keys."""
    if isinstance(values, Mapping) and is_one_column:
        return pd.Series(list(values.values()), pd.Index(list(values), name=id_name))
    if not is_table(values) or id_name is None:
        return values
    table = values if isinstance(values, pd.DataFrame) else from_polars(values)
    if id_name not in list(table.columns):
        return values
    table = table.set_index(id_name)
    return table.iloc[:, 0] if is_one_column and table.shape[1] == 1 else table
