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
    stacked_product,
)

# The length of a residual, relative to its eigenvalue, at which refinement may start and may stop.
START_TOLERANCE = 1e-6
_FINAL_TOLERANCE = 1e-13

_MAX_STEPS = 4
# Refinement ends when this share of a batch is solved. The others cost less when started anew.
_SHARE_TO_SOLVE = 0.75


def refine(
    start: Approximation,
    data: HeadAndTail,
    counts: Floats,
    *,
    head_scatter: Floats,
    head_values: Floats,
    head_vectors: Floats,
) -> tuple[Approximation, Bools]:
    """Improve nearly exact eigenpairs of a batch of resamples.

    Parameters
    ----------
    start : Approximation
        Eigenpairs that are within `START_TOLERANCE`, and have no residual in the head.
    data : HeadAndTail
        The scores of the data's curves.
    counts : ndarray of shape (resample, curve)
        How often each resample drew each curve.
    head_scatter : ndarray of shape (resample, head, head)
        Each resample's scatter matrix within the head.
    head_values, head_vectors : ndarray
        As many approximate eigenvalues as the head has components, and their vectors within it as
        rows. Those of `start` are the first.

    Returns
    -------
    refined : Approximation
        The better eigenpairs, with vectors of length one.
    is_solved : ndarray of bool, of shape (resample,)
        Where all of a resample's eigenpairs have full accuracy.
    """
    values, in_head, in_tail, scores, tail_residuals = (array.copy() for array in start)
    head_residuals = np.zeros_like(in_head)
    inverse_gaps = _inverse_gaps(values, head_values)
    tolerances = _FINAL_TOLERANCE * values

    for _ in range(_MAX_STEPS):
        # Cancel the residuals in the tail, which leaves some in the head.
        tail_step = data.tail_step(tail_residuals, values)
        score_step = data.rough_scores(tail_step)
        head_residuals += stacked_product(centred_and_counted(score_step, counts), data.head.T)

        # A vector moves towards each other one by their coupling over the gap between their values.
        couplings = head_residuals @ head_vectors.mT
        head_step = (couplings * inverse_gaps) @ head_vectors
        value_step = np.vecdot(head_residuals, in_head)
        score_step += stacked_product(head_step, data.head)

        # Take the steps. Residuals are updated too, since computing them anew needs every digit.
        in_head += head_step
        in_tail += tail_step
        scores += score_step
        head_residuals += head_step @ head_scatter
        head_residuals -= values[:, :, None] * head_step + value_step[:, :, None] * in_head
        tail_residuals += data.rough_tail_product(score_step, counts)
        tail_residuals -= values[:, :, None] * tail_step + value_step[:, :, None] * in_tail
        values += value_step

        residual_lengths = np.hypot(lengths(head_residuals), lengths(tail_residuals))
        is_solved = (residual_lengths - tolerances).max(axis=1) <= 0
        if is_solved.mean() >= _SHARE_TO_SOLVE:
            break

    vector_lengths = np.hypot(lengths(in_head), lengths(in_tail))[:, :, None]
    refined = Approximation(
        values=values,
        in_head=in_head / vector_lengths,
        in_tail=in_tail / vector_lengths,
        scores=scores / vector_lengths,
        tail_residuals=tail_residuals,
    )
    return refined, is_solved


def _inverse_gaps(values: Floats, head_values: Floats) -> Floats:
    """One over the gap from each eigenvalue to each of the head's, as (resample, vector, head).

    It is zero where the two cannot be told apart, as for an eigenvalue and itself.
    """
    gaps = values[:, :, None] - head_values[:, None, :]
    has_gap = np.abs(gaps) > START_TOLERANCE * values[:, :, None]
    return np.divide(1, gaps, out=np.zeros_like(gaps), where=has_gap)
