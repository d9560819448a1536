"""The regression vector: the coefficient of each point of the curve."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.display.tables import label_text, units_as_attrs
from btsinflrm.features.joining import matrix_columns
from btsinflrm.features.step import Curves
from btsinflrm.features.transformer import TransformerStep
from btsinflrm.fitted.choice_wording import steps_in_words
from btsinflrm.fitted.model import Coefficients, FittedModel
from btsinflrm.inputs.observations import Observations
from btsinflrm.inputs.parts import naming


@dataclass(frozen=True)
class RegressionVector:
    """A model as plain sums: ``curves @ values + intercept``, plus the terms of any covariates.

    That is the prediction; for classes its log odds, and for counts or on the log scale its
    logarithm.
    """

    points: pd.Index  # with named curves, it has the levels curve and point
    values: Floats  # (point, response)
    intercept: Floats  # (response,); for numeric covariates of 0, and each first category
    # (term, response). A numeric covariate's row multiplies it as it is, not centred. A categorical
    # one has a row such as "site[B]" for every category, which is 0 for the first.
    covariate_terms: pd.DataFrame
    is_for_raw_curve: bool  # otherwise it is for the preprocessed curve
    reason: str  # a sentence that says which curve it is for, and why

    @property
    def name(self) -> str:
        """What a table calls the values."""
        return "raw_coefficient" if self.is_for_raw_curve else "preprocessed_coefficient"


def regression_vector(
    model: FittedModel, *, preprocessed: bool = False, sorted_classes: bool = False
) -> RegressionVector:
    """Return the vector for the raw curve if the preprocessing is linear, or else the other.

    With `preprocessed`, it is for the preprocessed curve in any case. For classes it gives the log
    odds of the positive class, or with `sorted_classes` of the one that sorts last.
    """
    model.require_linear("regression vector")
    predictor = model.fit_to_repeats or Coefficients.of(model.fit)
    is_for_raw_curve = not preprocessed and not _why_not_for_raw_curve(model)
    values, points = [], {}
    for branch, columns in zip(model.branches, matrix_columns(model.branches), strict=True):
        # The engine's slope is for curves that were multiplied by their weights.
        slope = predictor.slope[columns] * branch.multiplier
        features, grid = branch.features, branch.part.grid
        if features.root_widths is not None:
            slope *= features.root_widths[:, None]
        values.append(features.raw_coefficients(slope, grid) if is_for_raw_curve else slope)
        own_grid = grid if is_for_raw_curve else branch.grid_after
        points[branch.part.name] = _point_index(own_grid, len(values[-1]))

    intercept, covariate_terms = _without_centring(model, predictor.fixed)
    vector = RegressionVector(
        points=_joined_index(points),
        values=np.vstack(values),
        intercept=intercept,
        covariate_terms=covariate_terms,
        is_for_raw_curve=is_for_raw_curve,
        reason=_reason(model, is_for_raw_curve),
    )
    classes = model.training.response.classes
    if sorted_classes and classes is not None and np.sort(classes)[1] != classes[1]:
        return _for_the_other_class(vector, str(classes[0]))
    return vector


def _for_the_other_class(vector: RegressionVector, label: str) -> RegressionVector:
    return replace(
        vector,
        values=-vector.values,
        intercept=-vector.intercept,
        covariate_terms=0.0 - vector.covariate_terms,  # a plain minus would show zeros as -0.0
        reason=f"{vector.reason} It gives the log odds of {label!r}, not of the positive class.",
    )


def vector_table(
    *models: FittedModel, preprocessed: bool = False, sorted_classes: bool = False
) -> pd.DataFrame:
    """Return the vectors of one model, or of one estimator's separate fits, by grid point.

    The column is "raw_coefficient" or "preprocessed_coefficient". Several responses have one each,
    such as "raw_coefficient[fat]". ``attrs`` has each column's "intercept", the "reason", and for
    plots the "family" and the declared "units".
    """
    tables = []
    intercepts: list[float] = []
    vectors = []
    for model in models:
        vector = regression_vector(model, preprocessed=preprocessed, sorted_classes=sorted_classes)
        vectors.append(vector)
        names = [vector.name]
        if len(models) > 1 or model.training.response.is_several:
            names = [f"{vector.name}[{label_text(label)}]" for label in response_labels(model)]
        tables.append(pd.DataFrame(vector.values, index=vector.points, columns=names))
        intercepts.extend(vector.intercept.tolist())

    table = pd.concat(tables, axis=1, sort=False)
    table.attrs = {
        "intercept": dict(zip(table.columns, intercepts, strict=True)),
        "reason": reason_for_all(vectors),
        "family": model.family.name,
        **units_as_attrs({each.part.name: asdict(each.part.units) for each in model.branches}),
    }
    return table


def reason_for_all(vectors: Sequence[RegressionVector]) -> str:
    """Say which curve each vector is for. Responses may each have chosen their own steps."""
    if len({vector.reason for vector in vectors}) == 1:
        return vectors[0].reason
    return " ".join(f"{vector.covariate_terms.columns[0]}: {vector.reason}" for vector in vectors)


def preprocessed_table(model: FittedModel, observations: Observations) -> pd.DataFrame:
    """Return the complete curves after preprocessing, by row label and grid point."""
    complete = observations.select(observations.retained)
    rows = Curves(complete.curves, complete.grid, complete.row_labels)
    blocks, points = [], {}
    for branch in model.branches:
        with naming(branch.part.name):
            blocks.append(branch.features.preprocessed(branch.on_grid(rows)))
        points[branch.part.name] = _point_index(branch.grid_after, blocks[-1].shape[1])
    # Joining makes a copy. Without preprocessing, a block may still be the caller's array.
    return pd.DataFrame(np.hstack(blocks), rows.labels, _joined_index(points), copy=False)


def _joined_index(points: Mapping[str | None, pd.Index]) -> pd.Index:
    """Return the points of the only curve, or those of each under its name."""
    if None in points:
        return points[None]
    names = np.repeat(list(map(str, points)), [len(each) for each in points.values()])
    return pd.MultiIndex.from_arrays(
        [names, np.concatenate(list(points.values()))], names=["curve", "point"]
    )


def _point_index(grid: Floats | None, n_columns: int) -> pd.Index:
    """Label the columns of curves by their grid, or by position if they have none."""
    if grid is None:
        return pd.RangeIndex(n_columns, name="column")
    return pd.Index(grid, name="point", copy=True)


def response_labels(model: FittedModel) -> pd.Index:
    """Return the label of each response that the model predicts."""
    response = model.training.response
    return pd.Index([response.name]) if response.points is None else response.points


def _without_centring(model: FittedModel, fixed: Floats) -> tuple[Floats, pd.DataFrame]:
    """Return the intercept and the covariates' terms, from the fixed columns' coefficients."""
    intercept = fixed[0].copy()
    remaining = iter(fixed[1:])
    names, rows = [], []
    for covariate in model.training.covariates:
        own_rows = [next(remaining) for _ in covariate.terms]
        if covariate.categories is None:
            intercept -= covariate.centre * own_rows[0]
        else:
            names.append(f"{covariate.name}[{covariate.categories[0]}]")
            rows.append(np.zeros_like(intercept))
        names.extend(covariate.terms)
        rows.extend(own_rows)
    terms = pd.DataFrame(
        np.reshape(rows, (len(rows), len(intercept))),
        index=pd.Index(names, name="covariate"),
        columns=response_labels(model),
    )
    return intercept, terms


def _reason(model: FittedModel, is_for_raw_curve: bool) -> str:
    steps = steps_in_words(model)
    if not steps and not model.training.has_sparse_curve:
        return "The regression vector is for the raw curve, since there is no preprocessing."
    if is_for_raw_curve:
        return (
            "The regression vector is for the raw curve: it includes the preprocessing "
            f"({steps}), which is linear."
        )
    which = f"The regression vector is for the preprocessed curve ({steps or 'reconstructed'})"
    cause = _why_not_for_raw_curve(model)
    return f"{which}, since {cause}." if cause else f"{which}."


def _why_not_for_raw_curve(model: FittedModel) -> str:
    """Return a clause, or nothing if the model is linear in the curves as they were measured."""
    if model.training.has_sparse_curve:
        return "a sparse curve must first be reconstructed"
    for branch in model.branches:
        for step in branch.features.nonlinear_steps:
            is_transformer = isinstance(step, TransformerStep)
            return (
                f"{step.name} {'is not known to be linear' if is_transformer else 'is not linear'}"
            )
    return ""
