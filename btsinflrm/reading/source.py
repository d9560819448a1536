"""Loading a file within the size limits, and telling its format from its first bytes."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from btsinflrm.errors import ReadError

MAX_BYTES = 2**30
MAX_CELLS = 200_000_000
MAX_COLUMNS = 100_000

_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_R_STARTS = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0", b"A\n2\n", b"A\n3\n")


def load(path: Path) -> tuple[Literal["text", "excel", "parquet", "r"], bytes]:
    """The file's format and its decompressed bytes."""
    try:
        _require_size(path.stat().st_size)
        with path.open("rb") as file:
            content = _read_bounded(file)
    except OSError as error:
        raise ReadError(f"Cannot open it ({error.strerror}); check the path.") from None
    try:
        for magic, decompress in _DECOMPRESSORS.items():
            if content.startswith(magic):
                content = _read_bounded(decompress(io.BytesIO(content)))
        if content.startswith(_ZIP):
            members = zipfile.ZipFile(io.BytesIO(content)).infolist()
            _require_size(sum(member.file_size for member in members))
    except (OSError, EOFError, lzma.LZMAError, zipfile.BadZipFile, zlib.error) as error:
        raise ReadError(f"It is damaged or cut short ({error}); save it again.") from None
    if not content or content.isspace():
        raise ReadError("It is empty.")
    if content.startswith((_ZIP, _OLD_EXCEL)):
        return "excel", content
    if content.startswith(b"PAR1") and b"\0" in content[:256]:
        return "parquet", content
    return "r" if content.startswith(_R_STARTS) else "text", content


def require_shape(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise ReadError(
            f"{rows:,} rows by {columns:,} columns is beyond the limit of {MAX_COLUMNS:,} columns "
            f"and {MAX_CELLS:,} cells. Load it in Python and pass the array to FLRM."
        )


def _read_bounded(file: io.BufferedIOBase) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(2**24):
        size += len(chunk)
        _require_size(size)
        chunks.append(chunk)
    return b"".join(chunks)


def _require_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ReadError(
            f"It holds more than the limit of {MAX_BYTES / 2**30:g} GiB. Load it in Python and "
            "pass the array to FLRM."
        )
