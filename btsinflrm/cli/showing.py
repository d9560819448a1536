"""The tables that ``btsinflrm predict --show`` offers, each with its explanation and picture."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from btsinflrm.cli.predictions import predictions
from btsinflrm.cli.vector import how_to_apply, vector_with_intercepts
from btsinflrm.display import estimates
from btsinflrm.display.pictures import new_axes, picture_of
from btsinflrm.fitted.figures import effects_figure, interval_figure, vector_figure
from btsinflrm.fitted.meanings import scope
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.separate import questions
from btsinflrm.fitted.separate.questions import Fits
from btsinflrm.fitted.tables import Tables, linear_table, side_by_side

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Shown:
    """One table, and what goes with it."""

    table: pd.DataFrame
    row_name: str  # the header of its labels
    explanation: list[str]
    draw: Callable[[], Figure]
    intervals: Sequence[Tables] | None = None  # each fit's predictions, for a report to use again
    second_name: str = "point"  # the header of any second level of labels


def chosen_table(
    fits: Fits, new: Sequence[NewCurves] | None, arguments: argparse.Namespace
) -> Shown:
    """Return the table that ``--show`` names. `new` is None for the training curves."""
    if arguments.show == "predictions":
        predicted = predictions(fits, new, arguments)
        return Shown(
            side_by_side(predicted.tables),
            "curve",
            predicted.explanation,
            partial(interval_figure, predicted.tables),
            predicted.tables_by_fit,
        )
    if arguments.show == "unusual":
        return shown_as_unusual(questions.unusual_for_any(fits, new or [None] * len(fits)))
    if arguments.show == "vector":
        return shown_as_vector(fits, how_to_apply(fits))

    level, simultaneous = arguments.level, arguments.simultaneous
    if arguments.show == "effects":
        table = questions.effects(fits, arguments.windows, level, simultaneous)
        explanation = explained(table, "the mean slope over each window")
        if fits[0].training.parts:
            return Shown(table, "window", [explanation], partial(effects_figure, fits[0], table))
        return Shown(table, "window", [explanation], partial(_drawn, estimates.effects, table))
    if arguments.show == "coefficients":
        table = questions.coefficients(fits, level, simultaneous)
        explanation = explained(table, "each covariate's coefficient")
        return Shown(table, "covariate", [explanation], partial(picture_of, table))
    table = _contrasts_with_first(fits, new, level, simultaneous)
    explanation = explained(table, "the difference that the curves make, other things equal")
    return Shown(table, "curve", [explanation], partial(picture_of, table))


def shown_as_vector(fits: Fits, explanation: list[str]) -> Shown:
    """Return the regression vectors, by point or by curve and point."""
    table = vector_with_intercepts(fits)
    draw = partial(vector_figure, *fits)
    if table.index.nlevels == 1:
        return Shown(table, "point", explanation, draw)
    return Shown(by_first_label(table), "curve", explanation, draw)


def by_first_label(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table with all levels of its labels but the first as columns, and not as text."""
    return table.reset_index(level=list(range(1, table.index.nlevels)))


def shown_as_unusual(table: pd.DataFrame) -> Shown:
    """Return a table of T² and Q with what goes with it."""
    explanation = "t2 and q are multiples of their limits; above 1 is unusual."
    return Shown(table, "curve", [explanation], partial(_drawn, estimates.unusual, table))


def _contrasts_with_first(
    fits: Fits, new: Sequence[NewCurves] | None, level: float, simultaneous: bool
) -> pd.DataFrame:
    if new is None or len(new[0].labels) < 2:
        raise ValueError("--show contrasts needs two new curves or more: give --new or --group.")

    def make(position: int, level: float, simultaneous: bool) -> pd.DataFrame:
        curves = new[position]
        return linear_table(
            fits[position],
            matrix=fits[position].features.differences(curves.matrix[1:], curves.matrix[:1]),
            fixed=np.zeros_like(curves.fixed[1:]),  # the covariates are held equal
            labels=pd.Index([f"{label} - {curves.labels[0]}" for label in curves.labels[1:]]),
            level=level,
            simultaneous=simultaneous,
        )

    return questions.confidence_table(fits, make, level, simultaneous)


def explained(table: pd.DataFrame, quantity: str) -> str:
    """Say what the intervals of a table are for."""
    return (
        f"lower to upper: {100 * table.attrs['level']:g}% confidence intervals for {quantity}, in "
        f"{table.attrs['scale']}, {scope(table)}."
    )


def _drawn(plot: Callable[..., object], table: pd.DataFrame) -> Figure:
    (ax,) = new_axes()
    plot(table, ax=ax)
    return ax.figure
