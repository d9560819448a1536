"""Fitting the model, which comes down to choosing the weights of the rows.

A numeric response is fitted twice, and the second fit gives less weight to rows whose errors are
expected to be large. Classes and counts are fitted by iteratively reweighted least squares. If
subjects have several rows, their working correlation is chosen on the way.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.families import Family
from btsinflrm.engine.shrinkage.fit import Fit, Responses
from btsinflrm.engine.shrinkage.recipe import RECIPE, Recipe
from btsinflrm.engine.shrinkage.scale import ScaleModel, distances, size_feature
from btsinflrm.engine.shrinkage.subjects import Subjects

MAX_STEPS = 200
_LONGEST_STEP = 2  # the most that any row's linear predictor may move in one step
_TOLERANCE = 1e-3  # the steps end when none would move by this much
_SPEED_UP = 1.25  # how quickly shortened steps return to their full length
# A fit is as large as the curves. Beyond this, the best fit is made again and not held meanwhile.
_MOST_CELLS_HELD_TWICE = 2**24

# From a working response and root weights to the linear predictor of their weighted fit.
_Refit = Callable[[Floats, Floats], Floats]


@dataclass(frozen=True)
class Data:
    """All that a fit needs, as checked arrays."""

    curves: Floats  # (row, point), times the square roots of the quadrature weights
    fixed: Floats  # (row, fixed column): a column of ones, then the covariates
    y: Floats  # (row, response); classes and counts have a single response
    subjects: Subjects
    family: Family
    recipe: Recipe = RECIPE
    on_step: Callable[[], object] | None = None  # called after each weighted fit, to show progress
    row_weights: Floats | None = None  # the user's sample weights: positive, with mean 1

    @property
    def root_row_weights(self) -> Floats:
        """The square roots of the sample weights, or ones if there are none."""
        if self.row_weights is None:
            return np.ones(len(self.y))
        return np.sqrt(self.row_weights)

    @property
    def average_response(self) -> Floats:
        """The weighted average of a single response, as a 1 x 1 array."""
        if self.row_weights is None:
            return self.y.mean(keepdims=True)
        return np.average(self.y, axis=0, weights=self.row_weights, keepdims=True)


def fit_model(data: Data) -> tuple[Fit, bool]:
    """The fit, and whether it converged."""
    if data.family.is_linear:
        return _fit_linear(data), True
    fit, converged = _fit_generalised(data)
    least_noise = data.family.least_noise(data.y)
    if fit.shrinkages[0].noise_variance >= least_noise / 2:
        return fit, converged
    # A few events among zeros can be fitted exactly, which passes for counts without noise.
    del fit
    return _fit_generalised(replace(data, recipe=replace(data.recipe, least_noise=least_noise)))


def fit_without_curves(data: Data) -> tuple[Floats, Floats]:
    """The working response and root weights of the model that has only the fixed columns."""

    def refit(working_response: Floats, root_weights: Floats) -> Floats:
        weighted_fixed = data.fixed * root_weights[:, None]
        weighted_response = working_response * root_weights[:, None]
        coefficients = np.linalg.lstsq(weighted_fixed, weighted_response)[0]
        return data.fixed @ coefficients

    eta, _ = _iterate(data, refit, _constant_predictor(data))
    return _linearise(data, eta)


def correlated_subjects(data: Data) -> Subjects:
    """The subjects, with the working correlation that suits a pilot fit of a numeric response."""
    if data.subjects.independent:
        return data.subjects
    pilot = _fit_with_best_correlation(data, Responses.of(data.y), data.root_row_weights)
    return pilot.design.subjects


def _fit_linear(data: Data) -> Fit:
    """Make a pilot fit, model the size of its errors, and fit again with weights from that."""
    responses = Responses.of(data.y)
    pilot = _fit_with_best_correlation(data, responses, data.root_row_weights)
    error_sizes = _error_sizes(data, pilot)
    if not error_sizes.any():
        return pilot

    subjects = pilot.design.subjects
    curve_distances = distances(data.curves, pilot.design.mean_curve)
    del pilot  # it is as large as the curves

    features = size_feature(curve_distances, curve_distances)[:, None]
    error_scales = ScaleModel(error_sizes, features)(features)
    root_weights = error_scales**-data.recipe.weight_power * data.root_row_weights
    root_weights /= np.sqrt(np.mean(root_weights**2))
    return _fit_once(data, responses, subjects, root_weights)


def _error_sizes(data: Data, pilot: Fit) -> Floats:
    """The size of each row's error over all responses, each in units of its own spread."""
    spread = data.y.std(axis=0)
    varies = spread > 0
    sizes = np.linalg.norm(pilot.left_out.standardised[:, varies] / spread[varies], axis=1)
    # The scale model should explain only what the sample weights have not already allowed for.
    return sizes * data.root_row_weights


