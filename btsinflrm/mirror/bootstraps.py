"""BTSinFLRM's three bootstraps."""

from __future__ import annotations

from numpy.typing import ArrayLike

from btsinflrm._options import RMultiplier
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.inputs.resources import checked_execution, reporting
from btsinflrm.inputs.scalars import choice
from btsinflrm.mirror.arguments import checked_call
from btsinflrm.mirror.departures import warn_if_wild_is_badly_hit
from btsinflrm.mirror.recording import recorded
from btsinflrm.mirror.resampling import resample
from btsinflrm.mirror.result import RResult
from btsinflrm.mirror.session import SeedLike, stream_for

MULTIPLIERS = ("normal", "bin", "HM")


@recorded
def RBinFLRM(
    X: ArrayLike,
    Y: ArrayLike,
    X0: ArrayLike,
    tGrid: ArrayLike,
    kn_vec: ArrayLike,
    hn_vec: ArrayLike,
    gn_vec: ArrayLike,
    M_bts: int = 1000,
    ap: float = 0.05,
    *,
    seed: SeedLike = None,
    corrected: bool = False,
    batch_size: int | None = None,
    n_jobs: int | None = -1,
    progress: bool = False,
) -> RResult:
    """Residual bootstrap, for errors of equal variance.

    The intervals are for the centred projections ``<beta, X0 - mean(X)>``.

    Parameters
    ----------
    X : array_like of shape (n, p)
        The curves, one in each row.
    Y : array_like of shape (n,)
        Their responses.
    X0 : array_like of shape (m, p)
        The new curves, one in each row. A single curve may be a vector.
    tGrid : array_like of shape (p,)
        The evenly spaced points of the curves.
    kn_vec, hn_vec, gn_vec : int or array_like of int
        Truncation levels for the residuals, the estimate and the bootstrap's true slope. Every
        combination is computed from the same draws.
    M_bts : int, default 1000
        The number of resamples.
    ap : float, default 0.05
        One minus the confidence level.
    seed : int or array_like, optional
        A seed or a saved ``.Random.seed``, for this call alone. Without it the call advances the
        stream of `set_seed`.
    corrected : bool, default False
        Leave out R's eight departures from the method.
    batch_size : int, optional
        How many resamples are worked on at once. It changes no result beyond rounding.
    n_jobs : int or None, default -1
        The number of threads; -1 is every core.
    progress : bool, default False
        Show a progress bar.

    Returns
    -------
    RResult
        The fields ``est``, ``CLT`` and ``RBintervals``.

    References
    ----------
    Yeon, Dai and Nordman, "Wild bootstrap for mean response inference in functional linear
    regression models".

    Examples
    --------
    >>> from btsinflrm.datasets import load_tecator
    >>> data = load_tecator()
    >>> X, fat = data.spectra, data.fat
    >>> res = RBinFLRM(X[3:], fat[3:], X[:3], data.wavelengths, 4, [5, 6], 4, corrected=True)
    >>> res.at(hn=5).RBintervals.dims
    ('X0', 'end', 'interval')
    """
    stream, execution = stream_for(seed), checked_execution(batch_size, n_jobs)
    with single_threaded_blas():
        call = checked_call("RB", X, Y, X0, tGrid, kn_vec, hn_vec, gn_vec, M_bts, ap, corrected)
        with reporting(execution, call.problem.n_resamples, progress) as execution:
            return resample(call, None, stream, execution)


