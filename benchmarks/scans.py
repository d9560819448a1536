"""The studies of docs/scans.md: python -m benchmarks.scans STUDY [--data FOLDER] [--size N]

`finding` measures how often scans are found, and `alarms` how often they are found where there are
none. `coverage` and `fish-oil` measure how intervals cover new curves that average fewer scans than
the training curves did. `time` measures the search on many rows.
"""

import argparse
import warnings
from functools import partial
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import without_scans
from benchmarks.measuring import measure
from benchmarks.without_scans import GRID, PEAKS
from btsinflrm import CurveRegressor, read_curves
from btsinflrm._types import Floats, Ints
from btsinflrm.fitted.new_curves import new_curves
from btsinflrm.fitted.tables import interval_table
from btsinflrm.inputs.observations import observe
from btsinflrm.inputs.scan_search import search_for_scans

BASELINE = 20 + 40 * GRID
SLOPE = np.array([1, -1, 0.5, 0, 0.5, 0])
ERROR_SD = 0.3
N_SAMPLES = 60
N_NEW = 40


def draw_samples(rng: np.random.Generator, n: int) -> tuple[Floats, Floats]:
    """Spectra of six peaks on a steep baseline, and their measured responses."""
    heights = rng.normal(size=(n, len(PEAKS)))
    return BASELINE + heights @ PEAKS, heights @ SLOPE + ERROR_SD * rng.normal(size=n)


def mean_given_curves(curves: Floats, noise: float) -> Floats:
    """The mean response of the samples that give each curve, under this noise and no scatter."""
    covariance = (1 + noise**2) * PEAKS.T @ PEAKS + (noise / 4) ** 2 * np.eye(len(GRID))
    return (curves - BASELINE) @ np.linalg.solve(covariance, PEAKS.T @ SLOPE)


def scanned(rng: np.random.Generator, spectra: Floats, noise: float, scatter: bool) -> Floats:
    """One scan of each. Its peaks' heights and its points have noise, beside samples' sd of 1."""
    n = len(spectra)
    smooth, white = rng.normal(size=(n, len(PEAKS))) @ PEAKS, rng.normal(size=spectra.shape)
    scans = spectra + noise * (smooth + white / 4)
    if scatter:
        scans = scans * rng.lognormal(0, 0.1, (n, 1)) + rng.normal(0, 2, (n, 1))
    return scans


def sample_of_each_scan(rng: np.random.Generator, design: str) -> Ints:
    """The sample of each training row, shuffled."""
    counts = {
        "3": np.full(N_SAMPLES, 3),
        "1 to 5": rng.integers(1, 6, N_SAMPLES),
        "3 of a fifth": np.resize([3, 1, 1, 1, 1], N_SAMPLES),
    }[design]
    return rng.permutation(np.repeat(np.arange(N_SAMPLES), counts))


def finding_rates(size: int) -> pd.DataFrame:
    """The percentage of data sets in which scans are found, and in which they are asked about."""
    rng = np.random.default_rng(0)
    cases = product(["3", "1 to 5", "3 of a fifth"], [0.03, 0.1, 0.3, 1])
    rows = []
    for (design, noise), _ in product(cases, range(size)):
        spectra, y = draw_samples(rng, N_SAMPLES)
        samples = sample_of_each_scan(rng, design)
        X = scanned(rng, spectra[samples], noise, scatter=False)
        responses = {"exact": y, "rounded": y.round(1), "class": 1.0 * (y > 0)}
        for kind, response in responses.items():
            finding = search_for_scans(X, response[samples, None])
            is_found = finding.sample_of_row is not None
            is_asked = bool(finding.evidence) and not is_found
            rows.append((design, noise, kind, 100 * is_found, 100 * is_asked))
    table = pd.DataFrame(rows, columns=["scans", "noise", "response", "found", "asked"])
    return table.groupby(["scans", "noise", "response"], sort=False).mean().unstack(sort=False)


def coverages(
    model: CurveRegressor, X: Floats, groups: Ints, y: Floats, means: Floats | None = None
) -> dict[str, float]:
    """Coverage and unusual curves in per cent, also as they would be without the allowance."""
    fit = model.fitted()
    observations = observe(X, groups=groups, training_columns=fit.training.columns)
    measures = {}
    # Curves that claim very many scans get no allowance.
    for suffix, scans_per_row in {"": 1, ", unadjusted": 1000}.items():
        new = new_curves(fit, observations, scans_per_row=scans_per_row)
        table = interval_table(fit, new, "response", 0.95, simultaneous=False)
        measures["prediction" + suffix] = 100 * np.mean((table.lower <= y) & (y <= table.upper))
        measures["unusual" + suffix] = 100 * table.unusual.mean()
        if means is not None:
            table = interval_table(fit, new, "mean", 0.95, simultaneous=False)
            covers = (table.lower <= means) & (means <= table.upper)
            measures["mean" + suffix] = 100 * np.mean(covers)
    return measures


