"""Axes, labels and legends. matplotlib is imported only when something is drawn."""

import re
from types import ModuleType
from typing import TYPE_CHECKING, cast

from btsinflrm._text import printable
from btsinflrm.display.tables import label_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FLAGGED = "#c2410c"  # the colour of whatever needs attention
WIDTH, HEIGHT = 6.8, 4.2  # of a figure, in inches
GUIDE_COLOR = "grey"  # of lines for reference, such as zero
GUIDE_WIDTH = 0.8
CROWDED_ABOVE = 300  # more points than this are drawn as pixels, to keep an SVG file small

_ELLIPSIS = "..."
_TAIL_LENGTH = 12  # a shortened label keeps its end, where labels often differ
_MIDNIGHT = re.compile(r"(?<=\d{4}-\d\d-\d\d) 00:00:00(?![-+.])")
_LEGEND_DROP = 32  # in points, to clear the ticks and the label of the x-axis
_MOST_LEGEND_COLUMNS = 4
_MOST_LEGEND_WIDTH = 1.15  # in widths of the axes, since it may reach under the y-axis's labels


def pyplot() -> ModuleType:
    """Import ``matplotlib.pyplot``, which is slow to load."""
    import matplotlib.pyplot

    return matplotlib.pyplot


def axes_or_new(ax: "Axes | None", height: float = HEIGHT) -> "Axes":
    """The user's axes, or new ones on a pyplot figure of this height in inches."""
    if ax is not None:
        return ax
    _, new_ax = pyplot().subplots(figsize=(WIDTH, height), layout="constrained")
    return new_ax


def figure_of(ax: "Axes") -> "Figure":
    """The figure of some axes, typed as such. None of ours is a subfigure."""
    return cast("Figure", ax.figure)


def plain(label: object, longest: int = 36) -> str:
    """A user's label, on one line of at most `longest` characters, for matplotlib to show as is."""
    text = printable(" ".join(label_text(label).split()))
    text = _MIDNIGHT.sub("", text)  # pandas writes a time after every date

    if len(text) > longest:
        head_length = longest - len(_ELLIPSIS) - _TAIL_LENGTH
        text = text[:head_length] + _ELLIPSIS + text[-_TAIL_LENGTH:]
    if text.startswith("_"):  # a legend would leave it out
        text = " " + text
    return text.replace("$", r"\$")  # R's a$b$c would be typeset as a formula


def legend_below(ax: "Axes") -> None:
    """Put a legend under the axes, where it covers no data, if anything drawn has a label."""
    from matplotlib.transforms import offset_copy

    _, labels = ax.get_legend_handles_labels()
    if not labels:
        return
    below_axes = offset_copy(ax.transAxes, figure_of(ax), y=-_LEGEND_DROP, units="points")
    available_width = _MOST_LEGEND_WIDTH * ax.get_window_extent().width

    # Long labels need fewer columns. Each legend replaces the one before.
    for n_columns in range(min(len(labels), _MOST_LEGEND_COLUMNS), 0, -1):
        legend = ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=below_axes,
            ncols=n_columns,
            frameon=False,
            columnspacing=1,
            fontsize="small",
        )
        if legend.get_window_extent().width <= available_width:
            return


def zero_line(ax: "Axes") -> None:
    """Draw a horizontal line at zero, behind the data."""
    ax.axhline(0, color=GUIDE_COLOR, linewidth=GUIDE_WIDTH, zorder=0)
