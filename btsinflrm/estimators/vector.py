"""An estimator's regression vector."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.estimators.core import EstimatorCore, by_pairs
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.multiclass.comparisons import fits_for_vectors
from btsinflrm.fitted.vector import (
    RegressionVector,
    preprocessed_table,
    reason_for_all,
    regression_vector,
    response_labels,
    vector_table,
)
from btsinflrm.inputs.aliases import ModelCurvesLike
from btsinflrm.inputs.covariates import positions_among
from btsinflrm.inputs.names import listing

_CURE_FOR_COVARIATE_COLUMNS = (
    "Use regression_vector() for the curve's columns, with intercept_ and covariate_coef_."
)


class WithRegressionVector(EstimatorCore):
    """The model as plain coefficients, with which it can be applied without this package."""

    @property
    def coef_(self) -> Floats:
        """The coefficient of each column of `X`, for curves as they were measured.

        ``X @ coef_.T + intercept_`` is the prediction; for counts, and on the log scale, it is the
        logarithm of that. For classes it is the log odds of ``classes_[1]``, as in scikit-learn,
        whichever class is the positive one.
        With three or more classes, each row gives the log odds of one of ``class_pairs_``.
        `X` must be complete, and have the columns of `fit` in their order. That includes numeric
        ``covariate_columns``. For covariates that are given apart from `X`, add their terms from
        `covariate_coef_`.

        The shape is (n_columns,) for one response, (n_responses, n_columns) for several, and
        (n_pairs, n_columns) for classes. Linear preprocessing is included: detrending, smoothing
        filters, and crops, outside which it is 0. After any other step there is no such vector,
        and this raises an ``AttributeError``; use `preprocessed_coef_`. A curved model has neither.
        """
        vectors = self._raw_vectors("coef_")
        values = np.hstack([vector.values for vector in vectors])
        if self.covariate_columns is not None:
            values = self._with_covariate_columns(values, vectors)
        return self._shaped_like_coef(values)

    @property
    def intercept_(self) -> float | Floats:
        """The constant that goes with `coef_`, where that exists.

        It is a number for one response. It has the shape (n_responses,) for several, and (n_pairs,)
        for classes. It holds where numeric covariates are 0, and for the first of any categories.
        """
        return self._intercepts(self._raw_vectors("intercept_"))

    @property
    def preprocessed_coef_(self) -> Floats:
        """The coefficient of each point of the preprocessed curve, whatever the preprocessing.

        ``preprocessed_curves(X) @ preprocessed_coef_.T + preprocessed_intercept_``, plus the terms
        of all covariates from `covariate_coef_`, is the prediction. Scale and shape are as for
        `coef_`.
        """
        vectors = self._preprocessed_vectors()
        if len({len(vector.values) for vector in vectors}) > 1:
            raise AttributeError(
                "There is no preprocessed_coef_, since preprocess gives each response a different "
                "number of columns. Use regression_vector()."
            )
        return self._shaped_like_coef(np.hstack([vector.values for vector in vectors]))

    @property
    def preprocessed_intercept_(self) -> float | Floats:
        """The constant that goes with `preprocessed_coef_`, shaped like `intercept_`."""
        return self._intercepts(self._preprocessed_vectors())

    @property
    def covariate_coef_(self) -> pd.Series | pd.DataFrame:
        """What the covariates add to a prediction that is made from the regression vector.

        A numeric covariate, as it is and not centred, is multiplied by the entry of its name. A
        category adds its entry, such as "site[B]", which is 0 for the first category. It is a
        Series for one response, and has a column for each of several; there, NaN marks a category
        in which a response was never measured. It is empty without covariates.
        """
        terms = [vector.covariate_terms for vector in self._preprocessed_vectors()]
        table = pd.concat(terms, axis=1, sort=False)
        return table if self._has_several_responses() else table.iloc[:, 0]

    def regression_vector(self, *, preprocessed: bool = False) -> pd.DataFrame:
        """Tabulate the coefficient of each point of the curve.

        It is for the raw curve if all preprocessing is linear, and otherwise for the preprocessed
        one. Single coefficients are often large and cancel each other, so keep all their digits,
        and use `effects` to judge which parts of the curve matter. The scale is that of `coef_`, so
        for two classes it gives the log odds of ``classes_[1]``. More have a column for each pair,
        such as ``raw_coefficient[B vs A]``, which is also how `preprocessed_curves` names them.

        Parameters
        ----------
        preprocessed : bool, default=False
            Whether to give it for the preprocessed curve even if the preprocessing is linear.

        Returns
        -------
        pandas.DataFrame
            A row for each point of the grid. The column is ``raw_coefficient`` or
            ``preprocessed_coefficient``; several responses have one each, such as
            ``raw_coefficient[fat]``. ``attrs["intercept"]`` has the intercept of each column, and
            ``attrs["reason"]`` says which curve the vector is for, and why.

        Examples
        --------
        >>> from btsinflrm import CurveRegressor, datasets
        >>> meat = datasets.load_tecator()
        >>> model = CurveRegressor(meat.wavelengths, preprocess="d2")
        >>> model = model.fit(meat.spectra, meat.fat, groups=meat.sample)
        >>> vector = model.regression_vector()["raw_coefficient"].to_numpy()
        >>> np.allclose(meat.spectra @ vector + model.intercept_, model.predict(meat.spectra))
        True
        """
        return vector_table(
            *self._fits_with_vectors(), preprocessed=preprocessed, sorted_classes=True
        )

    def preprocessed_curves(
        self, X: ModelCurvesLike, *, response: Hashable | None = None
    ) -> pd.DataFrame:
        """Put curves through the model's preprocessing.

        Parameters
        ----------
        X : array-like of shape (n_curves, n_points) or (n_points,), SparseCurves or dict
            Curves in rows, as for `intervals`.
        response : str, default=None
            The response whose preprocessing is wanted. It is needed only where responses differ in
            it: by "auto", or since a step such as "msc" learns from the rows that each has.

        Returns
        -------
        pandas.DataFrame
            A row for each curve, and a column for each point that preprocessing keeps. A curve
            that is dropped for missing values has no row.
        """
        fits = self._fits_with_vectors()
        names = [name for model in fits for name in response_labels(model)]
        if response is not None and response not in names:
            raise ValueError(f"response is {response!r}, but the model has {listing(names)}.")

        observations = self._observe_new(X, "X", covariates=None, groups=None)
        tables = [
            preprocessed_table(model, observations)
            for model in fits
            if response is None or response in list(response_labels(model))
        ]
        if not all(table.equals(tables[0]) for table in tables[1:]):
            raise ValueError(
                "Each response has its own preprocessing, learned from the rows that have it. Give "
                f"response= as one of {listing(names)}."
            )
        return tables[0]

    def _fits_with_vectors(self) -> Sequence[FittedModel]:
        model = by_pairs(self)
        return self.fits() if model is None else fits_for_vectors(model)

    def _raw_vectors(self, attribute: str) -> list[RegressionVector]:
        vectors = self._vectors(preprocessed=False)
        if not all(vector.is_for_raw_curve for vector in vectors):
            raise AttributeError(
                f"There is no {attribute} for raw curves. {reason_for_all(vectors)} Use "
                "preprocessed_coef_ and preprocessed_intercept_ with preprocessed_curves(X), or "
                "regression_vector()."
            )
        return vectors

    def _preprocessed_vectors(self) -> list[RegressionVector]:
        return self._vectors(preprocessed=True)

    def _vectors(self, preprocessed: bool) -> list[RegressionVector]:
        fits = self._fits_with_vectors()
        try:
            return [
                regression_vector(model, preprocessed=preprocessed, sorted_classes=True)
                for model in fits
            ]
        except ValueError as refusal:  # of a curved model; hasattr must give False for it
            raise AttributeError(str(refusal)) from None

    def _with_covariate_columns(self, values: Floats, vectors: list[RegressionVector]) -> Floats:
        """Put the covariates' coefficients among the curve's, where their columns are in X."""
        for covariate in self._fits_with_vectors()[0].training.covariates:
            if covariate.categories is not None:
                raise AttributeError(
                    f"There is no coef_, since the column {covariate.name!r} of X holds "
                    f"categories, which cannot be multiplied. {_CURE_FOR_COVARIATE_COLUMNS}"
                )
        positions = self._positions_of_covariates()
        of_columns = np.empty((self.n_features_in_, values.shape[1]))
        of_columns[positions] = np.hstack([vector.covariate_terms for vector in vectors])
        of_columns[np.delete(np.arange(self.n_features_in_), positions)] = values
        return of_columns

    def _positions_of_covariates(self) -> list[int]:
        recorded: list[int] | None = getattr(self, "_covariate_positions", None)
        if recorded is not None:
            return recorded

        # Older model files have only the option itself, and the column names if all were text.
        assert self.covariate_columns is not None
        labels = getattr(self, "feature_names_in_", range(self.n_features_in_))
        try:
            return positions_among(pd.Index(labels), self.covariate_columns)
        except ValueError:
            raise AttributeError(
                "There is no coef_, since this saved model does not say where covariate_columns "
                f"were among the columns of X. {_CURE_FOR_COVARIATE_COLUMNS}"
            ) from None

    def _has_several_responses(self) -> bool:
        fits = self._fits_with_vectors()
        return len(fits) > 1 or fits[0].training.response.is_several

    def _has_response_axis(self) -> bool:
        """Follow scikit-learn, whose classifiers keep that axis for two classes too."""
        return (
            self._has_several_responses() or self._fits_with_vectors()[0].family.name == "binomial"
        )

    def _shaped_like_coef(self, values: Floats) -> Floats:
        return values.T if self._has_response_axis() else values[:, 0]

    def _intercepts(self, vectors: list[RegressionVector]) -> float | Floats:
        intercepts = np.concatenate([vector.intercept for vector in vectors])
        return intercepts if self._has_response_axis() else float(intercepts[0])
