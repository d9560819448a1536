"""Numbers laid out as R prints them, so that the output of two scripts can be read side by side."""

import math
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
import xarray as xr

from btsinflrm._types import Floats
from btsinflrm.inputs.wording import Text

# One entry of R's dimnames: the labels along an axis, or None if it has none.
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
    """R's dimnames: each axis's labels if they are text, and otherwise None.

    Only ``est`` has numbers for labels, and in R it has none.
    """
    coordinates = array.coords.variables
    labels: list[tuple[str, ...] | None] = []
    for axis in array.dims:
        is_text = axis in coordinates and coordinates[axis].dtype.kind in "OU"
        labels.append(tuple(coordinates[axis].values.tolist()) if is_text else None)
    return labels


def as_r_prints(values: Floats, labels: Sequence[AxisLabels]) -> str:
    """What R's ``print`` shows for an array with these dimnames, less any blank line at the end."""
    if values.ndim > 2:
        return "\n\n".join(_matrix_slices(values, labels))
    if values.ndim == 2:
        lines = _matrix_lines(values, row_names=labels[0], column_names=labels[1])
    elif labels and labels[0]:
        lines = _named_vector_lines(values.ravel(), labels[0])
    else:
        lines = _unnamed_vector_lines(values.ravel())
    return "\n".join(lines)


def _matrix_slices(values: Floats, labels: Sequence[AxisLabels]) -> Iterator[str]:
    """Each matrix in an array of three or more axes, under a heading such as ", , trunc, 2"."""
    matrices = np.moveaxis(values, (0, 1), (-2, -1))
    for position in in_r_order(values.shape[2:]):
        names = []
        for axis_labels, index in zip(labels[2:], position, strict=True):
            names.append(axis_labels[index] if axis_labels else str(index + 1))
        heading = ", , " + ", ".join(names)
        lines = _matrix_lines(matrices[position], row_names=labels[0], column_names=labels[1])
        yield "\n".join([heading, "", *lines])


def in_r_order(shape: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Every position in an array of this shape, with the first axis running fastest."""
    for reversed_position in np.ndindex(shape[::-1]):
        yield reversed_position[::-1]


def _named_vector_lines(values: Floats, names: Sequence[str]) -> Iterator[str]:
    """Pairs of lines, with the names above their values, in columns of equal width."""
    cells = _common_format(values)
    width = max(len(text) for text in [*cells, *names])
    per_line = max(_LINE_WIDTH // (width + 1), 1)
    for start in range(0, len(cells), per_line):
        for row in (names, cells):
            yield "".join(f"{text:>{width}} " for text in row[start : start + per_line])


def _unnamed_vector_lines(values: Floats) -> Iterator[str]:
    """Lines that each begin with the position of their first value, such as "[1]"."""
    cells = _common_format(values)
    width = max(len(cell) for cell in cells)
    margin = len(f"[{len(cells)}]")
    per_line = max((_LINE_WIDTH - margin) // (width + 1), 1)
    for start in range(0, len(cells), per_line):
        line = "".join(f" {cell:>{width}}" for cell in cells[start : start + per_line])
        yield f"[{start + 1}]".rjust(margin) + line


def _matrix_lines(values: Floats, row_names: AxisLabels, column_names: AxisLabels) -> Iterator[str]:
    """A matrix's lines. Each column has its own format, and those that do not fit go below."""
    row_count, column_count = values.shape
    if not row_names:
        name_width = len(f"[{row_count + 1},]")  # R leaves room for one more row
        row_names = [f"[{row + 1},]".rjust(name_width) for row in range(row_count)]
    if not column_names:
        column_names = [f"[,{column + 1}]" for column in range(column_count)]
    margin = max(len(name) for name in row_names)
    left_margin = [name.ljust(margin) for name in ["", *row_names]]

    lines = left_margin
    for name, column in zip(column_names, values.T, strict=True):
        cells = [name, *_common_format(column)]
        width = max(len(cell) for cell in cells) + 1
        has_columns = len(lines[0]) > margin
        if has_columns and len(lines[0]) + width >= _LINE_WIDTH:
            yield from lines
            lines = left_margin
        lines = [line + cell.rjust(width) for line, cell in zip(lines, cells, strict=True)]
    yield from lines


def _common_format(values: Floats) -> list[str]:
    """The values as text, all with the same number of decimals."""
    numbers = (values + 0.0).tolist()  # this turns -0.0 into 0.0, as R prints no sign there
    style = _shortest_style(numbers)
    cells = [format(number, style) for number in numbers]
    return [cell.replace("nan", "NaN").replace("inf", "Inf") for cell in cells]


def _shortest_style(numbers: list[float]) -> str:
    """The format that shows every number to seven significant digits, less trailing zeros.

    It is fixed-point, such as ".3f", unless scientific notation, such as ".2e", is narrower.
    """
    whole_width = 1  # what stands before the point in fixed notation, with any sign
    fixed_decimals = 0
    mantissa_decimals = 0
    for number in filter(math.isfinite, numbers):
        mantissa, exponent_text = f"{abs(number):.{_DIGITS - 1}e}".split("e")
        exponent = int(exponent_text)
        needed_decimals = len(mantissa.partition(".")[2].rstrip("0"))
        sign_width = 1 if number < 0 else 0

        mantissa_decimals = max(mantissa_decimals, needed_decimals)
        fixed_decimals = max(fixed_decimals, needed_decimals - exponent)
        whole_width = max(whole_width, sign_width + max(exponent, 0) + 1)

    fixed_width = whole_width
    if fixed_decimals:
        fixed_width += len(".") + fixed_decimals
    scientific_style = f".{mantissa_decimals}e"
    scientific_width = max(len(format(number, scientific_style)) for number in numbers)
    return f".{fixed_decimals}f" if fixed_width <= scientific_width else scientific_style
