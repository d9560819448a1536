"""What interpolating new curves does to predictions: python -m benchmarks.new_grids DATA_FOLDER

The points of each set of spectra are split between two grids. A model is fitted on one, and
predicts held-out spectra from their values on the other. Nothing is simulated, so the prediction
from the values that were measured at the model's own points is known too.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import make_interp_spline

from btsinflrm import CurveRegressor, read_curves
from btsinflrm._types import Floats
from btsinflrm.inputs.interpolation import interpolate

N_FOLDS = 4
# The points of the model, and those of the new curves.
GRIDS = {
    "twice as fine": (slice(2, -2, 4), slice(1, None, 2)),
    "shifted by half a step": (slice(1, -2, 2), slice(0, None, 2)),
    "1.25 times as coarse": (slice(4, -5, 4), slice(0, None, 5)),
}


def data_sets(folder: Path) -> dict[str, tuple[Floats, Floats]]:
    """Curves and responses, without the rows that repeat others."""
    files = {
        "gasoline": read_curves(folder / "gasoline.csv", "octane"),
        "Tecator": read_curves(
            folder / "tecator.rda", "tecator$y$Fat", curves="tecator$absorp.fdata$data"
        ),
        "peach": read_curves(folder / "peach_spectra_brix.csv", "Brix"),
    }
    sets = {}
    for name, data in files.items():
        is_first = ~data.X.duplicated().to_numpy()
        sets[name] = data.X.to_numpy()[is_first], np.asarray(data.y)[is_first]

    # Curves whose response depends on what happens at single points.
    rng = np.random.default_rng(0)
    rough = 0.1 * rng.normal(size=(200, 120)).cumsum(axis=1) + rng.normal(size=(200, 120))
    signal = rough[:, 40:60].mean(axis=1) + 0.5 * rough[:, 70]
    sets["rough, simulated"] = rough, signal + 0.1 * rng.normal(size=200)
    return sets


def compare(X: Floats, y: Floats, grid: str, preprocess: str | None) -> dict[str, float]:
    """The change in predictions as a multiple of the RMSE, and the coverage of 95% intervals."""
    model_columns, new_columns = GRIDS[grid]
    points = np.arange(X.shape[1], dtype=float)
    wanted, measured = points[model_columns], points[new_columns]
    versions = {
        "measured": X[:, model_columns],
        "spline": interpolate(X[:, new_columns], measured, wanted),
        "lines": make_interp_spline(measured, X[:, new_columns], k=1, axis=1)(wanted),
    }

    tables: dict[str, list[pd.DataFrame]] = {name: [] for name in versions}
    for fold in range(N_FOLDS):
        is_held_out = np.arange(len(y)) % N_FOLDS == fold
        model = CurveRegressor(wanted, preprocess=preprocess)
        model.fit(versions["measured"][~is_held_out], y[~is_held_out])
        for name, curves in versions.items():
            table = model.intervals(curves[is_held_out], target="response")
            tables[name].append(table.assign(y=y[is_held_out]))

    results = {name: pd.concat(folds, ignore_index=True) for name, folds in tables.items()}
    reference = results["measured"]
    rmse = np.linalg.norm(reference.estimate - reference.y)
    figures = {}
    for name, table in results.items():
        figures[f"change, {name}"] = np.linalg.norm(table.estimate - reference.estimate) / rmse
        figures[f"coverage, {name}"] = table.y.between(table.lower, table.upper).mean()
    del figures["change, measured"]
    return figures


def main(folder: Path) -> None:
    warnings.simplefilter("ignore")
    rows = {
        (name, grid, preprocess or "none"): compare(X, y, grid, preprocess)
        for name, (X, y) in data_sets(folder).items()
        for grid in GRIDS
        for preprocess in (None, "d2")
    }
    print(pd.DataFrame(rows).T.round(2).to_string())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
