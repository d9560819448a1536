"""Ready-made studies. Each is a list of designs and a list of methods, for `run_study`."""

from functools import partial
from itertools import product
from typing import TypeAlias

from btsinflrm.study.design import Design
from btsinflrm.study.methods import Method

Study: TypeAlias = tuple[list[Design], list[Method]]

_SAMPLE_SIZES = (50, 200, 1000)
# Values of tau2, which give the errors a skewness of about 1 and about 100.
_MILD_SKEW = 0.1
_HEAVY_SKEW = 3.0


def _paper() -> Study:
    """The paper's main study: each bootstrap at every truncation level from 1 to 15."""
    scenarios = product((_MILD_SKEW, _HEAVY_SKEW), (False, True), _SAMPLE_SIZES)
    designs = [Design(n, unequal_variance=unequal, tau2=tau2) for tau2, unequal, n in scenarios]

    at_every_h = partial(Method, k="paper", h=range(1, 16))
    methods = [
        at_every_h("CLT", reports=["clt"]),
        at_every_h("RB", "residual", studentize=False),
        at_every_h("PB", "paired"),
        at_every_h("WB two_point", multiplier="two_point"),
        at_every_h("WB normal"),
        at_every_h("WB mammen", multiplier="mammen"),
    ]
    return designs, methods


def _volatility() -> Study:
    """The stability rule for h, with absolute and with relative thresholds, for r from 1 to 10."""
    scenarios = product((50, 350), _SAMPLE_SIZES)
    designs = [Design(n, tau2=_HEAVY_SKEW, n_points=n_points) for n_points, n in scenarios]

    at_every_r = partial(Method, k="paper", r=range(1, 11))
    methods = [
        at_every_r("absolute 0.01", rho_width=0.01, rho_center=0.01),
        at_every_r("relative 10%"),
    ]
    return designs, methods


def _defaults() -> Study:
    """Each bootstrap and target, with both truncation levels chosen from the data."""
    errors_of_the_papers_figures = ((False, _MILD_SKEW), (True, _MILD_SKEW), (True, _HEAVY_SKEW))
    designs = [
        Design(n, unequal_variance=unequal, tau2=tau2, n_new=5)
        for (unequal, tau2), n in product(errors_of_the_papers_figures, _SAMPLE_SIZES)
    ]

    both_reports = ("symmetric", "simultaneous")
    methods = [
        Method("wild", reports=both_reports),
        Method("wild HC3", hc3=True, reports=both_reports),
        Method("wild, projection", target="projection"),
        Method("wild HC3, projection", target="projection", hc3=True),
        Method("wild, population", target="population_projection"),
        Method("wild HC3, population", target="population_projection", hc3=True),
        Method("paired", "paired", reports=both_reports),
        Method("residual", "residual"),
        Method("residual, response", "residual", target="response"),
        Method("residual HC3, response", "residual", target="response", hc3=True),
    ]
    return designs, methods


def _tests() -> Study:
    """The size of the test of zero projections, in two ways that its null hypothesis can hold."""
    zero_slope = [Design(n, n_new=3, slope_scale=0) for n in _SAMPLE_SIZES]
    orthogonal_to_the_slope = [
        Design(n, n_new=3, slope_decay=1.5, null_projections=True) for n in _SAMPLE_SIZES
    ]

    both_tests = partial(Method, target="projection", reports=("test", "test_unenforced"))
    methods = [
        both_tests("wild"),
        both_tests("wild, fixed k", k="paper"),
        both_tests("wild HC3", hc3=True),
        Method("paired", "paired", target="projection", reports=["test"]),
    ]
    return zero_slope + orthogonal_to_the_slope, methods


#: The designs and the methods of each ready-made study, by its name.
PRESETS: dict[str, Study] = {
    "paper": _paper(),
    "volatility": _volatility(),
    "defaults": _defaults(),
    "tests": _tests(),
}
