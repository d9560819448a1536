"""Curves and responses from one population, in any number."""

import numpy as np
import pandas as pd

from btsinflrm import CurveClassifier, CurveRegressor


def draw(n, seed, noise=0.5):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, 12)).cumsum(axis=1)
    return X, pd.Series(X[:, 4] + noise * rng.normal(size=n), name="fat")


def as_classes(y):
    return pd.Series(np.where(y > 0, "ripe", "green"), name="state")


def regressor(n=80, seed=0, **options):
    return CurveRegressor(n_resamples=99, **options).fit(*draw(n, seed))


def classifier(n=150):
    X, y = draw(n, 0)
    return CurveClassifier(n_resamples=99).fit(X, as_classes(y))
