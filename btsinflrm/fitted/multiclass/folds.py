"""Cross-validation, in which every pair is fitted again without each fold."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.features.covariates import Covariate
from btsinflrm.fitted.fitting import fit_model
from btsinflrm.fitted.folds import assign_folds
from btsinflrm.fitted.multiclass.coupling import pairs_of
from btsinflrm.fitted.multiclass.pairs import Pair, PairRows, UnfittedPair
from btsinflrm.fitted.multiclass.probabilities import Pairs, log_probabilities
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.training import TrainingSet
from btsinflrm.inputs.resources import progress_of


@dataclass(frozen=True)
class HeldOut:
    """The logarithms of the probabilities that cross-validation gives."""

    of_curves: Floats  # (training row, class)
    of_scans: Floats | None  # (kept scan, class), where training curves are means of scans


@dataclass(frozen=True)
class Fold:
    """Some training rows, and the pairs that have not seen them."""

    rows: Ints
    curves: NewCurves
    pairs: Pairs


def folds_by_class(training: TrainingSet, seed: int) -> Ints:
    """Return the fold of each row, with every class spread evenly."""
    # Folds spread the categories of covariates, and most evenly those of the last one.
    names = training.response.class_names
    indicators = training.response.values == np.arange(1, len(names))
    with_class_as_covariate = replace(
        training,
        covariates=(*training.covariates, Covariate("class", names)),
        fixed=np.hstack([training.fixed, indicators]),
    )
    return assign_folds(with_class_as_covariate, seed)


def each_fold(
    training: TrainingSet, pairs: Sequence[Pair], folds: Ints, progress: bool
) -> Iterator[Fold]:
    """Yield the folds in turn. Each pair makes all its choices afresh."""
    n_folds = int(folds.max()) + 1
    classes_of_pairs = pairs_of(len(training.response.class_names))
    for fold in progress_of(range(n_folds), n_folds, "folds", progress):
        is_held_out = folds == fold
        refits: list[Pair | UnfittedPair] = []
        for pair, classes in zip(pairs, classes_of_pairs, strict=True):
            # A pair that has not seen the fold can serve as it is, unless a curve is left out.
            has_other_curves = len(pair.model.training.parts) != len(training.parts)
            if has_other_curves or np.isin(training.response.values[is_held_out], classes).any():
                refits.append(_refitted(pair, PairRows.of(training, classes, ~is_held_out)))
            else:
                refits.append(pair)
        rows = np.flatnonzero(is_held_out)
        yield Fold(rows, as_new_curves(training, training.curves.values[rows], rows), refits)


def held_out_probabilities(training: TrainingSet, folds: Iterable[Fold]) -> HeldOut:
    """Predict each training curve, and each of its kept scans, without its fold."""
    n_classes, scans = len(training.response.class_names), training.scans
    of_curves = np.empty((training.n_rows, n_classes))
    of_scans = np.empty((0 if scans is None else len(scans.rows), n_classes))
    for fold in folds:
        of_curves[fold.rows] = log_probabilities(fold.pairs, n_classes, fold.curves)
        if scans is not None and (is_in_fold := np.isin(scans.rows, fold.rows)).any():
            singles = as_new_curves(training, scans.curves[is_in_fold], scans.rows[is_in_fold])
            of_scans[is_in_fold] = log_probabilities(fold.pairs, n_classes, singles)
    return HeldOut(of_curves, None if scans is None else of_scans)


def as_new_curves(training: TrainingSet, curves: Floats, rows: Ints) -> NewCurves:
    """Return curves with the labels and covariates of these training rows."""
    is_retained = np.ones(len(rows), dtype=bool)
    return NewCurves(curves, training.fixed[rows], training.curves.labels[rows], is_retained)


def _refitted(pair: Pair, rows: PairRows) -> Pair | UnfittedPair:
    if not rows.can_be_fitted:
        return UnfittedPair(rows.training.response)
    model = pair.model
    refit = fit_model(rows.training, model.request, model.n_resamples, model.seed)
    return Pair(refit, rows.columns)
