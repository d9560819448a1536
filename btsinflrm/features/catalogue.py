"""Every kind of step, and the names by which users ask for them."""

import re
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from btsinflrm.features.absorbance import Absorbance
from btsinflrm.features.automatic import Automatic
from btsinflrm.features.crop import Crop
from btsinflrm.features.detrend import Detrend
from btsinflrm.features.quadrature import Quadrature
from btsinflrm.features.savitzky_golay import SavitzkyGolay
from btsinflrm.features.scatter import MultiplicativeScatterCorrection, StandardNormalVariate
from btsinflrm.features.step import Step
from btsinflrm.features.transformer import Transformer, TransformerStep

#: Names of steps, alone or joined by commas; a transformer; or a list of both.
PreprocessLike: TypeAlias = str | Transformer | Sequence[str | Transformer]
#: That, for every curve; or a dict of it, by the name of the curve.
PreprocessByCurve: TypeAlias = PreprocessLike | Mapping[str, PreprocessLike | None]

#: The steps that users can ask for by name. A new one is added here.
NAMED_STEPS: tuple[type[Step], ...] = (
    StandardNormalVariate,
    MultiplicativeScatterCorrection,
    Detrend,
    SavitzkyGolay,
    Absorbance,
    Crop,
)
#: The steps that a saved model can hold, by their kind.
STEP_CLASSES: dict[str, type[Step]] = {step_class.kind: step_class for step_class in NAMED_STEPS}
STEP_CLASSES[Quadrature.kind] = Quadrature

_SHORT_NAMES = {
    "detrend": "detrend:2",
    "smooth": "savgol:11:2:0",
    "d1": "savgol:11:2:1",
    "d2": "savgol:11:2:2",
}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")


def requested_steps(preprocess: object) -> list[Step]:
    """Return the steps, not yet fitted, that a user's ``preprocess`` asks for."""
    if preprocess is None:
        return []
    requests = preprocess if isinstance(preprocess, list | tuple) else [preprocess]

    steps: list[Step] = []
    for request in requests:
        if isinstance(request, str):
            steps.extend(_step_named(name.strip().lower()) for name in request.split(","))
        elif isinstance(request, Transformer) and not isinstance(request, type):
            steps.append(TransformerStep(request))
        else:
            raise TypeError(
                f"preprocess takes {_known_names()}, or a transformer; not {request!r}."
            )
    if sum(isinstance(step, Automatic) for step in steps) > 1:
        raise ValueError("preprocess has the step auto more than once; keep one.")
    return steps


def _step_named(name: str) -> Step:
    if name == Automatic.kind:
        return Automatic()
    kind, *settings = _SHORT_NAMES.get(name, name).split(":")
    for step_class in NAMED_STEPS:
        if kind != step_class.kind or len(settings) != len(step_class.setting_names):
            continue
        if step_class.has_whole_settings and all(map(str.isdecimal, settings)):
            return step_class(*map(int, settings))
        if not step_class.has_whole_settings and all(map(_NUMBER.fullmatch, settings)):
            return step_class(*map(float, settings))
    if kind == Crop.kind:
        raise ValueError(
            f"preprocess has the step {name!r}, but crop:FROM:TO takes two numbers of the grid, "
            "as in crop:1100:2400. Times of day are hours, as in crop:6:18.5, and dates are days "
            "from the first, as in crop:0:30."
        )
    raise ValueError(f"preprocess has the step {name!r}; the steps are {_known_names()}.")


def _known_names() -> str:
    """Return the forms that a name can have, such as detrend:DEGREE."""
    full_names = [
        ":".join([step_class.kind, *map(str.upper, step_class.setting_names)])
        for step_class in NAMED_STEPS
    ]
    return ", ".join([*full_names, *_SHORT_NAMES, Automatic.kind])
