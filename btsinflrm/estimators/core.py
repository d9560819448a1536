"""Fitting an estimator, and taking in the curves that it is asked about."""

from __future__ import annotations

from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from btsinflrm._options import Policy
from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.families import Family
from btsinflrm.engine.shrinkage.fitting import MAX_STEPS
from btsinflrm.errors import ConvergenceWarning, warn
from btsinflrm.estimators import protocol
from btsinflrm.estimators.protocol import RandomStateLike
from btsinflrm.features.catalogue import PreprocessLike, requested_steps
from btsinflrm.fitted.model import FittedModel, fit_model
from btsinflrm.fitted.new_curves import NewCurves, mean_responses, new_curves
from btsinflrm.fitted.scoring import ScoredCurves, scored_curves
from btsinflrm.fitted.training import training_set
from btsinflrm.inputs import scalars
from btsinflrm.inputs.covariates import ColumnsLike
from btsinflrm.inputs.observations import Observations, observe
from btsinflrm.inputs.responses import ResponseKind


class EstimatorCore(BaseEstimator):  # type: ignore[misc]
    """The options and the fitted state, which every question to a model starts from."""

    grid: ArrayLike | None
    preprocess: PreprocessLike | None
    missing: Policy
    n_resamples: int
    random_state: RandomStateLike
    covariate_columns: ColumnsLike | None

    calibration_: FittedModel
    notes_: str
    n_features_in_: int

    def fitted(self) -> FittedModel:
        """Return the fitted model, for this package's own use.

        Returns
        -------
        FittedModel
            The attribute ``calibration_``, whose contents may change in any release.
        """
        check_is_fitted(self)
        return self.calibration_

    def fits(self) -> tuple[FittedModel, ...]:
        """Return every fit of the model, for this package's own use.

        Returns
        -------
        tuple of FittedModel
            One for each response where those are fitted separately, and otherwise a single one.
        """
        return (self.fitted(),)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "calibration_")

    def _fit(
        self,
        X: object,
        y: object,
        *,
        family: Family,
        covariates: object,
        groups: object,
        sample_weight: object,
        progress: bool,
    ) -> None:
        n_resamples = scalars.whole_number(self.n_resamples, "n_resamples", minimum=2)
        seed = protocol.seed_from(self.random_state)
        steps = requested_steps(self.preprocess)

        X = protocol.checked_X(X, self, fitting=True)
        observations = observe(
            X,
            y,
            covariates=covariates,
            groups=groups,
            sample_weight=sample_weight,
            grid=self.grid,
            covariate_columns=self.covariate_columns,
            response_kind=_response_kind(family),
            policy=self.missing,
        )
        training = training_set(observations, family, self.missing)

        self.calibration_ = fit_model(training, steps, n_resamples, seed, progress)
        self.notes_ = ""
        protocol.record_features(self, X)
        if not self.calibration_.converged:
            warn(
                f"The fit did not converge in {MAX_STEPS} steps, so its intervals may be wrong. "
                "Look for extreme curves, counts or covariates.",
                ConvergenceWarning,
            )

    def _means(self, X: object, covariates: object, groups: object) -> Floats:
        """Return the estimated means as (curve, response), with NaN for a dropped curve."""
        model = self.fitted()
        X = protocol.checked_X(X, self, fitting=False)
        return mean_responses(model, self._new_curves(X, covariates, groups, name="X"))

    def _scored_curves(
        self, X: object, y: object, *, covariates: object, groups: object, sample_weight: object
    ) -> ScoredCurves:
        model = self.fitted()
        protocol.require_y(y, self)
        X = protocol.checked_X(X, self, fitting=False)
        observations = self._observe_new(
            X, "X", y=y, covariates=covariates, groups=groups, sample_weight=sample_weight
        )
        return scored_curves(model, observations)

    def _new_curves(
        self,
        X_new: object,
        covariates: object = None,
        groups: object = None,
        *,
        name: str = "X_new",
        covariates_optional: bool = False,
    ) -> NewCurves:
        model = self.fitted()
        if X_new is None:
            raise ValueError(f"{name} is None. For the training curves, use held_out().")
        observations = self._observe_new(X_new, name, covariates=covariates, groups=groups)
        return new_curves(model, observations, covariates_optional)

    def _observe_measured(
        self, X: object, y: object, *, covariates: object, groups: object, sample_weight: object
    ) -> list[Observations]:
        """Return, for each of `fits`, the curves with the responses that it predicts."""
        protocol.require_y(y, self)
        X = protocol.checked_X(X, self, fitting=False)
        observations = self._observe_new(
            X, "X", y=y, covariates=covariates, groups=groups, sample_weight=sample_weight
        )
        return [observations]

    def _observe_new(
        self,
        X: object,
        name: str,
        *,
        covariates: object,
        groups: object,
        y: object = None,
        sample_weight: object = None,
    ) -> Observations:
        model = self.fits()[0]
        return observe(
            X,
            y,
            covariates=covariates,
            groups=groups,
            sample_weight=sample_weight,
            training_columns=model.training.columns,
            covariate_columns=self.covariate_columns,
            response_kind=_response_kind(model.family),
            policy=model.training.origin.policy,
            name=name,
        )


def _response_kind(family: Family) -> ResponseKind:
    return "class" if family.name == "binomial" else "numbers"
