"""Checks that curves, responses and truncation levels make a regression to bootstrap.

The fronts call their arguments by different names, so each check is told the names to use.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.basis import Basis
from btsinflrm.engine.truncation.fit import Fit
from btsinflrm.engine.truncation.problem import Problem
from btsinflrm.errors import MeanCurveError, PerfectFitError
from btsinflrm.inputs.arrays import require_matrix

_FEWEST_CURVES = 3
_EVEN_GRID_TOLERANCE = 0.01  # of a step, so that a grid printed with few digits still counts


def require_one_response_each(curves: Floats, y: Floats, y_name: str) -> None:
    """Require a matrix of enough curves, and one response for each of its rows."""
    require_matrix(curves, "X")
    require_equal_rows(curves, y, y_name)
    if len(curves) < _FEWEST_CURVES:
        raise ValueError(f"X has {len(curves)} curve(s); at least {_FEWEST_CURVES} are needed.")


def require_equal_rows(curves: Floats, y: NDArray[np.generic], y_name: str) -> None:
    """Require as many responses as there are rows in the matrix of curves."""
    n_curves, n_points = curves.shape
    if len(y) == n_curves:
        return
    cure = "Give one response for each row of X."
    if len(y) == n_points:
        cure = _advice_to_transpose("X")
    raise ValueError(f"X has shape {curves.shape} but {y_name} has shape {y.shape}. {cure}")


def as_new_curves(new: Floats, name: str, shape: tuple[int, ...]) -> Floats:
    """New curves as rows, with as many points as an X of this `shape`. One may be a vector."""
    curves = new[np.newaxis, :] if new.ndim == 1 else new
    require_matrix(curves, name)

    n_points = shape[1]
    if curves.shape[1] != n_points:
        if len(curves) == n_points:
            cure = _advice_to_transpose(name)
        else:
            cure = "New curves need the same grid points as X."
        raise ValueError(f"{name} has shape {new.shape} but X has shape {shape}. {cure}")
    return curves


def require_one_point_each(grid: Floats, name: str, shape: tuple[int, ...]) -> None:
    """Require one grid point for each column of an X of this `shape`."""
    if len(grid) == shape[1]:
        return
    if len(grid) == shape[0]:
        cure = _advice_to_transpose("X")
    else:
        cure = "Give one grid point for each column of X."
    raise ValueError(f"{name} has shape {grid.shape} but X has shape {shape}. {cure}")


def is_even(grid: Floats) -> bool:
    """Whether the points are evenly spaced, but for rounding."""
    steps = grid[1:] - grid[:-1]
    if len(steps) < 2:
        return True
    mean_step = (grid[-1] - grid[0]) / len(steps)
    return bool(steps.max() - steps.min() <= _EVEN_GRID_TOLERANCE * abs(mean_step))


def require_variation(basis: Basis) -> None:
    """Refuse curves that have no principal component."""
    if basis.size == 0:
        raise ValueError("X is constant: all its curves are equal. Pass curves that differ.")


def require_within_rank(levels: Ints | int, name: str, basis: Basis) -> None:
    """Refuse a truncation level above the number of principal components."""
    highest_level = np.max(levels)
    if highest_level > basis.size:
        raise ValueError(
            f"{name} asks for level {highest_level}, but the centred curves X have numerical rank "
            f"{basis.size}. Use truncation levels of at most {basis.size}."
        )


def require_residuals(fit: Fit, k: int, k_name: str, y_name: str) -> None:
    """Refuse a fit that leaves no residuals to resample at truncation level `k`."""
    if fit.y_centred.max() == fit.y_centred.min():
        raise PerfectFitError(f"{y_name} is constant, so there is nothing to fit. Check {y_name}.")
    if fit.is_perfect(k):
        raise PerfectFitError(
            f"With {k_name} = {k} the fit is perfect, which leaves no residuals to resample. "
            f"Use a lower {k_name}, and check that {y_name} is not computed from X."
        )


def require_off_mean(
    problem: Problem, name: str, cure: str, labels: pd.Index | None = None
) -> None:
    """Refuse a new curve that equals the mean curve in its first h components, for any h in use.

    The curve is named by its label, if `labels` are given: dropped curves shift the positions.
    """
    # A row for each truncation level, and a column for each new curve.
    at_mean = problem.fit.at_mean(problem.new_scores, problem.h_levels)
    if not at_mean.any():
        return

    first_curve = int(at_mean.any(axis=0).argmax())
    highest_level = problem.h_levels[at_mean[:, first_curve]].max()
    label = first_curve if labels is None else labels.tolist()[first_curve]
    raise MeanCurveError(
        f"{name}[{label!r}] equals the mean curve of X in its first {highest_level} "
        f"component(s), so its centred projection is exactly 0 and has no interval. {cure}"
    )


def _advice_to_transpose(name: str) -> str:
    return f"Curves go in rows: transpose {name} ({name}.T)."
