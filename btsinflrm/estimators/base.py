"""What `CurveRegressor` and `CurveClassifier` share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from btsinflrm._options import Target
from btsinflrm.estimators.by_curve import ByCurve
from btsinflrm.estimators.core import by_pairs, intakes
from btsinflrm.estimators.reporting import Reporting
from btsinflrm.estimators.validating import Validating
from btsinflrm.estimators.vector import WithRegressionVector
from btsinflrm.fitted.linearity import LinearityTest
from btsinflrm.fitted.multiclass import comparisons, significance, summary
from btsinflrm.fitted.multiclass.tables import table_for, unusual_curves
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.separate import questions
from btsinflrm.fitted.separate.each import response_names
from btsinflrm.fitted.separate.joining import joined
from btsinflrm.fitted.significance import SlopeTest
from btsinflrm.fitted.storage import write_model
from btsinflrm.fitted.storage.record import SavedModel
from btsinflrm.fitted.windows import WindowsLike
from btsinflrm.inputs.aliases import CovariatesLike, LabelsLike, ModelCurvesLike
from btsinflrm.inputs.covariates import ColumnsLike
from btsinflrm.inputs.wording import Text


class CurveEstimator(Reporting, Validating, WithRegressionVector, ByCurve):
    """The questions that can be asked of a fitted model, whatever its response."""

    def intervals(
        self,
        X_new: ModelCurvesLike,
        target: Target = "mean",
        level: float = 0.95,
        simultaneous: bool = False,
        covariates: CovariatesLike | None = None,
        groups: LabelsLike | None = None,
        *,
        n_scans: int = 1,
    ) -> pd.DataFrame:
        """Compute confidence intervals or prediction intervals for new curves.

        The confidence level is an average over new curves from the population that was sampled.
        It says nothing of a curve that is marked as unusual.

        Parameters
        ----------
        X_new : array-like of shape (n_curves, n_points) or (n_points,), SparseCurves or dict
            New curves in rows, or a single curve. Labelled columns are matched to those of the
            training curves.
        target : {"mean", "response"}, default="mean"
            "mean" gives a confidence interval for the average response, or the probability, of all
            units with such a curve. "response" gives a prediction interval for one new measurement,
            or for classes a prediction set: the classes that the curve may belong to.
        level : float, default=0.95
            The confidence level.
        simultaneous : bool, default=False
            Whether the level holds for all new curves at once. With several responses, each curve
            gets a band that holds for all its responses at once, and likewise for the probabilities
            of three or more classes.
        covariates : table, dict or array-like, default=None
            The covariates of these curves, if the model has any. A single row, or a dict of single
            values, serves for all.
        groups : array-like of shape (n_curves,), default=None
            The sample that each row is a scan of. Rows that share it and their covariates are
            averaged, and give one result.
        n_scans : int, default=1
            How many scans each row of `X_new` is already the mean of. It matters where the
            training curves were means of scans, since a mean of fewer is noisier.

        Returns
        -------
        pandas.DataFrame
            A row for each new curve, with the columns ``estimate``, ``lower``, ``upper``, ``se``
            (the standard error) and ``unusual``. With several responses, there is a row for each
            pair of curve and response. A curve that is dropped for missing values has no row.
            If a covariate of some row is far outside its training range, that row is unusual too,
            and a further column ``reason`` says why each unusual row is. So it is where the
            observations of a sparse curve fit no likely curve.

            The probabilities of three or more classes have a row for each curve and class.
            Prediction sets have a row for each curve, with the likeliest class as ``estimate``,
            the set as a tuple in ``classes``, from the likeliest down, its ``size``, and
            ``unusual``. The first call for sets runs a cross-validation.

        See Also
        --------
        held_out : The same for the training curves, by cross-validation.

        Examples
        --------
        >>> from btsinflrm import CurveRegressor, datasets
        >>> meat = datasets.load_tecator()
        >>> model = CurveRegressor().fit(meat.spectra[2:], meat.fat[2:], groups=meat.sample[2:])
        >>> table = model.intervals(meat.spectra[:2], target="response")
        >>> ((table.lower < meat.fat[:2]) & (meat.fat[:2] < table.upper)).tolist()
        [True, True]
        """
        new = self._new_curves(X_new, covariates, groups, n_scans=n_scans, target=target)
        if (model := by_pairs(self, target)) is not None:
            return table_for(model, new[0], target, level, simultaneous=simultaneous)
        fits = self.fits()
        tables = questions.intervals_of_each(fits, new, target, level, simultaneous)
        return joined(tables, response_names(fits))

    def held_out(
        self, target: Target = "mean", level: float = 0.95, *, progress: bool = False
    ) -> pd.DataFrame:
        """Compute each training curve's interval by cross-validation.

        Each comes from a model that has seen neither the curve's subject nor a copy of the curve.
        Up to 30 subjects are left out one by one. More are put into ten folds, at random by
        ``random_state``, with classes and categories spread evenly.

        Parameters
        ----------
        target : {"mean", "response"}, default="mean"
            "mean" gives a confidence interval for the average response, or the probability, of all
            units with such a curve. "response" gives a prediction interval for one new measurement,
            or for classes a prediction set: the classes that the curve may belong to.
        level : float, default=0.95
            The confidence level.
        progress : bool, default=False
            Whether to show progress on standard error, if the work takes a while.

        Returns
        -------
        pandas.DataFrame
            The columns of `intervals`, and the response as ``measured``, in the order of the
            training rows. For probabilities, ``measured`` is 1 for ``positive_class_``, or with
            more classes for the row's own, and otherwise 0. For prediction sets it is the label.
            Responses that were measured on different curves follow each other.
        """
        if (model := by_pairs(self, target)) is not None:
            return table_for(model, None, target, level, progress=progress)
        fits = self.fits()
        of_each = questions.held_out_of_each(fits, [target], level, progress=progress)
        return joined([tables[target] for tables in of_each], response_names(fits))

    def contrast(
        self,
        X_a: ModelCurvesLike,
        X_b: ModelCurvesLike,
        level: float = 0.95,
        simultaneous: bool = False,
        *,
        covariates_a: CovariatesLike | None = None,
        covariates_b: CovariatesLike | None = None,
    ) -> pd.DataFrame:
        """Compute confidence intervals for differences between the mean responses of curves.

        For classes the difference is a log odds ratio. For counts, and on the log scale, it is the
        log of a ratio. Three or more classes get a row for each pair, such as "B vs A" for the log
        odds of B against A, as they do in `effects` and `coefficients`.

        Parameters
        ----------
        X_a, X_b : array-like of shape (n_curves, n_points) or (n_points,), SparseCurves or dict
            Each curve of `X_b` is subtracted from the curve in the same position of `X_a`. Either
            may be a single curve.
        level : float, default=0.95
            The confidence level.
        simultaneous : bool, default=False
            Whether the level holds for all rows at once. With several responses, it holds for all
            responses of each row at once.
        covariates_a, covariates_b : table, dict or array-like, default=None
            The covariates of each side. Without them, the covariates are held equal.

        Returns
        -------
        pandas.DataFrame
            A row for each pair, labelled "a - b", with the columns ``estimate``, ``lower``,
            ``upper`` and ``se``.
        """
        if (covariates_a is None) != (covariates_b is None):
            raise ValueError("Give both covariates_a and covariates_b, or neither.")
        first = self._new_curves(X_a, covariates_a, name="X_a", covariates_optional=True)
        second = self._new_curves(X_b, covariates_b, name="X_b", covariates_optional=True)
        if (model := by_pairs(self)) is not None:
            return comparisons.contrasts(model, first[0], second[0], level, simultaneous)
        return questions.contrasts(self.fits(), first, second, level, simultaneous)

    def effects(
        self, windows: WindowsLike = 10, level: float = 0.95, simultaneous: bool = False
    ) -> pd.DataFrame:
        """Compute confidence intervals for the slope function, averaged over windows of the grid.

        Raising the preprocessed curve by 1 throughout a window changes the response by that
        window's effect times its length. A curved model has no slope function, and is refused.
        A sparse curve's effects are often very wide, even where the curve clearly matters.

        Parameters
        ----------
        windows : int, list of (start, end) or dict, default=10
            The number of windows, which share the points equally, or the ends of each in the units
            of the grid. Several curves each get that number; a dict by name gives each its own.
        level : float, default=0.95
            The confidence level.
        simultaneous : bool, default=False
            Whether the level holds for all rows at once. With several responses, it holds for all
            responses of each row at once.

        Returns
        -------
        pandas.DataFrame
            A row for each window, with the columns ``estimate``, ``lower``, ``upper`` and ``se``,
            and its first and last grid points as ``start`` and ``end``. With several curves, the
            column ``curve`` says whose window it is.
        """
        if (model := by_pairs(self)) is not None:
            return comparisons.effects(model, windows, level, simultaneous)
        return questions.effects(self.fits(), windows, level, simultaneous)

    def coefficients(self, level: float = 0.95, simultaneous: bool = False) -> pd.DataFrame:
        """Compute confidence intervals for the coefficients of the covariates.

        Parameters
        ----------
        level : float, default=0.95
            The confidence level.
        simultaneous : bool, default=False
            Whether the level holds for all rows at once. With several responses, it holds for all
            responses of each row at once.

        Returns
        -------
        pandas.DataFrame
            A row for each numeric covariate, and one for each category's difference from the first
            category, with the columns ``estimate``, ``lower``, ``upper`` and ``se``.
        """
        if (model := by_pairs(self)) is not None:
            return comparisons.coefficients(model, level, simultaneous)
        return questions.coefficients(self.fits(), level, simultaneous)

    def test(self) -> SlopeTest:
        """Test whether the curve matters at all, given the covariates.

        Returns
        -------
        SlopeTest
            The statistic and its bootstrap p-value. A small p-value is evidence that it matters.
        """
        if (model := by_pairs(self)) is not None:
            return significance.slope_test(model)
        return questions.slope_test_for_any(self.fits())

    def linearity(self) -> LinearityTest:
        """Test whether the response is linear in the preprocessed curve, given the covariates.

        It tests the linear model, even where the fitted one is curved. A large p-value does not
        prove that the response is linear, least of all with few curves.

        Returns
        -------
        LinearityTest
            The statistic and its bootstrap p-value. A small p-value is evidence that the response
            bends, and that ``nonlinear="auto"`` would serve better than a linear model.

        Examples
        --------
        >>> from btsinflrm import CurveRegressor, datasets
        >>> meat = datasets.load_tecator()
        >>> model = CurveRegressor().fit(meat.spectra, meat.fat, groups=meat.sample)
        >>> model.linearity().pvalue < 0.05
        True
        """
        if (model := by_pairs(self)) is not None:
            return significance.linearity_test(model)
        return questions.linearity_for_any(self.fits())

    def unusual(
        self,
        X_new: ModelCurvesLike | None = None,
        groups: LabelsLike | None = None,
        *,
        covariates: CovariatesLike | None = None,
        n_scans: int = 1,
    ) -> pd.DataFrame:
        """Measure how unlike the training curves some curves are.

        Parameters
        ----------
        X_new : array-like of shape (n_curves, n_points), SparseCurves or dict, default=None
            New curves. By default, the training curves are measured, by cross-validation.
        groups : array-like of shape (n_curves,), default=None
            The sample that each new row is a scan of. Rows that share it are averaged.
        covariates : table, dict or array-like, default=None
            The covariates of the new curves, if those are to be checked too.
        n_scans : int, default=1
            How many scans each row of `X_new` is already the mean of. It matters where the
            training curves were means of scans, since a mean of fewer is noisier.

        Returns
        -------
        pandas.DataFrame
            A row for each curve. ``t2`` is Hotelling's T², which shows an extreme size, and ``q``
            is the residual Q, which shows a strange shape. Both are multiples of their limits, and
            ``unusual`` says whether either is above 1. A covariate far outside its training range
            also makes a row unusual, and a further column ``reason`` then says why each is.
        """
        new: Sequence[NewCurves | None] = [None] * len(intakes(self))
        if X_new is not None:
            new = self._new_curves(
                X_new, covariates, groups, covariates_optional=True, n_scans=n_scans
            )
        elif covariates is not None:
            raise ValueError("covariates= describes new curves; give X_new too, or leave it out.")
        if (model := by_pairs(self)) is not None:
            return unusual_curves(model, new[0])
        return questions.unusual_for_any(self.fits(), new)

    def describe(self) -> Text:
        """Describe the training set, and what was done with it.

        Returns
        -------
        str
            A few lines, which also begin `summary`.
        """
        if (model := by_pairs(self)) is not None:
            return summary.description(model)
        return questions.description_of_all(self.fits())

    def summary(self, level: float = 0.95) -> Text:
        """Describe the model, with its tests and the covariates' coefficients.

        For several curves it also has their `importance`, which takes a cross-validation, and
        their `effects` in a few windows.

        Parameters
        ----------
        level : float, default=0.95
            The confidence level of the coefficients' intervals.

        Returns
        -------
        str
            The text, which shows as itself at the prompt and in a notebook.
        """
        if (model := by_pairs(self)) is not None:
            return summary.summary(model, level)
        return questions.summary_of_all(self.fits(), level)

    def save(self, path: str | PathLike[str], *, notes: str = "") -> None:
        """Write the model to a file, for `load_model`.

        The file holds the training curves and responses, so share it as you would share those.
        For three or more classes it also holds a cross-validation, which is run now if need be.

        Parameters
        ----------
        path : str or path-like
            The file to write, such as "fat.model".
        notes : str, default=""
            Text to keep with the model, which its reports show.

        Raises
        ------
        ModelFileError
            If ``preprocess`` has a scikit-learn transformer, since the file holds no code.
        """
        model = by_pairs(self)
        input_names = getattr(self, "feature_names_in_", None)
        saved = SavedModel(
            fits=self.fits() if model is None else (model.overall,),
            classes=model,
            notes=str(notes or self.notes_),
            grid_was_given=self.grid is not None,
            covariate_columns=_as_plain_values(self.covariate_columns),
            covariate_positions=self._covariate_positions,
            find_scans=bool(self.find_scans),
            n_input_columns=self.n_features_in_,
            input_names=None if input_names is None else input_names.tolist(),
        )
        write_model(saved, Path(path))


def _as_plain_values(columns: ColumnsLike | None) -> str | int | list[str | int] | None:
    """Return names or positions as Python's own strings and integers, which JSON can hold."""
    if columns is None:
        return None
    if isinstance(columns, str) or not isinstance(columns, Iterable):
        return np.asarray(columns).item()
    return [np.asarray(column).item() for column in columns]
