"""NumPy's .npy and .npz files. Pickled objects in them are never loaded."""

import io
from dataclasses import replace
from math import prod

import numpy as np
from numpy.lib import format as npy

from btsinflrm.reading import limits, source
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.tree import NUMPY, WORKSPACE, Node

_PICKLED = "holds pickled Python objects, which are never loaded; save numbers, or .astype(str)"


def matches(content: bytes) -> bool:
    """Whether the bytes are one array, or a zip of nothing but arrays."""
    if content.startswith(npy.MAGIC_PREFIX):
        return True
    file_names = source.names_in_zip(content)
    return bool(file_names) and all(name.endswith(".npy") for name in file_names)


def read(content: bytes, options: ReadOptions) -> Node:
    """The array of an .npy file, or those of an .npz file as a named list."""
    cell_budget = limits.cell_budget()
    archive = source.as_zip(content)
    with source.library_errors("NumPy", "Save it again."):
        if archive is None:
            array = _read_array(content, cell_budget)
            return replace(array, classes=(*array.classes, NUMPY))

        arrays = {
            file_name.removesuffix(".npy"): _read_array(archive.read(file_name), cell_budget)
            for file_name in archive.namelist()
        }
        return Node.from_items(arrays, classes=(WORKSPACE, NUMPY))


def _read_array(content: bytes, cell_budget: limits.Budget) -> Node:
    """One array. If it has named fields, it becomes a data frame."""
    # The header is checked first, since NumPy allocates whatever it claims.
    shape, dtype = _read_header(content)
    if dtype.hasobject:
        return Node.unread(_PICKLED)
    cell_budget.spend(prod(shape))
    if prod(shape) * max(dtype.itemsize, 1) > len(content):
        raise EOFError("it is cut short")

    array = np.load(io.BytesIO(content), allow_pickle=False)
    field_names = array.dtype.names
    if field_names and array.ndim == 1:
        columns = [Node.from_array(array[name]) for name in field_names]
        return Node.from_columns(field_names, columns)
    return Node.from_array(array)


def _read_header(content: bytes) -> tuple[tuple[int, ...], np.dtype]:
    file = io.BytesIO(content)
    version = npy.read_magic(file)
    if version == (1, 0):
        shape, _, dtype = npy.read_array_header_1_0(file)
    else:
        shape, _, dtype = npy.read_array_header_2_0(file)
    return shape, dtype
