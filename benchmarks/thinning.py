"""Real curves with a known mean response, seen with noise at a few random times."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import softmax

from benchmarks.real_data import load
from btsinflrm import SparseCurves
from btsinflrm._types import Floats
from btsinflrm.study.truths import fit_slope

NOISE = 0.2  # of an observation, over the curves' average standard deviation


class Units(NamedTuple):
    table: pd.DataFrame  # with the columns id (from 0), time (from 0 to 1) and value
    y: Floats
    means: Floats  # of the response, given the whole curve
    curves: Floats  # whole, and without noise

    @property
    def visits(self) -> SparseCurves:
        return SparseCurves(self.table, id="id", time="time", value="value")


class Thinned:
    """Each unit is a real curve blurred with a Gaussian mix of all, so that none repeats.

    The slope is a smooth one that was fitted to the real response.
    """

    def __init__(self, folder: Path, name: str) -> None:
        X, y, _ = load(folder, name)
        self.mean_curve, self.centred = X.mean(axis=0), X - X.mean(axis=0)
        self.grid = np.linspace(0, 1, X.shape[1])
        self.slope = fit_slope(X, y, "smooth")
        self.noise_sd = NOISE * X.std(axis=0).mean()
        _, singular_values, axes = np.linalg.svd(self.centred, full_matrices=False)
        self.root = singular_values[:, None] * axes / np.sqrt(len(X))

    def draw(self, rng: np.random.Generator, n: int, counts: tuple[int, int] = (3, 8)) -> Units:
        blur = rng.normal(size=(n, len(self.root))) @ self.root
        departures = (self.centred[rng.integers(len(self.centred), size=n)] + blur) / np.sqrt(2)
        curves, means = self.mean_curve + departures, departures @ self.slope.weights

        n_seen = rng.integers(counts[0], counts[1] + 1, size=n)
        ranks = rng.random(curves.shape).argsort(axis=1).argsort(axis=1)
        units, points = np.nonzero(ranks < n_seen[:, None])
        values = curves[units, points] + self.noise_sd * rng.normal(size=len(units))
        table = pd.DataFrame({"id": units, "time": self.grid[points], "value": values})
        return Units(table, means + self.slope.error_sd * rng.normal(size=n), means, curves)

    def means_given(self, table: pd.DataFrame) -> Floats:
        """The exact mean response given each unit's observations, from the mixture's formulas."""
        centres, covariance = self.centred / np.sqrt(2), self.root.T @ self.root / 2
        centre_means, with_mean = centres @ self.slope.weights, covariance @ self.slope.weights
        means = []
        for _, rows in table.groupby("id"):
            points = np.searchsorted(self.grid, rows.time)
            departures = rows.value.to_numpy() - self.mean_curve[points] - centres[:, points]
            seen = covariance[np.ix_(points, points)] + self.noise_sd**2 * np.eye(len(points))
            solved = np.linalg.solve(seen, departures.T).T
            chances = softmax(-(solved * departures).sum(axis=1) / 2)
            means.append(chances @ (centre_means + solved @ with_mean[points]))
        return np.array(means)


def interpolated(table: pd.DataFrame, grid: Floats) -> Floats:
    """Straight lines between each unit's observations, held level beyond the first and the last."""
    return np.array([np.interp(grid, rows.time, rows.value) for _, rows in table.groupby("id")])
