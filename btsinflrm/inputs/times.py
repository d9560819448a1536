"""The times of sparse observations: numbers, dates or durations, and their place on one scale."""

from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.inputs.arrays import as_floats
from btsinflrm.inputs.axis import axis_of_labels
from btsinflrm.inputs.names import brief

TimeKind: TypeAlias = Literal["numbers", "dates", "durations"]

_DAY = pd.Timedelta(days=1)


@dataclass(frozen=True)
class TimeScale:
    """Turns times into numbers. Dates count in days from `start`, and durations in days."""

    kind: TimeKind
    start: pd.Timestamp | None = None

    @classmethod
    def of(cls, times: pd.Index) -> Self:
        """Return the scale of some times, as `as_times` gives them."""
        if isinstance(times, pd.DatetimeIndex):
            return cls("dates", times.min())
        return cls("durations" if isinstance(times, pd.TimedeltaIndex) else "numbers")

    @property
    def description(self) -> str:
        """The kind of times in words. Scales with the same description can be compared."""
        if self.start is None:
            return self.kind
        return f"dates {'without' if self.start.tz is None else 'with'} a time zone"

    def positions(self, times: pd.Index, name: str) -> Floats:
        """Return the place of each time on this scale. `name` says whose times they are."""
        description = self.of(times).description
        if description != self.description:
            raise ValueError(
                f"The times of {name} are {description}, but those of the training curves are "
                f"{self.description}. Give times of the same kind."
            )
        if self.kind == "numbers":
            return times.to_numpy(float)
        if self.start is None:
            return (pd.TimedeltaIndex(times) / _DAY).to_numpy(float)
        return ((pd.DatetimeIndex(times) - self.start) / _DAY).to_numpy(float)

    def times_at(self, positions: Floats) -> pd.Index:
        """Return the times at these places."""
        if self.kind == "numbers":
            return pd.Index(positions, copy=True)
        durations = pd.to_timedelta(positions, unit="D").round("us")
        return durations if self.start is None else self.start + durations

    def span(self, positions: Floats) -> str:
        """Return the range of some places in words, such as "0 to 730"."""
        first, last = self.times_at(np.array([positions.min(), positions.max()]))
        if self.kind == "numbers":
            return f"{first:g} to {last:g}"
        if self.kind == "dates":  # by the clock of their own zone
            first, last = first.tz_localize(None), last.tz_localize(None)
        return " to ".join(str(end.round("s")).replace(" 00:00:00", "") for end in (first, last))


def as_times(values: pd.Series, name: str) -> pd.Index:
    """Return a copy as floats, dates or durations. Missing times stay missing."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(object)
    kind = pd.api.types.infer_dtype(values)
    if kind == "period":
        return pd.PeriodIndex(values).to_timestamp()
    if kind.startswith("date"):  # or "datetime", "datetime64"
        return pd.DatetimeIndex(values, copy=True)
    if kind.startswith("timedelta"):
        return pd.TimedeltaIndex(values, copy=True)
    if kind in ("string", "time"):
        raise TypeError(
            f"{name} must hold numbers, dates or durations, but has {values.dropna().iloc[0]!r}. "
            "Convert it, as with pd.to_numeric, pd.to_datetime or pd.to_timedelta."
        )
    return pd.Index(as_floats(values, name), copy=True)


def times_of_labels(labels: pd.Index) -> pd.Index:
    """Return the times that the column labels of a wide table name."""
    is_text = [isinstance(label, str) for label in labels]
    if not any(is_text):
        return as_times(pd.Series(labels.to_flat_index()), "The header")
    axis = axis_of_labels(labels) if all(is_text) else None
    if axis is None or (axis.kind == "dates" and axis.first_date is None):
        raise ValueError(
            f"The columns of the table ({brief(list(map(str, labels)), 4)}) do not name times. "
            "For a long table, give id=, time= and value=. For a wide one, give times=, and any "
            "column of ids as id=."
        )
    if axis.first_date is None:
        return pd.Index(axis.values)
    return TimeScale("dates", axis.first_date).times_at(axis.values)
