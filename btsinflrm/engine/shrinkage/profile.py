"""Confidence intervals for two classes that follow the shape of the likelihood.

Where classes are well separated, the likelihood falls steeply towards even odds and hardly at all
away from them, so an interval that is symmetric in the log odds is wrong at both ends. Each end is
moved to where the penalised likelihood has fallen as far as its quadratic approximation falls at
the symmetric end (Venzon and Moolgavkar 1988). With much data, nothing moves.

The penalty must not bound what the data do not, so `steepness` may then move the ends further out.
"""

import numpy as np
from scipy.special import expit

from btsinflrm._types import Bools, Floats
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.steepness import Steepness

_NEGLIGIBLE_FACTOR = 0.02  # the data say next to nothing about a component shrunk this far
_NEARLY_QUADRATIC = 0.02  # an end stays if the true fall is within this share of the quadratic's
_SMALLEST_VARIANCE = 1e-9  # keeps the curvature invertible where probabilities reach 0 or 1
_MAX_STEPS = 60
_LONGEST_STEP = 2  # the most that any row's log odds may move in one step
_TOLERANCE = 1e-6
_SLOWEST_RATE = 0.25  # a joint search goes on while each step is at most this share of the last
_TOLERANCE_TOGETHER = 1e-5  # of a step, in standard errors; an end's error is near its square
_ROWS_AT_ONCE = 256
_CHANGES_AT_ONCE = 128


def reaches(
    quantities: Functionals, half_widths: Floats, eta: Floats, row_weights: Floats | None = None
) -> tuple[Floats, Floats]:
    """How far each interval reaches below and above its estimate, each as (quantity, 1).

    `half_widths` are those of the symmetric intervals. `eta` holds the fitted log odds of the
    training rows, and `row_weights` their sample weights. Every reach is finite.
    """
    if row_weights is None:
        row_weights = np.ones(len(eta))
    below, above = likelihood_reaches(quantities, half_widths, eta, row_weights)
    steepness = Steepness.of(quantities.fit, eta, row_weights)
    return steepness.opened(quantities.estimates, below, above)


def likelihood_reaches(
    quantities: Functionals, half_widths: Floats, eta: Floats, row_weights: Floats | None = None
) -> tuple[Floats, Floats]:
    """The `reaches` that the penalised likelihood alone gives."""
    if row_weights is None:
        row_weights = np.ones(len(eta))
    regressors, penalties, loadings = _as_penalised_regression(quantities)
    likelihood = _Likelihood(regressors, penalties, eta, row_weights)

    # Under the quadratic approximation, these directions move each quantity at the least cost.
    curvature = likelihood.curvature(np.zeros(len(penalties)))
    directions = np.linalg.solve(curvature, loadings.T).T
    variances = (loadings * directions).sum(axis=1)
    uncertain = np.flatnonzero(variances > 0)  # the others are known exactly
    half_widths, variances = half_widths[uncertain, 0], variances[uncertain]
    starts = directions[uncertain] * (half_widths / variances)[:, None]  # to the symmetric ends
    allowed_falls = half_widths**2 / variances / 2

    below = np.zeros((len(quantities), 1))
    above = np.zeros((len(quantities), 1))
    below[uncertain, 0] = above[uncertain, 0] = half_widths
    bent = np.flatnonzero(~likelihood.is_surely_quadratic(starts, allowed_falls))
    for side, reach in ((-1, below), (1, above)):
        reach[uncertain[bent], 0] = likelihood.furthest(
            side * loadings[uncertain[bent]], side * starts[bent], allowed_falls[bent]
        )
    return below, above


def _as_penalised_regression(quantities: Functionals) -> tuple[Floats, Floats, Floats]:
    """The fit as a logistic regression with a ridge penalty on each coefficient.

    Returns the regressors as (row, coefficient), the penalties, and the loadings of the quantities
    as (quantity, coefficient). There is a coefficient for each fixed column, and one for each
    component that the data inform. A last one, with a standard normal prior and a regressor of
    zeros, stands for all the other directions of the slope.
    """
    design = quantities.fit.design
    (shrinkage,) = quantities.fit.shrinkages
    factors = shrinkage.factors
    informed = factors > _NEGLIGIBLE_FACTOR
    n_rows, n_fixed = design.fixed_basis.shape

    weighted_regressors = [design.fixed_basis, design.left_vectors[:, informed], np.zeros(n_rows)]
    regressors = design.unweigh(np.column_stack(weighted_regressors))

    # A penalty of 1 / g - 1 shrinks a component by the factor g.
    penalties = np.concatenate([np.zeros(n_fixed), 1 / factors[informed] - 1, [1]])

    on_components = quantities.component_loadings
    uninformed_variances = on_components[:, ~informed] ** 2 @ factors[~informed]
    outside_variances = quantities.outside_squares * shrinkage.outside_variance
    on_last = np.sqrt(uninformed_variances + outside_variances)
    loadings = np.column_stack([quantities.fixed_loadings, on_components[:, informed], on_last])
    return regressors, penalties, loadings


