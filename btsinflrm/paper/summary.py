"""The wording of a bootstrap's summary."""

from btsinflrm._types import Ints
from btsinflrm.engine.truncation.stability import StabilityRule
from btsinflrm.engine.truncation.targets import Target


def describe_method(method: str, n_resamples: int, multiplier: str | None, hc3: bool) -> str:
    """Such as "wild bootstrap, 1000 resamples, normal multipliers"."""
    parts = [f"{method} bootstrap", f"{n_resamples} resamples"]
    if multiplier is not None:
        parts.append(f"{multiplier} multipliers")
    if hc3:
        parts.append("HC3 residuals")
    return ", ".join(parts)


def describe_k(k: int, is_cross_validated: bool) -> str:
    """Such as "k = 6 (cross-validated)"."""
    if is_cross_validated:
        return f"k = {k} (cross-validated)"
    return f"k = {k}"


def describe_h(chosen: Ints, candidates: Ints, rule: StabilityRule | None) -> str:
    """The range of the new curves' levels h, and the rule that chose them if one did."""
    text = f"h = {_describe_range(chosen)}"
    if rule is None:
        return text

    for_width = _describe_threshold(rule.rho_width, rule.rho_relative)
    for_centre = _describe_threshold(rule.rho_center, rule.rho_relative)
    if for_width == for_centre:
        thresholds = for_width
    else:
        thresholds = f"{for_width} (width) and {for_centre} (centre)"
    among = _describe_range(candidates)
    return f"{text} (stabilized volatility among {among}, r = {rule.r}, {thresholds})"


def name_of_intervals(target: Target) -> str:
    """What the field calls the intervals for a target."""
    return "prediction intervals" if target.has_new_error else "confidence intervals"


def describe_intervals(target: Target, level: float, simultaneous: bool) -> str:
    """The line above a table of intervals of the default kind."""
    scope = "simultaneous" if simultaneous else "each on its own"
    return f"{100 * level:g}% {name_of_intervals(target)}, symmetric, studentised, {scope}:"


def _describe_threshold(absolute: float | None, relative: float) -> str:
    if absolute is None:
        return f"{100 * relative:g}% of the width"
    return f"{absolute:g}"


def _describe_range(levels: Ints) -> str:
    lowest = levels.min()
    highest = levels.max()
    if lowest == highest:
        return f"{lowest}"
    return f"{lowest} to {highest}"
