"""From a model of several classes and a test set to the record of a validation."""

from math import ceil

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from btsinflrm._types import Bools
from btsinflrm.fitted.findings import percent
from btsinflrm.fitted.multiclass import checks, sets, tables
from btsinflrm.fitted.multiclass.checks import Outcomes
from btsinflrm.fitted.multiclass.folds import as_new_curves
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.validation import wording
from btsinflrm.fitted.validation.checks import VERDICT_LEVEL, variance_of_training_mean
from btsinflrm.fitted.validation.classes import Classes, class_metrics
from btsinflrm.fitted.validation.fingerprint import Fingerprint
from btsinflrm.fitted.validation.measurements import COLUMNS
from btsinflrm.fitted.validation.pairing import paired
from btsinflrm.fitted.validation.record import ResponseValidation
from btsinflrm.fitted.validation.repeats import repeated_curves
from btsinflrm.fitted.validation.resampling import (
    Resampler,
    ends,
    means_with_extra_subject,
    share_interval,
)
from btsinflrm.fitted.validation.testing import FEWEST_RESAMPLES, MOST_REPEATED, noted_and_warned
from btsinflrm.inputs.observations import Observations

_MOST_ROWS_IN_FINGERPRINT = 100


def validation_of(
    model: MulticlassModel, observations: Observations, level: float, *, find_scans: bool
) -> ResponseValidation:
    """Test the model's probabilities and prediction sets."""
    samples = paired(model.intake, observations, find_scans)
    new, response = samples.new, model.training.response
    test = Outcomes(model.log_probabilities(new), samples.measured[:, 0].astype(int))
    n_resamples = max(model.overall.n_resamples, FEWEST_RESAMPLES)
    resampler = Resampler(samples.subjects, n_resamples, model.overall.seed)
    is_repeated = repeated_curves(
        model.training, samples.curves, samples.measured, samples.new.labels
    )
    members = _members(model, new, test, level)

    table = tables.table_for(model, new, "mean", level)
    is_unusual = table["unusual"].to_numpy()[:: len(model.classes)]
    if members is not None:
        table.insert(list(table).index("unusual"), "in_set", members.ravel())
    table["measured"] = test.is_true.ravel().astype(float)
    table["repeated"] = is_repeated.repeat(len(model.classes))
    table.attrs["validation"] = True

    notes = noted_and_warned(observations, response, samples, is_repeated)
    notes += wording.notes_on_size(resampler)
    if members is None:
        notes.append("There is no coverage or size: the model has too few curves for such sets.")
    if is_unusual.any():
        notes.append(wording.note_on_unusual(new.labels[is_unusual], len(new.labels)))

    holds, verdict = _verdict(model, new, test, resampler)
    # Seen curves flatter a model, so a fault that shows in spite of them stands.
    if is_repeated.mean() > MOST_REPEATED and holds is not False:
        holds = None
        verdict = wording.verdict_on_seen_curves(response.name, is_repeated.sum(), len(new.labels))
    return ResponseValidation(
        name=response.name,
        level=level,
        metrics=_metrics(test, members, resampler, level),
        predictions=table,
        confusion=confusion_table(model, test),
        holds=holds,
        verdict=verdict,
        notes=tuple(notes),
        heading=wording.heading(response.name, len(new.labels), resampler.n_subjects),
        legend=_legend(level, len(model.classes)),
        n_curves=len(new.labels),
        n_subjects=resampler.n_subjects,
        n_unusual=int(is_unusual.sum()),
        n_repeated=int(is_repeated.sum()),
        fingerprint=fingerprint_of(model),
    )


def confusion_table(model: MulticlassModel, test: Outcomes) -> pd.DataFrame:
    """Count the curves of each measured class (rows) and predicted class (columns)."""
    labels = pd.Index(model.classes.tolist())
    counts = np.zeros((len(labels), len(labels)), dtype=int)
    np.add.at(counts, (test.true_classes, test.predicted_classes), 1)
    return pd.DataFrame(counts, labels.rename("measured"), labels.rename("predicted"))


def fingerprint_of(model: MulticlassModel) -> Fingerprint:
    """Mark a model by its estimates for some of its own training curves."""
    training = model.training
    rows = np.arange(0, training.n_rows, ceil(training.n_rows / _MOST_ROWS_IN_FINGERPRINT))
    curves = as_new_curves(training, training.curves.values[rows], rows)
    return Fingerprint(
        names=(training.response.name, *training.response.class_names),
        sizes=(training.n_rows, training.n_subjects, len(model.classes)),
        estimates=model.log_probabilities(curves),
    )


