"""The figures of the report, each under the description that stands in for it as text."""

from __future__ import annotations

from collections.abc import Hashable
from math import ceil
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.display import classes, estimates, vectors
from btsinflrm.display.axes import CROWDED_ABOVE, FLAGGED, legend_below, plain
from btsinflrm.display.captions import interval_name
from btsinflrm.display.grids import GridAxis, with_breaks
from btsinflrm.display.pictures import MOST_PANELS, new_axes, picture_of
from btsinflrm.display.tables import has_several_responses, one_curve, response_labels
from btsinflrm.features.joining import Branch
from btsinflrm.features.step import Curves
from btsinflrm.fitted.baselines import HeldOutRows
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.tables import Tables
from btsinflrm.fitted.vector import vector_table
from btsinflrm.inputs.parts import Part

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from btsinflrm.fitted.validation.record import ResponseValidation, Validation

Figures: TypeAlias = "dict[str, Figure]"

# In inches. They are small, so that their text can be read on a phone.
WIDTH = 4.8
_WIDTH_IN_A_FILE = 6.8
_HEIGHT = 3.6
_HEIGHT_BESIDE_PREDICTIONS = 4.2
_MOST_CURVES = 150
_MOST_TICKS = 6
MOST_UNUSUAL_CURVES = 20
_MOST_POINTS = 50_000  # of a scatter plot, where more would only hide each other


def interval_figure(tables: Tables, width: float = _WIDTH_IN_A_FILE) -> Figure:
    """Draw a table of intervals. With both targets, those of the mean lie inside the others."""
    if len(tables) == 2:
        return picture_of(tables["response"], tables["mean"], width)
    (table,) = tables.values()
    return picture_of(table, None, width)


def vector_figure(*models: FittedModel, width: float = _WIDTH_IN_A_FILE) -> Figure:
    """Draw the regression vectors of an estimator's fits, with a panel for each response.

    A response curve has one panel, for a few of its points.
    """
    panels: list[tuple[Part, pd.DataFrame]] = []
    for model in models:
        of_all_curves = vector_table(model)
        if len(models) > 1 and not model.training.response.is_several:
            of_all_curves = of_all_curves.add_suffix(f"[{model.training.response.name}]")
        for branch in model.branches:
            part, table = branch.part, one_curve(of_all_curves, branch.part.name)
            if branch.grid_after is None:
                table = table.rename_axis("column")
            if table.shape[1] > MOST_PANELS:
                panels.append((part, table))
            else:
                panels += [(part, table.iloc[:, [column]]) for column in range(table.shape[1])]

    axes = new_axes(width, _HEIGHT, count=len(panels))
    for ax, (part, table) in zip(axes, panels, strict=True):
        vectors.regression_vector(table, ax=ax)
        if table.index.name == "point":
            GridAxis.of_part(part).apply(ax)
    return axes[0].figure


def effects_figure(
    model: FittedModel, table: pd.DataFrame, point: Hashable = None, width: float = _WIDTH_IN_A_FILE
) -> Figure:
    """Draw a table of effects, with a panel for each curve in it. `point` picks a response."""
    names = set(table["curve"]) if model.has_named_curves else {None}
    parts = [branch.part for branch in model.branches if branch.part.name in names]
    axes = new_axes(width, _HEIGHT, count=len(parts))
    for ax, part in zip(axes, parts, strict=True):
        estimates.effects(table, point, curve=part.name, ax=ax)
        GridAxis.of_part(part).apply(ax)
    return axes[0].figure


def validation_figure(validation: Validation, width: float = _WIDTH_IN_A_FILE) -> Figure:
    """Draw predicted against measured for each response; for classes, reliability and ROC."""
    tables = [response.predictions for response in validation.responses]
    if tables[0].attrs["family"] == "binomial":
        upper, lower = new_axes(width, _HEIGHT_BESIDE_PREDICTIONS, count=2)
        classes.reliability(upper, tables[0])
        classes.roc(lower, tables[0])
        return upper.figure

    axes = new_axes(width, _HEIGHT_BESIDE_PREDICTIONS, count=len(tables))
    for ax, table in zip(axes, tables, strict=True):
        _draw_against_measured(ax, table)
    return axes[0].figure


