"""BTSinFLRM's two simulators, and the Fourier basis that its examples use."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from btsinflrm._types import Floats
from btsinflrm.inputs import scalars
from btsinflrm.inputs.arrays import as_vector, finite_floats, require_matrix
from btsinflrm.inputs.regression import as_new_curves, require_one_point_each
from btsinflrm.mirror.departures import warn_if_uneven
from btsinflrm.mirror.lists import SimulatedResponses
from btsinflrm.mirror.recording import recorded
from btsinflrm.mirror.session import SeedLike, stream_for
from btsinflrm.streams import r_samplers


def fourier(x: ArrayLike, nbasis: int | None = None, period: float | None = None) -> Floats:
    """``fda::fourier``: the orthonormal functions 1, sin, cos, ... at `x`.

    Parameters
    ----------
    x : array_like
        The points at which to evaluate the functions.
    nbasis : int, optional
        How many functions; by default, as many as there are points. An even number is raised by
        one, so that each sine has its cosine.
    period : float, optional
        The period of the first sine and cosine; by default, the range of `x`.

    Returns
    -------
    ndarray of shape (len(x), nbasis)
        One function in each column.

    Examples
    --------
    >>> fourier([0, 0.25, 1], 3)[1].round(3).tolist()
    [1.0, 1.414, 0.0]
    """
    points = as_vector(finite_floats(x, "x"), "x")
    if not len(points):
        raise ValueError("x is empty; give the points at which to evaluate the basis.")
    count = scalars.whole_number(len(points) if nbasis is None else nbasis, "nbasis")
    period = scalars.positive_number(np.ptp(points) if period is None else period, "period")
    angles = np.outer(2 * np.pi / period * points, np.arange(1, count // 2 + 1))
    waves = np.stack([np.sin(angles), np.cos(angles)], axis=-1).reshape(len(points), -1)
    return np.column_stack([np.full(len(points), math.sqrt(0.5)), waves]) / math.sqrt(period / 2)


@recorded
def Xsim(
    n: int,
    ev: ArrayLike,
    ef: ArrayLike,
    xi_type: int = 1,
    nu_xi: float = 1,
    *,
    seed: SeedLike = None,
) -> Floats:
    """Simulate curves ``xi * sum_j sqrt(ev[j]) N_j ef[j]``, with standard normal N_j.

    Parameters
    ----------
    n : int
        The number of curves.
    ev : array_like of shape (J,)
        The eigenvalues of the curves' covariance.
    ef : array_like of shape (J, p)
        The eigenfunctions on the grid, one in each row.
    xi_type : {1, 2}, default 1
        The law of the factor xi, of which each curve has one: normal (1), or t scaled to variance
        one (2).
    nu_xi : float, default 1
        The degrees of freedom of that t. With ``xi_type=2`` it must be above 2.
    seed : int or array_like, optional
        A seed or a saved ``.Random.seed``, for this call alone. Without it the call advances the
        stream of `set_seed`.

    Returns
    -------
    ndarray of shape (n, p)
        One curve in each row.

    Examples
    --------
    >>> Xsim(20, [2, 1, 0.5], fourier(np.linspace(0, 1, 50), 3).T, seed=1).shape
    (20, 50)
    """
    n = scalars.truncated(n, "n")
    eigenvalues, eigenfunctions = _checked_components(ev, ef)
    heavy_tailed = _is_second_type(xi_type, "xi_type")
    if heavy_tailed and scalars.real_number(nu_xi, "nu_xi") <= 2:
        raise ValueError(f"nu_xi must be above 2 for t to have a variance, not {nu_xi}.")
    stream, count = stream_for(seed), len(eigenvalues)
    if heavy_tailed:
        draws: Floats = np.empty((n, count + 1))
        for row in draws:
            row[:count] = stream.reserve_normal((count,))()
            row[count] = r_samplers.student_t(stream, nu_xi) * math.sqrt((nu_xi - 2) / nu_xi)
    else:
        draws = stream.reserve_normal((n, count + 1))()
    return (draws[:, :count] * draws[:, count:] * np.sqrt(eigenvalues)) @ eigenfunctions


@recorded
def Ysim(
    X: ArrayLike,
    beta: ArrayLike,
    ev: ArrayLike,
    ef: ArrayLike,
    tGrid: ArrayLike,
    distn_type: int = 1,
    var_type: int = 1,
    dep_type: int = 1,
    *,
    seed: SeedLike = None,
) -> SimulatedResponses:
    """Simulate responses for curves: their products with a slope, plus errors.

    Parameters
    ----------
    X : array_like of shape (n, p)
        The curves, one in each row.
    beta : array_like of shape (p,)
        The slope on the grid.
    ev, ef : array_like of shapes (J,) and (J, p)
        The eigenvalues and eigenfunctions that the curves were drawn with.
    tGrid : array_like of shape (p,)
        The evenly spaced points of the curves.
    distn_type : {1, 2}, default 1
        The errors are centred chi-square (1) or uniform (2).
    var_type : {1, 2}, default 1
        Their variance is the squared norm of a curve (1), or its squared projection on a fixed
        cubic (2).
    dep_type : {1, 2}, default 1
        That variance is taken in expectation (1), or curve by curve (2).
    seed : int or array_like, optional
        A seed or a saved ``.Random.seed``, for this call alone. Without it the call advances the
        stream of `set_seed`.

    Returns
    -------
    SimulatedResponses
        A dict of ``Xbeta`` and ``Y``, which are attributes too. Each is n x 1, as in R.

    Examples
    --------
    >>> grid = np.linspace(0, 1, 50)
    >>> ev, ef = [2, 1, 0.5], fourier(grid, 3).T
    >>> Ysim(Xsim(20, ev, ef, seed=1), ef[0], ev, ef, grid, seed=2).Y.shape
    (20, 1)
    """
    curves = finite_floats(X, "X")
    require_matrix(curves, "X")
    slope = as_vector(finite_floats(beta, "beta"), "beta")
    grid = as_vector(finite_floats(tGrid, "tGrid"), "tGrid")
    require_one_point_each(slope, "beta", curves.shape)
    require_one_point_each(grid, "tGrid", curves.shape)
    eigenvalues, eigenfunctions = _checked_components(ev, ef)
    as_new_curves(eigenfunctions, "ef", curves.shape)
    uniform = _is_second_type(distn_type, "distn_type")
    projected = _is_second_type(var_type, "var_type")
    by_curve = _is_second_type(dep_type, "dep_type")
    weight = (np.ptp(grid) + grid[1] - grid[0]) / len(grid) if len(grid) > 1 else 0
    if weight <= 0:
        raise ValueError("tGrid must span an interval; give at least two increasing points.")
    warn_if_uneven(grid)

    cubic = weight * (grid**3 - 1.5 * grid - 2.5)
    if by_curve:
        variances = (curves @ cubic) ** 2 if projected else weight * (curves**2).sum(axis=1)
    else:
        common = eigenvalues @ (eigenfunctions @ cubic) ** 2 if projected else eigenvalues.sum()
        variances = np.full(len(curves), common)

    stream = stream_for(seed)
    if uniform:
        errors, drawn = np.sqrt(3 * variances), variances > 0
        errors[drawn] *= 2 * stream.reserve_uniform((drawn.sum(),))() - 1
    else:
        errors = np.array([r_samplers.chi_square(stream, df) - df for df in variances / 2])
    signal = weight * (curves @ slope)
    return SimulatedResponses(Xbeta=signal[:, None], Y=(signal + errors)[:, None])


def _checked_components(ev: ArrayLike, ef: ArrayLike) -> tuple[Floats, Floats]:
    eigenvalues = as_vector(finite_floats(ev, "ev"), "ev")
    eigenfunctions = np.atleast_2d(finite_floats(ef, "ef"))
    require_matrix(eigenfunctions, "ef")
    if (eigenvalues < 0).any():
        raise ValueError(f"ev holds variances, so it cannot be negative: {eigenvalues.min()}.")
    if len(eigenvalues) != len(eigenfunctions):
        fits = len(eigenvalues) == eigenfunctions.shape[1]
        raise ValueError(
            f"ev has shape {eigenvalues.shape} but ef has shape {eigenfunctions.shape}. Give one "
            f"row of ef for each eigenvalue{': transpose ef (ef.T)' if fits else ''}."
        )
    return eigenvalues, eigenfunctions


def _is_second_type(value: int, name: str) -> bool:
    if scalars.real_number(value, name) not in (1, 2):
        raise ValueError(f"{name} must be 1 or 2, not {value}.")
    return value == 2
