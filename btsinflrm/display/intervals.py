"""Intervals drawn as horizontal bars, one row for each, as in a forest plot."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from btsinflrm.display.axes import CROWDED_ABOVE, FLAGGED, axes_or_new, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMED_ROWS = 50

_LABELS_BY_TARGET = {"mean": "Confidence interval", "response": "Prediction interval"}

# Heights, in inches.
_ROW_HEIGHT = 0.2
_LEAST_HEIGHT = 2.6
_MARGINS = 1.3  # for the title and the x-axis
_UNNAMED_HEIGHT = 6


def height_of_rows(n_rows: int, margins: float) -> float:
    """The height in inches of a figure in which each row's name can be read."""
    return max(_LEAST_HEIGHT, margins + _ROW_HEIGHT * n_rows)


def interval_rows(table: pd.DataFrame, names: Sequence[object], ax: "Axes | None") -> "Axes":
    """Draw each row's estimate and interval. Too many rows to name are sorted by estimate instead.

    `table` has the columns estimate, lower and upper, and may have these:

    - inner_lower and inner_upper: a confidence interval, drawn inside the prediction interval;
    - measured: the observed response, drawn as a cross;
    - unusual: whether to say "(unusual)" after the row's name.
    """
    n_rows = len(table)
    if n_rows > MOST_NAMED_ROWS:
        ax = axes_or_new(ax, _UNNAMED_HEIGHT)
        _draw_rows(ax, table.sort_values("estimate"), line_width=0.6, marker_size=1)
        if n_rows > CROWDED_ABOVE:
            for artist in [*ax.collections, *ax.lines]:
                artist.set_rasterized(True)
        ax.set_ylabel("Curves, in order of estimate")
        return ax

    ax = axes_or_new(ax, height_of_rows(n_rows, _MARGINS))
    _draw_rows(ax, table, line_width=2, marker_size=4)
    ax.set_yticks(np.arange(n_rows), _tick_labels(table, names))
    ax.set_ylim(n_rows - 0.5, -0.5)  # the first row at the top
    return ax


def _draw_rows(ax: "Axes", table: pd.DataFrame, line_width: float, marker_size: float) -> None:
    rows = np.arange(len(table))
    if "inner_lower" in table:
        ax.hlines(
            rows,
            table["lower"],
            table["upper"],
            linewidth=line_width,
            alpha=0.45,
            label="Prediction interval\n(for a measurement)",
        )
        ax.hlines(
            rows,
            table["inner_lower"],
            table["inner_upper"],
            linewidth=2.5 * line_width,
            label="Confidence interval\n(for the mean)",
        )
    else:
        label = _LABELS_BY_TARGET.get(table.attrs.get("target", ""), "Interval")
        ax.hlines(rows, table["lower"], table["upper"], linewidth=line_width, label=label)

    ax.plot(table["estimate"], rows, "o", color="black", markersize=marker_size)
    if "measured" in table:
        cross_size = 1.6 * marker_size
        ax.plot(
            table["measured"], rows, "x", color=FLAGGED, markersize=cross_size, label="Measured"
        )


def _tick_labels(table: pd.DataFrame, names: Sequence[object]) -> list[str]:
    labels = [plain(name) for name in names]
    if "unusual" in table:
        for row in np.flatnonzero(table["unusual"]):
            labels[row] += " (unusual)"
    return labels
