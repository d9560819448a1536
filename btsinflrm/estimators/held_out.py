"""Each fitted curve's prediction from a model that has not seen its subject."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from btsinflrm._options import Target
from btsinflrm._types import Bools, Ints
from btsinflrm.engine.shrinkage.measurement import fewest_subjects
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.estimators.calibration import Calibration, NewCurves
from btsinflrm.estimators.covariates import independent_columns
from btsinflrm.estimators.preprocessing import Step
from btsinflrm.estimators.training import Training
from btsinflrm.inputs.doubts import first_copies
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.resources import progress_of

_FOLDS = 10
_ONE_BY_ONE_UP_TO = 30


def held_out(
    model: Calibration,
    targets: Sequence[Target],
    level: float,
    progress: bool = False,
    bands: bool = False,
) -> dict[Target, pd.DataFrame]:
    """Each target's intervals, with `measured`. Everything is refitted in each fold."""
    training, folds = model.training, fold_numbers(model.training)
    model.require_errors()
    pieces: list[list[pd.DataFrame]] = [[] for _ in targets]
    done = []
    for own, out in progress_of(_refits(model, folds), folds.max() + 1, "folds", progress):
        done.append(np.flatnonzero(out))
        columns = independent_columns(training.fixed[folds != folds[out][0]])
        curves = own.prepared(training.sample.weighted[out])
        new = NewCurves(curves, training.fixed[out][:, columns], training.sample.rows[out], out)
        for tables, target in zip(pieces, targets, strict=True):
            tables.append(own.intervals(new, target, level, bands))
    rows, width = np.concatenate(done), training.y.shape[1]
    if len(rows) < len(folds):
        warn(
            f"There is no held-out prediction of {listing(training.sample.rows.delete(rows))}: the "
            "other folds lack their category of a covariate or their class, or are all alike.",
            ReliabilityWarning,
        )
    order = np.arange(len(rows) * width).reshape(-1, width)[np.argsort(rows)].ravel()
    measured = training.y[np.sort(rows)].ravel()
    found = {}
    for target, tables in zip(targets, pieces, strict=True):
        found[target] = pd.concat(tables).iloc[order].assign(measured=measured)
        found[target].attrs = {**tables[0].attrs, "held_out": True}
    return found


def attainable_targets(model: Calibration, level: float, in_folds: bool = True) -> list[Target]:
    """The targets that the model, or its every fold, has the subjects for."""
    training, fewest = model.training, model.training.n_subjects
    if in_folds:
        folds = fold_numbers(training)
        fewest = min(len(np.unique(training.subjects[folds != fold])) for fold in np.unique(folds))
    measurable = model.family.is_linear and fewest >= fewest_subjects(level)
    return ["mean", "response"] if measurable else ["mean"]


def fold_numbers(training: Training) -> Ints:
    """Subjects take turns. A curve that is listed twice must not predict its own copy."""
    units = training.subjects
    if not training.has_visits:
        units = pd.factorize(first_copies(training.sample.weighted))[0]
    return units if units.max() < _ONE_BY_ONE_UP_TO else units % _FOLDS


def _refits(model: Calibration, folds: Ints) -> Iterator[tuple[Calibration, Bools]]:
    """Each fold's model, and the rows that it can predict."""
    training, steps = model.training, model.preprocessing.steps
    preprocess = [step.name if isinstance(step, Step) else step for step in steps] or None
    for fold in range(folds.max() + 1):
        rest = folds != fold
        columns = independent_columns(training.fixed[rest])
        known, other = training.fixed[:, columns], training.fixed[:, ~columns]
        unexplained = other - known @ np.linalg.lstsq(known[rest], other[rest])[0]
        out = ~rest & (np.abs(unexplained) <= 1e-6 * np.abs(other).max(axis=0)).all(axis=1)
        if out.any() and np.ptp(training.y[rest], axis=0).any():
            subset = training.subset(rest, columns)
            yield Calibration.of(subset, preprocess, model.n_resamples, model.seed), out
