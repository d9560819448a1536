"""The B-spline basis of R's package splines."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline

from btsinflrm._types import Floats
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.inputs import scalars
from btsinflrm.inputs.arrays import as_floats, as_vector, finite_floats, reject_infinite


def bs(
    x: ArrayLike,
    df: int | None = None,
    knots: ArrayLike | None = None,
    degree: int = 3,
    intercept: bool = False,
    Boundary_knots: ArrayLike | None = None,
) -> Floats:
    """Evaluate a B-spline basis at `x`, as R's ``splines::bs`` does.

    Parameters
    ----------
    x : array_like of shape (n,)
        Where to evaluate the basis. A missing value gives a row of NaN.
    df : int, default=None
        The number of columns. It puts ``df - degree - intercept`` interior knots at evenly spaced
        quantiles of the `x` within the boundary knots. As in R, `knots` overrides it.
    knots : array_like, default=None
        The interior knots. Without these and `df` there are none, and the basis is polynomial.
    degree : int, default=3
        The degree of the polynomial pieces.
    intercept : bool, default=False
        Whether to keep the first B-spline, with which each row sums to 1.
    Boundary_knots : array_like of shape (2,), default=None
        R's ``Boundary.knots``; by default the range of `x`. Beyond them, the outermost polynomial
        pieces are continued.

    Returns
    -------
    ndarray of shape (n, number of interior knots + degree + intercept)
        One B-spline in each column, without R's attributes. To evaluate the same basis at other
        points, as R's ``predict`` does, pass the same `knots` and `Boundary_knots` in both calls.

    Warns
    -----
    ReliabilityWarning
        If `x` goes beyond the boundary knots, or the result does not have `df` columns.

    See Also
    --------
    fourier : The Fourier basis.

    Notes
    -----
    With many ties in `x`, a quantile can fall on a boundary knot. It is left there, as in R 4.2,
    which can give a column of zeros. Passing `knots` avoids that.

    Examples
    --------
    >>> bs(np.linspace(0, 1, 50), df=8).shape
    (50, 8)
    >>> bs([0, 0.3, 1], knots=[0.5]).round(3).tolist()
    [[0.0, 0.0, 0.0, 0.0], [0.558, 0.324, 0.054, 0.0], [0.0, 0.0, 0.0, 1.0]]
    """
    all_points = as_vector(as_floats(x, "x"), "x")
    reject_infinite(all_points, x, "x")
    observed = ~np.isnan(all_points)
    points = all_points[observed]
    if not len(points):
        raise ValueError("x has no values; give the points at which to evaluate the basis.")
    degree = scalars.whole_number(degree, "degree")
    keeps_first = scalars.flag(intercept, "intercept")
    wanted_columns = None if df is None else scalars.whole_number(df, "df", minimum=0)
    lower, upper = _boundaries(Boundary_knots, points)
    inside = (lower <= points) & (points <= upper)

    polynomial_columns = degree + int(keeps_first)
    if knots is not None:
        interior = as_vector(finite_floats(knots, "knots"), "knots")
    elif wanted_columns is not None and wanted_columns > polynomial_columns:
        interior = _knots_at_quantiles(points[inside], wanted_columns - polynomial_columns)
    else:
        interior = np.empty(0)

    column_count = polynomial_columns + len(interior)
    if wanted_columns not in (None, column_count):
        warn(
            f"df is {df}, but degree, intercept and knots call for {column_count} columns. As in "
            f"R, the basis has {column_count}; pass df={column_count} or leave it out.",
            ReliabilityWarning,
        )
    if not inside.all():
        _check_extrapolation(interior, lower, upper)

    all_knots = np.sort(np.concatenate([np.repeat([lower, upper], degree + 1), interior]))
    splines = _b_splines(points, all_knots, degree)
    basis = np.full((len(all_points), column_count), np.nan)
    basis[observed] = splines if keeps_first else splines[:, 1:]
    return basis


def _boundaries(boundary_knots: ArrayLike | None, points: Floats) -> tuple[float, float]:
    """The lower and the upper boundary knot."""
    if boundary_knots is None:
        if points.min() == points.max():
            raise ValueError(
                "x has only one distinct value, so it has no range; give Boundary_knots."
            )
        return float(points.min()), float(points.max())
    ends = as_vector(finite_floats(boundary_knots, "Boundary_knots"), "Boundary_knots")
    if len(ends) != 2 or ends[0] == ends[1]:
        raise ValueError(f"Boundary_knots must be two different numbers, not {ends.tolist()}.")
    return float(ends.min()), float(ends.max())


def _knots_at_quantiles(points: Floats, count: int) -> Floats:
    """`count` interior knots, at evenly spaced quantiles of the points."""
    if not len(points):
        raise ValueError("No x lies within Boundary_knots, so df cannot place knots; give knots.")
    # Type 7 of Hyndman and Fan (1996). np.quantile rounds differently from R, and with tied points
    # the last bit decides whether two knots coincide.
    ordered = np.sort(points)
    ranks = 1 + (len(points) - 1) * np.linspace(0, 1, count + 2)[1:-1]
    below = ordered[np.floor(ranks).astype(int) - 1]
    above = ordered[np.ceil(ranks).astype(int) - 1]
    fractions = ranks - np.floor(ranks)
    return np.where(below == above, below, (1 - fractions) * below + fractions * above)


def _check_extrapolation(interior: Floats, lower: float, upper: float) -> None:
    """For an x beyond the boundary knots: warn, or refuse if a knot lies beyond them too."""
    if ((interior < lower) | (interior > upper)).any():
        raise ValueError(
            f"Both x and knots go beyond Boundary_knots ({lower:g} to {upper:g}), where the basis "
            "is not defined; widen Boundary_knots to hold the knots."
        )
    warn(
        f"x goes beyond Boundary_knots ({lower:g} to {upper:g}). The basis is extrapolated there, "
        "and may be ill-conditioned; widen Boundary_knots to avoid that.",
        ReliabilityWarning,
    )


def _b_splines(points: Floats, all_knots: Floats, degree: int) -> Floats:
    """Every B-spline on the sorted `all_knots`, one in each column."""
    spline_count = len(all_knots) - degree - 1
    # An interior knot on a boundary makes the outermost piece empty, and SciPy cannot evaluate
    # that. The splines that it adds are zero, so they are left out of the call.
    first = np.searchsorted(all_knots, all_knots[degree], side="right") - degree - 1
    stop = np.searchsorted(all_knots, all_knots[spline_count], side="left")
    design = BSpline.design_matrix(
        points, all_knots[first : stop + degree + 1], degree, extrapolate=True
    )
    splines = np.zeros((len(points), spline_count))
    splines[:, first:stop] = design.toarray()
    # If more than `degree` interior knots sit on the upper boundary, R gives the value 1 at that
    # point to a later spline, which is zero everywhere else.
    later_spline = spline_count - degree - 1
    if later_spline >= stop:
        on_boundary = points == all_knots[spline_count]
        splines[on_boundary] = 0
        splines[on_boundary, later_spline] = 1
    return splines
