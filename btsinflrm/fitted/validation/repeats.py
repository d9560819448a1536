"""Which test curves the model has seen before.

A test curve repeats a training curve if it is a copy of it, exact or rounded, or another scan of
the same sample. Where curves or responses take few values, they also agree by chance. How often is
judged from the training set itself.
"""

import numpy as np
import pandas as pd
from scipy import stats

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.engine.sparse.sums import share_an_observation
from btsinflrm.fitted.training import TrainingSet
from btsinflrm.fitted.validation.neighbours import nearest_curves
from btsinflrm.inputs.doubts import copied_rows, first_copies
from btsinflrm.inputs.part_checks import tells_samples_apart

_COPY_DISTANCE = 0.01  # as a share of the distance to the next curve
_FEWEST_STEPS_APART = 3  # of rounding; among curves that lie closer, copies arise by chance
_N_NEAREST_FOR_SCANS = 3
_CHANCE = 1e-3  # what is less likely than this is not put down to chance
_MOST_DECIMALS = 7
_SINGLE_PRECISION = 2e-7  # the relative error of a number that was stored in 32 bits
_MOST_ROWS_EXAMINED = 2000


def repeated_curves(
    training: TrainingSet, curves: Floats, measured: Floats, labels: pd.Index | None = None
) -> Bools:
    """Mark the test curves, not yet preprocessed, that repeat a training curve or its scans."""
    parts, reference, responses = training.parts, training.curves.values, training.response.values
    if len(parts) <= 1 and not training.has_sparse_curve:
        return _repeats_in(slice(None), training, curves, measured)

    # Each curve has units of its own, and one is enough to show that a sample has been seen.
    is_repeat = _are_many_whole_copies(curves, measured, reference, responses)
    for part in parts:
        if part.is_sparse and labels is not None:
            is_repeat |= _are_units_seen_again(part.columns, training, curves, measured, labels)
        elif not part.is_sparse and tells_samples_apart(reference[:, part.columns], responses):
            is_repeat |= _repeats_in(part.columns, training, curves, measured)
    return is_repeat


def _are_units_seen_again(
    columns: slice, training: TrainingSet, curves: Floats, measured: Floats, labels: pd.Index
) -> Bools:
    """Mark the units with the id, the response and some observation of a training unit."""
    known_ids, is_repeat = training.curves.labels, np.zeros(len(curves), dtype=bool)
    if not known_ids.is_unique or known_ids.nlevels != labels.nlevels:
        return is_repeat
    namesakes = known_ids.get_indexer(labels)
    has_namesake = namesakes >= 0

    def agree_with(rows: Ints) -> Bools:
        sums = curves[has_namesake, columns], training.curves.values[:, columns][rows]
        has_response = (measured[has_namesake] == training.response.values[rows]).all(axis=1)
        return np.asarray(has_response & share_an_observation(*sums))

    # Two studies may number their units alike. The next training unit shows what chance gives.
    rows = namesakes[has_namesake]
    agrees, by_chance = agree_with(rows), agree_with((rows + 1) % training.n_rows)
    is_coarse = len(np.unique(training.response.values, axis=0)) < training.n_rows / 2
    if not is_coarse or _is_beyond_chance(agrees, by_chance):
        is_repeat[has_namesake] = agrees
    return is_repeat


def _repeats_in(columns: slice, training: TrainingSet, curves: Floats, measured: Floats) -> Bools:
    """Mark the repeats that some columns show."""
    curves, reference = curves[:, columns], training.curves.values[:, columns]
    responses = training.response.values
    is_repeat = _are_copies(curves, reference)
    if training.scans is not None:
        is_repeat |= _are_copies(curves, training.scans.curves[:, columns])
    if is_repeat.all():
        return is_repeat

    # Coarse curves repeat by chance, but not with their responses, row after row.
    is_repeat |= _are_many_whole_copies(curves, measured, reference, responses)
    if training.response.classes is None:
        is_repeat |= _are_rescans(curves, measured, reference, responses)
    return is_repeat


