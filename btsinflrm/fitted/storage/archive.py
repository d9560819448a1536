"""The file of a saved model: a zip of model.json and numbered .npy arrays.

Where the document has an array, model.json has ``{"array": 3}`` for the member 3.npy.
"""

import io
import json
import zipfile
from collections.abc import Mapping
from math import prod
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from btsinflrm._files import write_atomically
from btsinflrm.errors import ModelFileError
from btsinflrm.inputs.resources import memory_limit

FORMAT = "btsinflrm model"
_INDEX = "model.json"
_FIRST_NAME_OFFSET = 30  # bytes into a zip
# Our files are not compressed, and other programs compress real numbers only a few times over.
_MOST_EXPANSION = 100
_HARMLESS_BYTES = 2**24


def is_model_file(path: Path) -> bool:
    """Tell a model by its name or its first bytes, so that a damaged one is reported as such."""
    if path.suffix == ".model":
        return True
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(_FIRST_NAME_OFFSET + len(_INDEX))[_FIRST_NAME_OFFSET:] == _INDEX.encode()


def write_document(document: Mapping[str, object], path: Path) -> None:
    """Write a document of plain values and arrays."""
    arrays: list[np.ndarray] = []

    def reference_to(array: object) -> dict[str, int]:
        if not isinstance(array, np.ndarray):
            raise TypeError(f"A model file cannot hold {type(array).__name__}.")
        arrays.append(array)
        return {"array": len(arrays) - 1}

    index = json.dumps(document, indent=1, default=reference_to)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        # A bare ZipInfo has a fixed date, so equal models give equal files.
        archive.writestr(zipfile.ZipInfo(_INDEX), index)
        for number, array in enumerate(arrays):
            with archive.open(zipfile.ZipInfo(f"{number}.npy"), "w", force_zip64=True) as member:
                npy.write_array(member, array, allow_pickle=False)
    write_atomically(path, content.getvalue())


def read_document(file: IO[bytes], newest_version: int) -> Any:
    """Return the document with its arrays in place. Their total size is bounded by the file's."""
    file_size = file.seek(0, io.SEEK_END)
    with zipfile.ZipFile(file) as archive:
        _require_plausible_size(archive, file_size)
        index = json.loads(_member(archive, _INDEX))
        _require_known_format(index, newest_version)
        return _with_arrays(index, archive, already_read=set())


def _require_plausible_size(archive: zipfile.ZipFile, file_size: int) -> None:
    members = archive.infolist()
    # zipfile unpacks the other methods without a bound, whatever size the member claims.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise ValueError("it is compressed in a way that no model is")
    unpacked_size = sum(member.file_size for member in members)
    if unpacked_size > max(_MOST_EXPANSION * file_size, _HARMLESS_BYTES):
        raise ValueError(f"its {file_size} bytes claim to unpack to {unpacked_size}")
    if unpacked_size > memory_limit():
        raise ModelFileError("It needs more than half of this machine's memory.")


def _require_known_format(index: Mapping[str, Any], newest_version: int) -> None:
    if index["format"] != FORMAT or index["version"] < 1:
        raise ValueError("another format")
    if index["version"] > newest_version:
        raise ModelFileError(
            f"It is in format {index['version']}, from btsinflrm {index.get('written_by')!r:.20}, "
            f"and this release reads up to format {newest_version}. Upgrade btsinflrm."
        )


def _with_arrays(value: object, archive: zipfile.ZipFile, already_read: set[int]) -> object:
    match value:
        case {"array": int(number)}:
            if number in already_read:  # or a small file could fill any amount of memory
                raise ValueError(f"it refers to array {number} more than once")
            already_read.add(number)
            return _array_from(_member(archive, f"{number}.npy"))
        case dict():
            return {key: _with_arrays(item, archive, already_read) for key, item in value.items()}
        case list():
            return [_with_arrays(item, archive, already_read) for item in value]
    return value


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        # With a size, zipfile unpacks no more than that at a time.
        return member.read(archive.getinfo(name).file_size)


def _array_from(content: bytes) -> np.ndarray:
    file = io.BytesIO(content)
    npy.read_magic(file)
    shape, _, dtype = npy.read_array_header_1_0(file)
    # NumPy would allocate whatever is claimed. An empty axis or item must not hide a huge one.
    n_cells = prod(max(length, 1) for length in shape)
    if n_cells * max(dtype.itemsize, 1) > len(content):
        raise ValueError("an array is cut short")
    return np.load(io.BytesIO(content), allow_pickle=False)
