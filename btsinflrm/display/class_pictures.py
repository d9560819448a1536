"""Whole figures of the tables of three or more classes, and of prediction sets."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from btsinflrm._types import Bools
from btsinflrm.display import classes, estimates
from btsinflrm.display.axes import WIDTH, figure_of, legend_below, plain
from btsinflrm.display.pictures import new_axes
from btsinflrm.display.tables import one_response, response_labels
from btsinflrm.errors import warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PAIRS_DRAWN = 15
_PANEL_HEIGHT = 4  # inches


def probabilities_picture(table: pd.DataFrame) -> "Figure":
    """A panel for each class: its intervals, or for held-out curves a histogram."""
    of_each_class = _of_each_class(table)
    plot = estimates.held_out if "measured" in table else estimates.predictions
    axes = new_axes(WIDTH, _PANEL_HEIGHT, count=len(of_each_class))
    for ax, of_class in zip(axes, of_each_class, strict=True):
        plot(of_class, ax=ax)
    return figure_of(axes[0])


def reliability_picture(table: pd.DataFrame) -> "Figure":
    """A reliability plot for each class, from probabilities with the column `measured`."""
    of_each_class = _of_each_class(table)
    axes = new_axes(WIDTH, _PANEL_HEIGHT, count=len(of_each_class))
    for ax, of_class in zip(axes, of_each_class, strict=True):
        classes.reliability(ax, of_class)
    return figure_of(axes[0])


def pairs_picture(table: pd.DataFrame) -> "Figure":
    """A panel for each pair of classes: its effects, contrasts or coefficients."""
    names = response_labels(table).unique()
    if len(names) > _MOST_PAIRS_DRAWN:
        warn(f"The picture has the first {_MOST_PAIRS_DRAWN} of {len(names)} pairs.", UserWarning)
        names = names[:_MOST_PAIRS_DRAWN]
    axes = new_axes(WIDTH, _PANEL_HEIGHT, count=len(names))
    for ax, name in zip(axes, names, strict=True):
        if "start" in table:
            estimates.effects(table, name, ax=ax)
            continue
        of_pair = one_response(table, name).dropna(subset="estimate")
        if len(of_pair):
            estimates.predictions(of_pair, ax=ax)
        ax.set_title(f"{plain(name)}\n{ax.get_title()}")
    return figure_of(axes[0])


def sets_picture(members: Bools, level: float, class_names: Sequence[str]) -> "Figure":
    """A bar for each class: how many sets have it alone, and how many with other classes."""
    is_single = members.sum(axis=1) == 1
    alone, with_others = members[is_single].sum(axis=0), members[~is_single].sum(axis=0)
    positions = np.arange(len(class_names))

    (ax,) = new_axes()
    ax.barh(positions, alone, label="Alone")
    ax.barh(positions, with_others, left=alone, label="With other classes")
    ax.set_yticks(positions, [plain(name) for name in class_names])
    ax.invert_yaxis()
    ax.locator_params(axis="x", integer=True)
    ax.set(xlabel="Number of sets that hold the class", title=f"{100 * level:g}% prediction sets")
    legend_below(ax)
    return figure_of(ax)


def _of_each_class(table: pd.DataFrame) -> list[pd.DataFrame]:
    """Split a table of probabilities into those of each class against all the others."""
    parts = []
    for label in response_labels(table).unique():
        part = one_response(table, label)
        part.attrs.update(response=table.attrs["response"], classes=("another", str(label)))
        parts.append(part)
    return parts
