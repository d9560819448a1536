"""Regression of a number, a count or a curve on a curve."""

from __future__ import annotations

from typing import ClassVar, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import RegressorMixin
from sklearn.utils import Tags, column_or_1d

from btsinflrm._options import Nonlinear, Policy, ResponseScale, SeveralResponses
from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.families import FAMILIES, LOG_SCALE, Family
from btsinflrm.estimators import protocol
from btsinflrm.estimators.base import CurveEstimator
from btsinflrm.estimators.protocol import RandomStateLike
from btsinflrm.features.catalogue import PreprocessByCurve
from btsinflrm.inputs.aliases import (
    CovariatesLike,
    GridLike,
    LabelsLike,
    ModelCurvesLike,
    ResponseLike,
)
from btsinflrm.inputs.arrays import as_floats
from btsinflrm.inputs.covariates import ColumnsLike
from btsinflrm.inputs.scalars import choice


class CurveRegressor(RegressorMixin, CurveEstimator):  # type: ignore[misc]
    """Regression on curves that needs no tuning, with intervals that hold on real curves.

    The mean response is an intercept, plus the integral of the curve times a slope function, plus
    any covariates. Each principal component of the curves is shrunk by an amount that the data
    choose, and the intervals count the error that shrinking leaves. The noise is measured by a
    wild bootstrap, so errors may be skewed or of unequal size. This method is the package's own.

    Parameters
    ----------
    grid : array-like of shape (n_points,) or dict, default=None
        The points at which the curves are observed, such as wavelengths or dates. By default they
        are read from the column labels of `X`, and failing that are 0, 1, 2, ... For a sparse curve
        they are where it is reconstructed; by default, at 40 even times. Several curves may have a
        dict of grids by name.
    preprocess : str, transformer, list of these or dict, default=None
        Steps that every curve goes through, as a list or joined by commas: "snv", "msc",
        "detrend", "detrend:DEGREE", "smooth", "d1", "d2", "savgol:WINDOW:DEGREE:DERIVATIVE",
        "absorbance", "crop:FROM:TO", or scikit-learn transformers. The step "auto" lets the data
        choose among no step, "snv", "d1", "d2" and "snv,d1". Each of several curves gets these
        steps, or from a dict by name its own; one that the dict leaves out gets none.
    family : {"gaussian", "poisson"}, default="gaussian"
        "gaussian" is for measurements, whatever their distribution. "poisson" is for counts, which
        may be overdispersed.
    missing : {"raise", "drop", "interpolate"}, default="raise"
        What to do about missing values, in training curves and new ones: refuse them, leave out
        the curves concerned, or fill them in linearly.
    n_resamples : int, default=1000
        The number of bootstrap resamples.
    random_state : int, Generator, RandomState or None, default=0
        The seed of the bootstrap and of the folds of cross-validation. A fitted model gives the
        same results on every call.
    covariate_columns : str, int or list of these, default=None
        The names or positions of the columns of `X` that are covariates. Use it in a ``Pipeline``
        or a cross-validation, where ``predict`` is given only `X`.
    find_scans : bool, default=True
        Whether `fit` looks for replicate scans that ``groups`` does not name: rows with equal
        responses, whose curves are much closer to each other than to the rest. It averages them,
        and says so in a warning.
    several_responses : {"auto", "separate", "curve"}, default="auto"
        How a `y` of several columns is fitted. "separate" fits each column as if it were alone,
        on the rows that have it. "curve" fits them together, as the points of a response curve.
        "auto" takes up to 20 named columns, such as fat and water, as separate. It takes as a
        curve an array, labels that are numbers, dates or times, and five or more names that
        differ only in a number.
    nonlinear : bool or "auto", default=False
        Whether the model may bend. True adds a Gaussian kernel between curves to the linear model.
        "auto" adds it if the test of `linearity` rejects at 5%. A curved model has no `coef_` and
        no `effects`. For prediction, use "auto" here and for `preprocess`.
    response_scale : {"identity", "log"}, default="identity"
        "log" fits the logarithm of a positive, skewed measurement, such as a concentration.
        Estimates and their intervals come back in the original units. The estimate is then the
        geometric mean, which is below the mean, and is the median if the errors of the logarithm
        are symmetric. Contrasts, effects and coefficients are logs of ratios.

    Attributes
    ----------
    coef_ : ndarray of shape (n_columns,) or (n_responses, n_columns)
        The regression vector for raw curves, where the preprocessing is linear. With it go
        `intercept_` and `covariate_coef_`; after other steps, use `preprocessed_coef_`.
    n_features_in_ : int
        The number of columns of `X` in `fit`, or of grid points over all curves.
    feature_names_in_ : ndarray of shape (n_columns,)
        The names of those columns. It is set only if they are all text.
    notes_ : str
        The text that was saved with a loaded model; otherwise empty.
    calibration_ : object
        The fitted model, whose contents are internal to this package.

    See Also
    --------
    CurveClassifier : The same for classes.
    FLRM : The method of Yeon, Dai and Nordman, which cuts components off instead.
    load_model : Load a model that `save` wrote.

    Examples
    --------
    >>> from btsinflrm.datasets import load_tecator
    >>> meat = load_tecator()
    >>> model = CurveRegressor(meat.wavelengths, preprocess="snv")
    >>> model = model.fit(meat.spectra[2:], meat.fat[2:], groups=meat.sample[2:])
    >>> list(model.intervals(meat.spectra[:2], target="response"))
    ['estimate', 'lower', 'upper', 'se', 'unusual']
    """

    # With metadata routing, groups that are meant for the folds do not have to go to score too.
    __metadata_request__score: ClassVar = {"groups": False}

    def __init__(
        self,
        grid: GridLike | None = None,
        preprocess: PreprocessByCurve | None = None,
        family: Literal["gaussian", "poisson"] = "gaussian",
        missing: Policy = "raise",
        n_resamples: int = 1000,
        random_state: RandomStateLike = 0,
        covariate_columns: ColumnsLike | None = None,
        *,
        find_scans: bool = True,
        several_responses: SeveralResponses = "auto",
        nonlinear: Nonlinear = False,
        response_scale: ResponseScale = "identity",
    ) -> None:
        self.grid = grid
        self.preprocess = preprocess
        self.family = family
        self.missing = missing
        self.n_resamples = n_resamples
        self.random_state = random_state
        self.covariate_columns = covariate_columns
        self.find_scans = find_scans
        self.several_responses = several_responses
        self.nonlinear = nonlinear
        self.response_scale = response_scale

    def fit(
        self,
        X: ModelCurvesLike,
        y: ResponseLike,
        covariates: CovariatesLike | None = None,
        groups: LabelsLike | None = None,
        *,
        sample_weight: ArrayLike | None = None,
        progress: bool = False,
    ) -> Self:
        """Fit the model to training curves.

        Two labelled inputs are matched by their row labels, or refused. An input without labels
        goes by position.

        Parameters
        ----------
        X : array-like of shape (n_curves, n_points), SparseCurves or dict
            The training curves, one in each row. Curves with times of their own are given as
            `SparseCurves`. Several curves of each unit are a dict of either by name, such as
            ``{"nir": X1, "raman": X2}``. New curves then take the same form.
        y : array-like of shape (n_curves,) or (n_curves, n_responses)
            The response of each curve. A table holds several responses, or a response curve.
        covariates : table, dict or array-like, default=None
            Numbers or categories that also explain the response. They are never shrunk.
        groups : array-like of shape (n_curves,), default=None
            The subject or sample of each row. Rows that also share their response and covariates
            are replicate scans, and are averaged. A subject's other rows are correlated visits.
        sample_weight : array-like of shape (n_curves,), default=None
            How much each row counts beside the others. A weight of 0 leaves its row out. Without
            `groups`, small whole numbers give the estimates that repeating the rows would give,
            with a warning, since those are shrunk too little. Intervals and tests count each row
            as one observation, whatever its weight.
        progress : bool, default=False
            Whether to show progress on standard error, if the work takes a while.

        Returns
        -------
        CurveRegressor
            This estimator, fitted.
        """
        protocol.require_y(y, self)
        family = self._checked_family()
        several = self.several_responses
        choice(several, "several_responses", get_args(SeveralResponses))
        if not family.is_linear and isinstance(y, np.ndarray) and y.shape[1:] == (1,):
            # scikit-learn expects this warning of a single output. It would drop a mask.
            y = column_or_1d(as_floats(y, "y"), warn=True)
        self._fit(
            X,
            y,
            family=family,
            response_kind="numbers" if several == "curve" else several,
            covariates=covariates,
            groups=groups,
            sample_weight=sample_weight,
            progress=progress,
        )
        return self

    def predict(
        self,
        X: ModelCurvesLike,
        covariates: CovariatesLike | None = None,
        groups: LabelsLike | None = None,
    ) -> Floats:
        """Estimate the mean response of each curve.

        Parameters
        ----------
        X : array-like of shape (n_curves, n_points), SparseCurves or dict
            Curves in rows. Labelled columns are matched to those of the training curves.
        covariates : table, dict or array-like, default=None
            The covariates of these curves, if the model has any. A single row, or a dict of single
            values, serves for all.
        groups : array-like of shape (n_curves,), default=None
            The sample that each row is a scan of. Rows that share it and their covariates are
            averaged, and give one result.

        Returns
        -------
        ndarray of shape (n_curves,) or (n_curves, n_responses)
            The estimates; with `groups`, in the order in which the groups first appear. A curve
            that is dropped for missing values gets NaN, as does a group with no other scan.
        """
        means = self._means(X, covariates, groups)
        return means if means.shape[1] > 1 else means[:, 0]

    def score(
        self,
        X: ModelCurvesLike,
        y: ResponseLike,
        sample_weight: ArrayLike | None = None,
        *,
        covariates: CovariatesLike | None = None,
        groups: LabelsLike | None = None,
    ) -> float:
        """Compute the coefficient of determination, R², of the predictions.

        Rows are matched as in `fit`. With ``missing="drop"``, incomplete rows are left out.

        Parameters
        ----------
        X : array-like of shape (n_curves, n_points), SparseCurves or dict
            Curves in rows. Labelled columns are matched to those of the training curves.
        y : array-like of shape (n_curves,) or (n_curves, n_responses)
            The measured responses. Named columns are matched by name.
        sample_weight : array-like of shape (n_curves,), default=None
            The weight of each row in the score.
        covariates : table, dict or array-like, default=None
            The covariates of these curves, if the model has any. A single row, or a dict of single
            values, serves for all.
        groups : array-like of shape (n_curves,), default=None
            The subject or sample of each row. Replicate scans are averaged, as in `fit`.

        Returns
        -------
        float
            1 for perfect predictions, and 0 for those as good as the mean of `y`. With several
            responses, it is the average of their R².
        """
        from sklearn.metrics import r2_score

        scored_by_fit = self._scored_curves(
            X, y, covariates=covariates, groups=groups, sample_weight=sample_weight
        )
        scores = [
            r2_score(scored.measured, scored.means, sample_weight=scored.weights)
            for scored in scored_by_fit
        ]
        return float(np.mean(scores))

    def _checked_family(self) -> Family:
        if self.family == "binomial":  # type: ignore[comparison-overlap]
            raise ValueError('For classes use CurveClassifier, not family="binomial".')
        family = FAMILIES[choice(self.family, "family", ("gaussian", "poisson"))]
        if choice(self.response_scale, "response_scale", get_args(ResponseScale)) == "identity":
            return family
        if not family.is_linear:
            raise ValueError(
                'response_scale="log" is for measurements. Counts are fitted with a log link '
                "already, so leave it out."
            )
        return LOG_SCALE

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = self.family == "gaussian"
        tags.target_tags.positive_only = self.family == "poisson" or self.response_scale == "log"
        tags.input_tags.allow_nan = self.missing != "raise"
        return tags
