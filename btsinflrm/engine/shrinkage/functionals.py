"""Linear quantities of a fit, with their estimates and standard errors.

Mean responses, contrasts, coefficients and effects are all ``x0 . beta + f0 . gamma``, for some
curve x0 and some row f0 of fixed columns. The error of an estimate has two parts: noise, which the
residuals show and the bootstrap resamples, and the rest, which is mostly the bias from shrinking.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.candidates import Shrinkage
from btsinflrm.engine.shrinkage.fit import Fit

_BLOCK_CELLS = 2**23


class Functionals:
    """Linear quantities of `fit`: one for each row of `curves` (x0) and of `fixed` (f0).

    Each is split into what it takes from the fixed columns (`fixed_loadings`, b in the formulas),
    from the principal components (`component_loadings`, A), and from directions in which the
    training curves do not vary. The loadings have one row for each quantity.
    """

    def __init__(self, fit: Fit, curves: Floats, fixed: Floats) -> None:
        self.fit = fit
        self._curves = curves
        self._fixed = fixed
        design = fit.design

        # b = f0 R^-1
        self.fixed_loadings: Floats = np.linalg.solve(design.fixed_triangle.T, fixed.T).T

        # x = x0 - b Q'X: the centred curve, less what its fixed columns predict of it
        adjusted = curves - fixed[:, :1] * design.mean_curve
        adjusted = adjusted - self.fixed_loadings @ design.curves_on_fixed

        # A = x V / s
        scores = adjusted @ design.axes.T
        self.component_loadings: Floats = scores / design.singular_values
        self._outside_parts = adjusted - scores @ design.axes

    def __len__(self) -> int:
        return len(self._fixed)

    def blocks(self, cells_each: int) -> Iterator[tuple[slice, "Functionals"]]:
        """The quantities in runs that fit in memory, each run with its positions.

        `cells_each` is how many numbers the caller will hold for each quantity.
        """
        block_size = max(_BLOCK_CELLS // cells_each, 1)
        if block_size >= len(self):
            yield slice(None), self  # which keeps what is already cached
            return
        for start in range(0, len(self), block_size):
            positions = slice(start, start + block_size)
            yield positions, Functionals(self.fit, self._curves[positions], self._fixed[positions])

    @cached_property
    def estimates(self) -> Floats:
        """The estimates, as (quantity, response)."""
        return self.fit.evaluate(self._curves, self._fixed)

    @cached_property
    def outside_squares(self) -> Floats:
        """The squared length of the part of each quantity's curve that no component covers."""
        return (self._outside_parts**2).sum(axis=1)

    @cached_property
    def basis_loadings(self) -> Floats:
        """The a for which w = [Q U] a, as (response component, quantity, column)."""
        shrunk = self.fit.shrinkage_factors[:, None] * self.component_loadings
        fixed = np.broadcast_to(self.fixed_loadings, (len(shrunk), *self.fixed_loadings.shape))
        return np.concatenate([fixed, shrunk], axis=2)

    @property
    def response_weights(self) -> Floats:
        """The w for which an estimate is w . y, as (response component, quantity, row)."""
        # w = Q b' + U (g A)'
        design = self.fit.design
        shrunk_loadings = self.fit.shrinkage_factors[:, None] * self.component_loadings
        return self.fixed_loadings @ design.fixed_basis.T + shrunk_loadings @ design.left_vectors.T

    @property
    def contributions(self) -> Floats:
        """Each subject's sum of w_i e_i, as (response component, quantity, subject)."""
        by_row = self.response_weights * self.fit.residuals[:, None]
        return self.fit.design.subjects.totals(by_row)

    @cached_property
    def noise_covariances(self) -> Floats:
        """The sandwich estimates, as (quantity, response component, response component)."""
        fit = self.fit
        if min(len(self), fit.design.subjects.count) > len(fit.residuals) * fit.design.n_columns:
            # For so many quantities it is quicker to sum over the subjects once: a'Sa.
            loadings = self.basis_loadings
            by_component = [
                np.einsum("qlj,lqj->ql", np.tensordot(own, sandwich, 1), loadings)
                for own, sandwich in zip(loadings, fit.sandwich, strict=True)
            ]
            return np.stack(by_component, axis=1)

        covariances = np.empty((len(self), len(fit.residuals), len(fit.residuals)))
        for positions, block in self.blocks(cells_each=fit.residuals.size):
            by_quantity = block.contributions.swapaxes(0, 1)
            covariances[positions] = by_quantity @ by_quantity.mT
        return covariances

    def weighted_squares(self, row_weights: Floats) -> Floats:
        """The sums of w_i^2 times each column of `row_weights`, which is (row, column).

        The result is (response component, quantity, column).
        """
        design = self.fit.design
        (n_rows, n_sums), n_columns = row_weights.shape, design.n_columns
        n_vectors = len(self.fit.shrinkages) * len(self)
        cost_by_rows = n_vectors * n_rows * (n_columns + n_sums)
        cost_by_grams = n_sums * (n_rows + n_vectors) * n_columns**2

        sums = np.empty((len(self.fit.shrinkages), len(self), n_sums))
        if cost_by_rows <= cost_by_grams:
            for positions, block in self.blocks(cells_each=self.fit.residuals.size):
                sums[:, positions] = block.response_weights**2 @ row_weights
            return sums
        loadings = self.basis_loadings
        for column, weights in enumerate(row_weights.T):
            sums[..., column] = ((loadings @ design.weighted_gram(weights)) * loadings).sum(axis=2)
        return np.maximum(sums, 0)

    @cached_property
    def hidden_variances(self) -> Floats:
        """The variance that the residuals do not show (B2), as (response component, quantity)."""
        variances = []
        for shrinkage in self.fit.shrinkages:
            within = self.component_loadings**2 @ shrinkage.within_variances
            outside = self.outside_squares * shrinkage.outside_variance
            between = (self._between_root(shrinkage) ** 2).sum(axis=1)
            absorbed = (self._absorbed_root(shrinkage) ** 2).sum(axis=1)
            variances.append(within + outside + between + absorbed)
        return np.array(variances)

    @cached_property
    def standard_errors(self) -> Floats:
        """The standard errors, from both parts of the error, as (quantity, response)."""
        # The noise of different response components is correlated within a subject, so their
        # whole sandwich covariance is rotated back to the responses.
        rotation = self.fit.responses.rotation
        noise_variances = ((self.noise_covariances @ rotation) * rotation).sum(axis=1)

        # Separated classes leave almost no residuals, and yet their fit is uncertain. So the
        # variance that the model itself implies is a floor.
        if self.fit.known_scale:
            model_variances = (self.basis_loadings**2).sum(axis=2).T  # |w|^2 = |a|^2
            noise_variances = np.maximum(noise_variances, model_variances)

        return np.sqrt(np.maximum(noise_variances, 0) + self.hidden_variances.T @ rotation**2)

    def remainder_errors(self) -> Floats:
        """The standard deviation of the hidden error from the last column of a curved model.

        The fit must have a single response.
        """
        (shrinkage,) = self.fit.shrinkages
        return np.sqrt(shrinkage.outside_variance) * np.abs(self._outside_parts[:, -1])

    def hidden_covariance_root(self, without_remainder: bool = False) -> Floats:
        """A matrix L for which LL' is the covariance of the quantities' hidden errors.

        The diagonal of LL' is `hidden_variances`, with or without the squares of the
        `remainder_errors`. The fit must have a single response.
        """
        (shrinkage,) = self.fit.shrinkages
        # This part has a column for each point and not for each component, so that no seeded
        # result depends on the arbitrary signs of an SVD.
        within = self.component_loadings * np.sqrt(shrinkage.within_variances)
        on_grid = within @ self.fit.design.axes
        on_grid += np.sqrt(shrinkage.outside_variance) * self._outside_parts
        if without_remainder:
            on_grid = on_grid[:, :-1]
        root = np.hstack([on_grid, self._between_root(shrinkage), self._absorbed_root(shrinkage)])

        n_quantities, n_columns = root.shape
        if n_quantities >= n_columns:
            return root
        # The symmetric square root is smaller, and so needs fewer random draws.
        left_vectors, singular_values, _ = np.linalg.svd(root, full_matrices=False)
        return (left_vectors * singular_values) @ left_vectors.T

    def _between_root(self, shrinkage: Shrinkage) -> Floats:
        """A root of the covariance of the candidates' estimates, as (quantity, candidate)."""
        return self.component_loadings @ shrinkage.between_loadings.T

    def _absorbed_root(self, shrinkage: Shrinkage) -> Floats:
        """A root of the covariance that fitting hides in gamma, as (quantity, fixed column)."""
        design = self.fit.design
        n_rows, n_fixed = design.fixed_basis.shape

        # Fitting the curves absorbs a further share sum(g) / n of the noise. For the intercept,
        # the other parts of the hidden variance already make up for that.
        absorbed_by_curves = np.full(n_fixed, shrinkage.factors.sum() / n_rows)
        absorbed_by_curves[0] = 0

        absorbed = design.absorbed_noise + np.diag(absorbed_by_curves)
        return self.fixed_loadings @ np.linalg.cholesky(shrinkage.noise_variance * absorbed)
