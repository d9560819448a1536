"""One form for a function's output, whether it came from R, from a file or from the port."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from btsinflrm._types import Floats, Ints
from btsinflrm.mirror.printing import text_labels

# R's dimnames: for each axis its labels, or None if it has none.
Labels: TypeAlias = tuple[tuple[str, ...] | None, ...]
# What one of the five functions returns in Python: named arrays, or one matrix.
PythonResult: TypeAlias = Mapping[str, ArrayLike] | ArrayLike


@dataclass(frozen=True)
class Field:
    """One array of a result, with the labels that R gives its axes.

    Parameters
    ----------
    values : ndarray
        The numbers.
    labels : tuple of (tuple of str or None)
        R's ``dimnames``: for each axis its labels, or None if it has none.
    """

    values: Floats
    labels: Labels

    @classmethod
    def from_r(cls, data: ArrayLike, dim: Sequence[int], labels: Labels | None) -> Self:
        """Build a field from the parts of an R array.

        Parameters
        ----------
        data : array_like
            The numbers in R's order, in which the first index changes fastest.
        dim : sequence of int
            The length of each axis.
        labels : tuple of (tuple of str or None), or None
            The array's ``dimnames``, if it has any.

        Returns
        -------
        Field
            The array, with the shape `dim`.
        """
        values = np.array(data, dtype=float).reshape(dim, order="F")
        return cls(values, labels or _no_labels(len(dim)))

    @classmethod
    def from_r_cells(
        cls, cells: Sequence[Field], dim: Sequence[int], labels: Labels | None
    ) -> Self:
        """Build one field from an R list array, each of whose cells is an array.

        Parameters
        ----------
        cells : sequence of Field
            The cells in R's order, in which the first index changes fastest.
        dim : sequence of int
            The length of each axis of the list array.
        labels : tuple of (tuple of str or None), or None
            The list array's ``dimnames``, if it has any.

        Returns
        -------
        Field
            An array with the axes of the list array first, and then those of its cells.

        Raises
        ------
        ValueError
            If the cells differ in shape or labels.
        """
        first_cell = cells[0]
        for cell in cells:
            if cell.labels != first_cell.labels or cell.values.shape != first_cell.values.shape:
                raise ValueError("The cells of R's list array differ in shape or labels.")

        stacked = np.stack([cell.values for cell in cells])
        cell_numbers = np.arange(len(cells)).reshape(dim, order="F")
        outer_labels = labels or _no_labels(len(dim))
        return cls(stacked[cell_numbers], outer_labels + first_cell.labels)

    @classmethod
    def from_python(cls, array: ArrayLike) -> Self:
        """Build a field from one array of a Python result.

        Parameters
        ----------
        array : array_like or xarray.DataArray
            The array. Coordinates that are text become the labels.

        Returns
        -------
        Field
            The same numbers, in the same shape.
        """
        if isinstance(array, xr.DataArray):
            return cls(array.values, tuple(text_labels(array)))
        return cls(np.asarray(array), _no_labels(np.ndim(array)))


@dataclass(frozen=True)
class Output:
    """What one call returned, in the form that `compare` takes.

    Parameters
    ----------
    fields : mapping of str to Field
        The arrays of the result, under R's names.
    random_seed : ndarray of int or None, default=None
        R's ``.Random.seed`` straight after the call, if it is known.
    versions : mapping of str to str, optional
        For a result from R, the versions under the keys "R", "BTSinFLRM" and "BLAS".
    """

    fields: Mapping[str, Field]
    random_seed: Ints | None = None
    versions: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def from_python(cls, result: PythonResult, random_seed: Ints | None = None) -> Self:
        """Convert what one of the five functions returned in Python.

        Parameters
        ----------
        result : mapping of arrays, or array_like
            The result. A bare matrix, as from `Xsim`, becomes the field "X".
        random_seed : ndarray of int or None, default=None
            The state of the random stream straight after the call, as from `get_random_seed`.

        Returns
        -------
        Output
            The result's fields.
        """
        arrays = result if isinstance(result, Mapping) else {"X": result}
        fields = {name: Field.from_python(array) for name, array in arrays.items()}
        return cls(fields, random_seed)


def _no_labels(axis_count: int) -> Labels:
    return (None,) * axis_count
