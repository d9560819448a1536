"""The real data sets of docs/development.md, as arrays."""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from btsinflrm import read_curves
from btsinflrm._types import Floats
from btsinflrm.datasets import load_tecator

# The curves in each simulated data set. All but a few of each small set are used.
SIZES = {"tecator": 170, "gasoline": 55, "peach": 45, "weather": 43, "dti": 100, "bike": 200}


class Real(NamedTuple):
    X: Floats
    y: Floats
    groups: Any = None


@cache
def load(folder: Path, name: str) -> Real:
    """Complete curves. A name ending in "curves" has several responses."""
    X, y, groups = Real(*_LOADERS[name](folder))
    X, y = np.asarray(X), np.asarray(y)
    complete = np.isfinite(np.column_stack([X, y])).all(axis=1)
    return Real(X[complete], y[complete], None if groups is None else np.asarray(groups)[complete])


def _file(name: str, response: str, **options: str) -> Any:
    def read(folder: Path) -> tuple[Any, ...]:
        data = read_curves(folder / name, response, **options)
        return data.X, data.y, data.groups

    return read


def _potato(folder: Path, curves: str) -> tuple[Floats, Floats]:
    data = read_curves(folder / "potato.rda", "Sensory", curves=curves)
    return np.asarray(data.X), np.asarray(data.y)[:, 0]


def _tecator(*names: str) -> tuple[Floats, Floats]:
    meat = load_tecator()
    first = np.unique(meat.sample) - 1
    return meat.spectra[first], np.column_stack([getattr(meat, n) for n in names])[first].squeeze()


def _us_months(folder: Path, variable: str) -> list[Floats]:
    files = sorted((folder / "us_weather_2022_reconstructed").glob(f"{variable}-*"))
    months = [pd.read_csv(file, header=None).iloc[:, 6:].to_numpy() for file in files]
    return [days[:, (days > -999).all(axis=0)] for days in months]


def _us_weather(folder: Path, monthly: bool) -> tuple[Floats, Floats]:
    rain = np.column_stack([days.sum(axis=1) for days in _us_months(folder, "prcp")])
    return np.hstack(_us_months(folder, "tavg")), np.log(rain + 1 if monthly else rain.sum(axis=1))


def _bike(folder: Path, value: str) -> Floats:
    return read_curves(folder / "bike_hour.csv", id="dteday", time="hr", value=value).X.to_numpy()


def _canada(folder: Path, variable: int) -> Floats:
    curves = f"dailyAv[, , {variable}]"
    return read_curves(folder / "CanadianWeather.rda", curves=curves, layout="columns").X.to_numpy()


def _growth(folder: Path) -> tuple[Floats, Floats]:
    both = [
        read_curves(folder / "growth.rda", curves=c, layout="columns").X for c in ("hgtm", "hgtf")
    ]
    heights = np.vstack(both)
    return heights[:, :19], heights[:, -1]


_LOADERS = {
    "tecator": lambda folder: _tecator("fat"),
    "gasoline": _file("gasoline.csv", "octane"),
    "peach": _file("peach_spectra_brix.csv", "Brix"),
    "weather": lambda folder: _us_weather(folder, False),
    "dti": _file("DTI.RData", "pasat", curves="cca", group="ID"),
    "bike": lambda folder: (_bike(folder, "temp"), _bike(folder, "cnt").sum(axis=1)),
    "canada": lambda folder: (_canada(folder, 1), np.log(_canada(folder, 2).sum(axis=1))),
    "growth": _growth,
    "sofa": _file("sofa.RData", "death", curves="sofa$SOFA[, 1:7]"),
    "soil": _file("NIRsoil.RData", "Nt", curves="spc"),
    "fishoil": _file("fishoil.rda", "Iodine", curves="Raman", group="replicates"),
    "fuel": _file("fuelSubset.RData", "heatan", curves="NIR"),
    "potato": lambda folder: _potato(folder, "NIRraw"),
    "tecator water": lambda folder: _tecator("water"),
    "tecator protein": lambda folder: _tecator("protein"),
    "soil carbon": _file("NIRsoil.RData", "Ciso", curves="spc"),
    "soil exchange": _file("NIRsoil.RData", "CEC", curves="spc"),
    "fuel ultraviolet": _file("fuelSubset.RData", "heatan", curves="UVVIS"),
    "potato relaxation": lambda folder: _potato(folder, "CPMGraw"),
    "tecator curves": lambda folder: _tecator("fat", "water", "protein"),
    "weather curves": lambda folder: _us_weather(folder, True),
    "bike curves": lambda folder: (_bike(folder, "temp"), np.log(_bike(folder, "cnt"))),
    "canada curves": lambda folder: (_canada(folder, 1), _canada(folder, 3)[:, ::7]),
}
