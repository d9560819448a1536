"""Checking the arguments of RBinFLRM, PBinFLRM and WBinFLRM, before anything is drawn."""

from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.basis import decompose
from btsinflrm.engine.truncation.conventions import CORRECTED, ORIGINAL, Conventions
from btsinflrm.engine.truncation.fit import Fit
from btsinflrm.engine.truncation.problem import Problem
from btsinflrm.inputs import regression, scalars
from btsinflrm.inputs.arrays import as_vector, finite_floats
from btsinflrm.inputs.resources import require_memory
from btsinflrm.mirror.departures import warn_if_uneven, warn_of_dependent_new_curves

# For the estimate of memory, in arrays of shape (h, new curve, resample): how many each bootstrap
# stores for every pair of k and g, and how many copies are made while one is summarised.
_STORED_ARRAYS = {"RB": 1, "PB": 4, "WB": 4}
_WORKING_ARRAYS = 4


@dataclass(frozen=True)
class Call:
    """The checked arguments of one bootstrap, with the fit that they give.

    Parameters
    ----------
    scheme : {"RB", "PB", "WB"}
        The bootstrap: residual, paired or wild.
    problem : Problem
        The fit, the new curves, the levels k and h, and the number of resamples.
    g_levels : list of int
        The truncation levels of the slopes that play the truth in the bootstrap.
    grid : ndarray of shape (p,)
        R's ``tGrid``.
    point_weight : float
        The weight of each point in an integral: the grid's length over its number of points.
    alpha : float
        R's ``ap``: one minus the confidence level.
    dependent : bool
        Whether the centred new curves are linearly dependent, in a call that is to match R's
        p-values. The ``tilde`` ones then cannot.
    """

    scheme: str
    problem: Problem
    g_levels: list[int]
    grid: Floats
    point_weight: float
    alpha: float
    dependent: bool

    def under(self, conventions: Conventions) -> "Call":
        """The same call, refitted with another set of R's departures from the method."""
        fit = self.problem.fit
        y = fit.y_centred + fit.y_mean
        refitted = Fit(fit.curves, y, fit.basis, fit.top, conventions)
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
    """Check R's arguments and fit the regression. Errors and warnings use R's names."""
    curves = finite_floats(X, "X")
    y = as_vector(finite_floats(Y, "Y"), "Y")
    regression.require_one_response_each(curves, y, "Y")
    grid = as_vector(finite_floats(tGrid, "tGrid"), "tGrid")
    regression.require_one_point_each(grid, "tGrid", curves.shape)
    new_curves = regression.as_new_curves(finite_floats(X0, "X0"), "X0", curves.shape)
    point_weight = _point_weight(grid)

    k_levels = scalars.levels(kn_vec, "kn_vec")
    h_levels = scalars.levels(hn_vec, "hn_vec")
    g_levels = scalars.levels(gn_vec, "gn_vec")
    n_resamples = scalars.whole_number(M_bts, "M_bts")
    alpha = scalars.probability(ap, "ap", 0.05)
    conventions = CORRECTED if scalars.flag(corrected, "corrected") else ORIGINAL

    array_count = _STORED_ARRAYS[scheme] * len(k_levels) * len(g_levels) + _WORKING_ARRAYS
    require_memory(n_resamples, array_count * len(h_levels) * len(new_curves), "M_bts")

    levels_by_argument = {"kn_vec": k_levels, "hn_vec": h_levels, "gn_vec": g_levels}
    fit = _checked_fit(scheme, curves, y, levels_by_argument, conventions)
    problem = Problem(fit, new_curves, k_levels, h_levels, n_resamples)
    regression.require_off_mean(
        problem, "X0", 'Leave it out, or use FLRM, whose target="mean" covers this curve.'
    )

    warn_if_uneven(grid)
    scalars.warn_if_few_resamples(n_resamples, alpha, "M_bts")
    gives_rs_pvalues = scheme != "RB" and not corrected
    dependent = gives_rs_pvalues and len(problem.new_span) < len(new_curves)
    if dependent:
        warn_of_dependent_new_curves()

    return Call(
        scheme=scheme,
        problem=problem,
        g_levels=g_levels.tolist(),
        grid=grid,
        point_weight=point_weight,
        alpha=alpha,
        dependent=dependent,
    )


def _point_weight(grid: Floats) -> float:
    """The weight that R gives every point in an integral, whether or not the grid is even."""
    grid_length = float(grid.max() - grid.min())
    if not grid_length:
        raise ValueError("tGrid must span an interval, but all its points are equal.")
    return grid_length / len(grid)


def _checked_fit(
    scheme: str,
    curves: Floats,
    y: Floats,
    levels_by_argument: dict[str, Ints],
    conventions: Conventions,
) -> Fit:
    """Fit up to the highest level. Refuse a level above the rank, and a perfect fit."""
    highest_levels = {name: max(levels.tolist()) for name, levels in levels_by_argument.items()}
    top_level = max(highest_levels.values())

    # A paired resample has principal components of its own, which may draw on all of the sample's.
    basis = decompose(curves, None if scheme == "PB" else top_level)
    regression.require_variation(basis)
    if top_level > basis.size:
        for name, level in highest_levels.items():
            regression.require_within_rank(level, name, basis)

    fit = Fit(curves, y, basis, top_level, conventions)
    regression.require_residuals(fit, highest_levels["kn_vec"], "kn_vec", "Y")
    return fit
