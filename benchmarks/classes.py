"""The figures of docs/classes.md, on three or more classes.

    python -m benchmarks.classes DATA truths [NAME ...]
    python -m benchmarks.classes DATA peers [NAME ...]
    python -m benchmarks.classes DATA validation [NAME ...]

DATA is the folder of the real data sets. `truths` draws classes for real curves from a known
multinomial logit model, and measures the intervals and the prediction sets. `peers` compares
predictions of real classes. `validation` counts how often a sound model is blamed, and how often a
fault is found.
"""

import argparse
import warnings
from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import softmax
from sklearn.base import BaseEstimator, clone
from sklearn.cross_decomposition import PLSRegression
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.pipeline import make_pipeline

from benchmarks import real_data
from btsinflrm import CurveClassifier, read_curves
from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.study.truths import fit_slope

LEVEL = 0.95
N_NEW = 30
N_DRAWS = 16  # of each design; half have weak signals and half strong ones
RARE_SHARE = 0.06
TRUTH_CURVES = ("tecator", "dti", "bike", "phoneme")
# The number of classes of equal size that each real response is cut into
CUTS = {"tecator": 3, "tecator 5": 5, "gasoline": 3, "peach": 3, "weather": 3, "bike": 4}


@cache
def phoneme(folder: Path, part: str) -> tuple[Floats, Ints]:
    data = read_curves(folder / "phoneme.rda", f"class{part}", curves=part)
    return data.X.to_numpy(), data.y.cat.codes.to_numpy()


@cache
def curves_and_signals(folder: Path, name: str) -> tuple[Floats, Floats]:
    """Real curves, and standardised linear functions of them, of which scores are mixed.

    They are the fit to the real response and three principal components. For phoneme, they are
    the fits to each of its real classes.
    """
    if name == "phoneme":
        X, classes = map(
            np.concatenate, zip(phoneme(folder, "learn"), phoneme(folder, "test"), strict=True)
        )
        slopes = [fit_slope(X, 1.0 * (classes == each), "ridge").weights for each in range(5)]
        signals = X @ np.transpose(slopes)
    else:
        X, y, _ = real_data.load(folder, name)
        fitted = X @ fit_slope(X, y, "ridge").weights
        signals = np.column_stack([fitted, PCA(3, svd_solver="full").fit_transform(X)])
    return X, (signals - signals.mean(axis=0)) / signals.std(axis=0)


def true_probabilities(
    signals: Floats, shares: Floats, strength: float, rng: np.random.Generator
) -> Floats:
    """A model in which the classes have these shares. The first signal puts them in order."""
    loadings = rng.normal(size=(signals.shape[1], len(shares))) / 3
    loadings[0] = np.linspace(-1, 1, len(shares))
    scores = strength * signals @ loadings
    for _ in range(200):
        scores += np.log(shares / softmax(scores, axis=1).mean(axis=0))
    return softmax(scores, axis=1)


def drawn_classes(probabilities: Floats, rng: np.random.Generator) -> Ints:
    return (probabilities.cumsum(axis=1) < rng.random((len(probabilities), 1))).sum(axis=1)


def simulations(
    folder: Path, name: str, n_classes: int, n: int, has_rare: bool
) -> Iterator[tuple[CurveClassifier, Floats, Floats, np.random.Generator]]:
    """Yield a fitted model, and the other curves with their true probabilities."""
    X, signals = curves_and_signals(folder, name)
    shares = np.full(n_classes, 1 / n_classes)
    if has_rare:
        shares = np.append(np.full(n_classes - 1, (1 - RARE_SHARE) / (n_classes - 1)), RARE_SHARE)
    for draw in range(N_DRAWS):
        rng = np.random.default_rng([draw, n_classes, n, has_rare])
        truth = true_probabilities(signals, shares, (1.5, 4)[draw % 2], rng)
        training, others = np.split(rng.permutation(len(X)), [n])
        classes = drawn_classes(truth[training], rng)
        while len(np.unique(classes)) < n_classes:
            classes = drawn_classes(truth[training], rng)
        model = CurveClassifier(n_resamples=499, find_scans=False).fit(X[training], classes)
        yield model, X[others], truth[others], rng


def members(model: CurveClassifier, X: Floats) -> Bools:
    sets = model.intervals(X, "response", LEVEL)["classes"]
    return np.array([np.isin(model.classes_, each) for each in sets])


def truths(folder: Path, names: list[str]) -> pd.DataFrame:
    rows = {}
    for design in product(names or TRUTH_CURVES, (3, 5), (60, 160), (False, True)):
        results = []
        for model, X, truth, _ in simulations(folder, *design):
            table = model.intervals(X[:N_NEW], level=LEVEL)
            lower, upper = (table[end].to_numpy().reshape(N_NEW, -1) for end in ("lower", "upper"))
            is_covered = (lower <= truth[:N_NEW]) & (truth[:N_NEW] <= upper)
            in_set = members(model, X)
            results.append(
                {
                    "covered": is_covered.mean(),
                    "last class covered": is_covered[:, -1].mean(),
                    "width": (upper - lower).mean(),
                    "in set": (in_set * truth).sum(axis=1).mean(),
                    "last class in set": np.average(in_set[:, -1], weights=truth[:, -1]),
                    "size": in_set.sum(axis=1).mean(),
                }
            )
        rows[design] = pd.DataFrame(results).mean()
    return pd.DataFrame(rows).T.rename_axis(["curves", "classes", "n", "rare"])


