"""New observations as rows of the engine's matrix."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats
from btsinflrm.features.covariates import fixed_columns, paired_with_values
from btsinflrm.features.step import Curves
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.scans import Scans, average_rows, average_scans, scan_counts
from btsinflrm.inputs.observations import Observations


@dataclass(frozen=True)
class NewCurves:
    """Curves that a model can be asked about, with replicate scans averaged."""

    matrix: Floats
    fixed: Floats
    labels: pd.Index
    # A flag for every curve that was asked about. False marks those that are not here, because
    # each of their scans was dropped for missing values.
    retained: Bools
    # How many scans each curve averages. None for curves that are like the training curves.
    n_scans: Floats | None = None
    raw: Curves | None = None  # before any step; a sparse curve's prediction interval needs them

    @classmethod
    def of(
        cls,
        model: FittedModel,
        curves: Curves,
        fixed: Floats,
        retained: Bools,
        n_scans: Floats | None = None,
    ) -> Self:
        """Put curves through the model's steps."""
        raw = curves if model.training.has_sparse_curve else None
        return cls(model.features.matrix(curves), fixed, curves.labels, retained, n_scans, raw)


def new_curves(
    model: FittedModel,
    observations: Observations,
    covariates_optional: bool = False,
    *,
    scans_per_row: int = 1,
) -> NewCurves:
    """Average the scans of each group, and put the curves through the model's steps.

    With `covariates_optional`, curves without covariates get their reference values. Each row
    may already be the mean of `scans_per_row` scans.
    """
    complete = observations.select(observations.retained)
    if complete.covariates is None and covariates_optional:
        fixed: Floats = np.zeros((len(complete.curves), model.training.fixed.shape[1]))
        fixed[:, 0] = 1
    else:
        fixed = fixed_columns(model.training.covariates, complete.covariates, len(complete.curves))

    if observations.subjects is None:
        curves = Curves(complete.curves, complete.grid, complete.row_labels)
        n_scans = np.full(len(fixed), float(scans_per_row))
        return NewCurves.of(model, curves, fixed, observations.retained, n_scans)

    # Dropped rows are grouped too, so that a group without a usable scan keeps its place.
    codes = _with_unknown_codes_filled(covariate_codes(model, observations), observations.subjects)
    scans = Scans.among(observations.subjects, codes, observations.row_labels)
    curve_of_row = scans.curve_of_row[observations.retained]
    usable_curves, first_rows = np.unique(curve_of_row, return_index=True)
    averages = average_scans(complete.curves, curve_of_row, complete.parts)
    curves = Curves(averages, complete.grid, scans.labels[usable_curves])
    retained = np.isin(np.arange(len(scans.labels)), usable_curves)
    n_scans = scans_per_row * scan_counts(complete.curves, curve_of_row)
    return NewCurves.of(model, curves, fixed[first_rows], retained, n_scans)


def new_group_means(model: FittedModel, observations: Observations, groups: pd.Series) -> NewCurves:
    """Return the mean curve of each group, in sorted order, with its mean covariate terms.

    As with scans, the raw curves are averaged, and the mean goes through the model's steps.
    """
    if model.training.has_sparse_curve:
        raise ValueError(
            "Sparse curves have no mean curve by group, since each unit has times of its own. "
            "Predict the units themselves."
        )
    complete = observations.select(observations.retained)
    codes, labels = pd.factorize(groups[observations.retained], sort=True)
    fixed = fixed_columns(model.training.covariates, complete.covariates, len(codes))
    means = Curves(average_rows(complete.curves, codes), complete.grid, labels.rename(groups.name))
    return NewCurves(
        matrix=model.features.matrix(means),
        fixed=average_rows(fixed, codes),
        labels=means.labels,
        retained=np.ones(len(labels), dtype=bool),
        n_scans=scan_counts(complete.curves, codes),
    )


def covariate_codes(model: FittedModel, observations: Observations) -> Floats:
    """Return a column for each covariate, in which equal values have equal codes.

    A missing or unknown value has the code -1.
    """
    codes = np.zeros((len(observations.curves), len(model.training.covariates)))
    if observations.covariates is not None:
        pairs = paired_with_values(model.training.covariates, observations.covariates)
        for column, (covariate, values) in enumerate(pairs):
            codes[:, column] = pd.factorize(covariate.codes(values))[0]
    return codes


def mean_responses(model: FittedModel, new: NewCurves) -> Floats:
    """Return the estimated means as (curve, response), with NaN for a dropped curve."""
    means = np.full((len(new.retained), model.training.response.values.shape[1]), np.nan)
    means[new.retained] = model.family.mean(model.linear_predictor(new.matrix, new.fixed))
    return means


def _with_unknown_codes_filled(codes: Floats, subjects: pd.Series) -> Floats:
    """Let a dropped row that lacks a covariate join the first complete row of its subject."""
    is_unknown = (codes < 0).any(axis=1, keepdims=True)
    if not is_unknown.any():
        return codes
    known_codes = pd.DataFrame(np.where(is_unknown, np.nan, codes))
    first_known = known_codes.groupby(pd.factorize(subjects)[0]).transform("first")
    return known_codes.fillna(first_known).fillna(-1).to_numpy()
