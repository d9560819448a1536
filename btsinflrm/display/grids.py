"""Drawing along the grid: the name of its axis, and lines that do not cross its gaps."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.display.axes import plain
from btsinflrm.inputs.axis import axis_of_grid, axis_of_labels
from btsinflrm.inputs.grid import segments
from btsinflrm.inputs.parts import Part
from btsinflrm.inputs.units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_N_TICKS = 4  # more dates would overlap
_DAYS_WITHOUT_TIMES = 30  # over a longer range, the time of day would only clutter the ticks
_LONGEST_TICK = 18
_NAMES_BY_KIND = {"dates": "Date", "times": "Time of day"}


@dataclass(frozen=True)
class GridAxis:
    """How the x-axis shows the grid. It has a unit only if the data declared one."""

    name: str
    ticks: dict[float, str] = field(default_factory=dict)  # empty to let matplotlib choose

    @classmethod
    def of(cls, units: Units, grid: Floats | None = None, labels: pd.Index | None = None) -> Self:
        """Name the axis. The grid's `labels` mark it if they are dates, times or mere names."""
        own_name = labels.name if labels is not None and isinstance(labels.name, str) else None
        name = plain(units.points_axis_name or own_name or "Point of the curve")
        if grid is None or labels is None:
            return cls(name)
        axis = axis_of_labels(labels)
        if axis is not None and axis.kind not in _NAMES_BY_KIND:
            return cls(name)
        # Where a grid was given for named columns, its numbers say more than the names.
        if axis is None and (units.points or axis_of_grid(grid).is_physical):
            return cls(name)

        marked = np.argsort(grid)[np.linspace(0, len(grid) - 1, _N_TICKS).round().astype(int)]
        texts = [plain(labels[point], _LONGEST_TICK) for point in marked]
        if axis is not None:
            name = _NAMES_BY_KIND[axis.kind]
            if axis.kind == "times" or axis.first_date is not None:
                texts = [axis.spelled(axis.values[point]).replace(" ", "\n") for point in marked]
        return cls(name, dict(zip(grid[marked].tolist(), texts, strict=True)))

    @classmethod
    def of_table(cls, table: pd.DataFrame) -> Self:
        """Name the axis by the units in a result's ``attrs``."""
        return cls.of(Units(**table.attrs.get("units", {}))).for_curve(table.attrs.get("curve"))

    @classmethod
    def of_part(cls, part: Part) -> Self:
        """Name the axis of one of a model's curves."""
        if part.timing is not None and part.timing.start is not None:
            dates = pd.DatetimeIndex(part.timing.scale.times_at(part.grid))
            is_long = np.ptp(part.grid) > _DAYS_WITHOUT_TIMES
            marked = np.linspace(0, len(dates) - 1, _N_TICKS).round().astype(int)
            texts = dates[marked].strftime("%Y-%m-%d" if is_long else "%Y-%m-%d\n%H:%M")
            ticks = dict(zip(part.grid[marked].tolist(), texts, strict=True))
            return cls("Date", ticks).for_curve(part.name)
        return cls.of(part.units, part.grid, part.labels).for_curve(part.name)

    def for_curve(self, curve: str | None) -> Self:
        """Put the name of one of several curves before the axis's own."""
        return self if curve is None else replace(self, name=f"{plain(curve)}: {self.name}")

    def apply(self, ax: Axes) -> None:
        """Label the x-axis, after the data are drawn."""
        ax.set_xlabel(self.name)
        if self.ticks:
            limits = ax.get_xlim()  # which ticks outside a cropped grid would widen
            ax.set_xticks(list(self.ticks), list(self.ticks.values()), fontsize="small")
            ax.set_xlim(limits)


def with_breaks(grid: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The grid and `values` (point, line), with NaN in each gap, where matplotlib lifts the pen."""
    after_gaps = [segment.start for segment in segments(grid)[1:]]
    return np.insert(grid, after_gaps, np.nan), np.insert(values, after_gaps, np.nan, axis=0)
