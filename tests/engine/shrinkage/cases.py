"""Small data sets that between them reach every branch, each fitted once."""

from functools import cache

import numpy as np
from scipy.special import expit

from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.engine.shrinkage.fitting import Data, fit_model
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.subjects import Subjects

N, N_NEW = 36, 5
# Twelve subjects of 2 to 4 rows, whose rows are not next to each other.
VISITS = np.concatenate([np.arange(12), np.arange(12)[::-1], np.arange(8), np.arange(4)])

# A name lists what sets its data apart from one response on independent rows of 8 points.
LINEAR = ["plain", "wide", "visits", "weights", "several", "several visits weights wide"]
GENERALISED = ["classes", "classes weights wide", "counts weights", "counts visits"]
CASES = LINEAR + GENERALISED
SINGLE = [name for name in CASES if "several" not in name]


@cache
def _simulated(name):
    """The training data, and some new curves with their fixed columns."""
    rng = np.random.default_rng(3)
    n_points = 45 if "wide" in name else 8
    steps = rng.normal(size=(N + N_NEW, n_points)) / np.arange(1, n_points + 1)
    curves = steps.cumsum(axis=1) + 2
    fixed = np.column_stack([np.ones(N + N_NEW), curves[:, 1] + rng.normal(size=N + N_NEW)])
    signal = (steps[:, 0] + 2 * steps[:, 1] + 0.3 * fixed[:, 1])[:N, None]

    codes = VISITS if "visits" in name else np.arange(N)
    shared = rng.normal(size=(N, 1))[codes] if "visits" in name else 0
    noise = rng.normal(size=(N, 3)) * (0.3 + np.abs(steps[:N, :1])) + shared
    if "classes" in name:
        family, y = "binomial", rng.random((N, 1)) < expit(signal - 1)
    elif "counts" in name:
        family, y = "poisson", rng.poisson(np.exp(signal / 2 + shared))
    elif "several" in name:
        family, y = "gaussian", (signal * [1, -0.5, 0.2] + noise) * [1, 10, 0.1] + [5, 0, -1]
    else:
        family, y = "gaussian", signal + noise[:, :1] + 5

    weights = rng.uniform(0.2, 3, N)
    data = Data(
        curves=curves[:N],
        fixed=fixed[:N],
        y=y.astype(float),
        subjects=Subjects(codes),
        family=FAMILIES[family],
        row_weights=weights / weights.mean() if "weights" in name else None,
    )
    curves[-1] *= 4  # one new curve lies far outside the training set
    return data, curves[N:], fixed[N:]


def data_of(name):
    return _simulated(name)[0]


def new_rows(name):
    """New curves and their fixed columns."""
    return _simulated(name)[1:]


@cache
def fit_of(name):
    fit, converged = fit_model(data_of(name))
    assert converged is True
    return fit


def new_means(name):
    """The mean responses at the new curves."""
    return Functionals(fit_of(name), *new_rows(name))
