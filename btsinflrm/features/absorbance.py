"""From transmittance or reflectance to absorbance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.features.step import Curves, Step
from btsinflrm.inputs.units import value_unit


@dataclass(frozen=True)
class Absorbance(Step):
    """Takes log10(1 / x) of each value.

    It does not guess whether values are percentages. Those give the absorbance less 2 at every
    point, and a model's intercept takes up such a constant.
    """

    kind: ClassVar[str] = "absorbance"

    def apply(self, curves: Curves) -> Floats:
        has_no_logarithm = curves.values <= 0
        if has_no_logarithm.any():
            row, column = np.unravel_index(has_no_logarithm.argmax(), has_no_logarithm.shape)
            raise ValueError(
                f"absorbance needs a transmittance or reflectance above 0, but the curve "
                f"{str(curves.labels[int(row)])!r} is {curves.values[row, column]:g} at the point "
                f"{curves.grid[column]:.10g} ({has_no_logarithm.sum()} value(s) are not above 0). "
                "Put absorbance before every step but crop, and crop away such points or leave out "
                "such curves. If the curves are absorbances already, leave out the step."
            )
        return -np.log10(curves.values)


def require_suitable_units(steps: Sequence[Step], units: str | None) -> None:
    """Refuse to take the absorbance of absorbances. `units` are those that the curves declare."""
    n_conversions = sum(isinstance(step, Absorbance) for step in steps)
    if n_conversions > 1:
        raise ValueError("preprocess has the step absorbance more than once; keep one.")
    if n_conversions and value_unit(units) == "absorbance":
        raise ValueError(
            f"The curves declare their units as {units!r}, so they are absorbances already. Leave "
            "the step absorbance out of preprocess."
        )
