"""A fitted model's curves as the reader needs them, and the reader's as the model needs them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.estimators.core import intakes
from btsinflrm.fitted.training import TrainingSet
from btsinflrm.inputs.names import point_names
from btsinflrm.inputs.parts import Part
from btsinflrm.inputs.sparse import SparseCurves
from btsinflrm.inputs.units import Units
from btsinflrm.reading import CurveData, CurveSet
from btsinflrm.reading.curve_set import UNNAMED

if TYPE_CHECKING:  # the command `intervals` has no need of scikit-learn, which is slow to import
    from btsinflrm.estimators.base import CurveEstimator


def training_curves(estimator: CurveEstimator) -> CurveData | CurveSet | None:
    """Return the curves to match a file to; None for one curve whose grid is unknown."""
    training = intakes(estimator)[0].training
    values = training.curves.values
    if not training.parts:
        if training.column_labels is None and estimator.grid is None:
            return None
        return _on_a_grid(values, training.curves.grid, training.column_labels, training.units)

    curves: dict[str, CurveData | SparseCurves] = {}
    for part in training.parts:
        if part.is_sparse:
            curves[part.name or UNNAMED] = _sparse_stand_in(part)
            continue
        given = estimator.grid
        has_grid = (given.get(str(part.name)) if isinstance(given, Mapping) else given) is not None
        is_numbered = part.labels is None and not has_grid
        grid = np.arange(1.0, len(part.grid) + 1) if is_numbered else part.grid
        curves[str(part.name)] = _on_a_grid(values[:, part.columns], grid, part.labels, part.units)
    return CurveSet(curves, y=None, groups=None, notes=())


def labelled_as(
    training: TrainingSet, data: CurveData | CurveSet
) -> pd.DataFrame | SparseCurves | dict[str, pd.DataFrame | SparseCurves]:
    """Return new curves with the model's own column labels.

    The reader has put the points in the model's order, whatever their spelling.
    """
    if isinstance(data, CurveData):
        return _with_labels(data.X, training.column_labels)
    curves = data.X
    if isinstance(curves, SparseCurves):
        return curves
    labels = {part.name: part.labels for part in training.parts}
    return {
        name: _with_labels(curve, labels[name]) if isinstance(curve, pd.DataFrame) else curve
        for name, curve in curves.items()
    }


def _with_labels(table: pd.DataFrame, labels: pd.Index | None) -> pd.DataFrame:
    return table.set_axis(pd.RangeIndex(table.shape[1]) if labels is None else labels, axis=1)


def _on_a_grid(values: Floats, grid: Floats, labels: pd.Index | None, units: Units) -> CurveData:
    names = point_names(grid) if labels is None else [str(label) for label in labels]
    X = pd.DataFrame(values, columns=names, copy=False)
    return CurveData(X=X, y=None, grid=grid, groups=None, notes=(), units=units)


def _sparse_stand_in(part: Part) -> SparseCurves:
    """A model keeps no observations, and the reader asks only what their columns were called."""
    assert part.timing is not None
    names = part.timing.names
    table = pd.DataFrame(0.0, index=[0], columns=list(names))
    return SparseCurves(table, id=names.id, time=names.time, value=names.value)
