"""From a fitted model and a test set to the record of a validation."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from btsinflrm._options import Target
from btsinflrm._types import Bools, Floats
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.shrinkage.measurement import fewest_subjects
from btsinflrm.errors import ReliabilityWarning, RepeatedCurvesWarning, warn
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.tables import interval_table
from btsinflrm.fitted.validation import checks, wording
from btsinflrm.fitted.validation.classes import Classes, class_metrics, confusion_table
from btsinflrm.fitted.validation.measurements import Measurements, measurement_metrics
from btsinflrm.fitted.validation.pairing import Pairs, paired
from btsinflrm.fitted.validation.record import ResponseValidation
from btsinflrm.fitted.validation.repeats import repeated_curves
from btsinflrm.fitted.validation.resampling import Resampler
from btsinflrm.inputs.observations import Observations

_FEWEST_RESAMPLES = 2000  # the tests look at tails of 1.25%
_MOST_RESPONSES_APART = 10  # more are taken for a curve, and pooled
_MOST_REPEATED = 0.25  # the share of seen curves up to which a test set can speak for a model


@dataclass(frozen=True)
class _Trial:
    """What all the responses of one fit share."""

    model: FittedModel
    pairs: Pairs
    level: float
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
    """Test one of `n_fits` fits, with a record for each of a few responses or one for a curve."""
    pairs = paired(model, observations, find_scans)
    labels, response = pairs.new.labels, model.training.response
    why_no_intervals = _why_no_prediction_intervals(model, level)
    target: Target = "mean" if why_no_intervals else "response"
    table = interval_table(model, pairs.new, target, level, simultaneous=False)
    is_repeated = repeated_curves(model.training, pairs.curves, pairs.measured)
    table["measured"] = pairs.measured.ravel()
    table["repeated"] = is_repeated.repeat(pairs.measured.shape[1])
    table.attrs["validation"] = True

    notes = [*wording.notes_on_input(observations, response), *pairs.remarks]
    if observations.subjects is None:  # with groups, the user knows of the scans
        for remark in pairs.remarks:
            warn(remark, ReliabilityWarning)
    if is_repeated.any():
        notes.append(wording.doubt_about_repeats(labels[is_repeated], len(labels)))
        warn(notes[-1], RepeatedCurvesWarning)
    if why_no_intervals and response.classes is None:
        notes.append(f"There is no coverage or width: {why_no_intervals}.")
    resampler = Resampler(pairs.subjects, max(model.n_resamples, _FEWEST_RESAMPLES), model.seed)
    notes += wording.notes_on_size(resampler)

    parts = _by_response(table, response.points, labels)
    trial = _Trial(model, pairs, level, resampler, is_repeated, tuple(notes), n_fits * len(parts))
    with single_threaded_blas():
        return [_record(trial, part) for part in parts]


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


def _by_response(
    table: pd.DataFrame, points: pd.Index | None, labels: pd.Index
) -> list[pd.DataFrame]:
    """Split the table of a few responses into tables like that of a single one."""
    if points is None or len(points) > _MOST_RESPONSES_APART:
        return [table]
    parts = []
    for position, point in enumerate(points):
        part = table.iloc[position :: len(points)].set_axis(labels)
        part.attrs = {**table.attrs, "response": str(point), "several_responses": False}
        parts.append(part)
    return parts


def _record(trial: _Trial, table: pd.DataFrame) -> ResponseValidation:
    name, labels = table.attrs["response"], trial.pairs.new.labels
    is_class = trial.model.training.response.classes is not None
    outcome = _of_classes(trial) if is_class else _of_measurements(trial, table)

    n_repeated = int(trial.is_repeated.sum())
    # Seen curves flatter a model, so a fault that shows in spite of them stands.
    if n_repeated > _MOST_REPEATED * len(labels) and outcome.holds is not False:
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
    )


def _of_measurements(trial: _Trial, table: pd.DataFrame) -> _Outcome:
    def by_curve(column: str) -> Floats:
        return table[column].to_numpy().reshape(len(trial.pairs.measured), -1)

    has_intervals = table.attrs["target"] == "response"
    test = Measurements(
        measured=by_curve("measured"),
        predicted=by_curve("estimate"),
        limits=(by_curve("lower"), by_curve("upper")) if has_intervals else None,
    )
    metrics = measurement_metrics(test, trial.resampler, trial.level)
    signs = checks.measurement_signs(
        test,
        trial.resampler,
        level=trial.level,
        training_variance=trial.training_variance,
        n_spare_subjects=checks.spare_subjects(trial.model),
        n_responses=trial.n_responses,
    )
    is_pooled = test.measured.shape[1] > 1
    return _Outcome(
        metrics=metrics,
        holds=signs.holds,
        verdict=wording.measurement_verdict(table.attrs["response"], metrics, signs, trial.level),
        legend=wording.measurement_legend(trial.level, has_intervals, is_pooled),
        notes=[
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
    metrics = class_metrics(test, trial.resampler, trial.level)
    signs = checks.class_signs(test, trial.resampler, training_variance=trial.training_variance)
    return _Outcome(
        metrics=metrics,
        holds=signs.holds,
        verdict=wording.class_verdict(response.name, response.class_names[1], test, metrics, signs),
        legend=wording.class_legend(trial.level),
        notes=[] if test.has_both else ["The test set has one class only, so there is no auc."],
        confusion=confusion_table(test, response.classes.tolist()),
    )
