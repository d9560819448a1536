"""The plot of the regression vector. `btsinflrm.plots` makes it public."""

from __future__ import annotations

from collections.abc import Hashable
from math import ceil
from typing import TYPE_CHECKING

import pandas as pd

from btsinflrm.display.axes import axes_or_new, legend_below, plain, zero_line
from btsinflrm.display.grids import GridAxis, with_breaks
from btsinflrm.display.tables import label_text, one_curve
from btsinflrm.inputs.names import listing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LINES = 4
_MOST_POINTS_AS_LINES = 5000  # more are drawn as pixels, to keep an SVG file small
_CURVE_BY_COLUMN = {"raw_coefficient": "raw", "preprocessed_coefficient": "preprocessed"}


def regression_vector(
    table: pd.DataFrame,
    response: Hashable = None,
    *,
    curve: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the coefficient of each point of the curve.

    The title says whether they are for the raw curve or the preprocessed one.

    Parameters
    ----------
    table : pandas.DataFrame
        The result of a model's ``regression_vector``.
    response : hashable, default=None
        With several responses, the label of the one to plot. By default, up to four are drawn,
        evenly spaced among them.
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
        If `table` is not such a result.
    ValueError
        If `response` is not one of several responses.

    See Also
    --------
    effects : Which parts of the curve matter, with confidence intervals.

    Examples
    --------
    >>> from btsinflrm import CurveRegressor, plots
    >>> from btsinflrm.datasets import load_tecator
    >>> meat = load_tecator()
    >>> model = CurveRegressor(meat.wavelengths).fit(meat.spectra, meat.fat, groups=meat.sample)
    >>> plots.regression_vector(model.regression_vector()).get_title()
    'Regression vector, for the raw curve'
    """
    kind, names = _kind_and_responses(table)
    table = one_curve(table, curve)
    columns = _chosen_columns(names, response)
    grid, values = with_breaks(table.index.to_numpy(float), table.to_numpy(float)[:, columns])

    ax = axes_or_new(ax)
    is_crowded = len(grid) > _MOST_POINTS_AS_LINES
    for column, line in zip(columns, values.T, strict=True):
        ax.plot(grid, line, linewidth=1, label=plain(names[column]), rasterized=is_crowded)
    zero_line(ax)

    if table.index.name == "column":
        ax.set_xlabel("Column after preprocessing")
    else:
        GridAxis.of_table(table).apply(ax)
    title = f"Regression vector, for the {_CURVE_BY_COLUMN[kind]} curve"
    if response is None and len(columns) < len(names):
        title += f"\n({len(columns)} of {len(names)} responses)"
    ax.set_title(title, wrap=True)

    if len(columns) > 1:
        ax.set_ylabel("Coefficient")
        legend_below(ax)
    else:
        name = plain(names[columns[0]])
        ax.set_ylabel(f"Coefficient, for {name}" if name else "Coefficient")
    return ax


def _kind_and_responses(table: object) -> tuple[str, list[str]]:
    """Split headers such as "raw_coefficient[fat]". A single response has the name ""."""
    headers = list(table.columns) if isinstance(table, pd.DataFrame) else []
    parts = [str(header).partition("[") for header in headers]
    if not parts or any(kind not in _CURVE_BY_COLUMN for kind, _, _ in parts):
        raise TypeError("This plot takes the table that model.regression_vector() returns.")
    return parts[0][0], [name.removesuffix("]") for _, _, name in parts]


def _chosen_columns(names: list[str], response: Hashable) -> list[int]:
    if response is None:
        return list(range(0, len(names), ceil(len(names) / _MOST_LINES)))
    if names == [""]:
        raise ValueError("The model has a single response; leave out response.")
    if label_text(response) not in names:
        raise ValueError(f"response must be one of {listing(names)}, not {response!r}.")
    return [names.index(label_text(response))]
