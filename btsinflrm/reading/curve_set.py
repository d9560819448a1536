"""What the reader returns for several curves, or for sparse ones."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.inputs.sparse import SparseCurves
from btsinflrm.inputs.wording import ShownAsText
from btsinflrm.reading.data import CurveData

#: The key of a sparse curve that stands alone, and so has no name.
UNNAMED = ""


@dataclass(frozen=True, repr=False)
class CurveSet(ShownAsText):
    """Several curves for each unit, or sparse curves, read from files.

    `read_curves` returns this, and printing it shows how the files were understood. Each parameter
    is also an attribute. All curves and variables have the same units in the same order, so they
    are ready for ``CurveRegressor(data.grid).fit(data.X, data.y)``.

    Parameters
    ----------
    curves : dict of str to CurveData or SparseCurves
        Each curve by its name. A sparse curve that stands alone has the name ``""``.
    y : Series, DataFrame or None
        The response, a table of several responses, or None if none was asked for.
    groups : Series or None
        The group of each unit, if a column of groups was named.
    notes : tuple of str
        The lines that say how the files were understood.
    covariates : DataFrame, default=None
        A column for each covariate that was named.
    subjects : Series, default=None
        The subject or sample of each unit. Pass it as ``groups`` to an estimator's ``fit``.

    See Also
    --------
    read_curves : Read such data from files.
    CurveData : One curve for each unit, on a grid.
    """

    curves: Mapping[str, CurveData | SparseCurves]
    y: pd.Series | pd.DataFrame | None
    groups: pd.Series | None
    notes: tuple[str, ...]
    covariates: pd.DataFrame | None = None
    subjects: pd.Series | None = None

    @property
    def X(self) -> SparseCurves | dict[str, pd.DataFrame | SparseCurves]:
        """The curves as an estimator takes them: a dict by name, or the one sparse curve."""
        tables = {
            name: curve.X if isinstance(curve, CurveData) else curve
            for name, curve in self.curves.items()
        }
        alone = tables.get(UNNAMED)
        return alone if isinstance(alone, SparseCurves) else tables

    @property
    def grid(self) -> dict[str, Floats] | None:
        """The grid of each curve that is not sparse, or None if all are."""
        curves = self.curves.items()
        return {name: data.grid for name, data in curves if isinstance(data, CurveData)} or None

    @property
    def ids(self) -> pd.Index:
        """The labels of the units, which are numbers from 1 if the files have no ids."""
        first = next(iter(self.curves.values()))
        return first.X.index if isinstance(first, CurveData) else first.ids

    def __repr__(self) -> str:
        return "\n".join(self.notes)
