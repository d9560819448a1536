"""Intervals for a new measurement, from the sizes of left-out residuals."""

import math

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.scale import ScaleModel, size_feature

_LARGEST_EXPONENT = 3  # one gross error must not make every interval useless


def fewest_subjects(level: float) -> int:
    """With fewer, a new error exceeds the largest observed one too often."""
    return math.ceil(level / (1 - level) - 1e-9)


def measurement_half_widths(
    new: Functionals, distances: tuple[Floats, Floats], level: float, band: bool
) -> tuple[Floats, Floats]:
    """Half-widths and the errors' standard deviations, as (new curve, T).

    `distances` from the mean curve are those of the new curves, and of the fitted ones.
    """
    fit, design = new.fit, new.fit.design
    responses, (left_out, sizes) = fit.responses, fit.left_out
    predictions = responses.centre + responses.components @ responses.rotation - left_out
    new_feature, feature = (size_feature(own, distances[1]) for own in distances)
    scores, scales, new_scales = (np.zeros_like(a) for a in (sizes, sizes, new.estimates))
    for t in np.flatnonzero(sizes.any(axis=0)):
        features = np.column_stack([predictions[:, t], feature])
        model = ScaleModel(np.abs(sizes[:, t]), features)
        scales[:, t] = model(features)
        new_scales[:, t] = model(np.column_stack([new.estimates[:, t], new_feature]))
        k = np.abs(sizes[:, t]) / scales[:, t]
        as_if_left_out = model.leverage * (k - 1) / (1 - model.leverage)
        scores[:, t] = k * np.exp(np.minimum(as_if_left_out, _LARGEST_EXPONENT))

    noises = np.array([part.noise_variance for part in fit.shrinkages])
    shares = responses.rotation**2 * noises[:, None]
    shares /= np.maximum(shares.sum(axis=0), np.finfo(float).tiny)
    squares = (scales * design.root_weights[:, None]) ** 2
    variances = new_scales**2
    for rows, block in new.blocks(shares.size):
        unresampled = (block.unresampled / noises[:, None])[..., None] * squares.mean(axis=0)
        variances[rows] += ((block.weights**2 @ squares + unresampled) * shares[:, None]).sum(0)

    count, spread = design.subjects.count, np.sqrt(variances)
    rank = min(math.ceil(len(scores) * level * (count + 1) / count - 1e-9), len(scores))
    ordered = np.sort(scores.max(axis=1, keepdims=True) if band else scores, axis=0)
    return ordered[rank - 1] * spread, np.sqrt((scores**2).mean(axis=0)) * spread
