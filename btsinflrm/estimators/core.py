"""Fitting an estimator, and taking in the curves that it is asked about."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from btsinflrm._options import Nonlinear, Policy, Target
from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.families import Family
from btsinflrm.engine.shrinkage.fitting import MAX_STEPS
from btsinflrm.errors import ConvergenceWarning, ReliabilityWarning, warn
from btsinflrm.estimators import protocol
from btsinflrm.estimators.protocol import RandomStateLike
from btsinflrm.features.catalogue import PreprocessByCurve
from btsinflrm.fitted.choices import Request
from btsinflrm.fitted.fitting import fit_model
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.multiclass.fitting import class_training_set, classes_in, fit_classes
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.new_curves import NewCurves, mean_responses, new_curves
from btsinflrm.fitted.odd_observations import doubt_about_observations
from btsinflrm.fitted.scoring import ScoredCurves, scored_curves
from btsinflrm.fitted.separate.each import for_each_response, response_names
from btsinflrm.fitted.separate.shared_scans import scans_shown_by_any
from btsinflrm.fitted.separate.splitting import measured_observations, training_observations
from btsinflrm.fitted.separation import separation_doubt
from btsinflrm.fitted.training import TrainingSet, training_set
from btsinflrm.inputs import scalars
from btsinflrm.inputs.aliases import GridLike
from btsinflrm.inputs.covariates import ColumnsLike, covariate_positions
from btsinflrm.inputs.observations import Observations, observe
from btsinflrm.inputs.parts import require_known_curves
from btsinflrm.inputs.responses import ResponseKind


class EstimatorCore(BaseEstimator):  # type: ignore[misc]
    """The options and the fitted state, which every question to a model starts from."""

    grid: GridLike | None
    preprocess: PreprocessByCurve | None
    missing: Policy
    n_resamples: int
    random_state: RandomStateLike
    covariate_columns: ColumnsLike | None
    find_scans: bool
    nonlinear: Nonlinear

    calibration_: FittedModel | tuple[FittedModel, ...] | MulticlassModel
    notes_: str
    n_features_in_: int
    _covariate_positions: list[int] | None  # among the columns of X; older files did not keep them
    _two_classes: MulticlassModel | None  # such a model as one pair, for its prediction sets

    def fitted(self) -> FittedModel:
        """Return the only fit of the model, for this package's own use.

        Returns
        -------
        FittedModel
            The attribute ``calibration_``, whose contents may change in any release.
        """
        (only_fit,) = self.fits()
        return only_fit

    def fits(self) -> tuple[FittedModel, ...]:
        """Return every fit of the model, for this package's own use.

        Returns
        -------
        tuple of FittedModel
            One for each response where those are fitted separately, and otherwise a single one.
        """
        check_is_fitted(self)
        if isinstance(self.calibration_, MulticlassModel):
            raise TypeError(
                "A model of three or more classes has no single fit, but one for each pair."
            )
        return self.calibration_ if isinstance(self.calibration_, tuple) else (self.calibration_,)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "calibration_")

    def _has_parts(self) -> bool:
        """Say whether the model is of several curves or a sparse one."""
        return bool(intakes(self)[0].training.parts)

    def _keep(self, fits: Sequence[FittedModel] | MulticlassModel, notes: str) -> None:
        """Take on the fits of `fit`, or of a saved model."""
        self.notes_ = notes
        self._two_classes = None
        if isinstance(fits, MulticlassModel):
            self.calibration_ = fits
            return
        self.calibration_ = fits[0] if len(fits) == 1 else tuple(fits)
        if fits[0].training.response.classes is not None:
            self._two_classes = MulticlassModel.of_two_classes(fits[0])

    def _fit(
        self,
        X: object,
        y: object,
        *,
        family: Family,
        response_kind: ResponseKind,
        covariates: object,
        groups: object,
        sample_weight: object,
        progress: bool,
        positive_class: Hashable | None = None,
        declared_order: Sequence[Hashable] = (),
    ) -> None:
        n_resamples = scalars.whole_number(self.n_resamples, "n_resamples", minimum=2)
        seed = protocol.seed_from(self.random_state)
        request = Request.of(self.preprocess, self.nonlinear)
        find_scans = scalars.flag(self.find_scans, "find_scans")

        X = protocol.checked_X(X, self, fitting=True)
        observations = observe(
            X,
            y,
            covariates=covariates,
            groups=groups,
            sample_weight=sample_weight,
            grid=self.grid,
            covariate_columns=self.covariate_columns,
            response_kind=response_kind,
            policy=self.missing,
        )
        if request.steps_by_curve:
            names = [part.name for part in observations.parts] or [None]
            require_known_curves(list(request.steps_by_curve), names, "preprocess")
        classes = (
            classes_in(observations, declared_order) if response_kind == "class" else np.empty(0)
        )
        if len(classes) > 2:
            _refuse_positive_class(positive_class, len(classes))
            training = class_training_set(
                observations, classes, self.missing, find_scans=find_scans
            )
            self._keep(fit_classes(training, request, n_resamples, seed, progress), notes="")
        else:
            if positive_class is None and declared_order and len(classes) == 2:
                positive_class = classes.tolist()[-1]
            assert observations.responses is not None
            responses = replace(observations.responses, positive_class=positive_class)
            fit = partial(
                fit_model, request=request, n_resamples=n_resamples, seed=seed, progress=progress
            )
            observations = replace(observations, responses=responses)
            self._keep(self._fit_each_response(observations, family, fit, find_scans), notes="")
        protocol.record_features(self, X, observations.parts)
        self._covariate_positions = covariate_positions(X, self.covariate_columns)

    def _fit_each_response(
        self,
        observations: Observations,
        family: Family,
        fit: Callable[[TrainingSet], FittedModel],
        find_scans: bool,
    ) -> list[FittedModel]:
        observations_by_fit = training_observations(observations)
        known_scans = scans_shown_by_any(observations_by_fit) if find_scans else None

        def fit_one(position: int) -> FittedModel:
            training = training_set(
                observations_by_fit[position],
                family,
                self.missing,
                find_scans=find_scans,
                known_scans=None if known_scans is None else known_scans[position],
            )
            model = fit(training)
            if not model.converged:
                warn(
                    f"The fit did not converge in {MAX_STEPS} steps, so its intervals may be "
                    "wrong. Look for extreme curves, counts or covariates.",
                    ConvergenceWarning,
                )
            for doubt in filter(None, [separation_doubt(model), doubt_about_observations(model)]):
                warn(doubt, ReliabilityWarning)
            return model

        names = [each.responses.name for each in observations_by_fit if each.responses is not None]
        return for_each_response(names, fit_one)

    def _means(self, X: object, covariates: object, groups: object) -> Floats:
        """Return the estimated means as (curve, response), with NaN for a dropped curve."""
        fits = self.fits()
        X = protocol.checked_X(X, self, fitting=False)
        new = self._new_curves(X, covariates, groups, name="X")
        return np.hstack(list(map(mean_responses, fits, new)))

    def _scored_curves(
        self, X: object, y: object, *, covariates: object, groups: object, sample_weight: object
    ) -> list[ScoredCurves]:
        """Return the estimates and measurements of each of `fits`."""
        fits = self.fits()
        observations = self._observe_measured(
            X, y, covariates=covariates, groups=groups, sample_weight=sample_weight
        )
        return for_each_response(
            response_names(fits),
            lambda position: scored_curves(fits[position], observations[position]),
        )

    def _new_curves(
        self,
        X_new: object,
        covariates: object = None,
        groups: object = None,
        *,
        name: str = "X_new",
        covariates_optional: bool = False,
        n_scans: int = 1,
        target: Target = "mean",
    ) -> list[NewCurves]:
        """Return the new curves as each of `intakes` takes them."""
        fits = intakes(self, target)
        if X_new is None:
            raise ValueError(f"{name} is None. For the training curves, use held_out().")
        n_scans = scalars.whole_number(n_scans, "n_scans", minimum=1)
        observations = self._observe_new(X_new, name, covariates=covariates, groups=groups)
        return for_each_response(
            response_names(fits),
            lambda position: new_curves(
                fits[position], observations, covariates_optional, scans_per_row=n_scans
            ),
        )

    def _observe_measured(
        self,
        X: object,
        y: object,
        *,
        covariates: object,
        groups: object,
        sample_weight: object,
        missing: Policy | None = None,
    ) -> list[Observations]:
        """Return, for each of `intakes`, the curves with the responses that it predicts.

        `missing` overrides the policy of the model.
        """
        fits = intakes(self)
        protocol.require_y(y, self)
        X = protocol.checked_X(X, self, fitting=False)
        observations = self._observe_new(
            X,
            "X",
            y=y,
            covariates=covariates,
            groups=groups,
            sample_weight=sample_weight,
            missing=missing,
        )
        if len(fits) == 1:
            return [observations]
        return measured_observations(observations, response_names(fits))

    def _observe_new(
        self,
        X: object,
        name: str,
        *,
        covariates: object,
        groups: object,
        y: object = None,
        sample_weight: object = None,
        missing: Policy | None = None,
    ) -> Observations:
        fits = intakes(self)
        training = fits[0].training
        return observe(
            X,
            y,
            covariates=covariates,
            groups=groups,
            sample_weight=sample_weight,
            training_columns=training.columns,
            covariate_columns=self.covariate_columns,
            response_kind=_kind_of_fitted_responses(fits),
            policy=missing or training.origin.policy,
            name=name,
        )


def by_pairs(estimator: EstimatorCore, target: Target = "mean") -> MulticlassModel | None:
    """Return a model of classes as its pairs, or None if the answer is to come from `fits`.

    Two classes go by pairs only for the target "response", which is their prediction sets.
    """
    check_is_fitted(estimator)
    if isinstance(estimator.calibration_, MulticlassModel):
        return estimator.calibration_
    return estimator._two_classes if target == "response" else None


def intakes(estimator: EstimatorCore, target: Target = "mean") -> tuple[FittedModel, ...]:
    """Return the fits that take in new curves: `fits`, or the stand-in for the pairs."""
    model = by_pairs(estimator, target)
    return estimator.fits() if model is None else (model.intake,)


def _kind_of_fitted_responses(fits: Sequence[FittedModel]) -> ResponseKind:
    if len(fits) > 1:
        return "separate"
    return "numbers" if fits[0].training.response.classes is None else "class"


def _refuse_positive_class(positive_class: Hashable | None, n_classes: int) -> None:
    if positive_class is not None:
        raise ValueError(
            f"positive_class= is for two classes, but y has {n_classes}, and each gets intervals. "
            "Leave it out, or merge the classes into two."
        )
