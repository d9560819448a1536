"""Putting labels on a field's numbers, quickly enough for loops of thousands of small calls."""

from functools import lru_cache
from typing import TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from btsinflrm._types import Floats

# Each axis's name and labels, in order.
Axes: TypeAlias = tuple[tuple[str, tuple[str | float, ...]], ...]


def labelled(name: str, values: Floats, axes: Axes) -> xr.DataArray:
    """Wrap `values`, without copying them, as the field `name` with these axes."""
    return _cached_template(name, axes).filled_with(values)


class _Template:
    """A field's labels without its numbers.

    Building xarray's indexes costs as much as a small bootstrap, so a loop of calls reuses them.
    """

    def __init__(self, name: str, axes: Axes) -> None:
        indexes = {}
        for axis, labels in axes:
            is_text = isinstance(labels[0], str)
            indexes[axis] = pd.Index(labels, dtype=object if is_text else None)

        shape = [len(labels) for _, labels in axes]
        placeholder = np.broadcast_to(np.nan, shape)  # takes no memory
        self._empty = xr.DataArray(placeholder, coords=indexes, dims=list(indexes), name=name)
        self._coordinates = dict(self._empty.coords.variables)
        self._indexes = dict(self._empty.xindexes)

    def filled_with(self, values: Floats) -> xr.DataArray:
        """A new field with these labels and `values`."""
        # Each field gets coordinates of its own, since a user may give them attributes.
        coordinates = {axis: labels.copy(deep=False) for axis, labels in self._coordinates.items()}
        try:
            # Four times as fast as copy(), which builds each index anew.
            return xr.DataArray(
                xr.Variable(self._empty.dims, values, fastpath=True),
                coordinates,
                name=self._empty.name,
                indexes=dict(self._indexes),
                fastpath=True,
            )
        except TypeError:  # xarray calls fastpath and indexes internal, and so may drop them
            return self._empty.copy(deep=False, data=values)


_cached_template = lru_cache(maxsize=32)(_Template)
