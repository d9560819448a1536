"""Plots of the estimators' tables. `btsinflrm.plots` makes them public."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats
from btsinflrm.display import captions
from btsinflrm.display.axes import (
    CROWDED_ABOVE,
    FLAGGED,
    GUIDE_COLOR,
    GUIDE_WIDTH,
    axes_or_new,
    legend_below,
    plain,
    zero_line,
)
from btsinflrm.display.grids import GridAxis
from btsinflrm.display.intervals import interval_rows
from btsinflrm.display.tables import (
    curve_labels,
    has_several_responses,
    one_curve,
    one_response,
    response_labels,
    rows_labelled,
)
from btsinflrm.errors import ReadError
from btsinflrm.inputs.labels import label_values, units_of_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DEFAULT_BANDS = 4
_MOST_TICKS = 6
_MOST_ANNOTATED = 6
_PROBABILITY_BINS = 10
_LEAST_WINDOW_WIDTH = 0.01  # of the whole grid, so that a window of one point can be seen
_LEAST_RATIO = 1e-3  # a logarithmic axis cannot show zero


def predictions(
    table: pd.DataFrame, mean: pd.DataFrame | None = None, *, ax: Axes | None = None
) -> Axes:
    """Plot each row's estimate and interval as a dot on a horizontal bar.

    Up to 50 rows are named, in the table's order. More are sorted by their estimates.

    Parameters
    ----------
    table : pandas.DataFrame
        The result of a model's ``intervals``, ``held_out``, ``contrast`` or ``coefficients``.
        Any column ``measured`` is drawn as crosses.
    mean : pandas.DataFrame, default=None
        Confidence intervals for the mean response of the same curves, in the same order. They
        are drawn in bold, inside the prediction intervals of `table`.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    TypeError
        If `table` or `mean` is not a table of intervals.
    ValueError
        If `mean` has other rows than `table`.

    See Also
    --------
    band : The same for a response that is a curve.
    held_out : Cross-validated predictions against the measurements.

    Examples
    --------
    >>> from btsinflrm import CurveRegressor, plots
    >>> from btsinflrm.datasets import load_tecator
    >>> meat = load_tecator()
    >>> model = CurveRegressor().fit(meat.spectra[:172], meat.fat[:172], groups=meat.sample[:172])
    >>> new = meat.spectra[-5:]
    >>> ax = plots.predictions(model.intervals(new, "response"), model.intervals(new, "mean"))
    >>> ax.get_title()
    '95% confidence and prediction intervals'
    """
    _require_table(table, column="lower", method="intervals")
    if mean is None:
        title = captions.interval_title(table)
    else:
        title = captions.title_of_both_kinds(table)
        table = _with_inner_intervals(table, mean)

    ax = interval_rows(table, list(table.index), ax)
    if "target" not in table.attrs:  # contrasts and coefficients are compared with zero
        ax.axvline(0, color=GUIDE_COLOR, linewidth=GUIDE_WIDTH, zorder=0)

    ax.set_xlabel(captions.quantity_name(table))
    ax.set_title(title, wrap=True)
    if mean is not None or "measured" in table:
        legend_below(ax)
    return ax


def held_out(table: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Plot cross-validated predictions against the measured responses.

    Good predictions lie near the diagonal. If the table holds prediction intervals, they are
    drawn as vertical bars (for up to 300 rows), and a measurement outside its interval as a
    cross. For a classifier, the plot is a histogram of the predicted probabilities in each class.

    Parameters
    ----------
    table : pandas.DataFrame
        The result of a model's ``held_out``.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    TypeError
        If `table` has no column ``measured``.

    See Also
    --------
    predictions : The same table with a named row for each curve.
    """
    _require_table(table, column="measured", method="held_out")
    ax = axes_or_new(ax)
    if table.attrs.get("family") == "binomial":
        _draw_probabilities_by_class(ax, table)
    else:
        _draw_predicted_against_measured(ax, table)
    legend_below(ax)
    return ax


def effects(
    table: pd.DataFrame, point: Hashable = None, *, curve: str | None = None, ax: Axes | None = None
) -> Axes:
    """Plot the mean slope in each window of the grid, with its confidence interval.

    Each window is a box that is as wide as the window and as tall as its interval. Intervals
    that exclude zero have a colour of their own.

    Parameters
    ----------
    table : pandas.DataFrame
        The result of a model's ``effects``.
    point : hashable, default=None
        With several responses, the label of the one to plot. By default, the first.
    curve : str, default=None
        With several curves, the name of the one to plot.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    TypeError
        If `table` is not a table of effects.
    ValueError
        If `point` is not one of the responses.
    """
    _require_table(table, column="start", method="effects")
    table = one_curve(table, curve)
    quantity = "Mean slope"
    if has_several_responses(table):
        if point is None:
            point = response_labels(table)[0]
        table = one_response(table, point)
        quantity = f"Mean slope, for {captions.response_name(table)}"

    ax = axes_or_new(ax)
    _draw_windows(ax, table)
    zero_line(ax)
    # matplotlib leaves no margin at the foot of a bar, but here the foot is an interval's end.
    ax.use_sticky_edges = False
    ax.autoscale()

    GridAxis.of_table(table).apply(ax)
    ax.set_ylabel(quantity)
    ax.set_title(captions.interval_title(table), wrap=True)
    legend_below(ax)
    return ax