def _runs(count: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, count, size)]


def _are_nearly_quadratic(falls: Floats | float, allowed_falls: Floats | float) -> Bools:
    """Mark the symmetric ends that can stay, given how far the likelihood falls at them."""
    return np.asarray(np.abs(falls / allowed_falls - 1) < _NEARLY_QUADRATIC)


def _steps_to_ends(
    loadings: Floats,
    gradients: Floats,
    unused_falls: Floats | float,
    from_top: Floats,
    outward: Floats,
) -> Floats:
    """Go back to the top of a quadratic, then outward until the allowed fall is used up.

    `from_top` and `outward` are the gradients and the loadings, times its inverse curvature. The
    arrays hold one problem, or one in each row.
    """
    twice_available = np.maximum(2 * unused_falls + (gradients * from_top).sum(axis=-1), 0)
    distances = np.sqrt(twice_available / (loadings * outward).sum(axis=-1))
    return distances[..., None] * outward - from_top


class _Likelihood:
    """The penalised log likelihood around the fit. A `change` is one in the coefficients."""

    def __init__(
        self, regressors: Floats, penalties: Floats, eta: Floats, row_weights: Floats
    ) -> None:
        self._regressors = regressors
        self._penalties = penalties
        self._eta = eta
        self._row_weights = row_weights
        self._fitted_probabilities = expit(eta)
        self._fitted_log_normalisers = np.logaddexp(0, eta)

    def fall(self, change: Floats) -> float:
        """How far the penalised log likelihood lies below its value at the fit."""
        # The terms that are linear in the change cancel at the fit, so y is not needed. That leaves
        # log(1 + exp(eta + move)) - log(1 + exp(eta)) - mu move for each row, and the penalty.
        moves = self._regressors @ change
        log_normalisers = np.logaddexp(0, self._eta + moves)
        by_row = log_normalisers - self._fitted_log_normalisers - self._fitted_probabilities * moves
        return float((self._row_weights * by_row).sum() + self._penalties @ change**2 / 2)

    def gradient(self, change: Floats) -> Floats:
        """The first derivatives of `fall`."""
        differences = self._probabilities(change) - self._fitted_probabilities
        return (self._row_weights * differences) @ self._regressors + self._penalties * change

    def curvature(self, change: Floats) -> Floats:
        """The second derivatives of `fall`."""
        probabilities = self._probabilities(change)
        variances = np.maximum(probabilities * (1 - probabilities), _SMALLEST_VARIANCE)
        weights = self._row_weights * variances
        return (self._regressors.T * weights) @ self._regressors + np.diag(self._penalties)

    def is_surely_quadratic(self, changes: Floats, allowed_falls: Floats) -> Bools:
        """Mark the `changes`, one in each row, for which `furthest` would move neither end.

        It bounds their falls by Taylor's theorem, which is far quicker than computing them.
        """
        probabilities = self._fitted_probabilities
        second = self._row_weights * probabilities * (1 - probabilities)
        third = second * (1 - 2 * probabilities)
        gram = (self._regressors.T * second) @ self._regressors + np.diag(self._penalties)
        quadratic = ((changes @ gram) * changes).sum(axis=1) / 2

        cubic, quartic, largest_squares = np.zeros((3, len(changes)))
        for run in _runs(len(changes), _CHANGES_AT_ONCE):
            for rows in _runs(len(second), _ROWS_AT_ONCE):
                moves = self._regressors[rows] @ changes[run].T
                squares = moves**2
                largest_squares[run] = np.maximum(largest_squares[run], squares.max(axis=0))
                cubic[run] += third[rows] @ np.multiply(moves, squares, out=moves) / 6
                quartic[run] += second[rows] @ np.square(squares, out=squares) / 24

        # A row's fourth derivative is at most its second, which a move m multiplies by at most e^m.
        room = _NEARLY_QUADRATIC * allowed_falls - np.abs(quadratic - allowed_falls) - np.abs(cubic)
        return quartic < room * np.exp(-np.sqrt(largest_squares))

    def furthest(self, loadings: Floats, starts: Floats, allowed_falls: Floats) -> Floats:
        """The largest ``loading . change`` among the changes that fall by at most `allowed_fall`.

        Each row is one such problem. Its start is the change that would be best if the likelihood
        were quadratic.
        """
        curvature = self.curvature(np.zeros(len(self._penalties)))
        inverse = np.linalg.inv(curvature)
        values = np.empty(len(starts))
        for run in _runs(len(starts), _CHANGES_AT_ONCE):
            with np.errstate(over="ignore", invalid="ignore"):  # these leave NaN
                values[run] = self._search_together(
                    loadings[run], starts[run], allowed_falls[run], curvature, inverse
                )
        for i in np.flatnonzero(np.isnan(values)):
            values[i] = self._search_alone(loadings[i], starts[i], allowed_falls[i])
        return values

    def _search_together(
        self,
        loadings: Floats,
        starts: Floats,
        allowed_falls: Floats,
        curvature: Floats,
        inverse: Floats,
    ) -> Floats:
        """Solve the problems of `furthest`, keeping the `curvature` at the fit. NaN marks a stall.

        With many rows the curvature hardly changes, and computing it is most of a step's cost.
        """
        values = np.full(len(starts), np.nan)
        changes = starts.copy()
        outward = loadings @ inverse
        open_ends = np.arange(len(starts))
        last_lengths = np.full(len(starts), np.inf)
        for n_steps in range(_MAX_STEPS):
            if not len(open_ends):
                break
            falls, gradients = self._falls_and_gradients(changes[open_ends])
            steps = _steps_to_ends(
                loadings[open_ends],
                gradients,
                unused_falls=allowed_falls[open_ends] - falls,
                from_top=gradients @ inverse,
                outward=outward[open_ends],
            )
            if n_steps == 0:
                steps[_are_nearly_quadratic(falls, allowed_falls)] = 0
            changes[open_ends] += steps

            lengths = np.sqrt(((steps @ curvature) * steps).sum(axis=1))  # in standard errors
            found = open_ends[lengths < _TOLERANCE_TOGETHER]
            values[found] = (loadings[found] * changes[found]).sum(axis=1)
            shrinking = lengths < _SLOWEST_RATE * last_lengths[open_ends]
            last_lengths[open_ends] = lengths
            open_ends = open_ends[shrinking & (lengths >= _TOLERANCE_TOGETHER)]
        return values

    def _falls_and_gradients(self, changes: Floats) -> tuple[Floats, Floats]:
        """`fall` and `gradient` of the `changes`, one in each row.

        It takes one exponential for both, and so is quicker than they are, but overflows far out.
        A move m multiplies a row's normaliser by 1 + growth, where growth = mu (exp(m) - 1). So the
        row falls by log(1 + growth) - mu m, and its mu rises by (1 - mu) growth / (1 + growth).
        """
        falls = changes**2 @ self._penalties / 2
        gradients = changes * self._penalties
        for rows in _runs(len(self._eta), _ROWS_AT_ONCE):
            # Counting the rarer class in each row keeps the digits of small probabilities.
            regressors = self._regressors[rows] * np.where(self._eta[rows] > 0, -1, 1)[:, None]
            mu = expit(-np.abs(self._eta[rows]))
            weights = self._row_weights[rows]

            moves = changes @ regressors.T
            falls -= moves @ (weights * mu)
            growth = np.expm1(moves, out=moves)
            growth *= mu
            falls += np.log1p(growth) @ weights
            share_grown = np.divide(growth, 1 + growth, out=growth)
            gradients += share_grown @ (regressors * (weights * (1 - mu))[:, None])
        return falls, gradients

    def _search_alone(self, loading: Floats, start: Floats, allowed_fall: float) -> float:
        """Solve one problem of `furthest` by Newton's method."""
        if _are_nearly_quadratic(self.fall(start), allowed_fall):
            return float(loading @ start)

        change = start * min(_LONGEST_STEP / self._largest_move(start), 1)
        for _ in range(_MAX_STEPS):
            step = self._step(loading, change, allowed_fall)
            largest_move = self._largest_move(step)
            change = change + step / max(largest_move / _LONGEST_STEP, 1)
            if largest_move < _TOLERANCE:
                break
        return float(loading @ change)

    def _step(self, loading: Floats, change: Floats, allowed_fall: float) -> Floats:
        """The step to the answer, if the likelihood were quadratic around `change`."""
        gradient = self.gradient(change)
        solutions = np.linalg.solve(self.curvature(change), np.column_stack([gradient, loading]))
        from_top, outward = solutions.T
        unused_fall = allowed_fall - self.fall(change)
        return _steps_to_ends(loading, gradient, unused_fall, from_top, outward)

    def _probabilities(self, change: Floats) -> Floats:
        return expit(self._eta + self._regressors @ change)

    def _largest_move(self, change: Floats) -> float:
        """The most that this change moves any row's log odds."""
        return np.abs(self._regressors @ change).max()
