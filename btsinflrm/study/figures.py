"""Plots of a study's table."""

import math
import textwrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.display.axes import axes_or_new, legend_below, plain, pyplot
from btsinflrm.inputs.scalars import choice

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_RATES = ("coverage", "rejection")
_METRICS = (*_RATES, "width", "median_width", "stable", "mean_h")
_MOST_PANELS_ACROSS = 3
# In inches: a panel's size, and the room that a figure needs for its labels and legend.
_PANEL_WIDTH = 3.3
_PANEL_HEIGHT = 2.7
_EXTRA_WIDTH = 2.2
_EXTRA_HEIGHT = 0.8
# In characters. matplotlib would wrap a title at the figure's edge, not at the panel's.
_TITLE_WIDTH = 36
_LONGEST_NAME = 200


def plot_panel(
    table: pd.DataFrame, metric: str = "coverage", *, ax: "Axes | None" = None
) -> "Axes":
    """Plot the results of one design.

    If the rows differ in h or r, each method is a line over that setting. Otherwise each method is
    a point. A rate is shown with two Monte Carlo standard errors on each side, and with a dashed
    line at its nominal value.

    Parameters
    ----------
    table : pandas.DataFrame
        The rows of one design, from the table of `run_study`.
    metric : str, default="coverage"
        The column to plot: "coverage", "rejection", "width", "median_width", "stable" or "mean_h".
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the table holds several designs, or no value of `metric`.

    See Also
    --------
    plot_study : Draws a panel for each design.
    """
    rows = _rows_with(table, metric)
    if rows["design"].nunique() > 1:
        raise ValueError("table holds several designs; select one, or use plot_study.")
    rows = rows.assign(series=_series_names(rows))
    ax = axes_or_new(ax)

    setting = _varying_setting(rows)
    if setting is None:
        _draw_points(ax, rows, metric)
    else:
        _draw_lines(ax, rows, setting, metric)

    draw_reference_line = ax.axvline if setting is None else ax.axhline
    for rate in _nominal_rates(rows, metric):
        draw_reference_line(rate, color="black", linestyle="--", linewidth=0.8)

    title = plain(rows["design"].iloc[0], _LONGEST_NAME)
    ax.set_title(textwrap.fill(title, _TITLE_WIDTH), fontsize="medium")
    return ax


def plot_study(table: pd.DataFrame, metric: str | None = None) -> "Figure":
    """Plot the results of a study, with a panel for each design.

    Parameters
    ----------
    table : pandas.DataFrame
        The table of `run_study`, or some of its rows.
    metric : str, default=None
        The column to plot, as in `plot_panel`. By default it is "coverage", or "rejection" if
        every row is a test.

    Returns
    -------
    matplotlib.figure.Figure
        A new figure.

    See Also
    --------
    plot_panel : Draws one design on axes of your own.

    Examples
    --------
    >>> from btsinflrm.study import Design, Method, plot_study, run_study
    >>> designs = [Design(n=30), Design(n=60)]
    >>> method = Method("wild", k=2, h=[3, 4])
    >>> table = run_study(designs, method, n_replicates=5, n_resamples=100, n_jobs=1)
    >>> len(plot_study(table).axes)
    2
    """
    if not metric:
        metric = "rejection" if table["rejection"].notna().all() else "coverage"
    rows_by_design = [rows for _, rows in _rows_with(table, metric).groupby("design", sort=False)]

    n_panels = len(rows_by_design)
    n_down = math.ceil(n_panels / _MOST_PANELS_ACROSS)
    n_across = math.ceil(n_panels / n_down)
    size = (_EXTRA_WIDTH + _PANEL_WIDTH * n_across, _EXTRA_HEIGHT + _PANEL_HEIGHT * n_down)
    figure, axes = pyplot().subplots(
        n_down, n_across, figsize=size, sharey="row", squeeze=False, layout="constrained"
    )

    # One legend below the figure replaces those of the panels.
    legend_entries: dict[str, Artist] = {}
    for rows, ax in zip(rows_by_design, axes.flat, strict=False):
        plot_panel(rows, metric, ax=ax)
        legend_entries |= _take_legend(ax)
    for unused_ax in axes.flat[n_panels:]:
        unused_ax.remove()
    if legend_entries:
        figure.legend(
            legend_entries.values(),
            legend_entries.keys(),
            loc="outside lower center",
            ncols=2 * n_across,
        )
    return figure


