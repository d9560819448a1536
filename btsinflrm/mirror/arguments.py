"""The one validation step of RBinFLRM, PBinFLRM and WBinFLRM."""

from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from btsinflrm._types import Floats
from btsinflrm.engine.basis import decompose
from btsinflrm.engine.truncation.conventions import CORRECTED, ORIGINAL, Conventions
from btsinflrm.engine.truncation.fit import Fit
from btsinflrm.engine.truncation.problem import Problem
from btsinflrm.inputs import regression, scalars
from btsinflrm.inputs.arrays import as_vector, finite_floats
from btsinflrm.inputs.resources import require_memory
from btsinflrm.mirror.departures import warn_if_uneven, warn_of_dependent_new_curves

# Arrays of draws kept for each (k, g), and working copies made while one is summarised.
_KEPT_ARRAYS = {"RB": 1, "PB": 4, "WB": 4}
_WORKING_ARRAYS = 4


@dataclass(frozen=True)
class Call:
    """The checked arguments of one bootstrap, with the fit that they give."""

    scheme: str  # "RB", "PB" or "WB"
    problem: Problem
    g_levels: list[int]
    grid: Floats
    point_weight: float  # the grid's length over its number of points
    alpha: float
    dependent: bool  # the centred new curves are, so the tilde p-values are not R's

    def under(self, conventions: Conventions) -> "Call":
        """The same call with other departures from the method."""
        fit = self.problem.fit
        refitted = Fit(fit.curves, fit.y_centred + fit.y_mean, fit.basis, fit.top, conventions)
        return replace(self, problem=replace(self.problem, fit=refitted))


def checked_call(
    scheme: str,
    X: ArrayLike,
    Y: ArrayLike,
    X0: ArrayLike,
    tGrid: ArrayLike,
    kn_vec: ArrayLike,
    hn_vec: ArrayLike,
    gn_vec: ArrayLike,
    M_bts: int,
    ap: float,
    corrected: bool,
) -> Call:
    curves, y = finite_floats(X, "X"), as_vector(finite_floats(Y, "Y"), "Y")
    regression.require_one_response_each(curves, y, "Y")
    grid = as_vector(finite_floats(tGrid, "tGrid"), "tGrid")
    regression.require_one_point_each(grid, "tGrid", curves.shape)
    new_curves = regression.as_new_curves(finite_floats(X0, "X0"), "X0", curves.shape)
    grid_length = float(grid.max() - grid.min())
    if not grid_length:
        raise ValueError("tGrid must span an interval, but all its points are equal.")
    given = {"kn_vec": kn_vec, "hn_vec": hn_vec, "gn_vec": gn_vec}
    levels = {name: scalars.levels(value, name) for name, value in given.items()}
    k, h, g = levels.values()
    n_resamples, alpha = scalars.whole_number(M_bts, "M_bts"), scalars.probability(ap, "ap", 0.05)
    conventions = CORRECTED if scalars.flag(corrected, "corrected") else ORIGINAL
    arrays = _KEPT_ARRAYS[scheme] * len(k) * len(g) + _WORKING_ARRAYS
    require_memory(n_resamples, arrays * len(h) * len(new_curves), "M_bts")

    highest = {name: max(values.tolist()) for name, values in levels.items()}
    top = max(highest.values())
    basis = decompose(curves, None if scheme == "PB" else top)
    regression.require_variation(basis)
    if top > basis.size:
        for name, level in highest.items():
            regression.require_within_rank(level, name, basis)
    problem = Problem(Fit(curves, y, basis, top, conventions), new_curves, k, h, n_resamples)
    regression.require_residuals(problem.fit, highest["kn_vec"], "kn_vec", "Y")
    regression.require_off_mean(
        problem, "X0", 'Leave it out, or use FLRM, whose target="mean" covers this curve.'
    )
    warn_if_uneven(grid)
    scalars.warn_if_few_resamples(n_resamples, alpha, "M_bts")
    dependent = scheme != "RB" and not corrected and len(problem.new_span) < len(new_curves)
    if dependent:
        warn_of_dependent_new_curves()
    return Call(scheme, problem, g.tolist(), grid, grid_length / len(grid), alpha, dependent)
