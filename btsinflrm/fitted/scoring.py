"""Pairing a model's estimates with measured responses."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.features.covariates import as_text
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves, covariate_codes, mean_responses, new_curves
from btsinflrm.fitted.new_scans import verdict_on_ids
from btsinflrm.fitted.response_order import response_order
from btsinflrm.fitted.scans import Scans, least_tied_share, scan_counts
from btsinflrm.inputs.groups import is_guess
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.observations import Observations
from btsinflrm.inputs.part_checks import search_in_any_part
from btsinflrm.inputs.responses import ClassLabels, ObservedResponses


@dataclass(frozen=True)
class ScoredCurves:
    """A row for each curve that has an estimate, a measurement and a weight above zero."""

    means: Floats  # (curve, response)
    measured: Floats | ClassLabels  # (curve, response)
    weights: Floats | None


@dataclass(frozen=True)
class Samples:
    """The curves of a test set, each with its measurement."""

    new: NewCurves
    curves: Floats  # those of `new`, before any preprocessing
    measured: Floats | ClassLabels  # (curve, response)
    weights: Floats | None
    subjects: Ints  # the independent unit of each curve, numbered from 0
    remarks: tuple[str, ...] = ()  # on scans that were averaged, found or suspected


def scored_curves(model: FittedModel, observations: Observations) -> ScoredCurves:
    """Estimate the mean of each complete row. The scans that groups declare are averaged."""
    used, measured = _used_rows(model, observations)
    scans = _declared_scans(model, used, measured)
    samples = _samples(model, used, measured, scans)
    return ScoredCurves(mean_responses(model, samples.new), samples.measured, samples.weights)


def sampled(model: FittedModel, observations: Observations, find_scans: bool = True) -> Samples:
    """Return a test set's curves as the model would predict them, and their independent units.

    Scans are averaged only where new rows would be. Other scans, which the data show or a guessed
    id marks, are predicted one by one, and share a subject.
    """
    used, measured = _used_rows(model, observations)
    groups = used.subjects
    scans = _declared_scans(model, used, measured)
    if groups is not None and scans is not None and len(scans.first_rows) < len(groups):
        were_named = not is_guess(groups)
        if were_named or verdict_on_ids(model.training, used.curves, groups, False).averages:
            remark = f"The {len(groups)} rows are averaged into {len(scans.first_rows)} samples."
            return replace(_samples(model, used, measured, scans), remarks=(remark,))

    rows = _samples(model, used, measured, scans=None)
    if not find_scans:
        return rows
    responses, covariates = _as_numbers(measured), covariate_codes(model, used)
    finding = search_in_any_part(used.curves, used.parts, responses, covariates)
    if finding.sample_of_row is None:
        return replace(rows, remarks=(finding.doubt,)) if finding.doubt and groups is None else rows

    remark = (
        f"The {len(measured)} rows are taken as scans of {finding.sample_of_row.max() + 1} "
        f"samples: {finding.evidence}. Each is predicted singly, and a sample counts once."
    )
    subjects = _joined(rows.subjects, finding.sample_of_row)
    return replace(rows, subjects=subjects, remarks=(remark,))


def _used_rows(model: FittedModel, observations: Observations) -> tuple[Observations, ClassLabels]:
    used = observations.select(observations.is_used)
    assert used.responses is not None
    return used, _in_training_order(used.responses, model.training.response.points)


def _as_numbers(measured: ClassLabels) -> Floats:
    """Return the responses as numbers, which are equal where the responses are."""
    if measured.dtype.kind == "f":
        return np.asarray(measured, dtype=float)
    return np.column_stack([pd.factorize(column)[0] for column in measured.T]).astype(float)


def _declared_scans(model: FittedModel, used: Observations, measured: ClassLabels) -> Scans | None:
    if used.subjects is None:
        return None
    shared = np.column_stack([_as_numbers(measured), covariate_codes(model, used)])
    return Scans.among(used.subjects, shared, used.row_labels, least_tied_share(model.family))


def _samples(
    model: FittedModel, used: Observations, measured: ClassLabels, scans: Scans | None
) -> Samples:
    if scans is None:
        groups = used.subjects
        subjects = np.arange(len(measured)) if groups is None else pd.factorize(groups)[0]
        new = new_curves(model, replace(used, subjects=None))
        return Samples(new, used.curves, measured, used.weights, subjects)

    is_first_scan = np.isin(np.arange(len(measured)), scans.first_rows)
    averaged = replace(
        used.select(is_first_scan),
        curves=scans.average(used.curves, used.weights, used.parts),
        row_labels=scans.labels,
        subjects=None,
        weights=None if used.weights is None else scans.average_weights(used.weights),
    )
    n_scans = scan_counts(used.curves, scans.curve_of_row, used.weights)
    new = replace(new_curves(model, averaged), n_scans=n_scans)
    return Samples(new, averaged.curves, measured[is_first_scan], averaged.weights, scans.subjects)


def _joined(subjects: Ints, samples: Ints) -> Ints:
    """Number the rows alike that a chain of shared subjects and samples connects."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    n_rows = len(subjects)
    subject_of_sample = subjects[np.unique(samples, return_index=True)[1]]
    links = coo_array((np.ones(n_rows), (subjects, subject_of_sample[samples])), (n_rows, n_rows))
    return pd.factorize(connected_components(links, directed=False)[1][subjects])[0]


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
    if points is None or training_points is None:
        return measured

    order = response_order(points, training_points)
    if order is None:
        raise ValueError(
            f"y has the columns {listing(as_text(points))}, but the model was fitted to "
            f"{listing(as_text(training_points))}. Give it those, or pass y.to_numpy() to match by "
            "position."
        )
    return measured[:, order]
