"""The wording of summaries."""

from btsinflrm._types import Ints
from btsinflrm.engine.truncation.stability import StabilityRule


def describe_h(chosen: Ints, candidates: Ints, rule: StabilityRule | None) -> str:
    text = f"h = {_span(chosen)}"
    if rule is None:
        return text
    width, centre = (
        f"{rule.relative:.0%} of the width" if rho is None else f"{rho:g}"
        for rho in (rule.rho_width, rule.rho_center)
    )
    threshold = width if width == centre else f"{width} (width) and {centre} (centre)"
    return f"{text} (stabilized volatility among {_span(candidates)}, r = {rule.r}, {threshold})"


def _span(levels: Ints) -> str:
    low, high = levels.min(), levels.max()
    return f"{low}" if low == high else f"{low} to {high}"
