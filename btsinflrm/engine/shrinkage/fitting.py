"""Choosing the weights of the one fit: by error size, by family, and within subjects."""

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
_LONGEST_STEP = 2
_SETTLED = 1e-3


@dataclass(frozen=True)
class Data:
    curves: Floats  # times the square roots of the quadrature weights
    fixed: Floats  # F
    y: Floats  # (row, T)
    subjects: Subjects
    family: Family
    recipe: Recipe = RECIPE
    on_step: Callable[[], object] | None = None  # called after each weighted fit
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
    return (_fit_linear(data), True) if data.family.is_linear else _fit_by_steps(data)


def fit_without_curves(data: Data) -> tuple[Floats, Floats]:
    """The working response and root weights of the model that has the covariates alone."""

    def step(working: Floats, root_weights: Floats) -> Floats:
        weighted = data.fixed * root_weights[:, None], working * root_weights[:, None]
        return data.fixed @ np.linalg.lstsq(*weighted)[0]

    return _working(data, _settle(data, step)[0])


def _fit_linear(data: Data) -> Fit:
    responses = Responses.of(data.y)
    pilot = _best_correlation(data, responses, data.root_row_weights)
    spread = data.y.std(axis=0)
    errors = np.linalg.norm(pilot.left_out[1][:, spread > 0] / spread[spread > 0], axis=1)
    errors *= data.root_row_weights
    if not errors.any():
        return pilot
    subjects, sizes = pilot.design.subjects, distances(data.curves, pilot.design.mean_curve)
    del pilot  # it is as large as the curves
    feature = size_feature(sizes, sizes)[:, None]
    root_weights = ScaleModel(errors, feature)(feature) ** -data.recipe.weight_power
    root_weights *= data.root_row_weights
    return _fit(data, responses, subjects, root_weights / np.sqrt(np.mean(root_weights**2)))


def _fit_by_steps(data: Data) -> tuple[Fit, bool]:
    fits: list[Fit] = []

    def step(working: Floats, root_weights: Floats) -> Floats:
        subjects = fits.pop().design.subjects if fits else data.subjects
        fits.append(_fit(data, Responses.of(working), subjects, root_weights))
        return fits[0].evaluate(data.curves, data.fixed)

    eta, converged = _settle(data, step)
    if not data.subjects.independent:  # tau is chosen once, or the steps could cycle
        working, root_weights = _working(data, eta)
        fits[0] = _best_correlation(data, Responses.of(working), root_weights)
        _, converged = _settle(data, step, eta)
    return fits[0], converged


def _settle(
    data: Data, step: Callable[[Floats, Floats], Floats], eta: Floats | None = None
) -> tuple[Floats, bool]:
    if eta is None:
        eta = data.family.link(np.full_like(data.y, data.average_response))
    pace, previous = 1.0, np.zeros_like(eta)
    for _ in range(MAX_STEPS):
        change = step(*_working(data, eta)) - eta
        largest = np.abs(change).max()
        if largest < _SETTLED:
            return eta, True
        turned_back = (change * previous).sum() < -(previous**2).sum() / 2
        pace = pace / 2 if turned_back else min(1.25 * pace, 1)
        eta, previous = eta + pace * min(_LONGEST_STEP / largest, 1) * change, change
    return eta, False


def _working(data: Data, eta: Floats) -> tuple[Floats, Floats]:
    """eta + (y - mu) / W, and sqrt(W)."""
    average, share = data.average_response, data.recipe.pseudo_rows / len(data.y)
    y, mean = (data.y + share * average) / (1 + share), data.family.mean(eta)
    # The floor leaves W (z - eta) = y - mu as it is, and keeps z finite.
    weights = np.maximum(data.family.weight(mean), share * data.family.weight(average))
    return eta + (y - mean) / weights, np.sqrt(weights[:, 0]) * data.root_row_weights


def _best_correlation(data: Data, responses: Responses, root_weights: Floats) -> Fit:
    if data.subjects.independent:
        return _fit(data, responses, data.subjects, root_weights)
    tried = (replace(data.subjects, correlation=tau) for tau in data.recipe.correlations)
    fits = (_fit(data, responses, subjects, root_weights) for subjects in tried)
    return max(fits, key=lambda fit: fit.evidence)


def _fit(data: Data, responses: Responses, subjects: Subjects, root_weights: Floats) -> Fit:
    design = Design.of(data.curves, data.fixed, subjects, root_weights)
    fit = Fit.of(design, responses, data.family.known_scale, data.recipe)
    if data.on_step:
        data.on_step()
    return fit
