"""The part of a verdict that says whether the intervals are narrow enough to be of use."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import cast

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.measurement import fewest_subjects
from btsinflrm.fitted.baselines import Comparison
from btsinflrm.fitted.findings import Finding, Grade, number, percent
from btsinflrm.fitted.gains import BETTER_BELOW, FAR_BETTER_BELOW, Predictions
from btsinflrm.fitted.held_out import attainable_targets
from btsinflrm.fitted.model import FittedModel

# The share of curves whose interval shows that they are likelier or less likely than average.
_MOST_DECISIVE_FROM = 2 / 3
_SOME_DECISIVE_FROM = 1 / 3


def width_findings(
    model: FittedModel, predictions: Predictions, attrs: Mapping[Hashable, object]
) -> list[Finding]:
    """Judge the held-out intervals, of a table that has these `attrs`."""
    level = cast("float", attrs["level"])
    level_name = f"{100 * level:g}%" + (" simultaneous" if attrs["simultaneous"] else "")
    if model.training.response.classes is not None:
        return [_of_probabilities(predictions, level_name, model.training.response.class_names[1])]
    if attrs["target"] == "mean":
        return [_of_means(model, predictions, level, level_name)]

    width = _of_measurements(predictions, level, level_name, model.family.is_log_scale)
    shortfall = _coverage_shortfall(predictions, level)
    if shortfall is None:
        return [width]
    if width.grade == "poor":
        return [width, shortfall]
    # Narrowness is no merit in intervals that miss.
    return [replace(shortfall, evidence=f"{shortfall.evidence} {width.evidence}")]


def _of_measurements(
    predictions: Predictions, level: float, level_name: str, is_log_scale: bool
) -> Finding:
    name, width = predictions.name, _typical_width(predictions)
    spread, whole_range = _spread(predictions, level), _range(predictions)
    reach = "wider for high values" if is_log_scale else f"about ±{number(width / 2)}"
    evidence = (
        f"A {level_name} prediction interval is typically {number(width)} wide "
        f"({reach}). {_spread_in_words(predictions, level)}"
    )

    grade: Grade
    if width >= whole_range:
        grade, claim = "poor", f"are wider than the whole range of {name}: too wide to be of use"
    elif width >= BETTER_BELOW * spread:
        grade = "poor"
        claim = f"span most or all of the spread of {name}: too wide to be of much use"
    elif width >= FAR_BETTER_BELOW * spread:
        grade, claim = "limited", f"are narrow enough to tell high {name} from low, but no more"
    else:
        grade, claim = "good", f"are narrow beside the spread of {name}: narrow enough to be of use"
    return Finding(grade, f"The prediction intervals {claim}.", evidence)


def _coverage_shortfall(predictions: Predictions, level: float) -> Finding | None:
    """Return a finding if more measurements miss their intervals than chance explains."""
    measured = predictions.measured
    misses = ((measured < predictions.lower) | (measured > predictions.upper)).mean(axis=1)
    comparison = Comparison.of(misses, np.full(len(misses), 1 - level), predictions.rows)
    if comparison.lowest_ratio <= 1:
        return None
    return Finding(
        "poor",
        f"The prediction intervals of {predictions.name} miss too often.",
        f"In cross-validation they hold {1 - comparison.loss:.1%} of measurements, not "
        f"{100 * level:g}%, so they are narrower than they should be.",
    )


def _of_means(
    model: FittedModel, predictions: Predictions, level: float, level_name: str
) -> Finding:
    """Say why no prediction intervals are judged, and how wide the confidence intervals are."""
    name, width = predictions.name, _typical_width(predictions)
    quantity = "geometric mean" if model.family.is_log_scale else "mean"
    if not model.family.is_linear:
        quantity, cause = "expected count", "Counts have no prediction intervals."
    elif "response" in attainable_targets(model, level, in_folds=True):
        cause = "Prediction intervals were not asked for."
    else:
        cause = (
            "There are too few curves to try prediction intervals in cross-validation: each fit "
            f"would need {fewest_subjects(level)} independent ones."
        )
    evidence = (
        f"{cause} A {level_name} confidence interval for the {quantity} is typically "
        f"{number(width)} wide, and is not meant to hold a single measurement. "
        f"{_spread_in_words(predictions, level)}"
    )
    if width >= BETTER_BELOW * _spread(predictions, level):
        judgement = f"Even for the {quantity}, the intervals of {name} are too wide to be of use."
        return Finding("poor", judgement, evidence)
    judgement = f"The intervals of {name} are of use for the {quantity}, not for one measurement."
    return Finding("limited", judgement, evidence)


def _of_probabilities(predictions: Predictions, level_name: str, second_class: str) -> Finding:
    share = predictions.means[0]
    is_decisive = (predictions.lower > share) | (predictions.upper < share)
    evidence = (
        f"A {level_name} confidence interval for the probability of {second_class!r} is typically "
        f"{100 * _typical_width(predictions):.2g} percentage points wide. For "
        f"{percent(is_decisive.mean())} of curves it lies wholly above or below that class's "
        f"overall share, {percent(share)}."
    )
    if is_decisive.mean() >= _MOST_DECISIVE_FROM:
        return Finding("good", "For most curves, the intervals are of use.", evidence)
    if is_decisive.mean() >= _SOME_DECISIVE_FROM:
        return Finding(
            "limited",
            "The intervals are of use for some curves, and too wide for others.",
            evidence,
        )
    return Finding("poor", "For most curves, the intervals are too wide to be of use.", evidence)


def _typical_width(predictions: Predictions) -> float:
    """Return the median width; for a response curve, of each curve's mean width."""
    return float(np.median((predictions.upper - predictions.lower).mean(axis=1)))


def _range(predictions: Predictions) -> float:
    return float(np.ptp(predictions.measured, axis=0).mean())


def _spread(predictions: Predictions, level: float) -> float:
    """Return the width of the interval that one would give without seeing the curve."""
    weights = predictions.rows.weights
    return float(np.mean([_central_span(y, weights, level) for y in predictions.measured.T]))


def _central_span(values: Floats, weights: Floats, level: float) -> float:
    order = np.argsort(values)
    # With equal weights, a new value falls below the i-th smallest with probability i / (n + 1).
    ranks = np.cumsum(weights[order]) - weights[order] / 2 + 1 / 2
    tails = np.array([1 - level, 1 + level]) / 2
    low, high = np.interp(tails * (len(values) + 1), ranks, values[order])
    return float(high - low)


def _spread_in_words(predictions: Predictions, level: float) -> str:
    measured = predictions.measured
    whole_range, spread = number(_range(predictions)), number(_spread(predictions, level))
    if measured.shape[1] > 1:
        words = f"At an average point, the measurements have a range of {whole_range}"
    else:
        # The ends need more digits than their difference, where they are far from zero.
        digits = 3 + max(math.ceil(math.log10(np.abs(measured).max() / _range(predictions))), 2)
        ends = f"{measured.min():,.{digits}g} to {measured.max():,.{digits}g}"
        words = f"The measurements run from {ends}, a range of {whole_range}"
    if spread == whole_range:
        return f"{words}."
    return f"{words}; the middle {100 * level:g}% span {spread}."
