"""Sparse curves from a known population, for tests."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from btsinflrm import CurveRegressor, SparseCurves

NOISE = 0.3


class Study(NamedTuple):
    table: pd.DataFrame
    scores: np.ndarray
    y: pd.Series

    @property
    def visits(self):
        return SparseCurves(self.table, id="patient", time="day", value="level")


def true_curves(scores, days):
    """The curves at some days from 0 to 100, as (unit, day)."""
    return 10 + days / 50 + scores @ np.cos(np.pi * np.outer(range(3), days / 100))


def study(seed, n=80, counts=(2, 7), error_sd=0.5):
    rng = np.random.default_rng(seed)
    scores, ids = rng.normal(size=(n, 3)), pd.Index([f"p{i}" for i in range(n)], name="patient")
    units = np.repeat(np.arange(n), rng.integers(counts[0], counts[1] + 1, n))
    days = rng.uniform(0, 100, len(units))
    days[:2] = 0, 100
    levels = (
        10 + days / 50 + (scores[units] * np.cos(np.pi * np.outer(days / 100, range(3)))).sum(1)
    )
    levels += NOISE * rng.normal(size=len(units))
    table = pd.DataFrame({"patient": ids[units], "day": days, "level": levels})
    y = pd.Series(scores @ [1, 1, 0] + error_sd * rng.normal(size=n), ids, name="outcome")
    return Study(table, scores, y)


def quick_fit_to(usual_X, usual_y):
    """A function that fits a regressor with few resamples, by default to these data."""

    def fitted(X=usual_X, y=usual_y, **options):
        return CurveRegressor(n_resamples=99, **options).fit(X, y)

    return fitted
