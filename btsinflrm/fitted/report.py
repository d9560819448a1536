"""The HTML report on a fitted model."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from btsinflrm.display.pages import time_of_writing, versions, write_page
from btsinflrm.display.tables import label_text
from btsinflrm.fitted import figures
from btsinflrm.fitted.accuracy import held_out_accuracy, judged_responses
from btsinflrm.fitted.baselines import HeldOutRows
from btsinflrm.fitted.choice_wording import steps_in_words
from btsinflrm.fitted.comparisons import coefficient_table, effect_table, has_effects
from btsinflrm.fitted.curve_wording import MEANING_WHEN_SPARSE
from btsinflrm.fitted.figures import MOST_UNUSUAL_CURVES
from btsinflrm.fitted.findings import Finding
from btsinflrm.fitted.held_out import attainable_targets, held_out_tables
from btsinflrm.fitted.importance import importance_in_words, importance_table
from btsinflrm.fitted.linearity import advice_on_linearity, linearity_of
from btsinflrm.fitted.log_advice import finding_on_log_scale
from btsinflrm.fitted.meanings import meanings
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.separation import NOTE_ON_OPEN_ENDS, has_open_ends
from btsinflrm.fitted.significance import slope_test_of
from btsinflrm.fitted.summary import cautions, facts
from btsinflrm.fitted.tables import Tables, interval_table, side_by_side, with_labels_as_columns
from btsinflrm.fitted.unusual import unusual_reasons, unusual_table
from btsinflrm.fitted.validation.fingerprint import Fingerprint
from btsinflrm.fitted.validation.record import ResponseValidation, Validation, worth_drawing
from btsinflrm.fitted.vector import regression_vector
from btsinflrm.fitted.verdict import verdict_of
from btsinflrm.inputs import scalars
from btsinflrm.inputs.names import listing

N_WINDOWS = 10


@dataclass(frozen=True)
class ReportPart:
    """One fit to report on, with any new curves.

    `intervals` are those to list, if the caller has them already: of the new curves, or without
    new curves, of the training curves held out.
    """

    model: FittedModel
    new: NewCurves | None = None
    intervals: Tables | None = None


def write_report(
    parts: Sequence[ReportPart],
    path: Path,
    *,
    level: float,
    notes: str,
    command: str = "",
    validation: Validation | None = None,
    progress: bool = False,
) -> None:
    """Write one page on a model: the verdict on each of its fits, and then a part for each."""
    level = scalars.probability(level, "level", 0.95)
    date = time_of_writing()
    validations = _validations_by_part(parts, validation)
    *names, last_name = (part.model.training.response.name for part in parts)
    subject = f"{', '.join(names)} and {last_name}" if names else last_name
    write_page(
        path,
        "fit.html",
        title=f"Predicting {subject} from curves",
        date=date,
        command=command,
        notes=notes,
        level=f"{100 * level:g}%",
        fits=[
            _content(part, own_validations, level, progress)
            for part, own_validations in zip(parts, validations, strict=True)
        ],
        versions=versions("numpy", "scipy", "scikit-learn", "pandas"),
    )


def require_validation(validation: object) -> None:
    """Refuse anything but the result of a validation."""
    if not isinstance(validation, Validation):
        raise TypeError(
            f"validation must be what model.validate() returns, not a {type(validation).__name__}."
        )


def require_same_model(results: Sequence[ResponseValidation], fingerprint: Fingerprint) -> None:
    """Refuse results that are not of the model with this fingerprint."""
    if not all(result.fingerprint.matches(fingerprint) for result in results):
        raise ValueError(
            "validation is of another model, or of this one before it was fitted again. Call "
            "this model's validate(), and give its result."
        )


def _validations_by_part(
    parts: Sequence[ReportPart], validation: Validation | None
) -> list[list[ResponseValidation]]:
    """Share out the results for each response, and refuse those of another model."""
    if validation is None:
        return [[] for _ in parts]
    require_validation(validation)
    names_by_part = [
        [name for name, _ in judged_responses(part.model.training.response)] for part in parts
    ]
    known_names = [name for names in names_by_part for name in names]
    tested_names = [result.name for result in validation.responses]
    if not set(tested_names) <= set(known_names):
        raise ValueError(
            f"validation is of {listing(tested_names)}, but the model predicts "
            f"{listing(known_names)}. Give the result of this model's validate()."
        )
    results_by_part = [
        [result for result in validation.responses if result.name in names]
        for names in names_by_part
    ]
    for part, results in zip(parts, results_by_part, strict=True):
        require_same_model(results, Fingerprint.of(part.model))
    return results_by_part


def _content(
    part: ReportPart, validations: list[ResponseValidation], level: float, progress: bool
) -> dict[str, object]:
    """Return all that the page says of one fit."""
    model, new = part.model, part.new
    response = model.training.response
    held_out, doubts = _cross_validate(
        model, level, part.intervals if new is None else None, progress
    )
    intervals = part.intervals or _intervals(model, new, level) or held_out

    # The marks are the tables' own, so that the page has one count of unusual training curves.
    table = next(iter(held_out.values()))
    is_unusual = np.zeros(model.training.n_rows, dtype=bool)
    marks = table["unusual"].to_numpy()[:: response.values.shape[1]]
    is_unusual[HeldOutRows.of(model, table).positions] = marks

    findings = list(verdict_of(model, held_out, validations).findings)
    linearity = None if model.is_curved else linearity_of(model)
    if linearity is not None and (advice := advice_on_linearity(linearity)):
        evidence = f"The test of linearity gives p = {linearity.pvalue:.3g}. {advice}"
        findings.append(Finding("limited", "The response seems to bend.", evidence))
    if on_log_scale := finding_on_log_scale(model):
        findings.append(on_log_scale)
    if has_open_ends(model):
        doubts.append(NOTE_ON_OPEN_ENDS)
    if model.training.has_sparse_curve:
        findings.append(Finding("note", "A sparse curve is reconstructed.", MEANING_WHEN_SPARSE))
    importance = importance_table(model, progress) if len(model.branches) > 1 else None
    about_new = None
    if new is not None:
        reasons = unusual_reasons(model, new)
        about_new = _about_new_curves(model, new, intervals, reasons)
        if len(reasons):
            findings.append(_finding_on_unusual(reasons, len(new.labels)))

    drawn = worth_drawing(validations)
    return {
        "name": response.name,
        "findings": findings,
        "cautions": [*cautions(model), *doubts],
        "facts": facts(model),
        "curve_figures": figures.curve_figures(model, is_unusual),
        "has_classes": response.classes is not None,
        "held_out_figures": figures.held_out_figures(model, held_out),
        "accuracy": held_out_accuracy(model, held_out),
        "importance": None if importance is None else importance_in_words(importance),
        "validations": [_about_validation(result, result in drawn) for result in validations],
        "test": str(slope_test_of(model)),
        "linearity": linearity and str(linearity),
        "scale": model.family.scale_name,
        "coefficients": _coefficients(model, level),
        "vector": _vector(model),
        "effects": _effects(model, level),
        "n_held_out": len(marks),
        "most_drawn": MOST_UNUSUAL_CURVES,
        "unusual": [label_text(label) for label in model.training.curves.labels[is_unusual]],
        "new": about_new,
        "has_one_scale": len(judged_responses(response)) == 1,
        "meanings": meanings(response, intervals),
        "intervals": with_labels_as_columns(side_by_side(intervals)),
    }


def _cross_validate(
    model: FittedModel, level: float, at_hand: Tables | None, progress: bool
) -> tuple[Tables, list[str]]:
    """Return the held-out tables, and what making them warned of. Those `at_hand` may serve."""
    targets = attainable_targets(model, level, in_folds=True)
    if at_hand is not None and list(at_hand) == targets:
        is_complete = len(at_hand["mean"]) == model.training.response.values.size
        if is_complete and not at_hand["mean"].attrs["simultaneous"]:
            return at_hand, []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tables = held_out_tables(model, targets, level, progress=progress)
    distinct_messages = dict.fromkeys(str(warning.message) for warning in caught)
    return tables, list(distinct_messages)


def _intervals(model: FittedModel, new: NewCurves | None, level: float) -> Tables | None:
    if new is None:
        return None
    return {
        target: interval_table(model, new, target, level, simultaneous=False)
        for target in attainable_targets(model, level, in_folds=False)
    }


def _about_new_curves(
    model: FittedModel, new: NewCurves, intervals: Tables, reasons: pd.Series
) -> dict[str, object]:
    return {
        "count": len(new.labels),
        "unusual": [(label_text(label), reason) for label, reason in reasons.items()],
        "unusual_figures": {
            "Unusual new curves": figures.unusual_figure(unusual_table(model, new))
        },
        "figures": {"The new curves' intervals": figures.interval_figure(intervals, figures.WIDTH)},
    }


def _finding_on_unusual(reasons: pd.Series, n_new: int) -> Finding:
    verb = "is" if len(reasons) == 1 else "are"
    return Finding(
        "poor",
        f"{len(reasons)} of {n_new} new curves {verb} unusual.",
        f"Do not trust the intervals of these unusual curves: {listing(reasons.index)}.",
    )


def _about_validation(result: ResponseValidation, is_drawn: bool) -> dict[str, object]:
    confusion = result.confusion
    if confusion is not None:
        confusion = confusion.add_prefix("predicted ").rename_axis("measured").reset_index()
    return {
        "result": result,
        "level": f"{100 * result.level:g}%",
        "metrics": result.metrics.dropna(how="all").rename_axis("metric").reset_index(),
        "confusion": confusion,
        "figures": figures.validation_figures(result) if is_drawn else {},
    }


def _coefficients(model: FittedModel, level: float) -> pd.DataFrame | None:
    if not model.training.covariates:
        return None
    return with_labels_as_columns(coefficient_table(model, level, simultaneous=False), "covariate")


def _vector(model: FittedModel) -> dict[str, object] | None:
    if model.is_curved:
        return None
    return {
        "reason": regression_vector(model).reason,
        "figures": {"The regression vector": figures.vector_figure(model, width=figures.WIDTH)},
    }


def _effects(model: FittedModel, level: float) -> dict[str, object] | None:
    if not has_effects(model):
        return None
    table = effect_table(model, N_WINDOWS, level, simultaneous=True)
    is_several = model.training.response.is_several
    return {
        "figures": figures.effect_figures(model, table),
        "table": with_labels_as_columns(
            table.drop(columns=["start", "end", "curve"], errors="ignore"), "window"
        ),
        "scope": "all responses of a window" if is_several else "all windows",
        "is_preprocessed": bool(steps_in_words(model)),
    }
