"""Small .mat files of each version that claim huge sizes, for the tests and the benchmarks."""

import struct
import zlib
from pathlib import Path

import h5py
import numpy as np

HEADER = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"
CELL, STRUCT, TEXT, DOUBLE, UINT8, OPAQUE = 1, 2, 4, 6, 9, 17  # classes of arrays
INT8_DATA, UINT8_DATA, INT32_DATA, UINT32_DATA, DOUBLE_DATA = 1, 2, 5, 6, 9  # types of elements
ARRAY, COMPRESSED = 14, 15


def element(data_type: int, data: bytes) -> bytes:
    """An element of version 5: a tag, the data and their padding."""
    return struct.pack("<II", data_type, len(data)) + data + bytes(-len(data) % 8)


def array(array_class: int, shape: tuple[int, ...], contents: bytes, name: bytes = b"X") -> bytes:
    """An array that claims this shape, whatever its contents. Opaque objects have no shape."""
    flags = element(UINT32_DATA, struct.pack("<II", array_class, 0))
    dimensions = element(INT32_DATA, struct.pack(f"<{len(shape)}i", *shape)) if shape else b""
    return element(ARRAY, flags + dimensions + element(INT8_DATA, name) + contents)


def write_version_73(path: Path, datasets: dict[str, tuple[tuple[int, ...], object]]) -> Path:
    """A file whose datasets have these shapes and types, and no values."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, (shape, dtype) in datasets.items():
            dataset = file.create_dataset(name, shape, dtype, chunks=True)
            if dtype == "u2":
                dataset.attrs["MATLAB_class"] = np.bytes_("char")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def write_huge_matlab_files(folder: Path) -> list[Path]:
    """Write the files, each of which must be refused, and return their paths."""
    one_number = element(DOUBLE_DATA, bytes(8))
    one_field = element(INT32_DATA, struct.pack("<i", 8)) + element(INT8_DATA, b"a".ljust(8, b"\0"))
    no_fields = element(INT32_DATA, struct.pack("<i", 8)) + element(INT8_DATA, b"")
    arrays = {
        "matrix": array(DOUBLE, (10**6, 10**6), one_number),
        "matrix_within_the_limit": array(DOUBLE, (10**4, 10**4), one_number),
        "length_of_values": array(DOUBLE, (1, 1), struct.pack("<II", DOUBLE_DATA, 4 * 10**9)),
        "cells": array(CELL, (30_000, 30_000), b""),
        "nested_cells": array(CELL, (1, 1), array(CELL, (30_000, 30_000), b"", name=b"")),
        "structs": array(STRUCT, (10_000, 10_000), one_field),
        "structs_without_fields": array(STRUCT, (10_000, 10_000), no_fields),
        "blank_text": array(TEXT, (1, 190_000_000), element(UINT8_DATA, b"")),
        "empty_rows": array(TEXT, (2 * 10**9, 0), element(UINT8_DATA, b"")),
    }
    contents = {}
    for name, variable in arrays.items():
        packed = zlib.compress(variable)
        contents[f"v5_{name}"] = HEADER + variable
        contents[f"v7_{name}"] = HEADER + struct.pack("<II", COMPRESSED, len(packed)) + packed
    for name, size in (("matrix", 10**6), ("matrix_within_the_limit", 10**4)):
        contents[f"v4_{name}"] = struct.pack("<5i", 0, size, size, 0, 2) + b"X\0" + bytes(8)

    paths = []
    for name, content in contents.items():
        paths.append(folder / f"{name}.mat")
        paths[-1].write_bytes(content)
    version_73 = {
        "matrix": {"X": ((10**6, 10**6), "f8")},
        "matrix_within_the_limit": {"X": ((10**4, 10**4), "f8")},
        "small_integers": {"X": ((14_000, 14_000), "u1")},
        "bytes": {"X": ((14_000, 14_000), "f8")},
        "several": dict.fromkeys(("X", "s/Y", "s/Z"), ((10**4, 10**4), "f8")),
        "cells": {"X": ((10**4, 10**4), h5py.ref_dtype)},
        "text": {"X": ((1, 10**8), "u2")},
    }
    for name, datasets in version_73.items():
        paths.append(write_version_73(folder / f"v73_{name}.mat", datasets))
    return paths
