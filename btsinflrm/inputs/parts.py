"""The several curves of each unit, or its one sparse curve, as parts of one wide row.

Each unit's curves stand side by side in one row of numbers, so that dropping rows, averaging scans
and splitting into folds need not know of them. A `Part` says which columns are whose.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.sparse_tables import ColumnNames
from btsinflrm.inputs.times import TimeScale
from btsinflrm.inputs.units import Units


@dataclass(frozen=True)
class Timing:
    """What turns the observations of a sparse curve into its columns."""

    scale: TimeScale
    centre: float  # is subtracted from the values, so that a large offset costs no digits
    names: ColumnNames  # in the training table

    @property
    def start(self) -> pd.Timestamp | None:
        """The date from which days are counted, if the times are dates."""
        return self.scale.start


@dataclass(frozen=True)
class Part:
    """One of a unit's curves."""

    name: str | None  # None where the user gave no dict
    grid: Floats  # for a sparse curve, the knots at which it is reconstructed
    labels: pd.Index | None  # of the columns of a table
    units: Units
    # Its place in the row. A sparse curve has the sums of `engine.sparse.sums` there.
    columns: slice
    timing: Timing | None = None  # None for a curve on a grid

    @property
    def is_sparse(self) -> bool:
        """Whether each unit has times of its own."""
        return self.timing is not None

    def within(self, name: str) -> str:
        """Return what messages call this part of the argument `name`, such as X['nir']."""
        return name_within(name, self.name)


def name_within(argument: str, curve: str | None) -> str:
    """Return what messages call a curve's entry in an argument."""
    return argument if curve is None else f"{argument}[{curve!r}]"


@contextmanager
def naming(curve: str | None) -> Iterator[None]:
    """Make a refusal say which curve it is about."""
    try:
        yield
    except (ValueError, TypeError) as error:
        if curve is not None:
            error.args = (f"For the curve {curve!r}: {error}",)
        raise


def joined_labels(parts: Sequence[Part]) -> pd.Index:
    """Return a label for each column of the wide row, by which messages can name it."""
    labels: list[str] = []
    for part in parts:
        positions = range(part.columns.stop - part.columns.start)
        if part.timing is not None:
            labels += [str(part.timing.names.value)] * len(positions)
        else:
            own_labels = positions if part.labels is None else part.labels
            labels += [f"{part.name}: {label}" for label in own_labels]
    return pd.Index(labels)


def require_known_curves(
    given: Sequence[object], names: Sequence[str | None], argument: str
) -> None:
    """Refuse an option by curve that names a curve which is not there."""
    if None in names:
        raise ValueError(f"{argument} is given by curve, but X is no dict of named curves.")
    unknown = [name for name in given if name not in names]
    if unknown:
        raise ValueError(
            f"{argument} names the curve {listing(unknown)}, but the curves are {listing(names)}."
        )
