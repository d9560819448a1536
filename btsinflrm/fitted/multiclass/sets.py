"""Prediction sets: the classes that a curve may belong to.

A set has the likeliest class, and every other whose probability reaches a cut-off. That is the
highest cut-off at which the sets of cross-validation hold the true class often enough.
It asks nothing of the model but that new curves are like the training curves.
"""

import numpy as np

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.engine.shrinkage.bootstrap import round_up
from btsinflrm.engine.shrinkage.measurement import fewest_subjects
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.new_curves import NewCurves

_ROUNDING = 1e-9


def members(log_probabilities: Floats, log_cutoffs: Floats) -> Bools:
    """Mark the classes in each curve's set, as (curve, class). There is a cut-off for each."""
    is_likeliest = log_probabilities == log_probabilities.max(axis=1, keepdims=True)
    return is_likeliest | (log_probabilities >= log_cutoffs[:, None] - _ROUNDING)


def has_sets(model: MulticlassModel, level: float, in_folds: bool) -> bool:
    """Say whether the model, or each of its folds, has subjects enough for this level."""
    return _n_subjects(model, in_folds) >= fewest_subjects(level)


def cutoffs_for(
    model: MulticlassModel, new: NewCurves, level: float, progress: bool = False
) -> Floats:
    """Return the logarithm of each new curve's cut-off.

    A curve that averages fewer scans than the training curves did is noisier. It gets the cut-off
    that single scans need.
    """
    _require_subjects(model, level, in_folds=False)
    training, held_out = model.training, model.held_out(progress)
    needed = _cutoffs_needed(held_out.of_curves, model.true_classes)
    cutoff = _quantile(needed, training.subjects, level)
    cutoffs = np.full(len(new.labels), cutoff)

    scans = training.scans
    if scans is not None and held_out.of_scans is not None and new.n_scans is not None:
        is_noisier = 1 / new.n_scans > np.mean(1 / scans.counts) + _ROUNDING
        single_rows = np.setdiff1d(np.flatnonzero(scans.counts <= 1 + _ROUNDING), scans.rows)
        of_scans = _cutoffs_needed(held_out.of_scans, model.true_classes[scans.rows])
        for_single_scans = _quantile(
            np.concatenate([of_scans, needed[single_rows]]),
            training.subjects[np.concatenate([scans.rows, single_rows])],
            level,
        )
        cutoffs[is_noisier] = min(cutoff, for_single_scans)
    return cutoffs


def held_out_cutoffs(model: MulticlassModel, level: float, progress: bool = False) -> Floats:
    """Return the logarithm of each training curve's cut-off, as the other folds set it."""
    _require_subjects(model, level, in_folds=True)
    needed = _cutoffs_needed(model.held_out(progress).of_curves, model.true_classes)
    folds, subjects = model.overall.folds, model.training.subjects
    by_fold = [
        _quantile(needed[folds != fold], subjects[folds != fold], level)
        for fold in range(folds.max() + 1)
    ]
    return np.array(by_fold)[folds]


def _cutoffs_needed(log_probabilities: Floats, true_classes: Ints) -> Floats:
    """Return the highest cut-off at which each row's set holds its class, as a logarithm."""
    of_true_class = log_probabilities[np.arange(len(true_classes)), true_classes]
    return np.where(of_true_class == log_probabilities.max(axis=1), 0, of_true_class)


def _quantile(needed: Floats, subjects: Ints, level: float) -> float:
    """Return the cut-off that serves a new subject's row with chance `level`."""
    # For independent rows, this rank is ceil((n + 1) level).
    n_rows, n_subjects = len(needed), len(np.unique(subjects))
    rank = min(round_up(n_rows * level * (n_subjects + 1) / n_subjects), n_rows)
    return float(np.sort(needed)[-rank])


def _n_subjects(model: MulticlassModel, in_folds: bool) -> int:
    """Return the number of subjects; `in_folds`, of those outside the largest fold."""
    training = model.training
    if not in_folds:
        return training.n_subjects
    first_rows = np.unique(training.subjects, return_index=True)[1]
    return training.n_subjects - int(np.bincount(model.overall.folds[first_rows]).max())


def _require_subjects(model: MulticlassModel, level: float, in_folds: bool) -> None:
    if has_sets(model, level, in_folds):
        return
    source = "holding out a fold leaves" if in_folds else "the model has"
    raise ValueError(
        f"A level of {100 * level:.4g}% for each prediction set takes {fewest_subjects(level)} "
        f"independent curves, and {source} {_n_subjects(model, in_folds)}. Lower the level, or use "
        'target="mean".'
    )