def validation_figures(validation: ResponseValidation) -> Figures:
    """Draw one response's predictions in a test set, as `held_out_figures` does for training."""
    table = validation.predictions
    if table.attrs["family"] == "binomial":
        return _class_figures(table, "in validation")
    figure, ax = _new_figure(_HEIGHT_BESIDE_PREDICTIONS)
    _draw_against_measured(ax, table)
    predictions, measured = (table[[name]].to_numpy() for name in ("estimate", "measured"))
    return {
        "Predictions against measurements in validation": figure,
        "Residuals in validation": _residual_figure(
            predictions, measured, f"Predicted {plain(validation.name)}, in validation"
        ),
    }


def curve_figures(model: FittedModel, is_unusual: Bools | None = None) -> Figures:
    """Draw the training curves, before and after any preprocessing, and mark unusual ones."""
    training = model.training
    stride = ceil(training.n_rows / _MOST_CURVES)
    unusual_rows = np.flatnonzero(False if is_unusual is None else is_unusual)
    is_marked = np.isin(np.arange(training.n_rows), unusual_rows[:MOST_UNUSUAL_CURVES])
    is_drawn = is_marked.copy()
    is_drawn[::stride] = True
    rows = training.curves_at(is_drawn)

    unusual_label = "Unusual"
    if len(unusual_rows) > MOST_UNUSUAL_CURVES:
        unusual_label += f" (the first {MOST_UNUSUAL_CURVES})"
    figures = {}
    for branch in model.branches:
        for title, (grid, values, name) in _views(branch, rows).items():
            figure, ax = _new_figure()
            _draw_curves(ax, grid, values, is_marked[is_drawn], unusual_label)
            ax.set_title(title if stride == 1 else f"{title} (one in {stride})")
            ax.set_ylabel(name)
            GridAxis.of_part(branch.part).apply(ax)
            legend_below(ax)
            curve = branch.part.name
            figures[title if curve is None else f"{title}: {curve}"] = figure
    return figures


def _views(branch: Branch, rows: Curves) -> dict[str, tuple[Floats, Floats, str]]:
    """Return the grid, the values and their name, before and after any preprocessing."""
    curves = branch.on_grid(rows)
    title = "The reconstructed curves" if branch.part.is_sparse else "The training curves"
    views = {
        title: (curves.grid, curves.values, plain(branch.part.units.values_axis_name or "Value"))
    }
    if branch.features.preprocessing and branch.grid_after is not None:
        # A derivative or a standardised curve is no longer in the declared unit.
        preprocessed = branch.features.preprocessed(curves)
        views["After preprocessing"] = (branch.grid_after, preprocessed, "Preprocessed value")
    return views


def held_out_figures(model: FittedModel, held_out: Tables) -> Figures:
    """Draw the cross-validated predictions, with their residuals or else reliability and ROC."""
    response = model.training.response
    table = next(iter(held_out.values()))
    if response.values.shape[1] > MOST_PANELS:
        figures = _response_curve_figures(held_out.get("response", table))
    else:
        description = "Cross-validated predictions against measurements"
        figures = {description: interval_figure(held_out, WIDTH)}
    if response.classes is not None:
        rows = HeldOutRows.of(model, table)
        return _class_figures(table, "in cross-validation", rows.weights, rows.subjects) | figures

    n_responses = response.values.shape[1]
    predictions, measured = (
        table[name].to_numpy().reshape(-1, n_responses) for name in ("estimate", "measured")
    )
    name = "Cross-validated prediction"
    if not response.is_several:
        name = f"Predicted {plain(response.name)}, cross-validated"
    return figures | {
        "Residuals against predictions": _residual_figure(predictions, measured, name)
    }


def effect_figures(model: FittedModel, effects: pd.DataFrame) -> Figures:
    """Draw the effects by window; with many responses, for a few evenly spaced ones."""
    response = model.training.response
    points = [None]
    if response.points is not None:
        points = list(response.points[:: ceil(len(response.points) / MOST_PANELS)])
    figures = {}
    for number, point in enumerate(points, start=1):
        figure = effects_figure(model, effects, point, WIDTH)
        for ax in figure.axes:
            ax.set_title(f"Effects by window\n({ax.get_title()})", wrap=False, fontsize="medium")
        figures[f"Effects by window, {number}"] = figure
    return figures


