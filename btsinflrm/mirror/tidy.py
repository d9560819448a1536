"""R's arrays as tidy tables and as text, with its departures from the method marked."""

import numpy as np
import pandas as pd
import xarray as xr

from btsinflrm._types import Floats
from btsinflrm.mirror.departures import SUMMARIES, affecting, touching
from btsinflrm.mirror.labels import LEVEL_AXES

_COLUMN_ORDER = (*LEVEL_AXES, "X0", "root", "interval", "scaling", "statistic", "world")
# Which departures affect an entry depends on its label along one of these. No field has both.
_AXES_WITH_DEPARTURES = ("interval", "world")

_PREVIEW_CURVES = 4
_PREVIEW_INTERVALS = {
    "RBintervals": ["ICI_sym", "IPI_sym"],
    "PBintervals": ["II_sym/std"],
    "WBintervals": ["II_sym/std"],
}


def slope_table(slopes: Floats, grid: Floats) -> pd.DataFrame:
    """The field ``est``, with a row for each truncation level and point of the grid."""
    levels = np.arange(1, len(slopes) + 1)
    return pd.DataFrame(
        {
            "hn": np.repeat(levels, len(grid)),
            "t": np.tile(grid, len(levels)),
            "est": slopes.ravel(),
        }
    )


def field_table(field: xr.DataArray, estimates: Floats) -> pd.DataFrame:
    """Any field but ``est``, with a row for each interval or p-value.

    `estimates` are the estimated projections, with shape (h, new curve).
    """
    # Every axis but "end" becomes a column of labels. That one goes last, and becomes two columns.
    label_axes = [axis for axis in _COLUMN_ORDER if axis in field.dims]
    values = field.transpose(*label_axes, ...).to_numpy()

    # For each such axis, the position along it of every row of the table.
    position_grids = np.indices(values.shape[: len(label_axes)])
    positions = {axis: grid.ravel() for axis, grid in zip(label_axes, position_grids, strict=True)}
    columns = {axis: _column_labels(field, axis)[positions[axis]] for axis in label_axes}

    if "end" in field.dims:
        columns["estimate"] = estimates[positions["hn"], positions["X0"]]
        columns["lower"] = values[..., 0].ravel()
        columns["upper"] = values[..., 1].ravel()
    else:
        columns["pvalue"] = values.ravel()
    return pd.DataFrame(columns)


def _column_labels(field: xr.DataArray, axis: str) -> np.ndarray:
    """An axis's labels as a table shows them, where a level such as "kn=3" is the number 3."""
    labels = field[axis].to_numpy()
    if axis in LEVEL_AXES:
        return np.array([int(label.removeprefix(f"{axis}=")) for label in labels])
    return labels


def departure_marks(table: pd.DataFrame, field: str, multiplier: str | None) -> list[str]:
    """For each row of a field's table, the codes of the departures that affect it: "D2 D8"."""

    def mark_for(labels: dict[str, str]) -> str:
        return " ".join(affecting(field, labels, multiplier))

    for axis in _AXES_WITH_DEPARTURES:
        if axis in table:
            mark_by_label = {label: mark_for({axis: label}) for label in table[axis].unique()}
            return table[axis].map(mark_by_label).tolist()
    return [mark_for({})] * len(table)


def preview(field: xr.DataArray, estimates: Floats, multiplier: str | None, corrected: bool) -> str:
    """The recommended intervals of the first few new curves, from a field with one k, h and g."""
    field_name = str(field.name)
    shown = field.isel(X0=slice(_PREVIEW_CURVES)).sel(interval=_PREVIEW_INTERVALS[field_name])
    if "root" in shown.dims:
        shown = shown.sel(root="untrunc")

    table = field_table(shown, estimates).drop(columns=list(LEVEL_AXES))
    if not corrected:
        table["departures"] = departure_marks(table, field_name, multiplier)
    text = table.to_string(index=False, float_format="{:.4g}".format)

    hidden_curves = field.sizes["X0"] - _PREVIEW_CURVES
    if hidden_curves > 0:
        text += f"\n... and {hidden_curves} more new curves"
    return text


def legend(scheme: str, multiplier: str | None) -> str:
    """A line on each departure that affects this bootstrap."""
    lines = [f"  {code}  {SUMMARIES[code]}" for code in touching(scheme, multiplier)]
    return "\n".join(["R departs from the method here; corrected=True does not:", *lines])
