"""The list of steps that turns curves into the engine's matrix."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.curvature.kernel import Kernel
from btsinflrm.features.quadrature import Quadrature
from btsinflrm.features.step import Curves, LinearStep, Step

_BLOCK_CELLS = 2**20


@dataclass(frozen=True)
class Features:
    """Fitted steps: the user's preprocessing, the quadrature weights, and last any kernel.

    Several curves, or a sparse one, have a single step, which holds features like these for each.
    """

    steps: tuple[Step, ...]
    kernel: Kernel | None = None

    @property
    def without_kernel(self) -> "Features":
        """The steps of the linear model, whose matrix holds the curves themselves."""
        return Features(self.steps)

    @property
    def preprocessing(self) -> list[Step]:
        """The steps that the user asked for."""
        return [step for step in self.steps if not isinstance(step, Quadrature)]

    @property
    def root_widths(self) -> Floats | None:
        """The quadrature weights, or None if the matrix's columns are not points of the grid."""
        last_step = self.steps[-1]
        return last_step.root_widths if isinstance(last_step, Quadrature) else None

    @property
    def nonlinear_steps(self) -> list[Step]:
        """The steps of preprocessing that are not known to be linear."""
        return [step for step in self.preprocessing if not isinstance(step, LinearStep)]

    def grid_after(self, grid: Floats) -> Floats | None:
        """Return the grid of the preprocessed curves, for raw curves on `grid`.

        It is None if a transformer has changed the number of columns.
        """
        if self.root_widths is None:
            return None
        for step in self.steps:
            grid = step.grid_after(grid)
        return grid

    def raw_coefficients(self, coefficients: Floats, grid: Floats) -> Floats:
        """Turn coefficients of the preprocessed curve into those of the raw one, on `grid`.

        Both are (point, response). There must be no `nonlinear_steps`.
        """
        steps_with_grids = []
        for step in self.preprocessing:
            assert isinstance(step, LinearStep)
            steps_with_grids.append((step, grid))
            grid = step.grid_after(grid)
        for step, grid_before in reversed(steps_with_grids):
            coefficients = step.coefficients_before(coefficients, grid_before)
        return coefficients

    def matrix(self, curves: Curves) -> Floats:
        """Return the engine's row for each curve."""
        return self.with_kernel_applied(_through(self.steps, curves))

    def matrix_blocks(self, curves: Curves) -> Iterator[Floats]:
        """Yield the `matrix` in runs of rows, for work that need not hold all of it."""
        for _, block in _blocks(self.steps, curves):
            yield self.with_kernel_applied(_at_once(self.steps, block).values)

    def curve_rows(self, matrix: Floats) -> Floats:
        """Turn rows of the `matrix` into those that it would have `without_kernel`."""
        return matrix if self.kernel is None else self.kernel.curves_of(matrix)

    def differences(self, first: Floats, second: Floats) -> Floats:
        """Return the rows that stand for contrasts between these rows of the `matrix`."""
        return first - second if self.kernel is None else self.kernel.differences(first, second)

    def preprocessed(self, curves: Curves) -> Floats:
        """Return the curves after preprocessing, in the units that a user would draw."""
        return _through(self.preprocessing, curves)

    def with_kernel_applied(self, values: Floats) -> Floats:
        """Turn rows of the matrix `without_kernel` into those of the `matrix`."""
        return values if self.kernel is None else self.kernel.rows(values)


def fit_features(
    preprocessing: Sequence[Step], curves: Curves, y: Floats, weights: Floats | None
) -> tuple[Features, Floats]:
    """Fit each step to the output of the one before it. Return them, and the training matrix."""
    steps = []
    for requested in preprocessing:
        if requested.needs_grid and not curves.are_on_grid:
            raise ValueError(
                f"{requested.name} needs the grid; put it before any step that drops points."
            )
        step = requested.fitted(curves, y, weights)
        curves = replace(curves, values=_through([step], curves), grid=step.grid_after(curves.grid))
        steps.append(step)

    if not curves.are_on_grid:
        return Features(tuple(steps)), curves.values
    quadrature = Quadrature().fitted(curves, y, weights)
    return Features((*steps, quadrature)), quadrature.apply(curves)


def _through(steps: Sequence[Step], curves: Curves) -> Floats:
    try:
        return _block_by_block(steps, curves)
    except ValueError:
        if len(_blocks(steps, curves)) == 1:
            raise
    # A step has refused some curves, and its message must count all of them.
    return _at_once(steps, curves).values


def _block_by_block(steps: Sequence[Step], curves: Curves) -> Floats:
    """Apply the steps to runs of rows, so that their temporary arrays stay small."""
    (first_rows, first_block), *later = _blocks(steps, curves)
    first_values = _at_once(steps, first_block).values
    if not later:
        return first_values
    values = np.empty((len(curves.values), first_values.shape[1]))
    values[first_rows] = first_values
    for rows, block in later:
        values[rows] = _at_once(steps, block).values
    return values


def _blocks(steps: Sequence[Step], curves: Curves) -> list[tuple[slice, Curves]]:
    """Split the curves into runs of rows that these steps can take separately."""
    n_rows, n_points = curves.values.shape
    size = max(_BLOCK_CELLS // n_points, 1)
    if n_rows <= size or not steps or not all(step.takes_rows_singly for step in steps):
        return [(slice(None), curves)]
    runs = [slice(start, start + size) for start in range(0, n_rows, size)]
    return [(rows, Curves(curves.values[rows], curves.grid, curves.labels[rows])) for rows in runs]


def _at_once(steps: Sequence[Step], curves: Curves) -> Curves:
    for step in steps:
        curves = replace(curves, values=step.apply(curves), grid=step.grid_after(curves.grid))
    return curves
