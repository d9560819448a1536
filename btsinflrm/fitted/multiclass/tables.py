"""Probabilities and prediction sets, as labelled tables."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import get_args

import numpy as np
import pandas as pd

from btsinflrm._options import Target
from btsinflrm._types import Bools, Floats
from btsinflrm.features.covariates import as_text
from btsinflrm.fitted.intervals import Intervals
from btsinflrm.fitted.multiclass import sets
from btsinflrm.fitted.multiclass.folds import Fold, each_fold, held_out_probabilities
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.multiclass.probabilities import probability_intervals
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.separate.bands import bonferroni_level
from btsinflrm.fitted.tables import table_index, with_labels_as_columns
from btsinflrm.fitted.unusual import unusual_table
from btsinflrm.inputs import scalars


def probabilities_of(model: MulticlassModel, new: NewCurves) -> Floats:
    """Return the probabilities as (curve, class), with NaN for a dropped curve."""
    probabilities = np.full((len(new.retained), len(model.classes)), np.nan)
    probabilities[new.retained] = np.exp(model.log_probabilities(new))
    return probabilities


def unusual_curves(model: MulticlassModel, new: NewCurves | None) -> pd.DataFrame:
    """Return how unlike the training curves of all classes each curve is. None is for those."""
    return unusual_table(model.overall, None if new is None else model.for_overall_fit(new))


def table_for(
    model: MulticlassModel,
    new: NewCurves | None,
    target: Target,
    level: float,
    *,
    simultaneous: bool = False,
    progress: bool = False,
) -> pd.DataFrame:
    """Return a row for each curve and class, or for "response" a row for each curve's set.

    None stands for the training curves, held out. Their table has the column `measured` too.
    """
    scalars.choice(target, "target", get_args(Target))
    level = scalars.probability(level, "level", 0.95)
    simultaneous = scalars.flag(simultaneous, "simultaneous")
    if target == "response":
        # The classes of different curves are independent.
        n_curves = model.training.n_rows if new is None else len(new.labels)
        table = _set_table(model, new, level ** (1 / n_curves) if simultaneous else level, progress)
    else:
        level_of_each = bonferroni_level(level, len(model.classes)) if simultaneous else level
        table = _probability_table(model, new, level_of_each, progress)
    table.attrs.update(
        target=target,
        response=model.training.response.name,
        level=level,
        simultaneous=simultaneous,
        held_out=new is None,
    )
    return table


def members_of(model: MulticlassModel, set_table: pd.DataFrame) -> Bools:
    """Mark the classes in each set of a table, as (curve, class)."""
    labels = model.classes.tolist()
    return np.array([[label in members for label in labels] for members in set_table["classes"]])


def with_sets(model: MulticlassModel, table: pd.DataFrame, set_table: pd.DataFrame) -> pd.DataFrame:
    """Return a table of probabilities with the column `in_set`, from the same curves' sets."""
    joined = table.copy()
    joined.insert(list(table).index("unusual"), "in_set", members_of(model, set_table).ravel())
    return joined


def with_plain_cells(table: pd.DataFrame) -> pd.DataFrame:
    """Return either kind of table for people to read: sets as text, and marks as true or false."""
    if "classes" in table:
        return table.assign(classes=[" | ".join(as_text(each)) for each in table["classes"]])
    return table.astype({"measured": bool}) if "measured" in table else table


def for_reading(table: pd.DataFrame) -> pd.DataFrame:
    """Return `with_plain_cells`, with the labels as columns."""
    return with_labels_as_columns(with_plain_cells(table)).rename(columns={"point": "class"})


def _held_out_intervals(model: MulticlassModel, level: float, progress: bool) -> Intervals:
    training, n_classes = model.training, len(model.classes)
    arrays = np.empty((4, training.n_rows, n_classes))

    def folds_with_intervals_kept() -> Iterator[Fold]:
        for fold in each_fold(training, model.pairs, model.overall.folds, progress):
            of_fold = probability_intervals(fold.pairs, n_classes, fold.curves, level)
            arrays[:, fold.rows] = of_fold.estimate, of_fold.lower, of_fold.upper, of_fold.se
            yield fold

    # The prediction sets need the same refits, and can now do without them.
    model.known_held_out = held_out_probabilities(training, folds_with_intervals_kept())
    return Intervals(*arrays)


def _probability_table(
    model: MulticlassModel, new: NewCurves | None, level: float, progress: bool
) -> pd.DataFrame:
    n_classes = len(model.classes)
    if new is None:
        intervals = _held_out_intervals(model, level, progress)
    else:
        intervals = probability_intervals(model.pairs, n_classes, new, level)

    verdicts = unusual_curves(model, new).drop(columns=["t2", "q"])
    index = table_index(verdicts.index, pd.Index(model.classes)).set_names("class", level=1)
    table = pd.DataFrame({name: ends.ravel() for name, ends in asdict(intervals).items()}, index)
    for name in verdicts:
        table[name] = verdicts[name].to_numpy().repeat(n_classes)
    if new is None:
        table["measured"] = np.eye(n_classes)[model.true_classes].ravel()
    # Each row asks a question of yes or no, and so the plots of two classes serve.
    table.attrs = {
        "several_responses": True,
        "family": "binomial",
        "classes": ("another class", "the row's class"),
    }
    return table


def _set_table(
    model: MulticlassModel, new: NewCurves | None, level: float, progress: bool
) -> pd.DataFrame:
    if new is None:
        cutoffs = sets.held_out_cutoffs(model, level, progress)
        log_probabilities = model.held_out().of_curves
    else:
        cutoffs = sets.cutoffs_for(model, new, level, progress)
        log_probabilities = model.log_probabilities(new)
    sizes = sets.members(log_probabilities, cutoffs).sum(axis=1)
    ranked = np.argsort(-log_probabilities, axis=1, kind="stable")
    labels = pd.Index(model.classes).tolist()  # NumPy's own tolist turns some dates into integers
    members = [
        tuple(labels[position] for position in positions[:size])
        for positions, size in zip(ranked, sizes, strict=True)
    ]

    table = unusual_curves(model, new).drop(columns=["t2", "q"])
    table.insert(0, "estimate", model.classes[ranked[:, 0]])
    table.insert(1, "classes", pd.Series(members).to_numpy())
    table.insert(2, "size", sizes)
    if new is None:
        table["measured"] = model.classes[model.true_classes]
    table.attrs = {"several_responses": False}
    return table
