"""How well a model of several classes predicts in cross-validation."""

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats
from btsinflrm.engine.shrinkage import fitting
from btsinflrm.engine.shrinkage.subjects import Subjects
from btsinflrm.fitted.baselines import Comparison, HeldOutRows
from btsinflrm.fitted.findings import Finding, number, percent
from btsinflrm.fitted.gains import finding_against_covariates, gain_in_words, graded_claim
from btsinflrm.fitted.multiclass import coupling, sets
from btsinflrm.fitted.multiclass.checks import Outcomes, describe_confidence, is_overconfident
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.multiclass.pairs import PairRows, UnfittedPair
from btsinflrm.fitted.validation.record import ResponseValidation
from btsinflrm.fitted.validation.resampling import Resampler
from btsinflrm.fitted.verdict import finding_of_validation, reservations
from btsinflrm.inputs.names import listing

_SELDOM_BELOW = 0.5  # the share of a class's curves that are recognised
_SHORTFALL_NAMED = 0.1  # of the sets' coverage within one class


def held_out_outcomes(model: MulticlassModel, progress: bool = False) -> Outcomes:
    """Return the cross-validated predictions beside the true classes."""
    return Outcomes(model.held_out(progress).of_curves, model.true_classes)


def accuracy_by_class(model: MulticlassModel, level: float) -> pd.DataFrame:
    """Return a row for each class, with the columns on sets if there are curves enough."""
    outcomes, members = held_out_outcomes(model), _held_out_members(model, level)
    by_curve = {"recognised, %": 100.0 * outcomes.is_correct, "log loss": outcomes.losses}
    if members is not None:
        by_curve["in its set, %"] = 100.0 * members[outcomes.is_true]
        by_curve["size of set"] = members.sum(axis=1)
    table = pd.DataFrame(by_curve).groupby(model.true_classes).mean()
    table.insert(0, "curves", np.bincount(model.true_classes))
    table.insert(0, "class", model.training.response.class_names)
    return table


def findings_on(
    model: MulticlassModel, level: float, validation: ResponseValidation | None = None
) -> list[Finding]:
    """Judge the model. A validation that it fails comes first, since it overrules the rest."""
    training, outcomes = model.training, held_out_outcomes(model)
    rows = HeldOutRows.at(model.overall, np.arange(training.n_rows))
    findings = []
    if training.origin.scans_doubt:
        cure = "Some rows may be scans of one sample. Say which belong together, and fit again."
        findings.append(Finding("poor", "What follows may be too good.", cure))
    findings += [_against_shares(model, outcomes, rows), _against_commonest(model, outcomes, rows)]
    if training.covariates:
        losses = Comparison.of(outcomes.losses, _losses_of_covariates(model), rows)
        name = training.response.name
        findings.append(finding_against_covariates(name, losses.widened_for_folds(), "log loss"))
    subjects = Resampler(rows.subjects, model.overall.n_resamples, model.overall.seed)
    if subjects.has_enough_subjects and is_overconfident(outcomes, subjects, 0, optimism=0):
        evidence = f"{describe_confidence(outcomes)} Go by the intervals and the sets."
        findings.append(Finding("limited", "Its probabilities are too extreme.", evidence))
    findings += [_on_sets(model, outcomes, level), *reservations(model.overall, rows)]
    if validation is not None:
        position = 0 if validation.holds is False else len(findings)
        findings.insert(position, finding_of_validation(validation))
    return findings


def _held_out_members(model: MulticlassModel, level: float) -> Bools | None:
    if not sets.has_sets(model, level, in_folds=True):
        return None
    return sets.members(model.held_out().of_curves, sets.held_out_cutoffs(model, level))


def _against_shares(model: MulticlassModel, outcomes: Outcomes, rows: HeldOutRows) -> Finding:
    shares = np.average(outcomes.is_true, axis=0, weights=rows.weights)
    losses = Comparison.of(outcomes.losses, -np.log(shares[outcomes.true_classes]), rows)
    losses = losses.widened_for_folds()
    what = f"the probabilities of {model.training.response.name}"
    # The root of a log loss is on the scale of an RMSE, for which the grades are set.
    grade, claim = graded_claim(losses.rooted(), what, "always giving the classes' overall shares")
    evidence = (
        f"In cross-validation the log loss is {number(losses.loss)}, against "
        f"{number(losses.baseline_loss)} for those shares{gain_in_words(losses)}."
    )
    if model.training.covariates:
        return Finding(grade, f"With curve and covariates together, the model {claim}.", evidence)
    return Finding(grade, f"The model {claim}.", evidence)


