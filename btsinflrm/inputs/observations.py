"""The one record of a user's data, and the one function that builds it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from btsinflrm._types import Bools, Floats
from btsinflrm.inputs import missing, regression, scalars
from btsinflrm.inputs.arrays import as_float_curves, require_matrix
from btsinflrm.inputs.columns import TrainingColumns, grid_and_units
from btsinflrm.inputs.covariates import ColumnsLike, covariate_table, split_off_covariates
from btsinflrm.inputs.frames import as_labelled, column_labels, row_labels
from btsinflrm.inputs.groups import matched_groups
from btsinflrm.inputs.joined_rows import JoinedCurves, by_id
from btsinflrm.inputs.joining import (
    has_parts,
    joined_new_curves,
    joined_training_curves,
)
from btsinflrm.inputs.new_points import on_training_grid
from btsinflrm.inputs.parts import Part, joined_labels, require_known_curves
from btsinflrm.inputs.responses import ObservedResponses, ResponseKind, as_responses, require_usable
from btsinflrm.inputs.rows import RowMatcher, are_true_labels
from btsinflrm.inputs.units import Units
from btsinflrm.inputs.weights import matched_weights


@dataclass(frozen=True)
class Observations:
    """Curves and what goes with them, checked, and with their rows in one order.

    Every row that was given is here, so that results can have a row for each. The arrays may be
    the caller's own: they are never written to, and must be copied to be kept.
    """

    curves: Floats  # (row, point)
    grid: Floats
    column_labels: pd.Index | None
    row_labels: pd.Index
    responses: ObservedResponses | None
    covariates: pd.DataFrame | None
    subjects: pd.Series | None  # what the user calls groups
    weights: Floats | None
    retained: Bools  # False for a row that is dropped for missing values
    n_interpolated: int
    units: Units = field(default_factory=Units)
    # Empty for one plain table. Otherwise `curves` are wide rows, and `grid` only counts columns.
    parts: tuple[Part, ...] = ()
    largest_filled_share: float | None = None  # of the values of any one of the parts

    @property
    def dropped_labels(self) -> pd.Index:
        """The labels of the rows that are dropped for missing values."""
        return self.row_labels[~self.retained]

    @property
    def is_used(self) -> Bools:
        """For each row, whether it counts in a fit or a score: retained, and not of weight 0."""
        if self.weights is None:
            return self.retained
        return self.retained & (self.weights > 0)

    def select(self, rows: Bools) -> Self:
        """Return the observations of some rows."""
        if rows.all():
            return self
        responses = self.responses
        if responses is not None:
            responses = replace(responses, values=responses.values[rows])
        return replace(
            self,
            curves=self.curves[rows],
            row_labels=self.row_labels[rows],
            responses=responses,
            covariates=None if self.covariates is None else self.covariates[rows],
            subjects=None if self.subjects is None else self.subjects[rows],
            weights=None if self.weights is None else self.weights[rows],
            retained=self.retained[rows],
        )


def observe(
    X: object,
    y: object = None,
    *,
    covariates: object = None,
    groups: object = None,
    sample_weight: object = None,
    grid: object = None,
    training_columns: TrainingColumns | None = None,
    covariate_columns: ColumnsLike | None = None,
    response_kind: ResponseKind = "numbers",
    policy: str = "raise",
    name: str = "X",
) -> Observations:
    """Convert each input once, match the rows of all of them, and deal with missing values.

    Training curves may have a `grid`. New curves have `training_columns` instead, and are brought
    onto their grid. `policy` is the user's ``missing``, and `name` is what messages call `X`.
    """
    scalars.choice(policy, "missing", missing.POLICIES)
    if has_parts(X) or (training_columns is not None and training_columns.parts):
        if covariate_columns is not None:
            raise ValueError("covariate_columns is for a single table as X; give covariates=.")
        if training_columns is None:
            joined = joined_training_curves(X, grid, policy)
        else:
            joined = joined_new_curves(X, training_columns, policy, name)
        others = {
            "y": y,
            "covariates": covariates,
            "groups": groups,
            "sample_weight": sample_weight,
        }
        return _observe_parts(joined, others, response_kind, policy, name)
    if isinstance(grid, Mapping):
        require_known_curves(list(grid), [None], "grid")

    X = as_labelled(X)
    table_of_curves, covariates_in_X = X, None
    if covariate_columns is not None:
        if covariates is not None:
            raise ValueError("The covariates are in X (covariate_columns); leave out covariates=.")
        table_of_curves, covariates_in_X = split_off_covariates(X, covariate_columns)

    if training_columns is None:
        curves = as_float_curves(table_of_curves, name)
        require_matrix(curves, name)
    else:
        curves = on_training_grid(table_of_curves, training_columns, policy, name)
    labels = row_labels(X, len(curves)).copy()  # the caller may rename its index later
    matcher = RowMatcher(labels if isinstance(X, pd.DataFrame) else None, len(curves))

    responses = None
    if y is not None:
        y = matcher.match(y, "y")
        responses = as_responses(y, response_kind, is_one_curve=len(curves) == 1)
        regression.require_equal_rows(curves, responses.values, "y")
        require_usable(responses, y, response_kind, policy)
        if not isinstance(X, pd.DataFrame) and matcher.labels is not None:
            labels = matcher.labels.copy()  # those of y

    if training_columns is None:
        columns = column_labels(table_of_curves)
        points, units = grid_and_units(grid, table_of_curves, curves)
        missing.require_allowed(curves, table_of_curves, name, policy)
    else:
        columns, points = training_columns.labels, training_columns.grid
        units = training_columns.units
    cleaned = missing.clean(
        curves,
        rows=labels,
        grid=points,
        name=name,
        policy=policy,
        lacks_response=None if responses is None else responses.is_missing,
    )

    table = None if covariates_in_X is None else covariates_in_X.set_axis(labels)
    if covariates is not None:
        table = covariate_table(covariates, matcher, labels)
    return Observations(
        curves=cleaned.curves,
        grid=points,
        column_labels=columns,
        row_labels=labels,
        responses=responses,
        covariates=table,
        subjects=None if groups is None else matched_groups(groups, matcher, labels),
        weights=None if sample_weight is None else matched_weights(sample_weight, matcher, labels),
        retained=cleaned.retained,
        n_interpolated=cleaned.n_interpolated,
        units=units,
    )


def _observe_parts(
    joined: JoinedCurves, others: Mapping[str, object], kind: ResponseKind, policy: str, name: str
) -> Observations:
    """Observe wide rows as one table. `others` has the inputs that go with the rows."""
    table: Floats | pd.DataFrame = joined.values
    if joined.labels is not None:
        labels = joined.labels
        table = pd.DataFrame(joined.values, labels, copy=False)
        for key, values in others.items():
            for own_labels in _row_labels_in(values, key):
                joined.warn_if_in_other_order(own_labels, key)
        if any(part.is_sparse for part in joined.parts):
            others = {key: by_id(values, labels, key) for key, values in others.items()}
    observations = observe(
        table,
        others["y"],
        covariates=others["covariates"],
        groups=others["groups"],
        sample_weight=others["sample_weight"],
        response_kind=kind,
        policy=policy,
        name=name,
    )
    return replace(
        observations,
        column_labels=joined_labels(joined.parts),
        parts=joined.parts,
        n_interpolated=joined.n_interpolated,
        largest_filled_share=joined.largest_filled_share,
    )


def _row_labels_in(values: object, name: str) -> list[pd.Index]:
    """Return the labels that an input has for several rows: a table's, or a dict's by id."""
    if isinstance(values, Mapping) and name != "covariates":
        return [pd.Index(list(values))]
    members = list(values.values()) if isinstance(values, Mapping) else [values]
    tables = [each for each in members if isinstance(each, pd.Series | pd.DataFrame)]
    return [each.index for each in tables if len(each) > 1 and are_true_labels(each.index)]
