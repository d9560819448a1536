"""What a layout finds in a file."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.inputs.units import Units
from btsinflrm.reading.options import Variable

#: The `id_name` of spectra that are named after their files.
SPECTRUM_FILE_NAME = "file name"


class RepeatedIds(NamedTuple):
    """A column of ids with several curves to each, which may stand for the subjects."""

    name: str
    labels: list[str]


class Observed(NamedTuple):
    """The cells of sparse curves. A cell whose value is NaN is no observation."""

    curves: Ints  # the position of each cell's curve
    times: pd.Index  # numbers or dates
    values: Floats
    time_name: str


@dataclass
class Parts:
    """The curves and what goes with them, in the file's order. Later steps add to it."""

    values: Floats  # a curve in each row
    point_names: list[str]
    notes: list[str]  # how the file was understood
    ids: list[str] | None = None
    id_name: str | None = None  # the column or vector that the ids came from
    variables: dict[Variable, pd.DataFrame] = field(default_factory=dict)  # a row for each curve
    grid: Floats | None = None  # if the file gives it apart from the names of the points
    numbering_note: str = ""  # set if the points have no names, and were only numbered
    left_out: list[str] = field(default_factory=list)  # the columns that were not used
    possible_grids: dict[str, Floats] = field(default_factory=dict)  # vectors that nobody named
    value_name: str = ""  # the header of the column of values, in a long table
    matrix_name: str | None = None  # the address of the matrix of curves
    time_zone: str | None = None  # of the points, if the file declares one that they do not show
    observed: Observed | None = None  # of a sparse long table, whose `values` have no columns
    repeated_ids: RepeatedIds | None = None
    units: Units = field(default_factory=Units)  # as the file declares them
    # As the headers of a column of points and a column of values suggest them.
    units_of_columns: Units = field(default_factory=Units)

    @property
    def n_curves(self) -> int:
        return len(self.values)
