"""What a fit was asked to do, and what it chose from the data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from btsinflrm._options import Nonlinear
from btsinflrm.features.automatic import NO_STEP, Automatic
from btsinflrm.features.catalogue import requested_steps
from btsinflrm.features.step import Step
from btsinflrm.inputs.parts import naming

#: In the evidence. A step must earn its place, since the plain curves are easier to interpret.
HEAD_START_OF_NO_STEP = 2.0
#: With ``nonlinear="auto"``, the kernel is added if the test of linearity has at most this p-value.
LINEARITY_LEVEL = 0.05


@dataclass(frozen=True)
class Request:
    """The options that shape the engine's matrix. A refit to other rows starts from these."""

    steps: tuple[Step, ...] = ()  # one may be `Automatic`
    nonlinear: Nonlinear = False
    # Each curve that is named here has these steps in place of `steps`.
    steps_by_curve: Mapping[str | None, tuple[Step, ...]] = field(default_factory=dict)

    @classmethod
    def of(cls, preprocess: object, nonlinear: object) -> Self:
        """Check the user's two options."""
        if not isinstance(preprocess, Mapping):
            return cls(tuple(requested_steps(preprocess)), checked_nonlinear(nonlinear))
        steps_by_curve = {}
        for name, of_curve in preprocess.items():
            with naming(name):
                steps_by_curve[name] = tuple(requested_steps(of_curve))
        return cls((), checked_nonlinear(nonlinear), steps_by_curve)

    def steps_of(self, curve: str | None) -> tuple[Step, ...]:
        """Return the steps of one curve."""
        return self.steps_by_curve.get(curve, self.steps)

    def without_choices(self) -> Self:
        """Return the request for a linear model, with only the steps that the user has named."""

        def named(steps: tuple[Step, ...]) -> tuple[Step, ...]:
            return tuple(step for step in steps if not isinstance(step, Automatic))

        steps_by_curve = {name: named(steps) for name, steps in self.steps_by_curve.items()}
        return type(self)(named(self.steps), False, steps_by_curve)


@dataclass(frozen=True)
class PreprocessingChoice:
    """The outcome of ``preprocess="auto"``."""

    steps: tuple[Step, ...]  # as requested, with `Automatic` holding the candidates that were tried
    evidence: Mapping[str, float]  # of each of those, less that of no step
    left_out: Mapping[str, str] = field(default_factory=dict)  # why the others were not tried

    @property
    def ranking(self) -> list[str]:
        """The candidates, from the chosen one down."""
        merits = {**self.evidence, NO_STEP: HEAD_START_OF_NO_STEP}
        return sorted(merits, key=lambda name: -merits[name])

    def with_gains(self, gains: Mapping[str, float]) -> Self:
        """Return the choice with what a kernel adds to the evidence of some candidates."""
        totals = {name: value + gains.get(name, 0) for name, value in self.evidence.items()}
        return replace(self, evidence={name: totals[name] - totals[NO_STEP] for name in totals})


@dataclass(frozen=True)
class CurvatureChoice:
    """The outcome of the option `nonlinear`."""

    option: Nonlinear = False
    test: tuple[float, float] | None = None  # statistic and p-value, if the test has decided
    gain: float | None = None  # in the evidence, from the kernel if there is one


LINEAR_AS_ASKED = CurvatureChoice()


def checked_nonlinear(option: object) -> Nonlinear:
    """Return the option `nonlinear`, or refuse it."""
    if isinstance(option, bool | np.bool_):
        return bool(option)
    if isinstance(option, str) and option == "auto":
        return "auto"
    raise ValueError(f'nonlinear must be False, True or "auto", not {option!r}.')
