"""Descriptions of data for summaries, and text that shows well in a notebook."""

import html

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.inputs.grid import gaps
from btsinflrm.inputs.regression import is_even
from btsinflrm.inputs.sample import Sample

_MOST_GAPS_NAMED = 3


class Text(str):
    """A string that shows as itself, without quotes, at the prompt and in a notebook."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self)}</pre>"


class ShownAsText:
    """A base for classes whose `repr` a notebook should show as it is laid out."""

    def _repr_html_(self) -> str:
        return Text(repr(self))._repr_html_()


def describe_gaps(grid: Floats) -> str:
    """Return a clause that names the gaps of a grid, or nothing if it has none."""
    spans = [f"{grid[i]:g} to {grid[i + 1]:g}" for i in np.flatnonzero(gaps(grid))]
    if not spans:
        return ""
    clause = f"; no weight for the gap from {', '.join(spans[:_MOST_GAPS_NAMED])}"
    if len(spans) > _MOST_GAPS_NAMED:
        clause += f" and {len(spans) - _MOST_GAPS_NAMED} more"
    return clause


def describe_curves(n_curves: int, grid: Floats, n_dropped: int, n_interpolated: int) -> str:
    """Say how many curves there are, on which grid, and what was done about missing values."""
    return (
        f"{n_curves} curves on {describe_grid(grid)}{describe_missing(n_dropped, n_interpolated)}"
    )


def describe_grid(grid: Floats) -> str:
    """Say how many points there are, and where."""
    spacing = "even" if is_even(grid) else "uneven"
    return f"{len(grid)} {spacing} points from {grid[0]:g} to {grid[-1]:g}{describe_gaps(grid)}"


def describe_missing(n_dropped: int, n_interpolated: int) -> str:
    """Return clauses on what was done about missing values, or nothing if there were none."""
    text = ""
    if n_dropped:
        text += f"; {n_dropped} more dropped for missing values"
    if n_interpolated:
        text += f"; {n_interpolated} values interpolated"
    return text


def describe_sample(sample: Sample) -> str:
    """Describe the curves of a sample."""
    return describe_curves(len(sample.y), sample.grid, len(sample.dropped), sample.n_interpolated)
