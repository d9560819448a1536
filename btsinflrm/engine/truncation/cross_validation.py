"""Cross-validated prediction error, with the principal components refitted in every fold."""

from collections.abc import Callable

import numpy as np

from btsinflrm._types import EPS, Floats
from btsinflrm.engine.batches import CACHE_CELLS, Execution, run_batches

# An eigenvalue below this share of the largest is rounding error.
_ROUNDING_SHARE = 8 * EPS


def prediction_errors(scores: Floats, y: Floats, max_k: int, n_folds: int, workers: int) -> Floats:
    """The mean squared prediction error at k = 1, 2, and so on.

    It stops at `max_k`, or earlier at the lowest rank of any fold's training set. `scores` must
    hold every component of the curves. Curve i is held out in fold i mod `n_folds`.
    """
    n, rank = scores.shape
    folds = _Folds(scores, y, n_folds)
    squared_errors = np.empty((n_folds, max_k))

    def evaluate(batch: slice, _: None) -> None:
        squared_errors[batch] = folds.squared_errors(batch, max_k)

    cells_per_fold = rank * (rank + folds.largest_size)
    execution = Execution(batch_size=max(CACHE_CELLS // cells_per_fold, 1), workers=workers)
    run_batches(n_folds, cells_per_fold, _draw_nothing, evaluate, execution)

    mean_squared_errors = squared_errors.sum(axis=0) / n
    return mean_squared_errors[~np.isnan(mean_squared_errors)]


class _Folds:
    """Fits to each fold's training set, from sums over all the curves less the held-out ones."""

    def __init__(self, scores: Floats, y: Floats, n_folds: int) -> None:
        self._scores = scores
        self._y = y - y.mean()
        self._n_folds = n_folds
        self.largest_size = (len(y) + n_folds - 1) // n_folds
        # Scores are uncorrelated, so their scatter matrix is diagonal.
        self._scatter_diagonal = np.einsum("ij,ij->j", scores, scores)
        self._cross_products = self._y @ scores

    def squared_errors(self, batch: slice, max_k: int) -> Floats:
        """Sums of squared errors, as (fold, k), with NaN where k is above the training rank."""
        n = len(self._y)

        # Shorter folds are padded with zeros, which add nothing to any sum.
        fold_numbers = np.arange(self._n_folds)[batch, None]
        rows = fold_numbers + self._n_folds * np.arange(self.largest_size)
        is_curve = rows < n
        held_scores = self._scores[rows % n] * is_curve[..., None]
        held_y = self._y[rows % n] * is_curve

        # Scores and y sum to zero, so a training sum is minus the held-out sum.
        n_training = (n - is_curve.sum(axis=1))[:, None, None]
        mean_scores = -held_scores.sum(axis=1)[:, None] / n_training
        mean_y = -held_y.sum(axis=1)[:, None, None] / n_training
        training_scatter = (
            np.diag(self._scatter_diagonal)
            - held_scores.mT @ held_scores
            - n_training * mean_scores.mT * mean_scores
        )
        training_cross_products = (
            self._cross_products - held_y[:, None] @ held_scores - n_training * mean_y * mean_scores
        )

        eigenvalues, axes = self._leading_components(training_scatter, max_k)
        coefficients = training_cross_products @ axes / eigenvalues[:, None]
        # The prediction at k is mean(y) + sum_{j<=k} b_j z_j.
        terms = ((held_scores - mean_scores) @ axes) * coefficients
        errors = held_y[..., None] - mean_y - terms.cumsum(axis=2)
        return (errors**2 * is_curve[..., None]).sum(axis=1)

    def _leading_components(self, scatter: Floats, count: int) -> tuple[Floats, Floats]:
        """Each fold's largest eigenvalues, NaN beyond its rank, and their vectors as columns."""
        eigenvalues, eigenvectors = np.linalg.eigh(scatter)
        largest_first = slice(None, -count - 1, -1)
        eigenvalues = eigenvalues[:, largest_first]
        within_rank = eigenvalues > _ROUNDING_SHARE * self._scatter_diagonal[0]
        return np.where(within_rank, eigenvalues, np.nan), eigenvectors[..., largest_first].copy()


def _draw_nothing(count: int) -> Callable[[], None]:
    """Stand in for a random stream, which folds do not need."""
    return lambda: None
