"""The studentised wild bootstrap, with one draw of the error that shrinking leaves."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.subjects import Subjects

_CACHE_CELLS = 2**16
_EFFICIENT_ROWS = 64
_MAX_CELLS = 2**22
_FAINT = 0.05
_SIGNS, _OWN_ERROR, _JOINT_ERROR = range(3)  # streams under one seed


def rank_for(level: float, count: int) -> int:
    """The order statistic, from 1, that a further draw stays under with chance `level`."""
    return math.ceil((count + 1) * level - 1e-9)


def sign_batches(subjects: Subjects, n_resamples: int, seed: int) -> Iterator[tuple[slice, Floats]]:
    """Rademacher signs as (resample, subject), whatever the batches."""
    n, bits = len(subjects.codes), np.random.PCG64([seed, _SIGNS])
    step = max(_CACHE_CELLS // n, min(_EFFICIENT_ROWS, _MAX_CELLS // n), 1)
    for start in range(0, n_resamples, step):
        count = min(step, n_resamples - start)
        words = bits.random_raw((count, -(-subjects.count // 64))).astype("<u8")
        ones = np.unpackbits(words.view(np.uint8), axis=1, count=subjects.count)
        yield slice(start, start + count), (2 * ones.view(np.int8) - 1).astype(float)


def by_row(signs: Floats, subjects: Subjects) -> Floats:
    return signs if subjects.independent else signs[:, subjects.codes]


def half_widths(
    quantities: Functionals, level: float, simultaneous: bool, n_resamples: int, seed: int
) -> tuple[Floats, Floats]:
    """Half-widths and standard errors, as (quantity, T).

    Simultaneous ones cover all quantities of a single response, or else each quantity's T values.
    """
    components, outputs = quantities.fit.responses.rotation.shape
    rank = rank_for(level, n_resamples) - 1
    # Evenly spread normals in random order: as valid as random ones, and less noisy.
    evenly = np.tile(ndtri((np.arange(n_resamples) + 0.5) / n_resamples), (components, 1))
    normals = np.random.default_rng([seed, _OWN_ERROR]).permuted(evenly, axis=1)
    jointly = simultaneous and outputs == 1 and len(quantities) > 1
    if jointly:
        root = quantities.joint_root()
        shape = root.shape[1], n_resamples
        joint_normals = np.random.default_rng([seed, _JOINT_ERROR]).standard_normal(shape)
    factors, se = np.empty((2, len(quantities), outputs))
    largest = np.zeros(n_resamples)
    for rows, block in quantities.blocks(2 * n_resamples * outputs):
        noise, scale = _resample(block, n_resamples, seed)
        sizes = _sizes(
            block, noise + np.sqrt(block.unresampled)[..., None] * normals[:, None], scale
        )
        if simultaneous:
            sizes = sizes.max(axis=1, keepdims=True)
        factors[rows], se[rows] = np.partition(sizes, rank)[..., rank], block.se
        if jointly:
            together = _sizes(block, noise + root[rows] @ joint_normals, scale)
            largest = np.maximum(largest, together.max(axis=(0, 1)))
    return se * np.maximum(factors, np.partition(largest, rank)[rank]), se


def _resample(block: Functionals, n_resamples: int, seed: int) -> tuple[Floats, Floats]:
    """w . e* as (component, quantity, resample), and se* as (quantity, T, resample)."""
    fit, subjects = block.fit, block.fit.design.subjects
    noise, variances = np.empty((2, len(fit.shrinkages), len(block), n_resamples))
    observed = (block.contributions**2).sum(axis=2)
    # H = root root'. Components that are all but dropped change no residual, and are most of U.
    roots = [fit.design.hat_root(np.where(g > _FAINT, g, 0)) for g in fit.shrinkage_factors]
    for batch, signs in sign_batches(subjects, n_resamples, seed):
        noise[..., batch] = block.contributions @ signs.T
        for k, weights in enumerate(block.weights):
            again = by_row(signs, subjects) * fit.residuals[k]
            again -= again @ roots[k] @ roots[k].T
            if subjects.independent:
                variances[k, :, batch] = weights**2 @ np.square(again, out=again).T
            else:
                variances[k, :, batch] = [(subjects.totals(again * w) ** 2).sum(1) for w in weights]
    # Products between components are too many to resample. Their share of se is held fixed.
    squares = fit.responses.rotation.T**2
    resampled = squares @ (variances + block.unresampled[..., None]).swapaxes(0, 1)
    own = (squares @ (observed + block.unresampled)).T
    held = 1 if len(squares) == 1 else _ratio(block.se**2, own)[..., None]
    return noise, np.sqrt(resampled * held)


def _sizes(block: Functionals, errors: Floats, scale: Floats) -> Floats:
    """|S|, as (quantity, T, resample)."""
    return _ratio(np.abs(block.fit.responses.rotation.T @ errors.swapaxes(0, 1)), scale)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """0 for a quantity that is known exactly, such as a curve's difference from itself."""
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)
