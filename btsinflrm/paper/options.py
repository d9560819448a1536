"""Checks of the options of `FLRM.bootstrap` and its intervals, alone and in combination."""

import numpy as np
import pandas as pd

from btsinflrm.engine import multipliers
from btsinflrm.engine.truncation.problem import Problem
from btsinflrm.engine.truncation.roots import KINDS
from btsinflrm.engine.truncation.schemes import METHODS, Scheme
from btsinflrm.engine.truncation.stability import StabilityRule
from btsinflrm.engine.truncation.targets import TARGETS
from btsinflrm.inputs import scalars
from btsinflrm.inputs.aliases import SeedLike

MULTIPLIERS = {
    "normal": multipliers.normal,
    "two_point": multipliers.two_point,
    "mammen": multipliers.mammen,
    "rademacher": multipliers.rademacher,
}

# A leverage above this is 1 but for rounding.
_MAX_LEVERAGE = 1 - 1e-8


def checked_scheme(method: object, target: object, multiplier: object, hc3: object) -> Scheme:
    """The bootstrap that these options describe, if they go together."""
    method = scalars.choice(method, "method", METHODS)
    target = scalars.choice(target, "target", TARGETS)
    multiplier = scalars.choice(multiplier, "multiplier", MULTIPLIERS)
    hc3 = scalars.flag(hc3, "hc3")

    if TARGETS[target].has_new_error and method != "residual":
        raise ValueError(
            'target="response" needs method="residual": the error of a new response can be drawn '
            "only if all errors share one distribution."
        )
    if multiplier != "normal" and method != "wild":
        raise ValueError(
            f'Only method="wild" has multipliers; leave out multiplier="{multiplier}".'
        )
    if hc3 and method == "paired":
        raise ValueError(
            'hc3 rescales resampled residuals, and method="paired" resamples none. Leave out hc3.'
        )
    return Scheme(method=method, target=TARGETS[target], multiplier=MULTIPLIERS[multiplier])


def checked_alpha(level: object, simultaneous: object, kind: object, studentize: object) -> float:
    """One minus the confidence level, if the options of the intervals go together."""
    kind = scalars.choice(kind, "kind", KINDS)
    simultaneous = scalars.flag(simultaneous, "simultaneous")
    studentize = scalars.flag(studentize, "studentize")

    if simultaneous and kind != "symmetric":
        raise ValueError(
            "Simultaneous intervals rest on the bootstrap's largest absolute root, so they need "
            f'kind="symmetric", not "{kind}".'
        )
    if kind == "clt" and not studentize:
        raise ValueError('kind="clt" is always studentised; leave out studentize=False.')
    return 1 - scalars.probability(level, "level", example=0.95)


def checked_rule(
    r: object, rho_relative: object, rho_width: object, rho_center: object
) -> StabilityRule:
    """The rule by which ``h="stable"`` chooses a truncation level."""
    return StabilityRule(
        r=scalars.whole_number(r, "r", minimum=0),
        rho_relative=scalars.positive_number(rho_relative, "rho_relative"),
        rho_width=_optional_threshold(rho_width, "rho_width"),
        rho_center=_optional_threshold(rho_center, "rho_center"),
    )


def checked_generator(rng: SeedLike | None) -> np.random.Generator:
    """The generator that `rng` is or seeds."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be None, a non-negative integer or a numpy.random.Generator, not {rng!r}."
        ) from None


def require_leverage_below_one(problem: Problem, row_labels: pd.Index) -> None:
    """Refuse HC3 if it would divide the residual of one of the training curves by zero."""
    if not problem.hc3:
        return
    leverage = problem.fit.leverage(int(problem.k_levels[0]))
    if leverage.max() > _MAX_LEVERAGE:
        label = row_labels.tolist()[leverage.argmax()]
        raise ValueError(
            f"hc3 divides by 1 - leverage, and curve {label!r} has leverage 1: it alone "
            "makes a component. Use a lower k, or leave that curve out."
        )


def _optional_threshold(value: object, name: str) -> float | None:
    if value is None:
        return None
    return scalars.positive_number(value, name)
