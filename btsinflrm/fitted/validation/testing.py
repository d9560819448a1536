"""From a fitted model and a test set to the record of a validation."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from btsinflrm._options import Target
from btsinflrm._types import Bools
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.shrinkage.measurement import fewest_subjects
from btsinflrm.errors import ReliabilityWarning, RepeatedCurvesWarning, warn
from btsinflrm.fitted.accuracy import judged_responses
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.response import Response
from btsinflrm.fitted.tables import interval_table
from btsinflrm.fitted.validation import checks, expectations, wording
from btsinflrm.fitted.validation.classes import Classes, class_metrics, confusion_table
from btsinflrm.fitted.validation.fingerprint import Fingerprint
from btsinflrm.fitted.validation.measurements import Measurements, measurement_metrics
from btsinflrm.fitted.validation.pairing import Pairs, paired
from btsinflrm.fitted.validation.record import ResponseValidation
from btsinflrm.fitted.validation.repeats import repeated_curves
from btsinflrm.fitted.validation.resampling import Resampler
from btsinflrm.inputs.observations import Observations

FEWEST_RESAMPLES = 2000  # the tests look at tails of 1.25%
MOST_REPEATED = 0.25  # the share of seen curves up to which a test set can speak for a model


@dataclass(frozen=True)
class _Trial:
    """What all the responses of one fit share."""

    model: FittedModel
    pairs: Pairs
    level: float
    table: pd.DataFrame  # of the intervals that are shown
    tested_table: pd.DataFrame  # of those that the verdict rests on
    fingerprint: Fingerprint
    resampler: Resampler
    is_repeated: Bools
    notes: tuple[str, ...]
    n_responses: int  # that get a verdict, in this fit and in those beside it

    @property
    def training_variance(self) -> float:
        return checks.variance_of_training_mean(self.model.training, self.pairs.new.fixed)


@dataclass(frozen=True)
class _Outcome:
    """What depends on the kind of response."""

    metrics: pd.DataFrame
    holds: bool | None
    verdict: str
    legend: str
    notes: list[str]
    confusion: pd.DataFrame | None = None


def validations_of(
    model: FittedModel,
    observations: Observations,
    level: float,
    *,
    find_scans: bool = True,
    n_fits: int = 1,
) -> list[ResponseValidation]:
    """Test one of `n_fits` fits, with a record for each of its `judged_responses`."""
    pairs = paired(model, observations, find_scans)
    response = model.training.response
    why_no_intervals = _why_no_prediction_intervals(model, level)
    target: Target = "mean" if why_no_intervals else "response"
    table = interval_table(model, pairs.new, target, level, simultaneous=False)
    is_repeated = repeated_curves(model.training, pairs.curves, pairs.measured, pairs.new.labels)
    table["measured"] = pairs.measured.ravel()
    table["repeated"] = is_repeated.repeat(pairs.measured.shape[1])
    table.attrs["validation"] = True

    notes = noted_and_warned(observations, response, pairs, is_repeated)
    if why_no_intervals and response.classes is None:
        notes.append(f"There is no coverage or width: {why_no_intervals}.")
    resampler = Resampler(pairs.subjects, max(model.n_resamples, FEWEST_RESAMPLES), model.seed)
    notes += wording.notes_on_size(resampler)

    responses = judged_responses(response)
    trial = _Trial(
        model=model,
        pairs=pairs,
        level=level,
        table=table,
        tested_table=_tested_table(model, pairs, table),
        fingerprint=Fingerprint.of(model),
        resampler=resampler,
        is_repeated=is_repeated,
        notes=tuple(notes),
        n_responses=n_fits * len(responses),
    )
    with single_threaded_blas():
        return [_record(trial, name, columns) for name, columns in responses]


def noted_and_warned(
    observations: Observations, response: Response, pairs: Pairs, is_repeated: Bools
) -> list[str]:
    """Return the notes on a test set's rows, and warn of scans and of repeated training curves."""
    labels = pairs.new.labels
    notes = [*wording.notes_on_input(observations, response), *pairs.remarks]
    if observations.subjects is None:  # with groups, the user knows of the scans
        for remark in pairs.remarks:
            warn(remark, ReliabilityWarning)
    if is_repeated.any():
        notes.append(wording.doubt_about_repeats(labels[is_repeated], len(labels)))
        warn(notes[-1], RepeatedCurvesWarning)
    return notes


def _tested_table(model: FittedModel, pairs: Pairs, shown: pd.DataFrame) -> pd.DataFrame:
    """Return the prediction intervals whose coverage is tested, if the model has any."""
    level = checks.level_of_coverage_test(model)
    if not model.family.is_linear or shown.attrs["level"] == level:
        return shown
    return interval_table(model, pairs.new, "response", level, simultaneous=False)


def _why_no_prediction_intervals(model: FittedModel, level: float) -> str | None:
    if not model.family.is_linear:
        return "counts have no prediction intervals"
    n_subjects, needed = model.training.n_subjects, fewest_subjects(level)
    if n_subjects >= needed:
        return None
    return (
        f"{100 * level:g}% prediction intervals take {needed} independent training curves, and the "
        f"model has {n_subjects}. A lower level takes fewer"
    )


def _table_of_response(trial: _Trial, name: str, columns: slice) -> pd.DataFrame:
    """Return the lines of one of several responses, as a table like that of a single one."""
    if columns == slice(None):
        return trial.table
    n_responses = trial.pairs.measured.shape[1]
    part = trial.table.iloc[columns.start :: n_responses].set_axis(trial.pairs.new.labels)
    part.attrs = {**trial.table.attrs, "response": name, "several_responses": False}
    return part


