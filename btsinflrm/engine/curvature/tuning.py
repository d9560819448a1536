"""Choosing the kernel's width and weight by the evidence."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy.linalg

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.curvature.kernel import (
    N_SCORES,
    Kernel,
    Landmarks,
    landmark_rows,
)
from btsinflrm.engine.curvature.metric import Metric
from btsinflrm.engine.shrinkage.evidence import MOST_RESPONSE_COMPONENTS, Spectrum, evidence
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.fitting import Data
from btsinflrm.engine.shrinkage.subjects import Subjects

_RELATIVE_WIDTHS = (1 / 4, 1, 4, 16)
_WEIGHTS = (0.01, 0.1, 1, 10)
_MOST_LANDMARKS = 500

# Two settings need no more rows and scores than these. The fit itself has them all.
_MOST_ROWS = 5000
_MOST_LINEAR_SCORES = 300

_SMALLEST_EIGENVALUE = 1e-13  # as a share of the largest; below it, a Gram matrix's are rounding


@dataclass(frozen=True)
class _Sample:
    """The rows that the choice rests on, weighted and whitened as in the linear fit."""

    positions: Ints
    subjects: Subjects
    root_weights: Floats
    fixed_basis: Floats

    @classmethod
    def of(cls, fit: Fit, fixed: Floats, seed: int) -> Self:
        design = fit.design
        positions = landmark_rows(len(fixed), _MOST_ROWS, seed)
        codes = np.unique(design.subjects.codes[positions], return_inverse=True)[1]
        subjects = Subjects(codes, design.subjects.correlation)
        root_weights = design.root_weights[positions]

        # The sample may lack a rare category, whose column is then left out.
        weighted_fixed = subjects.whiten(fixed[positions] * root_weights[:, None])
        lengths = np.linalg.norm(weighted_fixed, axis=0)
        fixed_basis = scipy.linalg.orth(weighted_fixed / np.where(lengths > 0, lengths, 1))
        return cls(positions, subjects, root_weights, fixed_basis)

    @property
    def degrees_of_freedom(self) -> int:
        n_rows, n_fixed = self.fixed_basis.shape
        return n_rows - n_fixed

    def projected(self, columns: Floats) -> Floats:
        """Weight and whiten (row, column), and take out the fixed columns."""
        weighted = self.subjects.whiten(columns * self.root_weights[:, None])
        return weighted - self.fixed_basis @ (self.fixed_basis.T @ weighted)


def best_kernel(fit: Fit, data: Data, seed: int) -> tuple[Kernel, float]:
    """The likeliest kernel for the data of a linear fit, and its evidence less that without it.

    The recipe of `data` is that of the curved model.
    """
    curves = data.curves
    metric = Metric.of_fit(fit)
    sample = _Sample.of(fit, data.fixed, seed)
    scores = metric.scores(curves[sample.positions], _MOST_LINEAR_SCORES)
    linear_part = sample.projected(scores)
    y = sample.projected(fit.responses.components[sample.positions, :MOST_RESPONSE_COMPONENTS])
    landmark_scores = metric.scores(
        curves[landmark_rows(len(curves), _MOST_LANDMARKS, seed)], N_SCORES
    )

    def evidences(features: Floats, weights: tuple[float, ...]) -> list[float]:
        spectra = _spectra(linear_part, features, weights, y, sample.degrees_of_freedom)
        return [evidence(spectrum, fit.known_scale, data.recipe) for spectrum in spectra]

    kernels: list[Kernel] = []
    kernel_evidences: list[float] = []
    for relative_width in _RELATIVE_WIDTHS:
        landmarks = Landmarks.of(landmark_scores, relative_width)
        features = sample.projected(landmarks.features(scores[:, :N_SCORES]))
        kernels += [Kernel(metric, landmarks, weight) for weight in _WEIGHTS]
        kernel_evidences += evidences(features, _WEIGHTS)
        if data.on_step is not None:
            data.on_step()

    (without_kernel,) = evidences(np.empty((len(y), 0)), (0,))
    best = int(np.argmax(kernel_evidences))
    return kernels[best], kernel_evidences[best] - without_kernel


def _spectra(
    scores: Floats, features: Floats, weights: tuple[float, ...], y: Floats, degrees_of_freedom: int
) -> Iterator[Spectrum]:
    """The spectrum of [t, sqrt(w) phi] for each weight, from the smaller Gram matrix."""
    totals = (y**2).sum(axis=0)

    def spectrum(eigenvalues: Floats, response_scores: Floats) -> Spectrum:
        unexplained = np.maximum(totals - (response_scores**2).sum(axis=1), 0)
        return Spectrum(np.sqrt(eigenvalues), response_scores, unexplained, degrees_of_freedom)

    if len(y) <= scores.shape[1] + features.shape[1]:
        from_scores, from_features = scores @ scores.T, features @ features.T
        for weight in weights:
            eigenvalues, left_vectors = leading_eigenpairs(from_scores + weight * from_features)
            yield spectrum(eigenvalues, y.T @ left_vectors)
        return

    columns = np.hstack([scores, features])
    gram, products = columns.T @ columns, y.T @ columns
    for weight in weights:
        scales = np.repeat([1, np.sqrt(weight)], [scores.shape[1], features.shape[1]])
        eigenvalues, right_vectors = leading_eigenpairs(gram * scales * scales[:, None])
        # u = V' X'y / s
        yield spectrum(eigenvalues, (products * scales) @ right_vectors / np.sqrt(eigenvalues))


def leading_eigenpairs(gram: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues that are more than rounding, in descending order, and their eigenvectors."""
    eigenvalues, eigenvectors = np.linalg.eigh(gram)
    kept = np.flatnonzero(eigenvalues > _SMALLEST_EIGENVALUE * max(eigenvalues[-1], 0))[::-1]
    return eigenvalues[kept], eigenvectors[:, kept]
