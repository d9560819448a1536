"""The noise in each resample's estimates, and the variance that its own residuals suggest.

An estimate's weights are w = B a, for the design's basis B = [Q U] and the quantity's loadings a.
The noise needs only a. The variance is a sum over subjects for each pair of a quantity and a
resample, and is most of the work where there are many quantities.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.draws import Signs, packed_sign_batches
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.stacks import Stack, Stacks

# Most components are shrunk below this factor. They barely change a residual, so refits skip them.
_NEGLIGIBLE_FACTOR = 0.05

_MOST_PAIRS = 55  # of a subject's rows, for it to be quicker to multiply them in pairs
_CACHE_CELLS = 2**15


@dataclass(frozen=True)
class Resamples:
    """Some resamples of the wild bootstrap, and the noise that they give some quantities.

    In the methods, `loadings` is (response component, quantity, column of B).
    """

    stacks: Stacks
    signs: Signs
    noise: Floats  # w . (v e) for the signs v, as (response component, quantity, resample)
    refits: list[Floats]  # for each response component, the c for which H(v e) = B c

    @classmethod
    def in_batches(
        cls, fit: Fit, loadings: Floats, n_resamples: int, seed: int, batch_size: int
    ) -> Iterator[tuple[slice, Self]]:
        """The resamples of a fit in batches, each batch with its positions."""
        design = fit.design
        stacks = Stacks(design, fit.residuals)
        on_fixed = np.ones(design.fixed_basis.shape[1])
        # The factors descend, so those that count belong to the first columns of B.
        hat_factors = [
            np.concatenate([on_fixed, factors[factors > _NEGLIGIBLE_FACTOR]])
            for factors in fit.shrinkage_factors
        ]
        # The noise is a . B'(v e). For few quantities, it is quicker to apply a before the signs.
        n_refitted, n_quantities = max(map(len, hat_factors)), loadings.shape[1]
        are_few = n_refitted + n_quantities < design.n_columns
        n_sums = n_refitted + n_quantities if are_few else design.n_columns

        for batch, signs in packed_sign_batches(design.subjects, n_resamples, seed, batch_size):
            sums = np.zeros((len(hat_factors), n_sums, signs.n_resamples))
            for stack in stacks:
                terms = stack.scores
                if are_few:
                    terms = np.concatenate([terms[..., :n_refitted], terms @ loadings.mT], axis=2)
                sums += terms.mT @ signs.of(stack.subjects)
            noise = sums[:, n_refitted:] if are_few else loadings @ sums
            refits = [
                factors[:, None] * scores[: len(factors)]
                for factors, scores in zip(hat_factors, sums, strict=True)
            ]
            yield batch, cls(stacks, signs, noise, refits)

    def select(self, positions: Ints) -> Self:
        """The resamples at these positions."""
        return replace(
            self,
            signs=self.signs.select(positions),
            noise=self.noise[..., positions],
            refits=[refit[:, positions] for refit in self.refits],
        )

    def variances(self, loadings: Floats) -> Floats:
        """The sum over subjects of (w_G . e*_G)^2, as (response component, quantity, resample)."""
        variances = np.zeros((*loadings.shape[:2], self.signs.n_resamples))
        for k, stack, residuals in self._residuals():
            variances[k] += _sandwich_variances(stack.times(loadings[k].T), residuals)
        return variances

    def variances_at(self, loadings: Floats, chosen: Ints) -> Floats:
        """The `variances` of a few resamples for each quantity.

        `chosen` is (quantity, choice), and the result is (response component, quantity, choice).
        """
        variances = np.zeros((len(loadings), *chosen.shape))
        for k, stack, residuals in self._residuals():
            variances[k] += _chosen_sandwich_variances(stack.basis, loadings[k], residuals, chosen)
        return variances

    def _residuals(self) -> Iterator[tuple[int, Stack, Floats]]:
        """Each response component and stack, with e* as (subject, its row, resample)."""
        for stack in self.stacks:
            signs = self.signs.of(stack.subjects)
            for k, refit in enumerate(self.refits):
                # e* = (I - H)(v e)
                residuals = stack.residuals[k, ..., None] * signs[:, None]
                residuals -= stack.times(refit)
                yield k, stack, residuals


def _sandwich_variances(weights: Floats, residuals: Floats) -> Floats:
    """The sum over subjects of (w_G . e_G)^2, as (quantity, resample).

    `weights` is (subject, its row, quantity), and `residuals` is (subject, its row, resample).
    Both may be overwritten.
    """
    _, size, n_quantities = weights.shape
    if size == 1:
        return np.square(weights, out=weights)[:, 0].T @ np.square(residuals, out=residuals)[:, 0]

    if size * (size + 1) // 2 <= min(n_quantities, _MOST_PAIRS):
        # As a sum of w_i w_j e_i e_j over pairs of rows, all subjects make one matrix product.
        first, second = np.triu_indices(size)
        counts = np.where(first == second, 1, 2)[:, None]
        weight_pairs = (counts * weights[:, first] * weights[:, second]).reshape(-1, n_quantities)
        residual_pairs = residuals[:, first] * residuals[:, second]
        variances = weight_pairs.T @ residual_pairs.reshape(len(weight_pairs), -1)
        return np.maximum(variances, 0, out=variances)

    variances = np.zeros((n_quantities, residuals.shape[2]))
    for subject_weights, subject_residuals in zip(weights, residuals, strict=True):
        totals = subject_weights.T @ subject_residuals
        variances += np.square(totals, out=totals)
    return variances


def _chosen_sandwich_variances(
    basis: Floats, loadings: Floats, residuals: Floats, chosen: Ints
) -> Floats:
    """The `_sandwich_variances` of the `chosen` resamples, as (quantity, choice)."""
    n_subjects, size, n_columns = basis.shape
    # With subjects as the last axis, every sum below runs along memory.
    rows = basis.swapaxes(0, 1).reshape(-1, n_columns)
    weights = (loadings @ rows.T).reshape(-1, size, n_subjects)
    by_resample = np.ascontiguousarray(residuals.T)
    if size == 1:
        weights **= 2
        by_resample **= 2

    variances = np.empty(chosen.shape)
    step = max(_CACHE_CELLS // (len(rows) * chosen.shape[1]), 1)
    for start in range(0, len(chosen), step):
        run = slice(start, start + step)
        own_residuals = by_resample.take(chosen[run], axis=0)
        if size == 1:
            variances[run] = np.vecdot(own_residuals[:, :, 0], weights[run])
        else:
            totals = np.einsum("qcig,qig->qcg", own_residuals, weights[run])
            variances[run] = np.vecdot(totals, totals)
    return variances
