"""Single spectra, and stacking them into a matrix on one grid."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import point_names
from btsinflrm.inputs.points import order_by_value
from btsinflrm.reading.limits import require_shape
from btsinflrm.reading.tree import CURVES_IN_ROWS, SPECTRA, Node


@dataclass(frozen=True)
class Spectrum:
    """One curve with its own grid."""

    name: str
    grid: Floats
    values: Floats
    units: str = ""  # such as "absorbance against nanometers", if the file declares them


def stack_spectra(spectra: Sequence[Spectrum], origin: str, remark: str = "") -> Node:
    """A matrix with a row for each spectrum. `origin` tells the user where they came from."""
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
        remark=remark,
    )


def _values_on_grid_of(first: Spectrum, spectrum: Spectrum) -> Floats:
    """A spectrum's values in the order of the first one, whose points and units it must have."""
    if len(spectrum.grid) < 2 or not np.isfinite(spectrum.grid).all():
        raise ReadError(f"Spectrum {spectrum.name!r} needs two points or more, each with a number.")
    order = order_by_value(spectrum.grid, first.grid)
    if order is None:
        raise ReadError(
            f"{_describe_grid(spectrum)}, but {_describe_grid(first)}. Spectra need one grid: "
            "leave out those that differ, or interpolate them."
        )
    if spectrum.units != first.units:
        raise ReadError(
            f"{spectrum.name!r} is in {spectrum.units!r}, but {first.name!r} in {first.units!r}. "
            "Export them alike."
        )
    return spectrum.values[order]


def _describe_grid(spectrum: Spectrum) -> str:
    grid = spectrum.grid
    return f"{spectrum.name!r} has {len(grid)} points from {grid[0]:.8g} to {grid[-1]:.8g}"
