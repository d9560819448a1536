"""Two classes, told apart by a curve."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import ClassifierMixin
from sklearn.utils import column_or_1d

from btsinflrm._options import Policy
from btsinflrm._types import Floats
from btsinflrm.estimators import protocol
from btsinflrm.estimators.base import CurveEstimator
from btsinflrm.estimators.covariates import as_text
from btsinflrm.inputs.frames import as_labelled
from btsinflrm.inputs.names import listing


class CurveClassifier(ClassifierMixin, CurveEstimator):  # type: ignore[misc]
    """Logistic regression on curves. Intervals are for the probability of ``classes_[1]``.

    The parameters are those of `CurveRegressor`. Classes that the curves separate perfectly give
    finite results.

    Examples
    --------
    >>> from btsinflrm.datasets import load_tecator
    >>> meat = load_tecator()
    >>> kind = np.where(meat.fat > 20, "fat", "lean")
    >>> model = CurveClassifier().fit(meat.spectra[3:], kind[3:], groups=meat.sample[3:])
    >>> model.predict(meat.spectra[1:3]).tolist()
    ['fat', 'lean']
    """

    def __init__(
        self,
        grid: ArrayLike | None = None,
        preprocess: Any = None,
        missing: Policy = "raise",
        n_resamples: int = 1000,
        random_state: Any = 0,
        covariate_columns: Any = None,
    ) -> None:
        self.grid = grid
        self.preprocess = preprocess
        self.missing = missing
        self.n_resamples = n_resamples
        self.random_state = random_state
        self.covariate_columns = covariate_columns

    def fit(
        self, X: Any, y: Any, covariates: Any = None, groups: Any = None, *, progress: bool = False
    ) -> Self:
        """As `CurveRegressor.fit`, for a y of any two labels."""
        protocol.require_y(y, self)
        y = as_labelled(y)
        y = y.iloc[:, 0] if isinstance(y, pd.DataFrame) and y.shape[1] == 1 else y
        labels = np.asarray(y) if isinstance(y, pd.Series) else column_or_1d(y, warn=True)
        known = ~pd.isna(labels)
        classes = _two_classes(labels[known])
        ones = np.full(len(labels), np.nan)
        ones[known] = labels[known] == classes[-1]
        coded = pd.Series(ones, y.index, name=y.name) if isinstance(y, pd.Series) else ones
        self._fit(
            X,
            coded,
            covariates,
            groups,
            "binomial",
            progress,
            classes=tuple(as_text(classes.tolist())),
        )
        self.classes_ = classes
        return self

    def predict_proba(self, X: Any, covariates: Any = None, groups: Any = None) -> Floats:
        """The probability of each of `classes_`, in columns."""
        second = self._means(X, covariates, groups)
        return np.hstack([1 - second, second])

    def predict(self, X: Any, covariates: Any = None, groups: Any = None) -> NDArray[Any]:
        """The likelier class; None for a curve that is dropped for missing values."""
        second = self._means(X, covariates, groups)[:, 0]
        likelier = self.classes_[(second > 0.5).astype(int)]
        if np.isnan(second).any():
            likelier = likelier.astype(object)
            likelier[np.isnan(second)] = None
        return likelier

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        tags.input_tags.allow_nan = self.missing != "raise"
        return tags


def _two_classes(labels: NDArray[Any]) -> NDArray[Any]:
    try:
        classes = np.unique(labels)
    except TypeError:
        raise TypeError("y mixes labels of several types; make them all text.") from None
    if len(classes) > 2 and classes.dtype.kind == "f" and (classes != classes.round()).any():
        raise ValueError("Unknown label type: y is continuous. For numbers use CurveRegressor.")
    if len(classes) > 2:
        raise ValueError(
            f"Only binary classification is supported, but y has {len(classes)} classes: "
            f"{listing(classes)}. Merge them into two, or fit each against the rest."
        )
    if not len(classes):
        raise ValueError("y has no labels; give one for each curve.")
    return classes
