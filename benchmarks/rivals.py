"""What a chemometrician would run instead: PLS and SVR, each tuned with its preprocessing."""

from collections.abc import Iterator
from itertools import product
from typing import Self

import numpy as np
from mapie.regression import CrossConformalRegressor
from scipy.signal import savgol_filter
from scipy.spatial.distance import cdist, pdist
from sklearn.cross_decomposition import PLSRegression
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold
from sklearn.svm import SVR

from btsinflrm._types import Floats, Ints

STEPS = ("none", "snv", "d1", "d2", "snv,d1")
MOST_COMPONENTS = 20
INNER_FOLDS = 10
SVR_COSTS = (1, 10, 100, 1000)
SVR_RELATIVE_WIDTHS = (1, 4, 16, 64, 256)


def folds(subjects: Ints, count: int, seed: int) -> Iterator[tuple[Ints, Ints]]:
    """Rows to fit and rows to predict, with each subject in one fold."""
    return GroupKFold(count, shuffle=True, random_state=seed).split(subjects, groups=subjects)


def preprocessed(X: Floats, steps: str) -> Floats:
    """None of these steps learns from other curves."""
    if "snv" in steps:
        X = (X - X.mean(axis=1, keepdims=True)) / X.std(axis=1, keepdims=True)
    if "d" in steps:
        X = savgol_filter(X, 11, 2, deriv=int(steps[-1]))
    return X


def allowed_steps(X: Floats) -> list[str]:
    is_flat = (np.ptp(X, axis=1) == 0).any()
    return [
        steps
        for steps in STEPS
        if not ("d" in steps and X.shape[1] < 25) and not ("snv" in steps and is_flat)
    ]


class TunedPLS:
    """Chooses the steps and the number of components by ten-fold cross-validation."""

    def fit(self, X: Floats, y: Floats, subjects: Ints) -> Self:
        most = min(MOST_COMPONENTS, len(np.unique(subjects)) // 2, X.shape[1] - 1)
        errors = {}
        for steps in allowed_steps(X):
            curves, squares = preprocessed(X, steps), np.zeros(most)
            for fitted, held in folds(subjects, INNER_FOLDS, seed=0):
                # One fit gives the predictions of every smaller number of components too.
                pls = PLSRegression(most, scale=False).fit(curves[fitted], y[fitted])
                terms = pls.transform(curves[held]) * pls.y_loadings_[0]
                predictions = y[fitted].mean() + terms.cumsum(axis=1)
                squares += ((predictions - y[held, None]) ** 2).sum(axis=0)
            errors |= {(steps, count + 1): error for count, error in enumerate(squares)}
        self.steps, n_components = min(errors, key=errors.__getitem__)
        self.pls = PLSRegression(n_components, scale=False).fit(preprocessed(X, self.steps), y)
        return self

    def predict(self, X: Floats) -> Floats:
        return self.pls.predict(preprocessed(X, self.steps))

    def conformal_intervals(self, X: Floats, y: Floats, subjects: Ints, X_new: Floats) -> Floats:
        """MAPIE's CV+ intervals around the tuned model, as (new curve, lower and upper)."""
        splitter = GroupKFold(INNER_FOLDS, shuffle=True, random_state=1)
        mapie = CrossConformalRegressor(self.pls, confidence_level=0.95, cv=splitter)
        mapie.fit_conformalize(preprocessed(X, self.steps), y, groups=subjects)
        _, ends = mapie.predict_interval(
            preprocessed(X_new, self.steps), allow_infinite_bounds=True
        )
        return ends[:, :, 0]


def searched_pls(X: Floats, y: Floats) -> GridSearchCV:
    """The same choice as scikit-learn's users make it, with a fit for each number of components."""
    counts = {"n_components": range(1, MOST_COMPONENTS + 1)}
    splitter = KFold(INNER_FOLDS, shuffle=True, random_state=0)
    searches = [
        GridSearchCV(PLSRegression(scale=False), counts, cv=splitter).fit(preprocessed(X, steps), y)
        for steps in allowed_steps(X)
    ]
    return max(searches, key=lambda search: search.best_score_)


class TunedSVR:
    """Chooses the steps, the cost and the Gaussian kernel's width by five-fold cross-validation."""

    def fit(self, X: Floats, y: Floats, subjects: Ints) -> Self:
        self.centre, self.spread = y.mean(), y.std()
        standardised = (y - self.centre) / self.spread
        errors = {}
        for steps in allowed_steps(X):
            curves = preprocessed(X, steps)
            distances = cdist(curves, curves, "sqeuclidean")
            median = np.median(pdist(curves, "sqeuclidean"))
            for cost, relative_width in product(SVR_COSTS, SVR_RELATIVE_WIDTHS):
                width = relative_width * median
                kernel, error = np.exp(-distances / width), 0.0
                for fitted, held in folds(subjects, 5, seed=0):
                    svr = self._fitted(kernel[np.ix_(fitted, fitted)], standardised[fitted], cost)
                    predictions = svr.predict(kernel[np.ix_(held, fitted)])
                    error += ((predictions - standardised[held]) ** 2).sum()
                errors[steps, cost, width] = error
        self.steps, cost, self.width = min(errors, key=errors.__getitem__)
        self.curves = preprocessed(X, self.steps)
        self.svr = self._fitted(self._kernel(X), standardised, cost)
        return self

    def predict(self, X: Floats) -> Floats:
        return self.centre + self.spread * self.svr.predict(self._kernel(X))

    def _kernel(self, X: Floats) -> Floats:
        return np.exp(-cdist(preprocessed(X, self.steps), self.curves, "sqeuclidean") / self.width)

    @staticmethod
    def _fitted(kernel: Floats, y: Floats, cost: float) -> SVR:
        return SVR(kernel="precomputed", C=cost, epsilon=0.05).fit(kernel, y)