def _record(trial: _Trial, name: str, columns: slice) -> ResponseValidation:
    table, labels = _table_of_response(trial, name, columns), trial.pairs.new.labels
    is_class = trial.model.training.response.classes is not None
    outcome = _of_classes(trial) if is_class else _of_measurements(trial, name, columns)

    n_repeated = int(trial.is_repeated.sum())
    # Seen curves flatter a model, so a fault that shows in spite of them stands.
    if n_repeated > MOST_REPEATED * len(labels) and outcome.holds is not False:
        verdict = wording.verdict_on_seen_curves(name, n_repeated, len(labels))
        outcome = replace(outcome, holds=None, verdict=verdict)

    notes = [*trial.notes, *outcome.notes]
    is_unusual = np.asarray(table["unusual"].to_numpy().reshape(len(labels), -1).any(axis=1))
    if is_unusual.any():
        notes.append(wording.note_on_unusual(labels[is_unusual], len(labels)))
    return ResponseValidation(
        name=name,
        level=trial.level,
        metrics=outcome.metrics,
        predictions=table,
        confusion=outcome.confusion,
        holds=outcome.holds,
        verdict=outcome.verdict,
        notes=tuple(notes),
        heading=wording.heading(name, len(labels), trial.resampler.n_subjects),
        legend=outcome.legend,
        n_curves=len(labels),
        n_subjects=trial.resampler.n_subjects,
        n_unusual=int(is_unusual.sum()),
        n_repeated=n_repeated,
        fingerprint=trial.fingerprint,
    )


def _measurements(trial: _Trial, table: pd.DataFrame, columns: slice) -> Measurements:
    measured = trial.pairs.measured
    predicted, lower, upper = (
        table[name].to_numpy().reshape(measured.shape)[:, columns]
        for name in ("estimate", "lower", "upper")
    )
    limits = (lower, upper) if table.attrs["target"] == "response" else None
    return Measurements(measured[:, columns], predicted, limits)


def _of_measurements(trial: _Trial, name: str, columns: slice) -> _Outcome:
    model, resampler = trial.model, trial.resampler
    shown = _measurements(trial, trial.table, columns)
    test = _measurements(trial, trial.tested_table, columns)
    metrics = shown_metrics = measurement_metrics(shown, resampler, trial.level)
    if trial.level != checks.VERDICT_LEVEL or trial.tested_table is not trial.table:
        metrics = measurement_metrics(test, resampler, checks.VERDICT_LEVEL)

    level = checks.level_of_coverage_test(model)
    is_covered = test.is_covered
    if is_covered is None:
        is_covered = expectations.are_usual_counts(model, test.measured, test.predicted, level)
    # A geometric mean is below the mean by design, so a bias is looked for on the scale of the fit.
    family = model.family
    as_fitted = Measurements(
        family.as_fitted(test.measured), family.as_fitted(test.predicted), None
    )
    signs = checks.measurement_signs(
        as_fitted.errors,
        is_covered.astype(float),
        resampler,
        level=level,
        training_variance=trial.training_variance,
        n_spare_subjects=checks.spare_subjects(model),
        n_responses=trial.n_responses,
        left_out_errors=expectations.left_out_errors(model, columns),
    )
    if metrics["upper"]["r2"] < 0:
        signs = checks.against_mean(signs, metrics, expectations.gain_over_mean(model, columns))

    points = model.training.response.points
    evidence = wording.Evidence(test, is_covered, level, metrics, points)
    if family.is_log_scale:
        log_bias = measurement_metrics(as_fitted, resampler, checks.VERDICT_LEVEL).T["bias"]
        evidence = replace(evidence, log_bias=log_bias)
    is_pooled = test.measured.shape[1] > 1
    return _Outcome(
        metrics=shown_metrics,
        holds=signs.holds,
        verdict=wording.measurement_verdict(name, evidence, signs),
        legend=wording.measurement_legend(trial.level, shown.limits is not None, is_pooled),
        notes=[
            *wording.notes_on_scale(model.training.response),
            *wording.notes_on_constants(test),
            *wording.notes_on_dominant_error(test, trial.pairs.new.labels),
        ],
    )


def _of_classes(trial: _Trial) -> _Outcome:
    response, new = trial.model.training.response, trial.pairs.new
    assert response.classes is not None
    test = Classes(
        is_second=trial.pairs.measured[:, 0] == 1,
        log_odds=trial.model.linear_predictor(new.matrix, new.fixed)[:, 0],
    )
    metrics = shown_metrics = class_metrics(test, trial.resampler, trial.level)
    if trial.level != checks.VERDICT_LEVEL:
        metrics = class_metrics(test, trial.resampler, checks.VERDICT_LEVEL)
    signs = checks.class_signs(test, trial.resampler, training_variance=trial.training_variance)
    in_training = expectations.gain_over_mean(trial.model, slice(None))
    signs = checks.against_shares(signs, test, metrics, trial.resampler, in_training)
    return _Outcome(
        metrics=shown_metrics,
        holds=signs.holds,
        verdict=wording.class_verdict(response.name, response.class_names[1], test, metrics, signs),
        legend=wording.class_legend(trial.level),
        notes=[] if test.has_both else ["The test set has one class only, so there is no auc."],
        confusion=confusion_table(test, response.classes.tolist()),
    )
