"""The paper's US weather example: python us_weather.py FOLDER [--figures DIR]

FOLDER holds NOAA nClimGrid-Daily's monthly state files, tavg-YYYYMM-ste-scaled.csv and
prcp-YYYYMM-ste-scaled.csv. Needs the plot extra.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from btsinflrm import FLRM, group_means, plots

# The US Census Bureau's regions. The paper leaves Alabama out.
REGIONS = {
    "Northeast": "Connecticut, Maine, Massachusetts, New Hampshire, New Jersey, New York, "
    "Pennsylvania, Rhode Island, Vermont",
    "South": "Arkansas, Delaware, Florida, Georgia, Kentucky, Louisiana, Maryland, Mississippi, "
    "North Carolina, Oklahoma, South Carolina, Tennessee, Texas, Virginia, West Virginia",
    "North Central": "Illinois, Indiana, Iowa, Kansas, Michigan, Minnesota, Missouri, Nebraska, "
    "North Dakota, Ohio, South Dakota, Wisconsin",
    "West": "Arizona, California, Colorado, Idaho, Montana, Nevada, New Mexico, Oregon, Utah, "
    "Washington, Wyoming",
}
PAPER_K = 6
PAPER = pd.DataFrame(
    {
        "h": [9, 12, 10, 9],
        "lower": [0.239, 0.267, -0.220, -0.842],
        "upper": [0.466, 0.445, -0.029, -0.418],
    },
    index=list(REGIONS),
)
NOAA_MISSING = -999.99


def read_year(folder: Path, variable: str, year: int) -> pd.DataFrame:
    """States by days. A file's columns are type, code, name, year, month, variable and 31 days."""
    months = []
    for month in pd.period_range(f"{year}-01", periods=12, freq="M"):
        path = folder / f"{variable}-{year}{month.month:02}-ste-scaled.csv"
        if not path.is_file():
            raise SystemExit(f"{path} is missing; all twelve tavg and prcp files are needed.")
        days = pd.read_csv(path, header=None, index_col=2).iloc[:, 5 : 5 + month.days_in_month]
        months.append(days.set_axis(pd.date_range(month.start_time, month.end_time), axis=1))
    return pd.concat(months, axis=1).replace(NOAA_MISSING, np.nan).rename_axis(index="state")


def load(folder: Path, year: int = 2022) -> tuple[pd.DataFrame, pd.Series, pd.Series]:
    """Daily mean temperatures, the log of annual precipitation, and each state's region."""
    of_state = {state: name for name, states in REGIONS.items() for state in states.split(", ")}
    regions = pd.Series(of_state, dtype=pd.CategoricalDtype(list(REGIONS)))
    temperature = read_year(folder, "tavg", year).loc[regions.index]
    precipitation = read_year(folder, "prcp", year).loc[regions.index]
    return temperature, np.log(precipitation.sum(axis=1, skipna=False)), regions


def compare_with_paper(model: FLRM, means: pd.DataFrame, resamples: int) -> pd.DataFrame:
    shared = {"target": "projection", "n_resamples": resamples, "rng": 0}
    papers_rule = {"h_candidates": range(6, 21), "rho_width": 0.01, "rho_center": 0.01, "r": 2}
    runs = {
        "ours, paper's levels": model.bootstrap(means, k=PAPER_K, h=PAPER.h, **shared),
        "ours, paper's rule for h": model.bootstrap(means, k=PAPER_K, **papers_rule, **shared),
        "ours, defaults": model.bootstrap(means, **shared),
    }
    tables = {name: boot.intervals() for name, boot in runs.items()}
    return pd.concat({"paper": PAPER.assign(k=PAPER_K), **tables})[["k", "h", "lower", "upper"]]


def draw_figures(model: FLRM, means: pd.DataFrame, regions: pd.Series, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    shared = {"target": "projection", "k": PAPER_K, "h": PAPER.h, "h_candidates": range(1, 21)}
    boots = [
        model.bootstrap(means, method, **shared, rng=0) for method in ("residual", "paired", "wild")
    ]

    figure, axes = plt.subplots(3, 2, figsize=(11, 10), layout="constrained")
    plots.curves(model, regions, ax=axes[0, 0]).set(xlabel="Day", ylabel="Temperature (°C)")
    plots.slope(model, PAPER_K, ax=axes[0, 1]).set(xlabel="Day")
    plots.residuals(model, regions, k=PAPER_K, ax=axes[1, 0])
    plots.cross_validation(model, ax=axes[1, 1])
    boots[-1].plot(axes[2, 0])
    model.bootstrap(means, target="projection", rng=0).plot(axes[2, 1])
    axes[2, 0].set_title("Wild bootstrap, the paper's levels")
    axes[2, 1].set_title(f"Wild bootstrap, default levels (k = {model.k_cv})")
    figure.savefig(folder / "us_weather_fit.png", dpi=90)

    figure, axes = plt.subplots(2, 2, figsize=(11, 7), layout="constrained")
    for region, ax in zip(REGIONS, axes.flat, strict=True):
        wild = boots[-1].intervals_by_h().loc[region].query(f"h >= {PAPER_K}")
        # Cropped, as in the paper: the paired intervals grow very wide.
        limits = wild.lower.min() - 0.2, wild.upper.max() + 0.2
        plots.intervals_by_h(boots, region, ax=ax).set_ylim(limits)
    figure.savefig(folder / "us_weather_by_h.png", dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--figures", type=Path, default=Path(), help="where to save the figures")
    parser.add_argument("--resamples", type=int, default=20_000)
    arguments = parser.parse_args()
    temperature, log_precipitation, regions = load(arguments.folder)
    model, means = FLRM(temperature, log_precipitation), group_means(temperature, regions)
    print(model.summary())
    print(compare_with_paper(model, means, arguments.resamples).round(3))
    draw_figures(model, means, regions, arguments.figures)


if __name__ == "__main__":
    main()
