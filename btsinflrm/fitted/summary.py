"""A fitted model in words."""

from collections.abc import Mapping, Sequence

from btsinflrm.features.covariates import Covariate
from btsinflrm.fitted.choice_wording import describe_curvature, describe_preprocessing
from btsinflrm.fitted.comparisons import coefficient_table, effect_table, has_effects
from btsinflrm.fitted.curve_wording import MEANING_WHEN_SPARSE, describe_data, describe_parts
from btsinflrm.fitted.importance import importance_in_words, importance_table
from btsinflrm.fitted.linearity import linearity_of, with_advice
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.odd_observations import doubt_about_observations
from btsinflrm.fitted.response import Response
from btsinflrm.fitted.scan_noise import DOUBT_ABOUT_SCAN_NOISE
from btsinflrm.fitted.separation import NOTE_ON_OPEN_ENDS, has_open_ends, separation_doubt
from btsinflrm.fitted.significance import slope_test_of
from btsinflrm.fitted.training import TrainingSet, doubt_about_size
from btsinflrm.fitted.weights import DOUBT_ABOUT_REPEATS
from btsinflrm.inputs import scalars
from btsinflrm.inputs.missing import doubt_about_filling
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.wording import Text

_HEADING_WIDTH = 15
_N_WINDOWS = 3  # of each of several curves
_NOTE_ON_SPARSE_EFFECTS = (
    "A few visits hardly tell one window from the next, so a sparse curve can matter though none "
    "stands out."
)
_MOST_COEFFICIENTS_SHOWN = 30


def description(model: FittedModel) -> Text:
    """Return the `facts`, one in each line."""
    return Text(headed_lines(facts(model)))


def summary(model: FittedModel, level: float) -> Text:
    """Return the description, the tests, and the covariates' coefficients."""
    level = scalars.probability(level, "level", 0.95)
    by_heading = facts(model) | {"Test": str(slope_test_of(model))}
    if not model.is_curved:
        by_heading["Linearity"] = with_advice(linearity_of(model))
    if has_open_ends(model):
        by_heading["Intervals"] = NOTE_ON_OPEN_ENDS
    if model.training.has_sparse_curve:
        by_heading["Sparse curves"] = MEANING_WHEN_SPARSE
    lines = [headed_lines(by_heading)]
    if len(model.branches) > 1:
        lines += importance_in_words(importance_table(model))
        lines += _effects_in_lines(model, level)
    if model.training.covariates:
        table = coefficient_table(model, level, simultaneous=False)
        lines += [
            f"Coefficients, in {model.family.scale_name}, with {100 * level:g}% confidence "
            "intervals:",
            table.to_string(max_rows=_MOST_COEFFICIENTS_SHOWN, float_format="{:.4g}".format),
        ]
    return Text("\n".join(lines))


def facts(model: FittedModel) -> dict[str, str]:
    """Return what was fitted and how, under headings. Those that do not apply are left out."""
    training, origin = model.training, model.training.origin
    by_heading = {
        "Data": describe_data(training),
        "Curves": describe_parts(model),
        "Response": _describe_response(training.response),
        "Subjects": describe_subjects(training, [model]),
        "Scans": origin.scans_found,
        "Weights": _describe_weights(training),
        "Covariates": ", ".join(map(_describe_covariate, training.covariates)),
        "Preprocessing": describe_preprocessing(model),
        "Curvature": describe_curvature(model),
        "Fit": _describe_fit(model),
    }
    return {heading: text for heading, text in by_heading.items() if text}


