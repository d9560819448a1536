"""What the reader returns."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.inputs.names import normalised
from btsinflrm.inputs.quantities import quantity_of_curves, quantity_of_values
from btsinflrm.inputs.units import Units
from btsinflrm.inputs.wording import ShownAsText


@dataclass(frozen=True, repr=False)
class CurveData(ShownAsText):
    """Curves read from a file, with their grid and responses.

    `read_curves` returns this, and printing it shows how the file was understood. Each parameter
    is also an attribute. All the tables and series have the row labels of `X`, so they are ready
    for ``CurveRegressor(data.grid).fit(data.X, data.y)`` or ``FLRM(data.X, data.y, data.grid)``.

    Parameters
    ----------
    X : DataFrame of shape (n_curves, n_points)
        A curve in each row, with NaN for missing values. Rows are labelled by id, or numbered
        from 1 if the file has no ids.
    y : Series, DataFrame or None
        The response, a table of several responses, or None if none was asked for.
    grid : ndarray of shape (n_points,)
        The points at which the curves were measured, ascending or descending. Dates are given in
        days since the earliest, and times of day in hours.
    groups : Series or None
        The group of each curve, if a column of groups was named. Pass it to `group_means`.
    notes : tuple of str
        The lines that say how the file was understood.
    covariates : DataFrame, default=None
        A column for each covariate that was named, of numbers or of text for categories.
    subjects : Series, default=None
        The subject or sample that each curve comes from, if a column of subjects was named or an
        id repeats. Pass it as ``groups`` to an estimator's ``fit``.
    units : Units, optional
        ``units.points`` and ``units.values`` are the units of the grid and of the curves, such as
        ``"nm"`` and ``"ABSORBANCE"``, or None where the file does not say. They are also in
        ``X.attrs``, from which a model learns them, so that it can refuse curves in other units.
    left_out : tuple of str, default=()
        The columns or objects of the file that were not used. New curves that are read with
        ``like=`` these data must not be those.
    possible_grids : dict of str to ndarray, optional
        For a matrix whose points are only numbered, the vectors beside it that could be its grid.

    See Also
    --------
    read_curves : Read such data from a file.
    """

    X: pd.DataFrame
    y: pd.Series | pd.DataFrame | None
    grid: Floats
    groups: pd.Series | None
    notes: tuple[str, ...]
    covariates: pd.DataFrame | None = None
    subjects: pd.Series | None = None
    units: Units = field(default_factory=Units)
    left_out: tuple[str, ...] = ()
    possible_grids: dict[str, Floats] = field(default_factory=dict)

    def __repr__(self) -> str:
        return "\n".join(self.notes)


def was_left_out(value_name: str, data: CurveData) -> bool:
    """Whether a column of values is named like one that was left out, and unlike the curves."""
    if not value_name or normalised(value_name) not in map(normalised, data.left_out):
        return False
    quantity = quantity_of_values(value_name)  # a column "temp" may stand beside temp_1, temp_2
    return not quantity or quantity != quantity_of_curves(data.X.columns, data.units)
