"""Coverage and width for two classes: python -m benchmarks.separated_classes DATA_FOLDER GROUP ...

Each interval is measured twice: as it is given, and as the penalised likelihood alone would end it.
"""

import argparse
import warnings
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit

from benchmarks.real_data import SIZES, load
from btsinflrm import CurveClassifier
from btsinflrm._options import Truth
from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage import profile
from btsinflrm.fitted.separation import separation_doubt
from btsinflrm.inputs.grid import cell_widths
from btsinflrm.study import RealCurves, Simulated

_SD_AT_UNIT_SIGNAL = 1.5
_N_WALKS = 6000
_N_RESAMPLES = 399
_N_WINDOWS = 4


@dataclass(frozen=True)
class Cell:
    """One design. `sd` is the standard deviation of the curves' true log odds."""

    data: str
    n: int
    sd: float
    truth: Truth = "ridge"
    # Any of "covariates", "subjects", "weights" (at random, from 1 to 3) and "rare" (15%)
    extras: str = ""


USUAL = SIZES | {"canada": 30, "growth": 80, "sofa": 200}
SDS = (1.5, 3, 6, 15)
GROUPS = {
    "usual": [Cell(name, n, sd) for (name, n), sd in product(USUAL.items(), SDS)],
    "small": [Cell(name, 25, sd) for name, sd in product(USUAL, (3, 6))],
    "hardest": [
        Cell("peach", n, sd, truth)
        for n, sd, truth in product((15, 25, 35, 45), (6, 15), ("ridge", "smooth"))
    ],
    "none": [Cell(name, n, 0) for name, n in USUAL.items()],
    "slopes": [
        Cell(name, SIZES[name], 6, truth) for name, truth in product(SIZES, ("smooth", "pcr"))
    ],
    "extras": [
        Cell(name, SIZES[name], sd, extras=extra)
        for extra, name, sd in product(
            ("covariates", "weights", "rare"), ("peach", "weather", "bike"), (3, 6)
        )
    ],
    "subjects": [
        Cell("dti", n, sd, extras="subjects covariates") for n, sd in product((25, 60), SDS)
    ],
    "large": [Cell("bike", 600, sd) for sd in (6, 9, 15)]
    + [Cell("walks", n, sd) for n, sd in product((1500, 5000), (1.5, 12, 21, 36))],
}


def design_of(folder: Path, cell: Cell) -> RealCurves:
    """The cell's design. "walks" are random walks of 20 steps, since no real set is that large."""
    if cell.data == "walks":
        X = np.random.default_rng(0).normal(size=(_N_WALKS, 20)).cumsum(axis=1)
        y, groups = X[:, 10] - X[:, 4] - 0.3 * X[:, -1], None
    else:
        X, y, groups = load(folder, cell.data)
    return RealCurves(
        X,
        y,
        truth=cell.truth,
        n=cell.n,
        signal=cell.sd / _SD_AT_UNIT_SIGNAL,
        family="binomial",
        covariates="covariates" in cell.extras,
        groups=groups if "subjects" in cell.extras else None,
    )


def with_rare_class(data: Simulated, rng: np.random.Generator) -> Simulated:
    """Draw the classes again, with the intercept that gives one of them 15% of the rows."""
    slope = data.truth["slope"] * cell_widths(np.asarray(data.grid))
    centre = np.mean(data.X, axis=0)
    log_odds, new_log_odds = (data.X - centre) @ slope, (data.X_new - centre) @ slope
    intercept = brentq(lambda shift: expit(log_odds + shift).mean() - 0.15, -100, 100)
    y = (rng.random(len(log_odds)) < expit(log_odds + intercept)).astype(float)
    return replace(data, y=y, truth={**data.truth, "mean": expit(new_log_odds + intercept)})


def holds(table: pd.DataFrame, truth: Floats) -> Floats:
    """100 for each interval that holds its true value, and 0 for the others."""
    return 100.0 * ((table.lower.to_numpy() <= truth) & (truth <= table.upper.to_numpy()))


def measure(model: CurveClassifier, data: Simulated) -> dict[str, float]:
    """Coverage of each kind of interval, and the widths of those for probabilities."""
    new = np.asarray(data.X_new)
    means = model.intervals(new, covariates=data.new_covariates)
    at_once = model.intervals(new, simultaneous=True, covariates=data.new_covariates)
    effects = model.effects(_N_WINDOWS)
    grid = np.asarray(data.grid)
    in_window = (effects[["start"]].to_numpy() <= grid) & (grid <= effects[["end"]].to_numpy())
    window_weights = in_window * cell_widths(grid)
    true_effects = window_weights @ data.truth["slope"] / window_weights.sum(axis=1)
    measures = {
        "means": holds(means, data.truth["mean"]).mean(),
        "at once": holds(at_once, data.truth["mean"]).min(),
        "contrasts": holds(model.contrast(new[1:], new[0]), data.truth["contrast"]).mean(),
        "effects": holds(effects, true_effects).mean(),
        "width": np.mean(means.upper - means.lower),
        "unbounded": 100 * np.mean((means.lower < 0.01) & (means.upper > 0.99)),
    }
    if data.covariates is not None:
        measures["coefficients"] = holds(model.coefficients(), data.truth["coefficients"]).mean()
    return measures


def study(folder: Path, cell: Cell, n_data_sets: int) -> dict[str, object]:
    """The cell's average measures. Those of the likelihood's own ends have "unopened" in front."""
    design, rng = design_of(folder, cell), np.random.default_rng(2)
    rows = []
    while len(rows) < n_data_sets:
        data = with_rare_class(design(rng), rng) if "rare" in cell.extras else design(rng)
        if np.bincount(np.asarray(data.y, dtype=int), minlength=2).min() < 2:
            continue
        weights = rng.uniform(1, 3, len(data.y)) if "weights" in cell.extras else None
        model = CurveClassifier(data.grid, n_resamples=_N_RESAMPLES, find_scans=False)
        model.fit(data.X, data.y, data.covariates, data.groups, sample_weight=weights)

        row = measure(model, data)
        with patch.object(profile, "reaches", profile.likelihood_reaches):
            unopened = model.intervals(data.X_new, covariates=data.new_covariates)
        row["unopened means"] = holds(unopened, data.truth["mean"]).mean()
        row["unopened width"] = np.mean(unopened.upper - unopened.lower)
        row["opened"] = 100 * (row["width"] != row["unopened width"])
        row["warned"] = 100 * (separation_doubt(model.fits()[0]) is not None)
        row["means if not warned"] = np.nan if row["warned"] else row["means"]
        rows.append(row)
    return {**vars(cell), **pd.DataFrame(rows).mean()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("groups", nargs="+", choices=GROUPS)
    parser.add_argument("--replicates", type=int, default=100)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for group in options.groups:
        table = pd.DataFrame(
            study(options.folder, cell, options.replicates) for cell in GROUPS[group]
        )
        print(group, table.round(2).to_string(index=False), sep="\n", flush=True)


if __name__ == "__main__":
    main()
