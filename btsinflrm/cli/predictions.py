"""The table of predictions that ``btsinflrm predict`` shows by default."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import dataclass

from btsinflrm._options import Target
from btsinflrm.fitted.accuracy import describe_accuracy, held_out_accuracy
from btsinflrm.fitted.held_out import attainable_targets
from btsinflrm.fitted.intervals import level_of_each_measurement
from btsinflrm.fitted.meanings import meanings
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.separate import bands, questions
from btsinflrm.fitted.separate.each import response_names
from btsinflrm.fitted.separate.joining import joined
from btsinflrm.fitted.separate.questions import Fits
from btsinflrm.fitted.tables import Tables
from btsinflrm.fitted.verdict import verdict_of


@dataclass(frozen=True)
class Predictions:
    """The intervals of each target, and what they mean."""

    tables: Tables  # of all responses together
    tables_by_fit: Sequence[Tables]
    explanation: list[str]


def predictions(
    fits: Fits, new: Sequence[NewCurves] | None, arguments: argparse.Namespace
) -> Predictions:
    """Predict the new curves, or for None the training curves, by cross-validation."""
    targets = _targets(fits, new, arguments)
    tables_by_fit = _tables_by_fit(fits, new, targets, arguments)
    tables = {
        target: joined([of_fit[target] for of_fit in tables_by_fit], response_names(fits))
        for target in targets
    }

    explanation = meanings(fits[0].training.response, tables)
    if fits[0].family.is_linear and "response" not in tables:
        explanation.append(
            "Single measurements vary more than their mean. For prediction intervals, where there "
            "are curves enough for the level, give --target response."
        )
    if new is None:
        explanation.append(
            "With no new curves, each row is predicted by a model that has not seen it."
        )
        for fit, of_fit in zip(fits, tables_by_fit, strict=True):
            explanation += describe_accuracy(held_out_accuracy(fit, of_fit))
            explanation += verdict_of(fit, of_fit).sentences
    return Predictions(tables, tables_by_fit, explanation)


def _tables_by_fit(
    fits: Fits,
    new: Sequence[NewCurves] | None,
    targets: list[Target],
    arguments: argparse.Namespace,
) -> Sequence[Tables]:
    level, simultaneous = arguments.level, arguments.simultaneous
    if new is not None:
        by_target = [
            questions.intervals_of_each(fits, new, target, level, simultaneous)
            for target in targets
        ]
        return [dict(zip(targets, tables, strict=True)) for tables in zip(*by_target, strict=True)]

    has_several_responses = len(fits) > 1 or fits[0].training.response.is_several
    if simultaneous and not has_several_responses:
        raise ValueError("--simultaneous needs new curves: held-out ones come from several fits.")
    return questions.held_out_of_each(
        fits, targets, level, progress=sys.stderr.isatty(), simultaneous=simultaneous
    )


def _targets(
    fits: Fits, new: Sequence[NewCurves] | None, arguments: argparse.Namespace
) -> list[Target]:
    """Return the target asked for, or else all that the data allow for every response."""
    wants_measurements = arguments.target in ("response", "measurement")
    if arguments.group and wants_measurements:
        raise ValueError("A group's mean curve has no measurement of its own; use --target mean.")
    if wants_measurements:
        return ["response"]
    if arguments.group or arguments.target == "mean":
        return ["mean"]

    level = arguments.level
    if len(fits) > 1 and arguments.simultaneous and not bands.share_their_rows(fits):
        level = bands.bonferroni_level(level, len(fits))
    elif len(fits) == 1 and new is not None:
        level = level_of_each_measurement(
            fits[0], len(new[0].labels), level, arguments.simultaneous
        )
    return min((attainable_targets(fit, level, in_folds=new is None) for fit in fits), key=len)
