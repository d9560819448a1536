"""Telling users which of R's numbers depart from the method: marks and warnings.

The R package departs from the published method in eight places, which have the codes D1 to D8. The
engine reproduces them, and this module says which entries of a result each one affects.
"""

from collections.abc import Mapping
from functools import cache

from btsinflrm._types import Floats
from btsinflrm.engine.truncation.problem import Problem
from btsinflrm.errors import RDepartureWarning, warn
from btsinflrm.inputs.regression import is_even
from btsinflrm.mirror.labels import field_axes

# The mark of a p-value that cannot equal R's.
NOT_R = "not-R"

# What each departure does, in the words of printed results and reports.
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
    """The codes of the departures that affect one entry of a field.

    `labels` gives the entry's label along each axis. Only "interval" and "world" matter.
    """
    interval = labels.get("interval", "")
    is_simultaneous = interval.startswith("S")
    is_wild = field.startswith("WB")
    applies = {
        "D1": field == "CLT" and interval == "PI",
        "D2": is_simultaneous,
        "D3": is_wild,
        "D4": is_wild and multiplier == "bin",
        "D5": is_wild and multiplier == "HM",
        "D6": interval == "SPI_std",
        "D7": is_wild and labels.get("world") == "tilde",
        "D8": True,  # the slope enters everything
    }
    return [code for code, affected in applies.items() if affected]


@cache
def touching(scheme: str, multiplier: str | None) -> list[str]:
    """The codes of the departures that affect any entry of a result of "RB", "PB" or "WB"."""
    codes: set[str] = set()
    # The levels and the number of new curves make no difference, so the smallest result will do.
    for field, axes in field_axes(scheme, kn=(1,), hn=(1,), gn=(1,), n_new=1).items():
        for axis, labels in axes.items():
            for label in labels:
                codes.update(affecting(field, {axis: label}, multiplier))
    return sorted(codes)


def warn_if_uneven(grid: Floats) -> None:
    """Warn of an uneven grid, which R integrates over as if it were even."""
    if not is_even(grid):
        warn(
            "tGrid is uneven, but the R-named functions weight all points equally, as R does. "
            "To weight them by their spacing, use FLRM(X, y, grid).",
            RDepartureWarning,
        )


def warn_if_wild_is_badly_hit(problem: Problem, multiplier: str) -> None:
    """Warn if D4 or D3 makes this call of the wild bootstrap misleading."""
    if multiplier == "bin":
        warn(
            'multiplier="bin" has mean 1 in R, not 0 (D4), so these intervals and p-values are '
            "not valid. Pass corrected=True.",
            RDepartureWarning,
        )
    for k, residuals in zip(problem.k_levels, problem.errors, strict=True):
        intercept = problem.fit.intercept(k)
        if abs(intercept) > residuals.std():
            warn(
                f"R's wild bootstrap leaves the intercept ({intercept:.3g}) in the residuals "
                f"(sd {residuals.std():.3g}), which distorts these intervals and p-values (D3). "
                "Pass corrected=True.",
                RDepartureWarning,
            )
            return


def warn_of_dependent_new_curves() -> None:
    """Warn that the p-values with the null enforced cannot be R's."""
    warn(
        "The centred new curves in X0 are linearly dependent, as group means that cover the sample "
        "always are. R's tilde p-values then depend on rounding noise, so those given here differ "
        f"from R's, and tables mark them {NOT_R}. All other numbers are R's.",
        RDepartureWarning,
    )
