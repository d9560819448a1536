"""Every reported quantity is x0 . beta + f0 . gamma. Here are its weights and its error."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.candidates import Shrinkage
from btsinflrm.engine.shrinkage.fit import Fit

_BLOCK_CELLS = 2**23


class Functionals:
    """m quantities. Arrays run over (component of y, quantity, ...) unless they say otherwise."""

    def __init__(self, fit: Fit, curves: Floats, fixed: Floats) -> None:
        self.fit, self._curves, self._fixed = fit, curves, fixed
        design = fit.design
        self._b = np.linalg.solve(design.fixed_triangle.T, fixed.T).T
        x = curves - fixed[:, :1] * design.mean_curve - self._b @ design.curves_on_fixed
        z = x @ design.axes.T
        self._a, self._outside = z / design.singular_values, x - z @ design.axes

    def __len__(self) -> int:
        return len(self._fixed)

    def blocks(self, cells_each: int) -> Iterator[tuple[slice, "Functionals"]]:
        """Runs of quantities whose arrays fit in memory."""
        step = max(_BLOCK_CELLS // max(cells_each, self.fit.weighted.size), 1)
        if step >= len(self):
            yield slice(None), self
            return
        for start in range(0, len(self), step):
            rows = slice(start, start + step)
            yield rows, Functionals(self.fit, self._curves[rows], self._fixed[rows])

    def loadings(self) -> tuple[Floats, Floats, Floats]:
        """b on the columns of Q, a on those of U, and the squared length outside the components."""
        return self._b, self._a, (self._outside**2).sum(axis=1)

    @cached_property
    def estimates(self) -> Floats:
        """As (quantity, T)."""
        return self.fit.evaluate(self._curves, self._fixed)

    @cached_property
    def weights(self) -> Floats:
        """w, so that an estimate is w . y."""
        design = self.fit.design
        return (
            self._b @ design.fixed_basis.T
            + (self.fit.shrinkage_factors[:, None] * self._a) @ design.left_vectors.T
        )

    @cached_property
    def contributions(self) -> Floats:
        """w_g . e_g, by subject."""
        return self.fit.design.subjects.totals(self.weights * self.fit.residuals[:, None])

    @cached_property
    def unresampled(self) -> Floats:
        """B2: the variance that the residuals do not show."""
        outside = self.loadings()[2]
        return np.array(
            [
                self._a**2 @ part.within_variances
                + outside * part.outside_variance
                + ((self._a @ part.between_loadings.T) ** 2).sum(axis=1)
                + (self._hidden(part) ** 2).sum(axis=1)
                for part in self.fit.shrinkages
            ]
        )

    @cached_property
    def se(self) -> Floats:
        """As (quantity, T). Errors of the components are correlated within a subject."""
        rotation = self.fit.responses.rotation
        by_quantity = self.contributions.swapaxes(0, 1)
        noise = ((by_quantity @ by_quantity.mT @ rotation) * rotation).sum(axis=1)
        if self.fit.known_scale:  # separated classes have no residuals, and yet are uncertain
            noise = np.maximum(noise, (self.weights**2).sum(axis=2).T)
        return np.sqrt(np.maximum(noise, 0) + self.unresampled.T @ rotation**2)

    def joint_root(self) -> Floats:
        """L, with L L' the covariance whose diagonal is B2. For a single response."""
        (part,) = self.fit.shrinkages
        # Kept on the grid, so that no result depends on the signs of an SVD.
        on_grid = (self._a * np.sqrt(part.within_variances)) @ self.fit.design.axes
        on_grid += np.sqrt(part.outside_variance) * self._outside
        root = np.hstack([on_grid, self._a @ part.between_loadings.T, self._hidden(part)])
        if len(root) >= root.shape[1]:
            return root
        left, values, _ = np.linalg.svd(root, full_matrices=False)
        return (left * values) @ left.T

    def _hidden(self, part: Shrinkage) -> Floats:
        """Loadings of the noise in unshrunk coefficients that the residuals do not hold."""
        design = self.fit.design
        by_curves = np.full(
            design.fixed_basis.shape[1], part.factors.sum() / len(design.fixed_basis)
        )
        by_curves[0] = 0  # for the intercept, the other parts of B2 make up for it
        return self._b @ np.linalg.cholesky(
            part.noise_variance * (design.absorbed + np.diag(by_curves))
        )
