"""Curves that are seen only a few times each, at times of their own."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from copy import copy
from types import EllipsisType
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.sparse_tables import ColumnNames, visits_of_long, visits_of_wide
from btsinflrm.inputs.times import TimeScale


class SparseCurves:
    """Curves that are observed a few times each, at times that differ from unit to unit.

    Give it to `CurveRegressor` or `CurveClassifier` in place of a table of curves. The model
    reconstructs each unit's curve from its own observations and from the pattern of all units. The
    times must not depend on the outcome, as visits that end with death do.

    Parameters
    ----------
    table : pandas.DataFrame, polars.DataFrame or array-like
        A long table, with a row for each observation; then give `id`, `time` and `value`. Or a wide
        one, with a row for each unit, a column for each time, and NaN where nothing was observed.
        It is copied, and not changed.
    id : label, default=None
        The column that says which unit a row belongs to. For a wide table, the default is its
        index.
    time : label, default=None
        The column of times in a long table: numbers, dates or durations. All units share one time
        axis, so give the time since each unit's own start where that is what matters. A unit may
        have the same time more than once, and every such observation counts.
    value : label, default=None
        The column of measurements in a long table. A row without one is no observation, and a
        warning counts such rows.
    times : array-like of shape (n_columns,), default=None
        The time of each column of a wide table. By default they are read from the column labels,
        and without labels are 0, 1, 2, ...

    Attributes
    ----------
    ids : pandas.Index
        The units, in the order in which they first appear. A response or covariate without labels
        must be in this order. One with the ids as its index may be in any.
    names : tuple
        What the ids, the times and the values are called.

    See Also
    --------
    CurveRegressor.reconstruct : Each unit's curve, with a band.

    Examples
    --------
    >>> table = pd.DataFrame(
    ...     {"patient": ["b", "b", "a"], "day": [0, 190, 35], "albumin": [3.5, 3.1, 4.0]}
    ... )
    >>> visits = SparseCurves(table, id="patient", time="day", value="albumin")
    >>> visits
    SparseCurves: 3 observations of 'albumin' on 2 units (1 to 2 each), at 0 to 190
    >>> visits.counts.to_dict()
    {'b': 2, 'a': 1}
    """

    def __init__(
        self,
        table: pd.DataFrame | ArrayLike,
        *,
        id: Hashable | None = None,
        time: Hashable | None = None,
        value: Hashable | None = None,
        times: ArrayLike | None = None,
    ) -> None:
        if time is None and value is None:
            visits = visits_of_wide(table, id, times)
        elif id is None or time is None or value is None or times is not None:
            raise ValueError(
                "A long table needs all of id=, time= and value=, and takes no times=. A wide "
                "table takes neither time= nor value=."
            )
        else:
            visits = visits_of_long(table, ColumnNames(id, time, value))
        self.ids: pd.Index = visits.ids
        self.names: ColumnNames = visits.names
        # One entry for each observation, with those of a unit side by side.
        by_unit = np.argsort(visits.units, kind="stable")
        self._units: Ints = visits.units[by_unit]
        self._times: pd.Index = visits.times[by_unit]
        self._values: Floats = visits.values[by_unit]

    @property
    def index(self) -> pd.Index:
        """The `ids`, under the name that pandas gives to the labels of rows."""
        return self.ids

    @property
    def shape(self) -> tuple[int]:
        """The number of units, as scikit-learn asks for it."""
        return (len(self),)

    @property
    def counts(self) -> pd.Series:
        """The number of observations of each unit."""
        return pd.Series(np.bincount(self._units, minlength=len(self)), self.ids, name="count")

    def select(self, ids: Iterable[Hashable]) -> Self:
        """Take some units by their ids. To take them by position or by a mask, use ``visits[...]``.

        Parameters
        ----------
        ids : list of labels
            The units that are wanted.

        Returns
        -------
        SparseCurves
            Those units, in that order.
        """
        wanted = pd.Index([ids] if isinstance(ids, str) or np.isscalar(ids) else list(ids))
        if wanted.inferred_type == "boolean":
            raise TypeError("select takes ids. For a mask, use visits[mask].")
        unknown = wanted[~wanted.isin(self.ids)]
        if len(unknown):
            raise ValueError(f"There is no unit {listing(unknown)}. Choose among the ids.")
        return self[self.ids.get_indexer_for(wanted)]

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the observations.

        Returns
        -------
        pandas.DataFrame
            A long table, with the three columns that `names` has.
        """
        columns = [self.ids.to_flat_index()[self._units], self._times, self._values]
        return pd.DataFrame(dict(enumerate(columns))).set_axis(list(self.names), axis=1)

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, key: ArrayLike | slice | tuple[ArrayLike, EllipsisType]) -> Self:
        rows = key[0] if isinstance(key, tuple) else key  # scikit-learn asks for X[rows, ...]
        if isinstance(rows, pd.Series) and rows.dtype.kind == "b":
            rows = self._mask_by_id(rows)
        positions = np.atleast_1d(np.arange(len(self))[_as_indexer(rows)])

        counts = np.bincount(self._units, minlength=len(self))
        starts, new_counts = np.cumsum(counts) - counts, counts[positions]
        new_units = np.repeat(np.arange(len(positions)), new_counts)
        places_in_unit = np.arange(len(new_units)) - (np.cumsum(new_counts) - new_counts)[new_units]
        observations = starts[positions][new_units] + places_in_unit

        taken = copy(self)
        taken.ids, taken._units = self.ids[positions], new_units
        taken._times, taken._values = self._times[observations], self._values[observations]
        return taken

    def __repr__(self) -> str:
        if not len(self._values):
            return f"SparseCurves: no observations on {len(self)} units"
        scale, counts = TimeScale.of(self._times), self.counts
        return (
            f"SparseCurves: {len(self._values)} observations of {str(self.names.value)!r} on "
            f"{len(self)} units ({counts.min()} to {counts.max()} each), at "
            f"{scale.span(scale.positions(self._times, 'the table'))}"
        )

    def _mask_by_id(self, mask: pd.Series) -> ArrayLike:
        if mask.index.equals(self.ids):
            return mask.to_numpy()
        if not (mask.index.is_unique and self.ids.isin(mask.index).all()):
            raise ValueError(
                "A mask that is a Series must have the ids as its index. To go by position, pass "
                "mask.to_numpy()."
            )
        return mask.loc[self.ids].to_numpy()


def _as_indexer(rows: ArrayLike | slice) -> slice | Ints | Bools:
    if isinstance(rows, slice):
        return rows
    indexer = np.asarray(rows)
    if indexer.dtype.kind not in "biu" and indexer.size:
        raise TypeError("visits[...] takes positions or a mask. For ids, use visits.select(ids).")
    return indexer if indexer.size else np.empty(0, dtype=int)


def observed(curves: SparseCurves) -> tuple[Ints, pd.Index, Floats]:
    """Return each observation's unit, as a position among the ids, its time and its value."""
    return curves._units, curves._times, curves._values
