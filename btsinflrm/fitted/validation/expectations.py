"""What a model's own training set says that its errors should be like.

All of it comes from leaving out each subject in turn, which a fit gives without any refitting.
"""

import numpy as np
from scipy.special import kl_div

from btsinflrm._types import Bools, Floats
from btsinflrm.fitted.accuracy import log_losses
from btsinflrm.fitted.baselines import Comparison, HeldOutRows
from btsinflrm.fitted.model import FittedModel


def left_out_estimates(model: FittedModel, columns: slice = slice(None)) -> Floats:
    """Return each training row's estimate without its subject, as (row, response).

    For counts and classes it is an approximation, by one step from the fit to all rows.
    """
    responses = model.fit.responses
    on_link_scale = (
        responses.centre[columns] + responses.components @ responses.rotation[:, columns]
    )
    return model.family.mean(on_link_scale - model.fit.left_out.residuals[:, columns])


def left_out_errors(model: FittedModel, columns: slice) -> Floats:
    """Return the left-out estimates of some responses, less their measurements, as fitted."""
    estimates = model.family.as_fitted(left_out_estimates(model, columns))
    return estimates - model.training.response.fitted_values[:, columns]


def gain_over_mean(model: FittedModel, columns: slice) -> Comparison:
    """Compare the left-out estimates of some responses with always guessing their mean."""
    training = model.training
    rows = HeldOutRows.at(model, np.arange(training.n_rows))
    measured = training.response.values[:, columns]
    rivals = (left_out_estimates(model, columns), np.average(measured, 0, rows.weights))
    if training.response.classes is not None:
        losses, baseline_losses = (log_losses(measured, rival)[:, 0] for rival in rivals)
    else:
        with np.errstate(over="ignore"):  # an expected count can be enormous
            losses, baseline_losses = (((measured - rival) ** 2).mean(axis=1) for rival in rivals)
    return Comparison.of(losses, baseline_losses, rows).widened_for_folds()


def are_usual_counts(model: FittedModel, counts: Floats, expected: Floats, level: float) -> Bools:
    """Mark the counts that are as near their estimates as a share `level` should be.

    This stands in for prediction intervals, which counts lack. Nearness is measured by the
    deviance, whose size depends little on the expected count.
    """
    training = model.training
    usual = kl_div(training.response.values, left_out_estimates(model))
    share = level * (training.n_subjects + 1) / training.n_subjects  # as for prediction intervals
    limit = np.quantile(usual, min(share, 1), method="inverted_cdf")
    return np.asarray(kl_div(counts, expected) <= limit)
