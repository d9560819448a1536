"""Loading the variables of a .mat file: SciPy reads versions 4 to 7, and h5py version 7.3."""

import io
from math import prod
from typing import TYPE_CHECKING

import numpy as np

from btsinflrm.errors import ReadError
from btsinflrm.reading import limits
from btsinflrm.reading.formats import matlab_sizes
from btsinflrm.reading.formats.matlab_sizes import Kind

if TYPE_CHECKING:
    import h5py

# From version 5, the header ends in two bytes for the version and two that show the byte order.
_HEADER_END = slice(124, matlab_sizes.HEADER_BYTES)
_VERSION_5_ENDS = (b"\0\1IM", b"\1\0MI")
_VERSION_7_3_ENDS = (b"\0\2IM", b"\2\0MI")

_MAX_HDF5_OBJECTS = 500_000
_MOST_UNSTORED_BYTES = 2**24  # MATLAB's matfile can leave a part of an array unwritten


def has_matlab_header(content: bytes) -> bool:
    """Whether the bytes start like a .mat file."""
    has_signature = content[_HEADER_END] in _VERSION_5_ENDS + _VERSION_7_3_ENDS
    return has_signature or matlab_sizes.is_version_4(content)


def load_variables(content: bytes) -> dict[str, object]:
    """The file's variables by name: arrays, dicts, or the `Kind` of what is not loaded."""
    if content[_HEADER_END] in _VERSION_7_3_ENDS:
        return _load_with_h5py(content)
    return _load_with_scipy(content)


def _load_with_scipy(content: bytes) -> dict[str, object]:
    from scipy.io import loadmat

    kinds = matlab_sizes.checked_variables(content)
    names = [name for name, kind in kinds.items() if kind is Kind.LOADABLE]
    loaded = loadmat(io.BytesIO(content), variable_names=names)  # type: ignore[arg-type]
    return {name: loaded[name] if kind is Kind.LOADABLE else kind for name, kind in kinds.items()}


def _load_with_h5py(content: bytes) -> dict[str, object]:
    try:
        import h5py
    except ImportError:
        raise ReadError(
            "A MATLAB 7.3 file needs h5py: pip install h5py, or install the matlab extra."
        ) from None
    with h5py.File(io.BytesIO(content), "r") as file:
        _require_total_size(file)
        variables = _Hdf5Loader().load(file)
    if not isinstance(variables, dict):
        raise ValueError("it has no variables")
    return variables


def _require_total_size(file: "h5py.File") -> None:
    """Add up the sizes of the named arrays, so as to refuse a file before loading any."""
    import h5py

    sizes = _Hdf5Sizes()
    for item in (file.get(name) for name in _own_names(file)):
        if isinstance(item, h5py.Dataset):
            sizes.add(item)
        elif isinstance(item, h5py.Group):
            item.visititems(lambda _, inner: sizes.add(inner))


def _own_names(group: "h5py.Group") -> list[str]:
    """The names in a group, without links to other files and MATLAB's own, such as #refs#."""
    import h5py

    names = [name for name in group if not name.startswith("#")]
    return [name for name in names if isinstance(group.get(name, getlink=True), h5py.HardLink)]


class _Hdf5Sizes:
    """The running totals of one version 7.3 file."""

    def __init__(self) -> None:
        self._n_bytes = 0
        self._n_unstored_bytes = 0
        self._cell_budget = limits.cell_budget()
        self._object_budget = limits.Budget(_MAX_HDF5_OBJECTS, "objects")
        self._string_budget = limits.Budget(matlab_sizes.MAX_STRINGS, "strings")

    def add(self, item: "h5py.Group | h5py.Dataset") -> None:
        """Count a struct or an array, and refuse the file if that passes a limit."""
        import h5py

        self._object_budget.spend(1)
        if not isinstance(item, h5py.Dataset) or not item.shape:
            return
        n_cells = matlab_sizes.count_cells(item.shape)
        self._cell_budget.spend(n_cells)
        if item.dtype == object and n_cells > self._object_budget.remaining:
            self._object_budget.spend(n_cells)  # otherwise each cell is counted as it is loaded
        if _is_text(item):
            self._string_budget.spend(item.shape[-1])
        self._n_bytes += n_cells * item.dtype.itemsize
        # A chunk is unpacked whole, and may be declared larger than its array.
        chunk_bytes = prod(item.chunks or ()) * item.dtype.itemsize
        limits.require_size(max(self._n_bytes, chunk_bytes))

        # HDF5 fills in the values that a file claims but does not store.
        most_stored_bytes = matlab_sizes.MOST_COMPRESSION * item.id.get_storage_size()
        self._n_unstored_bytes += max(n_cells * item.dtype.itemsize - most_stored_bytes, 0)
        if self._n_unstored_bytes > _MOST_UNSTORED_BYTES:
            raise EOFError(matlab_sizes.CUT_SHORT)


def _is_text(dataset: "h5py.Dataset") -> bool:
    return dataset.attrs.get("MATLAB_class") in (b"char", "char")


class _Hdf5Loader:
    """Loads the objects of one version 7.3 file, within the limits on their number and size."""

    def __init__(self) -> None:
        self._sizes = _Hdf5Sizes()

    def load(self, item: "h5py.Group | h5py.Dataset") -> dict[str, object] | np.ndarray | Kind:
        """A struct as a dict, an array as an array, and anything else as its kind."""
        import h5py

        self._sizes.add(item)
        if "MATLAB_sparse" in item.attrs:
            return Kind.SPARSE
        if item.attrs.get("MATLAB_class") in (b"function_handle", "function_handle"):
            return Kind.OBJECT
        if isinstance(item, h5py.Group):
            return {name: self.load(item[name]) for name in _own_names(item)}
        return self._load_array(item)

    def _load_array(self, dataset: "h5py.Dataset") -> np.ndarray | Kind:
        is_matlab_object = dataset.attrs.get("MATLAB_object_decode", 0)
        if is_matlab_object or dataset.external or dataset.is_virtual:  # no other file is opened
            return Kind.OBJECT
        if dataset.attrs.get("MATLAB_empty", 0):
            return np.empty(0, dtype=str if _is_text(dataset) else float)

        array = np.atleast_2d(dataset[()]).T  # MATLAB stores the axes in reverse
        if array.dtype == object:  # a cell array, which holds references to its cells
            load_cells = np.frompyfunc(lambda reference: self.load(dataset.file[reference]), 1, 1)
            return load_cells(array)
        if _is_text(dataset):
            return np.array([row.astype("<u2").tobytes().decode("utf-16-le") for row in array])
        return array
