"""Plots of models and of their results, drawn with matplotlib.

`curves`, `slope`, `residuals` and `cross_validation` take an `FLRM`, and `intervals` and
`intervals_by_h` take its bootstraps. `predictions`, `band`, `held_out`, `effects`, `unusual` and
`regression_vector` take the tables of `CurveRegressor` and `CurveClassifier`. Each draws on `ax`,
or on a new figure, and returns the axes, so that you can change the labels or save the figure.
`reconstruction` draws sparse curves in several panels, and returns their figure.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Unpack

import numpy as np
import pandas as pd

from btsinflrm._types import Ints
from btsinflrm.display.axes import axes_or_new, legend_below, plain, zero_line
from btsinflrm.display.estimates import band, effects, held_out, predictions, unusual
from btsinflrm.display.reconstructions import reconstruction
from btsinflrm.display.tables import rows_labelled
from btsinflrm.display.vectors import regression_vector
from btsinflrm.engine.truncation.targets import TARGETS
from btsinflrm.inputs.aliases import LabelsLike
from btsinflrm.inputs.groups import checked_groups
from btsinflrm.paper.flrm import FLRM, Level
from btsinflrm.paper.result import Bootstrap, IntervalOptions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "band",
    "cross_validation",
    "curves",
    "effects",
    "held_out",
    "intervals",
    "intervals_by_h",
    "predictions",
    "reconstruction",
    "regression_vector",
    "residuals",
    "slope",
    "unusual",
]

_MARKERS = "os^Dv<>P"  # one for each group, so that they differ without colour too
_LOG_SCALE_RATIO = 10  # errors that differ by more than this factor get a logarithmic axis
_SIDE_BY_SIDE_WIDTH = 0.6  # of a step in h, shared among the bootstraps


def curves(model: FLRM, groups: LabelsLike | None = None, *, ax: Axes | None = None) -> Axes:
    """Plot every curve of the training set, with the mean curve in bold.

    Parameters
    ----------
    model : FLRM
        The model whose curves are plotted.
    groups : array-like of shape (n_curves,), default=None
        A label for each curve that the model uses. Each group gets its own colour and mean curve.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import numpy as np
    >>> from btsinflrm import FLRM, plots
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(40, 25)).cumsum(axis=1)
    >>> model = FLRM(X, X.mean(axis=1) + rng.normal(size=40))
    >>> ax = plots.curves(model, groups=["north", "south"] * 20)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['north', 'south']
    """
    table = model.curves
    values = table.to_numpy()
    members_by_group = _group_members(groups, table.index)

    ax = axes_or_new(ax)
    for number, (name, members) in enumerate(members_by_group):
        color = f"C{number}"
        mean_curve = values[members].mean(axis=0)
        ax.plot(model.grid, values[members].T, color=color, linewidth=0.5, alpha=0.3)
        ax.plot(model.grid, mean_curve, color=color, linewidth=2, zorder=3, label=name or "Mean")

    ax.set(xlabel="t", ylabel="x(t)")
    legend_below(ax)
    return ax


def slope(model: FLRM, k: Level | Sequence[int] = "cv", *, ax: Axes | None = None) -> Axes:
    """Plot the estimated slope function, at one truncation level or several.

    Parameters
    ----------
    model : FLRM
        The model whose slope is plotted.
    k : int, sequence of int or "cv", default="cv"
        The truncation levels: how many principal components each estimate uses. "cv" is the
        level that cross-validation chooses.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    cross_validation : The prediction error at each truncation level.
    """
    if isinstance(k, str) and k == "cv":
        k = model.k_cv
    truncation_levels = np.atleast_1d(k).tolist()
    slopes = [model.slope(level) for level in truncation_levels]

    ax = axes_or_new(ax)
    for level, values in zip(truncation_levels, slopes, strict=True):
        ax.plot(model.grid, values, label=f"k = {level}")
    zero_line(ax)

    ax.set(xlabel="t", ylabel="Estimated slope")
    legend_below(ax)
    return ax


def residuals(
    model: FLRM, groups: LabelsLike | None = None, k: Level = "cv", *, ax: Axes | None = None
) -> Axes:
    """Plot the residuals against the fitted values.

    The residual bootstrap assumes that all errors have one variance. If the spread changes with
    the fitted value or between groups, use the wild or the paired bootstrap.

    Parameters
    ----------
    model : FLRM
        The model whose residuals are plotted.
    groups : array-like of shape (n_curves,), default=None
        A label for each curve that the model uses. Each group gets its own colour and marker.
    k : int or "cv", default="cv"
        The truncation level of the fit. "cv" is the level that cross-validation chooses.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    fitted_values = model.predict(k=k)
    residual_values = model.residuals(k)
    members_by_group = _group_members(groups, fitted_values.index)

    ax = axes_or_new(ax)
    for number, (name, members) in enumerate(members_by_group):
        ax.scatter(
            fitted_values.iloc[members],
            residual_values.iloc[members],
            s=20,
            marker=_MARKERS[number % len(_MARKERS)],
            label=name,
        )
    zero_line(ax)

    ax.set(xlabel="Fitted value", ylabel="Residual")
    legend_below(ax)
    return ax


