"""Causes that show when an argument is traced back to what the Python script drew."""

from collections.abc import Iterator, Sequence

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.mirror.recording import Draws
from btsinflrm.parity.causes.arrangement import FILL_BY_COLUMN, FILL_BY_ROW
from btsinflrm.parity.causes.values import exact_fit, with_intercept
from btsinflrm.parity.findings import Cause

_MOST_ROWS_HELD_OUT = 30  # a script may draw its new curves along with X, and split them off
_MOST_PIECES_TRIED = 8
_ROWS_COMPARED = 200  # enough to tell a rotation from anything else
_TOLERANCE_OF_A_ROOT = 1e-6  # eigenvalues that are zero but for rounding have roots near 1e-8
_ADVICE_ON_SIGNS = (
    "depend on the signs of eigenvectors. Those differ between builds of LAPACK and BLAS, and with "
    "the last bit of Sigma. Both sides' draws are valid, but not the same. Try mvrnorm's other "
    'choice of blas= ("scipy" if R uses OpenBLAS), or draw with rmvnorm in both scripts.'
)


def refilled_draws(
    name: str, in_r: Floats, in_python: Floats, recent_draws: Sequence[Draws]
) -> Cause | None:
    """Curves computed from a matrix of draws that the two scripts fill in different orders."""
    if in_r.ndim != 2:
        return None
    for draws, values in _candidates(recent_draws):
        for by_row, by_column in _ways_to_fill(values, curve_count=len(in_r)):
            slopes = _slopes_between(by_row, by_column, in_r, in_python)
            if slopes is None:
                continue
            # The difference alone does not tell which side has which order. Python's own order
            # is the one that leaves less of its values unexplained.
            left_by_row = _total_variance(in_python - by_row @ slopes)
            left_by_column = _total_variance(in_python + by_column @ slopes)
            if left_by_row < left_by_column:
                mistake = f"Python filled their matrix by row. {FILL_BY_COLUMN}"
            else:
                mistake = f"Python filled their matrix by column. {FILL_BY_ROW}"
            text = f"{name} is made from the same draws of {_origin(draws)}, but {mistake}"
            return Cause("fill order", text)
    return None


def rescaled_draws(
    name: str, in_r: Floats, in_python: Floats, recent_draws: Sequence[Draws]
) -> Cause | None:
    """Noise of another size: the two sides differ by a multiple of some draws."""
    difference = in_python - in_r
    for draws, values in _candidates(recent_draws):
        if values.size != difference.size:
            continue
        design = with_intercept(values.ravel())
        for flattened in (difference.ravel(order="C"), difference.ravel(order="F")):
            if exact_fit(design, flattened) is not None:
                return Cause(
                    "noise scale",
                    f"{name} holds the draws of {_origin(draws)} on another scale than in R. "
                    "Compare the sampler's parameters, and what multiplies it.",
                )
    return None


def eigenvector_signs(
    name: str, in_r: Floats, in_python: Floats, recent_draws: Sequence[Draws]
) -> Cause | None:
    """Draws of mvrnorm from the same normals and covariance, through other eigenvectors."""
    if in_r.ndim != 2:
        return None
    for draws, values in _candidates(recent_draws):
        if draws.covariance is None:
            continue
        vectors = values.reshape(-1, len(draws.covariance))[: len(in_r)]
        if len(vectors) < len(in_r):
            continue
        if _has_other_root(in_r, in_python, vectors, draws.covariance):
            return Cause("eigenvector signs", f"{name} comes from {_about_mvrnorm(draws)}")
    return None


def caution_on_mvrnorm(row_count: int, recent_draws: Sequence[Draws]) -> str:
    """A sentence for a difference that is not explained, if mvrnorm may be behind it."""
    of_mvrnorm = [draws for draws in reversed(recent_draws) if draws.covariance is not None]
    if not of_mvrnorm:
        return ""
    nearest_in_size = min(of_mvrnorm, key=lambda draws: abs(len(draws.pieces[-1]) - row_count))
    return (
        " Check that R draws with mvrnorm too, and not rmvnorm, and from the same mu and Sigma. If "
        f"so, a possible cause is {_about_mvrnorm(nearest_in_size)}"
    )


def caution_on_singular_covariance(recent_draws: Sequence[Draws]) -> str:
    """A sentence for data that agree to a few digits only, if they may be multivariate draws."""
    for draws in reversed(recent_draws):
        if draws.sampler in ("mvrnorm", "rmvnorm"):
            return (
                f" Or the covariance matrix of {_origin(draws)} is nearly singular, which "
                "magnifies rounding. Then try its other choice of blas=, or add a little to the "
                "diagonal in both scripts."
            )
    return ""


