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
    """The field `name`, which shares its memory with `values`."""
    return _template(name, axes).filled_with(values)


class _Template:
    """Labels without data. Making them costs as much as a small bootstrap, so loops reuse them."""

    def __init__(self, name: str, axes: Axes) -> None:
        indexes = {
            dim: pd.Index(names, dtype=object if isinstance(names[0], str) else None)
            for dim, names in axes
        }
        nothing = np.broadcast_to(np.nan, [len(names) for _, names in axes])
        self._empty = xr.DataArray(nothing, indexes, list(indexes), name)
        self._coordinates = dict(self._empty.coords.variables)
        self._indexes = dict(self._empty.xindexes)

    def filled_with(self, values: Floats) -> xr.DataArray:
        # Each field gets coordinates of its own, since a user may give them attributes.
        coordinates = {dim: labels.copy(deep=False) for dim, labels in self._coordinates.items()}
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


_template = lru_cache(maxsize=32)(_Template)