def _are_copies(curves: Floats, reference: Floats) -> Bools:
    """Mark the curves that are one reference curve to rounding, and clearly no other."""
    is_original = first_copies(reference) == np.arange(len(reference))
    if not is_original.all():
        reference = reference[is_original]
    if len(reference) < 2:
        return np.zeros(len(curves), dtype=bool)
    neighbours = nearest_curves(curves, reference)
    nearest, next_nearest = neighbours.distances[:, :2].T

    step = max(_rounding_step(curves), _rounding_step(reference))
    is_same = _agree(curves, reference[neighbours.rows[:, 0]], step)
    is_same |= nearest <= _COPY_DISTANCE * next_nearest
    return np.asarray(is_same & (next_nearest > _FEWEST_STEPS_APART * step))


def _are_many_whole_copies(
    curves: Floats, measured: Floats, reference: Floats, responses: Floats
) -> Bools:
    """Mark the rows with a training row's very curve and response, if there are too many."""
    # Adding zero turns -0.0 into 0.0, whose bytes differ.
    rows = np.block([[reference, responses], [curves, measured]]) + 0.0
    is_copy = first_copies(rows)[len(reference) :] < len(reference)
    originals = first_copies(rows[: len(reference)])
    has_twin_in_training = np.bincount(originals)[originals] > 1
    return is_copy & _is_beyond_chance(is_copy, has_twin_in_training)


def _are_rescans(curves: Floats, measured: Floats, reference: Floats, responses: Floats) -> Bools:
    """Mark the curves that have the response of a near training curve, unless by chance."""
    is_original = ~copied_rows(reference, responses)
    if not is_original.all():
        reference, responses = reference[is_original], responses[is_original]
    step = max(_rounding_step(measured), _rounding_step(responses))

    def ties(neighbour_rows: Ints, own_responses: Floats) -> Bools:
        agrees = np.array([_agree(own_responses, responses[row], step) for row in neighbour_rows.T])
        # A response that farther curves have too, such as a count of 0, points to no one sample.
        nearer, farther = np.split(agrees, [_N_NEAREST_FOR_SCANS])
        return np.asarray(nearer.any(axis=0) & ~farther.any(axis=0))

    is_tied = ties(nearest_curves(curves, reference).rows, measured)
    if not is_tied.any():
        return is_tied

    examined = slice(None, None, len(reference) // _MOST_ROWS_EXAMINED + 1)
    others = nearest_curves(reference[examined], reference).rows[:, 1:]
    if _is_beyond_chance(is_tied, ties(others, responses[examined])):
        return is_tied
    # With digits enough, even one tie is no chance.
    usual_gap = np.quantile(np.abs(responses[others[:, 0]] - responses[examined]).max(axis=1), 0.25)
    resolution = max(step, _SINGLE_PRECISION * np.abs(responses).max())
    return is_tied & (len(curves) * resolution < _CHANCE * usual_gap)


def _is_beyond_chance(in_test: Bools, in_training: Bools) -> bool:
    """Whether test rows match training rows far more often than those match each other."""
    counts = np.array([[marks.sum(), (~marks).sum()] for marks in (in_test, in_training)])
    return bool(stats.fisher_exact(counts, alternative="greater").pvalue < _CHANCE)


def _rounding_step(values: Floats) -> float:
    """Return the place of the last decimal that the values have, such as 0.01, or 0 for many."""
    some_rows = values[:: len(values) // _MOST_ROWS_EXAMINED + 1]
    for decimals in range(_MOST_DECIMALS + 1):
        if np.allclose(some_rows.round(decimals), some_rows, rtol=_SINGLE_PRECISION, atol=0):
            return 10.0**-decimals
    return 0.0


def _agree(first: Floats, second: Floats, step: float) -> Bools:
    """Mark the rows in which each value of one could be the other's, rounded to `step`."""
    return np.asarray(np.isclose(first, second, rtol=_SINGLE_PRECISION, atol=step / 2).all(axis=1))
