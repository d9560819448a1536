"""Axes, labels and legends. matplotlib is imported only when something is drawn."""

from typing import TYPE_CHECKING, Any

from btsinflrm._text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FLAGGED = "#c2410c"


def pyplot() -> Any:
    import matplotlib.pyplot

    return matplotlib.pyplot


def axes_or_new(ax: "Axes | None", height: float = 4.2) -> "Axes":
    if ax is not None:
        return ax
    return pyplot().subplots(figsize=(6.8, height), layout="constrained")[1]


def plain(label: object, longest: int = 36) -> str:
    """A user's label as matplotlib must get it: not mathtext (R's `a$b$c` would be), not hidden
    from a legend by a leading underscore, and short enough to leave room for the plot."""
    text = printable(" ".join(str(label).split()))
    text = text if len(text) <= longest else f"{text[: longest - 15]}...{text[-12:]}"
    return " " * text.startswith("_") + text.replace("$", r"\$")


def legend_below(ax: "Axes") -> None:
    """Where it can cover no point."""
    from matplotlib.transforms import offset_copy

    if count := len(ax.get_legend_handles_labels()[0]):
        below = offset_copy(ax.transAxes, ax.figure, y=-32, units="points")  # type: ignore[arg-type]
        place: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
        ax.legend(ncols=min(count, 4), frameon=False, columnspacing=1, fontsize="small", **place)


def zero_line(ax: "Axes") -> None:
    ax.axhline(0, color="grey", linewidth=0.8, zorder=0)