def unusual(table: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Plot how far each curve is from those of the training set.

    Hotelling's T² is large for a curve of a familiar shape but an extreme size, and the residual
    Q for a curve of an unfamiliar shape. Both are shown as multiples of their limits, so a curve
    beyond either dashed line is unusual. Up to six of the most unusual are named.

    Parameters
    ----------
    table : pandas.DataFrame
        The result of a model's ``unusual``.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    TypeError
        If `table` is not such a result.
    """
    _require_table(table, column="t2", method="unusual")
    t2 = table["t2"].clip(lower=_LEAST_RATIO).to_numpy()
    q = table["q"].clip(lower=_LEAST_RATIO).to_numpy()
    is_unusual = table["unusual"].to_numpy()
    n_unusual = int(is_unusual.sum())

    ax = axes_or_new(ax)
    is_crowded = len(table) > CROWDED_ABOVE
    ax.loglog(t2[~is_unusual], q[~is_unusual], "o", markersize=3, rasterized=is_crowded)
    ax.loglog(t2[is_unusual], q[is_unusual], "x", color=FLAGGED, rasterized=is_crowded)

    # A row that is unusual by a covariate may lie among the ordinary ones.
    farthest_first = np.argsort(-np.maximum(t2, q))
    for row in farthest_first[is_unusual[farthest_first]][:_MOST_ANNOTATED]:
        name = plain(table.index[row])
        ax.annotate(name, xy=(t2[row], q[row]), xytext=(4, 3), textcoords="offset points", size=8)

    for draw_limit in (ax.axhline, ax.axvline):
        draw_limit(1, color="black", linestyle="--", linewidth=GUIDE_WIDTH)
    ax.tick_params(which="minor", labelbottom=False, labelleft=False)  # they would overlap
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:g}")
    ax.margins(0.12)  # room for the names
    ax.set(xlabel="Extreme size (T² over its limit)", ylabel="Strange shape (Q over its limit)")
    ax.set_title(f"{n_unusual} of {len(table)} curves unusual")
    return ax


def band(
    table: pd.DataFrame, curves: Hashable | Iterable[Hashable] = None, *, ax: Axes | None = None
) -> Axes:
    """Plot predicted response curves, each with its intervals as a shaded band.

    Parameters
    ----------
    table : pandas.DataFrame
        The result of ``intervals`` or ``held_out``, from a model with several responses. Any
        column ``measured`` is drawn as dots.
    curves : hashable or list of hashable, default=None
        The row labels of the curves to plot. By default, the first four. A tuple is one label of
        several levels.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    TypeError
        If `table` is not a table of intervals.
    ValueError
        If the model has only one response, or the table lacks one of `curves`.

    See Also
    --------
    predictions : The plot for one response, or a few.
    """
    _require_table(table, column="lower", method="intervals")
    if not has_several_responses(table):
        raise ValueError("band needs a model whose response is a curve; try plots.predictions.")

    labels = curve_labels(table)
    points = response_labels(table).unique()
    rows_of_each_curve = [
        # Where several curves share a label, the first one is drawn.
        np.flatnonzero(rows_labelled(label, labels, "each of curves"))[: len(points)]
        for label in _chosen_labels(curves, labels)
    ]

    ax = axes_or_new(ax)
    positions = _place_points(ax, points)
    for number, rows in enumerate(rows_of_each_curve):
        _draw_band(ax, positions, table.iloc[rows], color=f"C{number}")

    title = captions.interval_title(table)
    n_drawn, n_curves = len(rows_of_each_curve), len(labels.unique())
    if n_drawn < n_curves:
        title += f"\n({n_drawn} of {n_curves} curves)"
    point_name = plain(units_of_labels(points).points_axis_name or "Point of the response")
    ax.set(xlabel=point_name, ylabel=captions.quantity_name(table))
    ax.set_title(title, wrap=True)
    legend_below(ax)
    return ax


def _require_table(table: object, column: str, method: str) -> None:
    """Refuse anything but the table that the model's `method` returns, known by a `column`."""
    if not isinstance(table, pd.DataFrame) or column not in table:
        raise TypeError(f"This plot takes the table that model.{method}() returns.")


def _with_inner_intervals(table: pd.DataFrame, mean: pd.DataFrame) -> pd.DataFrame:
    _require_table(mean, column="lower", method="intervals")
    if len(mean) != len(table):
        raise ValueError(
            f"mean has {len(mean)} rows and table has {len(table)}. Give the intervals of the same "
            "curves in both."
        )
    return table.assign(inner_lower=mean["lower"].to_numpy(), inner_upper=mean["upper"].to_numpy())


def _draw_probabilities_by_class(ax: Axes, table: pd.DataFrame) -> None:
    # The column `measured` holds each curve's class as 0 or 1.
    probabilities = [table["estimate"][table["measured"] == code] for code in (0, 1)]
    labels = [f"True class: {plain(name)}" for name in table.attrs["classes"]]
    bin_edges = np.linspace(0, 1, _PROBABILITY_BINS + 1).tolist()
    ax.hist(probabilities, bins=bin_edges, label=labels)
    ax.set(xlabel=captions.quantity_name(table), ylabel="Number of curves")


def _draw_predicted_against_measured(ax: Axes, table: pd.DataFrame) -> None:
    measured = table["measured"].to_numpy()
    predicted = table["estimate"].to_numpy()
    is_crowded = len(table) > CROWDED_ABOVE

    # Only a prediction interval is meant to cover a measurement.
    is_outside = np.zeros(len(table), dtype=bool)
    if table.attrs.get("target") == "response":
        lower, upper = table["lower"].to_numpy(), table["upper"].to_numpy()
        is_outside = (measured < lower) | (measured > upper)
        if not is_crowded:
            label = captions.interval_name(table)
            ax.vlines(measured, lower, upper, alpha=0.3, linewidth=1, label=label)

    size = 2 if is_crowded else 4
    ax.plot(
        measured[~is_outside], predicted[~is_outside], "o", markersize=size, rasterized=is_crowded
    )
    if is_outside.any():
        ax.plot(
            measured[is_outside],
            predicted[is_outside],
            "x",
            color=FLAGGED,
            markersize=4,
            rasterized=is_crowded,
            label="Outside its interval",
        )

    # The point that defines the diagonal counts towards the axes' limits, so it is among the data.
    centre = table["measured"].mean()
    ax.axline((centre, centre), slope=1, color=GUIDE_COLOR, linewidth=GUIDE_WIDTH, zorder=0)
    # On an axis of their own, predictions that hardly vary would seem to span the measurements.
    ax.update_datalim([(measured.min(),) * 2, (measured.max(),) * 2])
    ax.autoscale_view()
    response = captions.response_name(table)
    source = "in validation" if table.attrs.get("validation") else "cross-validated"
    ax.set(xlabel=f"Measured {response}", ylabel=f"Predicted {response}, {source}")


def _draw_windows(ax: Axes, table: pd.DataFrame) -> None:
    start, end = table["start"].to_numpy(), table["end"].to_numpy()
    lower, upper = table["lower"].to_numpy(), table["upper"].to_numpy()

    span = end.max() - start.min()
    least_width = _LEAST_WINDOW_WIDTH * span if span > 0 else 1
    widths = np.maximum(end - start, least_width)
    middles = (start + end) / 2

    def draw_boxes(rows: Bools, color: str, label: str) -> None:
        if rows.any():
            ax.bar(
                middles[rows],
                height=upper[rows] - lower[rows],
                width=widths[rows],
                bottom=lower[rows],
                color=color,
                alpha=0.35,
                label=label,
            )

    excludes_zero = (lower > 0) | (upper < 0)
    draw_boxes(excludes_zero, FLAGGED, "Excludes 0")
    draw_boxes(~excludes_zero, "C0", "Includes 0")
    ax.hlines(table["estimate"], middles - widths / 2, middles + widths / 2, color="black")


def _chosen_labels(curves: Hashable | Iterable[Hashable], labels: pd.Index) -> list[Hashable]:
    """The argument `curves` of `band` as a list of labels."""
    if curves is None:
        return list(labels.unique()[:_DEFAULT_BANDS])
    if isinstance(curves, str | bytes | tuple) or not isinstance(curves, Iterable):
        return [curves]
    return list(curves)


def _place_points(ax: Axes, points: pd.Index) -> Floats:
    """Where the responses go on the x-axis: at the values that their labels name, or evenly.

    In the second case, this also puts some of the labels on the axis.
    """
    try:
        values = label_values(points)
    except ReadError:
        values = None
    if values is not None:
        return values

    positions = np.arange(len(points), dtype=float)
    stride = math.ceil(len(points) / _MOST_TICKS)
    ax.set_xticks(positions[::stride], [plain(point) for point in points[::stride]])
    return positions


def _draw_band(ax: Axes, positions: Floats, curve: pd.DataFrame, color: str) -> None:
    """Draw the rows of one curve."""
    label = plain(curve_labels(curve)[0])
    ax.fill_between(positions, curve["lower"], curve["upper"], color=color, alpha=0.2, linewidth=0)
    ax.plot(positions, curve["estimate"], color=color, linewidth=1, label=label)
    if "measured" in curve:
        ax.plot(positions, curve["measured"], ".", color=color, markersize=2)