def _origin(draws: Draws) -> str:
    """Such as "rnorm (analysis.py, line 12)"."""
    return f"{draws.sampler} ({draws.place})"


def _about_mvrnorm(draws: Draws) -> str:
    return f"mvrnorm ({draws.place}), whose draws {_ADVICE_ON_SIGNS}"


def _candidates(recent_draws: Sequence[Draws]) -> Iterator[tuple[Draws, Floats]]:
    """Latest first: each line's last few calls alone, and all of them joined as a loop would."""
    for draws in reversed(recent_draws):
        for piece in reversed(draws.pieces[-_MOST_PIECES_TRIED:]):
            yield draws, piece
        if len(draws.pieces) > 1:
            yield draws, np.concatenate(draws.pieces, axis=None)


def _ways_to_fill(values: Floats, curve_count: int) -> Iterator[tuple[Floats, Floats]]:
    """A vector as a matrix filled by row and by column, for each number of rows that it may have.

    Any rows beyond `curve_count` are taken to be new curves, and are left off.
    """
    if values.ndim != 1:
        return
    for row_count in range(curve_count, curve_count + _MOST_ROWS_HELD_OUT + 1):
        column_count, remainder = divmod(len(values), row_count)
        if remainder == 0 and column_count >= 2:
            by_row = values.reshape(row_count, column_count)
            by_column = values.reshape(row_count, column_count, order="F")
            yield by_row[:curve_count], by_column[:curve_count]


def _total_variance(matrix: Floats) -> float:
    return float(matrix.var(axis=0).sum())


def _slopes_between(
    by_row: Floats, by_column: Floats, in_r: Floats, in_python: Floats
) -> Floats | None:
    """The matrix B such that in_python - in_r = (by_row - by_column) B, if there is one.

    Whatever both sides add to their draws, such as a mean curve, cancels in the difference.
    """
    change_of_draws = by_row - by_column
    difference = in_python - in_r
    row_count, draws_per_row = change_of_draws.shape

    if change_of_draws.shape == difference.shape:  # noise at every point, so B may be one number
        factor = exact_fit(change_of_draws.reshape(-1, 1), difference.ravel())
        if factor is not None:
            return factor * np.eye(draws_per_row)
    if draws_per_row < row_count:
        return exact_fit(change_of_draws, difference)

    # Each side alone has too few rows to tell, but together they may have enough.
    if draws_per_row + 1 >= 2 * row_count:
        return None
    both_sides = np.vstack([in_python, in_r])
    if_python_by_row = exact_fit(with_intercept(np.vstack([by_row, by_column])), both_sides)
    if if_python_by_row is not None:
        return if_python_by_row[1:]
    if_python_by_column = exact_fit(with_intercept(np.vstack([by_column, by_row])), both_sides)
    if if_python_by_column is not None:
        return -if_python_by_column[1:]
    return None


def _has_other_root(in_r: Floats, in_python: Floats, vectors: Floats, covariance: Floats) -> bool:
    """Whether both sides are linear in the drawn `vectors`, and imply the same covariance."""
    if in_python.shape == vectors.shape and _nearly_equal(in_python, vectors):
        # Other eigenvectors turn the sample about its mean, and keep its products of rows.
        return _nearly_equal(_products_of_rows(in_r), _products_of_rows(in_python))

    design = with_intercept(vectors)
    r_coefficients = exact_fit(design, in_r)
    python_coefficients = exact_fit(design, in_python)
    if r_coefficients is None or python_coefficients is None:
        return False
    r_slopes = r_coefficients[1:]
    python_slopes = python_coefficients[1:]
    # The covariance of (vectors B) is B' Sigma B.
    r_covariance = r_slopes.T @ covariance @ r_slopes
    python_covariance = python_slopes.T @ covariance @ python_slopes
    return _nearly_equal(r_covariance, python_covariance)


def _products_of_rows(matrix: Floats) -> Floats:
    """The inner products of the first centred rows with all of them."""
    centred = matrix - matrix.mean(axis=0)
    return centred[:_ROWS_COMPARED] @ centred.T


def _nearly_equal(first: Floats, second: Floats) -> bool:
    return bool(np.abs(first - second).max() <= _TOLERANCE_OF_A_ROOT * np.abs(first).max())
