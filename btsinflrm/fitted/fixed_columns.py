"""The fixed columns of a fit to some of the training rows, such as those outside a fold."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import Bools, Floats
from btsinflrm.features.collinearity import independent_columns

_ROUNDING = 1e-6  # as a share of a fixed column's largest value


@dataclass(frozen=True)
class FixedColumns:
    """Which of the model's fixed columns some of its rows can estimate.

    Among those rows, a column may be a combination of the others, as when a category is absent. It
    is then left out, and their fit knows nothing about a row that departs from that combination.
    """

    is_estimable: Bools
    relation: Floats  # (estimable column, other column): the combinations
    tolerances: Floats  # (other column,)

    @classmethod
    def among(cls, fixed: Floats, rows: Bools) -> Self:
        """Examine some `rows` of the fixed columns of a whole training set."""
        is_estimable = independent_columns(fixed[rows])
        estimable, others = fixed[:, is_estimable], fixed[:, ~is_estimable]
        relation = np.linalg.lstsq(estimable[rows], others[rows])[0]
        return cls(is_estimable, relation, _ROUNDING * np.abs(others).max(axis=0))

    def are_known(self, fixed: Floats) -> Bools:
        """Mark the rows that obey the combinations."""
        departures = fixed[:, ~self.is_estimable] - fixed[:, self.is_estimable] @ self.relation
        return np.asarray((np.abs(departures) <= self.tolerances).all(axis=1))