def validation(folder: Path, names: list[str]) -> pd.DataFrame:
    """The share of test sets of 100 curves that condemn the model."""
    rows = {}
    for design in product(names or ("dti", "bike"), (3, 5), (60, 160), (False, True)):
        results = []
        for model, X, truth, rng in simulations(folder, *design):
            X, classes = X[:100], drawn_classes(truth[:100], rng)
            swapped = np.choose(classes, [classes.max(), *range(1, classes.max()), 0])
            results.append(
                {
                    "sound": model.validate(X, classes).holds is False,
                    "two classes swapped": model.validate(X, swapped).holds is False,
                }
            )
        rows[design] = pd.DataFrame(results).mean()
    return pd.DataFrame(rows).T.rename_axis(["curves", "classes", "n", "rare"])


class PLSScores(BaseEstimator):
    """The scores of PLS on the indicators of the classes."""

    def __init__(self, n_components: int) -> None:
        self.n_components = n_components

    def fit(self, X: Floats, y: Ints) -> "PLSScores":
        indicators = np.eye(y.max() + 1)[y]
        self.pls_ = PLSRegression(self.n_components, scale=False).fit(X, indicators)
        return self

    def transform(self, X: Floats) -> Floats:
        return self.pls_.transform(X)


def tuned(
    candidates: list[BaseEstimator], X: Floats, y: Ints, X_test: Floats
) -> tuple[Floats, Bools]:
    """The probabilities and sets of the candidate with the least cross-validated log loss."""
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    held_out = [
        cross_val_predict(each, X, y, cv=folds, method="predict_proba") for each in candidates
    ]
    best = int(np.argmin([log_loss(y, each) for each in held_out]))
    probabilities = clone(candidates[best]).fit(X, y).predict_proba(X_test)

    # The same rule for the sets as ours
    needed = np.where(held_out[best].argmax(axis=1) == y, 1, held_out[best][np.arange(len(y)), y])
    cutoff = np.sort(needed)[-min(int(np.ceil((len(y) + 1) * LEVEL)), len(y))]
    is_likeliest = probabilities == probabilities.max(axis=1, keepdims=True)
    return probabilities, is_likeliest | (probabilities >= cutoff)


def predictions(X: Floats, y: Ints, X_test: Floats) -> dict[str, tuple[Floats, Bools]]:
    ours = CurveClassifier(find_scans=False).fit(X, y)
    automatic = CurveClassifier(preprocess="auto", nonlinear="auto", find_scans=False).fit(X, y)
    # A rotation changes neither peer, and makes them quicker.
    rotation = PCA(svd_solver="full").fit(X)
    scores, test_scores = (rotation.transform(each) / X.std(axis=0).mean() for each in (X, X_test))
    pls = [
        make_pipeline(PLSScores(size), LinearDiscriminantAnalysis())
        for size in range(1, min(20, len(y) // 3) + 1)
    ]
    logistic = [LogisticRegression(C=C, solver="newton-cholesky") for C in np.logspace(-4, 5, 19)]
    return {
        "default": (ours.predict_proba(X_test), members(ours, X_test)),
        "auto": (automatic.predict_proba(X_test), members(automatic, X_test)),
        "PLS-DA": tuned(pls, scores, y, test_scores),
        "logistic": tuned(logistic, scores, y, test_scores),
    }


def splits(folder: Path, name: str) -> Iterator[tuple[Floats, Ints, Floats, Ints]]:
    """Phoneme's own test set, or else five folds."""
    if name == "phoneme":
        yield *phoneme(folder, "learn"), *phoneme(folder, "test")
        return
    X, y, _ = real_data.load(folder, name.split()[0])
    classes = pd.qcut(y, CUTS[name], labels=False)
    for training, test in StratifiedKFold(5, shuffle=True, random_state=1).split(X, classes):
        yield X[training], classes[training], X[test], classes[test]


def peers(folder: Path, names: list[str]) -> pd.DataFrame:
    tables = []
    for name in names or ("phoneme", *CUTS):
        for X, y, X_test, y_test in splits(folder, name):
            is_true = np.eye(y.max() + 1, dtype=bool)[y_test]
            for method, (probabilities, in_set) in predictions(X, y, X_test).items():
                by_curve = {
                    "data": name,
                    "method": method,
                    "accuracy": probabilities.argmax(axis=1) == y_test,
                    "log loss": -np.log(probabilities[is_true].clip(1e-15)),
                    "in set": in_set[is_true],
                    "size": in_set.sum(axis=1),
                }
                tables.append(pd.DataFrame(by_curve))
    return pd.concat(tables).groupby(["data", "method"], sort=False).mean()


if __name__ == "__main__":
    parts = {"truths": truths, "peers": peers, "validation": validation}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("part", choices=parts)
    parser.add_argument("names", nargs="*", help="the data sets; by default, all")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    print(parts[arguments.part](arguments.data, arguments.names).round(3).to_csv(), end="")
