"""Prediction intervals for a new measurement, from the sizes of the left-out residuals.

Each left-out residual is divided by the size that a scale model expects of it. A high quantile of
those ratios then multiplies the size expected of the new measurement's error. Sample weights do
not enter here: the new measurement is taken to be like the training rows as they came.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.bootstrap import round_up
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.scale import ScaleModel, size_feature

_LARGEST_EXPONENT = 3  # one gross error must not make every interval useless
_LEAST_NOISE_SHARE = 0.2  # of the errors' variance, where unseen parts seem to explain it all


class ErrorClues(NamedTuple):
    """What is known of the size of some rows' errors, besides their predictions."""

    distances: Floats  # from the mean curve
    # The variance that a sparse curve's unseen part adds, as (row, response)
    unseen_variances: Floats | None = None

    def first(self) -> "ErrorClues":
        """The clues of the first row alone."""
        unseen = self.unseen_variances
        return ErrorClues(self.distances[:1], None if unseen is None else unseen[:1])


class _ErrorScales(NamedTuple):
    """What the scale models say. All is zero for a response that has no errors."""

    training: Floats  # the expected size of each error, as (row, response)
    new: Floats  # the same for the new measurements, as (new curve, response)
    relative_errors: Floats  # each actual size over the expected one, as (row, response)


def fewest_subjects(level: float) -> int:
    """How many subjects a prediction interval needs at this confidence level.

    With fewer, a new error exceeds even the largest observed one too often.
    """
    return round_up(level / (1 - level))


def measurement_half_widths(
    new: Functionals, clues: tuple[ErrorClues, ErrorClues], level: float, band: bool
) -> tuple[Floats, Floats]:
    """The half-widths of prediction intervals, and the standard deviations of the errors.

    Both are (new curve, response). `clues` are first those of the new curves, then those of the
    training curves. With `band`, each new curve's intervals cover all its responses at once.
    """
    scales = _error_scales(new, clues)
    # The new measurement's own noise, and the error in its estimated mean
    total_scales = np.sqrt(scales.new**2 + _estimation_variances(new, scales.training))

    relative_errors = scales.relative_errors
    root_mean_square = np.sqrt((relative_errors**2).mean(axis=0))
    if band:
        relative_errors = relative_errors.max(axis=1, keepdims=True)
    critical_values = _quantile(relative_errors, level, new.fit.design.subjects.count)
    return critical_values * total_scales, root_mean_square * total_scales


def band_factors(fits: Sequence[tuple[Fit, ErrorClues]], level: float) -> Floats:
    """How much wider each fit's prediction intervals must be, to cover all responses at once.

    The fits are to the same rows, each with one response, and come with the clues of those rows.
    """
    columns = []
    for fit, clues in fits:
        # The relative errors do not depend on the new curve, so any one will do.
        any_curve = Functionals(fit, fit.design.mean_curve[None], np.eye(1, len(fit.coefficients)))
        scales = _error_scales(any_curve, (clues.first(), clues))
        columns.append(scales.relative_errors)
    relative_errors = np.hstack(columns)

    n_subjects = min(fit.design.subjects.count for fit, _ in fits)
    for_all = _quantile(relative_errors.max(axis=1, keepdims=True), level, n_subjects)
    return for_all / _quantile(relative_errors, level, n_subjects)


def _error_scales(new: Functionals, clues: tuple[ErrorClues, ErrorClues]) -> _ErrorScales:
    """Model each response's error size from the prediction and the distance from the mean curve."""
    of_new, of_training = clues
    new_distances, training_distances = of_new.distances, of_training.distances
    new_size_feature = size_feature(new_distances, training_distances)
    training_size_feature = size_feature(training_distances, training_distances)

    # A fitted value knows its own row's error, and a left-out prediction does not.
    responses = new.fit.responses
    y = responses.centre + responses.components @ responses.rotation
    predictions = y - new.fit.left_out.residuals
    error_sizes = np.abs(new.fit.left_out.standardised)

    scales = _ErrorScales(
        training=np.zeros_like(error_sizes),
        new=np.zeros_like(new.estimates),
        relative_errors=np.zeros_like(error_sizes),
    )
    for response in np.flatnonzero(error_sizes.any(axis=0)):
        sizes = np.ascontiguousarray(error_sizes[:, response])
        features = np.column_stack([predictions[:, response], training_size_feature])
        new_features = np.column_stack([new.estimates[:, response], new_size_feature])

        new_factors, factors = _factors_from_unseen(of_new, of_training, int(response), sizes)

        model = ScaleModel(sizes / factors, features)
        expected_sizes = factors * model(features)
        scales.training[:, response] = expected_sizes
        scales.new[:, response] = new_factors * model(new_features)
        scales.relative_errors[:, response] = _as_if_left_out(
            sizes / expected_sizes, model.leverage
        )
    return scales


def _factors_from_unseen(
    of_new: ErrorClues, of_training: ErrorClues, response: int, sizes: Floats
) -> tuple[Floats, Floats]:
    """How large the new and the training errors should be, given how little of each curve was seen.

    These are no feature of the scale model. They may hardly vary in training, and must still hold
    for a unit with fewer observations than any there.
    """
    if of_new.unseen_variances is None or of_training.unseen_variances is None:
        return np.ones(len(of_new.distances)), np.ones(len(sizes))
    new, training = of_new.unseen_variances[:, response], of_training.unseen_variances[:, response]
    total = np.mean(sizes**2)
    noise = max(total - training.mean(), _LEAST_NOISE_SHARE * total)
    return np.sqrt((noise + new) / total), np.sqrt((noise + training) / total)


def _as_if_left_out(ratios: Floats, leverage: Floats) -> Floats:
    """The ratios of actual to expected size, had each row been left out of the scale model.

    A large error pulls the model towards itself, and so looks smaller than a new one would.
    """
    # One Newton step gives k exp(o (k - 1) / (1 - o)), for the ratio k and the leverage o.
    exponents = leverage * (ratios - 1) / (1 - leverage)
    return ratios * np.exp(np.minimum(exponents, _LARGEST_EXPONENT))


def _estimation_variances(new: Functionals, training_scales: Floats) -> Floats:
    """The variance of each estimated mean, with squared error scales in place of variances.

    The result is (new curve, response).
    """
    fit = new.fit
    squared_scales = (training_scales * fit.design.root_weights[:, None]) ** 2

    # The share of each response's noise that comes from each response component
    noise_variances = np.array([shrinkage.noise_variance for shrinkage in fit.shrinkages])
    shares = fit.responses.rotation**2 * noise_variances[:, None]
    shares /= np.maximum(shares.sum(axis=0), np.finfo(float).tiny)

    variances = np.zeros_like(new.estimates)
    for positions, block in new.blocks(cells_each=shares.size + len(shares) * fit.design.n_columns):
        # sum_i w_i^2 m_i^2 + B2 mean(m^2) / sigma2, as (response component, new curve, response)
        from_noise = block.weighted_squares(squared_scales)
        relative_hidden = block.hidden_variances / noise_variances[:, None]
        hidden = relative_hidden[..., None] * squared_scales.mean(axis=0)
        variances[positions] = ((from_noise + hidden) * shares[:, None]).sum(axis=0)
    return variances


def _quantile(relative_errors: Floats, level: float, n_subjects: int) -> Floats:
    """The value in each column that a new subject's error stays under with chance `level`."""
    # For independent rows, this rank is ceil((n + 1) level).
    n_rows = len(relative_errors)
    rank = min(round_up(n_rows * level * (n_subjects + 1) / n_subjects), n_rows)
    return np.sort(relative_errors, axis=0)[rank - 1]
