"""Intervals in rows, one for each new curve."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from btsinflrm.display.axes import FLAGGED, axes_or_new, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_NAMED_ROWS = 50


def interval_rows(table: pd.DataFrame, names: Sequence[object], ax: "Axes | None") -> "Axes":
    """`table` has estimate, lower and upper. Too many rows to name are sorted instead.

    It may also have inner_lower and inner_upper, for the mean, and measured.
    """
    named = len(table) <= _MAX_NAMED_ROWS
    ax = axes_or_new(ax, max(2.6, 1.3 + 0.2 * len(table)) if named else 6)
    table = table if named else table.sort_values("estimate")
    rows = np.arange(len(table))
    both, width, size = "inner_lower" in table, 2 if named else 0.6, 4 if named else 1
    label = "For a measurement" if both else "Interval"
    ax.hlines(
        rows, table.lower, table.upper, linewidth=width, alpha=0.45 if both else 1, label=label
    )
    if both:
        ax.hlines(rows, table.inner_lower, table.inner_upper, lw=2.5 * width, label="For the mean")
    ax.plot(table.estimate, rows, "o", color="black", markersize=size)
    if "measured" in table:
        ax.plot(table.measured, rows, "x", color=FLAGGED, markersize=1.6 * size, label="Measured")
    if named:
        ax.set_yticks(rows, [plain(name) for name in names])
        ax.set_ylim(len(table) - 0.5, -0.5)
    else:
        ax.set_ylabel("New curves, in order of estimate")
    return ax