@recorded
def PBinFLRM(
    X: ArrayLike,
    Y: ArrayLike,
    X0: ArrayLike,
    tGrid: ArrayLike,
    kn_vec: ArrayLike,
    hn_vec: ArrayLike,
    gn_vec: ArrayLike,
    M_bts: int = 1000,
    ap: float = 0.05,
    *,
    seed: SeedLike = None,
    corrected: bool = False,
    batch_size: int | None = None,
    n_jobs: int | None = -1,
    progress: bool = False,
) -> RResult:
    """Paired bootstrap, for errors of any variance.

    The intervals are for the centred projections ``<beta, X0 - mean(X)>``.

    Parameters
    ----------
    X : array_like of shape (n, p)
        The curves, one in each row.
    Y : array_like of shape (n,)
        Their responses.
    X0 : array_like of shape (m, p)
        The new curves, one in each row. A single curve may be a vector.
    tGrid : array_like of shape (p,)
        The evenly spaced points of the curves.
    kn_vec, hn_vec, gn_vec : int or array_like of int
        Truncation levels for the residuals, the estimate and the bootstrap's true slope. Every
        combination is computed from the same draws.
    M_bts : int, default 1000
        The number of resamples.
    ap : float, default 0.05
        One minus the confidence level.
    seed : int or array_like, optional
        A seed or a saved ``.Random.seed``, for this call alone. Without it the call advances the
        stream of `set_seed`.
    corrected : bool, default False
        Leave out R's eight departures from the method.
    batch_size : int, optional
        How many resamples are worked on at once. It changes no result beyond rounding.
    n_jobs : int or None, default -1
        The number of threads; -1 is every core.
    progress : bool, default False
        Show a progress bar.

    Returns
    -------
    RResult
        The fields ``est``, ``CLT``, ``PBintervals`` and ``PBpvalues``.

    Raises
    ------
    DegenerateResampleError
        If a resample has fewer components than the largest k or h.

    References
    ----------
    Yeon, Dai and Nordman, "Wild bootstrap for mean response inference in functional linear
    regression models".

    Examples
    --------
    >>> from btsinflrm.datasets import load_tecator
    >>> data = load_tecator()
    >>> X, fat = data.spectra, data.fat
    >>> res = PBinFLRM(X[3:], fat[3:], X[:3], data.wavelengths, 4, [5, 6], 4, corrected=True)
    >>> res.at(hn=5).PBintervals.dims
    ('X0', 'end', 'root', 'interval')
    """
    stream, execution = stream_for(seed), checked_execution(batch_size, n_jobs)
    with single_threaded_blas():
        call = checked_call("PB", X, Y, X0, tGrid, kn_vec, hn_vec, gn_vec, M_bts, ap, corrected)
        with reporting(execution, call.problem.n_resamples, progress) as execution:
            return resample(call, None, stream, execution)


@recorded
def WBinFLRM(
    X: ArrayLike,
    Y: ArrayLike,
    X0: ArrayLike,
    tGrid: ArrayLike,
    kn_vec: ArrayLike,
    hn_vec: ArrayLike,
    gn_vec: ArrayLike,
    M_bts: int = 1000,
    ap: float = 0.05,
    multiplier: RMultiplier = "normal",
    *,
    seed: SeedLike = None,
    corrected: bool = False,
    batch_size: int | None = None,
    n_jobs: int | None = -1,
    progress: bool = False,
) -> RResult:
    """Wild bootstrap, for errors of any variance.

    The intervals are for the centred projections ``<beta, X0 - mean(X)>``.

    Parameters
    ----------
    X : array_like of shape (n, p)
        The curves, one in each row.
    Y : array_like of shape (n,)
        Their responses.
    X0 : array_like of shape (m, p)
        The new curves, one in each row. A single curve may be a vector.
    tGrid : array_like of shape (p,)
        The evenly spaced points of the curves.
    kn_vec, hn_vec, gn_vec : int or array_like of int
        Truncation levels for the residuals, the estimate and the bootstrap's true slope. Every
        combination is computed from the same draws.
    M_bts : int, default 1000
        The number of resamples.
    ap : float, default 0.05
        One minus the confidence level.
    multiplier : {"normal", "bin", "HM"}, default "normal"
        The law of the numbers that multiply the residuals.
    seed : int or array_like, optional
        A seed or a saved ``.Random.seed``, for this call alone. Without it the call advances the
        stream of `set_seed`.
    corrected : bool, default False
        Leave out R's eight departures from the method.
    batch_size : int, optional
        How many resamples are worked on at once. It changes no result beyond rounding.
    n_jobs : int or None, default -1
        The number of threads; -1 is every core.
    progress : bool, default False
        Show a progress bar.

    Returns
    -------
    RResult
        The fields ``est``, ``CLT``, ``WBintervals`` and ``WBpvalues``.

    References
    ----------
    Yeon, Dai and Nordman, "Wild bootstrap for mean response inference in functional linear
    regression models".

    Examples
    --------
    >>> from btsinflrm.datasets import load_tecator
    >>> data = load_tecator()
    >>> X, fat = data.spectra, data.fat
    >>> res = WBinFLRM(X[3:], fat[3:], X[:3], data.wavelengths, 4, [5, 6], 4, corrected=True)
    >>> res.at(hn=5).WBintervals.dims
    ('X0', 'end', 'root', 'interval')
    """
    choice(multiplier, "multiplier", MULTIPLIERS)
    stream, execution = stream_for(seed), checked_execution(batch_size, n_jobs)
    with single_threaded_blas():
        call = checked_call("WB", X, Y, X0, tGrid, kn_vec, hn_vec, gn_vec, M_bts, ap, corrected)
        if not corrected:
            warn_if_wild_is_badly_hit(call.problem, multiplier)
        with reporting(execution, call.problem.n_resamples, progress) as execution:
            return resample(call, multiplier, stream, execution)
