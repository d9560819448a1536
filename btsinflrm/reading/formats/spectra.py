"""Single spectra, and stacking them into a matrix on one grid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import normalised, point_names
from btsinflrm.inputs.points import order_by_value
from btsinflrm.inputs.units import Units, point_unit, value_unit
from btsinflrm.reading.limits import require_shape
from btsinflrm.reading.tree import CURVES_IN_ROWS, SPECTRA, Node


@dataclass(frozen=True)
class Spectrum:
    """One curve with its own grid."""

    name: str
    grid: Floats
    values: Floats
    units: Units = field(default_factory=Units)


@dataclass(frozen=True)
class SpectraOfFile:
    """The spectra in one file of an instrument's format."""

    spectra: list[Spectrum]  # named by their titles, or by their numbers in the file, or ""
    origin: str  # the format, and which part of the file was taken if there was a choice
    left_out: list[str] = field(default_factory=list)  # the other curves and tables in the file


def stack_spectra(spectra: Sequence[Spectrum], origin: str) -> Node:
    """A matrix with a row for each spectrum. `origin` tells the user where they came from."""
    units = _common_units(spectra)  # first, since other units are a cause of another grid
    first = spectra[0]
    require_shape(len(spectra), len(first.grid))
    matrix = np.empty((len(spectra), len(first.grid)))
    for row, spectrum in enumerate(spectra):
        matrix[row] = _values_on_grid_of(first, spectrum)

    row_names = [spectrum.name for spectrum in spectra]
    # A computed grid has rounding errors in its last digits, which would show in the names.
    rounded_grid = [float(f"{point:.12g}") for point in first.grid]
    return Node(
        matrix,
        names=(row_names, point_names(rounded_grid)),
        classes=(CURVES_IN_ROWS, SPECTRA, origin),
        units=units,
    )


def _common_units(spectra: Sequence[Spectrum]) -> Units:
    """The units of the spectra that declare any, which must all agree."""
    point_spellings = [(spectrum.name, spectrum.units.points) for spectrum in spectra]
    value_spellings = [(spectrum.name, spectrum.units.values) for spectrum in spectra]
    return Units(
        points=_common_spelling(point_spellings, point_unit),
        values=_common_spelling(value_spellings, value_unit),
    )


def _common_spelling(
    spellings: list[tuple[str, str | None]], usual_name: Callable[[str], str | None]
) -> str | None:
    """The first spelling of the one unit that the named spectra have on an axis."""
    first_in_unit: dict[str, tuple[str, str]] = {}
    for name, spelling in spellings:
        if spelling:
            # The files of one export are spelled alike, so here even an unknown unit must match.
            unit = usual_name(spelling) or normalised(spelling)
            first_in_unit.setdefault(unit, (name, spelling))
    if not first_in_unit:
        return None

    (first_name, first_spelling), *others = first_in_unit.values()
    if others:
        other_name, other_spelling = others[0]
        raise ReadError(
            f"{other_name!r} is in {_in_words(other_spelling)!r}, but {first_name!r} in "
            f"{_in_words(first_spelling)!r}. Spectra need the same units: export them alike."
        )
    return first_spelling


def _in_words(spelling: str) -> str:
    """A unit for a message: as in the file, unless that is just a symbol such as A or %T."""
    is_symbol = len(spelling.strip("%")) == 1
    return (value_unit(spelling) if is_symbol else None) or spelling.lower()


def _values_on_grid_of(first: Spectrum, spectrum: Spectrum) -> Floats:
    """A spectrum's values in the order of the first one, whose points it must have."""
    if len(spectrum.grid) < 2 or not np.isfinite(spectrum.grid).all():
        raise ReadError(f"Spectrum {spectrum.name!r} needs two points or more, each with a number.")
    order = order_by_value(spectrum.grid, first.grid)
    if order is None:
        raise ReadError(
            f"{_describe_grid(spectrum)}, but {_describe_grid(first)}. Spectra need one grid: "
            "leave out those that differ, or interpolate them."
        )
    return spectrum.values[order]


def _describe_grid(spectrum: Spectrum) -> str:
    grid = spectrum.grid
    return f"{spectrum.name!r} has {len(grid)} points from {grid[0]:.8g} to {grid[-1]:.8g}"
