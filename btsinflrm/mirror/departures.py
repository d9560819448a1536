"""Telling users which of R's numbers depart from the method: marks and warnings."""

from collections.abc import Mapping
from functools import cache

from btsinflrm._types import Floats
from btsinflrm.engine.truncation.problem import Problem
from btsinflrm.errors import RDepartureWarning, warn
from btsinflrm.inputs.regression import is_even
from btsinflrm.mirror.labels import field_axes

NOT_R = "not-R"
SUMMARIES = {
    "D1": "the CLT prediction interval has zero width",
    "D2": "simultaneous intervals swap curves and resamples",
    "D3": "the multiplied residuals still hold the intercept",
    "D4": "the bin multipliers have mean 1",
    "D5": "the HM multipliers have variance 3/4",
    "D6": "SPI_std is sqrt(n) times too wide",
    "D7": "the null world uses the residuals twice",
    "D8": "the slope is shrunk by (n - 1)/n",
}
# The field of the engine's Conventions that holds each departure.
CONVENTIONS = {
    "D1": "clt_prediction_collapses",
    "D2": "simultaneous_axes_swapped",
    "D3": "wild_errors_hold_intercept",
    "D4": "two_point",
    "D5": "mammen",
    "D6": "prediction_band_keeps_root_n",
    "D7": "wild_null_reuses_responses",
    "D8": "ddof",
}


def affecting(field: str, labels: Mapping[str, str], multiplier: str | None) -> list[str]:
    """The departures behind one entry of a field, given its labels by axis."""
    interval, wild = labels.get("interval", ""), field.startswith("WB")
    applies = {
        "D1": field == "CLT" and interval == "PI",
        "D2": interval.startswith("S"),
        "D3": wild,
        "D4": wild and multiplier == "bin",
        "D5": wild and multiplier == "HM",
        "D6": interval == "SPI_std",
        "D7": wild and labels.get("world") == "tilde",
        "D8": True,
    }
    return [code for code, affected in applies.items() if affected]


@cache
def touching(scheme: str, multiplier: str | None) -> list[str]:
    """The departures behind any entry of a result of "RB", "PB" or "WB"."""
    codes: set[str] = set()
    for field, axes in field_axes(scheme, (1,), (1,), (1,), n_new=1).items():
        for axis, names in axes.items():
            for name in names:
                codes.update(affecting(field, {axis: name}, multiplier))
    return sorted(codes)


def warn_if_uneven(grid: Floats) -> None:
    if not is_even(grid):
        warn(
            "tGrid is uneven, but the R-named functions weight all points equally, as R does. "
            "FLRM(X, y, grid) weights them by cell width.",
            RDepartureWarning,
        )


def warn_if_wild_is_badly_hit(problem: Problem, multiplier: str) -> None:
    if multiplier == "bin":
        warn(
            'multiplier="bin" has mean 1 in R, not 0 (D4), so these intervals and p-values are '
            "not valid. Pass corrected=True.",
            RDepartureWarning,
        )
    for k, errors in zip(problem.k_levels, problem.errors, strict=True):
        intercept = problem.fit.intercept(k)
        if abs(intercept) > errors.std():
            warn(
                f"R's wild bootstrap leaves the intercept ({intercept:.3g}) in the residuals "
                f"(sd {errors.std():.3g}), which distorts these intervals and p-values (D3). "
                "Pass corrected=True.",
                RDepartureWarning,
            )
            return


def warn_of_dependent_new_curves() -> None:
    warn(
        "The centred new curves in X0 are linearly dependent, as group means that cover the sample "
        "always are. R's tilde p-values then rest on rounding noise, and these differ from R's; "
        f"tables mark them {NOT_R}. All other numbers are R's.",
        RDepartureWarning,
    )
