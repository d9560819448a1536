"""Numbers laid out as R prints them, so that the output of two scripts can be read side by side."""

import math
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
import xarray as xr

from btsinflrm._types import Floats
from btsinflrm.inputs.wording import Text

AxisLabels: TypeAlias = Sequence[str] | None

# R's defaults for options(digits, width).
_DIGITS = 7
_LINE_WIDTH = 80


class RArray(xr.DataArray):  # type: ignore[no-untyped-call]
    """An `xarray.DataArray` that prints as R prints the same array."""

    __slots__ = ()

    def __repr__(self) -> str:
        if self.dtype.kind != "f" or not self.size:
            return super().__repr__()
        return as_r_prints(self.to_numpy(), text_labels(self))

    def _repr_html_(self) -> str:
        return Text(repr(self))._repr_html_()


def text_labels(array: xr.DataArray) -> list[tuple[str, ...] | None]:
    """R's dimnames: each axis's labels if they are text. The numbers along ``est`` are ours."""
    coordinates = array.coords.variables
    labels: list[tuple[str, ...] | None] = []
    for dim in array.dims:
        is_text = dim in coordinates and coordinates[dim].dtype.kind in "OU"
        labels.append(tuple(coordinates[dim].values.tolist()) if is_text else None)
    return labels


def as_r_prints(values: Floats, labels: Sequence[AxisLabels]) -> str:
    """What R's ``print`` shows for an array with these dimnames, less any blank line at the end."""
    if values.ndim < 2:
        return "\n".join(_vector_lines(values.ravel(), labels[0] if labels else None))
    if values.ndim == 2:
        return "\n".join(_matrix_lines(values, *labels))
    slices = []
    # R runs through the third axis fastest.
    for reversed_position in np.ndindex(values.shape[:1:-1]):
        position = reversed_position[::-1]
        names = [
            axis[index] if axis else str(index + 1)
            for axis, index in zip(labels[2:], position, strict=True)
        ]
        matrix = _matrix_lines(values[:, :, *position], labels[0], labels[1])
        slices.append("\n".join([f", , {', '.join(names)}", "", *matrix]))
    return "\n\n".join(slices)


def _vector_lines(values: Floats, names: AxisLabels) -> Iterator[str]:
    cells = _common_format(values)
    width = max(map(len, [*cells, *(names or [])]))
    if names:
        per_line = max(_LINE_WIDTH // (width + 1), 1)
        for start in range(0, len(cells), per_line):
            for row in (names, cells):
                yield "".join(f"{text:>{width}} " for text in row[start : start + per_line])
        return
    margin = len(f"[{len(cells)}]")
    per_line = max((_LINE_WIDTH - margin) // (width + 1), 1)
    for start in range(0, len(cells), per_line):
        shown = "".join(f" {cell:>{width}}" for cell in cells[start : start + per_line])
        yield f"[{start + 1}]".rjust(margin) + shown


def _matrix_lines(values: Floats, row_names: AxisLabels, column_names: AxisLabels) -> Iterator[str]:
    """Each column has a format of its own, and columns that do not fit go in a further block."""
    row_count, column_count = values.shape
    if not row_names:
        number_width = len(f"[{row_count + 1},]")  # R leaves room for one more row
        row_names = [f"[{row + 1},]".rjust(number_width) for row in range(row_count)]
    column_names = column_names or [f"[,{column + 1}]" for column in range(column_count)]
    margin = max(map(len, row_names))
    bare_lines = [name.ljust(margin) for name in ["", *row_names]]

    lines = bare_lines
    for name, column in zip(column_names, values.T, strict=True):
        cells = [name, *_common_format(column)]
        width = max(map(len, cells)) + 1
        if lines is not bare_lines and len(lines[0]) + width >= _LINE_WIDTH:
            yield from lines
            lines = bare_lines
        lines = [line + cell.rjust(width) for line, cell in zip(lines, cells, strict=True)]
    yield from lines


def _common_format(values: Floats) -> list[str]:
    """Enough decimals to give every value seven digits; with exponents if that is shorter."""
    numbers = (values + 0.0).tolist()  # R prints no minus sign on zero
    whole_width, decimals, mantissa_decimals = 1, 0, 0
    for number in filter(math.isfinite, numbers):
        mantissa, exponent = f"{abs(number):.{_DIGITS - 1}e}".split("e")
        needed = len(mantissa[2:].rstrip("0"))
        mantissa_decimals = max(mantissa_decimals, needed)
        decimals = max(decimals, needed - int(exponent))
        whole_width = max(whole_width, max(int(exponent), 0) + 1 + (number < 0))
    fixed_width = whole_width + (decimals + 1 if decimals else 0)
    scientific = f".{mantissa_decimals}e"
    scientific_width = max(len(format(number, scientific)) for number in numbers)
    style = f".{decimals}f" if fixed_width <= scientific_width else scientific
    return [format(number, style).replace("nan", "NaN").replace("inf", "Inf") for number in numbers]
