"""The figures of the report, each under the description that stands in for it as text."""

from __future__ import annotations

from math import ceil
from typing import TYPE_CHECKING, TypeAlias

import pandas as pd

from btsinflrm.display import estimates
from btsinflrm.display.pictures import MOST_PANELS, new_axes, picture_of
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.response import Response
from btsinflrm.fitted.tables import Tables
from btsinflrm.inputs.grid import segments

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Figures: TypeAlias = "dict[str, Figure]"

# In inches. They are small, so that their text can be read on a phone.
WIDTH = 4.8
_HEIGHT = 3.6
_HEIGHT_BESIDE_PREDICTIONS = 4.2
_MOST_CURVES = 150


def interval_figure(tables: Tables, width: float = 6.8) -> Figure:
    """Draw a table of intervals. With both targets, those of the mean lie inside the others."""
    if len(tables) == 2:
        return picture_of(tables["response"], tables["mean"], width)
    (table,) = tables.values()
    return picture_of(table, None, width)


def curve_figures(model: FittedModel) -> Figures:
    """Draw the training curves, before and after any preprocessing."""
    stride = ceil(model.training.n_rows / _MOST_CURVES)
    curves = model.training.curves_at(slice(None, None, stride))
    values_by_title = {"The training curves": curves.values}
    if model.features.preprocessing and model.features.root_widths is not None:
        values_by_title["After preprocessing"] = model.features.preprocessed(curves)

    figures = {}
    for title, values in values_by_title.items():
        figure, ax = _new_figure()
        for segment in segments(curves.grid):
            points, lines = curves.grid[segment], values[:, segment].T
            ax.plot(points, lines, color="C0", linewidth=0.5, alpha=0.4, rasterized=True)
        ax.set_title(title if stride == 1 else f"{title} (one in {stride})")
        ax.set_xlabel("Point of the curve")
        figures[title] = figure
    return figures


def held_out_figures(response: Response, held_out: Tables) -> Figures:
    """Draw the cross-validated predictions against the measurements, and their residuals."""
    table = next(iter(held_out.values()))
    n_responses = response.values.shape[1]
    predictions = table["estimate"].to_numpy().reshape(-1, n_responses)
    residuals = table["measured"].to_numpy().reshape(-1, n_responses) - predictions

    unit = ""
    if 1 < n_responses <= MOST_PANELS:  # in their own units, they could not share an axis
        spreads = residuals.std(axis=0, ddof=1)
        spreads[spreads == 0] = 1
        predictions = (predictions - predictions.mean(axis=0)) / spreads
        residuals = residuals / spreads
        unit = ", standardised"

    figure, ax = _new_figure(_HEIGHT_BESIDE_PREDICTIONS)
    ax.plot(predictions.ravel(), residuals.ravel(), "o", markersize=3, alpha=0.6, rasterized=True)
    ax.axhline(0, color="grey", linewidth=0.8)
    ax.set(xlabel=f"Cross-validated prediction{unit}", ylabel=f"Measured less predicted{unit}")
    return {
        "Cross-validated predictions against measurements": interval_figure(held_out, WIDTH),
        "Residuals against predictions": figure,
    }


def effect_figures(response: Response, effects: pd.DataFrame) -> Figures:
    """Draw the effects by window; with many responses, for a few evenly spaced ones."""
    points = [None]
    if response.points is not None:
        points = list(response.points[:: ceil(len(response.points) / MOST_PANELS)])
    figures = {}
    for number, point in enumerate(points, start=1):
        figure, ax = _new_figure()
        estimates.effects(effects, point, ax=ax)
        figures[f"Effects by window, {number}"] = figure
    return figures


def unusual_figure(table: pd.DataFrame, which: str) -> Figure:
    """Draw the table of unusual curves. `which` is "training" or "new"."""
    figure, ax = _new_figure()
    estimates.unusual(table, ax=ax)
    ax.set_title(f"{table['unusual'].sum()} of {len(table)} {which} curves unusual")
    return figure


def _new_figure(height: float = _HEIGHT) -> tuple[Figure, Axes]:
    (ax,) = new_axes(WIDTH, height)
    return ax.figure, ax