def cautions(model: FittedModel) -> list[str]:
    """Return what fitting warned of, for a reader who did not see it."""
    training, origin = model.training, model.training.origin
    doubts = []
    if not model.converged:
        doubts.append("The fit did not converge, so its intervals may be wrong.")
    if training.repeats is not None:
        doubts.append(DOUBT_ABOUT_REPEATS)
    if origin.scan_noise_is_unknown:
        doubts.append(DOUBT_ABOUT_SCAN_NOISE)

    share_interpolated = origin.largest_filled_share
    if share_interpolated is None:
        share_interpolated = origin.n_interpolated / (origin.n_rows * len(training.curves.grid))
    possible_doubts = [
        doubt_about_size(training.n_subjects, training.fixed.shape[1], "independent curves"),
        doubt_about_filling(share_interpolated, "X"),
        origin.scans_doubt,
        separation_doubt(model),
        training.doubt_about_repeats(),
        training.doubt_about_visits(),
        doubt_about_observations(model),
    ]
    return doubts + [doubt for doubt in possible_doubts if doubt]


def headed_lines(by_heading: Mapping[str, str]) -> str:
    """Return a line for each heading, with the texts lined up."""
    return "\n".join(f"{name}:".ljust(_HEADING_WIDTH) + text for name, text in by_heading.items())


def _effects_in_lines(model: FittedModel, level: float) -> list[str]:
    if not has_effects(model) or model.training.response.is_several:
        return []
    table = effect_table(model, _N_WINDOWS, level, simultaneous=True)
    on_sparse = [_NOTE_ON_SPARSE_EFFECTS] if model.training.has_sparse_curve else []
    return [
        f"Effects (the mean slope in a window), with {100 * level:g}% confidence intervals that "
        "hold all at once:",
        table[["estimate", "lower", "upper"]].to_string(float_format="{:.4g}".format),
        *on_sparse,
    ]


def _describe_response(response: Response) -> str:
    if response.classes is not None:
        first_class, second_class = response.class_names
        n_second = int(response.values.sum())
        return (
            f"{response.name}: the probability of {second_class!r} ({n_second} curves), against "
            f"{first_class!r} ({len(response.values) - n_second})"
        )
    scale = ""
    if response.family.is_log_scale:
        scale = "; fitted on the log scale, so estimates are geometric means"
    if response.points is not None:
        return f"{len(response.points)} values for each curve: {listing(response.points)}{scale}"
    if response.family.name == "poisson":
        return f"{response.name}, a count"
    return response.name + scale


def describe_subjects(training: TrainingSet, fits: Sequence[FittedModel]) -> str:
    """Say how rows became subjects, with the working correlations of the `fits` to those rows."""
    remarks = []
    if training.origin.n_rows > training.n_rows:
        remarks.append(f"replicate scans averaged, from {training.origin.n_rows} rows")
    if training.has_visits:
        correlations = span([fit.fit.design.subjects.correlation for fit in fits], "g")
        remarks.append(f"repeated visits have a working correlation of {correlations}")
    return "; ".join([str(training.n_subjects), *remarks]) if remarks else ""


def span(values: Sequence[float], number_format: str) -> str:
    """Return "least to most", or one number where those read the same."""
    least, most = format(min(values), number_format), format(max(values), number_format)
    return least if least == most else f"{least} to {most}"


def _describe_weights(training: TrainingSet) -> str:
    remarks = []
    if training.weights is not None:
        ratio = training.weights.max() / training.weights.min()
        remarks.append(f"the largest is {ratio:.3g} times the smallest")
    if training.repeats is not None:
        remarks.append("estimates are those of repeated rows, but intervals count each row once")
    if training.origin.n_zero_weights:
        remarks.append(f"{training.origin.n_zero_weights} row(s) of weight 0 are left out")
    return "; ".join(remarks)


def _describe_covariate(covariate: Covariate) -> str:
    if covariate.categories is None:
        return covariate.name
    return f"{covariate.name} (against {covariate.categories[0]})"


def _describe_fit(model: FittedModel) -> str:
    rank = len(model.fit.design.singular_values)
    text = f"{model.effective_components:.1f} effective components of {rank}"
    return text if model.converged else f"{text}; IT DID NOT CONVERGE"
