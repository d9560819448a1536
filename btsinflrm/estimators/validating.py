"""Testing an estimator on data that it has not seen."""

from __future__ import annotations

from copy import copy
from typing import Self

import pandas as pd
from numpy.typing import ArrayLike

from btsinflrm._options import Policy
from btsinflrm.estimators.core import EstimatorCore, by_pairs, intakes
from btsinflrm.fitted.multiclass.validation import validation_of
from btsinflrm.fitted.separate.each import for_each_response, response_names
from btsinflrm.fitted.validation.record import Validation
from btsinflrm.fitted.validation.testing import validations_of
from btsinflrm.inputs import scalars
from btsinflrm.inputs.aliases import CovariatesLike, LabelsLike, ModelCurvesLike


class Validating(EstimatorCore):
    """The method `validate`."""

    def validate(
        self,
        X: ModelCurvesLike,
        y: ArrayLike | LabelsLike,
        *,
        covariates: CovariatesLike | None = None,
        groups: LabelsLike | None = None,
        level: float = 0.95,
        missing: Policy | None = None,
    ) -> Validation:
        """Test the model on curves that it has not seen, whose responses were measured.

        Each metric gets a bootstrap interval by subject, seeded by ``random_state``. The verdict
        says whether the bias or the coverage shows that the model no longer holds; for classes,
        whether its probabilities are biased or too extreme.

        Parameters
        ----------
        X : array-like of shape (n_curves, n_points), SparseCurves or dict
            The test curves, in rows. Labelled columns are matched to those of the training curves.
        y : array-like of shape (n_curves,) or (n_curves, n_responses)
            What was measured, or the true classes. Rows are matched as in `fit`. Of several named
            responses that were fitted separately, it may have only some.
        covariates : table, dict or array-like, default=None
            The covariates of these curves, if the model has any. A single row, or a dict of single
            values, serves for all.
        groups : array-like of shape (n_curves,), default=None
            The subject or sample of each row. Replicate scans are averaged, as in `fit`. Visits
            stay apart, and are resampled together.
        level : float, default=0.95
            The confidence level of the metrics' intervals, and of the prediction intervals whose
            coverage is measured. The verdict does not depend on it.
        missing : {"raise", "drop", "interpolate"}, default=None
            What to do about missing values in the test set; by default, what the model does.
            "drop" also leaves out rows that have no response.

        Returns
        -------
        Validation
            It prints as the metrics and the verdict. Its ``metrics`` have the columns
            ``estimate``, ``lower`` and ``upper``, and these rows:

            - ``rmse``: the root mean square of the errors, which are predicted less measured.
            - ``bias``: their mean, which is positive if the predictions are too high.
            - ``sep``: their standard deviation, the standard error of prediction.
            - ``slope``: that of the least-squares line of measured on predicted.
            - ``r2``: 1 less the mean squared error over the variance of the measured values.
            - ``rpd``: the standard deviation of the measured values over ``sep``.
            - ``coverage``: the share of measurements within their prediction intervals.
            - ``width``: the mean width of those intervals.

            For two classes the rows are ``auc``, ``log_loss`` and ``accuracy``, and ``confusion``
            counts the curves by measured and predicted class. For more they are ``log_loss``,
            ``accuracy``, and the ``coverage`` and mean ``size`` of the prediction sets.

        Warns
        -----
        RepeatedCurvesWarning
            If test curves repeat training curves.

        See Also
        --------
        held_out : Predictions by cross-validation, where there is no test set.

        Examples
        --------
        >>> from btsinflrm import CurveRegressor, datasets
        >>> meat = datasets.load_tecator()
        >>> X, y, sample = meat.spectra, meat.fat, meat.sample
        >>> new = sample % 4 == 0
        >>> model = CurveRegressor().fit(X[~new], y[~new], groups=sample[~new])
        >>> model.validate(X[new], y[new], groups=sample[new]).holds
        True
        >>> model.validate(X[new], y[new] + 5, groups=sample[new]).holds
        False
        """
        level = scalars.probability(level, "level", 0.95)
        tested = self._with_responses_of(y)
        observations = tested._observe_measured(
            X, y, covariates=covariates, groups=groups, sample_weight=None, missing=missing
        )
        if (model := by_pairs(self)) is not None:
            result = validation_of(model, observations[0], level, find_scans=self.find_scans)
            return Validation((result,))
        fits = tested.fits()
        by_fit = for_each_response(
            response_names(fits),
            lambda position: validations_of(
                fits[position],
                observations[position],
                level,
                find_scans=self.find_scans,
                n_fits=len(fits),
            ),
        )
        return Validation(tuple(record for records in by_fit for record in records))

    def _with_responses_of(self, y: object) -> Self:
        """Return this model, or if `y` names only some of its responses, the model of those."""
        fits = intakes(self)
        labels = [y.name] if isinstance(y, pd.Series) else getattr(y, "columns", ())
        names = set(map(str, labels))
        if not names or not names < set(response_names(fits)):
            return self
        narrowed = copy(self)
        narrowed._keep([fit for fit in fits if fit.training.response.name in names], self.notes_)
        return narrowed
