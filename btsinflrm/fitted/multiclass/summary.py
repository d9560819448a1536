"""A fitted model of classes in words."""

from collections import Counter

import numpy as np

from btsinflrm.features.automatic import NO_STEP
from btsinflrm.fitted import summary as of_one_fit
from btsinflrm.fitted.choice_wording import steps_in_words
from btsinflrm.fitted.curve_wording import MEANING_WHEN_SPARSE
from btsinflrm.fitted.importance import importance_in_words
from btsinflrm.fitted.linearity import LinearityTest, with_advice
from btsinflrm.fitted.multiclass import comparisons, significance
from btsinflrm.fitted.multiclass.fitting import doubts_about_classes, doubts_about_separation
from btsinflrm.fitted.multiclass.importance import importance_table
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.separation import NOTE_ON_OPEN_ENDS, has_open_ends, separation_doubt
from btsinflrm.inputs import scalars
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.wording import Text

_MOST_COEFFICIENTS_SHOWN = 60


def description(model: MulticlassModel) -> Text:
    """Return the `facts`, one in each line."""
    return Text(of_one_fit.headed_lines(facts(model)))


def summary(model: MulticlassModel, level: float) -> Text:
    """Return the description, the tests, and the covariates' coefficients in each pair."""
    level = scalars.probability(level, "level", 0.95)
    by_heading = facts(model) | tests_in_words(model, shown_linearity(model))
    if any(map(has_open_ends, model.fits)):
        by_heading["Intervals"] = NOTE_ON_OPEN_ENDS
    if model.training.has_sparse_curve:
        by_heading["Sparse curves"] = MEANING_WHEN_SPARSE
    text = of_one_fit.headed_lines(by_heading)
    if len(model.training.parts) > 1:
        text = "\n".join([text, *importance_in_words(importance_table(model))])
        text += "\nEach pair of classes has weights and effects of its own; see effects()."
    if model.training.covariates:
        table = comparisons.coefficients(model, level, simultaneous=False)
        text += f"\nCoefficients, in log odds, with {100 * level:g}% confidence intervals:\n"
        text += table.to_string(max_rows=_MOST_COEFFICIENTS_SHOWN, float_format="{:.4g}".format)
    return Text(text)


def facts(model: MulticlassModel) -> dict[str, str]:
    """Return what was fitted and how, under headings. Those that do not apply are left out."""
    of_all_rows = of_one_fit.facts(model.overall)
    by_heading = {
        "Data": of_all_rows["Data"],
        "Curves": of_all_rows.get("Curves", ""),
        "Response": _describe_classes(model),
        "Subjects": of_one_fit.describe_subjects(model.training, model.fits),
        **{heading: of_all_rows.get(heading, "") for heading in ("Scans", "Weights", "Covariates")},
        "Preprocessing": _describe_preprocessing(model),
        "Curvature": _describe_curvature(model),
        "Fit": _describe_fits(model),
    }
    return {heading: text for heading, text in by_heading.items() if text}


def shown_linearity(model: MulticlassModel) -> LinearityTest | None:
    """Return the test of linearity, unless curvature is allowed for or no pair can be tested."""
    if model.fits[0].request.nonlinear or not significance.tested_fits(model):
        return None
    return significance.linearity_test(model)


def tests_in_words(model: MulticlassModel, linearity: LinearityTest | None) -> dict[str, str]:
    """Return the test of the curve, and any test of linearity."""
    if not significance.tested_fits(model):
        return {"Test": "No two classes have curves enough for a test"}
    by_heading = {"Test": str(significance.slope_test(model))}
    if linearity is not None:
        by_heading["Linearity"] = with_advice(linearity)
    return by_heading


def cautions(model: MulticlassModel) -> list[str]:
    """Return what fitting warned of, for a reader who did not see it."""
    # What depends on the overall fit's own two classes does not matter: it gives no probability.
    of_its_classes = (separation_doubt(model.overall), model.overall.training.doubt_about_visits())
    doubts = [doubt for doubt in of_one_fit.cautions(model.overall) if doubt not in of_its_classes]
    if doubt := model.training.doubt_about_visits():
        doubts.append(doubt)
    doubts += doubts_about_classes(model.training) + doubts_about_separation(model.pairs)
    if any(map(has_open_ends, model.fits)):
        doubts.append(NOTE_ON_OPEN_ENDS)
    unconverged = [pair.name for pair in model.pairs if not pair.model.converged]
    if unconverged:
        doubts.append(f"The fit of {listing(unconverged)} did not converge.")
    return doubts


def _describe_classes(model: MulticlassModel) -> str:
    response = model.training.response
    counts = zip(response.class_names, np.bincount(model.true_classes), strict=True)
    each = ", ".join(f"{name!r} ({count})" for name, count in counts)
    return f"{response.name}: the probability of each class, of {each}"


def _describe_preprocessing(model: MulticlassModel) -> str:
    chosen = [steps_in_words(fit) for fit in model.fits]
    if not any(model.fits[0].preprocessing_choices):
        return chosen[0]
    counts = Counter(steps or NO_STEP for steps in chosen).most_common()
    each = ", ".join(f"{steps!r} for {count}" for steps, count in counts)
    return f"auto chose for each of the {len(chosen)} pairs: {each}"


def _describe_curvature(model: MulticlassModel) -> str:
    option = model.fits[0].request.nonlinear
    curved = [pair.name for pair in model.pairs if pair.model.is_curved]
    if not option:
        return ""
    if option != "auto":
        return "a kernel in every pair, as asked"
    if not curved:
        return "none, since the test of linearity rejects in no pair"
    return f"a kernel where the test of linearity rejects: {listing(curved)}"


def _describe_fits(model: MulticlassModel) -> str:
    sizes = of_one_fit.span([fit.effective_components for fit in model.fits], ".1f")
    text = f"one for each of {len(model.pairs)} pairs of classes, with {sizes} effective components"
    if all(fit.converged for fit in model.fits):
        return text
    return f"{text}; NOT ALL CONVERGED"
