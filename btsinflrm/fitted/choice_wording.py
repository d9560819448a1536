"""What the data chose, and by how much, in words."""

from collections.abc import Sequence

from btsinflrm.features.automatic import NO_STEP
from btsinflrm.features.joining import Branch
from btsinflrm.fitted.choices import HEAD_START_OF_NO_STEP, PreprocessingChoice
from btsinflrm.fitted.model import FittedModel


def steps_in_words(model: FittedModel) -> str:
    """Return the fitted steps of every curve that has any."""
    return by_curve(model, [branch_steps(branch) for branch in model.branches])


def describe_preprocessing(model: FittedModel) -> str:
    """Return the steps, with the grounds for any that were chosen. Without steps it is empty."""
    return by_curve(model, list(map(_with_grounds, model.branches, model.preprocessing_choices)))


def by_curve(model: FittedModel, texts: Sequence[str]) -> str:
    """Join a text for each curve, after the curve's name if it has one. Empty ones are left out."""
    if not model.has_named_curves:
        return texts[0]
    pairs = zip(model.branches, texts, strict=True)
    return ". ".join(f"{branch.part.name!r}: {text}" for branch, text in pairs if text)


def branch_steps(branch: Branch) -> str:
    """Return the fitted steps of one curve."""
    return ", then ".join(step.name for step in branch.features.preprocessing)


def _with_grounds(branch: Branch, choice: PreprocessingChoice | None) -> str:
    steps = branch_steps(branch)
    if choice is None:
        return steps
    remarks = [_how_it_won(choice)]
    names_by_reason: dict[str, list[str]] = {}
    for name, reason in choice.left_out.items():
        names_by_reason.setdefault(reason, []).append(name)
    for reason, names in names_by_reason.items():
        remarks.append(f"not tried: {', '.join(map(repr, names))} ({reason})")
    return f"{steps or NO_STEP}; {'; '.join(remarks)}"


def describe_curvature(model: FittedModel) -> str:
    """Return whether the model is curved, and why. It is empty if that was not asked for."""
    choice = model.curvature_choice
    if not choice.option:
        return ""
    if choice.test is None:
        grounds = "as asked" if model.is_curved else "since the linear fit is perfect"
    else:
        verb = "rejects" if model.is_curved else "does not reject"
        grounds = f"since the test of linearity {verb} (p = {choice.test[1]:.3g})"
    if choice.gain is None:
        return f"none, {grounds}"
    return f"a kernel, {grounds}; its log evidence is {_margin(choice.gain)} the linear model's"


def _how_it_won(choice: PreprocessingChoice) -> str:
    chosen, *others = choice.ranking
    if not others:
        return "auto had no other choice"

    def against(other: str) -> str:
        return f"{_margin(choice.evidence[chosen] - choice.evidence[other])} {other!r}"

    outcome = "added no step" if chosen == NO_STEP else f"chose {chosen!r}"
    text = f"auto {outcome}, with a log evidence {against(others[0])}"
    if choice.evidence[chosen] < choice.evidence[others[0]]:
        return f"{text} (a step must win by {HEAD_START_OF_NO_STEP:g})"
    return text if NO_STEP in (chosen, others[0]) else f"{text} and {against(NO_STEP)}"


def _margin(difference: float) -> str:
    return f"{abs(difference):,.1f} {'above' if difference >= 0 else 'below'}"
