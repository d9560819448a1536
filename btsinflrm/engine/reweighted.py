"""Principal components of paired resamples: the curves counted 0, 1, 2, ... times.

Every such sample lies in the span of the data, so the work is in the r scores, not the p points.
"""

import math
from dataclasses import dataclass

import numpy as np

from btsinflrm._types import EPS, Bools, Floats, Ints

_MAX_ITERATIONS = 12
_RESIDUAL_TOLERANCE = 1e-13
# A block is worth trying only if the eigenvalue after it is this far below lam_T.
_SEPARATION = 0.02


@dataclass(frozen=True)
class Components:
    """The top T eigenpairs of each sample's scatter matrix."""

    means: Floats  # (sample, r)
    axes: Floats  # v*: (sample, T, r)
    scatter: Floats  # d lam*: (sample, T); infinite beyond a sample's rank, so those terms vanish

    @property
    def ranks(self) -> Ints:
        return np.isfinite(self.scatter).sum(axis=1)


class Reweighter:
    def __init__(self, scores: Floats, top: int) -> None:
        self._scores, self._top = scores, top
        self._columns = np.ascontiguousarray(scores.T)
        self._scatter = np.einsum("ij,ij->j", scores, scores)
        self.block = _cheapest_block(self._scatter, top, len(scores))

    @property
    def cells_per_sample(self) -> int:
        n, rank = self._scores.shape
        return n * (self.block or rank)

    def __call__(self, counts: Floats) -> Components:
        means = counts @ self._scores / counts.sum(axis=1, keepdims=True)
        if self.block is None:
            scatter, axes = self._solve_directly(counts, means)
        else:
            scatter, axes, solved = self._iterate(counts, means, self.block)
            for sample in np.flatnonzero(~solved):
                one = slice(sample, sample + 1)
                scatter[one], axes[one] = self._solve_directly(counts[one], means[one])
        rounding = 8 * EPS * np.maximum(scatter[:, :1], self._scatter[0])
        return Components(means, axes, np.where(scatter > rounding, scatter, np.inf))

    def _solve_directly(self, counts: Floats, means: Floats) -> tuple[Floats, Floats]:
        matrices = (self._columns * counts[:, None, :]) @ self._scores
        matrices -= counts.sum(axis=1)[:, None, None] * means[:, :, None] * means[:, None, :]
        values, vectors = _descending_eigh(matrices)
        return values[:, : self._top], np.ascontiguousarray(vectors[:, : self._top])

    def _iterate(self, counts: Floats, means: Floats, block: int) -> tuple[Floats, Floats, Bools]:
        """Subspace iteration from the full-sample components, with the samples that it solved."""
        samples, top, (n, rank) = len(counts), self._top, self._scores.shape
        scatter, axes = np.zeros((samples, top)), np.empty((samples, top, rank))
        solved = np.zeros(samples, dtype=bool)
        active = np.arange(samples)
        frame = np.broadcast_to(np.eye(block, rank), (samples, block, rank))
        along = np.broadcast_to(self._columns[:block], (samples, block, n))
        for _ in range(_MAX_ITERATIONS):
            weighted = (along - frame @ means[active, :, None]) * counts[active, None, :]
            image = (weighted.reshape(-1, n) @ self._scores).reshape(-1, block, rank)
            values, rotation = _descending_eigh(image @ frame.transpose(0, 2, 1))
            values, vectors, image = values[:, :top], rotation[:, :top] @ frame, rotation @ image
            residuals = np.linalg.norm(image[:, :top] - values[:, :, None] * vectors, axis=2)
            allowed = _RESIDUAL_TOLERANCE * values + 16 * EPS * values[:, :1]
            done = (residuals <= allowed).all(axis=1)
            finished = active[done]
            scatter[finished], axes[finished], solved[finished] = values[done], vectors[done], True
            active = active[~done]
            if not len(active):
                break
            frame = np.linalg.qr(image[~done].transpose(0, 2, 1))[0].transpose(0, 2, 1)
            along = (frame.reshape(-1, rank) @ self._columns).reshape(-1, block, n)
        # Small residuals prove eigenpairs, not that they are the top ones. No direction outside
        # the starting block can exceed this bound, so above it none was overlooked.
        outside = counts.max(axis=1) * self._scatter[block]
        return scatter, axes, solved & (scatter[:, -1] > 2 * outside)


def _descending_eigh(matrices: Floats) -> tuple[Floats, Floats]:
    """Eigenvalues, largest first, and eigenvectors as rows."""
    values, vectors = np.linalg.eigh(matrices)
    return values[:, ::-1], np.ascontiguousarray(vectors.transpose(0, 2, 1)[:, ::-1])


def _cheapest_block(scatter: Floats, top: int, n: int) -> int | None:
    """The block size with the fewest expected flops; None where a direct solve is cheaper."""
    rank = len(scatter)
    # Eigen and QR routines run far below matrix-product speed, hence the large factors.
    best, fewest = None, 2.0 * n * rank**2 + 20.0 * rank**3
    for block in range(top, rank // 2):
        ratio = scatter[block] / scatter[top - 1]
        if ratio < _SEPARATION:
            iterations = 1 + math.log(_RESIDUAL_TOLERANCE) / math.log(2 * ratio)
            flops = iterations * block * (4 * n * rank + 40 * block * (rank + 2 * block))
            if flops < fewest:
                best, fewest = block, flops
    return best
