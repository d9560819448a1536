"""The tables of ``btsinflrm predict`` for three or more classes, and for prediction sets."""

import argparse
import sys
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from btsinflrm.cli.showing import Shown, explained, shown_as_unusual, shown_as_vector
from btsinflrm.cli.vector import how_to_apply
from btsinflrm.display import estimates
from btsinflrm.display.axes import WIDTH
from btsinflrm.display.class_pictures import pairs_picture, probabilities_picture, sets_picture
from btsinflrm.display.grids import GridAxis
from btsinflrm.display.pictures import new_axes
from btsinflrm.display.tables import response_labels
from btsinflrm.errors import warn
from btsinflrm.fitted.multiclass import comparisons, sets, tables, verdict
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.new_curves import NewCurves

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 12
_PANEL_HEIGHT = 3.2  # inches
_MEANING_OF_PAIRS = '"B vs A" is for the log odds of the class B against the class A.'


def chosen_class_table(
    model: MulticlassModel, new: NewCurves | None, arguments: argparse.Namespace
) -> Shown:
    """Return the table that ``--show`` names. `new` is None for the training curves."""
    if arguments.show == "predictions":
        return _predictions(model, new, arguments)
    if arguments.show == "unusual":
        return shown_as_unusual(tables.unusual_curves(model, new))
    if arguments.show == "vector":
        fits = comparisons.fits_for_vectors(model)
        return shown_as_vector(fits, [*how_to_apply(fits), _MEANING_OF_PAIRS])

    level, simultaneous = arguments.level, arguments.simultaneous
    if arguments.show == "effects":
        table = comparisons.effects(model, arguments.windows, level, simultaneous)
        row_name, quantity = "window", "the mean slope over each window"
    elif arguments.show == "coefficients":
        table = comparisons.coefficients(model, level, simultaneous)
        row_name, quantity = "covariate", "each covariate's coefficient"
    else:
        table = comparisons.contrasts(model, *_others_and_first(new), level, simultaneous)
        row_name, quantity = "curve", "the difference that the curves make, other things equal"
    explanation = [explained(table, quantity), _MEANING_OF_PAIRS]
    draw = partial(pairs_picture, table)
    if arguments.show == "effects" and model.overall.has_named_curves:
        draw = partial(_effects_by_pair_and_curve, model, table)
    return Shown(table, row_name, explanation, draw, second_name="pair")


def _effects_by_pair_and_curve(model: MulticlassModel, table: pd.DataFrame) -> "Figure":
    pairs = response_labels(table).unique()
    parts = [part for part in model.training.parts if part.name in set(table["curve"])]
    n_drawn = max(_MOST_PANELS // len(parts), 1)
    if len(pairs) > n_drawn:
        warn(f"The picture has the first {n_drawn} of {len(pairs)} pairs.", UserWarning)
    panels = list(product(pairs[:n_drawn], parts))
    axes = new_axes(WIDTH, _PANEL_HEIGHT, count=len(panels))
    for ax, (pair, part) in zip(axes, panels, strict=True):
        estimates.effects(table, pair, curve=part.name, ax=ax)
        GridAxis.of_part(part).apply(ax)
    return axes[0].figure


def _predictions(
    model: MulticlassModel, new: NewCurves | None, arguments: argparse.Namespace
) -> Shown:
    """Return the sets if they are asked for, or else the probabilities with any sets beside."""
    level, simultaneous = arguments.level, arguments.simultaneous
    wants_sets = arguments.target in ("response", "measurement")
    if arguments.group and wants_sets:
        raise ValueError("A group's mean curve has no class of its own; use --target mean.")
    if simultaneous and new is None and wants_sets:
        raise ValueError("--simultaneous needs new curves: held-out ones come from several fits.")
    table_for = partial(tables.table_for, model, new, level=level, progress=sys.stderr.isatty())
    percent = f"{100 * level:g}%"
    on_each_set = f"holds the true class for {percent} of curves like the training curves."

    if wants_sets:
        table = table_for("response", simultaneous=simultaneous)
        meaning = f"The set in classes {on_each_set}"
        if simultaneous:
            meaning = f"With a chance of {percent}, all the sets in classes hold their true class."
        explanation = [f"estimate is the likeliest class. {meaning}"]
        draw = partial(
            sets_picture,
            tables.members_of(model, table),
            level,
            model.training.response.class_names,
        )
    else:
        table = table_for("mean", simultaneous=simultaneous)
        scope = "all of a curve's at once" if simultaneous else "each on its own"
        explanation = [
            f"lower to upper: {percent} confidence intervals for the probability of each class, "
            f"{scope}."
        ]
        draw = partial(probabilities_picture, table)
        has_sets = sets.has_sets(model, level, in_folds=new is None)
        if has_sets and not arguments.group and arguments.target != "mean":
            table = tables.with_sets(model, table, table_for("response"))
            explanation.append(f"in_set marks each curve's prediction set, which {on_each_set}")
        elif not has_sets:
            explanation.append(f"There are too few training curves for {percent} prediction sets.")

    if new is None:
        explanation.append("With no new curves, each is predicted by a model that has not seen it.")
        explanation += map(str, verdict.findings_on(model, level))
    return Shown(tables.with_plain_cells(table), "curve", explanation, draw, second_name="class")


def _others_and_first(new: NewCurves | None) -> tuple[NewCurves, NewCurves]:
    """Return the two sides of the contrasts with the first curve, with equal covariates."""
    if new is None or len(new.labels) < 2:
        raise ValueError("--show contrasts needs two new curves or more: give --new or --group.")

    def side(rows: slice) -> NewCurves:
        labels = new.labels[rows]
        is_retained = np.ones(len(labels), dtype=bool)
        return NewCurves(new.matrix[rows], np.zeros_like(new.fixed[rows]), labels, is_retained)

    return side(slice(1, None)), side(slice(1))
