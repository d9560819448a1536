"""Data sets in which each row is a sample of its own, though responses tie or curves cluster."""

from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import rdata

from btsinflrm import read_curves
from btsinflrm._types import Floats

Data = tuple[Floats, Floats]  # curves and responses

N_ROWS = (20, 40, 100, 500)
GRID = np.linspace(0, 1, 50)
PEAKS = np.exp(-(((GRID - np.linspace(0.1, 0.9, 6)[:, None]) / 0.08) ** 2))
_FEWEST_VALUES_TO_COARSEN = 13


def coarsened(y: Floats, rng: np.random.Generator) -> Iterator[Floats]:
    """The response rounded in two ways, cut into classes, as counts, and with a detection limit."""
    z = (y - y.mean()) / y.std()
    yield np.round(10 * z)
    yield np.round(3 * z)
    yield 1.0 * (z > 0)
    yield 1.0 * rng.poisson(np.exp(1 + z.clip(-3, 3) / 2))
    yield np.maximum(y, np.quantile(y, 0.3))


def walks(rng: np.random.Generator, n: int) -> Data:
    X = rng.normal(size=(n, 30)).cumsum(axis=1)
    return X, X[:, 9] + rng.normal(size=n)


def rounded(rng: np.random.Generator, n: int) -> Data:
    X, y = walks(rng, n)
    return X, y.round(rng.integers(3))


def heaped(rng: np.random.Generator, n: int) -> Data:
    """Most responses are given to the nearest 5, and the rest to a decimal."""
    X, y = walks(rng, n)
    return X, np.where(rng.random(n) < 0.6, 5 * y.round(), (5 * y).round(1))


def counts(rng: np.random.Generator, n: int) -> Data:
    X = 1.0 * rng.poisson(0.2, (n, 12))
    return X, 1.0 * rng.poisson(1 + X[:, 3])


def distinct_classes(rng: np.random.Generator, n: int) -> Data:
    classes = rng.integers(2, size=n)
    heights = 5 * rng.normal(size=(2, 6))[classes] + 0.2 * rng.normal(size=(n, 6))
    return heights @ PEAKS, 1.0 * classes


def drifting_process(rng: np.random.Generator, n: int) -> Data:
    heights = rng.normal(size=(n, 6)).cumsum(axis=0)
    return heights @ PEAKS, np.round(heights[:, 0] / 2)


def copied_rows(rng: np.random.Generator, n: int) -> Data:
    X, y = walks(rng, n)
    rows = rng.integers(n, size=n)
    return X[rows], y[rows]


def factorial_mixtures(rng: np.random.Generator, n: int) -> Data:
    amounts = 1.0 * rng.integers(4, size=(n, 3))
    return amounts @ PEAKS[:3] + 0.02 * rng.normal(size=(n, len(GRID))), amounts[:, 0]


def standards(rng: np.random.Generator, n: int) -> Data:
    """Ten concentrations, each made up several times, whose peak grows in proportion."""
    amounts = np.resize(2.0 ** np.arange(10), n)
    heights = amounts * rng.normal(1, 0.01, n)
    return np.outer(heights, PEAKS[2]) + 0.05 * rng.normal(size=(n, len(GRID))), amounts


def saturating_standards(rng: np.random.Generator, n: int) -> Data:
    amounts = np.resize(2.0 ** np.arange(10), n)
    heights = amounts / (amounts + 30) * rng.normal(1, 0.01, n)
    return np.outer(heights, PEAKS[2]) + 0.002 * rng.normal(size=(n, len(GRID))), amounts


def ten_varieties(rng: np.random.Generator, n: int) -> Data:
    """Each variety has its own curve, and belongs to one of two classes."""
    varieties = rng.integers(10, size=n)
    heights = rng.normal(size=(10, 6))[varieties] + 0.2 * rng.normal(size=(n, 6))
    return heights @ PEAKS, 1.0 * (varieties % 2)


ORDINARY = (
    rounded,
    heaped,
    counts,
    distinct_classes,
    drifting_process,
    copied_rows,
    factorial_mixtures,
)
LIKE_SCANS = (standards, saturating_standards, ten_varieties)


def real_data(folder: Path) -> Iterator[tuple[str, Floats, Floats]]:
    """Curves and responses from public data sets, some with missing values."""

    def r_object(file: str) -> dict:
        return rdata.read_rda(folder / file, constructor_dict={})[Path(file).stem]

    def floats(values: object) -> Floats:
        if isinstance(values, dict):  # an fdata object
            values = values["data"]
        return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)

    for file, curve_names, response_names in [
        ("DTI.RData", ["cca", "rcst"], ["pasat", "case", "sex"]),
        ("fuelSubset.RData", ["NIR", "UVVIS"], ["heatan", "h2o"]),
        ("phoneme.rda", ["learn"], ["classlearn"]),
        ("NIRsoil.RData", ["spc"], ["Nt", "Ciso", "CEC"]),
    ]:
        parts = r_object(file)
        for curves, response in product(curve_names, response_names):
            yield Path(file).stem, floats(parts[curves]), floats(parts[response])

    meat, sofa, potato = map(r_object, ["tecator.rda", "sofa.RData", "potato.rda"])
    for response in meat["y"].values():
        yield "tecator", floats(meat["absorp.fdata"]), floats(response)
    for response in ("death", "los", "Charlson"):
        yield "sofa", floats(sofa["SOFA_raw"])[:, :7], floats(sofa[response])
    for curves in ("NIRraw", "CPMGraw", "FIDraw"):
        yield "potato", floats(potato[curves]), floats(potato["Sensory"])[:, 0]

    growth = r_object("growth.rda")
    heights = np.hstack([floats(growth["hgtm"]), floats(growth["hgtf"])]).T
    yield "growth", heights[:, :20], heights[:, -1]
    weather = floats(r_object("CanadianWeather.rda")["dailyAv"])
    yield "CanadianWeather", weather[:, :, 0].T, np.log(weather[:, :, 1].sum(axis=0))

    for file, response in {"gasoline.csv": "octane", "peach_spectra_brix.csv": "Brix"}.items():
        data = read_curves(folder / file, response)
        yield Path(file).stem, data.X.to_numpy(), np.asarray(data.y)
    hours = pd.read_csv(folder / "bike_hour.csv")
    temperatures = hours.pivot(index="dteday", columns="hr", values="temp").to_numpy()
    for response, summary in {"cnt": "sum", "mnth": "first", "workingday": "first"}.items():
        yield "bike", temperatures, hours.groupby("dteday")[response].agg(summary).to_numpy(float)


def data_sets(folder: Path | None, size: int) -> Iterator[tuple[str, Floats, Floats]]:
    """`size` simulated sets of each kind and number of rows; then any real ones, also coarsened."""
    rng = np.random.default_rng(3)
    kinds: tuple[Callable[[np.random.Generator, int], Data], ...] = ORDINARY + LIKE_SCANS
    for kind, n_rows, _ in product(kinds, N_ROWS, range(size)):
        yield kind.__name__, *kind(rng, n_rows)

    for name, X, y in real_data(folder) if folder else ():
        is_complete = np.isfinite(X).all(axis=1) & np.isfinite(y)
        X, y = X[is_complete], y[is_complete]
        yield name, X, y
        if len(np.unique(y)) >= _FEWEST_VALUES_TO_COARSEN:
            yield from ((name, X, coarse) for coarse in coarsened(y, rng))
