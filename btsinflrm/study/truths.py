"""Ways to fit a slope to a real response, so that it can serve as the truth in a study."""

from typing import NamedTuple, get_args

import numpy as np

from btsinflrm._options import Truth
from btsinflrm._types import Floats

TRUTHS: tuple[Truth, ...] = get_args(Truth)

_MOST_COSINES = 40
_MOST_PLS_COMPONENTS = 20
_MOST_PRINCIPAL_COMPONENTS = 30
_CURVES_PER_COMPONENT = 3
_PLS_FOLDS = 10
# The peaks' places and width are shares of the grid's length.
_PEAK_CENTRES = np.linspace(0.1, 0.9, 6)
_PEAK_WIDTH = 0.02
# The ridge penalties that are tried, as shares of the largest squared singular value.
_RELATIVE_PENALTIES = np.logspace(-14, 0, 57)


class SlopeFit(NamedTuple):
    """A fitted slope, and the size of the errors that go with it."""

    weights: Floats  # one for each column: the fitted value is centred curve @ weights
    error_sd: float  # a cross-validated RMSE


def fit_slope(curves: Floats, y: Floats, truth: Truth) -> SlopeFit:
    """Fit one response on the curves, in the way that `truth` names."""
    curves = curves - curves.mean(axis=0)
    y = y - y.mean()
    if truth == "pls":
        return _partial_least_squares(curves, y)
    if truth == "smooth":
        return _ridge_on_cosines(curves, y)

    ridge = _ridge(curves, y)
    if truth == "ridge":
        return ridge

    # The remaining slopes are not chosen to predict well, so they borrow ridge's error size.
    if truth == "pcr":
        weights = _least_squares_within(_principal_axes(curves), curves, y)
    elif truth == "peaks":
        weights = _least_squares_within(_peaks(curves.shape[1]), curves, y)
    else:
        weights = np.zeros(curves.shape[1])
    return SlopeFit(weights, ridge.error_sd)


def _ridge(columns: Floats, y: Floats) -> SlopeFit:
    """Ridge regression, with the penalty that has the least leave-one-out error.

    Only penalties that use under half the degrees of freedom are considered.
    """
    n = len(y)
    left_vectors, singular_values, right_vectors = np.linalg.svd(columns, full_matrices=False)
    y_scores = y @ left_vectors

    # There is a row for each penalty, and its sum is that fit's degrees of freedom.
    penalties = singular_values[0] ** 2 * _RELATIVE_PENALTIES
    shrinkage = singular_values**2 / (singular_values**2 + penalties[:, None])
    is_usable = shrinkage.sum(axis=1) < n / 2
    penalties = penalties[is_usable]
    shrinkage = shrinkage[is_usable]

    # leave-one-out residual = residual / (1 - leverage), where the intercept has leverage 1 / n
    residuals = y - (shrinkage * y_scores) @ left_vectors.T
    held_out_residuals = residuals / (1 - 1 / n - shrinkage @ (left_vectors**2).T)
    rmse = np.sqrt((held_out_residuals**2).mean(axis=1))

    best_penalty = penalties[rmse.argmin()]
    coefficients = y_scores * singular_values / (singular_values**2 + best_penalty)
    return SlopeFit(coefficients @ right_vectors, float(rmse.min()))


def _ridge_on_cosines(curves: Floats, y: Floats) -> SlopeFit:
    """A smooth slope: a sum of cosines, of which the faster ones are penalised more."""
    p = curves.shape[1]
    orders = np.arange(min(p, _MOST_COSINES))
    cosines = np.cos(np.pi / p * np.outer(np.arange(p) + 0.5, orders))
    damped_cosines = cosines / (orders + 1) ** 2

    fit = _ridge(curves @ damped_cosines, y)
    return SlopeFit(damped_cosines @ fit.weights, fit.error_sd)


def _partial_least_squares(curves: Floats, y: Floats) -> SlopeFit:
    """Partial least squares, with the number of components chosen by cross-validation."""
    from sklearn.cross_decomposition import PLSRegression
    from sklearn.model_selection import KFold, cross_val_predict

    most_components = min(
        _MOST_PLS_COMPONENTS, len(y) // _CURVES_PER_COMPONENT, np.linalg.matrix_rank(curves)
    )
    models = [PLSRegression(k, scale=False) for k in range(1, most_components + 1)]

    folds = KFold(_PLS_FOLDS, shuffle=True, random_state=0)
    held_out_errors = [cross_val_predict(model, curves, y, cv=folds) - y for model in models]
    rmse = np.sqrt(np.mean(np.square(held_out_errors), axis=1))

    best_model = models[rmse.argmin()].fit(curves, y)
    return SlopeFit(best_model.coef_[0], float(rmse.min()))


def _principal_axes(curves: Floats) -> Floats:
    """Many principal axes, as columns. Unshrunk, they give a rougher slope than a fit would."""
    n_components = min(len(curves) // _CURVES_PER_COMPONENT, _MOST_PRINCIPAL_COMPONENTS)
    return np.linalg.svd(curves, full_matrices=False).Vh[:n_components].T


def _peaks(p: int) -> Floats:
    """Narrow Gaussian peaks on a grid of p points, as columns."""
    places = np.arange(p) / p
    distances = (places[:, None] - _PEAK_CENTRES) / _PEAK_WIDTH
    return np.exp(-(distances**2) / 2)


def _least_squares_within(shapes: Floats, curves: Floats, y: Floats) -> Floats:
    """The best-fitting slope among the linear combinations of the columns of `shapes`."""
    return shapes @ np.linalg.lstsq(curves @ shapes, y)[0]
