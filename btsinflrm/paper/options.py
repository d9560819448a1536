"""Checks of `FLRM.bootstrap`'s options, alone and in combination."""

from typing import Any

import numpy as np

from btsinflrm.engine import multipliers
from btsinflrm.engine.truncation.problem import Problem
from btsinflrm.engine.truncation.roots import KINDS
from btsinflrm.engine.truncation.schemes import METHODS, Scheme
from btsinflrm.engine.truncation.stability import StabilityRule
from btsinflrm.engine.truncation.targets import TARGETS
from btsinflrm.inputs import scalars

MULTIPLIERS = {
    "normal": multipliers.normal,
    "two_point": multipliers.two_point,
    "mammen": multipliers.mammen,
    "rademacher": multipliers.rademacher,
}


def checked_scheme(method: Any, target: Any, multiplier: Any, hc3: Any) -> Scheme:
    scalars.choice(method, "method", METHODS)
    scalars.choice(target, "target", TARGETS)
    scalars.choice(multiplier, "multiplier", MULTIPLIERS)
    if TARGETS[target].has_new_error and method != "residual":
        raise ValueError(
            'target="response" needs method="residual": the error of a new response can be drawn '
            "only if all errors share one distribution."
        )
    if multiplier != "normal" and method != "wild":
        raise ValueError(
            f'Only method="wild" has multipliers; leave out multiplier="{multiplier}".'
        )
    if scalars.flag(hc3, "hc3") and method == "paired":
        raise ValueError('hc3 rescales resampled residuals, and method="paired" resamples none.')
    return Scheme(method, TARGETS[target], MULTIPLIERS[multiplier])


def checked_alpha(level: Any, simultaneous: Any, kind: Any, studentize: Any) -> float:
    scalars.choice(kind, "kind", KINDS)
    if scalars.flag(simultaneous, "simultaneous") and kind != "symmetric":
        raise ValueError(
            "Simultaneous intervals rest on the bootstrap's largest absolute root, so they need "
            f'kind="symmetric", not "{kind}".'
        )
    if not scalars.flag(studentize, "studentize") and kind == "clt":
        raise ValueError('kind="clt" is always studentised; leave out studentize=False.')
    return 1 - scalars.probability(level, "level", 0.95)


def checked_rule(r: Any, rho_relative: Any, rho_width: Any, rho_center: Any) -> StabilityRule:
    return StabilityRule(
        scalars.whole_number(r, "r", minimum=0),
        scalars.positive_number(rho_relative, "rho_relative"),
        None if rho_width is None else scalars.positive_number(rho_width, "rho_width"),
        None if rho_center is None else scalars.positive_number(rho_center, "rho_center"),
    )


def require_leverage_below_one(problem: Problem) -> None:
    leverage = problem.fit.leverage(int(problem.k_levels[0]))
    if problem.hc3 and leverage.max() > 1 - 1e-8:
        raise ValueError(
            f"hc3 divides by 1 - leverage, and curve {leverage.argmax()} has leverage 1: it alone "
            "makes a component. Use a lower k, or leave that curve out."
        )


def checked_generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be None, a non-negative integer or a numpy.random.Generator, not {rng!r}."
        ) from None
