"""How much each of several curves adds: its weight, and the cross-validated error without it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.fitted.accuracy import log_losses
from btsinflrm.fitted.baselines import CONFIDENCE, Comparison, HeldOutRows
from btsinflrm.fitted.findings import number
from btsinflrm.fitted.held_out import refit_without
from btsinflrm.fitted.model import FittedModel, Importance
from btsinflrm.fitted.new_curves import mean_responses
from btsinflrm.fitted.training import TrainingSet
from btsinflrm.inputs.resources import progress_of

_ENOUGH_ROWS = 5000  # held out, to compare two errors; further folds are then spared

#: From the training set, with or without a curve, and some folds to a loss for each row. Rows that
#: are in other folds, or cannot be predicted, have NaN.
HeldOutLosses = Callable[[TrainingSet, Ints], Floats]


def importance_table(model: FittedModel, progress: bool = False) -> pd.DataFrame:
    """Return a row for each curve."""

    def losses(training: TrainingSet, folds: Ints) -> Floats:
        return _held_out_losses(replace(model, training=training, stored_folds=model.folds), folds)

    weights = [branch.weight for branch in model.branches]
    return table_from_losses(model, model.training, weights, losses, progress)


def table_from_losses(
    model: FittedModel,
    training: TrainingSet,
    weights: Sequence[float],
    losses: HeldOutLosses,
    progress: bool,
) -> pd.DataFrame:
    """Return the table. `model` has the folds, and remembers the result."""
    if len(training.parts) < 2:
        raise ValueError("importance() compares several curves, but the model has only one.")
    if model.remembered.importance is None:
        model.remembered.importance = _measured(model, training, losses, progress)
    error, errors_without, lowest, highest = model.remembered.importance
    table = pd.DataFrame(
        {
            "weight": weights,
            "error": error,
            "error_without": errors_without,
            "rise": errors_without / error - 1,
            "lower": lowest,
            "upper": highest,
        },
        index=pd.Index([part.name for part in training.parts], name="curve"),
    )
    table.attrs = {
        "error": "RMSE" if training.response.classes is None else "log loss",
        "response": training.response.name,
        "level": CONFIDENCE,
    }
    return table


def importance_in_words(table: pd.DataFrame) -> list[str]:
    """Return a sentence on the error with all curves, and then one on each curve."""
    error_name = table.attrs["error"]
    sentences = [
        f"With all curves, the cross-validated {error_name} is {number(table['error'].iloc[0])}."
    ]
    for name, row in table.iterrows():
        change = f"{abs(row['rise']):.1%} {'higher' if row['rise'] >= 0 else 'lower'}"
        ends = " to ".join(
            f"{end:+.0%}" if np.isfinite(end) else "any" for end in row[["lower", "upper"]]
        )
        sentences.append(
            f"{name!r} has the weight {row['weight']:.3g}; without it, that is "
            f"{number(row['error_without'])}, or {change} ({CONFIDENCE:.0%} interval {ends})."
        )
    return sentences


def _measured(
    model: FittedModel, training: TrainingSet, losses: HeldOutLosses, progress: bool
) -> Importance:
    folds = np.arange(np.searchsorted(np.bincount(model.folds).cumsum(), _ENOUGH_ROWS) + 1)
    folds = folds[folds <= model.folds.max()]
    parts = training.parts
    variants = [parts, *(parts[:i] + parts[i + 1 :] for i in range(len(parts)))]
    with_all, *without_each = (
        losses(replace(training, parts=variant), folds)
        for variant in progress_of(variants, len(variants), "sets of curves", progress)
    )
    positions = np.flatnonzero(~np.isnan(with_all))
    if not len(positions):
        raise ValueError("No curve has a held-out prediction, so the curves cannot be compared.")

    rows = HeldOutRows.at(model, positions)
    comparisons = [
        Comparison.of(with_all[positions], without[positions], rows).widened_for_folds()
        for without in without_each
    ]
    if training.response.classes is None:
        comparisons = [comparison.rooted() for comparison in comparisons]
    with np.errstate(divide="ignore"):
        return Importance(
            error=float(comparisons[0].loss),
            errors_without=np.array([each.baseline_loss for each in comparisons]),
            lowest_rises=1 / np.array([each.highest_ratio for each in comparisons], float) - 1,
            highest_rises=1 / np.array([each.lowest_ratio for each in comparisons], float) - 1,
        )


def _held_out_losses(model: FittedModel, folds: Ints) -> Floats:
    response = model.training.response
    estimates = np.full(response.values.shape, np.nan)
    for fold in folds.tolist():
        refit = refit_without(model, fold)
        if refit is not None:
            is_predicted = refit[1].retained
            estimates[is_predicted] = mean_responses(*refit)[is_predicted]
    if response.classes is not None:
        return log_losses(response.values, estimates)[:, 0]
    with np.errstate(over="ignore"):  # an expected count can be enormous
        return ((response.values - estimates) ** 2).mean(axis=1)
