"""The plot of reconstructed curves. `btsinflrm.plots` makes it public."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from math import ceil
from typing import TYPE_CHECKING

import pandas as pd

from btsinflrm.display.axes import WIDTH, plain, pyplot
from btsinflrm.display.tables import rows_labelled
from btsinflrm.inputs.sparse import SparseCurves, observed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_N_UNITS = 6
_MOST_UNITS = 36
_N_COLUMNS = 3
_PANEL_HEIGHT, _MARGINS = 1.8, 0.9  # inches
_DAY = pd.Timedelta(days=1)
_BANDS = {"curve": "the curve", "observation": "a further observation"}


def reconstruction(
    table: pd.DataFrame,
    visits: SparseCurves,
    ids: Iterable[Hashable] | None = None,
    *,
    figure: Figure | None = None,
) -> Figure:
    """Plot some units' reconstructed curves, each with its band and its observations.

    Parameters
    ----------
    table : pandas.DataFrame
        The result of a model's ``reconstruct``.
    visits : SparseCurves
        The observations that it was made from.
    ids : list of labels, default=None
        The units to draw, up to 36. By default, the first six.
    figure : matplotlib.figure.Figure, default=None
        An empty figure to draw on. By default, a new one.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, with a panel for each unit.

    Raises
    ------
    TypeError
        If `table` is not such a result, or `visits` are not `SparseCurves`.
    ValueError
        If an id is not in both.
    """
    if (
        not isinstance(table, pd.DataFrame)
        or "band_of" not in table.attrs
        or table.index.nlevels != 2
    ):
        raise TypeError("This plot takes the table that model.reconstruct() returns.")
    if not isinstance(visits, SparseCurves):
        raise TypeError("visits must be the SparseCurves that the table was made from.")
    units = table.index.get_level_values(0)
    chosen = _chosen_ids(ids, units)
    panels = [(table[rows_labelled(unit, units, "ids")], visits.select([unit])) for unit in chosen]

    n_columns = min(len(chosen), _N_COLUMNS)
    n_rows = ceil(len(chosen) / n_columns)
    figure = pyplot().figure(layout="constrained") if figure is None else figure
    figure.set_size_inches(WIDTH, _MARGINS + _PANEL_HEIGHT * n_rows)
    axes = figure.subplots(n_rows, n_columns, sharex=True, sharey=True, squeeze=False).ravel()
    for ax, unit, (curve, own_visits) in zip(axes, chosen, panels, strict=False):
        _draw_unit(ax, curve, own_visits)
        ax.set_title(f"{plain(table.index.names[0], 16)} {plain(unit, 20)}", fontsize="medium")
    for position in range(len(chosen), len(axes)):
        axes[position].remove()
        axes[position - n_columns].tick_params(labelbottom=True)

    are_durations = isinstance(table.index.get_level_values(1), pd.TimedeltaIndex)
    time_name = plain(table.index.names[1]) + (" (days)" if are_durations else "")
    figure.supxlabel(time_name, fontsize="medium")
    figure.supylabel(plain(table.attrs["value"]), fontsize="medium")
    figure.suptitle(
        f"Observations, and reconstructions with {100 * table.attrs['level']:g}% bands for "
        f"{_BANDS[table.attrs['band_of']]}",
        fontsize="medium",
    )
    return figure


def _chosen_ids(ids: Iterable[Hashable] | None, units: pd.Index) -> list[Hashable]:
    if ids is None:
        return list(units.unique()[:_N_UNITS])
    is_single = isinstance(ids, str) or not isinstance(ids, Iterable)
    chosen: list[Hashable] = [ids] if is_single else list(ids)
    if not 1 <= len(chosen) <= _MOST_UNITS:
        raise ValueError(f"ids has {len(chosen)} units; give from 1 to {_MOST_UNITS}.")
    return chosen


def _draw_unit(ax: Axes, curve: pd.DataFrame, visits: SparseCurves) -> None:
    _, seen_at, values = observed(visits)
    times = curve.index.get_level_values(1)
    if isinstance(times, pd.TimedeltaIndex):
        times, seen_at = times / _DAY, pd.TimedeltaIndex(seen_at) / _DAY
    ax.fill_between(times, curve["lower"], curve["upper"], color="C0", alpha=0.25, linewidth=0)
    ax.plot(times, curve["estimate"], color="C0")
    ax.plot(seen_at, values, "o", color="black", markersize=3.5)
    if isinstance(times, pd.DatetimeIndex):
        from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

        locator = AutoDateLocator(times.tz, minticks=2, maxticks=5)  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_locator(locator)
        formatter = ConciseDateFormatter(locator, times.tz)  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_formatter(formatter)
