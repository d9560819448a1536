"""Pictures of the estimators' tables. Each takes `ax` and returns the axes it drew on."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from btsinflrm.display.axes import FLAGGED, axes_or_new, legend_below, plain, zero_line
from btsinflrm.display.intervals import interval_rows
from btsinflrm.errors import ReadError
from btsinflrm.inputs.labels import label_values
from btsinflrm.inputs.names import listing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BANDS = 4
_MOST_NAMED = 6
_MOST_BARS = 300


def predictions(
    table: pd.DataFrame, mean: pd.DataFrame | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """A row for each of `intervals`, `contrast` or `coefficients`, with any column `measured`.

    `mean` is a second table for the same curves, whose narrower intervals are drawn in bold.
    """
    _require(table, "lower", "intervals")
    inner = {} if mean is None else {"inner_lower": mean.lower, "inner_upper": mean.upper}
    table = table.assign(**{name: column.to_numpy() for name, column in inner.items()})
    flags = table["unusual"] if "unusual" in table else [False] * len(table)
    names = [", ".join(map(str, row)) if isinstance(row, tuple) else row for row in table.index]
    ax = interval_rows(
        table, [f"{n}{' (unusual)' * f}" for n, f in zip(names, flags, strict=True)], ax
    )
    if "target" not in table.attrs:
        ax.axvline(0, color="grey", linewidth=0.8, zorder=0)
    ax.set(xlabel=_quantity(table), title=_title(table, mean is None))
    if mean is not None or "measured" in table:
        legend_below(ax)
    return ax


def held_out(table: pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """Predictions of `held_out` against the measurements; for classes, their probabilities."""
    _require(table, "measured", "held_out")
    ax = axes_or_new(ax)
    if table.attrs.get("family") == "binomial":
        groups = [table.estimate[table.measured == value] for value in (0, 1)]
        names = [f"Truly {plain(name)}" for name in table.attrs["classes"]]
        ax.hist(groups, np.linspace(0, 1, 11).tolist(), label=names)
        ax.set(xlabel=f"{_quantity(table)}, held out", ylabel="Curves")
        legend_below(ax)
        return ax
    missed = (table.measured < table.lower) | (table.measured > table.upper)
    missed &= table.attrs.get("target") == "response"
    crowded = len(table) > _MOST_BARS
    if not crowded and table.attrs.get("target") == "response":
        ax.vlines(table.measured, table.lower, table.upper, alpha=0.3, lw=1, label=_title(table))
    style: dict[str, Any] = {
        "linestyle": "",
        "markersize": 2 if crowded else 4,
        "rasterized": crowded,
    }
    ax.plot(table.measured[~missed], table.estimate[~missed], marker="o", **style)
    if missed.any():
        own = table[missed]
        ax.plot(
            own.measured,
            own.estimate,
            marker="x",
            color=FLAGGED,
            label="Outside its interval",
            **style,
        )
    ax.axline((table.measured.mean(),) * 2, slope=1, color="grey", linewidth=0.8, zorder=0)
    name = plain(table.attrs.get("response", ""))
    ax.set(xlabel=f"Measured {name}", ylabel=f"Predicted {name}, held out")
    legend_below(ax)
    return ax


def effects(table: pd.DataFrame, point: Hashable = None, *, ax: "Axes | None" = None) -> "Axes":
    """The windows of `effects`. With several responses, `point` picks one; by default the first."""
    _require(table, "start", "effects")
    table, name = _one_response(table, point)
    ax, clear = axes_or_new(ax), ((table.lower > 0) | (table.upper < 0)).to_numpy()
    least = 0.01 * (table.end.max() - table.start.min()) or 1  # for a window of one point
    widths, middles = np.maximum(table.end - table.start, least), (table.start + table.end) / 2
    for rows, color, label in ((clear, FLAGGED, "Excludes 0"), (~clear, "C0", "Includes 0")):
        if rows.any():
            own, heights = table[rows], (table.upper - table.lower)[rows]
            ax.bar(
                middles[rows],
                heights,
                widths[rows],
                own.lower,
                color=color,
                alpha=0.35,
                label=label,
            )
    ax.hlines(table.estimate, middles - widths / 2, middles + widths / 2, color="black")
    zero_line(ax)
    ax.use_sticky_edges = False
    ax.autoscale()
    ax.set(xlabel="Point of the curve", ylabel=f"Mean slope{name}", title=_title(table))
    legend_below(ax)
    return ax


def unusual(table: pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """The table of `unusual`: a curve beyond either dashed limit is unlike the fitted ones."""
    _require(table, "t2", "unusual")
    ax, flagged = axes_or_new(ax), table.unusual.to_numpy()
    t2, q = (table[name].clip(lower=1e-3).to_numpy() for name in ("t2", "q"))
    ax.loglog(t2[~flagged], q[~flagged], "o", markersize=3, rasterized=len(table) > _MOST_BARS)
    ax.loglog(t2[flagged], q[flagged], "x", color=FLAGGED)
    for row in np.argsort(-np.maximum(t2, q))[: min(flagged.sum(), _MOST_NAMED)]:
        place = t2[row], q[row]
        ax.annotate(plain(table.index[row]), place, (4, 3), textcoords="offset points", size=8)
    for line in (ax.axhline, ax.axvline):
        line(1, color="black", linestyle="--", linewidth=0.8)
    ax.margins(0.12)
    ax.set(xlabel="Extreme size (T² over its limit)", ylabel="Strange shape (Q over its limit)")
    ax.set_title(f"{flagged.sum()} of {len(table)} curves unusual")
    return ax


def band(table: pd.DataFrame, curves: Any = None, *, ax: "Axes | None" = None) -> "Axes":
    """Response curves with their intervals. `curves` are row labels; by default the first four."""
    _require(table, "lower", "intervals")
    if table.index.nlevels != 2:
        raise ValueError("band needs a model whose response is a curve; try plots.predictions.")
    labels = table.index.unique(0)
    chosen = labels[:_MOST_BANDS] if curves is None else curves
    chosen = list(chosen) if isinstance(chosen, list | pd.Index | np.ndarray) else [chosen]
    if absent := [label for label in chosen if label not in labels]:
        raise ValueError(f"curves has {listing(absent)}; the table has {listing(labels)}.")
    ax, points = axes_or_new(ax), table.index.unique(1)
    x = _positions(points, ax)
    for number, label in enumerate(chosen):
        own, color = table[table.index.get_level_values(0).isin([label])][: len(x)], f"C{number}"
        ax.fill_between(x, own.lower, own.upper, color=color, alpha=0.2, linewidth=0)
        ax.plot(x, own.estimate, color=color, linewidth=1, label=plain(label))
        if "measured" in own:
            ax.plot(x, own.measured, ".", color=color, markersize=2)
    some = f" ({len(chosen)} of {len(labels)} curves)" if len(chosen) < len(labels) else ""
    ax.set(xlabel="Point of the response", ylabel=_quantity(table), title=_title(table) + some)
    legend_below(ax)
    return ax


def _positions(points: pd.Index, ax: "Axes") -> Any:
    try:
        values = label_values(points)
    except ReadError:
        values = None
    if values is not None:
        return values
    places, step = np.arange(len(points)), -(-len(points) // 6)
    ax.set_xticks(places[::step], [plain(point) for point in points[::step]])
    return places


def _one_response(table: pd.DataFrame, point: Hashable) -> tuple[pd.DataFrame, str]:
    if table.index.nlevels == 1:
        return table, ""
    points = table.index.unique(1)
    point = points[0] if point is None else point
    if point not in points:
        raise ValueError(f"point must be one of {listing(points)}, not {point!r}.")
    return table[table.index.get_level_values(1) == point], f", for {plain(point)}"


def _title(table: pd.DataFrame, with_target: bool = True) -> str:
    facts = table.attrs
    level = f"{100 * facts['level']:g}% " if "level" in facts else ""
    what = {"mean": " for the mean", "response": " for a measurement"}.get(
        facts.get("target", ""), ""
    )
    linear = facts.get("family") == "gaussian"
    scope = "simultaneous " if facts.get("simultaneous") else ""
    return f"{level}{scope}intervals{what if with_target and linear else ''}"


def _quantity(table: pd.DataFrame) -> str:
    facts = table.attrs
    if "target" not in facts:
        return f"Difference, in {facts['scale']}" if "scale" in facts else ""
    if facts.get("family") == "binomial":
        return f"Probability that {plain(facts['response'])} is {plain(facts['classes'][1])}"
    return plain(facts.get("response", ""))


def _require(table: Any, column: str, method: str) -> None:
    if not isinstance(table, pd.DataFrame) or column not in table:
        raise TypeError(f"This plot takes the table that model.{method}() returns.")
