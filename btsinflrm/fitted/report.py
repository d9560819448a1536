"""The HTML report on a fitted model."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from btsinflrm.display.pages import versions, write_page
from btsinflrm.fitted import figures
from btsinflrm.fitted.accuracy import accuracy_table, describe_accuracy
from btsinflrm.fitted.comparisons import coefficient_table, effect_table
from btsinflrm.fitted.held_out import attainable_targets, held_out_tables
from btsinflrm.fitted.meanings import meanings
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.significance import slope_test_of
from btsinflrm.fitted.summary import cautions, facts
from btsinflrm.fitted.tables import Tables, interval_table, side_by_side, with_labels_as_columns
from btsinflrm.fitted.unusual import unusual_table
from btsinflrm.inputs import scalars
from btsinflrm.inputs.names import listing

_N_WINDOWS = 10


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
    validation: object = None,
    progress: bool = False,
) -> None:
    """Write one page on a model, with a part for each of its fits."""
    level = scalars.probability(level, "level", 0.95)
    names = ", ".join(part.model.training.response.name for part in parts)
    write_page(
        path,
        "fit.html",
        title=f"Predicting {names} from curves",
        notes=notes,
        command=command,
        level=f"{100 * level:g}%",
        fits=[_content(part, level, progress) for part in parts],
        versions=versions("numpy", "scipy", "scikit-learn", "pandas"),
    )


def _content(part: ReportPart, level: float, progress: bool) -> dict[str, object]:
    model, new, intervals = part.model, part.new, part.intervals
    response = model.training.response
    held_out, doubts = _cross_validate(model, level, intervals if new is None else None, progress)
    if intervals is None and new is not None:
        intervals = {
            target: interval_table(model, new, target, level, simultaneous=False)
            for target in attainable_targets(model, level, in_folds=False)
        }
    intervals = intervals or held_out

    range_checks = {"training": unusual_table(model, None)}
    new_figures = {}
    if new is not None:
        range_checks["new"] = unusual_table(model, new)
        new_figures["The new curves' intervals"] = figures.interval_figure(intervals, figures.WIDTH)
        if range_checks["new"]["unusual"].any():
            names = _names_of_unusual(range_checks["new"])
            doubts.append(f"Do not trust the intervals of these unusual curves: {names}.")

    accuracy = accuracy_table(response, held_out)
    test = slope_test_of(model)
    return dict(  # noqa: C408
        headline=[*describe_accuracy(accuracy), f"{test}."],
        cautions=[*cautions(model), *doubts],
        facts=facts(model),
        curve_figures=figures.curve_figures(model),
        held_out_figures=figures.held_out_figures(response, held_out),
        accuracy=accuracy,
        test=str(test),
        scale=model.family.scale_name,
        coefficients=_coefficients(model, level),
        effects=_effects(model, level),
        unusual_figures={
            f"Unusual {which} curves": figures.unusual_figure(table, which)
            for which, table in range_checks.items()
        },
        unusual_names={which: _names_of_unusual(table) for which, table in range_checks.items()},
        meanings=meanings(response, intervals),
        new_figures=new_figures,
        intervals=with_labels_as_columns(side_by_side(intervals)),
    )


def _cross_validate(
    model: FittedModel, level: float, at_hand: Tables | None, progress: bool
) -> tuple[Tables, list[str]]:
    """Return the held-out tables, and what making them warned of. Those `at_hand` may serve."""
    targets = attainable_targets(model, level, in_folds=True)
    n_lines = model.training.response.values.size
    if at_hand is not None and list(at_hand) == targets and len(at_hand["mean"]) == n_lines:
        return at_hand, []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tables = held_out_tables(model, targets, level, progress=progress)
    distinct_messages = dict.fromkeys(str(warning.message) for warning in caught)
    return tables, list(distinct_messages)


def _coefficients(model: FittedModel, level: float) -> pd.DataFrame | None:
    if not model.training.covariates:
        return None
    return with_labels_as_columns(coefficient_table(model, level, simultaneous=False), "covariate")


def _effects(model: FittedModel, level: float) -> dict[str, object] | None:
    if model.features.root_widths is None:
        return None
    response = model.training.response
    table = effect_table(model, _N_WINDOWS, level, simultaneous=True)
    return {
        "figures": figures.effect_figures(response, table),
        "table": with_labels_as_columns(table.drop(columns=["start", "end"]), "window"),
        "scope": "all responses of a window" if response.is_several else "all windows",
    }


def _names_of_unusual(table: pd.DataFrame) -> str:
    return listing(table.index[table["unusual"]]) or "none"