def _members(model: MulticlassModel, new: NewCurves, test: Outcomes, level: float) -> Bools | None:
    if not sets.has_sets(model, level, in_folds=False):
        return None
    return sets.members(test.log_probabilities, sets.cutoffs_for(model, new, level))


def _metrics(
    test: Outcomes, members: Bools | None, resampler: Resampler, level: float
) -> pd.DataFrame:
    # The log loss is that of two classes: the true one, and all the others.
    of_others = logsumexp(np.where(test.is_true, -np.inf, test.log_probabilities), axis=1)
    as_two = Classes(np.ones(len(of_others), dtype=bool), log_odds=-test.losses - of_others)
    rows = {
        "log_loss": tuple(class_metrics(as_two, resampler, level).loc["log_loss"]),
        "accuracy": share_interval(test.is_correct.astype(float), resampler, level),
        "coverage": (np.nan,) * 3,
        "size": (np.nan,) * 3,
    }
    if members is not None:
        sizes = members.sum(axis=1).astype(float)
        resampled = means_with_extra_subject(sizes, (1, members.shape[1]), resampler)
        rows["coverage"] = share_interval(members[test.is_true].astype(float), resampler, level)
        rows["size"] = (sizes.mean(), *ends(resampled, sizes.mean(), level))
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="metric"), list(COLUMNS))


def _legend(level: float, n_classes: int) -> str:
    return (
        f"lower to upper: {100 * level:g}% bootstrap confidence intervals, by subject. log_loss is "
        f"0 for certain, correct predictions, and {np.log(n_classes):.3g} for equal chances. "
        "accuracy is the share of curves whose likeliest class is the true one. coverage is the "
        f"share whose {100 * level:g}% prediction set holds it, and size is the mean number of "
        "classes in those sets."
    )


def _verdict(
    model: MulticlassModel, new: NewCurves, test: Outcomes, resampler: Resampler
) -> tuple[bool | None, str]:
    """Return whether the model holds, and the same in words."""
    name = model.training.response.name
    # Such a test set was chosen by its class, so that even true probabilities would fail.
    if len(np.unique(test.true_classes)) == 1:
        return None, f"A test set of one class cannot show whether the model holds for {name}."
    if not resampler.has_enough_subjects:
        return None, f"There are too few independent test curves to test the model of {name}."

    faults = _faults(model, new, test, resampler)
    if faults:
        return False, (
            f"The model no longer holds for {name} in this test set. {' '.join(faults)} Chance in "
            "the test set and in the training set does not explain that. Check the instrument, "
            "and whether the classes are mixed as they were in training."
        )
    _, least_accuracy, _ = share_interval(test.is_correct.astype(float), resampler, VERDICT_LEVEL)
    verdict = (
        f"There is no sign that the model no longer holds for {name}: as far as this test set "
        "shows, its probabilities are not biased, and are as reliable as in cross-validation. It "
        f"leaves room for an accuracy as low as {least_accuracy:.1%}."
    )
    if least_accuracy <= test.is_true.mean(axis=0).max():
        verdict += " It does not show that the model beats always answering the commonest class."
    return True, verdict


def _faults(
    model: MulticlassModel, new: NewCurves, test: Outcomes, resampler: Resampler
) -> list[str]:
    """Return a sentence for each test that the model fails."""
    training = model.training
    training_variance = variance_of_training_mean(training, new.fixed)
    expected, observed = test.probabilities.mean(axis=0), test.is_true.mean(axis=0)
    faults = [
        f"It expects {percent(expected[each])} of these curves to be "
        f"{training.response.class_names[each]!r}, and {percent(observed[each])} are."
        for each in checks.biased_classes(test, resampler, training_variance)
    ]
    if checks.is_overconfident(test, resampler, training_variance, checks.optimism_of(model)):
        faults.append(f"Its probabilities are too extreme. {checks.describe_confidence(test)}")
    members = _members(model, new, test, VERDICT_LEVEL)
    if members is not None:
        is_covered = members[test.is_true]
        if checks.covers_too_few(is_covered, resampler, training.n_subjects):
            faults.append(
                f"Only {percent(is_covered.mean())} of its {VERDICT_LEVEL:.0%} prediction sets "
                "hold the true class."
            )
    return faults
