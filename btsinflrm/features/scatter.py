"""Scatter corrections, which remove each spectrum's own offset and gain."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.features.step import Curves, Step, StoredStep

_ROUNDING = 1e-12  # as a share of a curve's largest value


@dataclass(frozen=True)
class StandardNormalVariate(Step):
    """Gives each curve a mean of 0 and a standard deviation of 1."""

    kind: ClassVar[str] = "snv"

    def apply(self, curves: Curves) -> Floats:
        centred = _centred(curves.values)
        deviations = centred.std(axis=1)
        _require_scalable(deviations, curves, self.name)
        return centred / deviations[:, None]


@dataclass(frozen=True)
class MultiplicativeScatterCorrection(Step):
    """Regresses each curve on the mean training curve, and undoes the offset and gain found."""

    kind: ClassVar[str] = "msc"
    reference: Floats | None = None  # the mean training curve, once fitted

    def fitted(self, curves: Curves, y: Floats, weights: Floats | None) -> Self:
        reference = np.average(curves.values, axis=0, weights=weights)
        if np.ptp(reference) <= _ROUNDING * np.abs(curves.values).max():
            raise ValueError(
                "msc cannot use the mean curve as its reference, since that is flat. Leave out "
                "that step, or do not centre the curves first."
            )
        return replace(self, reference=reference)

    def apply(self, curves: Curves) -> Floats:
        assert self.reference is not None
        offset = self.reference.mean()
        shape = self.reference - offset
        length = np.linalg.norm(shape)

        centred = _centred(curves.values)
        projections = centred @ shape / length
        _require_scalable(projections, curves, self.name)
        gains = projections / length
        return centred / gains[:, None] + offset

    def stored(self) -> StoredStep:
        assert self.reference is not None
        return StoredStep(self.kind, arrays={"reference": self.reference})

    @classmethod
    def restored(cls, stored: StoredStep) -> Self:
        return cls(stored.vector("reference"))


def _centred(values: Floats) -> Floats:
    return values - values.mean(axis=1, keepdims=True)


def _require_scalable(divisors: Floats, curves: Curves, step_name: str) -> None:
    is_flat = np.abs(divisors) <= _ROUNDING * np.abs(curves.values).max(axis=1)
    if is_flat.any():
        label = str(curves.labels[int(is_flat.argmax())])
        raise ValueError(
            f"{step_name} cannot scale the curve {label!r}, which is flat. Leave out that curve, "
            "or that step."
        )
