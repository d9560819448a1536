"""The HTML report on a model of several classes."""

from pathlib import Path

import pandas as pd

from btsinflrm.display import classes
from btsinflrm.display.axes import plain
from btsinflrm.display.pages import time_of_writing, versions, write_page
from btsinflrm.display.pictures import new_axes
from btsinflrm.display.tables import label_text
from btsinflrm.fitted import figures
from btsinflrm.fitted.choice_wording import branch_steps
from btsinflrm.fitted.comparisons import effect_table, has_effects
from btsinflrm.fitted.curve_wording import MEANING_WHEN_SPARSE
from btsinflrm.fitted.findings import Finding
from btsinflrm.fitted.importance import importance_in_words
from btsinflrm.fitted.linearity import advice_on_linearity
from btsinflrm.fitted.multiclass import comparisons, sets, summary, tables, verdict
from btsinflrm.fitted.multiclass.checks import Outcomes
from btsinflrm.fitted.multiclass.importance import importance_table
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.multiclass.validation import confusion_table, fingerprint_of
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.report import N_WINDOWS, require_same_model, require_validation
from btsinflrm.fitted.tables import with_labels_as_columns
from btsinflrm.fitted.unusual import unusual_reasons
from btsinflrm.fitted.validation.record import ResponseValidation, Validation
from btsinflrm.inputs import scalars
from btsinflrm.inputs.names import listing

_MOST_PAIRS_DRAWN = 10
_HEIGHT = 4.2  # inches


def write_class_report(
    model: MulticlassModel,
    new: NewCurves | None,
    path: Path,
    *,
    level: float,
    notes: str,
    command: str = "",
    validation: Validation | None = None,
    progress: bool = False,
) -> None:
    """Write one page on the model, and on any new curves."""
    level = scalars.probability(level, "level", 0.95)
    date = time_of_writing()
    tested = _own_result(model, validation)
    probabilities = tables.table_for(model, new, "mean", level, progress=progress)
    outcomes = verdict.held_out_outcomes(model, progress)
    is_unusual = tables.unusual_curves(model, None)["unusual"].to_numpy()

    findings = verdict.findings_on(model, level, tested)
    linearity = summary.shown_linearity(model)
    if linearity is not None and (advice := advice_on_linearity(linearity)):
        findings.append(Finding("limited", "The log odds bend.", advice))
    if model.training.has_sparse_curve:
        findings.append(Finding("note", "A sparse curve is reconstructed.", MEANING_WHEN_SPARSE))
    importance = importance_table(model, progress) if len(model.training.parts) > 1 else None
    tests = summary.tests_in_words(model, linearity)
    reasons = None if new is None else unusual_reasons(model.overall, model.for_overall_fit(new))
    if reasons is not None and len(reasons):
        cure = f"Do not trust the probabilities or sets of {listing(reasons.index)}."
        findings.append(Finding("poor", f"{len(reasons)} new curve(s) are unusual.", cure))

    write_page(
        path,
        "classes.html",
        title=f"Predicting {model.training.response.name} from curves",
        date=date,
        command=command,
        notes=notes,
        level=f"{100 * level:g}%",
        findings=findings,
        cautions=summary.cautions(model),
        facts=summary.facts(model),
        curve_figures=figures.curve_figures(model.overall, is_unusual),
        reliability=_reliability(model, outcomes),
        accuracy=verdict.accuracy_by_class(model, level),
        confusion=_for_reading(confusion_table(model, outcomes)),
        importance=None if importance is None else importance_in_words(importance),
        validation=None if tested is None else _about_validation(tested),
        tests=[text.removesuffix(".") for text in tests.values()],
        coefficients=_coefficients(model, level),
        effects=_effects(model, level),
        n_pairs=len(model.pairs),
        unusual=[label_text(label) for label in model.training.curves.labels[is_unusual]],
        n_curves=model.training.n_rows,
        unusual_new=None if reasons is None else [(label_text(a), b) for a, b in reasons.items()],
        sets=_sets(model, new, level),
        probabilities=tables.for_reading(probabilities),
        versions=versions("numpy", "scipy", "scikit-learn", "pandas"),
    )


def _own_result(model: MulticlassModel, validation: Validation | None) -> ResponseValidation | None:
    if validation is None:
        return None
    require_validation(validation)
    result = validation.responses[0]
    require_same_model([result], fingerprint_of(model))
    return result


def _reliability(model: MulticlassModel, outcomes: Outcomes) -> "figures.Figures":
    """Draw how often the likeliest class is right, against its probability."""
    table = pd.DataFrame(
        {"estimate": outcomes.probabilities.max(axis=1), "measured": 1.0 * outcomes.is_correct}
    )
    table.attrs["classes"] = ("wrong", "right")
    (ax,) = new_axes(figures.WIDTH, _HEIGHT)
    classes.reliability(ax, table, model.training.weights, model.training.subjects)
    ax.set(xlabel="Probability of the likeliest class", ylabel="Share that are of that class")
    return {"Reliability plot, in cross-validation": ax.figure}


def _for_reading(confusion: pd.DataFrame) -> pd.DataFrame:
    return confusion.add_prefix("predicted ").reset_index()


def _about_validation(result: ResponseValidation) -> dict[str, object]:
    assert result.confusion is not None
    return {
        "result": result,
        "metrics": result.metrics.dropna(how="all").reset_index(),
        "confusion": _for_reading(result.confusion),
    }


def _coefficients(model: MulticlassModel, level: float) -> pd.DataFrame | None:
    if not model.training.covariates:
        return None
    table = comparisons.coefficients(model, level, simultaneous=False)
    return with_labels_as_columns(table, "covariate").rename(columns={"point": "pair"})


def _effects(model: MulticlassModel, level: float) -> "figures.Figures":
    """Draw the effects of the first few pairs that have a slope function."""
    fits = [fit for fit in model.fits if has_effects(fit)]
    drawn = {}
    for fit in fits[:_MOST_PAIRS_DRAWN]:
        name = fit.training.response.name
        table = effect_table(fit, N_WINDOWS, level, simultaneous=True)
        (figure,) = figures.effect_figures(fit, table).values()
        for ax, branch in zip(figure.axes, fit.branches, strict=True):
            steps = branch_steps(branch)
            ax.set_title(plain(name) + (f", after {plain(steps)}" if steps else ""))
        drawn[f"Effects by window, {name}"] = figure
    return drawn


def _sets(model: MulticlassModel, new: NewCurves | None, level: float) -> pd.DataFrame | None:
    if not sets.has_sets(model, level, in_folds=new is None):
        return None
    return tables.for_reading(tables.table_for(model, new, "response", level))
