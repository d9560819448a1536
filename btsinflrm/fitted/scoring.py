"""Pairing a model's estimates with measured responses."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.features.covariates import as_text
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import covariate_codes, mean_responses, new_curves
from btsinflrm.fitted.scans import Scans, least_tied_share
from btsinflrm.inputs.frames import is_default_index
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.observations import Observations
from btsinflrm.inputs.responses import ClassLabels, ObservedResponses


@dataclass(frozen=True)
class ScoredCurves:
    """A row for each curve that has an estimate, a measurement and a weight above zero."""

    means: Floats  # (curve, response)
    measured: Floats | ClassLabels  # (curve, response)
    weights: Floats | None


def scored_curves(model: FittedModel, observations: Observations) -> ScoredCurves:
    """Estimate the mean of each complete row. Replicate scans are found as in fitting."""
    used = observations.select(observations.is_used)
    assert used.responses is not None
    measured = _in_training_order(used.responses, model.training.response.points)

    if used.subjects is not None:
        response_codes = [pd.factorize(column)[0] for column in measured.T]
        scans = Scans.among(
            used.subjects,
            shared=np.column_stack([*response_codes, covariate_codes(model, used)]),
            row_labels=used.row_labels,
            least_tied_share=least_tied_share(model.family),
        )
        is_first_scan = np.isin(np.arange(len(measured)), scans.first_rows)
        measured = measured[is_first_scan]
        used = replace(
            used.select(is_first_scan),
            curves=scans.average(used.curves, used.weights),
            subjects=None,
            weights=None if used.weights is None else scans.average_weights(used.weights),
        )
    return ScoredCurves(mean_responses(model, new_curves(model, used)), measured, used.weights)


def _in_training_order(
    responses: ObservedResponses, training_points: pd.Index | None
) -> ClassLabels:
    """Return the responses as a matrix. Named columns are matched by name, as rows are."""
    measured = responses.values.reshape(len(responses.values), -1)
    n_fitted = 1 if training_points is None else len(training_points)
    if measured.shape[1] != n_fitted:
        raise ValueError(
            f"y has {measured.shape[1]} column(s), but the model was fitted to {n_fitted}. Give "
            "the same responses."
        )
    points = responses.points
    if points is None or training_points is None or points.equals(training_points):
        return measured

    # Columns that are only numbered go by position, unless y has the fitted numbers reordered.
    if is_default_index(points):
        return measured
    if is_default_index(training_points) and set(points) != set(training_points):
        return measured

    points, training_points = pd.Index(as_text(points)), pd.Index(as_text(training_points))
    if not (points.is_unique and training_points.is_unique and training_points.isin(points).all()):
        raise ValueError(
            f"y has the columns {listing(points)}, but the model was fitted to "
            f"{listing(training_points)}. Give it those, or pass y.to_numpy() to match by position."
        )
    return measured[:, points.get_indexer(training_points)]