def unusual_figure(table: pd.DataFrame) -> Figure:
    """Draw the `unusual_table` of new curves."""
    figure, ax = _new_figure()
    estimates.unusual(table, ax=ax)
    ax.set_title(f"{table['unusual'].sum()} of {len(table)} new curves unusual")
    return figure


def _draw_curves(ax: Axes, grid: Floats, values: Floats, is_marked: Bools, label: str) -> None:
    points, lines = with_breaks(grid, values.T)
    if not is_marked.all():
        ax.plot(points, lines[:, ~is_marked], color="C0", linewidth=0.5, alpha=0.4, rasterized=True)
    if is_marked.any():
        marked = ax.plot(points, lines[:, is_marked], color=FLAGGED, linewidth=1, rasterized=True)
        marked[0].set_label(label)


def _response_curve_figures(table: pd.DataFrame) -> Figures:
    """Draw the response curve that is predicted typically well, and the one predicted worst.

    Each has a figure of its own, since noisy curves and their bands would hide each other.
    """
    n_points = len(response_labels(table).unique())
    errors = (table["measured"] - table["estimate"]).to_numpy().reshape(-1, n_points)
    best_first = np.argsort(np.linalg.norm(errors, axis=1))
    rows = {
        "A typical prediction": best_first[len(errors) // 2],
        "The worst prediction": best_first[-1],
    }
    figures = {}
    for title, row in rows.items():
        figure, ax = _new_figure(_HEIGHT_BESIDE_PREDICTIONS)
        estimates.band(table.iloc[row * n_points : (row + 1) * n_points], ax=ax)
        _, measurements = ax.lines
        measurements.set_color("black")
        ax.set_title(f"{title}\n({interval_name(table)}s; dots are measured)", fontsize="medium")
        figures[f"{title}, in cross-validation"] = figure
    return figures


def _draw_against_measured(ax: Axes, table: pd.DataFrame) -> None:
    stride = _stride(len(table))
    estimates.held_out(table.iloc[::stride], ax=ax)
    title = "All points of the response curves" if has_several_responses(table) else ""
    ax.set_title(title if stride == 1 else f"One point in {stride}")


def _residual_figure(predictions: Floats, measured: Floats, name: str) -> Figure:
    """Draw the residuals against the predictions, which `name` names. Both are (row, response)."""
    residuals = measured - predictions
    unit = ""
    if 1 < measured.shape[1] <= MOST_PANELS:  # in their own units, they could not share an axis
        spreads = residuals.std(axis=0, ddof=1)
        spreads[spreads == 0] = 1
        predictions = (predictions - predictions.mean(axis=0)) / spreads
        residuals = residuals / spreads
        unit = ", standardised"

    stride = _stride(residuals.size)
    figure, ax = _new_figure(_HEIGHT_BESIDE_PREDICTIONS)
    across, up = predictions[::stride].ravel(), residuals[::stride].ravel()
    is_dense = len(across) > 10 * CROWDED_ABOVE
    size, alpha = (1.5, 0.25) if is_dense else (3, 0.6)
    ax.plot(across, up, "o", markersize=size, alpha=alpha, rasterized=True)
    ax.axhline(0, color="grey", linewidth=0.8)
    ax.locator_params(axis="x", nbins=_MOST_TICKS)
    ax.set(xlabel=f"{name}{unit}", ylabel=f"Measured less predicted{unit}")
    if stride > 1:
        ax.set_title(f"One in {stride}")
    return figure


def _class_figures(
    table: pd.DataFrame, source: str, weights: Floats | None = None, subjects: Ints | None = None
) -> Figures:
    reliability, ax = _new_figure(_HEIGHT_BESIDE_PREDICTIONS)
    classes.reliability(ax, table, weights, subjects)
    roc, ax = _new_figure(_HEIGHT_BESIDE_PREDICTIONS)
    classes.roc(ax, table, weights)
    return {f"Reliability plot, {source}": reliability, f"ROC curve, {source}": roc}


def _stride(n_points: int) -> int:
    return ceil(n_points / _MOST_POINTS)


def _new_figure(height: float = _HEIGHT) -> tuple[Figure, Axes]:
    (ax,) = new_axes(WIDTH, height)
    return ax.figure, ax
