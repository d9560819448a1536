"""A validation in plain words."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from btsinflrm._types import Bools
from btsinflrm.fitted.response import Response
from btsinflrm.fitted.validation.checks import Signs
from btsinflrm.fitted.validation.classes import Classes
from btsinflrm.fitted.validation.measurements import Measurements, is_constant
from btsinflrm.fitted.validation.resampling import FEWEST_SUBJECTS, Resampler
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.observations import Observations

_BEYOND_CHANCE = "Chance in the test set and in the training set does not explain that."
# Among 30 normal errors or more, one seldom has such a share of the squared error.
_DOMINANT_SHARE = 0.4
_FEWEST_FOR_DOMINANCE = 30


@dataclass(frozen=True)
class Evidence:
    """What the verdict on measurements or counts rests on."""

    test: Measurements
    is_covered: Bools  # (curve, point); for counts, whether the error is of a usual size
    level: float  # the share that should be covered
    metrics: pd.DataFrame
    points: pd.Index | None  # the labels of a response curve
    log_bias: pd.Series | None = None  # on the log scale, the row "bias" of the logarithms' metrics


def heading(name: str, n_curves: int, n_subjects: int) -> str:
    """Say how large the test set is."""
    text = f"{name}: {n_curves} test curve(s)"
    if n_subjects < n_curves:
        text += f" of {n_subjects} subject(s)"
    return text + "."


def measurement_legend(level: float, has_intervals: bool, is_pooled: bool) -> str:
    """Define the metrics of measurements and counts."""
    text = (
        f"{_about_the_ends(level)} bias is the mean of predicted less measured, and sep the "
        "standard deviation of that difference. slope is that of measured on predicted, and rpd is "
        "the standard deviation of the measured values over sep."
    )
    if has_intervals:
        text += (
            f" coverage is the share of measurements within their {100 * level:g}% prediction "
            "intervals, and width is the mean width of those."
        )
    if is_pooled:
        text += " All points of the response are pooled, each centred at its own mean."
    return text


def class_legend(level: float) -> str:
    """Define the metrics of classes."""
    return (
        f"{_about_the_ends(level)} auc is the share of pairs, one from each class, that the model "
        "ranks correctly. log_loss is 0 for certain, correct predictions, and 0.693 for a coin. "
        "accuracy is the share of curves whose likelier class is the true one."
    )


def measurement_verdict(name: str, evidence: Evidence, signs: Signs) -> str:
    """Say whether the model holds, and if so what the test set cannot rule out."""
    if signs.holds:
        return _no_sign(name, evidence)
    if signs.holds is None and signs.loses_to_mean:
        return (
            f"This test set does not show that the model holds for {name}. The model predicts it "
            f"worse than its own mean would (r2 is {evidence.metrics['estimate']['r2']:.3g}), "
            "although it beat the mean in cross-validation. Either the model has failed, or these "
            "samples are too much alike for it to tell apart. Test it on a wider range."
        )
    if signs.holds is None:
        return _too_few(name)
    cure = "Check the instrument and the reference method, or fit again with samples like these."
    return " ".join([_no_longer_holds(name), *_faults(evidence, signs), _BEYOND_CHANCE, cure])


def _no_sign(name: str, evidence: Evidence) -> str:
    bias, coverage, r2 = (evidence.metrics.T[metric] for metric in ("bias", "coverage", "r2"))
    ends = [f"{bias[end]:.3g}" for end in ("lower", "upper")]
    if evidence.log_bias is not None:
        bias = evidence.log_bias
        ends = [f"{np.expm1(bias[end]):+.1%}" for end in ("lower", "upper")]
    text = (
        f"There is no sign that the model no longer holds for {name}. This test set leaves "
        f"room for a bias from {ends[0]} to {ends[1]}"
    )
    if evidence.test.limits is None:
        text += ". Large errors are no more common than cross-validation allows."
    else:
        text += (
            f", and for a coverage as low as {_percent(coverage['lower'])} of the "
            f"{100 * evidence.level:.3g}% prediction intervals."
        )
    if bias["lower"] > 0 or bias["upper"] < 0 or coverage["upper"] < evidence.level:
        text += " The model is measurably off, but no more than its training set's size allows."
    if r2["estimate"] <= 0:
        text += " It predicts these samples no better than their own mean would."
    return text


def _faults(evidence: Evidence, signs: Signs) -> list[str]:
    """Return a sentence for each test that the model fails."""
    is_covered, points = evidence.is_covered, evidence.points
    level = f"{100 * evidence.level:.3g}%"
    sentences = []
    if signs.is_biased:
        sentences.append(f"Its predictions have a bias: they are {_too_far(evidence)}.")
    if signs.is_overconfident and evidence.test.limits is None:
        sentences.append(
            f"Its errors are too large: only {_percent(is_covered.mean())} are within the size "
            f"that cross-validation sets for {level}."
        )
    elif signs.is_overconfident:
        sentences.append(
            f"The coverage of its {level} prediction intervals is only "
            f"{_percent(is_covered.mean())}."
        )
    if points is not None and signs.biased_point is not None:
        sentences.append(
            f"The bias is clearest at the point {listing(points[[signs.biased_point]])}, where "
            f"the predictions are {_too_far(evidence, signs.biased_point)}."
        )
    if points is not None and signs.overconfident_point is not None:
        sentences.append(
            f"The coverage is lowest at the point {listing(points[[signs.overconfident_point]])}, "
            f"where the {level} prediction intervals hold "
            f"{_percent(is_covered[:, signs.overconfident_point].mean())}."
        )
    if signs.is_backwards:
        sentences.append(
            "It predicts high values for low ones: the slope is "
            f"{evidence.metrics['estimate']['slope']:.3g}."
        )
    return sentences


def _too_far(evidence: Evidence, points: int | slice = slice(None)) -> str:
    test = evidence.test
    if evidence.log_bias is None:
        bias = test.errors[:, points].mean()
        size = f"{abs(bias):.3g}"
    else:
        bias = np.expm1(np.log(test.predicted / test.measured)[:, points].mean())
        size = f"{abs(bias):.1%}"
    return f"too {'high' if bias > 0 else 'low'} by {size} on average"


def notes_on_scale(response: Response) -> list[str]:
    """Say what the metrics mean for a model on the log scale."""
    if not response.family.is_log_scale:
        return []
    return [
        "The metrics are in the original units, where geometric means are below the measurements "
        "on average. So the verdict judges the bias on the log scale, as a percentage."
    ]


def class_verdict(
    name: str, second_class: str, test: Classes, metrics: pd.DataFrame, signs: Signs
) -> str:
    """Say whether the probabilities are calibrated."""
    if not test.has_both:
        return f"A test set of one class cannot show whether the model holds for {name}."
    if signs.holds is None and signs.loses_to_mean:
        return (
            f"This test set does not show that the model holds for {name}. Its probabilities do "
            "worse than the classes' shares in this test set would, although they beat the shares "
            "in cross-validation. Fit again with more samples, and with samples like these."
        )
    if signs.holds is None:
        return _too_few(name)
    if signs.holds:
        text = (
            f"There is no sign that the model no longer holds for {name}: as far as this test set "
            "shows, its probabilities are neither biased nor too extreme. It leaves room for an "
            f"accuracy as low as {_percent(metrics['lower']['accuracy'])}."
        )
        if metrics.loc["auc"]["lower"] <= 0.5:
            text += " It does not show that the model tells the classes apart better than a coin."
        return text

    sentences = [_no_longer_holds(name)]
    if signs.is_biased:
        sentences.append(
            f"Its probabilities have a bias: it expects {_percent(test.probabilities.mean())} of "
            f"these curves to be {second_class!r}, and {_percent(test.is_second.mean())} are."
        )
    if signs.is_overconfident:
        doubts = np.minimum(test.probabilities, 1 - test.probabilities)
        sentences.append(
            "Its probabilities are too extreme. It expects to classify "
            f"{_percent(1 - doubts.mean())} of these curves correctly, and its accuracy is "
            f"{_percent(metrics['estimate']['accuracy'])}, with a log loss of "
            f"{test.losses.mean():.3g}."
        )
    if signs.is_backwards:
        auc = metrics["estimate"]["auc"]
        sentences.append(f"It takes each class for the other: the auc is {auc:.3g}.")
    cure = "Check the instrument, and whether the classes are mixed as they were in training."
    return " ".join([*sentences, _BEYOND_CHANCE, cure])


def verdict_on_seen_curves(name: str, n_repeated: int, n_curves: int) -> str:
    """Say that a test set which the model has seen shows nothing."""
    return (
        f"This test set cannot show whether the model holds for {name}, since {n_repeated} of its "
        f"{n_curves} curves repeat training curves. Test it on samples that it has not seen."
    )


def doubt_about_repeats(labels: pd.Index, n_curves: int) -> str:
    """Name the test curves that the model has seen."""
    return (
        f"{len(labels)} of {n_curves} test curves repeat training curves, as copies or as scans of "
        f"the same samples: {listing(labels)}. That makes the model look better than it is. Leave "
        "out the rows that are marked as repeated in the predictions."
    )


def note_on_unusual(labels: pd.Index, n_curves: int) -> str:
    """Name the test curves that are unlike the training set."""
    return (
        f"{len(labels)} of {n_curves} test curves are unusual, that is unlike the training set: "
        f"{listing(labels)}. They count in the metrics."
    )


def notes_on_input(observations: Observations, response: Response) -> list[str]:
    """Say which rows were left out, and if the measurements may be of something else."""
    assert observations.responses is not None
    notes = []
    dropped = observations.dropped_labels
    if len(dropped):
        notes.append(f"{len(dropped)} row(s) with missing values are left out: {listing(dropped)}.")
    names = (observations.responses.name, response.name)
    if not response.is_several and "y" not in names and names[0] != names[1]:
        notes.append(f"The measurements are named {names[0]!r}; the model predicts {names[1]!r}.")
    return notes


def notes_on_size(resampler: Resampler) -> list[str]:
    """Say why most intervals are missing, if they are."""
    if resampler.has_enough_subjects:
        return []
    if resampler.n_subjects >= FEWEST_SUBJECTS:
        return ["Most metrics have no interval, since few subjects have most of the rows."]
    return [f"Most metrics have no interval: it takes {FEWEST_SUBJECTS} independent test curves."]


def notes_on_constants(test: Measurements) -> list[str]:
    """Say which metrics are undefined for want of any spread."""
    if is_constant(test.measured):
        return ["The measured values do not vary, so there is no slope, r2 or rpd."]
    if is_constant(test.predicted):
        return ["The predictions do not vary, so there is no slope."]
    if is_constant(test.errors):
        return ["The errors do not vary, so there is no rpd. Check that y holds measurements."]
    return []


def notes_on_dominant_error(test: Measurements, labels: pd.Index) -> list[str]:
    """Name the one curve, if any, that the rmse and the reach of its interval come from."""
    squares = (test.errors**2).mean(axis=1)
    worst = int(squares.argmax())
    if len(squares) < _FEWEST_FOR_DOMINANCE or squares[worst] <= _DOMINANT_SHARE * squares.sum():
        return []
    note = (
        f"One curve, {listing(labels[[worst]])}, has {_percent(squares[worst] / squares.sum())} of "
        f"the squared error, which widens the intervals. Without it the rmse would be "
        f"{np.sqrt(np.delete(squares, worst).mean()):.3g}. Check its measurement."
    )
    return [note]


def _about_the_ends(level: float) -> str:
    return f"lower to upper: {100 * level:g}% bootstrap confidence intervals, by subject."


def _no_longer_holds(name: str) -> str:
    return f"The model no longer holds for {name} in this test set."


def _too_few(name: str) -> str:
    return f"There are too few independent test curves to show whether the model holds for {name}."


def _percent(share: float) -> str:
    return f"{100 * share:.1f}%"
