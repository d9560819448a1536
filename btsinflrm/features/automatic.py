"""The step "auto", which stands for whichever of a few steps suits the data."""

from dataclasses import dataclass
from typing import ClassVar

from btsinflrm._types import Floats
from btsinflrm.features.step import Curves, Step

NO_STEP = "none"
CANDIDATES = (NO_STEP, "snv", "d1", "d2", "snv,d1")


@dataclass(frozen=True)
class Automatic(Step):
    """Holds a place among the requested steps. Fitting puts one of `candidates` there."""

    kind: ClassVar[str] = "auto"
    candidates: tuple[str, ...] = CANDIDATES

    def apply(self, curves: Curves) -> Floats:
        raise NotImplementedError('"auto" must be replaced by the chosen steps before it is used.')
