"""Assigning the rows of a training set to the folds of cross-validation."""

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.scale import distances
from btsinflrm.fitted.training import TrainingSet

N_FOLDS = 10
MOST_UNITS_ONE_BY_ONE = 30
_FOLD_STREAM = 100  # under the model's seed, apart from the bootstrap's streams


def assign_folds(training: TrainingSet, seed: int) -> Ints:
    """Return the fold of each row, numbered from 0.

    Rows that must stay together form a unit. Up to 30 units are each a fold. More are shuffled,
    sorted into strata and dealt to ten folds in turn, so that every stratum is spread evenly.
    """
    units = _units(training)
    n_units = units.max() + 1
    if n_units <= MOST_UNITS_ONE_BY_ONE:
        return units

    # The shuffle starts from an order that the curves set, so that the rows' own does not matter.
    curves = training.curves.values
    sizes = _mean_by_unit(distances(curves, curves.mean(axis=0)), units)
    random_ranks = np.empty(n_units, dtype=int)
    random_ranks[np.argsort(sizes)] = np.random.default_rng([seed, _FOLD_STREAM]).permutation(
        n_units
    )

    strata = [_mean_by_unit(column, units) for column in _stratifying_columns(training)]
    dealing_order = np.lexsort([random_ranks, *strata])
    fold_of_unit = np.empty(n_units, dtype=int)
    fold_of_unit[dealing_order] = np.arange(n_units) % N_FOLDS
    return fold_of_unit[units]


def _units(training: TrainingSet) -> Ints:
    """Number the rows alike that share a subject or a curve, so that no copy predicts itself."""
    originals = training.first_copies()
    if not training.has_visits:
        return pd.factorize(originals)[0]

    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    subjects, n_subjects = training.subjects, training.n_subjects
    # A curve that most subjects share is a blank or a baseline, and no copy.
    holders = pd.Series(subjects).groupby(originals).transform("nunique").to_numpy()
    linked_subjects = np.where(holders > n_subjects / 2, subjects, subjects[originals])
    links = coo_array(
        (np.ones(len(subjects)), (subjects, linked_subjects)), shape=(n_subjects, n_subjects)
    )
    unit_of_subject = connected_components(links, directed=False)[1]
    # Curves of a few values, such as scores, can chain most subjects, and leave nothing to fit.
    if np.bincount(unit_of_subject).max() > n_subjects / 2:
        return subjects
    return pd.factorize(unit_of_subject[subjects])[0]


def _stratifying_columns(training: TrainingSet) -> list[Floats]:
    """Return the indicators of categories, and last, as it counts most, that of the response."""
    columns: list[Floats] = []
    position = 1  # after the intercept
    for covariate in training.covariates:
        width = len(covariate.terms)
        if covariate.categories is not None:
            columns.extend(training.fixed[:, position : position + width].T)
        position += width
    if not training.response.family.is_linear:  # the second class, or a count above zero
        columns.append((training.response.values[:, 0] > 0).astype(float))
    return columns


def _mean_by_unit(values: Floats, units: Ints) -> Floats:
    return np.bincount(units, values) / np.bincount(units)
