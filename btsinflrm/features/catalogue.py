"""Every kind of step, and the names by which users ask for them."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from btsinflrm.features.detrend import Detrend
from btsinflrm.features.quadrature import Quadrature
from btsinflrm.features.savitzky_golay import SavitzkyGolay
from btsinflrm.features.scatter import MultiplicativeScatterCorrection, StandardNormalVariate
from btsinflrm.features.step import Step
from btsinflrm.features.transformer import Transformer, TransformerStep

#: Names of steps, alone or joined by commas; a transformer; or a list of both.
PreprocessLike: TypeAlias = str | Transformer | Sequence[str | Transformer]

#: The steps that a saved model can hold, by their kind.
STEP_CLASSES: dict[str, type[Step]] = {
    step_class.kind: step_class
    for step_class in (
        StandardNormalVariate,
        MultiplicativeScatterCorrection,
        Detrend,
        SavitzkyGolay,
        Quadrature,
    )
}
_SHORT_NAMES = {
    "detrend": "detrend:2",
    "smooth": "savgol:11:2:0",
    "d1": "savgol:11:2:1",
    "d2": "savgol:11:2:2",
}
_FULL_NAME = re.compile(r"snv|msc|detrend:\d|savgol:\d+:\d:\d")
_KNOWN_NAMES = (
    "snv, msc, detrend, detrend:DEGREE, smooth, d1, d2 or savgol:WINDOW:DEGREE:DERIVATIVE"
)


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
            raise TypeError(f"preprocess takes {_KNOWN_NAMES}, or a transformer; not {request!r}.")
    return steps


def _step_named(name: str) -> Step:
    full_name = _SHORT_NAMES.get(name, name)
    if not _FULL_NAME.fullmatch(full_name):
        raise ValueError(f"preprocess has the step {name!r}; the steps are {_KNOWN_NAMES}.")
    kind, *settings = full_name.split(":")
    return STEP_CLASSES[kind](*map(int, settings))
