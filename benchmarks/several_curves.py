"""Several curves for each unit: python -m benchmarks.several_curves DATA_FOLDER [PART ...]"""

import os
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.model_selection import RepeatedKFold

from benchmarks.measuring import print_header, print_row, run_parts
from benchmarks.real_data import load
from benchmarks.sparse_curves import is_within
from btsinflrm import CurveRegressor, read_curves
from btsinflrm._types import Floats, Ints
from btsinflrm.study.truths import fit_slope

Curves = dict[str, Floats]
N_DRAWS = int(os.environ.get("N_DRAWS", "500"))
UNITS_IN_A_DRAW = {"fuel": 120, "bike": 200, "potato": 21}
N_NEW = 5
N_WINDOWS = 4
WEAK_Z = 3  # a weak curve's signal, in standard errors
LOG_VARIANCE = 0.1  # of the errors, which sets their skewness


@cache
def several(folder: Path, name: str) -> tuple[Curves, Floats]:
    if name == "bike":
        days = pd.read_csv(folder / "bike_hour.csv").pivot(index="dteday", columns="hr").dropna()
        curves = {value: days[value].to_numpy(float) for value in ("temp", "hum", "windspeed")}
        return curves, days["cnt"].to_numpy(float).sum(axis=1)
    file, matrices = {
        "fuel": ("fuelSubset.RData", ["NIR", "UVVIS"]),
        "potato": ("potato.rda", ["NIRraw", "CPMGraw", "FIDraw"]),
    }[name]
    curves = {each: read_curves(folder / file, curves=each).X.to_numpy() for each in matrices}
    return curves, load(folder, name).y


def rows_of(X: Curves | Floats, rows: Ints) -> Curves | Floats:
    return {name: each[rows] for name, each in X.items()} if isinstance(X, dict) else X[rows]


def cross_validated(X: Curves | Floats, y: Floats, **options: str) -> tuple[float, float]:
    """The RMSE, and the coverage of prediction intervals, in four runs of five folds."""

    def one_fold(fitted: Ints, held: Ints) -> pd.DataFrame:
        warnings.simplefilter("ignore")
        model = CurveRegressor(find_scans=False, **options).fit(rows_of(X, fitted), y[fitted])
        return model.intervals(rows_of(X, held), "response").assign(y=y[held])

    folds = RepeatedKFold(n_splits=5, n_repeats=4, random_state=0).split(y)
    table = pd.concat(Parallel(-1)(delayed(one_fold)(*fold) for fold in folds))
    rmse = np.sqrt(np.mean((table["estimate"] - table["y"]) ** 2))
    return rmse, is_within(table, table["y"].to_numpy()).mean()


def accuracy(folder: Path) -> None:
    print_header(
        *("Data", "Options", "RMSE over the best single curve's", "Over plain joining"),
        "Prediction intervals, %",
    )
    for label, options in {
        "default": {},
        "auto": {"preprocess": "auto", "nonlinear": "auto"},
    }.items():
        rows = []
        for name in UNITS_IN_A_DRAW:
            X, y = several(folder, name)
            rmse, covered = cross_validated(X, y, **options)
            best = min(cross_validated(each, y, **options)[0] for each in X.values())
            plain, _ = cross_validated(np.hstack(list(X.values())), y, **options)
            rows.append([rmse / best, rmse / plain])
            print_row(name, label, *(f"{ratio:.3f}" for ratio in rows[-1]), f"{covered:.1f}")
        print_row("geometric mean", label, *(f"{v:.3f}" for v in np.exp(np.log(rows).mean(0))), "")


