"""R's arrays as tidy tables and as text, with the departures marked."""

import numpy as np
import pandas as pd
import xarray as xr

from btsinflrm._types import Floats
from btsinflrm.mirror.departures import SUMMARIES, affecting, touching

_AXIS_ORDER = ("kn", "hn", "gn", "X0", "root", "interval", "scaling", "statistic", "world")
_MARKED_AXES = ("interval", "world")
_PREVIEW_CURVES = 4
_PREVIEW_INTERVALS = {"RB": ["ICI_sym", "IPI_sym"], "PB": ["II_sym/std"], "WB": ["II_sym/std"]}


def slope_table(slopes: Floats, grid: Floats) -> pd.DataFrame:
    levels = np.repeat(np.arange(1, len(slopes) + 1), len(grid))
    return pd.DataFrame({"hn": levels, "t": np.tile(grid, len(slopes)), "est": slopes.ravel()})


def field_table(field: xr.DataArray, estimates: Floats) -> pd.DataFrame:
    """A row for each interval or p-value. Levels become integers."""
    dims = [dim for dim in _AXIS_ORDER if dim in field.dims]
    values = field.transpose(*dims, ...).to_numpy()
    positions = np.indices(values.shape[: len(dims)]).reshape(len(dims), -1)
    position = dict(zip(dims, positions, strict=True))
    columns = {}
    for dim in dims:
        names = field[dim].to_numpy()
        if dim in ("kn", "hn", "gn"):
            names = np.array([int(name.partition("=")[2]) for name in names])
        columns[dim] = names[position[dim]]
    if "end" not in field.dims:
        return pd.DataFrame({**columns, "pvalue": values.ravel()})
    lower, upper = values.reshape(-1, 2).T
    estimate = estimates[position["hn"], position["X0"]]
    return pd.DataFrame({**columns, "estimate": estimate, "lower": lower, "upper": upper})


def departure_marks(table: pd.DataFrame, field: str, multiplier: str | None) -> "pd.Series[str]":
    axis = next((axis for axis in _MARKED_AXES if axis in table), None)
    names = table[axis] if axis else pd.Series("", index=table.index)
    marks = {n: " ".join(affecting(field, {axis or "": n}, multiplier)) for n in names.unique()}
    return names.map(marks)


def preview(field: xr.DataArray, estimates: Floats, multiplier: str | None, corrected: bool) -> str:
    """The recommended intervals of the first few new curves, at one (k, h, g)."""
    name = str(field.name)
    shown = field.isel(X0=slice(_PREVIEW_CURVES)).sel(interval=_PREVIEW_INTERVALS[name[:2]])
    if "root" in shown.dims:
        shown = shown.sel(root="untrunc")
    table = field_table(shown, estimates).drop(columns=["kn", "hn", "gn"])
    if not corrected:
        table["departures"] = departure_marks(table, name, multiplier)
    hidden = field.sizes["X0"] - _PREVIEW_CURVES
    text = table.to_string(index=False, float_format="{:.4g}".format)
    return text + (f"\n... and {hidden} more new curves" if hidden > 0 else "")


def legend(scheme: str, multiplier: str | None) -> str:
    """What each departure that touches this bootstrap does."""
    lines = [f"  {code}  {SUMMARIES[code]}" for code in touching(scheme, multiplier)]
    return "\n".join(["R departs from the method here; corrected=True does not:", *lines])
