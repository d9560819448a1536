"""Named responses, fitted separately and as a curve: python -m benchmarks.separate_responses FOLDER

Most responses are real, so only prediction intervals can be judged. Each split draws a training
set, and tests on the other samples. The folder holds the real data sets.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.real_data import load
from btsinflrm import CurveRegressor, read_curves
from btsinflrm._options import SeveralResponses
from btsinflrm._types import Floats

N_SPLITS = 100
N_TRAINING = 60
N_TEST = 100


def tables(folder: Path) -> dict[str, tuple[Floats, Floats]]:
    """The curves and responses of each case, without the rows that lack a response."""
    meat = load(folder, "tecator curves")
    soil = read_curves(folder / "NIRsoil.RData", "Nt,Ciso,CEC", curves="spc")
    soil_responses = np.asarray(soil.y)
    is_complete = np.isfinite(soil_responses).all(axis=1)
    rng = np.random.default_rng(0)
    noise = rng.normal(size=len(meat.y))
    walks = rng.normal(size=(len(noise), 30)).cumsum(axis=1)
    precise = walks[:, 10:20].mean(axis=1) + 0.1 * rng.normal(size=len(noise))
    return {
        "tecator: fat, water, protein": (meat.X, meat.y),
        "tecator: fat, pure noise": (meat.X, np.column_stack([meat.y[:, 0], noise])),
        "soil: Nt, Ciso, CEC": (soil.X.to_numpy()[is_complete], soil_responses[is_complete]),
        "simulated: precise, pure noise": (walks, np.column_stack([precise, noise])),
    }


def measure(X: Floats, y: Floats, method: SeveralResponses) -> dict[str, float]:
    """The coverage of single intervals and of bands, and the first response's mean width."""
    rng = np.random.default_rng(0)
    measures = []
    for _ in range(N_SPLITS):
        training, test = np.split(rng.permutation(len(X))[: N_TRAINING + N_TEST], [N_TRAINING])
        model = CurveRegressor(several_responses=method).fit(X[training], y[training])
        each, band = (model.intervals(X[test], "response", 0.95, joint) for joint in (False, True))
        widths = (each.upper - each.lower).to_numpy().reshape(y[test].shape)
        measures.append(
            {
                "each covers": 100 * covered(each, y[test]).mean(),
                "band covers": 100 * covered(band, y[test]).all(axis=1).mean(),
                "width of the first": widths[:, 0].mean(),
            }
        )
    return dict(pd.DataFrame(measures).mean())


def covered(table: pd.DataFrame, y: Floats) -> Floats:
    """Whether each interval holds its measurement, as (curve, response)."""
    return ((table.lower <= y.ravel()) & (y.ravel() <= table.upper)).to_numpy().reshape(y.shape)


def main(folder: Path) -> None:
    """Print a row for each case and method."""
    warnings.simplefilter("ignore")
    rows = {
        (name, method): measure(X, y, method)
        for name, (X, y) in tables(folder).items()
        for method in ("separate", "curve")
    }
    print(pd.DataFrame(rows).T.round(2).to_string())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    main(parser.parse_args().folder)