def _against_commonest(model: MulticlassModel, outcomes: Outcomes, rows: HeldOutRows) -> Finding:
    names, classes = np.array(model.training.response.class_names), outcomes.true_classes
    commonest = np.bincount(classes, rows.weights).argmax()
    errors = Comparison.of(1.0 * ~outcomes.is_correct, 1.0 * (classes != commonest), rows)
    errors = errors.widened_for_folds()
    baseline = f"always answering {str(names[commonest])!r}"
    grade, claim = graded_claim(errors.rooted(), "the class", baseline)
    evidence = (
        f"Taking the likeliest class, it is right for {1 - errors.loss:.1%} of curves, against "
        f"{1 - errors.baseline_loss:.1%}."
    )
    # With a rare class, the share that is correct hides whether that class is ever found.
    is_seldom_found = _mean_by_class(outcomes.is_correct, outcomes) < _SELDOM_BELOW
    if is_seldom_found.any():
        evidence += f" It misses most curves of {listing(names[is_seldom_found])}."
    return Finding(grade, f"It {claim}.", evidence)


def _on_sets(model: MulticlassModel, outcomes: Outcomes, level: float) -> Finding:
    members, names = _held_out_members(model, level), model.training.response.class_names
    sets_name = f"{100 * level:g}% prediction sets"
    if members is None:
        return Finding("note", f"There are too few curves for {sets_name}.", "Lower the level.")

    sizes, is_covered = members.sum(axis=1), members[outcomes.is_true]
    judgement = f"Its {sets_name} have {sizes.mean():.2f} of the {len(names)} classes on average."
    evidence = (
        f"{percent(np.mean(sizes == 1))} have a single class, and {percent(is_covered.mean())} "
        "hold the true one."
    )
    coverages = _mean_by_class(is_covered, outcomes)
    if coverages.min() >= level - _SHORTFALL_NAMED:
        return Finding("note", judgement, evidence)
    evidence += (
        f" That is an average over the classes: of the curves of {names[coverages.argmin()]!r}, "
        f"only {percent(coverages.min())} have it in their set."
    )
    return Finding("limited", judgement, evidence)


def _mean_by_class(values: Bools, outcomes: Outcomes) -> Floats:
    return np.bincount(outcomes.true_classes, values) / np.bincount(outcomes.true_classes)


def _losses_of_covariates(model: MulticlassModel) -> Floats:
    """Return each row's log loss from pairs without the curve, in the model's folds."""
    training, folds, n_classes = model.training, model.overall.folds, len(model.classes)
    log_odds = np.empty((training.n_rows, len(model.pairs)))
    for fold in np.unique(folds):
        for position, classes in enumerate(coupling.pairs_of(n_classes)):
            rows = PairRows.of(training, classes, among=folds != fold)
            fixed = training.fixed[folds == fold][:, rows.columns.is_estimable]
            log_odds[folds == fold, position] = _log_odds_from_covariates(rows, fixed)
    return Outcomes(coupling.log_probabilities(log_odds, n_classes), model.true_classes).losses


def _log_odds_from_covariates(rows: PairRows, fixed: Floats) -> Floats | float:
    training = rows.training
    if not rows.can_be_fitted:
        return UnfittedPair(training.response).usual_log_odds
    data = fitting.Data(
        curves=training.fixed[:, :0],
        fixed=training.fixed,
        y=training.response.values,
        subjects=Subjects(np.arange(training.n_rows)),
        family=training.response.family,
        row_weights=training.relative_weights,
    )
    y, root_weights = fitting.fit_without_curves(data)
    return (
        fixed @ np.linalg.lstsq(training.fixed * root_weights[:, None], y[:, 0] * root_weights)[0]
    )
