"""Forty short curves, with each kind of response, for tests that must take milliseconds."""

import numpy as np
import pandas as pd

from btsinflrm import CurveClassifier, CurveRegressor

_rng = np.random.default_rng(0)
ROWS = np.arange(40)
X = _rng.normal(size=(40, 8)).cumsum(axis=1)
NEW = _rng.normal(size=(3, 8)).cumsum(axis=1)
COVARIATES = pd.DataFrame({"age": _rng.uniform(20, 70, 40), "site": np.resize(list("abc"), 40)})

FAT = pd.Series(X[:, 4] + 0.5 * _rng.normal(size=40), name="fat")
FAT_AND_WATER = pd.DataFrame({"fat": FAT, "water": X[:, 1] + _rng.normal(size=40)})
SEEDS = pd.Series(_rng.poisson(np.exp(1 + X[:, 4] / 4)), name="seeds")
STATE = pd.Series(np.where(FAT + 2 * _rng.normal(size=40) > 0, "ripe", "green"), name="state")

N_RESAMPLES = 99
ENDS = ["estimate", "lower", "upper", "se"]


def regressor(**options):
    """A regressor that always has one fit, since it takes several responses as a curve."""
    return CurveRegressor(**{"n_resamples": N_RESAMPLES, "several_responses": "curve"} | options)


def fitted_to(kind, n_rows=40, **arguments):
    """An estimator that is fitted to the first rows, for one kind of response."""
    estimator, y = {
        "number": (regressor(), FAT),
        "several": (regressor(), FAT_AND_WATER),
        "count": (regressor(family="poisson"), SEEDS),
        "class": (CurveClassifier(n_resamples=N_RESAMPLES), STATE),
    }[kind]
    return estimator.fit(X[:n_rows], y[:n_rows], **arguments)


def widths(table):
    return (table.upper - table.lower).to_numpy()
