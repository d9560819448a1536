"""Taking eigenpairs that are right to six digits on to full accuracy.

The steps that remain are so small that first-order perturbation theory gives them, and that the
error of computing them in single precision lies beyond the sixteenth digit of the result.
"""

import numpy as np

from btsinflrm._types import Bools, Floats
from btsinflrm.engine.truncation.head_and_tail import (
    Approximation,
    HeadAndTail,
    centred_and_counted,
    lengths,
    times,
)

NEAR_ENOUGH = 1e-6  # a residual over its eigenvalue, from which refinement may start

_RESIDUAL_TOLERANCE = 1e-13
_MOST_STEPS = 4
_SHARE_TO_SOLVE = 0.75  # of a batch; the few others cost less when they are started anew


def refine(
    start: Approximation,
    data: HeadAndTail,
    counts: Floats,
    head_scatter: Floats,
    head_pairs: tuple[Floats, Floats],
) -> tuple[Approximation, Bools]:
    """Better eigenpairs, and the resamples in which all their residuals are within the tolerance.

    `head_pairs` are approximate eigenvalues and eigenvectors (rows) for the whole head, of which
    those of `start` are the first.
    """
    values, in_head, in_tail, scores, residuals = (array.copy() for array in start)
    head_values, head_vectors = head_pairs
    # A vector moves towards each other one by their coupling over the gap between their values.
    gaps = values[:, :, None] - head_values[:, None, :]
    has_gap = np.abs(gaps) > NEAR_ENOUGH * values[:, :, None]  # which its own value has not
    inverse_gaps = np.divide(1, gaps, out=np.zeros_like(gaps), where=has_gap)
    tolerances = _RESIDUAL_TOLERANCE * values
    head_residuals = np.zeros_like(in_head)

    for _ in range(_MOST_STEPS):
        tail_step = data.tail_step(residuals, values)
        score_step = data.rough_scores(tail_step)
        head_residuals += times(centred_and_counted(score_step, counts), data.head.T)
        head_step = (head_residuals @ head_vectors.mT * inverse_gaps) @ head_vectors
        value_step = np.vecdot(head_residuals, in_head)
        score_step += times(head_step, data.head)

        in_head += head_step
        in_tail += tail_step
        scores += score_step
        head_residuals += head_step @ head_scatter
        head_residuals -= values[:, :, None] * head_step + value_step[:, :, None] * in_head
        residuals += data.rough_tail_image(score_step, counts)
        residuals -= values[:, :, None] * tail_step + value_step[:, :, None] * in_tail
        values += value_step

        sizes = np.hypot(lengths(head_residuals), lengths(residuals))
        solved = (sizes - tolerances).max(axis=1) <= 0
        if solved.mean() >= _SHARE_TO_SOLVE:
            break

    norms = np.hypot(lengths(in_head), lengths(in_tail))[:, :, None]
    return Approximation(
        values, in_head / norms, in_tail / norms, scores / norms, residuals
    ), solved
