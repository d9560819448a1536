"""Plots of `FLRM` and its bootstraps, and of the estimators' tables.

Each takes `ax` and returns the axes it drew on.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from btsinflrm._types import Ints
from btsinflrm.display.axes import axes_or_new, legend_below, plain, zero_line
from btsinflrm.display.estimates import band, effects, held_out, predictions, unusual
from btsinflrm.engine.truncation.targets import TARGETS
from btsinflrm.inputs.groups import checked_groups
from btsinflrm.inputs.names import listing
from btsinflrm.paper.flrm import FLRM, Level
from btsinflrm.paper.result import Bootstrap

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
    "residuals",
    "slope",
    "unusual",
]

_MARKERS = "os^Dv<>P"


def curves(model: FLRM, groups: Any = None, *, ax: Axes | None = None) -> Axes:
    """Every curve, with the mean curve of each group in bold."""
    table, ax = model.curves, axes_or_new(ax)
    values = table.to_numpy()
    for number, label, members in _by_group(groups, table.index):
        color = f"C{number}"
        ax.plot(model.grid, values[members].T, color=color, linewidth=0.5, alpha=0.3)
        mean = values[members].mean(axis=0)
        ax.plot(model.grid, mean, color=color, linewidth=2, zorder=3, label=label or "Mean")
    ax.set(xlabel="t", ylabel="x(t)")
    legend_below(ax)
    return ax


def slope(model: FLRM, k: Level | Sequence[int] = "cv", *, ax: Axes | None = None) -> Axes:
    """The estimated slope function, at one level or several."""
    levels: Any = [model.k_cv] if isinstance(k, str) and k == "cv" else np.atleast_1d(k).tolist()
    slopes, ax = [model.slope(level) for level in levels], axes_or_new(ax)
    for level, values in zip(levels, slopes, strict=True):
        ax.plot(model.grid, values, label=f"k = {level}")
    zero_line(ax)
    ax.set(xlabel="t", ylabel="Estimated slope")
    legend_below(ax)
    return ax


def residuals(model: FLRM, groups: Any = None, k: Level = "cv", *, ax: Axes | None = None) -> Axes:
    """Residuals against fitted values. Unequal spread speaks against the residual bootstrap."""
    fitted, errors, ax = model.predict(k=k), model.residuals(k), axes_or_new(ax)
    for number, label, members in _by_group(groups, fitted.index):
        marker = _MARKERS[number % len(_MARKERS)]
        ax.scatter(fitted.iloc[members], errors.iloc[members], s=20, marker=marker, label=label)
    zero_line(ax)
    ax.set(xlabel="Fitted value", ylabel="Residual")
    legend_below(ax)
    return ax


def cross_validation(model: FLRM, *, ax: Axes | None = None) -> Axes:
    """Cross-validated error against k, with the chosen k marked."""
    errors, best, ax = model.cv_errors, model.k_cv, axes_or_new(ax)
    ax.plot(errors.index, errors, marker=".")
    ax.plot(best, errors[best], "o", color="C3", label=f"Chosen: k = {best}")
    ax.set(xlabel="k", ylabel="Cross-validated mean squared error")
    if errors.max() > 10 * errors.min() > 0:
        ax.set_yscale("log")
    ax.locator_params(axis="x", integer=True)
    legend_below(ax)
    return ax


def intervals(
    boot: Bootstrap,
    level: float = 0.95,
    simultaneous: bool = False,
    *,
    ax: Axes | None = None,
    **options: Any,
) -> Axes:
    """Each new curve's estimate and interval. Options are those of `Bootstrap.intervals`."""
    return boot.plot(ax, level=level, simultaneous=simultaneous, **options)


def intervals_by_h(
    boots: Bootstrap | Sequence[Bootstrap] | Mapping[str, Bootstrap],
    curve: Hashable | None = None,
    level: float = 0.95,
    *,
    ax: Axes | None = None,
) -> Axes:
    """One new curve's intervals against h for each bootstrap, with a star at the chosen h.

    `curve` is a row label; by default the first. A mapping's keys name the bootstraps.
    """
    if isinstance(boots, Mapping):
        named = list(boots.items())
    else:
        named = [(b.method, b) for b in ([boots] if isinstance(boots, Bootstrap) else boots)]
    if not named:
        raise ValueError("boots is empty; give at least one result of FLRM.bootstrap.")
    curve = named[0][1].h.index[0] if curve is None else curve
    for _, boot in named:
        if curve not in boot.h.index:
            raise ValueError(f"curve must be one of {listing(boot.h.index)}, not {curve!r}.")
    ax = axes_or_new(ax)
    for number, (name, boot) in enumerate(named):
        table = boot.intervals_by_h(level).loc[[curve]]
        shift = 0.6 * (number - (len(named) - 1) / 2) / len(named)
        ax.vlines(table.h + shift, table.lower, table.upper, color=f"C{number}", label=plain(name))
        ax.plot(table.h + shift, table.estimate, ".", color=f"C{number}")
        chosen = table[table.chosen]
        label = "Chosen h" if number == len(named) - 1 else ""
        ax.plot(chosen.h + shift, chosen.estimate, "k*", markersize=9, label=label, zorder=3)
    ax.set(xlabel="h", ylabel=TARGETS[named[0][1].target].label)
    ax.set_title(f"{100 * level:g}% intervals for new curve {plain(curve)}")
    ax.locator_params(axis="x", integer=True)
    legend_below(ax)
    return ax


def _by_group(groups: Any, rows: pd.Index) -> Iterator[tuple[int, str, Ints]]:
    if groups is None:
        yield 0, "", np.arange(len(rows))
        return
    labels = checked_groups(groups, rows)
    for number, (label, members) in enumerate(labels.groupby(labels, observed=True)):
        yield number, plain(label), members.index.to_numpy()
