"""BTSinFLRM's three bootstraps, with R's names, arguments and defaults."""

from __future__ import annotations

from typing import get_args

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
from btsinflrm.mirror.session import RSeedLike, stream_for

MULTIPLIERS: tuple[RMultiplier, ...] = get_args(RMultiplier)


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
    seed: RSeedLike = None,
    corrected: bool = False,
    batch_size: int | None = None,
    n_jobs: int | None = -1,
    progress: bool = False,
) -> RResult:
    """Run the residual bootstrap, which assumes errors of equal variance.

    It resamples the residuals of a functional linear regression, and gives confidence intervals
    and prediction intervals.

    The intervals are for the centred projections ``<beta, X0 - mean(X)>``: how far each new curve's
    mean response lies from that of the mean curve. With the same seed, the numbers are R's.

    Parameters
    ----------
    X : array_like of shape (n, p)
        The training curves, one in each row.
    Y : array_like of shape (n,)
        Their responses.
    X0 : array_like of shape (m, p)
        The new curves, one in each row. A single curve may be a vector.
    tGrid : array_like of shape (p,)
        The evenly spaced points of the curves.
    kn_vec : int or array_like of int
        The truncation levels (numbers of principal components) of the fit that gives the residuals.
    hn_vec : int or array_like of int
        The truncation levels of the estimate.
    gn_vec : int or array_like of int
        The truncation levels of the slope that plays the truth in the bootstrap. Every combination
        of the three kinds of level is computed from the same draws.
    M_bts : int, default=1000
        The number of resamples.
    ap : float, default=0.05
        One minus the confidence level.
    seed : int or array_like, default=None
        A seed or a saved ``.Random.seed``, for this call alone. Without it the call advances the
        stream of `set_seed`.
    corrected : bool, default=False
        Leave out R's eight departures from the method.
    batch_size : int, default=None
        How many resamples are worked on at once. It changes no result beyond rounding.
    n_jobs : int or None, default=-1
        The number of threads; -1 is every core.
    progress : bool, default=False
        Show a progress bar.

    Returns
    -------
    RResult
        The fields ``est``, ``CLT`` and ``RBintervals``.

    Raises
    ------
    PerfectFitError
        If `Y` is constant, or the fit at the largest of `kn_vec` leaves no residuals.
    MeanCurveError
        If a new curve equals the mean of `X`.

    Warns
    -----
    RDepartureWarning
        If `tGrid` is uneven.

    See Also
    --------
    PBinFLRM : The paired bootstrap, for errors of unequal variance.
    WBinFLRM : The wild bootstrap, for errors of unequal variance.
    FLRM : The same method with levels chosen from the data, and intervals for the mean response.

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
    stream = stream_for(seed)
    execution = checked_execution(batch_size, n_jobs)
    with single_threaded_blas():
        call = checked_call("RB", X, Y, X0, tGrid, kn_vec, hn_vec, gn_vec, M_bts, ap, corrected)
        with reporting(execution, call.problem.n_resamples, progress) as execution:
            return resample(call, multiplier=None, stream=stream, execution=execution)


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
    seed: RSeedLike = None,
    corrected: bool = False,
    batch_size: int | None = None,
    n_jobs: int | None = -1,
    progress: bool = False,
) -> RResult:
    """Run the paired bootstrap, which allows errors of unequal variance.

    It resamples the curves together with their responses, refits the functional linear regression
    to each resample, and gives confidence intervals and tests.

    The intervals are for the centred projections ``<beta, X0 - mean(X)>``: how far each new curve's
    mean response lies from that of the mean curve. With the same seed, the numbers are R's.

    Parameters
    ----------
    X : array_like of shape (n, p)
        The training curves, one in each row.
    Y : array_like of shape (n,)
        Their responses.
    X0 : array_like of shape (m, p)
        The new curves, one in each row. A single curve may be a vector.
    tGrid : array_like of shape (p,)
        The evenly spaced points of the curves.
    kn_vec : int or array_like of int
        The truncation levels (numbers of principal components) of the fit that gives the residuals.
    hn_vec : int or array_like of int
        The truncation levels of the estimate.
    gn_vec : int or array_like of int
        The truncation levels of the slope that plays the truth in the bootstrap. Every combination
        of the three kinds of level is computed from the same draws.
    M_bts : int, default=1000
        The number of resamples.
    ap : float, default=0.05
        One minus the confidence level.
    seed : int or array_like, default=None
        A seed or a saved ``.Random.seed``, for this call alone. Without it the call advances the
        stream of `set_seed`.
    corrected : bool, default=False
        Leave out R's eight departures from the method.
    batch_size : int, default=None
        How many resamples are worked on at once. It changes no result beyond rounding.
    n_jobs : int or None, default=-1
        The number of threads; -1 is every core.
    progress : bool, default=False
        Show a progress bar.

    Returns
    -------
    RResult
        The fields ``est``, ``CLT``, ``PBintervals`` and ``PBpvalues``.

    Raises
    ------
    PerfectFitError
        If `Y` is constant, or the fit at the largest of `kn_vec` leaves no residuals.
    MeanCurveError
        If a new curve equals the mean of `X`.
    DegenerateResampleError
        If a resample has fewer principal components than the largest of `kn_vec` and `hn_vec`.

    Warns
    -----
    RDepartureWarning
        If `tGrid` is uneven. Unless `corrected`, also if the centred new curves are linearly
        dependent.

    See Also
    --------
    RBinFLRM : The residual bootstrap, which gives prediction intervals too.
    WBinFLRM : The wild bootstrap, for errors of unequal variance.
    FLRM : The same method with levels chosen from the data, and intervals for the mean response.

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
    stream = stream_for(seed)
    execution = checked_execution(batch_size, n_jobs)
    with single_threaded_blas():
        call = checked_call("PB", X, Y, X0, tGrid, kn_vec, hn_vec, gn_vec, M_bts, ap, corrected)
        with reporting(execution, call.problem.n_resamples, progress) as execution:
            return resample(call, multiplier=None, stream=stream, execution=execution)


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
    seed: RSeedLike = None,
    corrected: bool = False,
    batch_size: int | None = None,
    n_jobs: int | None = -1,
    progress: bool = False,
) -> RResult:
    """Run the wild bootstrap, which allows errors of unequal variance.

    It multiplies each residual of a functional linear regression by a random number, and gives
    confidence intervals and tests. The curves stay fixed, so it is faster than the paired one.

    The intervals are for the centred projections ``<beta, X0 - mean(X)>``: how far each new curve's
    mean response lies from that of the mean curve. With the same seed, the numbers are R's.

    Parameters
    ----------
    X : array_like of shape (n, p)
        The training curves, one in each row.
    Y : array_like of shape (n,)
        Their responses.
    X0 : array_like of shape (m, p)
        The new curves, one in each row. A single curve may be a vector.
    tGrid : array_like of shape (p,)
        The evenly spaced points of the curves.
    kn_vec : int or array_like of int
        The truncation levels (numbers of principal components) of the fit that gives the residuals.
    hn_vec : int or array_like of int
        The truncation levels of the estimate.
    gn_vec : int or array_like of int
        The truncation levels of the slope that plays the truth in the bootstrap. Every combination
        of the three kinds of level is computed from the same draws.
    M_bts : int, default=1000
        The number of resamples.
    ap : float, default=0.05
        One minus the confidence level.
    multiplier : {"normal", "bin", "HM"}, default="normal"
        The distribution of the numbers that multiply the residuals: standard normal, two-point
        ("bin"), or a quadratic in normal draws ("HM"). R's "bin" has mean 1, so its intervals are
        valid only with ``corrected=True``.
    seed : int or array_like, default=None
        A seed or a saved ``.Random.seed``, for this call alone. Without it the call advances the
        stream of `set_seed`.
    corrected : bool, default=False
        Leave out R's eight departures from the method.
    batch_size : int, default=None
        How many resamples are worked on at once. It changes no result beyond rounding.
    n_jobs : int or None, default=-1
        The number of threads; -1 is every core.
    progress : bool, default=False
        Show a progress bar.

    Returns
    -------
    RResult
        The fields ``est``, ``CLT``, ``WBintervals`` and ``WBpvalues``.

    Raises
    ------
    PerfectFitError
        If `Y` is constant, or the fit at the largest of `kn_vec` leaves no residuals.
    MeanCurveError
        If a new curve equals the mean of `X`.

    Warns
    -----
    RDepartureWarning
        If `tGrid` is uneven. Unless `corrected`, also if `multiplier` is "bin", the intercept is
        larger than the residuals' standard deviation, or the centred new curves are linearly
        dependent.

    See Also
    --------
    RBinFLRM : The residual bootstrap, which gives prediction intervals too.
    PBinFLRM : The paired bootstrap, for errors of unequal variance.
    FLRM : The same method with levels chosen from the data, and intervals for the mean response.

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
    stream = stream_for(seed)
    execution = checked_execution(batch_size, n_jobs)
    with single_threaded_blas():
        call = checked_call("WB", X, Y, X0, tGrid, kn_vec, hn_vec, gn_vec, M_bts, ap, corrected)
        if not corrected:
            warn_if_wild_is_badly_hit(call.problem, multiplier)
        with reporting(execution, call.problem.n_resamples, progress) as execution:
            return resample(call, multiplier, stream, execution)
