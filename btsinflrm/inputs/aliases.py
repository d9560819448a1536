"""Names for the kinds of input that public functions take.

polars and xarray objects count as `ArrayLike`, since NumPy can convert them.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Protocol, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from btsinflrm._types import Floats
from btsinflrm.inputs.sparse import SparseCurves


class CurvesOnAGrid(Protocol):
    """What is used of scikit-fda's ``FDataGrid``."""

    data_matrix: Floats
    grid_points: Sequence[Floats]
    sample_names: Sequence[str | None]


#: Curves, one in each row: an array, nested lists, a table or an ``FDataGrid``.
CurvesLike: TypeAlias = ArrayLike | pd.DataFrame | CurvesOnAGrid
#: What the estimators take: such curves, sparse ones, or a dict of several of either by name.
ModelCurvesLike: TypeAlias = CurvesLike | SparseCurves | Mapping[str, CurvesLike | SparseCurves]
#: The points of a curve, or a dict of those of several.
GridLike: TypeAlias = ArrayLike | Mapping[str, ArrayLike | None]
#: One response for each curve, or a table with a column for each of several responses.
ResponseLike: TypeAlias = ArrayLike | pd.Series | pd.DataFrame
#: A table of covariates, a dict of columns, or a dict of single values that serve for all curves.
CovariatesLike: TypeAlias = ArrayLike | pd.DataFrame | pd.Series | Mapping[str, ArrayLike]
#: One label for each curve, such as its subject or group.
LabelsLike: TypeAlias = ArrayLike | pd.Series | Sequence[Hashable]
#: What `numpy.random.default_rng` takes.
SeedLike: TypeAlias = (
    int | Sequence[int] | np.random.SeedSequence | np.random.BitGenerator | np.random.Generator
)
