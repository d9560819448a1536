"""Coverage and error under sample weights: python -m benchmarks.weights DATA_FOLDER

The weights are drawn at random, so they say nothing of the errors and can only do harm.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.real_data import SIZES, load
from btsinflrm import CurveRegressor
from btsinflrm._types import Floats
from btsinflrm.study import RealCurves, Simulated

N_DATA_SETS = 200


def weights_by_kind(rng: np.random.Generator, n: int) -> dict[str, Floats | None]:
    """No weights, fractional ones from 1 to 3, and whole ones from 1 to 3."""
    return {"none": None, "fractional": rng.uniform(1, 3, n), "whole": rng.choice([1.0, 2, 3], n)}


def measure(data: Simulated, weights: Floats | None) -> dict[str, float]:
    """The coverage of both kinds of interval, and the width and error for the mean."""
    model = CurveRegressor(data.grid).fit(data.X, data.y, sample_weight=weights)
    measures = {}
    for target in ("response", "mean"):
        table = model.intervals(data.X_new, target)
        truth = np.ravel(data.truth[target])
        measures[target] = 100 * np.mean((table.lower <= truth) & (truth <= table.upper))
    measures["width"] = np.mean(table.upper - table.lower)
    measures["squared error"] = np.mean((table.estimate - truth) ** 2)
    return measures


def main(folder: Path) -> None:
    """Print a row for each file and kind of weights, with width and RMSE relative to none."""
    warnings.simplefilter("ignore")
    rows = []
    for name, n in SIZES.items():
        X, y, _ = load(folder, name)
        design = RealCurves(X, y, truth="pls", n=n)
        rng = np.random.default_rng(0)
        for _ in range(N_DATA_SETS):
            data = design(rng)
            for kind, weights in weights_by_kind(rng, n).items():
                rows.append({"data": name, "weights": kind, **measure(data, weights)})

    table = pd.DataFrame(rows).groupby(["weights", "data"]).mean()
    table["RMSE"] = np.sqrt(table.pop("squared error"))
    relative = ["width", "RMSE"]
    table[relative] = table[relative].div(table.loc["none", relative], level="data")
    print(table.round(2).to_string())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    main(parser.parse_args().folder)