def _fit_generalised(data: Data) -> tuple[Fit, bool]:
    """Fit classes or counts by iteratively reweighted least squares."""
    refit = _ShrunkRefit(data)
    eta, converged = _iterate(data, refit, _constant_predictor(data))

    # The correlation is chosen only once, since choosing it in every step could make them cycle.
    if not data.subjects.independent:
        working_response, root_weights = _linearise(data, eta)
        responses = Responses.of(working_response)
        refit.subjects = _fit_with_best_correlation(data, responses, root_weights).design.subjects
        _, converged = _iterate(data, refit, eta)

    assert refit.latest is not None
    return refit.latest, converged


class _ShrunkRefit:
    """One step of the reweighted fit. It remembers its latest fit, since the last is the answer."""

    def __init__(self, data: Data) -> None:
        self._data = data
        self.subjects = data.subjects
        self.latest: Fit | None = None

    def __call__(self, working_response: Floats, root_weights: Floats) -> Floats:
        self.latest = None  # it is as large as the curves, so free it before making the next
        responses = Responses.of(working_response)
        self.latest = _fit_once(self._data, responses, self.subjects, root_weights)
        return self.latest.evaluate(self._data.curves, self._data.fixed)


def _constant_predictor(data: Data) -> Floats:
    """The linear predictor that gives every row the average response."""
    return data.family.link(np.full_like(data.y, data.average_response))


def _iterate(data: Data, refit: _Refit, eta: Floats) -> tuple[Floats, bool]:
    """Refit until the linear predictor `eta` settles. Returns it, and whether it did settle."""
    pace = 1.0
    previous_change = np.zeros_like(eta)
    for _ in range(MAX_STEPS):
        working_response, root_weights = _linearise(data, eta)
        change = refit(working_response, root_weights) - eta
        largest_change = np.abs(change).max()
        if largest_change < _TOLERANCE:
            return eta, True

        # The shrinkage is chosen anew in each step, which can make full steps swing to and fro.
        # So slow down whenever a change would undo more than half of the one before.
        turned_back = (change * previous_change).sum() < -(previous_change**2).sum() / 2
        pace = pace / 2 if turned_back else min(_SPEED_UP * pace, 1)

        eta = eta + pace * min(_LONGEST_STEP / largest_change, 1) * change
        previous_change = change
    return eta, False


def _linearise(data: Data, eta: Floats) -> tuple[Floats, Floats]:
    """The working response and root weights whose least-squares fit is the next step from `eta`."""
    # Mixing in a little of the average response keeps the fit finite for separated classes.
    average = data.average_response
    share = data.recipe.pseudo_rows / len(data.y)
    mixed_response = (data.y + share * average) / (1 + share)

    # The floor keeps the working response z finite. It does not change W (z - eta) = y - mu.
    mean = data.family.mean(eta)
    weights = np.maximum(data.family.weight(mean), share * data.family.weight(average))

    # z = eta + (y - mu) / W
    working_response = eta + (mixed_response - mean) / weights
    return working_response, np.sqrt(weights[:, 0]) * data.root_row_weights


def _fit_with_best_correlation(data: Data, responses: Responses, root_weights: Floats) -> Fit:
    """The fit whose working correlation has the highest marginal likelihood."""
    if data.subjects.independent:
        return _fit_once(data, responses, data.subjects, root_weights)

    def fit_with(correlation: float) -> Fit:
        subjects = replace(data.subjects, correlation=correlation)
        return _fit_once(data, responses, subjects, root_weights)

    correlations = data.recipe.correlations
    if data.curves.size > _MOST_CELLS_HELD_TWICE:
        return fit_with(max(correlations, key=lambda correlation: fit_with(correlation).evidence))
    # An iterator, so that only the best fit so far is held beside the one being made.
    return max(map(fit_with, correlations), key=lambda fit: fit.evidence)


def _fit_once(data: Data, responses: Responses, subjects: Subjects, root_weights: Floats) -> Fit:
    """One fit, with these weights and the working correlation of `subjects`."""
    design = Design.of(data.curves, data.fixed, subjects, root_weights)
    fit = Fit.of(design, responses, data.family.known_scale, data.recipe)
    if data.on_step is not None:
        data.on_step()
    return fit
