"""Causes that show when an argument is traced back to what the Python script drew."""

from collections.abc import Iterator, Sequence

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.mirror.recording import Draws
from btsinflrm.parity.causes.arrangement import FILL_BY_COLUMN, FILL_BY_ROW
from btsinflrm.parity.causes.values import exact_fit
from btsinflrm.parity.findings import Cause

_MOST_ROWS_HELD_OUT = 30  # a script may draw its new curves along with X, and split them off
_MOST_PIECES_TRIED = 8
_SIGNS = (
    "depend on the signs of eigenvectors. Those differ between builds of LAPACK and BLAS, and with "
    "the last bit of Sigma. Both sides' draws are valid, but not the same. Try mvrnorm's other "
    'choice of blas= ("scipy" if R uses OpenBLAS), or draw with rmvnorm in both scripts.'
)


def refilled_draws(name: str, r: Floats, python: Floats, draws: Sequence[Draws]) -> Cause | None:
    """Curves computed from a matrix of draws that the two scripts fill in different orders."""
    if r.ndim != 2:
        return None
    row_count = len(r)
    for drawn, values in _candidates(draws):
        for rows in range(row_count, row_count + _MOST_ROWS_HELD_OUT + 1):
            if values.ndim != 1 or len(values) % rows or len(values) < 2 * rows:
                continue
            by_row = values.reshape(rows, -1)[:row_count]
            by_column = values.reshape(rows, -1, order="F")[:row_count]
            slopes = _slopes_between(by_row, by_column, r, python)
            if slopes is None:
                continue
            # The difference alone does not tell which side has which order.
            python_is_by_row = _spread(python - by_row @ slopes) < _spread(
                python + by_column @ slopes
            )
            order, cure = ("row", FILL_BY_COLUMN) if python_is_by_row else ("column", FILL_BY_ROW)
            return Cause(
                "fill order",
                f"{name} is made from the same draws of {drawn.sampler} ({drawn.place}), but "
                f"Python filled their matrix by {order}. {cure}",
            )
    return None


def rescaled_draws(name: str, r: Floats, python: Floats, draws: Sequence[Draws]) -> Cause | None:
    """Noise of another size."""
    for drawn, values in _candidates(draws):
        if values.size != r.size:
            continue
        design = np.column_stack([np.ones(r.size), values.ravel()])
        differences = (python - r).ravel(order="C"), (python - r).ravel(order="F")
        if any(exact_fit(design, difference) is not None for difference in differences):
            return Cause(
                "noise scale",
                f"{name} holds the draws of {drawn.sampler} ({drawn.place}) on another scale than "
                "in R. Compare the sampler's parameters, and what multiplies it.",
            )
    return None


def eigenvector_signs(name: str, r: Floats, python: Floats, draws: Sequence[Draws]) -> Cause | None:
    """Draws of mvrnorm from the same normals and covariance, through other eigenvectors."""
    for drawn, values in _candidates(draws):
        if drawn.covariance is None or r.ndim != 2:
            continue
        vectors = values.reshape(-1, len(drawn.covariance))[: len(r)]
        if len(vectors) == len(r) and _has_other_root(r, python, vectors, drawn.covariance):
            return Cause("eigenvector signs", f"{name} comes from {_about_mvrnorm(drawn)}")
    return None


def caution_on_mvrnorm(row_count: int, draws: Sequence[Draws]) -> str:
    """A sentence for a difference that is not explained, if mvrnorm may be behind it."""
    of_mvrnorm = [drawn for drawn in reversed(draws) if drawn.covariance is not None]
    if not of_mvrnorm:
        return ""
    nearest = min(of_mvrnorm, key=lambda drawn: abs(len(drawn.pieces[-1]) - row_count))
    return (
        " Check that R draws with mvrnorm too, and not rmvnorm, and from the same mu and Sigma. If "
        f"so, a possible cause is {_about_mvrnorm(nearest)}"
    )


def caution_on_singular_covariance(draws: Sequence[Draws]) -> str:
    """A sentence for data that agree to a few digits only, if they may be multivariate draws."""
    for drawn in reversed(draws):
        if drawn.sampler in ("mvrnorm", "rmvnorm"):
            return (
                f" Or the covariance matrix of {drawn.sampler} ({drawn.place}) is nearly singular, "
                "which magnifies rounding. Then try its other choice of blas=, or add a little to "
                "the diagonal in both scripts."
            )
    return ""


def _about_mvrnorm(drawn: Draws) -> str:
    return f"mvrnorm ({drawn.place}), whose draws {_SIGNS}"


def _candidates(draws: Sequence[Draws]) -> Iterator[tuple[Draws, Floats]]:
    """Latest first: each line's last few calls alone, and all of them joined as a loop would."""
    for drawn in reversed(draws):
        for piece in reversed(drawn.pieces[-_MOST_PIECES_TRIED:]):
            yield drawn, piece
        if len(drawn.pieces) > 1:
            yield drawn, np.concatenate(drawn.pieces, axis=None)


def _spread(values: Floats) -> float:
    return float(values.var(axis=0).sum())


def _slopes_between(by_row: Floats, by_column: Floats, r: Floats, python: Floats) -> Floats | None:
    """B such that python - r = (by_row - by_column) B. Whatever both sides add to it cancels."""
    change, difference = by_row - by_column, python - r
    if change.shape == difference.shape:  # noise at every point, so B may be one number
        factor = exact_fit(change.reshape(-1, 1), difference.ravel())
        if factor is not None:
            return factor * np.eye(change.shape[1])
    row_count, draws_per_row = change.shape
    if draws_per_row < row_count:
        return exact_fit(change, difference)
    if draws_per_row + 1 >= 2 * row_count:
        return None
    # Each side alone has too few rows to tell, but together they have enough.
    for sign, stacked in ((1, [by_row, by_column]), (-1, [by_column, by_row])):
        design = np.column_stack([np.ones(2 * row_count), np.vstack(stacked)])
        if (slopes := exact_fit(design, np.vstack([python, r]))) is not None:
            return sign * slopes[1:]
    return None


def _has_other_root(r: Floats, python: Floats, vectors: Floats, covariance: Floats) -> bool:
    """Whether both sides are linear in the drawn `vectors`, and imply the same covariance."""

    def nearly_equal(first: Floats, second: Floats) -> bool:
        # Eigenvalues that are zero but for rounding have square roots near 1e-8.
        return bool(np.abs(first - second).max() <= 1e-6 * np.abs(first).max())

    if python.shape == vectors.shape and nearly_equal(python, vectors):
        # Other eigenvectors turn the sample about its mean, and keep its products of rows.
        r_centred, python_centred = r - r.mean(axis=0), python - python.mean(axis=0)
        some = slice(200)  # enough rows to tell
        return nearly_equal(r_centred[some] @ r_centred.T, python_centred[some] @ python_centred.T)
    design = np.column_stack([np.ones(len(vectors)), vectors])
    r_slopes, python_slopes = exact_fit(design, r), exact_fit(design, python)
    if r_slopes is None or python_slopes is None:
        return False
    r_covariance, python_covariance = (
        slopes[1:].T @ covariance @ slopes[1:] for slopes in (r_slopes, python_slopes)
    )
    return nearly_equal(r_covariance, python_covariance)