def simulated_coverage(size: int) -> pd.DataFrame:
    """A row for each training design, noise, preprocessing and number of new scans."""
    rng = np.random.default_rng(1)
    cases = [
        *product(["3"], [0.1, 0.3, 1], ["none", "snv,d1"]),
        *product(["1 to 5", "3 of a fifth"], [0.3], ["none"]),
    ]
    rows = []
    for (design, noise, steps), _ in product(cases, range(size)):
        scatter = steps != "none"
        spectra, y = draw_samples(rng, N_SAMPLES)
        samples = sample_of_each_scan(rng, design)
        model = CurveRegressor(preprocess=steps if scatter else None, n_resamples=399)
        model.fit(scanned(rng, spectra[samples], noise, scatter), y[samples], groups=samples)

        spectra, y = draw_samples(rng, N_NEW)
        for n_scans in (1, 2, 3):
            groups = np.repeat(np.arange(N_NEW), n_scans)
            X = scanned(rng, spectra[groups], noise, scatter)
            averages = X.reshape(N_NEW, n_scans, -1).mean(axis=1)
            means = None if scatter else mean_given_curves(averages, noise / n_scans**0.5)
            case = {"scans": design, "noise": noise, "steps": steps, "new scans": n_scans}
            rows.append(case | coverages(model, X, groups, y, means))
    table = pd.DataFrame(rows).groupby(["scans", "noise", "steps", "new scans"], sort=False).mean()
    return table.sort_index(axis=1)


def fish_oil_coverage(folder: Path) -> pd.DataFrame:
    """Each of the 42 oils is predicted from the triplicates of the others."""
    data = read_curves(folder / "fishoil.rda", "Iodine")
    X, y = data.X.to_numpy(), np.asarray(data.y)
    samples = pd.factorize(y)[0]
    rows = []
    for steps, sample in product(["none", "snv", "snv,d1"], np.unique(samples)):
        is_new = samples == sample
        model = CurveRegressor(preprocess=None if steps == "none" else steps, n_resamples=399)
        model.fit(X[~is_new], y[~is_new], groups=samples[~is_new])
        for n_scans in (1, 2, 3):
            choices = np.array(list(combinations(np.flatnonzero(is_new), n_scans)))
            groups = np.repeat(np.arange(len(choices)), n_scans)
            measures = coverages(model, X[choices.ravel()], groups, y[choices[:, 0]])
            rows.append({"steps": steps, "new scans": n_scans} | measures)
    return pd.DataFrame(rows).groupby(["steps", "new scans"], sort=False).mean().sort_index(axis=1)


def false_alarms(folder: Path | None, size: int) -> pd.DataFrame:
    """In how many data sets of independent rows scans are found, and are asked about."""
    rows = []
    for name, X, y in without_scans.data_sets(folder, size):
        finding = search_for_scans(X, y[:, None])
        is_found = finding.sample_of_row is not None
        rows.append((name, 1, int(is_found), int(bool(finding.evidence) and not is_found)))
    table = pd.DataFrame(rows, columns=["data", "sets", "found", "asked"])
    return table.groupby("data", sort=False).sum()


def search_times(most_rows: int) -> pd.DataFrame:
    """The search's seconds and extra megabytes on curves of 365 points, at three sizes."""
    rng = np.random.default_rng(2)
    rows = []
    for n_rows, n_scans in product([most_rows // 100, most_rows // 10, most_rows], [1, 3]):
        walks = rng.normal(size=(n_rows // n_scans, 365)).cumsum(axis=1)
        y = np.repeat(walks[:, 100] + rng.normal(size=len(walks)), n_scans)
        X = np.repeat(walks, n_scans, axis=0)
        X += 0.1 * rng.normal(size=X.shape)
        for kind, response in {"exact": y, "rounded": y.round(1), "class": 1.0 * (y > 0)}.items():
            seconds, megabytes, finding = measure(partial(search_for_scans, X, response[:, None]))
            samples = finding.sample_of_row
            n_found = len(X) if samples is None else samples.max() + 1
            rows.append((n_scans, kind, len(X), n_found, seconds, megabytes))
    columns = ["scans", "response", "rows", "samples", "seconds", "MiB"]
    return pd.DataFrame(rows, columns=columns).set_index(columns[:3]).sort_index()


def main() -> None:
    """Print the table of one study."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["finding", "alarms", "coverage", "fish-oil", "time"])
    parser.add_argument("--data", type=Path, help="the folder of real data sets")
    parser.add_argument("--size", type=int, default=50, help="data sets of each design")
    parser.add_argument("--rows", type=int, default=100_000, help="the most rows that are timed")
    arguments = parser.parse_args()
    if arguments.study == "fish-oil" and arguments.data is None:
        parser.error("fish-oil needs --data, the folder that has fishoil.rda")

    warnings.simplefilter("ignore")
    studies = {
        "finding": lambda: finding_rates(arguments.size).round(),
        "alarms": lambda: false_alarms(arguments.data, arguments.size),
        "coverage": lambda: simulated_coverage(arguments.size).round(1),
        "fish-oil": lambda: fish_oil_coverage(arguments.data).round(1),
        "time": lambda: search_times(arguments.rows).round(2),
    }
    print(studies[arguments.study]().to_string())


if __name__ == "__main__":
    main()
