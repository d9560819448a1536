"""The automatic fit beside tuned rivals: python -m benchmarks.automatic DATA_FOLDER [PART ...]"""

import resource
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks.measuring import in_new_process, measure, print_header, print_row, run_parts
from benchmarks.real_data import SIZES, load
from benchmarks.rivals import TunedPLS, TunedSVR, folds, searched_pls
from btsinflrm import CurveRegressor
from btsinflrm._types import Floats, Ints
from btsinflrm.study import Design

# Each file's usual response comes first, and then further responses and curves of some files.
USUAL = [*SIZES, "canada", "growth", "soil", "fishoil", "fuel", "potato"]
FURTHER = ["tecator water", "tecator protein", "soil carbon", "soil exchange"]
FURTHER += ["fuel ultraviolet", "potato relaxation"]
N_FOLDS = 5
N_REPEATS = 2
MISS_PENALTY = 2 / 0.05  # in the interval score at 95%


def automatic() -> CurveRegressor:
    return CurveRegressor(preprocess="auto", nonlinear="auto", find_scans=False)


def samples(folder: Path, name: str) -> tuple[Floats, Floats, Ints]:
    """Curves, responses and subjects. Scans of one sample are averaged, for every method."""
    X, y, groups = load(folder, name)
    subjects = np.arange(len(y)) if groups is None else pd.factorize(groups)[0]
    if name != "fishoil":
        return X, y, subjects
    means = pd.DataFrame(np.column_stack([X, y])).groupby(subjects).mean().to_numpy()
    return means[:, :-1], means[:, -1], np.arange(len(means))


def one_fold(X: Floats, y: Floats, subjects: Ints, fitted: Ints, held: Ints) -> pd.DataFrame:
    """Every method's predictions of the held-out rows."""
    warnings.simplefilter("ignore")
    training = X[fitted], y[fitted], subjects[fitted]
    model = automatic().fit(X[fitted], y[fitted], groups=subjects[fitted])
    default = CurveRegressor(find_scans=False).fit(X[fitted], y[fitted], groups=subjects[fitted])
    pls = TunedPLS().fit(*training)
    mapie_lower, mapie_upper = pls.conformal_intervals(*training, X[held]).T
    return model.intervals(X[held], "response").assign(
        measured=y[held],
        is_curved=model.fitted().is_curved,
        default=default.predict(X[held]),
        pls=pls.predict(X[held]),
        svr=TunedSVR().fit(*training).predict(X[held]),
        mapie_lower=mapie_lower,
        mapie_upper=mapie_upper,
    )


def coverage_and_score(lower: pd.Series, upper: pd.Series, y: pd.Series) -> tuple[float, float]:
    misses = np.maximum(lower - y, 0) + np.maximum(y - upper, 0)
    return 100 * np.mean(misses == 0), np.mean(upper - lower + MISS_PENALTY * misses)


def comparison(folder: Path, name: str) -> dict[str, float]:
    X, y, subjects = samples(folder, name)
    splits = [split for seed in range(N_REPEATS) for split in folds(subjects, N_FOLDS, seed)]
    table = pd.concat(Parallel(-1)(delayed(one_fold)(X, y, subjects, *split) for split in splits))
    rmse = {
        method: np.sqrt(np.mean((table[method] - table.measured) ** 2))
        for method in ("estimate", "default", "pls", "svr")
    }
    covered, score = coverage_and_score(table.lower, table.upper, table.measured)
    by_mapie, its_score = coverage_and_score(table.mapie_lower, table.mapie_upper, table.measured)
    return {
        "Over our default": rmse["estimate"] / rmse["default"],
        "Over PLS": rmse["estimate"] / rmse["pls"],
        "Over SVR": rmse["estimate"] / rmse["svr"],
        "Score over MAPIE's": score / its_score,
        "Covered, %": covered,
        "MAPIE covers, %": by_mapie,
        "Curved, %": 100 * table.is_curved.mean(),
    }


def accuracy(folder: Path) -> None:
    table = pd.DataFrame({name: comparison(folder, name) for name in USUAL + FURTHER}).T
    is_share = table.columns.str.endswith("%")
    averages = {}
    for label, rows in {"average of the first 12": table.loc[USUAL], "of all": table}.items():
        geometric_means = np.exp(np.log(rows.loc[:, ~is_share]).mean())
        averages[label] = pd.concat([geometric_means, rows.loc[:, is_share].mean()])
    print_header("Data", *table.columns)
    for label, row in pd.concat([table, pd.DataFrame(averages).T]).iterrows():
        digits = 3 if label in averages else 2
        print_row(
            label, *(f"{v:.1f}" if "%" in name else f"{v:.{digits}f}" for name, v in row.items())
        )


def seconds_of(method: str, X: Floats, y: Floats) -> float:
    fits = {
        "ours": lambda: CurveRegressor(preprocess="auto", nonlinear="auto").fit(X, y),
        "search": lambda: searched_pls(X, y),
        "shared fits": lambda: TunedPLS().fit(X, y, np.arange(len(y))),
    }
    warnings.simplefilter("ignore")
    return measure(fits[method], budget=5, fewest=3).seconds


def speed(folder: Path) -> None:
    rivals = "PLS by `GridSearchCV`, s", "PLS with shared fits, s"
    print_header("200 soil spectra of 700 points", "Curved", "Ours, s", *rivals)
    for name in ("soil", "soil carbon", "soil exchange"):
        X, y, _ = samples(folder, name)
        rows = np.random.default_rng(0).permutation(len(y))[:200]
        is_curved = automatic().fit(X[rows], y[rows]).fitted().is_curved
        times = [
            in_new_process(seconds_of, method, X[rows], y[rows])
            for method in ("ours", "search", "shared fits")
        ]
        print_row(name, is_curved, *(f"{seconds:.2f}" for seconds in times))


def time_of_many(n: int) -> tuple[float, float]:
    """The seconds of a curved fit with five intervals, and the process's peak in GiB."""
    data = Design(n, n_points=365, n_new=5, noise_sd=0.05)(rng=0)
    y = 3 * np.tanh(np.asarray(data.y) / 3) + np.asarray(data.X)[:, 0] ** 2 / 4

    def fit() -> None:
        model = CurveRegressor(preprocess="auto", nonlinear="auto").fit(data.X, y)
        assert model.fitted().is_curved
        model.intervals(data.X_new, "response")

    seconds = measure(fit, most=1).seconds
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def many_rows(folder: Path) -> None:
    print_header("Curves of 365 points", "Seconds", "Peak of the whole process, GiB")
    for n in (10_000, 30_000, 100_000):
        seconds, peak = in_new_process(time_of_many, n)
        print_row(f"{n:,}", f"{seconds:.0f}", f"{peak:.2f}")


PARTS = {part.__name__: part for part in (accuracy, speed, many_rows)}


if __name__ == "__main__":
    run_parts(__doc__, PARTS)
