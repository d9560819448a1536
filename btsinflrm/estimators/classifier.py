"""Classes, told apart by a curve."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import combinations
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import ClassifierMixin
from sklearn.utils import Tags, column_or_1d

from btsinflrm._options import Nonlinear, Policy
from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.estimators import protocol
from btsinflrm.estimators.base import CurveEstimator
from btsinflrm.estimators.core import by_pairs, intakes
from btsinflrm.estimators.protocol import RandomStateLike
from btsinflrm.features.catalogue import PreprocessByCurve
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.multiclass.tables import probabilities_of
from btsinflrm.fitted.scoring import sampled, scored_curves
from btsinflrm.inputs.aliases import CovariatesLike, GridLike, LabelsLike, ModelCurvesLike
from btsinflrm.inputs.covariates import ColumnsLike
from btsinflrm.inputs.frames import as_labelled
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.responses import DECLARED_ORDER, ClassLabels, as_class_labels


class CurveClassifier(ClassifierMixin, CurveEstimator):  # type: ignore[misc]
    """Logistic regression on curves, with confidence intervals for the probability of a class.

    It is the method of `CurveRegressor`, on the scale of log odds. With two classes, intervals are
    for the probability of ``positive_class_``. Three or more get a fit for each pair of classes,
    and an interval for each probability. Classes that the curves separate perfectly give finite
    probabilities.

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
    positive_class : label, default=None
        Of two classes, the one whose probability gets intervals, and whose log odds are modelled.
        By default it is ``classes_[1]``; for a factor that `read_curves` has read, the later level.
    nonlinear : bool or "auto", default=False
        Whether the model may bend. True adds a Gaussian kernel between curves to the linear model.
        "auto" adds it if the test of `linearity` rejects at 5%. A curved model has no `coef_` and
        no `effects`. For prediction, use "auto" here and for `preprocess`.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The labels, sorted, as scikit-learn requires.
    positive_class_ : label or None
        Of two classes, the one whose probability gets intervals. With more it is None.
    class_pairs_ : list of (label, label)
        For each row of `coef_`, the class whose log odds it gives, and the class they are against.
    coef_ : ndarray of shape (n_pairs, n_columns)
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
    CurveRegressor : The same for numbers, counts and curves.

    Examples
    --------
    >>> from btsinflrm.datasets import load_tecator
    >>> meat = load_tecator()
    >>> kind = np.where(meat.fat > 20, "fat", "lean")
    >>> model = CurveClassifier().fit(meat.spectra[3:], kind[3:], groups=meat.sample[3:])
    >>> model.predict(meat.spectra[1:3]).tolist()
    ['fat', 'lean']
    """

    # With metadata routing, groups that are meant for the folds do not have to go to score too.
    __metadata_request__score: ClassVar = {"groups": False}

    def __init__(
        self,
        grid: GridLike | None = None,
        preprocess: PreprocessByCurve | None = None,
        missing: Policy = "raise",
        n_resamples: int = 1000,
        random_state: RandomStateLike = 0,
        covariate_columns: ColumnsLike | None = None,
        *,
        find_scans: bool = True,
        positive_class: Hashable | None = None,
        nonlinear: Nonlinear = False,
    ) -> None:
        self.grid = grid
        self.preprocess = preprocess
        self.missing = missing
        self.n_resamples = n_resamples
        self.random_state = random_state
        self.covariate_columns = covariate_columns
        self.find_scans = find_scans
        self.positive_class = positive_class
        self.nonlinear = nonlinear

    def fit(
        self,
        X: ModelCurvesLike,
        y: LabelsLike,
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
        y : array-like of shape (n_curves,)
            The class of each curve, as any labels. There may be from 2 to 30 classes.
        covariates : table, dict or array-like, default=None
            Numbers or categories that also explain the response. They are never shrunk.
        groups : array-like of shape (n_curves,), default=None
            The subject or sample of each row. If each subject has one class and one set of
            covariates, its rows are replicate scans, and are averaged. Otherwise they are
            correlated visits.
        sample_weight : array-like of shape (n_curves,), default=None
            How much each row counts beside the others. A weight of 0 leaves its row out. Without
            `groups`, small whole numbers give the estimates that repeating the rows would give,
            with a warning, since those are shrunk too little. Intervals and tests count each row
            as one observation, whatever its weight.
        progress : bool, default=False
            Whether to show progress on standard error, if the work takes a while.

        Returns
        -------
        CurveClassifier
            This estimator, fitted.
        """
        protocol.require_y(y, self)
        labels = _as_one_column(y)
        self._fit(
            X,
            labels,
            family=FAMILIES["binomial"],
            response_kind="class",
            covariates=covariates,
            groups=groups,
            sample_weight=sample_weight,
            progress=progress,
            positive_class=self.positive_class,
            declared_order=_declared_order(labels),
        )
        return self

    def predict_proba(
        self,
        X: ModelCurvesLike,
        covariates: CovariatesLike | None = None,
        groups: LabelsLike | None = None,
    ) -> Floats:
        """Estimate the probability of each class.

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
        ndarray of shape (n_curves, n_classes)
            A column for each of ``classes_``. A curve that is dropped for missing values gets NaN.
        """
        return self._probabilities(X, covariates, groups)[:, np.argsort(self._modelled_classes())]

    def predict(
        self,
        X: ModelCurvesLike,
        covariates: CovariatesLike | None = None,
        groups: LabelsLike | None = None,
    ) -> ClassLabels:
        """Predict the likeliest class of each curve.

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
        ndarray of shape (n_curves,)
            The labels. A curve that is dropped for missing values gets None.
        """
        probabilities = self._probabilities(X, covariates, groups)
        labels = self._modelled_classes()[probabilities.argmax(axis=1)]
        is_dropped = np.isnan(probabilities[:, 0])
        if not is_dropped.any():
            return labels
        labels_or_none = labels.astype(object)
        labels_or_none[is_dropped] = None
        return labels_or_none

    def score(
        self,
        X: ModelCurvesLike,
        y: LabelsLike,
        sample_weight: ArrayLike | None = None,
        *,
        covariates: CovariatesLike | None = None,
        groups: LabelsLike | None = None,
    ) -> float:
        """Compute the accuracy: the share of curves whose class is predicted correctly.

        Rows are matched as in `fit`. With ``missing="drop"``, incomplete rows are left out.

        Parameters
        ----------
        X : array-like of shape (n_curves, n_points), SparseCurves or dict
            Curves in rows. Labelled columns are matched to those of the training curves.
        y : array-like of shape (n_curves,)
            The true class of each curve.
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
            The accuracy, from 0 to 1.
        """
        (observations,) = self._observe_measured(
            X, y, covariates=covariates, groups=groups, sample_weight=sample_weight
        )
        if (model := by_pairs(self)) is not None:
            samples = sampled(model.intake, observations, find_scans=False)
            positions = model.log_probabilities(samples.new).argmax(axis=1)
            true_classes, weights = samples.measured[:, 0], samples.weights
        else:
            scored = scored_curves(self.fitted(), observations)
            positions = (scored.means[:, 0] > 0.5).astype(int)
            true_classes, weights = scored.measured[:, 0], scored.weights
        self._check_labels(true_classes)
        is_correct = true_classes == self._modelled_classes()[positions]
        return float(np.average(is_correct, weights=weights))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing != "raise"
        return tags

    def _check_labels(self, labels: ClassLabels) -> None:
        """Warn of labels that are not the model's classes, and refuse them if there is no other."""
        is_known = (labels[:, None] == self.classes_).any(axis=1)
        if is_known.all():
            return
        mismatch = (
            f"y has the labels {listing(pd.unique(labels[~is_known]))}, but the model's classes "
            f"are {listing(self.classes_)}."
        )
        if not is_known.any():
            raise ValueError(f"{mismatch} Give labels of the same type and spelling.")
        warn(f"{mismatch} Their curves count as wrongly classified.", ReliabilityWarning)

    def _keep(self, fits: Sequence[FittedModel] | MulticlassModel, notes: str) -> None:
        super()._keep(fits, notes)
        classes = self._modelled_classes()
        self.classes_ = np.sort(classes)
        self.positive_class_ = classes[1] if len(classes) == 2 else None
        # For two classes, coef_ follows scikit-learn, whichever is the positive one.
        labels = (self.classes_ if len(classes) == 2 else classes).tolist()
        self.class_pairs_ = [(later, earlier) for earlier, later in combinations(labels, 2)]

    def _modelled_classes(self) -> ClassLabels:
        """Return the labels in the model's own order. Of two, the positive class is last."""
        classes = intakes(self)[0].training.response.classes
        assert classes is not None
        return classes

    def _probabilities(self, X: object, covariates: object, groups: object) -> Floats:
        """Return a column for each of `_modelled_classes`, with NaN for a dropped curve."""
        if (model := by_pairs(self)) is None:
            of_positive_class = self._means(X, covariates, groups)
            return np.hstack([1 - of_positive_class, of_positive_class])
        X = protocol.checked_X(X, self, fitting=False)
        (new,) = self._new_curves(X, covariates, groups, name="X")
        return probabilities_of(model, new)


def _declared_order(y: pd.Series | ClassLabels) -> list[Hashable]:
    """Return the levels of a factor, if a file declared their order."""
    if not isinstance(y, pd.Series) or not isinstance(y.dtype, pd.CategoricalDtype):
        return []
    return y.cat.categories.tolist() if y.attrs.get(DECLARED_ORDER) else []


def _as_one_column(y: object) -> pd.Series | ClassLabels:
    """Keep any row labels. Other input gets scikit-learn's check, and its warning for a column."""
    y = as_labelled(y)
    if isinstance(y, pd.DataFrame) and y.shape[1] == 1:
        return y.iloc[:, 0]
    return y if isinstance(y, pd.Series) else column_or_1d(as_class_labels(y), warn=True)
