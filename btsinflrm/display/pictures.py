"""The one picture that suits a table of predictions, and figures as bytes."""

import io
import warnings
from typing import TYPE_CHECKING, Any

import pandas as pd

from btsinflrm.display import estimates
from btsinflrm.errors import warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS = 4  # more responses than this are drawn as a curve


def new_axes(width: float = 6.8, height: float = 4.2, count: int = 1) -> Any:
    """On a figure that pyplot does not know, so a user's own are not disturbed."""
    from matplotlib.figure import Figure

    figure = Figure((width, height * count), layout="constrained")
    return figure.subplots(count, squeeze=False)[:, 0]


def picture_of(
    table: pd.DataFrame, mean: pd.DataFrame | None = None, width: float = 6.8
) -> "Figure":
    """Of `intervals` or `held_out`. `mean` is the same curves' table for the mean."""
    points = table.index.unique(1) if "point" in table.index.names else [None]
    if len(points) > MOST_PANELS:
        return estimates.band(table if mean is None else mean, ax=new_axes(width)[0]).figure  # type: ignore[return-value]
    rows, against = len(table) // len(points), table.attrs.get("held_out", False)
    height = 4.2 if against else max(2.6, 1.7 + 0.2 * rows) if rows <= 50 else 5
    axes = new_axes(width, height, len(points))
    for ax, point in zip(axes, points, strict=True):
        own, inner = (None if t is None else _at(t, point) for t in (table, mean))
        assert own is not None
        estimates.held_out(own, ax=ax) if against else estimates.predictions(own, inner, ax=ax)
    return axes[0].figure


def as_bytes(figure: Any, kind: str) -> bytes:
    """In SVG, text stays text, so the viewer's fonts supply any letters that ours lack."""
    from matplotlib import rc_context

    picture = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught, rc_context({"svg.fonttype": "none"}):
        warnings.simplefilter("always")
        figure.savefig(picture, format=kind, dpi=130)
    others = {str(own.message) for own in caught if "missing from" not in str(own.message)}
    if kind != "svg" and any("missing from" in str(own.message) for own in caught):
        others.add("The font lacks some letters of the labels; an .svg picture would show them.")
    for message in others:
        warn(message, UserWarning)
    return picture.getvalue()


def _at(table: pd.DataFrame, point: Any) -> pd.DataFrame:
    if point is None:
        return table
    own = table[table.index.get_level_values(1) == point].droplevel(1)
    own.attrs = {**table.attrs, "response": str(point)}
    return own
