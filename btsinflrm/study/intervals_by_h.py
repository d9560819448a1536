"""A bootstrap's intervals at every candidate truncation level, and choices among those levels."""

from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from btsinflrm._options import Kind
from btsinflrm._types import Floats, Ints
from btsinflrm.engine.truncation.stability import StabilityRule
from btsinflrm.paper.levels import SELECTION_LEVEL
from btsinflrm.paper.result import Bootstrap
from btsinflrm.study.measures import bounds_of


class Truncation(NamedTuple):
    """The truncation level h that one row of the table uses for each new curve."""

    positions: Ints  # among the candidate levels
    mean_h: float
    stable_share: float  # the share of curves whose h is stable; NaN where h is fixed

    def select(self, bounds_by_h: Floats) -> Floats:
        """Each new curve's interval at its level, out of those of `IntervalsByH.bounds`."""
        curve_numbers = np.arange(len(self.positions))
        return bounds_by_h[self.positions, curve_numbers]


class IntervalsByH:
    """The intervals of one bootstrap at every candidate level. Each kind is computed once."""

    def __init__(self, bootstrap: Bootstrap) -> None:
        self._bootstrap = bootstrap

        # The stability rule looks at these intervals, whichever ones are reported.
        table = bootstrap.intervals_by_h(SELECTION_LEVEL, kind="symmetric", studentize=True)
        self._candidates: Ints = np.unique(table["h"])
        self._selection_bounds = self._as_array(table)
        self._computed = {(SELECTION_LEVEL, "symmetric", True): self._selection_bounds}

    def bounds(self, level: float, kind: str, studentize: bool) -> Floats:
        """The lower and upper bounds, with shape (candidate level, new curve, 2)."""
        key = (level, kind, studentize)
        if key not in self._computed:
            table = self._bootstrap.intervals_by_h(
                level, kind=cast(Kind, kind), studentize=studentize
            )
            self._computed[key] = self._as_array(table)
        return self._computed[key]

    def at_fixed_h(self, h: int) -> Truncation:
        """The same level for every new curve."""
        n_new = self._selection_bounds.shape[1]
        positions = np.full(n_new, np.searchsorted(self._candidates, h))
        return Truncation(positions, mean_h=h, stable_share=np.nan)

    def at_stable_h(self, rule: StabilityRule) -> Truncation:
        """The level that the stability rule chooses for each new curve."""
        positions, is_stable = rule.choose(self._selection_bounds)
        mean_h = self._candidates[positions].mean()
        return Truncation(positions, mean_h=mean_h, stable_share=is_stable.mean())

    def _as_array(self, table: pd.DataFrame) -> Floats:
        by_curve = bounds_of(table).reshape(-1, len(self._candidates), 2)
        return by_curve.swapaxes(0, 1)