def robustness(folder: Path) -> None:
    """The RMSE with a useless curve, or with other units, over that without."""
    print_header("Data", "White noise", "Random walks", "Units times a million")
    data = {name: several(folder, name) for name in UNITS_IN_A_DRAW}
    for name in ("tecator", "gasoline", "peach", "weather"):
        data[name] = ({"own": load(folder, name).X}, load(folder, name).y)
    for name, (X, y) in data.items():
        rmse, _ = cross_validated(X, y)
        noises = np.random.default_rng(0).normal(size=(5, len(y), 100))
        first = next(iter(X))
        variants = [
            [X | {"noise": noise} for noise in noises],
            [X | {"noise": noise.cumsum(axis=1)} for noise in noises],
            [X | {first: 1e6 * X[first]}],
        ]
        ratios = [np.mean([cross_validated(each, y)[0] for each in kind]) for kind in variants]
        print_row(name, *(f"{ratio / rmse:.3f}" for ratio in ratios))


def true_slopes(X: Curves, y: Floats, kind: str, n: int) -> tuple[Curves, float]:
    """A PLS fit to the real response, split by curve; and the size of its errors."""
    scales = {name: 1 / np.sqrt(each.var(axis=0).sum()) for name, each in X.items()}
    if kind == "as measured":
        scales = dict.fromkeys(X, 1.0)
    if kind in ("first only", "last weak"):
        scales = {name: float(name == next(iter(X))) for name in X}
    fit = fit_slope(np.hstack([X[name] * scales[name] for name in X]), y, "pls")
    pieces = np.split(fit.weights, np.cumsum([each.shape[1] for each in X.values()])[:-1])
    slopes = {name: piece * scales[name] for name, piece in zip(X, pieces, strict=True)}
    if kind == "last weak":  # on the verge of being seen, where a wrong weight is likeliest
        name, last = list(X.items())[-1]
        first_half = 1.0 * (np.arange(last.shape[1]) < last.shape[1] // 2)
        slopes[name] = first_half * WEAK_Z * fit.error_sd / (last @ first_half).std() / np.sqrt(n)
    return slopes, fit.error_sd


def one_draw(X: Curves, slopes: Curves, error_sd: float, n: int, seed: int) -> list[float]:
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(seed)
    means = sum(X[name] @ slopes[name] for name in X)
    skewed = rng.lognormal(-LOG_VARIANCE / 2, LOG_VARIANCE**0.5, len(means)) - 1
    errors = error_sd * skewed / np.expm1(LOG_VARIANCE) ** 0.5
    new, fitted = np.split(rng.permutation(len(means))[: n + N_NEW], [N_NEW])
    model = CurveRegressor(find_scans=False).fit(rows_of(X, fitted), (means + errors)[fitted])

    effects = model.effects(N_WINDOWS)
    true_effects = [
        slopes[row.curve][int(row.start) : int(row.end) + 1].mean() for row in effects.itertuples()
    ]
    by_curve = pd.Series(is_within(effects, np.array(true_effects))).groupby(
        effects["curve"].to_numpy(), sort=False
    )
    null = CurveRegressor(find_scans=False).fit(rows_of(X, fitted), errors[fitted])
    return [
        is_within(model.intervals(rows_of(X, new)), means[new]).mean(),
        is_within(model.intervals(rows_of(X, new), "response"), (means + errors)[new]).mean(),
        100.0 * (null.test().pvalue <= 0.05),
        *by_curve.mean(),
    ]


def coverage(folder: Path) -> None:
    print_header(
        *("Data", "Truth", "Means, %", "Prediction intervals", "The test rejects a true null"),
        "Effects of each curve",
    )
    for name, n in UNITS_IN_A_DRAW.items():
        X, y = several(folder, name)
        for kind in ("scaled", "as measured", "first only", "last weak"):
            truth = true_slopes(X, y, kind, n)
            jobs = (delayed(one_draw)(X, *truth, n, seed) for seed in range(N_DRAWS))
            cells = [f"{value:.1f}" for value in np.mean(Parallel(-1)(jobs), axis=0)]
            print_row(name, kind, *cells[:3], ", ".join(cells[3:]))


if __name__ == "__main__":
    run_parts(__doc__, {"accuracy": accuracy, "robustness": robustness, "coverage": coverage})
