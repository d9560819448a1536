"""The studies behind docs/coverage.md, as (designs, methods)."""

from itertools import product
from typing import Any

from btsinflrm.study.design import Design
from btsinflrm.study.methods import Method

_SIZES = (50, 200, 1000)
_SCENARIOS = list(product((0.1, 3.0), (False, True), _SIZES))
_PLOTTED_ERRORS = ((False, 0.1), (True, 0.1), (True, 3.0))  # those of the paper's figures
_ALL_H: dict[str, Any] = {"k": "paper", "h": range(1, 16)}
_ALL_R: dict[str, Any] = {"k": "paper", "r": range(1, 11)}
_JOINT = ("symmetric", "simultaneous")
_TESTS: dict[str, Any] = {"target": "projection", "reports": ("test", "test_unenforced")}

PRESETS: dict[str, tuple[list[Design], list[Method]]] = {
    "paper": (
        [Design(n, unequal, tau2) for tau2, unequal, n in _SCENARIOS],
        [
            Method("CLT", reports=["clt"], **_ALL_H),
            Method("RB", "residual", studentize=False, **_ALL_H),
            Method("PB", "paired", **_ALL_H),
            Method("WB two_point", multiplier="two_point", **_ALL_H),
            Method("WB normal", **_ALL_H),
            Method("WB mammen", multiplier="mammen", **_ALL_H),
        ],
    ),
    "volatility": (
        [Design(n, True, 3.0, points) for points, n in product((50, 350), _SIZES)],
        [
            Method("absolute 0.01", rho_width=0.01, rho_center=0.01, **_ALL_R),
            Method("relative 10%", **_ALL_R),
        ],
    ),
    "defaults": (
        [Design(n, *errors, n_new=5) for errors, n in product(_PLOTTED_ERRORS, _SIZES)],
        [
            Method("wild", reports=_JOINT),
            Method("wild HC3", hc3=True, reports=_JOINT),
            Method("wild, projection", target="projection"),
            Method("wild HC3, projection", target="projection", hc3=True),
            Method("wild, population", target="population_projection"),
            Method("wild HC3, population", target="population_projection", hc3=True),
            Method("paired", "paired", reports=_JOINT),
            Method("residual", "residual"),
            Method("residual, response", "residual", target="response"),
            Method("residual HC3, response", "residual", target="response", hc3=True),
        ],
    ),
    "tests": (
        [Design(n, n_new=3, slope_scale=0) for n in _SIZES]
        + [Design(n, n_new=3, slope_decay=1.5, null_projections=True) for n in _SIZES],
        [
            Method("wild", **_TESTS),
            Method("wild, fixed k", k="paper", **_TESTS),
            Method("wild HC3", hc3=True, **_TESTS),
            Method("paired", "paired", target="projection", reports=["test"]),
        ],
    ),
}
