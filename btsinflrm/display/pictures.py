"""Whole figures, for the command and for reports: choosing one for a table, and saving it."""

import io
import warnings
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from btsinflrm.display import estimates
from btsinflrm.display.axes import HEIGHT, WIDTH, figure_of
from btsinflrm.display.intervals import MOST_NAMED_ROWS, height_of_rows
from btsinflrm.display.tables import has_several_responses, one_response, response_labels
from btsinflrm.errors import warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS = 4  # more responses than this are drawn as a curve

_PANEL_MARGINS = 1.7  # inches, for the title, the x-axis and the legend
_UNNAMED_PANEL_HEIGHT = 5
_DOTS_PER_INCH = 130
_MISSING_LETTER = "missing from"  # in matplotlib's warning, "Glyph 8722 missing from font(s)"


def new_axes(width: float = WIDTH, height: float = HEIGHT, count: int = 1) -> NDArray[np.object_]:
    """An array of `count` axes, one above the other, each of this width and height in inches.

    pyplot does not know their figure, so the user's own figures are not disturbed.
    """
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height * count), layout="constrained")
    return figure.subplots(nrows=count, squeeze=False)[:, 0]


def picture_of(
    table: pd.DataFrame, mean: pd.DataFrame | None = None, width: float = WIDTH
) -> "Figure":
    """The figure that suits a table from `intervals` or `held_out`.

    A few responses get a panel each, and more are drawn as a curve with a band. `mean` holds the
    same curves' confidence intervals, where `table` holds their prediction intervals.
    """
    if not has_several_responses(table):
        return _panels([table], [mean], width)

    points = response_labels(table).unique()
    if len(points) > MOST_PANELS:
        (ax,) = new_axes(width)
        return figure_of(estimates.band(table if mean is None else mean, ax=ax))

    tables = [one_response(table, point) for point in points]
    means = [None if mean is None else one_response(mean, point) for point in points]
    return _panels(tables, means, width)


def as_bytes(figure: object, kind: str) -> bytes:
    """The contents of a file of a matplotlib figure, in a format such as "png" or "svg"."""
    from matplotlib import rc_context

    file = io.BytesIO()
    # In SVG, text stays text, so the viewer's fonts supply any letters that ours lack. Without a
    # salt its ids would be random, and equal figures would differ as files.
    settings = rc_context({"svg.fonttype": "none", "svg.hashsalt": "btsinflrm"})
    with warnings.catch_warnings(record=True) as caught, settings:
        warnings.simplefilter("always")
        cast("Figure", figure).savefig(file, format=kind, dpi=_DOTS_PER_INCH)

    _warn_once_of_each([str(warning.message) for warning in caught], kind)
    return file.getvalue()


def _panels(tables: list[pd.DataFrame], means: list[pd.DataFrame | None], width: float) -> "Figure":
    """A figure with a panel for each table of one response."""
    axes = new_axes(width, _panel_height(tables[0]), count=len(tables))
    for ax, table, mean in zip(axes, tables, means, strict=True):
        if _compares_with_measurements(table):
            estimates.held_out(table, ax=ax)
        else:
            estimates.predictions(table, mean, ax=ax)
    return figure_of(axes[0])


def _compares_with_measurements(table: pd.DataFrame) -> bool:
    return bool(table.attrs.get("held_out") or table.attrs.get("validation"))


def _panel_height(table: pd.DataFrame) -> float:
    if _compares_with_measurements(table):
        return HEIGHT
    if len(table) > MOST_NAMED_ROWS:
        return _UNNAMED_PANEL_HEIGHT
    return height_of_rows(len(table), _PANEL_MARGINS)


def _warn_once_of_each(messages: list[str], kind: str) -> None:
    """Pass on matplotlib's warnings, with one in all for the letters that its font lacks."""
    for message in dict.fromkeys(messages):
        if _MISSING_LETTER not in message:
            warn(message, UserWarning)
    if kind != "svg" and any(_MISSING_LETTER in message for message in messages):
        warn(
            "The font lacks some letters of the labels; an .svg picture would show them.",
            UserWarning,
        )
