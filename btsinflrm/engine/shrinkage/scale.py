"""How large a row's error is expected to be, given its curve."""

import numpy as np

from btsinflrm._types import Floats

_PENALTY = 8  # the ridge penalty on the coefficient of each standardised feature
_MAX_STEPS = 100
_LONGEST_STEP = 1  # the most that any coefficient may move in one step
_TOLERANCE = 1e-6
_CONSTANT = 1e-9  # a feature is constant if its spread is no more than this share of its mean
_BLOCK_CELLS = 2**16


def distances(curves: Floats, mean: Floats) -> Floats:
    """The Euclidean distance of each curve from the curve `mean`."""
    # In blocks, so that no centred copy of all the curves is made.
    squares = []
    for block in np.array_split(curves, curves.size // _BLOCK_CELLS + 1):
        centred = block - mean
        squares.append(np.einsum("ij,ij->i", centred, centred))
    return np.sqrt(np.concatenate(squares))


def size_feature(curve_distances: Floats, training_distances: Floats) -> Floats:
    """The log of each curve's distance from the mean curve, as a feature for `ScaleModel`.

    A tenth of the training set's average distance is added, so that a curve at the mean does not
    get an extreme value.
    """
    return np.log(curve_distances + training_distances.mean() / 10)


class ScaleModel:
    """The expected size of an error, by a penalised gamma regression with a log link.

    It is fitted to the absolute errors `sizes` from `features`, as (row, feature). Calling it on
    features gives their expected sizes. `leverage` is that of each row in this regression.
    """

    def __init__(self, sizes: Floats, features: Floats) -> None:
        self._lowest = features.min(axis=0)
        self._highest = features.max(axis=0)
        self._centre = features.mean(axis=0)
        # Dividing by infinity turns a constant feature into exact zeros.
        spread = features.std(axis=0)
        self._spread = np.where(spread > _CONSTANT * np.abs(self._centre), spread, np.inf)
        self._mean_size = float(sizes.mean())

        regressors = self._regressors(features)
        penalty = _PENALTY * np.eye(regressors.shape[1])
        penalty[0, 0] = 0  # the intercept is not penalised

        inverse = np.linalg.inv(regressors.T @ regressors + penalty)
        self.leverage: Floats = ((regressors @ inverse) * regressors).sum(axis=1)
        self._coefficients = self._solve(sizes, regressors, penalty)

    def __call__(self, features: Floats) -> Floats:
        """The expected size for each row of features, without extrapolating beyond their range."""
        regressors = self._regressors(np.clip(features, self._lowest, self._highest))
        return self._mean_size * np.exp(regressors @ self._coefficients)

    def _regressors(self, features: Floats) -> Floats:
        """A column of ones, then the standardised features."""
        standardised = (features - self._centre) / self._spread
        return np.column_stack([np.ones(len(features)), standardised])

    def _solve(self, sizes: Floats, regressors: Floats, penalty: Floats) -> Floats:
        """The coefficients that maximise the penalised likelihood, by Newton's method."""
        coefficients = np.zeros(regressors.shape[1])
        if self._mean_size == 0:
            return coefficients

        for _ in range(_MAX_STEPS):
            ratios = sizes / (self._mean_size * np.exp(regressors @ coefficients))
            gradient = regressors.T @ (ratios - 1) - penalty @ coefficients
            curvature = (regressors.T * ratios) @ regressors + penalty
            step = np.linalg.solve(curvature, gradient)

            largest_move = np.abs(step).max()
            coefficients += step / max(largest_move / _LONGEST_STEP, 1)
            if largest_move < _TOLERANCE:
                break
        return coefficients
