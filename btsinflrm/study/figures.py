"""Plots of a study's table."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from btsinflrm.display.axes import axes_or_new, legend_below, plain, pyplot
from btsinflrm.inputs.scalars import choice

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_METRICS = ("coverage", "rejection", "width", "median_width", "stable", "mean_h")
_PANELS_ACROSS = 3
_TITLE_WIDTH = 36  # characters; matplotlib wraps at the figure's edge, not the panel's


def plot_panel(
    table: pd.DataFrame, metric: str = "coverage", *, ax: "Axes | None" = None
) -> "Axes":
    """One design's rows: lines over h or r where those vary, else a point for each method.

    Rates carry two Monte Carlo standard errors, and a dashed line at their nominal value.
    """
    rows, ax = _rows_with(table, metric), axes_or_new(ax)
    if rows["design"].nunique() > 1:
        raise ValueError("table holds several designs; select one, or use plot_study.")
    is_rate = metric in ("coverage", "rejection")
    nominal = rows["level"].unique() if metric == "coverage" else 1 - rows["level"].unique()
    rows = rows.assign(series=_series_names(rows), margin=2 * rows["mc_se"] if is_rate else 0)
    across = next((axis for axis in ("h", "r") if rows[axis].nunique() > 1), None)
    if across is None:
        reach = np.abs(_ends(rows, metric) - rows[metric].to_numpy())
        ax.errorbar(rows[metric], np.arange(len(rows)), xerr=reach, fmt="o", markersize=4)
        ax.set_yticks(np.arange(len(rows)), rows["series"])
        ax.set(xlabel=metric.replace("_", " "), ylim=(len(rows) - 0.5, -0.5))
        ax.locator_params(axis="x", nbins=5)
    else:
        for number, (name, own) in enumerate(rows.groupby("series", sort=False)):
            _draw_series(ax, own, across, metric, str(name), f"C{number}")
        ax.set(xlabel=across, ylabel=metric.replace("_", " "))
        ax.locator_params(axis="x", integer=True)
        legend_below(ax)
    for value in nominal if is_rate else []:
        (ax.axhline if across else ax.axvline)(value, color="black", linestyle="--", linewidth=0.8)
    ax.set_title(textwrap.fill(plain(rows["design"].iloc[0], 200), _TITLE_WIDTH), fontsize="medium")
    return ax


def plot_study(table: pd.DataFrame, metric: str | None = None) -> "Figure":
    """A `plot_panel` for each design; by default of coverage, or of rejection if all are tests."""
    metric = metric or ("rejection" if table["rejection"].notna().all() else "coverage")
    designs = list(_rows_with(table, metric).groupby("design", sort=False))
    down = -(-len(designs) // _PANELS_ACROSS)
    across = -(-len(designs) // down)
    size = 2.2 + 3.3 * across, 0.8 + 2.7 * down
    figure, axes = pyplot().subplots(
        down, across, figsize=size, sharey="row", squeeze=False, layout="constrained"
    )
    entries: dict[str, Any] = {}
    for (_, rows), ax in zip(designs, axes.flat, strict=False):
        if legend := plot_panel(rows, metric, ax=ax).get_legend():
            entries |= dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
            legend.remove()
    for ax in axes.flat[len(designs) :]:
        ax.remove()
    if entries:
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=2 * across)
    return figure


def _rows_with(table: pd.DataFrame, metric: str) -> pd.DataFrame:
    rows = table[table[choice(metric, "metric", _METRICS)].notna()]
    if rows.empty:
        raise ValueError(f"No row of the table has a {metric} to plot.")
    return rows


def _series_names(rows: pd.DataFrame) -> "pd.Series[str]":
    """The method, and the report and level where a method has several."""
    names = rows["method"].map(lambda name: plain(name, 200))
    for column in ("report", "level"):
        several = rows.groupby("method")[column].transform("nunique") > 1
        names = names.mask(several, names + ", " + rows[column].astype(str))
    return names


def _draw_series(
    ax: "Axes", rows: pd.DataFrame, across: str, metric: str, name: str, color: str
) -> None:
    if rows[across].isna().all():  # a level chosen from the data, beside fixed ones
        for value in rows[metric]:
            ax.axhline(value, color=color, label=name)
        return
    x, y = rows[across].astype(float), rows[metric]
    ax.plot(x, y, marker=".", color=color, label=name)
    ax.fill_between(x, *_ends(rows, metric), color=color, alpha=0.12, linewidth=0)


def _ends(rows: pd.DataFrame, metric: str) -> Any:
    """A rate's margin stops at 0 and 1."""
    ends = rows[metric].to_numpy(float) + np.outer([-1, 1], rows["margin"])
    return ends.clip(0, 1) if metric in ("coverage", "rejection") else ends
