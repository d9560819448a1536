"""Checks that the curves, responses and levels make a regression that can be bootstrapped."""

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.basis import Basis
from btsinflrm.engine.truncation.fit import Fit
from btsinflrm.engine.truncation.problem import Problem
from btsinflrm.errors import MeanCurveError, PerfectFitError
from btsinflrm.inputs.arrays import require_matrix

_MIN_CURVES = 3
_EVEN_GRID_TOLERANCE = 0.01  # of a step, so that a grid printed with few digits still counts


def require_one_response_each(curves: Floats, y: Floats, y_name: str) -> None:
    require_matrix(curves, "X")
    if len(y) != len(curves):
        cure = "Give one response for each row of X."
        if len(y) == curves.shape[1]:
            cure = "Curves go in rows: transpose X (X.T)."
        raise ValueError(f"X has shape {curves.shape} but {y_name} has shape {y.shape}. {cure}")
    if len(y) < _MIN_CURVES:
        raise ValueError(f"X has {len(y)} curve(s); at least {_MIN_CURVES} are needed.")


def as_new_curves(new: Floats, name: str, shape: tuple[int, ...]) -> Floats:
    """New curves as rows on the grid of an X of this `shape`. One curve may be a vector."""
    rows = new[None, :] if new.ndim == 1 else new
    require_matrix(rows, name)
    if rows.shape[1] != shape[1]:
        cure = "New curves need the same grid points as X."
        if len(rows) == shape[1]:
            cure = f"Curves go in rows: transpose {name} ({name}.T)."
        raise ValueError(f"{name} has shape {new.shape} but X has shape {shape}. {cure}")
    return rows


def require_one_point_each(grid: Floats, name: str, shape: tuple[int, ...]) -> None:
    if len(grid) != shape[1]:
        cure = "Give one grid point for each column of X."
        if len(grid) == shape[0]:
            cure = "Curves go in rows: transpose X (X.T)."
        raise ValueError(f"{name} has shape {grid.shape} but X has shape {shape}. {cure}")


def is_even(grid: Floats) -> bool:
    if len(grid) < 3:
        return True
    steps = grid[1:] - grid[:-1]
    mean_step = (grid[-1] - grid[0]) / len(steps)
    return bool(steps.max() - steps.min() <= _EVEN_GRID_TOLERANCE * abs(mean_step))


def require_variation(basis: Basis) -> None:
    if not basis.size:
        raise ValueError("X is constant: all its curves are equal. Pass curves that differ.")


def require_within_rank(levels: Ints | int, name: str, basis: Basis) -> None:
    if np.max(levels) > basis.size:
        raise ValueError(
            f"{name} asks for level {np.max(levels)}, but the centred curves X have numerical rank "
            f"{basis.size}. Use levels of at most {basis.size}."
        )


def require_residuals(fit: Fit, k: int, k_name: str, y_name: str) -> None:
    if fit.y_centred.max() == fit.y_centred.min():
        raise PerfectFitError(f"{y_name} is constant, so there is nothing to fit. Check {y_name}.")
    if fit.is_perfect(k):
        raise PerfectFitError(
            f"With {k_name} = {k} the fit is perfect, which leaves no residuals to resample. "
            f"Use a lower {k_name}, and check that {y_name} is not computed from X."
        )


def require_off_mean(problem: Problem, name: str, cure: str) -> None:
    at_mean = problem.fit.at_mean(problem.new_scores, problem.h_levels)
    if at_mean.any():
        row = int(at_mean.any(axis=0).argmax())
        level = problem.h_levels[at_mean[:, row]].max()
        raise MeanCurveError(
            f"{name}[{row}] equals the mean curve of X in its first {level} component(s), so its "
            f"centred projection is exactly 0 and has no interval. {cure}"
        )
