"""A Gaussian kernel between curves, as columns of the engine's matrix (Nystrom's method)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.curvature.metric import Metric
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.draws import drawn_rows
from btsinflrm.engine.shrinkage.recipe import RECIPE

#: The metric already has the decay in it, so a curved model is fitted by ridge regression alone.
#: It gets no extra signal in each component, since most of a kernel's components are minute.
CURVED_RECIPE = replace(RECIPE, decays=(1,), extra_signal=0)
#: Its decay, width and weight are chosen and not averaged over. So its confidence intervals allow
#: for this many times the variance of the bias from shrinking.
BIAS_ALLOWANCE = 1.5
#: The kernel sees this many of a curve's scores.
N_SCORES = 30
#: A test needs only the smoothest functions of the curve, which this many landmarks span.
FEW_LANDMARKS = 250

_SMALLEST_EIGENVALUE = 1e-10  # as a share of the largest
_BLOCK_CELLS = 2**20


@dataclass(frozen=True)
class Landmarks:
    """Some training curves' scores, and the kernel exp(-|t - t'|^2 / width) to them."""

    scores: Floats  # (landmark, score)
    width: float
    whitening: Floats  # W L^(-1/2), where the landmarks' kernel matrix is W L W'

    @classmethod
    def of(cls, scores: Floats, relative_width: float) -> Self:
        """Take these as landmarks. The width is 2 r times their median squared distance."""
        squared_distances = _squared_distances(scores, scores)
        # Copies of a curve would pull the median to zero.
        are_apart = squared_distances > _SMALLEST_EIGENVALUE * squared_distances.max()
        median = np.median(squared_distances[are_apart]) if are_apart.any() else 1.0
        width = float(2 * relative_width * median)

        eigenvalues, eigenvectors = np.linalg.eigh(np.exp(-squared_distances / width))
        is_kept = eigenvalues > _SMALLEST_EIGENVALUE * eigenvalues[-1]
        # The signs of eigenvectors are arbitrary, and seeded results must not depend on them.
        signs = np.where(np.cos(np.arange(len(scores))) @ eigenvectors < 0, -1, 1)
        whitening = (signs * eigenvectors)[:, is_kept] / np.sqrt(eigenvalues[is_kept])
        return cls(scores, width, whitening)

    def features(self, scores: Floats) -> Floats:
        """The features phi of each row of scores."""
        features = np.empty((len(scores), self.whitening.shape[1]))
        for rows in _runs(len(scores), len(self.scores)):
            closeness = np.exp(-_squared_distances(scores[rows], self.scores) / self.width)
            features[rows] = closeness @ self.whitening
        return features


@dataclass(frozen=True)
class Kernel:
    """Turns a curve into the row [stretched curve, sqrt(w) phi, remainder] of a curved model.

    The kernel of a curve with itself is 1, of which the landmarks span only |phi|^2. The last
    column holds the rest, as sqrt(w (1 - |phi|^2)). It is zero in the fit, so it adds nothing to an
    estimate. Like any direction in which the training rows do not vary, it adds to the variance.
    """

    metric: Metric
    landmarks: Landmarks
    weight: float  # w

    @property
    def n_columns(self) -> int:
        """The length of a row."""
        return self._n_points + self.landmarks.whitening.shape[1] + 1

    def rows(self, curves: Floats) -> Floats:
        """The row of each curve."""
        rows = np.empty((len(curves), self.n_columns))
        for run in _runs(len(curves), self.n_columns):
            features = self.landmarks.features(self.metric.scores(curves[run], N_SCORES))
            rows[run, : self._n_points] = self.metric.stretched(curves[run])
            rows[run, self._n_points : -1] = np.sqrt(self.weight) * features
            rows[run, -1] = np.sqrt(self.weight * np.maximum(1 - (features**2).sum(axis=1), 0))
        return rows

    def rows_to_fit(self, curves: Floats) -> Floats:
        """The `rows` of the training curves, without their remainders."""
        rows = self.rows(curves)
        rows[:, -1] = 0
        return rows

    def curves_of(self, rows: Floats) -> Floats:
        """The curves that gave these rows."""
        return self.metric.unstretched(rows[:, : self._n_points])

    def differences(self, first: Floats, second: Floats) -> Floats:
        """The rows of contrasts. Two remainders cancel only as far as their curves are close."""
        differences = first - second
        score_differences = differences[:, : self._n_points] @ self.metric.axes[:N_SCORES].T
        # w (2 - 2 kernel) - w |phi - phi'|^2
        in_all = -2 * np.expm1(-(score_differences**2).sum(axis=1) / self.landmarks.width)
        spanned = (differences[:, self._n_points : -1] ** 2).sum(axis=1)
        differences[:, -1] = np.sqrt(np.maximum(self.weight * in_all - spanned, 0))
        return differences

    @property
    def _n_points(self) -> int:
        return len(self.metric.mean_curve)


def untuned_features(curves: Floats, design: Design, seed: int) -> Floats:
    """Kernel features of the curves of a design, in which no response has had a say."""
    scores = Metric.of(design, decay=1).scores(curves, N_SCORES)
    landmarks = drawn_rows(len(scores), FEW_LANDMARKS, seed)
    return Landmarks.of(scores[landmarks], relative_width=1).features(scores)


def _squared_distances(first: Floats, second: Floats) -> Floats:
    lengths = (first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1)
    return np.maximum(lengths - 2 * first @ second.T, 0)


def _runs(n_rows: int, n_columns: int) -> list[slice]:
    """Runs of rows whose temporary arrays are small."""
    size = max(_BLOCK_CELLS // n_columns, 1)
    return [slice(start, start + size) for start in range(0, n_rows, size)]