def _rows_with(table: pd.DataFrame, metric: str) -> pd.DataFrame:
    """The rows that have a value of the metric."""
    choice(metric, "metric", _METRICS)
    rows = table[table[metric].notna()]
    if rows.empty:
        raise ValueError(f"No row of the table has a {metric} to plot.")
    return rows


def _series_names(rows: pd.DataFrame) -> "pd.Series[str]":
    """Each row's label: its method, and its report and level where the method has several."""
    names = rows["method"].map(lambda name: plain(name, _LONGEST_NAME))
    for column in ("report", "level"):
        has_several = rows.groupby("method")[column].transform("nunique") > 1
        names = names.mask(has_several, names + ", " + rows[column].astype(str))
    return names


def _varying_setting(rows: pd.DataFrame) -> str | None:
    """The column to put on the horizontal axis: h or r, if one of them varies."""
    for setting in ("h", "r"):
        if rows[setting].nunique() > 1:
            return setting
    return None


def _nominal_rates(rows: pd.DataFrame, metric: str) -> list[float]:
    """The values that a coverage or a rejection rate should have. Other metrics have none."""
    levels = rows["level"].unique()
    if metric == "coverage":
        return list(levels)
    if metric == "rejection":
        return list(1 - levels)
    return []


def _draw_points(ax: "Axes", rows: pd.DataFrame, metric: str) -> None:
    """A point with error bars for each row, from the top down."""
    heights = np.arange(len(rows))
    bar_lengths = np.abs(_error_bounds(rows, metric) - rows[metric].to_numpy())
    ax.errorbar(rows[metric], heights, xerr=bar_lengths, fmt="o", markersize=4)
    ax.set_yticks(heights, rows["series"])
    ax.set(xlabel=metric.replace("_", " "), ylim=(len(rows) - 0.5, -0.5))
    ax.locator_params(axis="x", nbins=5)


def _draw_lines(ax: "Axes", rows: pd.DataFrame, setting: str, metric: str) -> None:
    """A line over h or r for each series, with a band for its Monte Carlo error."""
    for number, (name, series) in enumerate(rows.groupby("series", sort=False)):
        color = f"C{number}"
        if series[setting].isna().all():
            # The series has no such setting, as when h is chosen from the data beside fixed ones.
            for value in series[metric]:
                ax.axhline(value, color=color, label=str(name))
            continue

        positions = series[setting].astype(float)
        lower, upper = _error_bounds(series, metric)
        ax.plot(positions, series[metric], marker=".", color=color, label=str(name))
        ax.fill_between(positions, lower, upper, color=color, alpha=0.12, linewidth=0)

    ax.set(xlabel=setting, ylabel=metric.replace("_", " "))
    ax.locator_params(axis="x", integer=True)
    legend_below(ax)


def _error_bounds(rows: pd.DataFrame, metric: str) -> Floats:
    """Two standard errors below and above each rate, within 0 and 1, with shape (2, row).

    Other metrics have no standard error in the table, so both bounds are the value itself.
    """
    values = rows[metric].to_numpy(float)
    if metric not in _RATES:
        return np.array([values, values])
    margins = 2 * rows["mc_se"].to_numpy(float)
    return np.array([values - margins, values + margins]).clip(0, 1)


def _take_legend(ax: "Axes") -> "dict[str, Artist]":
    """Remove a panel's legend, if it has one, and return its entries by label."""
    legend = ax.get_legend()
    if legend is None:
        return {}
    legend.remove()
    handles, labels = ax.get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))
