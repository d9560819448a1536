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
from btsinflrm.mirror.session import RSeedLike, stream_for
from btsinflrm.streams import r_samplers
from btsinflrm.streams.r_stream import RStream


def fourier(x: ArrayLike, nbasis: int | None = None, period: float | None = None) -> Floats:
    """Evaluate the orthonormal Fourier basis 1, sin, cos, ..., as R's ``fda::fourier`` does.

    Parameters
    ----------
    x : array_like
        The points at which to evaluate the functions.
    nbasis : int, default=None
        How many functions; by default, as many as there are points. An even number is raised by
        one, so that each sine has its cosine.
    period : float, default=None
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

    harmonics = np.arange(1, count // 2 + 1)
    angles = np.outer(2 * np.pi / period * points, harmonics)
    basis = np.empty((len(points), 1 + 2 * len(harmonics)))
    basis[:, 0] = math.sqrt(0.5)
    basis[:, 1::2] = np.sin(angles)
    basis[:, 2::2] = np.cos(angles)
    return basis / math.sqrt(period / 2)  # each then has norm 1 over a period


@recorded
def Xsim(
    n: int,
    ev: ArrayLike,
    ef: ArrayLike,
    xi_type: int = 1,
    nu_xi: float = 1,
    *,
    seed: RSeedLike = None,
) -> Floats:
    """Simulate curves from the eigenvalues and eigenfunctions of their covariance.

    A curve is ``xi * sum_j sqrt(ev[j]) * N[j] * ef[j]``, where the ``N[j]`` are standard normal and
    ``xi`` is one more random factor. So its scores are uncorrelated, but not independent.

    Parameters
    ----------
    n : int
        The number of curves.
    ev : array_like of shape (J,)
        The eigenvalues of the curves' covariance.
    ef : array_like of shape (J, p)
        The eigenfunctions on the grid, one in each row.
    xi_type : {1, 2}, default=1
        The distribution of the factor xi: normal (1), or t scaled to variance one (2).
    nu_xi : float, default=1
        The degrees of freedom of that t. With ``xi_type=2`` it must be above 2.
    seed : int or array_like, default=None
        A seed or a saved ``.Random.seed``, for this call alone. Without it the call advances the
        stream of `set_seed`.

    Returns
    -------
    ndarray of shape (n, p)
        One curve in each row.

    See Also
    --------
    Ysim : Simulate responses for these curves.
    fourier : A common choice of eigenfunctions.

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

    # Each curve draws its J normals, and then its factor xi.
    stream = stream_for(seed)
    component_count = len(eigenvalues)
    if heavy_tailed:
        draws: Floats = np.empty((n, component_count + 1))
        to_unit_variance = math.sqrt((nu_xi - 2) / nu_xi)
        for row in draws:
            row[:-1] = stream.reserve_normal((component_count,))()
            row[-1] = r_samplers.student_t(stream, nu_xi) * to_unit_variance
    else:
        draws = stream.reserve_normal((n, component_count + 1))()

    normals, xi = draws[:, :-1], draws[:, -1:]
    scores = normals * xi * np.sqrt(eigenvalues)
    return scores @ eigenfunctions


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
    seed: RSeedLike = None,
) -> SimulatedResponses:
    """Simulate responses for curves: their inner products with a slope, plus errors.

    Parameters
    ----------
    X : array_like of shape (n, p)
        The curves, one in each row.
    beta : array_like of shape (p,)
        The slope on the grid.
    ev : array_like of shape (J,)
        The eigenvalues that the curves were drawn with.
    ef : array_like of shape (J, p)
        The eigenfunctions that they were drawn with, one in each row.
    tGrid : array_like of shape (p,)
        The evenly spaced points of the curves.
    distn_type : {1, 2}, default=1
        The errors are centred chi-square (1) or uniform (2).
    var_type : {1, 2}, default=1
        Their variance is the squared norm of a curve (1), or its squared projection on a fixed
        cubic (2).
    dep_type : {1, 2}, default=1
        That variance is taken in expectation (1), or curve by curve (2).
    seed : int or array_like, default=None
        A seed or a saved ``.Random.seed``, for this call alone. Without it the call advances the
        stream of `set_seed`.

    Returns
    -------
    SimulatedResponses
        A dict of ``Xbeta`` and ``Y``, which are attributes too. Each is n x 1, as in R.

    See Also
    --------
    Xsim : Simulate the curves.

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
    as_new_curves(eigenfunctions, "ef", curves.shape)  # refuses another number of points
    uniform_errors = _is_second_type(distn_type, "distn_type")
    from_projection = _is_second_type(var_type, "var_type")
    varies_by_curve = _is_second_type(dep_type, "dep_type")
    point_weight = _point_weight(grid)
    warn_if_uneven(grid)

    # The errors' variance is <X, cubic>^2 or |X|^2, for each curve or in expectation.
    weighted_cubic = point_weight * (grid**3 - 1.5 * grid - 2.5)
    if varies_by_curve and from_projection:
        variances = (curves @ weighted_cubic) ** 2
    elif varies_by_curve:
        variances = point_weight * (curves**2).sum(axis=1)
    elif from_projection:
        variances = np.full(len(curves), eigenvalues @ (eigenfunctions @ weighted_cubic) ** 2)
    else:
        variances = np.full(len(curves), eigenvalues.sum())

    draw_errors = _uniform_errors if uniform_errors else _chi_square_errors
    errors = draw_errors(stream_for(seed), variances)
    signal = point_weight * (curves @ slope)
    return SimulatedResponses(Xbeta=signal[:, None], Y=(signal + errors)[:, None])


def _point_weight(grid: Floats) -> float:
    """Each point's weight in Ysim's integrals. Unlike the bootstraps, it counts one more step."""
    weight = 0.0
    if len(grid) > 1:
        weight = (np.ptp(grid) + grid[1] - grid[0]) / len(grid)
    if weight <= 0:
        raise ValueError("tGrid must span an interval; give at least two increasing points.")
    return weight


def _uniform_errors(stream: RStream, variances: Floats) -> Floats:
    """Errors that are uniform on (-a, a), whose variance is a^2 / 3."""
    errors = np.sqrt(3 * variances)
    is_random = variances > 0  # R draws nothing for a constant
    errors[is_random] *= 2 * stream.reserve_uniform((is_random.sum(),))() - 1
    return errors


def _chi_square_errors(stream: RStream, variances: Floats) -> Floats:
    """Chi-square draws less their mean. With df degrees of freedom, the variance is 2 df."""
    return np.array([r_samplers.chi_square(stream, df) - df for df in variances / 2])


def _checked_components(ev: ArrayLike, ef: ArrayLike) -> tuple[Floats, Floats]:
    """The eigenvalues, and a matrix with one eigenfunction in a row for each."""
    eigenvalues = as_vector(finite_floats(ev, "ev"), "ev")
    eigenfunctions = np.atleast_2d(finite_floats(ef, "ef"))
    require_matrix(eigenfunctions, "ef")
    if (eigenvalues < 0).any():
        raise ValueError(f"ev holds variances, so it cannot be negative: {eigenvalues.min()}.")
    if len(eigenvalues) != len(eigenfunctions):
        cure = "Give one row of ef for each eigenvalue"
        if len(eigenvalues) == eigenfunctions.shape[1]:
            cure += ": transpose ef (ef.T)"
        raise ValueError(
            f"ev has shape {eigenvalues.shape} but ef has shape {eigenfunctions.shape}. {cure}."
        )
    return eigenvalues, eigenfunctions


def _is_second_type(value: int, name: str) -> bool:
    """Read one of R's options that are coded 1 or 2."""
    if scalars.real_number(value, name) not in (1, 2):
        raise ValueError(f"{name} must be 1 or 2, not {value}.")
    return value == 2