def cross_validation(model: FLRM, *, ax: Axes | None = None) -> Axes:
    """Plot the cross-validated error against the truncation level k, and mark the chosen k.

    Parameters
    ----------
    model : FLRM
        The model whose ``cv_errors`` are plotted.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    errors = model.cv_errors
    chosen_k = model.k_cv

    ax = axes_or_new(ax)
    ax.plot(errors.index, errors, marker=".")
    ax.plot(chosen_k, errors[chosen_k], "o", color="C3", label=f"Chosen: k = {chosen_k}")
    if errors.min() > 0 and errors.max() > _LOG_SCALE_RATIO * errors.min():
        ax.set_yscale("log")

    ax.set(xlabel="Truncation level k", ylabel="Cross-validated mean squared error")
    ax.locator_params(axis="x", integer=True)
    legend_below(ax)
    return ax


def intervals(
    boot: Bootstrap,
    level: float = 0.95,
    simultaneous: bool = False,
    *,
    ax: Axes | None = None,
    **options: Unpack[IntervalOptions],
) -> Axes:
    """Plot each new curve's estimate and interval, as ``boot.plot()`` does.

    Parameters
    ----------
    boot : Bootstrap
        The result of `FLRM.bootstrap`.
    level : float, default=0.95
        The confidence level.
    simultaneous : bool, default=False
        Whether the intervals are to cover all the new curves at once.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. By default, those of a new figure.
    **options : dict
        The arguments ``kind`` and ``studentize`` of `Bootstrap.intervals`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    intervals_by_h : One new curve's interval at each truncation level.
    """
    return boot.plot(ax, level=level, simultaneous=simultaneous, **options)


def intervals_by_h(
    boots: Bootstrap | Sequence[Bootstrap] | Mapping[str, Bootstrap],
    curve: Hashable | None = None,
    level: float = 0.95,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Plot one new curve's interval against the truncation level h, with a star at the chosen h.

    This shows how much a conclusion depends on h. Several bootstraps are drawn side by side.

    Parameters
    ----------
    boots : Bootstrap, sequence of Bootstrap, or mapping of str to Bootstrap
        Results of `FLRM.bootstrap`. The legend names them by a mapping's keys, or else by their
        methods.
    curve : hashable, default=None
        The row label of the new curve, as a tuple if it has several levels. By default, the first.
    level : float, default=0.95
        The confidence level.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If `boots` is empty, or one of them has no new curve with that label.

    See Also
    --------
    intervals : Every new curve's interval at its chosen h.
    """
    named_boots = _named_bootstraps(boots)
    _, first_boot = named_boots[0]
    if curve is None:
        curve = first_boot.h.index[0]

    named_tables = []
    for name, boot in named_boots:
        table = boot.intervals_by_h(level)
        named_tables.append((name, table[rows_labelled(curve, table.index, "curve")]))

    ax = axes_or_new(ax)
    _draw_side_by_side(ax, named_tables)

    kind = "prediction" if first_boot.target == "response" else "confidence"
    ax.set_title(f"{100 * level:g}% {kind} intervals for new curve {plain(curve)}", wrap=True)
    ax.set(xlabel="Truncation level h", ylabel=TARGETS[first_boot.target].label)
    ax.locator_params(axis="x", integer=True)
    legend_below(ax)
    return ax


def _group_members(groups: LabelsLike | None, rows: pd.Index) -> list[tuple[str, Ints]]:
    """Each group's name and the positions of its curves. Without groups, one that has no name."""
    if groups is None:
        return [("", np.arange(len(rows)))]
    labels = checked_groups(groups, rows)  # indexed by position
    return [
        (plain(label), members.index.to_numpy())
        for label, members in labels.groupby(labels, observed=True)
    ]


def _named_bootstraps(
    boots: Bootstrap | Sequence[Bootstrap] | Mapping[str, Bootstrap],
) -> list[tuple[str, Bootstrap]]:
    """Each bootstrap with its name for the legend. Two may have the same name."""
    named_boots: list[tuple[str, Bootstrap]]
    if isinstance(boots, Bootstrap):
        named_boots = [(boots.method, boots)]
    elif isinstance(boots, Mapping):
        named_boots = list(boots.items())
    else:
        named_boots = [(boot.method, boot) for boot in boots]

    if not named_boots:
        raise ValueError("boots is empty; give at least one result of FLRM.bootstrap.")
    return named_boots


def _draw_side_by_side(ax: Axes, named_tables: list[tuple[str, pd.DataFrame]]) -> None:
    """Draw each table's intervals against h, shifted a little so that they do not overlap."""
    n_tables = len(named_tables)
    for number, (name, table) in enumerate(named_tables):
        color = f"C{number}"
        shift = _SIDE_BY_SIDE_WIDTH * (number - (n_tables - 1) / 2) / n_tables
        positions = table["h"] + shift
        ax.vlines(positions, table["lower"], table["upper"], color=color, label=plain(name))
        ax.plot(positions, table["estimate"], ".", color=color)

        # Only the last star is labelled, so that the legend has one, at its end.
        label = "Chosen h" if number == n_tables - 1 else ""
        chosen = table[table["chosen"]]
        ax.plot(chosen["h"] + shift, chosen["estimate"], "k*", markersize=9, label=label, zorder=3)
