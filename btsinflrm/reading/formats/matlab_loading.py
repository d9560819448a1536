"""Loading the variables of a .mat file: SciPy reads versions 5 to 7, and h5py version 7.3."""

import io
import struct
import zlib
from math import prod
from typing import TYPE_CHECKING

import numpy as np

from btsinflrm.errors import ReadError
from btsinflrm.reading import limits

if TYPE_CHECKING:
    import h5py

# The header ends in two bytes for the version and two that show the byte order.
_HEADER_BYTES = 128
_HEADER_END = slice(124, _HEADER_BYTES)
_VERSION_5_ENDS = (b"\0\1IM", b"\1\0MI")
_VERSION_7_3_ENDS = (b"\0\2IM", b"\2\0MI")
# Before version 7.3, each variable starts with a tag: its type and its length, as two integers.
_TAG_BYTES = 8
_COMPRESSED_TYPE = 15

_MAX_OBJECTS = 500_000
_BYTES_PER_CELL = 8


def has_matlab_header(content: bytes) -> bool:
    """Whether the bytes start like a .mat file of version 5 or later."""
    return content[_HEADER_END] in _VERSION_5_ENDS + _VERSION_7_3_ENDS


def load_variables(content: bytes) -> dict[str, object]:
    """The file's variables by name, as arrays, dicts or SciPy's own classes."""
    if content[_HEADER_END] in _VERSION_7_3_ENDS:
        return _load_with_h5py(content)
    return _load_with_scipy(content)


def _load_with_scipy(content: bytes) -> dict[str, object]:
    from scipy.io import loadmat

    _require_size_when_decompressed(content)
    variables = loadmat(io.BytesIO(content))  # type: ignore[arg-type]
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _require_size_when_decompressed(content: bytes) -> None:
    """Add up the lengths in the variables' tags, without decompressing their data."""
    is_little_endian = content[_HEADER_END].endswith(b"IM")
    tag = struct.Struct("<II" if is_little_endian else ">II")

    total_bytes = 0
    position = _HEADER_BYTES
    while position + _TAG_BYTES <= len(content):
        data_type, length = tag.unpack_from(content, position)
        data_start = position + _TAG_BYTES
        position = data_start + length
        if data_type == _COMPRESSED_TYPE:
            # The tag inside gives the true length, and SciPy holds the variable to that.
            inner_tag = zlib.decompressobj().decompress(content[data_start:position], _TAG_BYTES)
            _, length = tag.unpack(inner_tag)
        total_bytes += length
        limits.require_size(total_bytes)


def _load_with_h5py(content: bytes) -> dict[str, object]:
    try:
        import h5py
    except ImportError:
        raise ReadError(
            "A MATLAB 7.3 file needs h5py: pip install h5py, or install the matlab extra."
        ) from None
    with h5py.File(io.BytesIO(content), "r") as file:
        variables = _Hdf5Loader().load(file)
    if not isinstance(variables, dict):
        raise ValueError("it has no variables")
    return variables


class _Hdf5Loader:
    """Loads the objects of one version 7.3 file, within the limits on their number and size."""

    def __init__(self) -> None:
        self._cell_budget = limits.cell_budget()
        self._object_budget = limits.Budget(_MAX_OBJECTS, "objects")

    def load(self, item: "h5py.Group | h5py.Dataset") -> dict[str, object] | np.ndarray | None:
        """A struct as a dict, an array as an array, and None for what is not read."""
        import h5py

        self._object_budget.spend(1)
        if not isinstance(item, h5py.Group):
            return self._load_array(item)
        if "MATLAB_sparse" in item.attrs:
            return None

        fields: dict[str, object] = {}
        for name in item:
            is_bookkeeping = name.startswith("#")  # such as #refs#, where the cells are stored
            is_in_this_file = isinstance(item.get(name, getlink=True), h5py.HardLink)
            if is_in_this_file and not is_bookkeeping:
                fields[name] = self.load(item[name])
        return fields

    def _load_array(self, dataset: "h5py.Dataset") -> np.ndarray | None:
        is_matlab_object = dataset.attrs.get("MATLAB_object_decode", 0)
        if is_matlab_object or dataset.external or dataset.is_virtual:  # no other file is opened
            return None
        if dataset.attrs.get("MATLAB_empty", 0):
            return np.empty(0)

        cells_per_value = max(dataset.dtype.itemsize // _BYTES_PER_CELL, 1)
        self._cell_budget.spend(prod(dataset.shape) * cells_per_value)
        array = np.atleast_2d(dataset[()]).T  # MATLAB stores the axes in reverse

        if array.dtype == object:  # a cell array, which holds references to its cells
            load_cells = np.frompyfunc(lambda reference: self.load(dataset.file[reference]), 1, 1)
            return load_cells(array)
        if dataset.attrs.get("MATLAB_class") in (b"char", "char"):
            return np.array([row.astype("<u2").tobytes().decode("utf-16-le") for row in array])
        return array
