"""The estimators beside mgcv and PLS: python -m benchmarks.peers DATA_FOLDER [PART ...]"""

import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.cross_decomposition import PLSRegression
from sklearn.metrics import log_loss, mean_poisson_deviance
from sklearn.model_selection import GridSearchCV, KFold

from benchmarks.coverage import real
from benchmarks.measuring import (
    Measured,
    in_new_process,
    measure,
    print_header,
    print_row,
    run_parts,
)
from benchmarks.real_data import SIZES, load
from btsinflrm import CurveClassifier, CurveRegressor, ReliabilityWarning, RepeatedCurvesWarning
from btsinflrm._types import Floats
from btsinflrm.study import Design

NAMES = [*SIZES, "canada", "growth"]
MGCV = Path(__file__).with_name("mgcv.R")
Task = tuple[Any, Any, Any]  # X, y, X_new


def in_mgcv(tasks: list[Task], family: str = "gaussian", repeats: int = 1) -> list[Floats]:
    """For each task, rows of (eta, se, seconds), one for each new curve."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for number, (X, y, X_new) in enumerate(tasks):
            np.concatenate([[len(X), len(X_new)], y, X.ravel(), X_new.ravel()]).tofile(
                folder / f"{number}.in"
            )
        subprocess.run(["Rscript", MGCV, folder, family, str(repeats)], check=True)
        return [np.fromfile(folder / f"{i}.out").reshape(3, -1).T for i in range(len(tasks))]


def splits(X: Floats, repeats: int = 1) -> Iterator[tuple[Any, Any]]:
    for seed in range(repeats):
        yield from KFold(10, shuffle=True, random_state=seed).split(X)


def independent_rows(folder: Path, name: str) -> tuple[Floats, Floats]:
    """Each subject's first visit."""
    X, y, groups = load(folder, name)
    first = slice(None) if groups is None else np.sort(np.unique(groups, return_index=True)[1])
    return X[first], y[first]


def simulated(n: int, p: int) -> Task:
    data = Design(n, n_points=p, n_new=5, noise_sd=0.05)(rng=0)
    return data.X, data.y, data.X_new


def time_ours(task: Task) -> Measured:
    CurveRegressor().fit(*simulated(30, 10)[:2]).intervals(np.zeros(10))  # imports are not timed
    return measure(lambda: len(CurveRegressor().fit(*task[:2]).intervals(task[2])), budget=2)


def time_large(n: int) -> Measured:
    return time_ours(simulated(n, 365))


def speed(folder: Path) -> None:
    X, y, _ = load(folder, "tecator")
    tasks = {"Tecator, 170 x 100": (X[:170], y[:170], X[170:175])}
    tasks |= {f"{n:,} x {p}": simulated(n, p) for n, p in ((170, 100), (1000, 250), (10_000, 365))}
    print_header("Fit and five intervals", "mgcv, ms", "Ours, ms", "Times faster")
    for name, task in tasks.items():
        theirs = in_mgcv([task], repeats=3 if len(task[0]) > 5000 else 15)[0][0, 2]
        ours = in_new_process(time_ours, task).seconds
        print_row(name, f"{1000 * theirs:.0f}", f"{1000 * ours:.1f}", f"{theirs / ours:.1f}")
    print_header("p = 365", "Seconds", "Peak MB beyond the input")
    for n in (10_000, 100_000):
        seconds, megabytes, _ = in_new_process(time_large, n)
        print_row(f"n = {n:,}", f"{seconds:.2f}", f"{megabytes:.0f}")


def held_out(folder: Path) -> None:
    print_header("Data", "Our error", "Over PLS's", "Over mgcv's", "Covered, %", "Flagged, %")
    ratios = []
    for name in NAMES:
        X, y = independent_rows(folder, name)
        folds, rows = list(splits(X, 2)), []
        gams = in_mgcv([(X[a], y[a], X[b]) for a, b in folds])
        for (a, b), gam in zip(folds, gams, strict=True):
            table = CurveRegressor().fit(X[a], y[a]).intervals(X[b], "response")
            counts = {"n_components": range(1, min(20, len(a) // 2, X.shape[1]) + 1)}
            inner, loss = KFold(10, shuffle=True, random_state=0), "neg_mean_squared_error"
            pls = GridSearchCV(PLSRegression(scale=False), counts, cv=inner, scoring=loss)
            predictions = table.estimate, pls.fit(X[a], y[a]).predict(X[b]), gam[:, 0]
            inside = (table.lower <= y[b]) & (y[b] <= table.upper)
            rows.append([*((p - y[b]) ** 2 for p in predictions), inside, table.unusual])
        *squares, covered, flagged = np.hstack(rows).mean(axis=1)
        error, *others = np.sqrt(squares)
        ratios.append(error / np.array(others))
        shares = f"{100 * covered:.1f}", f"{100 * flagged:.1f}"
        print_row(name, f"{error:.3g}", *(f"{ratio:.2f}" for ratio in ratios[-1]), *shares)
    print_row("geometric mean", "", *(f"{v:.2f}" for v in np.exp(np.log(ratios).mean(0))), "", "")


def coverage(folder: Path) -> None:
    print_header("Ridge truth", "mgcv's coverage, %")
    for name, n in SIZES.items():
        sets = list(map(real(folder, name, "ridge", n), range(100)))
        gams = np.vstack(in_mgcv([(data.X, data.y, data.X_new) for data in sets]))
        misses = np.abs(gams[:, 0] - np.concatenate([data.truth["mean"] for data in sets]))
        print_row(name, f"{100 * np.mean(misses <= 1.96 * gams[:, 1]):.1f}")


def families(folder: Path) -> None:
    print_header("Data", "Loss", "Ours", "mgcv", "Ours, ms", "mgcv, ms")
    for name in ("sofa", "tecator", "gasoline", "dti", "bike"):
        X, y = independent_rows(folder, name)
        counts = name == "bike"
        y = y if counts or name == "sofa" else (y > np.median(y)).astype(float)
        folds, model = (
            list(splits(X)),
            CurveRegressor(family="poisson") if counts else CurveClassifier(),
        )
        gams = in_mgcv(
            [(X[a], y[a], X[b]) for a, b in folds], "quasipoisson" if counts else "binomial"
        )
        fits = [
            measure(lambda a=a, b=b, m=model, X=X, y=y: m.fit(X[a], y[a]).intervals(X[b]), most=1)
            for a, b in folds
        ]
        truth, eta = np.concatenate([y[b] for _, b in folds]), np.vstack(gams)[:, 0]
        ours = np.concatenate([fit.result.estimate for fit in fits])
        theirs = np.exp(eta) if counts else np.exp(-np.logaddexp(0, -eta))
        loss = mean_poisson_deviance if counts else log_loss
        times = np.median([fit.seconds for fit in fits]), np.median([gam[0, 2] for gam in gams])
        losses = (f"{loss(truth, means):.3g}" for means in (ours, theirs))
        print_row(
            name, "deviance" if counts else "log loss", *losses, *(f"{1000 * t:.0f}" for t in times)
        )


PARTS = {part.__name__: part for part in (speed, held_out, coverage, families)}


if __name__ == "__main__":
    for doubt in (ReliabilityWarning, RepeatedCurvesWarning):
        warnings.simplefilter("ignore", doubt)
    run_parts(__doc__, PARTS)
