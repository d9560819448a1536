"""Cross-validation: each training curve's interval from a model that has not seen its subject."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from btsinflrm._options import Target
from btsinflrm._types import Bools, Ints
from btsinflrm.engine.shrinkage.measurement import fewest_subjects
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.fitted.fitting import fit_model
from btsinflrm.fitted.fixed_columns import FixedColumns
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.tables import Tables, interval_table, table_index
from btsinflrm.inputs import scalars
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.resources import progress_of

_WHY_NOT_PREDICTED = (
    "the other folds lack their category of a covariate or their class, or are all alike"
)


def held_out_tables(
    model: FittedModel,
    targets: Sequence[Target],
    level: float,
    *,
    progress: bool = False,
    bands: bool = False,
) -> Tables:
    """Return each target's intervals with the column `measured`, in the training rows' order.

    Every step, choice and regression is made afresh in each fold. With `bands`, the intervals of
    several responses hold all of a curve's at once.
    """
    model.require_residuals()
    if "response" in targets:
        _require_subjects_in_folds(model, level)
    n_folds = int(model.folds.max()) + 1
    rows_by_fold = []
    tables_by_fold = []
    for fold in progress_of(range(n_folds), n_folds, "folds", progress):
        refit = refit_without(model, fold)
        if refit is None:
            continue
        fold_model, new = refit
        rows_by_fold.append(np.flatnonzero(new.retained))
        tables_by_fold.append(
            {target: interval_table(fold_model, new, target, level, bands) for target in targets}
        )
    if not rows_by_fold:
        raise ValueError(f"No curve has a held-out prediction: {_WHY_NOT_PREDICTED}.")

    rows = np.concatenate(rows_by_fold)
    if len(rows) < model.training.n_rows:
        unpredicted = model.training.curves.labels.delete(rows)
        warn(
            f"There is no held-out prediction of {listing(unpredicted)}: {_WHY_NOT_PREDICTED}.",
            ReliabilityWarning,
        )
    return {
        target: _joined(model, [tables[target] for tables in tables_by_fold], rows)
        for target in targets
    }


def predicted_rows(model: FittedModel) -> Ints:
    """Return the positions of the training rows that `held_out_tables` has."""
    by_fold = [_predicted_in(model, fold)[0] for fold in np.unique(model.folds)]
    return np.flatnonzero(np.any(by_fold, axis=0))


def attainable_targets(model: FittedModel, level: float, in_folds: bool) -> list[Target]:
    """Return the targets that the model, or each of its folds, has subjects enough for."""
    n_subjects = _fewest_fitted_subjects(model) if in_folds else model.training.n_subjects
    if model.family.is_linear and n_subjects >= fewest_subjects(level):
        return ["mean", "response"]
    return ["mean"]


def _fewest_fitted_subjects(model: FittedModel) -> int:
    """Return the number of subjects that are left without the largest fold."""
    first_rows = np.unique(model.training.subjects, return_index=True)[1]
    return model.training.n_subjects - int(np.bincount(model.folds[first_rows]).max())


def _require_subjects_in_folds(model: FittedModel, level: float) -> None:
    needed = fewest_subjects(scalars.probability(level, "level", 0.95))
    n_left = _fewest_fitted_subjects(model)
    if model.family.is_linear and n_left < needed:
        raise ValueError(
            f"A level of {100 * level:.4g}% for each new measurement cannot be attained in "
            f"cross-validation: it takes {needed} independent curves, and holding out a fold "
            f'leaves {n_left}. Lower the level, or use target="mean".'
        )


def refit_without(model: FittedModel, fold: int) -> tuple[FittedModel, NewCurves] | None:
    """Return the model of the other folds, and the rows of this one that it can predict."""
    training = model.training
    is_predicted, is_estimable = _predicted_in(model, fold)
    if not is_predicted.any():
        return None

    fold_model = fit_model(
        training.subset(model.folds != fold, is_estimable),
        model.request,
        model.n_resamples,
        model.seed,
    )
    fixed = training.fixed[is_predicted][:, is_estimable]
    new = NewCurves.of(fold_model, training.curves_at(is_predicted), fixed, is_predicted)
    return fold_model, new


def _predicted_in(model: FittedModel, fold: int) -> tuple[Bools, Bools]:
    """Mark the rows of a fold that the others can predict, and the fixed columns they can fit."""
    training = model.training
    is_fitted = model.folds != fold
    if not is_fitted.any() or not np.ptp(training.response.values[is_fitted], axis=0).any():
        return np.zeros_like(is_fitted), np.zeros(training.fixed.shape[1], dtype=bool)
    columns = FixedColumns.among(training.fixed, is_fitted)
    return ~is_fitted & columns.are_known(training.fixed), columns.is_estimable


def _joined(model: FittedModel, tables: list[pd.DataFrame], rows: Ints) -> pd.DataFrame:
    """Join the folds' tables, which are for the training `rows` in that order."""
    response = model.training.response
    n_responses = response.values.shape[1]
    # With several responses, each training row has that many lines of a table.
    line_order = np.argsort(rows.repeat(n_responses), kind="stable")
    table = pd.concat(tables, ignore_index=True).iloc[line_order]

    if "reason" in table:  # only some folds may have had one to give
        table["reason"] = table["reason"].fillna("")

    sorted_rows = np.sort(rows)
    table = table.set_axis(table_index(model.training.curves.labels[sorted_rows], response.points))
    table["measured"] = response.values[sorted_rows].ravel()
    table.attrs = {**tables[0].attrs, "held_out": True}
    return table
