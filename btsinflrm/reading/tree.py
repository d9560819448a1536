"""A tree of named arrays: what R, MATLAB and NumPy files and folders of spectra are read into."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self, TypeAlias

import numpy as np

from btsinflrm.inputs.units import Units

#: The names along one axis, or None if it has none.
AxisNames: TypeAlias = list[str] | None

# Besides the classes of an R object, `Node.classes` holds these marks from the formats.
DATA_FRAME = "data.frame"
LIST_ARRAY = "list array"  # an R list with dimensions, so that each cell is a node
WORKSPACE = "workspace"  # the root of a file of several named objects
CURVES_IN_ROWS = "rows"  # a matrix whose format says which way its curves lie
CURVES_IN_COLUMNS = "columns"
SPECTRA = "spectra"  # a matrix stacked from single spectra; its last class says from where
LONG_INTEGERS = "integer64"  # integers that are kept as text, since floats would round them
EIGENVECTOR_DATASET = "dataset"
MATLAB = "MATLAB"
NUMPY = "NumPy"
JCAMP_DX = "JCAMP-DX"

_LARGEST_EXACT_INTEGER = 2**53  # among floats
# Narrower than the headers of a column of points: a vector "time" or "age" is as often a covariate.
_NAME_OF_GRID_VECTOR = re.compile(
    r"(.*[._])?(wl|wn|wav|nm|ppm|freq|grid|tgrid|bands?|argvals|lambdas?|x_?axis"
    r"|wave[._]?(len|length|num|number)s?)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Node:
    """One object of a file, modelled on R's: an array, or a list of further nodes.

    Attributes
    ----------
    data : ndarray, list of Node or None
        An array of floats or of strings, a list of nodes, or None for what was not read.
    names : tuple
        The names along each axis of an array, or those of a list's elements. A data frame is a
        list of columns, with its row names as a second entry.
    classes : tuple of str
        R's classes, and the marks above.
    remark : str
        Why the object was not read, or is not data. Otherwise, something to tell the user.
    units : Units
        Those that the file declares for a matrix of curves, or for the values of a vector.
    levels : tuple of str or None
        The levels of a factor, in order. Its data are their names, with "" for NA.
    is_data : bool
        False for a fitted model or the like, which is read only where an address leads into it.
    time_zone : str or None
        The zone that a vector of times declares, as pandas names it.
    """

    data: Any  # callers tell the three kinds apart by the properties below, which mypy cannot
    names: tuple[AxisNames, ...] = (None,)
    classes: tuple[str, ...] = ()
    remark: str = ""
    units: Units = field(default_factory=Units)
    levels: tuple[str, ...] | None = None
    is_data: bool = True
    time_zone: str | None = None

    @classmethod
    def from_items(cls, items: Mapping[str, "Node"], classes: Sequence[str] = ()) -> Self:
        """A named list."""
        return cls(list(items.values()), names=(list(items),), classes=tuple(classes))

    @classmethod
    def from_columns(
        cls, names: Sequence[str], columns: Sequence["Node"], row_names: AxisNames = None
    ) -> Self:
        """A data frame."""
        return cls(list(columns), names=(list(names), row_names), classes=(DATA_FRAME,))

    @classmethod
    def from_array(cls, array: np.ndarray) -> Self:
        """An array without names. Axes of length 1 are dropped, since MATLAB has no vectors."""
        array = np.atleast_1d(np.squeeze(array))
        no_names = (None,) * array.ndim
        if array.dtype.kind in "iu" and array.ndim == 1 and not _fit_in_floats(array):
            return cls(array.astype(str).astype(object), classes=(LONG_INTEGERS,))
        if holds_real_numbers(array):
            return cls(array.astype(float, copy=False), no_names)
        if array.dtype.kind == "M":  # dates
            return cls(np.where(np.isnat(array), "", array.astype(str)).astype(object), no_names)
        if array.dtype.kind == "S":
            array = np.char.decode(array, "utf-8", "backslashreplace")
        if array.dtype.kind == "U":
            return cls(np.char.strip(array).astype(object), no_names)
        return cls.unread(f"holds {array.dtype.name} values, not real numbers or text")

    @classmethod
    def unread(cls, reason: str = "") -> Self:
        """An object that was not read. In messages, the reason follows the object's name."""
        return cls(None, remark=reason)

    @property
    def is_array(self) -> bool:
        return isinstance(self.data, np.ndarray)

    @property
    def is_numeric(self) -> bool:
        return self.is_array and self.data.dtype.kind == "f"

    @property
    def is_matrix(self) -> bool:
        """Whether it holds numbers on two axes or more, each longer than 1."""
        return self.is_numeric and self.data.ndim > 1 and min(self.data.shape) > 1

    @property
    def is_numeric_2d(self) -> bool:
        """Whether it holds numbers on exactly two axes, of any length."""
        return self.is_numeric and self.data.ndim == 2

    @property
    def is_vector(self) -> bool:
        """Whether all its values lie along one axis, as in a matrix of one column."""
        return self.is_array and self.data.size == max(self.data.shape)

    @property
    def is_frame(self) -> bool:
        return DATA_FRAME in self.classes

    @property
    def has_known_layout(self) -> bool:
        """Whether its format says that the curves are its rows, or that they are its columns."""
        return CURVES_IN_ROWS in self.classes or CURVES_IN_COLUMNS in self.classes

    def items(self) -> Iterator[tuple[str, "Node"]]:
        """The elements of a list with their names, which are "" where they have none."""
        if isinstance(self.data, list):
            names = self.names[0] or [""] * len(self.data)
            yield from zip(names, self.data, strict=True)

    def get(self, name: str) -> "Node | None":
        """The element of a list that has this name, if any."""
        return dict(self.items()).get(name)

    def transposed(self) -> "Node":
        """A matrix with its rows and columns exchanged."""
        return self.with_values(self.data.T, self.names[::-1])

    def with_values(self, data: np.ndarray, names: tuple[AxisNames, ...]) -> "Node":
        """Some of an array's values, or all in another order. They keep their levels and units."""
        classes = (LONG_INTEGERS,) if LONG_INTEGERS in self.classes else ()
        return Node(
            data, names, classes, units=self.units, levels=self.levels, time_zone=self.time_zone
        )


def is_grid_name(name: str) -> bool:
    """Whether a name is like wl, wavelengths or nir.lambda."""
    return _NAME_OF_GRID_VECTOR.fullmatch(name) is not None


def _fit_in_floats(integers: np.ndarray) -> bool:
    largest = max(int(integers.max(initial=0)), -int(integers.min(initial=0)))
    return largest <= _LARGEST_EXACT_INTEGER


def holds_real_numbers(array: np.ndarray) -> bool:
    """Whether an array is of booleans, integers or floats."""
    return array.dtype.kind in "biuf"


def as_labels(vector: Iterable[str | float]) -> list[str]:
    """A vector as text, as R prints it, with "" for NA."""
    return [_as_label(value) for value in vector]


def _as_label(value: str | float) -> str:
    if isinstance(value, str):
        return value
    if np.isnan(value):
        return ""
    if abs(value) >= 1e15 and np.isfinite(value):  # long ids differ in their last digits
        return f"{value:.0f}"
    return f"{value:.15g}"
